#include "lp/sparse_basis.hpp"

#include <algorithm>
#include <cmath>

#include "interval/interval.hpp"

namespace maingo::detail {
namespace {

// A factorisation costs about as much as this many pivots.
constexpr int kPivotsPerFactorization = 20;

// A row whose range is this narrow, relative to its scale, is active at the optimum or hardly matters.
constexpr double kEqualityWidth = 1e-6;

}  // namespace

void SparseBasis::clear(std::size_t columns) {
  Basis::clear(columns);
  scaled_.reset(columns);
  factor({}, std::vector<double>(columns, 1), {});
}

// All equalities are made active at once, and the elimination chooses the columns that they determine.
void SparseBasis::start(const LinearProgram& lp, std::span<const double> scales,
                        const std::function<bool()>& should_stop) {
  Basis::start(lp, scales, should_stop);
  std::ranges::fill(active_, kInactive);
  std::ranges::fill(position_, kInactive);
  int position = 0;
  for (int row = 0; row < std::ssize(lp.row_lower) && position < columns_; ++row) {
    if (lp.row_upper[row] - lp.row_lower[row] <= kEqualityWidth * scales[columns_ + row])
      activate(lp, columns_ + row, position++);
  }
  factor(lp, scales, should_stop);
}

bool SparseBasis::prefers_refactoring(int changed_rows, int /*active_rows*/) const {
  return changed_rows > kPivotsPerFactorization;
}

void SparseBasis::refactor(const LinearProgram& lp, std::span<const double> scales,
                           const std::function<bool()>& should_stop) {
  factor(lp, scales, should_stop);
}

double SparseBasis::largest_scaled_slope(const LinearProgram& lp, int constraint) const {
  if (constraint < columns_) return column_scales_[constraint];
  double largest = kTiny;
  for (int k = lp.row_start[constraint - columns_]; k < lp.row_start[constraint - columns_ + 1]; ++k)
    largest = std::max(largest, std::abs(lp.value[k]) * column_scales_[lp.column_index[k]]);
  return largest;
}

// False if bounds have had to take the positions of dependent or missing rows.
bool SparseBasis::factor(const LinearProgram& lp, std::span<const double> scales,
                         const std::function<bool()>& should_stop) {
  column_scales_.assign(scales.begin(), scales.begin() + columns_);
  position_scales_.resize(columns_);
  gradients_.clear();
  for (int p = 0; p < columns_; ++p) {
    const int constraint = active_[p];
    if (constraint != kInactive) position_scales_[p] = scales[constraint];
    if (constraint >= columns_) {
      activate(lp, constraint, p);
      const double unit = 1 / scales[constraint];
      for (int k = lp.row_start[constraint - columns_]; k < lp.row_start[constraint - columns_ + 1]; ++k)
        gradients_.append(lp.column_index[k], lp.value[k] * scales[lp.column_index[k]] * unit);
    } else if (constraint != kInactive) {
      gradients_.append(constraint, 1);
    }
    gradients_.end_row();
  }
  work_ += 8 * columns_ + 4 * std::ssize(gradients_.values);
  const auto substitutes = factors_.factor(gradients_, should_stop);
  // A bound may lose its position to a row of one element, and get another.
  for (const auto [position, column] : substitutes) {
    if (active_[position] != kInactive) position_[active_[position]] = kInactive;
    active_[position] = kInactive;
  }
  for (const auto [position, column] : substitutes) {
    activate(lp, column, position);
    position_scales_[position] = scales[column];
  }
  pivots_ = 0;
  return substitutes.empty();
}

void SparseBasis::express(const LinearProgram& lp, int constraint, SparseVector& result) {
  result.clear();
  if (constraint < columns_) {
    result.set(constraint, column_scales_[constraint]);
  } else {
    for (int k = lp.row_start[constraint - columns_]; k < lp.row_start[constraint - columns_ + 1]; ++k)
      result.set(lp.column_index[k], lp.value[k] * column_scales_[lp.column_index[k]]);
  }
  const double size = entering_scale_ = largest_scaled_slope(lp, constraint);
  result.transform([unit = 1 / size](int /*column*/, double value) { return value * unit; });
  factors_.solve(result, true);
  result.transform([&](int p, double value) { return value * size / position_scales_[p]; });
  work_ += 2 * std::ssize(result.places());
}

void SparseBasis::add_expression(std::span<const double> coefficients, std::span<double> result) {
  scaled_.clear();
  for (int j = 0; j < columns_; ++j) scaled_.set(j, coefficients[j] * column_scales_[j]);
  factors_.solve(scaled_, false);
  for (const int p : scaled_.places()) result[p] += scaled_[p] / position_scales_[p];
  work_ += 2 * std::int64_t{columns_};
}

// Turns steps of positions into the response of the columns.
void SparseBasis::respond(SparseVector& result, bool prepares_pivot) {
  result.transform([&](int p, double step) { return step / position_scales_[p]; });
  factors_.solve_transposed(result, prepares_pivot);
  result.transform([&](int j, double response) { return response * column_scales_[j]; });
  work_ += 2 * std::ssize(result.places());
}

void SparseBasis::direction(int position, SparseVector& result) {
  result.clear();
  result.set(position, 1);
  respond(result, true);
}

void SparseBasis::combine_directions(const SparseVector& steps, SparseVector& result) {
  result.clear();
  for (const int p : steps.places()) result.set(p, steps[p]);
  respond(result, false);
}

void SparseBasis::move(std::span<const double> changes, std::span<double> x) {
  scaled_.clear();
  for (int p = 0; p < columns_; ++p) scaled_.set(p, changes[p]);
  respond(scaled_, false);
  for (const int j : scaled_.places()) x[j] += scaled_[j];
  work_ += 2 * std::int64_t{columns_};
}

bool SparseBasis::pivot(const LinearProgram& lp, int constraint, int position, const SparseVector& expression,
                        const SparseVector& /*response*/, std::span<const double> scales) {
  const double scaled_pivot = expression[position] * position_scales_[position] / entering_scale_;
  activate(lp, constraint, position);
  position_scales_[position] = entering_scale_;
  ++pivots_;
  return factors_.update(position, scaled_pivot) || factor(lp, scales, {});
}

}  // namespace maingo::detail
