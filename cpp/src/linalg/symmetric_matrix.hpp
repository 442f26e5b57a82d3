#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace maingo::detail {

// A sparse symmetric matrix: its diagonal, and each pair of other elements once, in either triangle.
struct SymmetricMatrix {
  std::vector<double> diagonal;
  std::vector<std::int32_t> rows;
  std::vector<std::int32_t> columns;
  std::vector<double> values;

  std::size_t order() const { return diagonal.size(); }

  void reset(std::size_t new_order) {
    diagonal.assign(new_order, 0);
    rows.clear();
    columns.clear();
    values.clear();
  }

  void append(std::int32_t row, std::int32_t column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }

  void multiply(std::span<const double> x, std::span<double> product) const {
    for (std::size_t i = 0; i < order(); ++i) product[i] = diagonal[i] * x[i];
    for (std::size_t k = 0; k < values.size(); ++k) {
      product[rows[k]] += values[k] * x[columns[k]];
      product[columns[k]] += values[k] * x[rows[k]];
    }
  }
};

}  // namespace maingo::detail
