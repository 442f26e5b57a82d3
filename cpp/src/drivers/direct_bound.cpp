#include "drivers/direct_bound.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/semidefinite.hpp"
#include "linalg/sparse_squares.hpp"
#include "lp/safe_bound.hpp"
#include "lp/twin_columns.hpp"

namespace maingo::detail {
namespace {

// The dense proof takes a few tenths of a second at this order. It is for a block of which at least this
// share is filled, or which is small enough for exact elimination.
constexpr std::size_t kLargestBlock = 1500;
constexpr double kDenseShare = 0.1;
constexpr std::size_t kSmallBlock = 300;

// The share of Q's diagonal to claim as curvature. A residual r in the optimality conditions then costs the
// bound r^2 / (2 c), which is nothing at a solver's accuracy, and Q may have a condition number of a million.
constexpr double kCurvatureShare = 1e-6;

// The variables that Q links to `first`, directly or not. `position` gets each one's place among them.
std::vector<Index> block_of(const MatrixForm& form, Index first, std::vector<int>& position) {
  std::vector<Index> block{first};
  position[first] = 0;
  for (std::size_t next = 0; next < block.size(); ++next) {
    for (const Term& term : form.hessian[block[next]]) {
      if (position[term.index] >= 0) continue;
      position[term.index] = static_cast<int>(block.size());
      block.push_back(term.index);
    }
  }
  return block;
}

bool is_dense(const MatrixForm& form, std::span<const Index> block) {
  const std::size_t order = block.size();
  double elements = 0;
  for (const Index j : block) elements += static_cast<double>(form.hessian[j].size());
  return order <= kSmallBlock ||
         (order <= kLargestBlock && elements >= kDenseShare * static_cast<double>(order * order));
}

bool prove_sparse_block(const MatrixForm& form, std::span<const Index> block, std::span<const int> position,
                        std::span<double> curvature, WorkCounter& counter) {
  UncertainMatrix matrix{std::vector<Interval>(block.size()), {}};
  for (const Index i : block) {
    for (const auto& [j, weight] : form.hessian[i]) {
      if (j <= i) matrix.add(position[i], position[j], weight);
    }
  }
  matrix.merge();
  const auto proven = prove_curvatures(matrix, kCurvatureShare, counter);
  if (!proven) return form.is_sum_of_squares;
  for (const Index j : block) curvature[j] = (*proven)[position[j]];
  return true;
}

// Sets the block's curvatures if it proves more than semidefiniteness.
bool prove_block(const MatrixForm& form, std::span<const Index> block, std::span<const int> position,
                 std::span<double> curvature, WorkCounter& counter) {
  const std::size_t order = block.size();
  if (!is_dense(form, block)) return prove_sparse_block(form, block, position, curvature, counter);
  std::vector<Interval> matrix(order * order);
  for (std::size_t i = 0; i < order; ++i) {
    for (const auto& [j, weight] : form.hessian[block[i]]) matrix[i * order + position[j]] = weight;
  }
  std::vector<Interval> lessened = matrix;
  for (std::size_t i = 0; i < order; ++i) {
    curvature[block[i]] = kCurvatureShare * std::max(matrix[i * order + i].lower, 0.0);
    lessened[i * order + i] -= curvature[block[i]];
  }
  if (prove_semidefinite(lessened, order, counter)) return true;
  for (const Index j : block) curvature[j] = 0;
  return form.is_sum_of_squares || prove_semidefinite(matrix, order, counter);
}

// A lower bound on slope d + curvature d^2 / 2 over the steps d, which hold 0: the better of leaving out the
// square and leaving out the steps' limits.
double least_change(Interval slope, double curvature, Interval steps) {
  return std::max((slope * steps).lower, -div_up(square(slope).upper, 2 * curvature));
}

}  // namespace

LinearProgram widened(const MatrixForm& form, double share) {
  LinearProgram lp = form.lp;
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    const double margin = mul_up(share, form.row_tolerance[i]);
    lp.row_lower[i] = sub_down(lp.row_lower[i], margin);
    lp.row_upper[i] = add_up(lp.row_upper[i], margin);
  }
  return lp;
}

bool shift_costs(LinearProgram& lp, std::span<const double> curvature, double share) {
  double typical = 0;
  for (const double cost : lp.cost) typical += std::abs(cost) / static_cast<double>(lp.columns());
  std::vector<int> one_sided;
  std::vector<double> shares(lp.columns());
  for (int j = 0; j < std::ssize(shares); ++j) {
    const bool has_lower = std::isfinite(lp.column_lower[j]);
    if (curvature[j] > 0 || has_lower == std::isfinite(lp.column_upper[j])) continue;
    one_sided.push_back(j);
    shares[j] = has_lower ? -share : share;
  }
  // Two twins that can grow together for free would make the shifted LP unbounded.
  for (const auto [first, other, ratio] : find_twin_columns(lp, one_sided, true)) {
    if (std::isfinite(lp.column_lower[first]) == (std::isfinite(lp.column_lower[other]) == (ratio < 0)))
      shares[first] = shares[other] = 0;
  }
  for (const int j : one_sided) lp.cost[j] += shares[j] * (typical + std::abs(lp.cost[j]));
  return std::ranges::any_of(shares, [](double shift) { return shift != 0; });
}

