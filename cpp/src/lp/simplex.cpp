#include "lp/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "lp/binding_constraints.hpp"
#include "lp/sparse_basis.hpp"

namespace maingo::detail {
namespace {

constexpr double kPrimalTolerance = 1e-9;
constexpr double kRelativePrimalTolerance = 1e-12;
constexpr double kMaxResidual = 1e-7;  // beyond it, the inverse is rebuilt

// A range this many tolerances wide is an equality.
constexpr double kFixedWidth = 4;

constexpr Interval kScaleRange{1e-3, 1e5};
constexpr double kUnboundedScale = 10;
constexpr Interval kObjectiveSizes{1, 1e8};

constexpr int kMaxPasses = 5;
constexpr int kPassesWithOldBasis = 2;
constexpr int kExtraSparsePasses = 5;  // before those, since a large basis takes long to find again
constexpr std::int64_t kWorkBetweenPolls = 1'000'000;

}  // namespace

void Simplex::choose_basis(std::size_t columns) {
  const bool is_wide = columns > max_dense_columns_;
  if (is_wide && !sparse_basis_) sparse_basis_ = std::make_unique<SparseBasis>();
  basis_ = is_wide ? sparse_basis_.get() : &dense_basis_;
}

void Simplex::copy_basis(const Simplex& other) {
  if (other.columns_ == 0) return;
  choose_basis(other.columns_);
  basis_->copy_active(*other.basis_);
  values_ = other.values_;
  last_costs_ = other.last_costs_;
}

void Simplex::suggest_solution(const LinearProgram& lp, std::span<const double> x,
                               std::span<const double> multipliers) {
  if (lp.columns() <= max_dense_columns_) return;
  choose_basis(lp.columns());
  basis_->assume_active(lp, binding_constraints(lp, x, multipliers));
  values_.assign(x.begin(), x.end());
}

void Simplex::solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) {
  solution.iterations = 0;
  choose_basis(lp.columns());
  const std::int64_t work_before = work_ + basis_->work();
  load(lp);
  basis_->adopt(lp, scales_, limits.should_stop);
  LpStatus status = solve_from_last_vertex(limits, solution.iterations);
  // Each pass starts from recomputed values, so one that needs no pivot confirms the one before.
  for (int pass = is_sparse() ? -kExtraSparsePasses : 0;
       pass < kMaxPasses && !is_confirmed_ && (status == LpStatus::optimal || status == LpStatus::failed);
       ++pass) {
    if (status == LpStatus::failed) start_over(pass, limits);
    compute_duals();
    const bool moved = rest_on_bounds(Repair::far_bounds);
    if (!compute_primals()) {
      status = LpStatus::failed;
      continue;
    }
    list_violated();
    if (status == LpStatus::optimal && !moved && violated_.empty()) break;
    const std::int64_t before = solution.iterations;
    status = run_dual(limits, solution.iterations);
    if (status == LpStatus::optimal && solution.iterations == before) break;
  }
  report(status == LpStatus::optimal && rests_on_far_bound() ? LpStatus::unbounded : status, solution);
  if (status == LpStatus::failed) basis_->clear(lp.columns());
  solution.work = work_ + basis_->work() - work_before;
}

// After a failure: with a new inverse of the same basis at first, and then from no basis.
void Simplex::start_over(int pass, const LpLimits& limits) {
  if (pass < kPassesWithOldBasis) {
    basis_->refactor(*lp_, scales_, limits.should_stop);
  } else {
    basis_->clear(columns_);
  }
  std::fill_n(values_.begin(), columns_, 0.0);
}

