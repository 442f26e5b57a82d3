#include "properties/power_sums.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace maingo::detail {
namespace {

// The degree of the Taylor polynomial behind a fit.
constexpr int kFitDegree = 6;
using Table = PowerSum::Table<kFitDegree + 2>;

// The limits on exponents and terms under which kSumRounding holds.
constexpr int kLeastExponent = -44;
constexpr int kLeastRootExponent = -12;
constexpr int kGreatestExponent = 60;
constexpr std::size_t kMaxPowerTerms = 96;
// The error of a coefficient, relative to the sum of the sizes of its terms. In half units of kEpsilon, a
// power errs by under 140, a weight by under 40, and the sums by under 110, which makes 470 at most.
constexpr double kSumRounding = 256 * kEpsilon;
// The same for the coefficients of orders beyond a fit's, whose powers err by under 370 and weights by
// under 80.
constexpr double kTailRounding = 2 * kSumRounding;
// Covers powers that underflow.
constexpr double kUnderflow = 1e-200;
// A fit widens a range to this radius, relatively, so that it can divide by the radius.
constexpr double kMinRadius = 1e-13;

// Entry [a][k] is the weight of the Chebyshev polynomial T_k in t^a.
constexpr Table kChebyshev{{{1},
                            {0, 1},
                            {1. / 2, 0, 1. / 2},
                            {0, 3. / 4, 0, 1. / 4},
                            {3. / 8, 0, 4. / 8, 0, 1. / 8},
                            {0, 10. / 16, 0, 5. / 16, 0, 1. / 16},
                            {10. / 32, 0, 15. / 32, 0, 6. / 32, 0, 1. / 32}}};

// Calls the action with the count of orders as a constant, which lets the compiler unroll its loops.
template <class Action>
auto with_orders(int order, const Action& action) {
  switch (order) {
    case 0: return action(std::integral_constant<int, 1>());
    case 1: return action(std::integral_constant<int, 2>());
    case 2: return action(std::integral_constant<int, 3>());
    case 3: return action(std::integral_constant<int, 4>());
    default: return action(std::integral_constant<int, 5>());
  }
}

// The chain rule, given the Taylor coefficients c(a, b) of the outer function.
template <class T, class Coefficient>
Series<T> composed(const Coefficient& c, const Series<T>& p, const Series<T>& w, int order) {
  typename Series<T>::Terms d{c(0, 0), 0, 0, 0};
  if (order < 1) return {d, order};
  const T c10 = c(1, 0);
  const T c01 = c(0, 1);
  d[1] = c10 * p[1] + c01 * w[1];
  if (order < 2) return {d, order};
  const T along_p = 2 * c(2, 0) * p[1] + c(1, 1) * w[1];
  const T along_w = 2 * c(0, 2) * w[1] + c(1, 1) * p[1];
  d[2] = c10 * p[2] + c01 * w[2] + along_p * p[1] + along_w * w[1];
  if (order < 3) return {d, order};
  d[3] = c10 * p[3] + c01 * w[3] + 3 * (along_p * p[2] + along_w * w[2]) +
         6 * ((c(3, 0) * p[1] + c(2, 1) * w[1]) * square(p[1]) +
              (c(1, 2) * p[1] + c(0, 3) * w[1]) * square(w[1]));
  return {d, order};
}

template <std::size_t Size = kFitDegree + 2>
std::array<double, Size> powers_of(double x) {
  std::array<double, Size> powers{1};
  for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = powers[k - 1] * x;
  return powers;
}

// Replaces the second variable v of a polynomial by -u / (1 + ratio u). Returns a bound on what is cut off.
double substitute_reciprocal(double ratio, Table& c) {
  Table result{};
  double error = 0;
  double whole = 1;  // the sum of the sizes of all coefficients of v^b
#pragma GCC unroll 8
  for (int b = 0; b <= kFitDegree; ++b) {
    double weight = b % 2 == 0 ? 1 : -1;
    double tail = whole;
#pragma GCC unroll 8
    for (int k = 0; b + k <= kFitDegree; ++k) {
      for (int a = 0; a + b <= kFitDegree; ++a) result[a][b + k] += weight * c[a][b];
      tail -= std::abs(weight);
      weight *= -ratio * ((b + k) / (k + 1.0));
    }
    for (int a = 0; a + b <= kFitDegree; ++a) error += std::abs(tail * c[a][b]);
    whole /= 1 - ratio;
  }
  c = result;
  return error;
}

Table in_chebyshev_basis(const Table& c) {
  Table half{};
  Table result{};
#pragma GCC unroll 8
  for (int a = 0; a <= kFitDegree; ++a) {
#pragma GCC unroll 8
    for (int b = 0; b <= kFitDegree; ++b) {
      for (int l = b % 2; l <= b; l += 2) half[a][l] += kChebyshev[b][l] * c[a][b];
    }
#pragma GCC unroll 8
    for (int k = a % 2; k <= a; k += 2) {
      for (int l = 0; l <= kFitDegree; ++l) result[k][l] += kChebyshev[a][k] * half[a][l];
    }
  }
  return result;
}

// Adds weight log(middle + radius t), whose Chebyshev series has the terms -2 (-z)^k T_k / k. Returns a bound
// on those beyond the second, and on rounding.
double add_logarithm(double weight, double middle, double radius, Table& series) {
  const double squared_mean = square(0.5 * (std::sqrt(middle - radius) + std::sqrt(middle + radius)));
  const double z = 0.5 * radius / squared_mean;
  const double level = std::log(squared_mean);
  series[0][0] += weight * level;
  series[1][0] += weight * 2 * z;
  series[2][0] -= weight * z * z;
  const double tail = 2 * (-std::log1p(-z) - z - 0.5 * z * z);
  return std::abs(weight) * (tail + kSumRounding * (std::abs(level) + middle / (middle - radius)));
}

}  // namespace

