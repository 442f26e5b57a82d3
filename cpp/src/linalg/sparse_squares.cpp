#include "linalg/sparse_squares.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/sparse_ldl.hpp"

namespace maingo::detail {
namespace {

// A factorisation cannot be stopped, and this many multiplications take a few tenths of a second.
constexpr double kMaxProofMultiplications = 5e8;

// Rounding swamps a smaller share of the diagonal.
constexpr double kSmallestProvenShare = 1e-13;
constexpr double kProvenShareDecline = 1e-3;

// Takes terms e x_i x_j onto the diagonal, by 2 |e x_i x_j| <= |e| (x_i^2 s_i / s_j + x_j^2 s_j / s_i).
class Leftover {
 public:
  Leftover(std::vector<Interval> diagonal, std::vector<double> scales)
      : diagonal_(std::move(diagonal)), scales_(std::move(scales)) {}

  void add(std::int32_t i, std::int32_t j, Interval element) {
    if (i == j) {
      diagonal_[i] += element;
      return;
    }
    diagonal_[i] += Interval::around(0, mul_up(element.magnitude(), ratio(i, j)));
    diagonal_[j] += Interval::around(0, mul_up(element.magnitude(), ratio(j, i)));
  }

  std::vector<Interval> take() { return std::move(diagonal_); }

 private:
  double ratio(std::int32_t i, std::int32_t j) const { return tight_quotient(scales_[i], scales_[j]).upper; }