// Shifts the costs that the last vertex does not suit, lets the dual simplex restore feasibility and the
// primal simplex undo the shifts. On `failed`, solve() goes on with slower and more robust passes.
LpStatus Simplex::solve_from_last_vertex(const LpLimits& limits, std::int64_t& iterations) {
  const bool has_new_costs = !last_costs_.empty() && last_costs_ != costs_;
  last_costs_ = costs_;
  is_perturbed_ = false;
  compute_duals();
  rest_on_bounds(has_new_costs ? Repair::shift_all : Repair::shift_unbounded);
  LpStatus status = compute_primals() ? run_dual(limits, iterations) : LpStatus::failed;
  is_confirmed_ = status == LpStatus::optimal && iterations == 0 && !has_shifted_costs_;
  if (has_shifted_costs_ || is_perturbed_) {
    has_shifted_costs_ = false;
    costs_ = last_costs_;
    if (status != LpStatus::optimal) return status;
    compute_duals();
    status = run_primal(limits, iterations);
  }
  return status;
}

void Simplex::shift_cost(int position, double shift) {
  const int c = basis_->constraint_at(position);
  duals_[position] += shift;
  if (c < columns_) {
    costs_[c] += shift;
    return;
  }
  for (int k = lp_->row_start[c - columns_]; k < lp_->row_start[c - columns_ + 1]; ++k) {
    costs_[lp_->column_index[k]] += shift * lp_->value[k];
  }
}

void Simplex::load(const LinearProgram& lp) {
  lp_ = &lp;
  columns_ = static_cast<int>(lp.columns());
  const std::size_t constraints = lp.columns() + lp.rows();
  bounds_.resize(constraints);
  for (auto* list : {&values_, &scales_, &tolerances_, &weights_}) {
    list->reserve(lp.columns() + lp.row_lower.capacity());
    list->resize(constraints);
  }
  for (auto* list : {&targets_, &duals_, &residuals_, &changes_}) list->resize(columns_);
  expression_.reset(columns_);
  steps_.reset(columns_);
  if (is_sparse()) overlaps_.reset(columns_);
  response_.reset(constraints, values_.capacity());
  is_listed_.reserve(values_.capacity());
  violated_.reserve(values_.capacity());
  row_responses_.invalidate();
  costly_columns_.clear();
  rest_.resize(columns_);
  costs_ = lp.cost;
  next_poll_ = work_ + basis_->work() + kWorkBetweenPolls;
  for (int j = 0; j < columns_; ++j) {
    bounds_[j] = {lp.column_lower[j], lp.column_upper[j]};
    // A width is often a loose bound and not a unit, so it counts only half.
    scales_[j] = bounds_[j].is_bounded() ? kScaleRange.clamp(std::sqrt(std::abs(bounds_[j].width())))
                                         : kUnboundedScale;
    if (!(std::abs(values_[j]) < kFarBound)) values_[j] = 0;
    if (costs_[j] != 0) costly_columns_.push_back(j);
  }
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    double largest = kTiny;
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      largest = std::max(largest, std::abs(lp.value[k]) * scales_[lp.column_index[k]]);
    }
    bounds_[columns_ + i] = {lp.row_lower[i], lp.row_upper[i]};
    scales_[columns_ + i] = largest;
  }
  for (std::size_t c = 0; c < constraints; ++c) {
    const double nearest = std::min(std::abs(bounds_[c].lower), std::abs(bounds_[c].upper));
    tolerances_[c] = kPrimalTolerance * std::min(scales_[c], 1.0) +
                     kRelativePrimalTolerance * (scales_[c] + (nearest < kInfinity ? nearest : 0));
    weights_[c] = scales_[c] * scales_[c];
  }
  // The last point tells the size of the objective, unless the costs have changed.
  dual_tolerance_ =
      kDualTolerance * (last_costs_ == costs_ ? kObjectiveSizes.clamp(std::abs(objective())) : 1);
  work_ += 150 + 8 * static_cast<std::int64_t>(constraints) + 3 * std::ssize(lp.value);
}

double Simplex::objective() const {
  double sum = 0;
  for (const int j : costly_columns_) sum += lp_->cost[j] * values_[j];
  return sum;
}