// The powers of a base's root. Those with negative exponents come from a second base, and are 0 where only
// zero weights meet them.
class PowerSum::Powers {
 public:
  Powers(const Exponents& exponents, int orders, double rising, double falling) {
    double* one = values_.data() + kZero;
    const int lowest = exponents.least - (orders - 1) * exponents.root;
    const auto root = [&](double x) { return exponents.root == 1 ? x : std::sqrt(std::sqrt(x)); };
    one[0] = 1;
    one[1] = root(rising);
    for (int k = 2; k <= exponents.greatest; ++k) one[k] = one[k / 2] * one[k - k / 2];
    one[-1] = exponents.needs_positive_base() ? 1 / root(falling) : 0;
    for (int k = 2; k <= -lowest; ++k) one[-k] = one[-(k / 2)] * one[k / 2 - k];
  }

  double operator[](int exponent) const { return values_[kZero + exponent]; }

 private:
  static constexpr int kZero = std::max(kMaxOrders - kLeastExponent, 4 * kMaxOrders - kLeastRootExponent);
  std::array<double, kZero + kGreatestExponent + 1> values_;  // NOLINT: only what is read gets filled
};

PowerSum::PowerSum(std::vector<PowerTerm> terms, PowerBase x, PowerBase y)
    : terms_(std::move(terms)), bases_{x, y} {
  if (std::ranges::any_of(terms_, [](const PowerTerm& term) { return term.i != std::floor(term.i); }))
    exponents_[0].root = 4;
  const auto power = [&](std::size_t axis, double exponent, double factor) {
    Exponents& all = exponents_[axis];
    Power result{static_cast<int>(exponent * all.root), {factor}};
    for (int k = 1; k < kMaxOrders; ++k)
      result.weights[k] = result.weights[k - 1] * bases_[axis].scale * (exponent - (k - 1)) / k;
    all.least = std::min(all.least, result.exponent);
    all.greatest = std::max(all.greatest, result.exponent);
    if (all.least < (all.root == 1 ? kLeastExponent : kLeastRootExponent) ||
        all.greatest > kGreatestExponent || terms_.size() > kMaxPowerTerms)
      throw std::logic_error("a power sum is beyond the limits of its rounding bound");
    return result;
  };
  columns_.reserve(terms_.size());
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    columns_.push_back(power(1, terms_[k].j, terms_[k].n));
    if (k + 1 == terms_.size() || terms_[k + 1].i != terms_[k].i)
      rows_.push_back({power(0, terms_[k].i, 1), k + 1});
  }
}

