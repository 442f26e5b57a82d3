// A history as a list of tuples, for Python and for pickles.
#pragma once

#include <tuple>
#include <vector>

#include "bindings.hpp"
#include "maingo/history.hpp"

namespace maingo::python {

inline py::list rows_of(const std::vector<HistoryPoint>& history) {
  py::list rows;
  for (const auto [seconds, nodes, objective, bound] : history) {
    rows.append(py::make_tuple(seconds, nodes, objective, bound));
  }
  return rows;
}

inline std::vector<HistoryPoint> history_from(py::handle rows) {
  std::vector<HistoryPoint> history;
  for (const py::handle row : rows) {
    const auto [seconds, nodes, objective, bound] =
        row.cast<std::tuple<double, std::uint64_t, double, double>>();
    history.push_back({seconds, nodes, objective, bound});
  }
  return history;
}

}  // namespace maingo::python
