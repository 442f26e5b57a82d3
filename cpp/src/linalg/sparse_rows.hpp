#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace maingo::detail {

struct SparseRow {
  std::span<const std::int32_t> columns;
  std::span<const double> values;

  std::size_t size() const { return columns.size(); }

  double dot(const double* dense) const {
    double sum = 0;
    for (std::size_t k = 0; k < size(); ++k) sum += values[k] * dense[columns[k]];
    return sum;
  }

  void add_to(std::span<double> dense, double weight) const {
    for (std::size_t k = 0; k < size(); ++k) dense[columns[k]] += weight * values[k];
  }
};

// A matrix in compressed rows.
struct SparseRows {
  std::vector<std::size_t> start{0};
  std::vector<std::int32_t> columns;
  std::vector<double> values;

  std::size_t size() const { return start.size() - 1; }

  SparseRow operator[](std::size_t row) const {
    const std::size_t count = start[row + 1] - start[row];
    return {std::span(columns).subspan(start[row], count), std::span(values).subspan(start[row], count)};
  }

  void clear() {
    start.resize(1);
    columns.clear();
    values.clear();
  }

  void append(std::int32_t column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }

  void end_row() { start.push_back(columns.size()); }

  // The columns of each row then ascend.
  void assign_transpose(const SparseRows& other, std::size_t other_columns) {
    start.assign(other_columns + 1, 0);
    for (const std::int32_t column : other.columns) ++start[column];
    std::partial_sum(start.begin(), start.end(), start.begin());
    columns.resize(other.columns.size());
    values.resize(other.columns.size());
    for (std::size_t row = other.size(); row-- > 0;) {
      for (std::size_t k = other.start[row]; k < other.start[row + 1]; ++k) {
        const std::size_t place = --start[other.columns[k]];
        columns[place] = static_cast<std::int32_t>(row);
        values[place] = other.values[k];
      }
    }
  }
};

}  // namespace maingo::detail
