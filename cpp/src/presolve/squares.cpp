#include "presolve/squares.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/cholesky.hpp"

namespace maingo::detail {
namespace {

// Relative to its own diagonal element, a smaller pivot is a zero.
constexpr double kZeroPivot = 1e-11;

// What is left after the last pivot may be this large, relative to the diagonal.
constexpr double kLargestLeftover = 1e-10;

// The most that may go into an uncertain constant, since no branching removes it.
constexpr double kLargestUncertainty = 1e-10;

// Taken off the diagonal, in units of the rounding, to leave a semidefinite error on unbounded variables.
constexpr double kShiftRoundings = 1000;

// A square is not completed if the constant that this cancels is larger.
constexpr double kLargestCompletion = 1e5;

// The share of a large matrix's diagonal that is kept out of its factor. It covers the rounding of long rows.
constexpr double kSparseShift = 1e-10;
constexpr double kMultiplicationsPerElement = 300;

struct Square {
  double weight;
  std::vector<double> row;
};

// The squares come from a pivoted Cholesky factorisation, in which the constant's row is never a pivot. They
// need not be accurate, since subtract() encloses what they miss.
std::optional<std::vector<Square>> factor(QuadraticBlock& block, double shift) {
  const std::size_t size = block.order();
  const std::size_t n = size - 1;
  const auto diagonal = [&](std::size_t i) { return block.at(i, i).lower; };
  std::vector<double> midpoints(block.matrix.size());
  std::ranges::transform(block.matrix, midpoints.begin(), &Interval::midpoint);
  const SquareView a{midpoints.data(), size, size};
  std::vector<double> thresholds(size, kInfinity);
  for (std::size_t i = 0; i < n; ++i) {
    a[i][i] *= 1 - shift;
    thresholds[i] = kZeroPivot * diagonal(i);
  }
  const auto [order, rank] = factor_cholesky_pivoted(a, thresholds);
  for (std::size_t i = rank; i < n; ++i) {
    for (std::size_t j = i; j < n; ++j) {
      const double scale = std::sqrt(diagonal(order[i]) * diagonal(order[j]));
      if (!(std::abs(a[i][j]) <= (kLargestLeftover + 10 * shift) * scale)) return std::nullopt;
    }
  }
  std::vector<Square> squares;
  for (std::size_t k = 0; k < rank; ++k) {
    Square& square = squares.emplace_back(Square{a[k][k], std::vector<double>(size)});
    for (std::size_t j = k; j < size; ++j) square.row[order[j]] = a[k][j] / square.weight;
  }
  return squares;
}

void subtract(QuadraticBlock& block, const Square& square) {
  for (std::size_t i = 0; i < block.order(); ++i) {
    if (square.row[i] == 0) continue;
    const Interval scaled = tight_product(square.weight, square.row[i]);
    for (std::size_t j = i; j < block.order(); ++j) {
      if (square.row[j] != 0) block.at(j, i) = block.at(i, j) -= tight_product(scaled, square.row[j]);
    }
  }
}

// Adds the sum of weights[i] x_i^2, which is all but zero: to the constant, or else as a multiple of the
// squared norm.
void add_leftover(std::span<const Index> variables, std::span<const Interval> weights,
                  std::span<const double> scales, std::span<const Interval> ranges, TapeCopy& copy,
                  AffineForm& form) {
  AffineForm norm;
  Interval factor = 0;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const Interval term = weights[i] * square(ranges[variables[i]]);
    if (term.width() <= kLargestUncertainty) {
      form.offset += term;
      continue;
    }
    const Index variable = copy.entry(variables[i]);
    norm.terms.push_back({copy.builder().product(variable, variable), scales[i] * scales[i]});
    factor = hull(factor, weights[i] / Interval(scales[i] * scales[i]));
  }
  if (!norm.terms.empty()) form.terms.push_back({copy.builder().linear(std::move(norm)), factor});
}

// Adds what is left of the block. With s the root of the original diagonal, an element e is covered by
// 2 |e x y| <= |e| (x^2 s_x / s_y + y^2 s_y / s_x).
void add_error(QuadraticBlock& block, std::span<const double> scales, std::span<const Interval> ranges,
               TapeCopy& copy, AffineForm& form) {
  const std::size_t n = block.variables.size();
  std::vector<Interval> weights(n + 1);
  for (std::size_t i = 0; i <= n; ++i) {
    weights[i] = block.at(i, i);
    for (std::size_t j = 0; j <= n; ++j) {
      if (j != i)
        weights[i] += Interval::around(0, mul_up(block.at(i, j).magnitude(), div_up(scales[i], scales[j])));
    }
  }
  form.offset += weights[n];
  add_leftover(block.variables, weights, scales, ranges, copy, form);
}

}  // namespace

