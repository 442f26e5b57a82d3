// Inequalities that hold in every node, and enter the LP only while its point violates them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "relax/row_store.hpp"

namespace maingo::detail {

class RowPool {
 public:
  // Only the row's upper bound counts.
  void add(const RowView& row, Index entry) {
    append_row(rows_, row, 0, 0);
    entries_.push_back(entry);
  }

  // Adds the rows that cut off x, and returns how many.
  int separate(std::span<const double> x, RowStore& store) const {
    constexpr double kMinViolation = 1e-6;  // well above the LP's tolerance, so that no row enters twice
    int added = 0;
    for (std::size_t k = 0; k < rows_.rows(); ++k) {
      const RowView row = row_of(rows_, k);
      if (!row.cuts_off(x, kMinViolation)) continue;
      store.add(row, {.lifetime = Lifetime::pooled, .entry = entries_[k]});
      ++added;
    }
    return added;
  }

  // Adds the rows for which is_wanted(row) is true.
  template <class IsWanted>
  void release_if(IsWanted is_wanted, RowStore& store) const {
    for (std::size_t k = 0; k < rows_.rows(); ++k) {
      if (is_wanted(row_of(rows_, k)))
        store.add(row_of(rows_, k), {.lifetime = Lifetime::pooled, .entry = entries_[k]});
    }
  }

  std::int64_t separation_work() const { return 2 * std::ssize(rows_.value); }

 private:
  LinearProgram rows_;
  std::vector<Index> entries_;
};

}  // namespace maingo::detail
