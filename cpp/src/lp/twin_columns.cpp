#include "lp/twin_columns.hpp"

#include "linalg/proportion.hpp"

namespace maingo::detail {

std::vector<TwinColumns> find_twin_columns(const LinearProgram& lp, std::span<const int> columns,
                                           bool with_costs) {
  struct Element {
    std::size_t row;
    Interval weight;
  };
  std::vector<int> position(lp.columns(), -1);
  for (int p = 0; p < std::ssize(columns); ++p) position[columns[p]] = p;
  std::vector<std::vector<Element>> elements(columns.size());
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      const int p = position[lp.column_index[k]];
      if (p >= 0)
        elements[p].push_back(
            {i, Interval::around(lp.value[k], mul_up(lp.row_error[i], std::abs(lp.value[k])))});
    }
  }
  std::vector<std::size_t> candidates;
  for (std::size_t p = 0; p < columns.size(); ++p) {
    if (with_costs && lp.cost[columns[p]] != 0) elements[p].push_back({lp.rows(), lp.cost[columns[p]]});
    if (!elements[p].empty()) candidates.push_back(p);
  }
  std::vector<TwinColumns> twins;
  for_each_alike(
      candidates, [&](std::size_t p) { return std::span(elements[p]); },
      [&](std::size_t first, std::size_t other) {
        if (const auto ratio = exact_ratio(elements[first], elements[other]))
          twins.push_back({columns[first], columns[other], *ratio});
      });
  return twins;
}

}  // namespace maingo::detail
