#include "nlp/kkt_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "interval/interval.hpp"

namespace maingo::detail {
namespace {

// A factorisation cannot be stopped, and 1.5e9 multiplications take about a second. Only a large program may
// take that long, since LPs serve a smaller one with such dense factors better.
constexpr Interval kMaxKktMultiplications{3e8, 1.5e9};
constexpr double kMultiplicationsPerKktRow = 1e4;

// About the root of the rounding unit, which balances the error of the regularisation against the growth of
// the elements that a small pivot causes.
constexpr double kRegularization = 1e-8;

// The search for the convexification is that of Waechter and Biegler (2006), section 3.1.
constexpr double kFirstConvexification = 1e-4;
constexpr double kMinConvexification = 1e-20;
constexpr double kMaxConvexification = 1e20;
constexpr double kFirstConvexificationRise = 100;
constexpr double kConvexificationRise = 8;
constexpr double kConvexificationDecline = 3;

// The refinement ends at this relative residual, or once a step leaves more than the share below of it.
constexpr double kRefinedResidual = 1e-9;
constexpr double kRefinementProgress = 0.9;
constexpr std::size_t kMaxRefinements = 10;

double inner(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

void add_multiple(double factor, std::span<const double> from, std::span<double> to) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

}  // namespace

bool KktSystem::attach(NonlinearProgram& nlp) {
  variables_ = nlp.lower().size();
  hessian_pattern_ = &nlp.hessian_pattern();
  const SparsityPattern& jacobian = nlp.jacobian_pattern();
  matrix_.reset(variables_ + nlp.constraint_lower().size());
  for (std::size_t k = 0; k < hessian_pattern_->rows.size(); ++k) {
    if (hessian_pattern_->rows[k] != hessian_pattern_->columns[k])
      matrix_.append(hessian_pattern_->rows[k], hessian_pattern_->columns[k], 0);
  }
  hessian_elements_ = matrix_.values.size();
  for (std::size_t k = 0; k < jacobian.rows.size(); ++k)
    matrix_.append(static_cast<std::int32_t>(variables_) + jacobian.rows[k], jacobian.columns[k], 0);
  scales_.resize(matrix_.order());
  regularization_.assign(variables_, kRegularization);
  regularization_.resize(matrix_.order(), -kRegularization);
  last_convexification_ = 0;
  const auto should_stop = [&] {
    return counter_.stops_after(15 * (matrix_.order() + matrix_.values.size()));
  };
  const double limit =
      kMaxKktMultiplications.clamp(kMultiplicationsPerKktRow * static_cast<double>(matrix_.order()));
  const bool is_sparse = !counter_.should_stop() && factors_.analyze(matrix_, limit, should_stop);
  counter_.add(2 * factors_.nonzeros());
  return is_sparse;
}

bool KktSystem::factor(const Blocks& blocks) {
  convexification_ = 0;
  if (has_right_inertia(blocks)) return true;
  const bool is_first = last_convexification_ == 0;
  convexification_ = is_first
                         ? kFirstConvexification
                         : std::max(kMinConvexification, last_convexification_ / kConvexificationDecline);
  while (convexification_ <= kMaxConvexification && !counter_.should_stop()) {
    if (has_right_inertia(blocks)) {
      last_convexification_ = convexification_;
      return true;
    }
    convexification_ *= is_first ? kFirstConvexificationRise : kConvexificationRise;
  }
  return false;
}

// By Sylvester's law the pivots have the signs of the eigenvalues.
bool KktSystem::has_right_inertia(const Blocks& blocks) {
  assemble(blocks);
  equilibrate(blocks.x);
  if (counter_.stops_after(10 * matrix_.order() + 3 * matrix_.values.size())) return false;
  const bool has_factors = factors_.factor(matrix_, regularization_);
  if (counter_.stops_after(3 * factors_.nonzeros() + factors_.multiplications() / 2) || !has_factors)
    return false;
  const auto pivots = factors_.pivots();
  return std::ranges::all_of(pivots, [](double pivot) { return std::isfinite(pivot); }) &&
         std::cmp_equal(std::ranges::count_if(pivots, [](double pivot) { return pivot > 0; }), variables_);
}

void KktSystem::assemble(const Blocks& blocks) {
  for (std::size_t j = 0; j < variables_; ++j) matrix_.diagonal[j] = blocks.primal[j] + convexification_;
  for (std::size_t i = 0; i < blocks.dual.size(); ++i) matrix_.diagonal[variables_ + i] = -blocks.dual[i];
  auto next = matrix_.values.begin();
  for (std::size_t k = 0; k < blocks.hessian.size(); ++k) {
    if (hessian_pattern_->rows[k] == hessian_pattern_->columns[k]) {
      matrix_.diagonal[hessian_pattern_->rows[k]] += blocks.hessian[k];
    } else {
      *next++ = blocks.hessian[k];
    }
  }
  if (blocks.hessian.empty()) next = std::fill_n(next, hessian_elements_, 0.0);
  std::ranges::copy(blocks.jacobian, next);
}

// Brings every element to at most 1, so that the regularisation is small against each row. That matters for a
// row whose variables all lie at their bounds.
void KktSystem::equilibrate(std::span<const double> x) {
  const auto widen = [&](std::int32_t i, double size) { scales_[i] = std::max(scales_[i], size); };
  for (std::size_t j = 0; j < variables_; ++j)
    scales_[j] = std::max(std::abs(matrix_.diagonal[j]), 1 / std::max(1.0, x[j] * x[j]));
  for (std::size_t k = 0; k < hessian_elements_; ++k) {
    widen(matrix_.rows[k], std::abs(matrix_.values[k]));
    widen(matrix_.columns[k], std::abs(matrix_.values[k]));
  }
  for (std::size_t j = 0; j < variables_; ++j) scales_[j] = 1 / std::sqrt(scales_[j]);
  for (std::size_t i = variables_; i < scales_.size(); ++i) scales_[i] = std::sqrt(-matrix_.diagonal[i]);
  for (std::size_t k = hessian_elements_; k < matrix_.values.size(); ++k)
    widen(matrix_.rows[k], std::abs(matrix_.values[k]) * scales_[matrix_.columns[k]]);
  constexpr double kEmptyRow = 1e-30;
  for (std::size_t i = variables_; i < scales_.size(); ++i)
    scales_[i] = scales_[i] > kEmptyRow ? 1 / scales_[i] : 1;

  for (std::size_t i = 0; i < scales_.size(); ++i) matrix_.diagonal[i] *= scales_[i] * scales_[i];
  for (std::size_t k = 0; k < matrix_.values.size(); ++k)
    matrix_.values[k] *= scales_[matrix_.rows[k]] * scales_[matrix_.columns[k]];
}

// The generalised conjugate residual method (Eisenstat, Elman and Schultz, 1983), with the factors as its
// preconditioner. Plain refinement would creep along the few directions in which a long chain of equalities
// is nearly singular.
void KktSystem::solve(std::span<double> b) {
  residual_.resize(b.size());
  for (std::size_t i = 0; i < b.size(); ++i) residual_[i] = scales_[i] * std::exchange(b[i], 0);
  double size = std::sqrt(inner(residual_, residual_));
  const double target = kRefinedResidual * size;
  for (std::size_t k = 0; k < kMaxRefinements && size > target && !counter_.should_stop(); ++k) {
    if (directions_.size() == k) {
      directions_.emplace_back();
      images_.emplace_back();
    }
    std::vector<double>& direction = directions_[k] = residual_;
    std::vector<double>& image = images_[k];
    image.resize(b.size());
    factors_.solve(direction);
    matrix_.multiply(direction, image);
    counter_.add((8 + k) * b.size() + matrix_.values.size() + 3 * factors_.nonzeros() / 2);
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      const double overlap = inner(image, images_[earlier]);
      add_multiple(-overlap, images_[earlier], image);
      add_multiple(-overlap, directions_[earlier], direction);
    }
    const double inverse_length = 1 / std::sqrt(inner(image, image));
    if (!std::isfinite(inverse_length) || inverse_length == 0) break;
    for (std::size_t i = 0; i < b.size(); ++i) {
      image[i] *= inverse_length;
      direction[i] *= inverse_length;
    }
    const double weight = inner(image, residual_);
    add_multiple(-weight, image, residual_);
    const double before = std::exchange(size, std::sqrt(inner(residual_, residual_)));
    // Where the rows are inconsistent, further steps would only inflate their multipliers.
    if (k > 0 && size > kRefinementProgress * before) break;
    add_multiple(weight, direction, b);
  }
  for (std::size_t i = 0; i < b.size(); ++i) b[i] *= scales_[i];
}

}  // namespace maingo::detail