// A stand-in for the constraint's missing bound on the side of `sign`. No point of the box reaches a row's.
double Simplex::far_bound(int constraint, double sign) {
  const auto column_end = [&](int j, double side) {
    const double end = side > 0 ? bounds_[j].upper : bounds_[j].lower;
    return std::isfinite(end) ? end : side * (kFarBound + 2 * std::abs(bounds_[j].midpoint()));
  };
  if (constraint < columns_) return column_end(constraint, sign);
  double reach = 0;
  const int row = constraint - columns_;
  for (int k = lp_->row_start[row]; k < lp_->row_start[row + 1]; ++k) {
    reach += lp_->value[k] * column_end(lp_->column_index[k], sign * lp_->value[k]);
  }
  return bounds_[constraint].clamp(reach) + sign * (scales_[constraint] + 0.01 * std::abs(reach));
}

// With one step of iterative refinement.
void Simplex::compute_duals() {
  std::ranges::fill(duals_, 0);
  basis_->add_expression(costs_, duals_);
  std::vector<double>& residual = residuals_;
  std::ranges::copy(costs_, residual.begin());
  double largest = 0;
  for (int p = 0; p < columns_; ++p) {
    if (duals_[p] == 0) continue;
    const int constraint = basis_->constraint_at(p);
    largest = std::max(largest, std::abs(duals_[p]) * scales_[constraint]);
    if (constraint < columns_) {
      residual[constraint] -= duals_[p];
      continue;
    }
    for (int k = lp_->row_start[constraint - columns_]; k < lp_->row_start[constraint - columns_ + 1]; ++k) {
      residual[lp_->column_index[k]] -= duals_[p] * lp_->value[k];
    }
  }
  for (int j = 0; j < columns_; ++j) {
    if (std::abs(residual[j]) * scales_[j] <= kResidue * largest) residual[j] = 0;
  }
  basis_->add_expression(residual, duals_);
  work_ += 8 * std::int64_t{columns_};
}

// Any basis is dual feasible once each active constraint rests on the bound that its dual asks for, or has
// that dual shifted to zero.
bool Simplex::rest_on_bounds(Repair repair) {
  bool moved = false;
  for (int p = 0; p < columns_; ++p) {
    const int c = basis_->constraint_at(p);
    Interval& bounds = bounds_[c];
    const double before = targets_[p];
    if (is_fixed(c)) {
      rest_[p] = Rest::fixed;
      targets_[p] = bounds.midpoint();
      continue;
    }
    const bool has_dual = std::abs(duals_[p]) * scales_[c] > 2 * dual_tolerance_;
    const Rest wanted = duals_[p] > 0 ? Rest::lower : Rest::upper;
    double& wanted_bound = duals_[p] > 0 ? bounds.lower : bounds.upper;
    if (has_dual && repair == Repair::far_bounds && std::isinf(wanted_bound))
      wanted_bound = far_bound(c, wanted_bound > 0 ? 1 : -1);
    if (has_dual && repair != Repair::shift_all && std::isfinite(wanted_bound)) {
      rest_[p] = wanted;
    } else if (!bounds.is_bounded()) {
      rest_[p] = bounds.lower > -kInfinity  ? Rest::lower
                 : bounds.upper < kInfinity ? Rest::upper
                                            : Rest::between;
    } else {
      const double value = c < columns_ ? values_[c] : row_product(c - columns_, values_);
      rest_[p] = value - bounds.lower <= bounds.upper - value ? Rest::lower : Rest::upper;
    }
    if (has_dual && rest_[p] != wanted) {
      shift_cost(p, -duals_[p]);
      has_shifted_costs_ = true;
    }
    targets_[p] = rest_[p] == Rest::lower ? bounds.lower : rest_[p] == Rest::upper ? bounds.upper : 0;
    moved = moved || targets_[p] != before;
  }
  return moved;
}