std::optional<AffineForm> as_squares(QuadraticBlock block, std::span<const Interval> ranges, TapeCopy& copy) {
  const std::size_t n = block.variables.size();
  const double sign = block.at(0, 0).lower > 0 ? 1 : -1;
  if (sign < 0) std::ranges::transform(block.matrix, block.matrix.begin(), [](Interval x) { return -x; });
  std::vector<double> scales(n + 1, 1);
  for (std::size_t i = 0; i < n; ++i) {
    if (!(block.at(i, i).lower > 0)) return std::nullopt;
    scales[i] = std::sqrt(block.at(i, i).lower);
  }
  if (!std::ranges::all_of(block.matrix, &Interval::is_bounded)) return std::nullopt;
  const bool is_bounded =
      std::ranges::all_of(block.variables, [&](Index j) { return ranges[j].is_bounded(); });
  auto squares = factor(block, is_bounded ? 0 : kShiftRoundings * static_cast<double>(n) * kEpsilon);
  if (!squares) return std::nullopt;
  if (squares->size() < n && !is_bounded) squares = factor(block, 0);  // only exact data can succeed
  if (!squares) return std::nullopt;

  double completion = 0;
  for (const Square& square : *squares) completion += square.weight * square.row[n] * square.row[n];
  AffineForm form;
  if (squares->size() < n || !(completion <= kLargestCompletion)) {
    for (Square& square : *squares) square.row[n] = 0;
    for (std::size_t j = 0; j < n; ++j) {
      form.terms.push_back({copy.entry(block.variables[j]), tight_product(2, block.at(j, n))});
      block.at(j, n) = block.at(n, j) = 0;
    }
  } else {
    scales[n] = std::sqrt(1 + completion);
  }
  for (const Square& square : *squares) {
    subtract(block, square);
    AffineForm base = AffineForm::constant(square.row[n]);
    for (std::size_t j = 0; j < n; ++j) base.terms.push_back({copy.entry(block.variables[j]), square.row[j]});
    const Index entry = copy.builder().linear(std::move(base));
    form.terms.push_back({copy.builder().product(entry, entry), square.weight});
  }
  add_error(block, scales, ranges, copy, form);
  form.scale(sign);
  return form;
}

std::optional<AffineForm> as_sparse_squares(UncertainMatrix matrix, std::span<const Index> variables,
                                            std::span<const Interval> ranges, TapeCopy& copy) {
  const double sign = matrix.diagonal.front().lower > 0 ? 1 : -1;
  for (Interval& element : matrix.diagonal) element = sign > 0 ? element : -element;
  for (auto& element : matrix.elements) element.value = sign > 0 ? element.value : -element.value;
  const bool is_bounded = std::ranges::all_of(variables, [&](Index j) { return ranges[j].is_bounded(); });
  const auto squares = factor_into_squares(
      matrix, is_bounded ? 0 : kSparseShift,
      kMultiplicationsPerElement * static_cast<double>(variables.size() + matrix.elements.size()),
      copy.counter());
  if (!squares) return std::nullopt;
  AffineForm form;
  std::vector<double> scales;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    const SparseRow row = squares->bases[k];
    AffineForm base;
    for (std::size_t a = 0; a < row.size(); ++a)
      base.terms.push_back({copy.entry(variables[row.columns[a]]), row.values[a]});
    const Index entry = copy.builder().linear(std::move(base));
    form.terms.push_back({copy.builder().product(entry, entry), 1});
    scales.push_back(std::sqrt(matrix.diagonal[k].lower));
  }
  add_leftover(variables, squares->leftover, scales, ranges, copy, form);
  form.scale(sign);
  return form;
}

}  // namespace maingo::detail
