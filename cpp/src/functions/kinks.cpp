// The piecewise linear functions: absolute value, maximum and minimum.
#include "functions/activations.hpp"
#include "functions/build.hpp"
#include "functions/elementary.hpp"
#include "functions/expansion.hpp"
#include "functions/logic.hpp"
#include "functions/operators.hpp"
#include "functions/planes.hpp"
#include "maingo/functions.hpp"

namespace maingo {
namespace detail {
namespace {

// Two lines that meet at (knot, knot), with slopes of -1, 0 or 1, so that every value is exact.
class Hinge final : public Function {
 public:
  Hinge(std::string name, std::vector<double> parameters, double knot, int left, int right)
      : Function(std::move(name), std::move(parameters)), knot_(knot), left_(left), right_(right) {}

  std::optional<HingeLines> hinge() const override { return HingeLines{knot_, left_, right_}; }

  double value(std::span<const double> x) const override { return std::isnan(x[0]) ? kNaN : at(x[0]); }
  void gradient(std::span<const double> x, double /*value*/, std::span<double> result) const override {
    result[0] = x[0] == knot_ ? 0 : slope_at(x[0]);
  }
  void hessian(std::span<const double> /*x*/, double /*value*/, std::span<double> result) const override {
    result[0] = 0;
  }
  bool is_defined_on(std::span<const Interval> /*box*/) const override { return true; }

  Expansion expand(std::span<const Expansion> x) const override {
    const Interval span = x[0].range();
    const Expansion knot(x[0].tail(), knot_);
    if (span.lower >= knot_ || span.upper <= knot_)
      return knot + (span.lower >= knot_ ? right_ : left_) * (x[0] - knot);
    return knot_ == 0 ? expand_homogeneous(*this, 1, x) : knot + Interval(-1, 1) * (x[0] - knot);
  }

  Interval range(std::span<const Interval> box) const override {
    const auto [lower, upper] = std::minmax({at(box[0].lower), at(box[0].upper), at(box[0].clamp(knot_))});
    return {lower, upper};
  }

  bool contract(Interval result, std::span<Interval> box) const override {
    const auto part = [&](Interval half, int slope) {
      if (slope == 0) return result.contains(knot_) ? intersect(half, box[0]) : Interval::empty();
      return intersect(intersect(half, box[0]), oriented(slope, result));
    };
    box[0] = hull(part({-kInfinity, knot_}, left_), part({knot_, kInfinity}, right_));
    return !box[0].is_empty();
  }

  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const override {
    const Interval x = box[0];
    const int sign = sign_of(side);
    const bool has_kink = x.lower < knot_ && knot_ < x.upper;
    if (!has_kink || sign * (right_ - left_) > 0) {
      const int slope =
          !has_kink ? slopes_on(x).first : (focus[0].contains(knot_) ? 0 : slope_at(focus[0].lower));
      slopes[0] = slope;
      return slope == 0 ? knot_ : 0;
    }
    if (x == Interval::entire()) return constant_plane(side, range(box), slopes);
    const double first = sign * at(x.lower);
    const double last = sign * at(x.upper);
    if (!x.is_bounded()) {
      const bool from_lower = x.lower > -kInfinity;
      slopes[0] = from_lower ? right_ : left_;
      return sign * offset_below(from_lower ? first : last, sign * slopes[0], from_lower ? x.lower : x.upper);
    }
    const double slope = (last / 2 - first / 2) / std::max(x.upper / 2 - x.lower / 2, kTiny);
    slopes[0] = sign * slope;
    return sign * std::min(offset_below(first, slope, x.lower), offset_below(last, slope, x.upper));
  }

  Shape shape(std::span<const Interval> box, std::size_t /*argument*/) const override {
    const auto [first, last] = slopes_on(box[0]);
    return {std::min(first, last) >= 0, std::max(first, last) <= 0, first <= last, first >= last};
  }

  Interval derivative_range(int order, Interval x) const override {
    const auto [first, last] = slopes_on(x);
    if (first != last) return Interval::entire();
    return order == 1 ? first : 0;
  }

 private:
  int slope_at(double x) const { return x < knot_ ? left_ : right_; }
  std::pair<int, int> slopes_on(Interval x) const {
    return {slope_at(x.lower), x.upper <= knot_ ? slope_at(x.lower) : right_};
  }
  double at(double x) const { return slope_at(x) == 0 ? knot_ : slope_at(x) * x; }

  double knot_;
  int left_;
  int right_;
};

// The maximum for direction 1, and the minimum, -max(-x, -y), for direction -1.
template <int Direction>
struct Extremum : Function {
  explicit Extremum(std::string name = Direction > 0 ? "maximum" : "minimum") : Function(std::move(name)) {}

  Primitive primitive() const override { return Direction > 0 ? Primitive::maximum : Primitive::minimum; }

  static Interval turned(Interval x) { return oriented(Direction, x); }

  Expansion expand(std::span<const Expansion> x) const override {
    const Interval lead = turned((x[0] - x[1]).range());
    return lead.lower >= 0 ? x[0] : lead.upper <= 0 ? x[1] : expand_homogeneous(*this, 1, x);
  }