// Moves the last point until every active constraint meets its target. False if the inverse is too inexact.
bool Simplex::compute_primals() {
  constexpr int kMaxRefinements = 3;
  for (int round = 0;; ++round) {
    double worst = 0;
    for (int p = 0; p < columns_; ++p) {
      const int c = basis_->constraint_at(p);
      double value = c < columns_ ? values_[c] : 0;
      double size = scales_[c] + std::abs(value);
      if (c >= columns_) {
        for (int k = lp_->row_start[c - columns_]; k < lp_->row_start[c - columns_ + 1]; ++k) {
          const double term = lp_->value[k] * values_[lp_->column_index[k]];
          value += term;
          size += std::abs(term);
        }
      }
      const double residual = std::abs(targets_[p] - value) / size;
      if (std::isnan(residual)) return false;
      changes_[p] = residual > kResidue ? targets_[p] - value : 0;
      worst = std::max(worst, residual);
    }
    work_ += 8 * std::int64_t{columns_};
    if (worst <= 10 * kResidue) break;
    if (round == kMaxRefinements) {
      if (worst > kMaxResidual && basis_->pivots_since_refactor() > 0) return false;
      break;
    }
    basis_->move(changes_, values_);
  }
  update_row_values();
  return true;
}

void Simplex::update_row_values() {
  for (int row = 0; row < std::ssize(lp_->row_lower); ++row) {
    if (basis_->position_of(columns_ + row) == Basis::kInactive)
      values_[columns_ + row] = row_product(row, values_);
  }
  work_ += std::ssize(lp_->value) + 2 * std::ssize(lp_->row_lower);
}

bool Simplex::is_fixed(int constraint) const {
  return bounds_[constraint].width() <= kFixedWidth * tolerances_[constraint];
}

bool Simplex::must_stop(const LpLimits& limits, std::int64_t iterations) {
  if (iterations >= std::min(limits.iterations, 1000 + 20 * std::ssize(values_))) return true;
  if (work_ + basis_->work() < next_poll_) return false;
  next_poll_ += kWorkBetweenPolls;
  return limits.should_stop && limits.should_stop();
}

// Makes the constraint active at the position. Needs its expression_ and the position's response_.
// False if the basis has turned out singular.
bool Simplex::exchange(int constraint, int position, double target) {
  rest_[position] = is_fixed(constraint)                  ? Rest::fixed
                    : target == bounds_[constraint].lower ? Rest::lower
                                                          : Rest::upper;
  targets_[position] = is_fixed(constraint) ? bounds_[constraint].midpoint() : target;
  const double dual = duals_[position] / expression_[position];
  for (const int p : expression_.places()) duals_[p] -= dual * expression_[p];
  duals_[position] = dual;
  return basis_->pivot(*lp_, constraint, position, expression_, response_, scales_);
}

bool Simplex::rests_on_far_bound() const {
  for (int p = 0; p < columns_; ++p) {
    const int j = basis_->constraint_at(p);
    if (j < columns_ && std::abs(duals_[p]) * scales_[j] > 2 * dual_tolerance_ &&
        std::isinf(duals_[p] > 0 ? lp_->column_lower[j] : lp_->column_upper[j])) {
      return true;
    }
  }
  return false;
}

bool Simplex::tableau_row(int column, std::vector<double>& multipliers) {
  if (column >= columns_ || basis_->position_of(column) != Basis::kInactive) return false;
  basis_->express(*lp_, column, expression_);
  multipliers.assign(values_.size() - columns_, 0);
  for (const int p : expression_.places()) {
    if (basis_->constraint_at(p) >= columns_)
      multipliers[basis_->constraint_at(p) - columns_] = expression_[p];
  }
  return true;
}

void Simplex::report(LpStatus status, LpSolution& solution) {
  solution.status = status;
  solution.x.assign(values_.begin(), values_.begin() + columns_);
  solution.multipliers.clear();
  solution.multipliers.resize(lp_->rows());
  const bool is_ray = status == LpStatus::infeasible;

  for (int p = 0; p < columns_; ++p) {
    const int row = basis_->constraint_at(p) - columns_;
    if (row >= 0) solution.multipliers[row] = is_ray ? -ray_sign_ * expression_[p] : duals_[p];
  }
  if (is_ray && ray_constraint_ >= columns_) solution.multipliers[ray_constraint_ - columns_] = ray_sign_;
}

}  // namespace maingo::detail
