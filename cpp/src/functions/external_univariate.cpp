// The short form of an external function: envelopes from a value, a derivative and a curvature.
#include <utility>

#include "functions/external.hpp"
#include "interval/interval.hpp"
#include "maingo/errors.hpp"

namespace maingo {
namespace detail {
namespace {

// A bisection keeps to the safe side, so this sets only the tightness: a millionth of the range.
constexpr int kBisections = 20;

struct Linearisation {
  double value;
  double slope;
};

// The last point found to pass the test, on the way from `good` to `bad`.
template <class Test>
double bisect(double good, double bad, Test passes) {
  for (int i = 0; i < kBisections; ++i) {
    const double middle = good / 2 + bad / 2;
    (passes(middle) ? good : bad) = middle;
  }
  return good;
}

class Univariate final : public ExternalFunction {
 public:
  Univariate(std::string name, std::function<double(double)> value, std::function<double(double)> derivative,
             Curvature curvature, double inflection)
      : name_(std::move(name)),
        value_(std::move(value)),
        derivative_(std::move(derivative)),
        first_bend_(curvature == Curvature::convex || curvature == Curvature::convex_concave ? 1 : -1),
        inflection_(curvature == Curvature::convex || curvature == Curvature::concave ? kInfinity
                                                                                      : inflection) {}

  std::string name() const override { return name_; }
  double value(std::span<const double> x) const override { return value_(only(x)); }
  std::vector<double> gradient(std::span<const double> x) const override { return {derivative_(only(x))}; }

  ExternalRelaxation relax(std::span<const Range> box, std::span<const double> point) const override {
    const Interval x{box[0].lower, box[0].upper};
    const Linearisation under = envelope(1, x, only(point));
    const Linearisation over = envelope(-1, x, only(point));
    return {under.value, -over.value, {under.slope}, {-over.slope}};
  }

  Range range(std::span<const Range> box) const override {
    const Interval x{box[0].lower, box[0].upper};
    return x.is_bounded() ? Range{least(1, x), -least(-1, x)} : Range{};
  }

 private:
  double only(std::span<const double> x) const {
    if (x.size() != 1) throw ModelError(name_ + " takes one argument");
    return x[0];
  }

  // Where g = sign * f is convex.
  Interval convex_part(int sign, Interval x) const {
    return intersect(
        x, sign == first_bend_ ? Interval(-kInfinity, inflection_) : Interval(inflection_, kInfinity));
  }

  double least(int sign, Interval x) const {
    const double first = sign * value_(x.lower);
    const double last = sign * value_(x.upper);
    if (std::isnan(first) || std::isnan(last)) return -kInfinity;
    const Interval part = convex_part(sign, x);
    const auto falls = [&](double t) { return sign * derivative_(t) < 0; };
    if (part.is_empty() || !falls(part.lower) || falls(part.upper)) return std::min(first, last);
    const double t = bisect(part.lower, part.upper, falls);
    const double reach =
        std::min(std::ldexp(part.width(), 1 - kBisections) + kEpsilon * std::abs(t), part.width());
    return std::min({sign * (value_(t) + derivative_(t) * reach), first, last});
  }

  // The convex envelope of g on x, at the point.
  Linearisation envelope(int sign, Interval x, double point) const {
    const auto tangent = [&](double t, double at) {
      const double slope = sign * derivative_(t);
      return Linearisation{sign * value_(t) + (at == t ? 0 : slope * (at - t)), slope};
    };
    if (x.is_point()) return {sign * value_(point), 0};
    const Interval part = convex_part(sign, x);
    if (part == x) return tangent(point, point);
    if (part.lower < part.upper) {
      // A tangent of the convex part is valid if it passes below the far end.
      const double near = sign == first_bend_ ? x.lower : x.upper;
      const double far = sign == first_bend_ ? x.upper : x.lower;
      const double far_value = sign * value_(far);
      const auto is_valid = [&](double t) { return tangent(t, far).value <= far_value; };
      if (part.contains(point) && is_valid(point)) return tangent(point, point);
      if (is_valid(near)) return tangent(bisect(near, inflection_, is_valid), point);
    }
    const double first = sign * value_(x.lower);
    const double slope = (sign * value_(x.upper) - first) / x.width();
    return {first + slope * (point - x.lower), slope};
  }

  std::string name_;
  std::function<double(double)> value_;
  std::function<double(double)> derivative_;
  int first_bend_;
  double inflection_;
};

}  // namespace
}  // namespace detail

std::shared_ptr<const ExternalFunction> univariate_function(std::string name,
                                                            std::function<double(double)> value,
                                                            std::function<double(double)> derivative,
                                                            Curvature curvature, double inflection) {
  if (!value || !derivative) throw ModelError(name + " needs both a value and a derivative");
  if (!std::isfinite(inflection)) throw ModelError("the inflection of " + name + " must be a finite number");
  return std::make_shared<const detail::Univariate>(std::move(name), std::move(value), std::move(derivative),
                                                    curvature, inflection);
}

}  // namespace maingo
