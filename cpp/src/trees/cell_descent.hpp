// Improves a choice of cells one feature at a time: first the violation of the separable rows, and then their
// objective. Each term counts with its best value in a cell.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "trees/separable_rows.hpp"

namespace maingo::detail {

class CellDescent {
 public:
  explicit CellDescent(const Forest& forest);

  // Moves the cells within the box. Returns the objective's form there, or +inf if a row stays violated.
  double run(std::span<const SeparableForm> forms, std::span<const Interval> ranges,
             std::span<const CellRange> box, std::vector<int>& cells);

  std::int64_t work() const { return work_; }

 private:
  double value_of(const SeparableForm& form, std::span<const Interval> ranges,
                  std::span<const int> cells) const;
  void add_steps(const Forest::Sum& sum, std::uint32_t node, Index feature, CellRange range,
                 std::span<const int> cells, std::vector<double>& steps);
  void trace_sums(Index feature, CellRange range, std::span<const int> cells);
  void trace_form(const SeparableForm& form, double value, std::span<const Interval> ranges, Index feature,
                  CellRange range, int cell);
  bool move(std::span<const SeparableForm> forms, std::span<const Interval> ranges, Index feature,
            CellRange range, std::vector<int>& cells);

  const Forest& forest_;
  std::vector<double> sum_values_;
  std::vector<std::vector<double>> sum_profiles_;  // along one feature; empty if the sum does not have it
  std::vector<double> profile_;
  std::vector<double> objectives_;
  std::vector<double> violations_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
