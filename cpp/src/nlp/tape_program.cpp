#include "nlp/tape_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/vector_ops.hpp"

namespace maingo::detail {

TapeProgram::TapeProgram(const Tape& tape, const Options& options, WorkCounter& counter)
    : counter_(counter),
      rows_(tape, options.feasibility_tol, kernels(options.instruction_set), counter),
      reduction_(rows_, counter),
      default_tolerance_(options.feasibility_tol),
      tolerance_(options.feasibility_tol),
      column_of_(tape.variable_count),
      point_(tape.variable_count) {}

bool TapeProgram::restrict_to(std::span<const Interval> box) {
  if (!reduction_.reduce(box)) return false;
  free_variables_.clear();
  lower_.clear();
  upper_.clear();
  for (Index j = 0; j < point_.size(); ++j) {
    const Interval range = reduction_.box()[j];
    point_[j] = range.clamp(0);
    column_of_[j] = range.is_point() ? kFixed : static_cast<std::int32_t>(free_variables_.size());
    if (range.is_point()) continue;
    free_variables_.push_back(j);
    lower_.push_back(range.lower);
    upper_.push_back(range.upper);
  }
  constraint_lower_.clear();
  constraint_upper_.clear();
  jacobian_pattern_.rows.clear();
  jacobian_pattern_.columns.clear();
  tolerance_ = default_tolerance_;
  for (std::size_t i = 0; i < reduction_.live_rows().size(); ++i) {
    constraint_lower_.push_back(row(i).bounds.lower);
    constraint_upper_.push_back(row(i).bounds.upper);
    tolerance_ = std::min(tolerance_, row(i).tolerance);
    for (const Index j : row(i).support.variables) {
      if (column_of_[j] == kFixed) continue;
      jacobian_pattern_.rows.push_back(static_cast<std::int32_t>(i));
      jacobian_pattern_.columns.push_back(column_of_[j]);
    }
  }
  has_hessian_pattern_ = false;
  return true;
}

void TapeProgram::reduce_point(std::span<const double> point, std::vector<double>& x) const {
  x.clear();
  for (const Index j : free_variables_) x.push_back(reduction_.box()[j].clamp(point[j]));
}

void TapeProgram::reduce_multipliers(std::span<const double> of_tape, std::vector<double>& of_rows) const {
  of_rows.clear();
  for (std::size_t i = 0; i < constraint_lower_.size() && !of_tape.empty(); ++i)
    of_rows.push_back(row(i).constraint == TapeRow::kGuard ? 0 : of_tape[row(i).constraint]);
}

void TapeProgram::expand_solution(const NlpSolution& reduced, NlpSolution& solution) {
  solution.iterations = reduced.iterations;
  if (reduced.x.size() != free_variables_.size() || !all_finite(reduced.x)) return;
  for (std::size_t k = 0; k < reduced.x.size(); ++k) {
    point_[free_variables_[k]] = std::clamp(reduced.x[k], lower_[k], upper_[k]);
  }
  solution.x = point_;
  solution.converged = reduced.converged;
  const auto live = reduction_.live_rows();
  if (!reduced.converged || rows_.tape().constraints.empty() || reduced.multipliers.size() != live.size() ||
      !all_finite(reduced.multipliers) || !rows_.move_to(point_)) {
    return;
  }
  row_multipliers_.assign(rows_.rows().size(), 0);
  for (std::size_t i = 0; i < live.size(); ++i) row_multipliers_[live[i].row] = reduced.multipliers[i];
  reduction_.recover_multipliers(row_multipliers_);
  solution.multipliers.assign(rows_.tape().constraints.size(), 0);
  for (std::size_t r = 0; r < row_multipliers_.size(); ++r) {
    const std::size_t constraint = rows_.rows()[r].constraint;
    if (constraint != TapeRow::kGuard) solution.multipliers[constraint] = row_multipliers_[r];
  }
}

template <class Action>
bool TapeProgram::holding_exceptions(const Action& action) {
  if (held_exception_) return false;
  try {
    return action();
  } catch (...) {
    held_exception_ = std::current_exception();
    counter_.stop();
    return false;
  }
}

void TapeProgram::rethrow_held_exception() {
  if (held_exception_) std::rethrow_exception(std::exchange(held_exception_, nullptr));
}

bool TapeProgram::should_stop() {
  return !holding_exceptions([&] { return !counter_.poll(); });
}

bool TapeProgram::move_to(std::span<const double> x) {
  for (std::size_t k = 0; k < free_variables_.size(); ++k) point_[free_variables_[k]] = x[k];
  return rows_.move_to(point_);
}

bool TapeProgram::values(std::span<const double> x, double& objective, std::span<double> constraints) {
  return holding_exceptions([&] {
    const bool defined = move_to(x);
    objective = rows_.value(rows_.objective());
    for (std::size_t i = 0; i < constraints.size(); ++i) constraints[i] = rows_.value(row(i).support);
    return defined && std::isfinite(objective) && all_finite(constraints);
  });
}

bool TapeProgram::derivatives(std::span<const double> x, std::span<double> gradient,
                              std::span<double> jacobian) {
  return holding_exceptions([&] {
    const bool defined = move_to(x);
    const auto for_free_variables = [&](const Support& support, const auto& store) {
      const auto slopes = rows_.gradient(support);
      for (std::size_t k = 0; k < slopes.size(); ++k) {
        const std::int32_t column = column_of_[support.variables[k]];
        if (column != kFixed) store(column, slopes[k]);
      }
    };
    std::ranges::fill(gradient, 0);
    for_free_variables(rows_.objective(),
                       [&](std::int32_t column, double slope) { gradient[column] = slope; });
    std::size_t next = 0;
    for (std::size_t i = 0; i < constraint_lower_.size(); ++i) {
      if (counter_.should_stop()) return false;
      for_free_variables(row(i).support, [&](std::int32_t, double slope) { jacobian[next++] = slope; });
    }
    return defined && all_finite(gradient) && all_finite(jacobian);
  });
}

double TapeProgram::hessian_cost() {
  if (!hessian_cost_) hessian_cost_ = TapeHessian::estimate_cost(rows_.tape());
  return *hessian_cost_;
}

const SparsityPattern& TapeProgram::hessian_pattern() {
  if (has_hessian_pattern_) return hessian_pattern_;
  if (!tape_hessian_) tape_hessian_.emplace(rows_.tape());
  const SparsityPattern& whole = tape_hessian_->pattern();
  tape_hessian_values_.resize(whole.rows.size());
  hessian_pattern_.rows.clear();
  hessian_pattern_.columns.clear();
  hessian_slots_.clear();
  for (std::size_t slot = 0; slot < whole.rows.size(); ++slot) {
    if (column_of_[whole.rows[slot]] == kFixed || column_of_[whole.columns[slot]] == kFixed) continue;
    hessian_pattern_.rows.push_back(column_of_[whole.rows[slot]]);
    hessian_pattern_.columns.push_back(column_of_[whole.columns[slot]]);
    hessian_slots_.push_back(slot);
  }
  has_hessian_pattern_ = true;
  return hessian_pattern_;
}

bool TapeProgram::hessian(std::span<const double> x, double objective_weight,
                          std::span<const double> multipliers, std::span<double> result) {
  return holding_exceptions([&] {
    if (!move_to(x)) return false;
    if (hessian_pattern().rows.empty()) return true;
    adjoints_.assign(rows_.tape().size(), 0);
    adjoints_[rows_.objective().root] = objective_weight;
    for (std::size_t i = 0; i < multipliers.size(); ++i) adjoints_[row(i).support.root] += multipliers[i];
    const TapeDerivatives& derivatives = rows_.linearized();
    derivatives.accumulate_adjoints(adjoints_);
    tape_hessian_->evaluate(rows_.point(), derivatives, adjoints_, tape_hessian_values_);
    counter_.add(tape_hessian_->cost());
    for (std::size_t k = 0; k < result.size(); ++k) result[k] = tape_hessian_values_[hessian_slots_[k]];
    return all_finite(result);
  });
}

}  // namespace maingo::detail