template <int N, bool kSizes, std::size_t Size>
void PowerSum::add(const Powers& x, const Powers& y, Table<Size>& table) const {
  const auto weight = [](const Power& power, int k) {
    return kSizes ? std::abs(power.weights[k]) : power.weights[k];
  };
  std::size_t term = 0;
  for (const Row& row : rows_) {
    std::array<double, N> sums{};
    for (; term < row.end; ++term) {
      const Power& column = columns_[term];
      for (int b = 0; b < N; ++b) sums[b] += weight(column, b) * y[column.exponent - b];
    }
    for (int a = 0; a < N; ++a) {
      const double factor = weight(row.x, a) * x[row.x.exponent - a * exponents_[0].root];
      for (int b = 0; a + b < N; ++b) table[a][b] += factor * sums[b];
    }
  }
}

template <int N, std::size_t Size>
void PowerSum::add_coefficients(double p, double w, Table<Size>& table) const {
  const double x = bases_[0].scale * p + bases_[0].shift;
  const double y = bases_[1].scale * w + bases_[1].shift;
  add<N, false>(Powers(exponents_[0], N, x, x), Powers(exponents_[1], N, y, y), table);
}

template <int N, std::size_t Size>
bool PowerSum::add_sizes(Interval p, Interval w, Table<Size>& table) const {
  const auto base = [&](std::size_t axis, Interval argument) {
    const double margin = 4 * blur(axis, argument.magnitude());
    const double from = bases_[axis].scale * (argument.lower - margin) + bases_[axis].shift;
    const double to = bases_[axis].scale * (argument.upper + margin) + bases_[axis].shift;
    return Interval(std::min(from, to), std::max(from, to));
  };
  const Interval x = base(0, p);
  const Interval y = base(1, w);
  if ((exponents_[0].needs_positive_base() && !(x.lower > 0)) ||
      (exponents_[1].needs_positive_base() && !(y.lower > 0)))
    return false;
  add<N, true>(Powers(exponents_[0], N, x.magnitude(), x.lower),
               Powers(exponents_[1], N, y.magnitude(), y.lower), table);
  return true;
}

double PowerSum::blur(std::size_t axis, double argument) const {
  return 4 * kEpsilon * (std::abs(argument) + std::abs(bases_[axis].shift / bases_[axis].scale));
}

namespace {

// Bounds all Taylor terms beyond a fit's degree. They cancel as the first ones do, so on a wide box it pays
// to work them out up to a high order.
//
// With whole exponents, the sizes of all Taylor terms of a power add up to its greatest size within the
// reach, which leaves exactly the sizes of the rest. Otherwise the rest is bounded as by Lagrange.
double expanded_tail(const PowerSum& sum, std::array<double, 2> middle, std::array<double, 2> reach) {
  constexpr int kLast = PowerSum::kMaxOrders - 1;
  const std::array box{Interval::around(middle[0], reach[0]), Interval::around(middle[1], reach[1])};
  const bool is_whole = sum.has_whole_exponents();
  PowerSum::Table<kLast + 1> c{};
  PowerSum::Table<kLast + 1> sizes{};
  Table greatest{};
  if (!sum.add_sizes<1>(box[0], box[1], greatest) ||
      !sum.add_sizes<kLast + 1>(is_whole ? middle[0] : box[0], is_whole ? middle[1] : box[1], sizes))
    return kInfinity;
  sum.add_coefficients<kLast>(middle[0], middle[1], c);
  const auto p_reaches = powers_of<kLast + 1>(reach[0]);
  const auto w_reaches = powers_of<kLast + 1>(reach[1]);
  double expanded = 0;
  double size = 0;
  double next = 0;
  for (int a = 0; a <= kLast; ++a) {
    for (int b = 0; a + b < kLast; ++b) {
      const double unit = p_reaches[a] * w_reaches[b];
      expanded += a + b > kFitDegree ? std::abs(c[a][b]) * unit : 0;
      size += sizes[a][b] * unit;
    }
    next += sizes[a][kLast - a] * p_reaches[a] * w_reaches[kLast - a];
  }
  return expanded + 4 * kTailRounding * (size + greatest[0][0]) + (is_whole ? greatest[0][0] - size : next);
}

}  // namespace

