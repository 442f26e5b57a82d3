// A column without bounds needs a reduced cost of exactly zero, which rounded multipliers never give. This
// encloses nearby exact multipliers that do (Jansson, Rigorous lower and upper bounds in linear
// programming, 2004).
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "interval/interval.hpp"
#include "maingo/lp_solver.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class MultiplierEnclosure {
 public:
  explicit MultiplierEnclosure(WorkCounter counter) : counter_(std::move(counter)) {}

  // Widens the multipliers, which are points, to hold a vector that zeroes the reduced costs of the pinned
  // columns. `position` is each column's index among those, or negative. False if it finds none, or is
  // stopped.
  bool enclose(const LinearProgram& lp, std::span<const int> pinned, std::span<const int> position,
               std::span<const Interval> reduced_costs, std::span<Interval> multipliers);

 private:
  void choose_candidates(const LinearProgram& lp, std::span<const int> position,
                         std::span<const Interval> multipliers);
  bool invert(const LinearProgram& lp, std::span<const int> position);
  double defect(const LinearProgram& lp, std::span<const int> position, std::size_t equation);

  WorkCounter counter_;
  std::size_t order_ = 0;
  std::vector<int> candidates_;  // rows whose multiplier may move either way
  std::vector<int> chosen_;      // per equation, the row that it is solved for
  std::vector<double> inverse_;  // by columns
  std::vector<double> column_;
};

}  // namespace maingo::detail