  std::vector<Interval> diagonal_;
  std::vector<double> scales_;
};

// Row k is column k of L D^1/2, with its elements in the order of the elimination.
SparseRows bases_of(const SparseLdl& factors) {
  SparseRows bases;
  const auto order = factors.elimination_order();
  for (std::size_t step = 0; step < order.size(); ++step) {
    const double root = std::sqrt(factors.pivots()[step]);
    const SparseRow below = factors.column(step);
    bases.append(order[step], root);
    for (std::size_t k = 0; k < below.size(); ++k)
      bases.append(order[below.columns[k]], root * below.values[k]);
    bases.end_row();
  }
  return bases;
}

// Encloses the matrix less the products of the bases, one row at a time. It assumes nothing about the bases.
std::vector<Interval> leftover_of(const UncertainMatrix& matrix, const SparseRows& bases,
                                  WorkCounter& counter) {
  const std::size_t order = matrix.diagonal.size();
  std::vector<double> scales(order);
  std::ranges::transform(matrix.diagonal, scales.begin(), [](Interval d) { return std::sqrt(d.upper); });
  Leftover leftover(std::vector<Interval>(order), std::move(scales));
  SparseRows users;
  users.assign_transpose(bases, order);
  std::vector<double> sums(order);
  std::vector<double> sizes(order);  // of the terms of each sum, and never zero once it has one
  std::vector<std::int32_t> touched;
  auto element = matrix.elements.begin();
  for (std::int32_t i = 0; i < std::ssize(sums); ++i) {
    const SparseRow uses = users[i];
    for (std::size_t u = 0; u < uses.size(); ++u) {
      const SparseRow base = bases[uses.columns[u]];
      counter.spend(WorkCounter::kTermWork + 3 * base.size());
      for (std::size_t k = 0; k < base.size(); ++k) {
        const std::int32_t j = base.columns[k];
        if (j > i) continue;
        if (sizes[j] == 0) touched.push_back(j);
        const double term = uses.values[u] * base.values[k];
        sums[j] += term;
        sizes[j] += std::abs(term) + kTiny;
      }
    }
    // A sum of n products errs by less than (n + 2) kEpsilon times their computed sizes, which cover
    // underflow.
    const double rounding = static_cast<double>(uses.size() + 2) * kEpsilon;
    const auto take_sum = [&](std::int32_t j) {
      return Interval::around(std::exchange(sums[j], 0), mul_up(rounding, std::exchange(sizes[j], 0)));
    };
    leftover.add(i, i, matrix.diagonal[i] - take_sum(i));
    for (; element != matrix.elements.end() && element->row == i; ++element)
      leftover.add(i, element->column, element->value - take_sum(element->column));
    for (const std::int32_t j : touched) leftover.add(i, j, -take_sum(j));
    touched.clear();
  }
  return leftover.take();
}

std::optional<std::vector<double>> lower_ends_if_nonnegative(std::span<const Interval> leftover) {
  if (!std::ranges::all_of(leftover, [](Interval e) { return e.lower >= 0 && e.is_bounded(); }))
    return std::nullopt;
  std::vector<double> ends(leftover.size());
  std::ranges::transform(leftover, ends.begin(), &Interval::lower);
  return ends;
}

std::optional<std::vector<double>> curvatures_by_dominance(const UncertainMatrix& matrix) {
  Leftover leftover(matrix.diagonal, std::vector<double>(matrix.diagonal.size(), 1));
  for (const auto& [row, column, value] : matrix.elements) leftover.add(row, column, value);
  return lower_ends_if_nonnegative(leftover.take());
}

}  // namespace

void UncertainMatrix::add(std::int32_t i, std::int32_t j, Interval value) {
  if (i == j) {
    diagonal[i] += value;
  } else {
    elements.push_back({std::max(i, j), std::min(i, j), value});
  }
}

void UncertainMatrix::merge() {
  const auto place = [](const Element& element) { return std::pair(element.row, element.column); };
  if (!std::ranges::is_sorted(elements, {}, place)) std::ranges::stable_sort(elements, {}, place);
  std::size_t kept = 0;
  for (const Element& element : elements) {
    if (kept > 0 && place(elements[kept - 1]) == place(element)) {
      elements[kept - 1].value += element.value;
    } else {
      elements[kept++] = element;
    }
  }
  elements.resize(kept);
}

SymmetricMatrix UncertainMatrix::midpoint() const {
  SymmetricMatrix middle;
  for (const Interval element : diagonal) middle.diagonal.push_back(element.midpoint());
  for (const auto& [row, column, value] : elements) middle.append(row, column, value.midpoint());
  return middle;
}

std::optional<SparseSquares> factor_into_squares(const UncertainMatrix& matrix, double shift,
                                                 double max_multiplications, WorkCounter& counter) {
  const auto is_positive = [](double x) { return x > 0 && x < kInfinity; };
  if (!std::ranges::all_of(matrix.diagonal, [&](Interval d) { return d.lower > 0 && d.is_bounded(); }) ||
      !std::ranges::all_of(matrix.elements, [](const auto& element) { return element.value.is_bounded(); }))
    return std::nullopt;
  const SymmetricMatrix middle = matrix.midpoint();
  std::vector<double> shifts(middle.order());
  std::ranges::transform(middle.diagonal, shifts.begin(), [&](double d) { return -shift * d; });
  SparseLdl factors;
  counter.spend(WorkCounter::kEntryWork * (middle.order() + middle.values.size()));
  if (!factors.analyze(middle, max_multiplications)) return std::nullopt;
  counter.spend(factors.multiplications());
  if (!factors.factor(middle, shifts) || !std::ranges::all_of(factors.pivots(), is_positive))
    return std::nullopt;
  SparseSquares squares{bases_of(factors), {}};
  if (!std::ranges::all_of(squares.bases.values,
                           [](double x) { return std::abs(x) < std::sqrt(kLargest) / 1e6; }))
    return std::nullopt;
  squares.leftover = leftover_of(matrix, squares.bases, counter);
  return squares;
}

std::optional<std::vector<double>> prove_curvatures(const UncertainMatrix& matrix, double wanted,
                                                    WorkCounter& counter) {
  counter.spend(WorkCounter::kEntryWork * (matrix.diagonal.size() + matrix.elements.size()));
  auto dominant = curvatures_by_dominance(matrix);
  const auto is_enough = [&](double curvature, Interval element) {
    return curvature >= wanted * element.upper;
  };
  if (dominant && std::ranges::equal(*dominant, matrix.diagonal, is_enough)) return dominant;
  for (int tries = 0; wanted * std::pow(kProvenShareDecline, tries) >= kSmallestProvenShare; ++tries) {
    const auto squares = factor_into_squares(matrix, wanted * std::pow(kProvenShareDecline, tries),
                                             kMaxProofMultiplications, counter);
    if (auto curvatures = squares ? lower_ends_if_nonnegative(squares->leftover) : std::nullopt)
      return curvatures;
  }
  return dominant;
}

}  // namespace maingo::detail