Series<double> StateEquation::along(const Series<double>& p, const Series<double>& y) const {
  const int order = std::max(p.order(), y.order());
  const Series<double> w = is_reciprocal ? y.inverse() : y;
  Table c{};
  with_orders(order, [&](auto orders) {
    for (const PowerSum& sum : sums) sum.add_coefficients<orders()>(p[0], w[0], c);
  });
  const Series<double> result = composed([&](int a, int b) { return c[a][b]; }, p, w, order);
  return log_weight == 0 ? result : result + log_weight * p.log();
}

// Each coefficient is enclosed by the mean value theorem. For ranges that are wider than rounding makes them,
// the slopes in that are enclosed in the same way, since their terms cancel.
Series<Interval> StateEquation::along(const Series<Interval>& p, const Series<Interval>& y) const {
  const int order = std::max(p.order(), y.order());
  const Series<Interval> w = is_reciprocal ? y.inverse() : y;
  const bool is_wide = !p[0].is_point() || !y[0].is_point();
  const std::array middle{p[0].midpoint(), w[0].midpoint()};
  std::array<double, 2> blur{};
  Table c{};
  Table sizes{};
  bool is_valid = true;
  with_orders(is_wide ? order + 1 : order, [&](auto orders) {
    for (const PowerSum& sum : sums) {
      sum.add_coefficients<orders()>(middle[0], middle[1], c);
      is_valid = sum.add_sizes<orders() + 1>(p[0], w[0], sizes) && is_valid;
      for (std::size_t k = 0; k < 2; ++k) blur[k] = std::max(blur[k], sum.blur(k, middle[k]));
    }
  });
  const std::array reach{p[0].radius_from(middle[0]) + blur[0], w[0].radius_from(middle[1]) + blur[1]};
  const auto radius_of = [&](int a, int b, const auto& size_of) {
    const double change = (a + 1) * reach[0] * size_of(a + 1, b) + (b + 1) * reach[1] * size_of(a, b + 1);
    return change + kSumRounding * (change + sizes[a][b]) + kUnderflow;
  };
  const auto by_terms = [&](int a, int b) { return sizes[a][b]; };
  const auto by_mean_value = [&](int a, int b) { return std::abs(c[a][b]) + radius_of(a, b, by_terms); };
  const auto enclosed = [&](int a, int b) {
    const double radius = is_wide ? radius_of(a, b, by_mean_value) : radius_of(a, b, by_terms);
    return is_valid && radius < kLargest ? Interval::around(c[a][b], radius) : Interval::entire();
  };
  const Series<Interval> result = composed(enclosed, p, w, order);
  return log_weight == 0 ? result : result + Series<Interval>({rounded<Interval>(log_weight)}, 0) * p.log();
}