  double value(std::span<const double> x) const override {
    if (std::isnan(x[0]) || std::isnan(x[1])) return kNaN;
    return Direction > 0 ? std::max(x[0], x[1]) : std::min(x[0], x[1]);
  }
  void gradient(std::span<const double> x, double value, std::span<double> result) const override {
    result[0] = x[0] == value ? 1 : 0;
    result[1] = 1 - result[0];
  }
  void hessian(std::span<const double> /*x*/, double /*value*/, std::span<double> result) const override {
    std::fill_n(result.begin(), 4, 0.0);
  }
  bool is_defined_on(std::span<const Interval> /*box*/) const override { return true; }

  Interval range(std::span<const Interval> box) const override {
    const Interval x = turned(box[0]);
    const Interval y = turned(box[1]);
    return turned({std::max(x.lower, y.lower), std::max(x.upper, y.upper)});
  }

  bool contract(Interval result, std::span<Interval> box) const override {
    const Interval z = turned(result);
    const Interval x = turned(box[0]);
    const Interval y = turned(box[1]);
    const auto narrowed = [&](Interval own, Interval other) {
      return turned(intersect(own, {other.upper < z.lower ? z.lower : -kInfinity, z.upper}));
    };
    box[0] = narrowed(x, y);
    box[1] = narrowed(y, x);
    return !box[0].is_empty() && !box[1].is_empty();
  }

  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const override {
    const Interval x = turned(box[0]);
    const Interval y = turned(box[1]);
    const bool is_decided = x.lower >= y.upper || y.lower >= x.upper;
    if (is_decided || sign_of(side) == Direction) {
      const bool first = is_decided ? x.lower >= y.upper : turned(focus[0]).lower >= turned(focus[1]).lower;
      slopes[0] = first ? 1 : 0;
      slopes[1] = 1 - slopes[0];
      return 0;
    }
    // A plane below -max(x, y); on an unbounded box, from max(x, y) = x + y - min(x, y).
    Plane plane{{-1, -1}, std::min(x.lower, y.lower)};
    if (x.is_bounded() && y.is_bounded()) {
      plane =
          corner_plane(x, y, {-std::max(x.lower, y.lower), -x.upper, -y.upper, -std::max(x.upper, y.upper)},
                       {turned(focus[0]).upper, turned(focus[1]).upper});
    }
    return plane.is_finite() ? Direction * plane.write(-1, slopes) : constant_plane(side, range(box), slopes);
  }

  Shape shape(std::span<const Interval> box, std::size_t argument) const override {
    const Interval own = turned(box[argument]);
    const Interval other = turned(box[1 - argument]);
    const bool is_idle = own.upper <= other.lower;
    const bool is_linear = is_idle || own.lower >= other.upper;
    return {true, is_idle, is_linear || Direction > 0, is_linear || Direction < 0};
  }
};

struct Complementary final : Extremum<-1> {
  Complementary() : Extremum("complementary") {}
  Primitive primitive() const override { return Primitive::complementary; }
};

struct Semicontinuous final : Extremum<-1> {
  Semicontinuous() : Extremum("semicontinuous") {}
  Primitive primitive() const override { return Primitive::semicontinuous; }
};

FunctionPtr at_least(double limit) {
  if (limit != 0) return std::make_shared<const Hinge>("at_least", std::vector{limit}, limit, 0, 1);
  static const FunctionPtr relu = std::make_shared<const Hinge>("relu", std::vector<double>{}, 0, 0, 1);
  return relu;
}

FunctionPtr at_most(double limit) {
  return std::make_shared<const Hinge>("at_most", std::vector{limit}, limit, 1, 0);
}

// Against a number it is a function of one argument, which is cheaper.
template <int Direction>
Expr extremum(const Expr& x, const Expr& y) {
  if (x.is_number() == y.is_number()) return call_of<Extremum<Direction>>(x, y);
  const double limit = (x.is_number() ? x : y).number();
  const Expr& other = x.is_number() ? y : x;
  if (limit == -Direction * kInfinity) return other;
  if (!std::isfinite(limit)) return call_of<Extremum<Direction>>(x, y);  // which names the fault
  return call_with(Direction > 0 ? at_least(limit) : at_most(limit), other);
}

}  // namespace

FunctionPtr complementary_function() { return instance<Complementary>(); }
FunctionPtr semicontinuous_function() { return instance<Semicontinuous>(); }

FunctionPtr relu_function() { return at_least(0); }

FunctionPtr abs_function() {
  static const FunctionPtr function = std::make_shared<const Hinge>("abs", std::vector<double>{}, 0, -1, 1);
  return function;
}

}  // namespace detail

Expr abs(const Expr& x) { return detail::call_with(detail::abs_function(), x); }
Expr maximum(const Expr& x, const Expr& y) { return detail::extremum<1>(x, y); }
Expr minimum(const Expr& x, const Expr& y) { return detail::extremum<-1>(x, y); }
Expr relu(const Expr& x) { return maximum(x, 0); }

}  // namespace maingo
