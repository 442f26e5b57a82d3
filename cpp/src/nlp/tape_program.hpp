// The tape on one box as a nonlinear program in the free variables, with the rows that Reduction leaves.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "maingo/nlp_solver.hpp"
#include "maingo/options.hpp"
#include "model/tape_hessian.hpp"
#include "nlp/reduction.hpp"
#include "nlp/tape_rows.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class TapeProgram final : public NonlinearProgram {
 public:
  TapeProgram(const Tape& tape, const Options& options, WorkCounter& counter);

  // False if the box is plainly infeasible.
  bool restrict_to(std::span<const Interval> box);

  // The tightest among the rows.
  double tolerance() const { return tolerance_; }

  // From a point of the tape to one of the program, within its bounds.
  void reduce_point(std::span<const double> point, std::vector<double>& x) const;

  // From a multiplier per constraint of the tape, or none, to one per row.
  void reduce_multipliers(std::span<const double> of_tape, std::vector<double>& of_rows) const;

  // From a solution of the program to one of the tape. What a faulty solver may have left is dropped.
  void expand_solution(const NlpSolution& reduced, NlpSolution& solution);

  // An exception from an external function or from should_stop is held back, because it must not cross a
  // solver written in C, and is not the solver's to swallow. The program then asks the solver to stop.
  void rethrow_held_exception();

  std::span<const double> lower() const override { return lower_; }
  std::span<const double> upper() const override { return upper_; }
  std::span<const double> constraint_lower() const override { return constraint_lower_; }
  std::span<const double> constraint_upper() const override { return constraint_upper_; }
  bool is_linear(std::size_t constraint) const override {
    return reduction_.live_rows()[constraint].is_linear;
  }
  bool values(std::span<const double> x, double& objective, std::span<double> constraints) override;
  const SparsityPattern& jacobian_pattern() override { return jacobian_pattern_; }
  bool derivatives(std::span<const double> x, std::span<double> gradient,
                   std::span<double> jacobian) override;
  const SparsityPattern& hessian_pattern() override;
  bool hessian(std::span<const double> x, double objective_weight, std::span<const double> multipliers,
               std::span<double> result) override;
  bool should_stop() override;

  // Estimates of the work at one point.
  double first_order_cost() const { return static_cast<double>(rows_.first_order_cost()); }
  double hessian_cost();

 private:
  static constexpr std::int32_t kFixed = -1;

  template <class Action>
  bool holding_exceptions(const Action& action);
  bool move_to(std::span<const double> x);
  const TapeRow& row(std::size_t constraint) const {
    return rows_.rows()[reduction_.live_rows()[constraint].row];
  }

  WorkCounter& counter_;
  TapeRows rows_;
  Reduction reduction_;
  std::optional<TapeHessian> tape_hessian_;
  std::optional<double> hessian_cost_;
  std::exception_ptr held_exception_;
  double default_tolerance_;
  double tolerance_;

  std::vector<Index> free_variables_;
  std::vector<std::int32_t> column_of_;  // per variable of the tape
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> constraint_lower_;
  std::vector<double> constraint_upper_;
  SparsityPattern jacobian_pattern_;
  SparsityPattern hessian_pattern_;
  std::vector<std::size_t> hessian_slots_;  // in the tape's pattern
  bool has_hessian_pattern_ = false;

  std::vector<double> point_;
  std::vector<double> adjoints_;
  std::vector<double> tape_hessian_values_;
  std::vector<double> row_multipliers_;
};

}  // namespace maingo::detail