// The box is scaled to t, u in [-1, 1]. The Taylor polynomial in those is written as a Chebyshev series,
// whose terms beyond the second degree go into the error.
std::optional<QuadraticFit> StateEquation::fit(Interval p, Interval y) const {
  const std::array middle{p.midpoint(), y.midpoint()};
  const std::array radius{std::max(p.radius_from(middle[0]), kMinRadius * middle[0]),
                          std::max(y.radius_from(middle[1]), kMinRadius * (1 + std::abs(middle[1])))};
  const Interval all_p = Interval::around(middle[0], radius[0]);
  const Interval all_y = Interval::around(middle[1], radius[1]);
  if (!(all_p.lower > 0) || (is_reciprocal && !(radius[1] < 0.75 * middle[1]))) return std::nullopt;

  // 1 / y moves by `unit` times -u / (1 + ratio u).
  const double ratio = is_reciprocal ? radius[1] / middle[1] : 0;
  const double w = is_reciprocal ? 1 / middle[1] : middle[1];
  const double unit = is_reciprocal ? ratio * w : radius[1];
  const Interval all_w = is_reciprocal ? reciprocal(all_y) : all_y;
  Table c{};
  Table sizes{};
  std::array<double, 2> blur{};
  for (const PowerSum& sum : sums) {
    if (!sum.add_sizes<kFitDegree + 2>(all_p, all_w, sizes)) return std::nullopt;
    sum.add_coefficients<kFitDegree + 1>(middle[0], w, c);
    blur = {std::max(blur[0], sum.blur(0, all_p.upper)),
            std::max(blur[1], sum.blur(1, std::abs(w) + 4 * unit))};
  }
  double error = blur[0] * sizes[1][0] + blur[1] * sizes[0][1];
  double size = 0;
  double tail = 0;
  const auto p_units = powers_of(radius[0]);
  const auto w_units = powers_of(unit);
  const auto w_reaches = powers_of(unit / (1 - ratio));
#pragma GCC unroll 8
  for (int a = 0; a <= kFitDegree + 1; ++a) {
#pragma GCC unroll 8
    for (int b = 0; a + b <= kFitDegree; ++b) {
      c[a][b] *= p_units[a] * w_units[b];
      size += sizes[a][b] * p_units[a] * w_reaches[b];
    }
    tail += sizes[a][kFitDegree + 1 - a] * p_units[a] * w_reaches[kFitDegree + 1 - a];
  }
  if (is_reciprocal) error += substitute_reciprocal(ratio, c);
  Table series = in_chebyshev_basis(c);
  if (log_weight != 0) error += add_logarithm(log_weight, middle[0], radius[0], series);
  for (int k = 0; k <= kFitDegree; ++k) {
    for (int l = std::max(3 - k, 0); l <= kFitDegree; ++l) error += std::abs(series[k][l]);
  }
  if (tail > error + 16 * kTailRounding * size) {
    double expanded = 0;
    for (const PowerSum& sum : sums)
      expanded += expanded_tail(sum, {middle[0], w}, {radius[0], w_reaches[1]});
    tail = std::min(tail, expanded);
  }
  error += tail + 2 * kSumRounding * (size + error + tail) + kUnderflow;
  if (!(error < 1 / kUnderflow)) return std::nullopt;
  return QuadraticFit{.center = middle,
                      .level = series[0][0] - series[2][0] - series[0][2],
                      .slopes = {series[1][0] / radius[0], series[0][1] / radius[1]},
                      .bends = {2 * series[2][0] / square(radius[0]), 2 * series[0][2] / square(radius[1])},
                      .twist = series[1][1] / (radius[0] * radius[1]),
                      .error = error};
}

Interval range_of(const QuadraticFit& fit, std::span<const Interval> box) {
  const std::array reach{box[0].radius_from(fit.center[0]), box[1].radius_from(fit.center[1])};
  const double error =
      fit.error + std::abs(fit.twist) * reach[0] * reach[1] + 16 * kEpsilon * fit.size(reach);
  Interval range(fit.level - error, fit.level + error);
  for (std::size_t k = 0; k < 2; ++k) {
    const Interval d = box[k] - fit.center[k];
    const auto at = [&](double x) { return Interval((fit.slopes[k] + fit.bends[k] * x) * x); };
    const double vertex = fit.bends[k] == 0 ? d.lower : d.clamp(-0.5 * fit.slopes[k] / fit.bends[k]);
    range += hull(hull(at(d.lower), at(d.upper)), at(vertex));
  }
  return range;
}

}  // namespace maingo::detail
