// A row under revision. Each step keeps it valid in exact arithmetic.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "relax/row_store.hpp"

namespace maingo::detail {

class RowDraft {
 public:
  void assign(const RowView& row) {
    columns_.assign(row.columns.begin(), row.columns.end());
    values_.assign(row.values.begin(), row.values.end());
    bounds_ = row.bounds;
    relative_error_ = row.relative_error;
  }

  RowView view() const { return {columns_, values_, bounds_, relative_error_}; }

  // The exact coefficient behind the k-th stored one.
  Interval coefficient(std::size_t k) const {
    return relative_error_ == 0 ? values_[k]
                                : Interval::around(values_[k], mul_up(std::abs(values_[k]), relative_error_));
  }

  // Moves the terms to the bounds whose column has a single value, which range_of(column) tells.
  template <class RangeOf>
  void fold_fixed_columns(RangeOf range_of) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (const Interval range = range_of(columns_[k]); range.is_point()) {
        bounds_ -= tight_product(coefficient(k), range);
      } else {
        columns_[kept] = columns_[k];
        values_[kept++] = values_[k];
      }
    }
    columns_.resize(kept);
    values_.resize(kept);
  }

  void negate() {
    for (double& value : values_) value = -value;
    bounds_ = -bounds_;
  }

  // Moves the upper bound by a finite `shift` for the points at which the binary column has this value. The
  // lower bound is dropped.
  void shift_upper_bound_where(int column, bool value, double shift) {
    const auto k = std::ranges::find(columns_, column) - columns_.begin();
    if (k == std::ssize(columns_)) {
      columns_.push_back(column);
      values_.push_back(0);
    }
    values_[k] = add_down(coefficient(k).lower, value ? -shift : shift);
    bounds_ = {-kInfinity, value ? bounds_.upper : add_up(bounds_.upper, shift)};
  }

 private:
  std::vector<std::int32_t> columns_;
  std::vector<double> values_;
  Interval bounds_;
  double relative_error_ = 0;
};

}  // namespace maingo::detail