LinearProgram elastic(const LinearProgram& lp) {
  LinearProgram result = lp;
  std::ranges::fill(result.cost, 0);
  result.column_index.clear();
  result.value.clear();
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      result.column_index.push_back(lp.column_index[k]);
      result.value.push_back(lp.value[k]);
    }
    for (const double direction : {1.0, -1.0}) {
      result.column_index.push_back(static_cast<std::int32_t>(result.columns()));
      result.value.push_back(direction);
      result.cost.push_back(1);
      result.column_lower.push_back(0);
      result.column_upper.push_back(kInfinity);
    }
    result.row_start[i + 1] = static_cast<std::int32_t>(result.value.size());
  }
  return result;
}

bool is_singular(const MatrixForm& form, std::span<const double> curvature) {
  for (std::size_t j = 0; j < form.hessian.size(); ++j) {
    if (!form.hessian[j].empty() && curvature[j] == 0) return true;
  }
  return false;
}

std::optional<std::vector<double>> prove_convex(const MatrixForm& form, WorkCounter counter) {
  std::vector<double> curvature(form.cost.size());
  std::vector<int> position(form.cost.size(), -1);
  for (Index j = 0; j < form.hessian.size(); ++j) {
    if (position[j] >= 0 || form.hessian[j].empty()) continue;
    const std::vector<Index> block = block_of(form, j, position);
    if (!prove_block(form, block, position, curvature, counter)) return std::nullopt;
  }
  return curvature;
}

// With g the gradient at the point p, the objective is at least
//   offset - p' Q p / 2 + g . x + sum of curvature_j (x_j - p_j)^2 / 2.
// SafeBound takes g . x, but needs plain numbers for g and knows no squares. Its bound is a sum over the
// columns, so a curved column is fixed at p_j for it, and what a step from there can gain is added after.
double direct_bound(const MatrixForm& form, LinearProgram lp, std::span<const double> curvature,
                    std::span<const double> point, std::span<const double> multipliers, WorkCounter counter) {
  Interval constant = form.offset;
  std::vector<Interval> gradient = form.cost;
  for (std::size_t j = 0; j < form.hessian.size(); ++j) {
    Interval product = 0;
    for (const auto& [k, weight] : form.hessian[j]) product += tight_product(weight, point[k]);
    gradient[j] += product;
    constant -= 0.5 * (point[j] * product);
  }

  std::vector<Term> free_terms;
  for (Index j = 0; j < gradient.size(); ++j) {
    if (!gradient[j].is_bounded()) return -kInfinity;
    if (curvature[j] > 0) lp.column_lower[j] = lp.column_upper[j] = point[j];
    // g x >= g.lower x + (g - g.lower) l for x >= l, and likewise from an upper bound.
    const bool has_lower = lp.column_lower[j] > -kInfinity;
    const double end = has_lower ? lp.column_lower[j] : lp.column_upper[j];
    lp.cost[j] = has_lower ? gradient[j].lower : gradient[j].upper;
    if (std::isfinite(end)) {
      constant += (gradient[j] - lp.cost[j]) * end;
    } else if (!gradient[j].is_point()) {
      free_terms.push_back({j, gradient[j]});
      lp.cost[j] = 0;
    }
  }

  // A row may have uncertain coefficients, so the inexact costs of free columns go to one: g . x - t = 0.
  std::vector<double> claimed(multipliers.begin(), multipliers.end());
  if (!free_terms.empty()) {
    claimed.resize(lp.rows());
    claimed.push_back(-1);
    free_terms.push_back({static_cast<Index>(lp.columns()), -1});
    lp.cost.push_back(1);
    lp.column_lower.push_back(-kInfinity);
    lp.column_upper.push_back(kInfinity);
    if (!append_row(lp, free_terms, 0)) return -kInfinity;
  }

  SafeBound safe(std::move(counter));
  double bound = add_down(constant.lower, safe.bound(lp, claimed));
  for (std::size_t j = 0; j < gradient.size() && bound > -kInfinity; ++j) {
    if (curvature[j] == 0) continue;
    const Interval slope = safe.reduced_costs()[j] + (gradient[j] - lp.cost[j]);
    const Interval steps = Interval(form.lp.column_lower[j], form.lp.column_upper[j]) - point[j];
    bound = add_down(bound, least_change(slope, curvature[j], steps));
  }
  return std::isnan(bound) ? -kInfinity : bound;
}

}  // namespace maingo::detail
