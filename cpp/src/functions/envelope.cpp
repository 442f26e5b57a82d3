// The slope may come from any guess or unfinished iteration. Only the intercept is rigorous: it bounds
// g(x) - slope * x from below on each piece, by the ends of a concave one and a tangent of a convex one.
#include "functions/envelope.hpp"

#include <utility>

#include "functions/planes.hpp"

namespace maingo::detail {
namespace {

// A relative loss of intercept that is not worth another evaluation.
constexpr double kNegligible = 1e-11;
// Below this relative width a difference quotient has fewer correct digits than the derivative.
constexpr double kNarrow = 1e-8;
// Fractions of the way to the middle by which a tangent leaves a point of infinite slope.
constexpr std::array kStepsFromEdge{1e-6, 1e-2, 1.0};
// The search for a bridge converges quadratically, so a step this small leaves about its square.
constexpr double kSettledSlope = 1e-4;
constexpr int kBridgeSteps = 12;

struct Contact {
  double x;
  Interval value;
  Interval slope;
};

struct Sample {
  double x;
  double value;
};

// Works on g = sign * curve.
class Envelope {
 public:
  Envelope(const Curve& curve, int sign, Interval x)
      : curve_(curve), sign_(sign), x_(x), pieces_(curve.pieces(2, x)) {}

  Line at(double point) const {
    if (pieces_.size() == 1 && is_convex(pieces_[0])) return tangent_line(finite_contact(point), x_);
    for (const Piece& piece : pieces_) {
      if (!is_convex(piece) && !piece.span().is_bounded()) return {};
    }
    if (pieces_.size() == 1 && pieces_[0].sign != 0) return secant();
    if (pieces_.size() == 2 && pieces_[0].sign * pieces_[1].sign < 0) {
      if (const Line line = across_inflection(point); line.is_finite()) return line;
    }
    return across_pieces(point);
  }

 private:
  bool is_convex(const Piece& piece) const { return piece.sign == sign_; }
  double lower_value(double x) const { return oriented(sign_, curve_.enclose(0, x)).lower; }
  double offset_at(double x, double slope) const { return offset_below(lower_value(x), slope, x); }
  Sample sample(double x) const { return {x, sign_ * curve_.derivative(0, x)}; }

  Contact contact(double x) const {
    const Tangent tangent = curve_.tangent(x);
    return {x, oriented(sign_, tangent.value), oriented(sign_, tangent.slope)};
  }

  Contact finite_contact(double point) const {
    Contact result = contact(point);
    for (const double step : kStepsFromEdge) {
      if (result.slope.is_bounded()) break;
      const double inside =
          x_.is_bounded() ? x_.midpoint() : x_.clamp(point == x_.upper ? point - 1 : point + 1);
      result = contact(x_.clamp(point + step * (inside - point)));
    }
    return result;
  }

  // How far a convex g may fall below the line through the contact, walking in `direction` up to `end`.
  double dip(const Contact& touch, double slope, int direction, double end) const {
    const double excess = direction * slope - oriented(direction, touch.slope).lower;
    double reach = direction * (end - touch.x);
    if (excess <= 0 || reach <= 0) return 0;
    const double scale = std::max(abs(touch.x), 1.0);
    if (excess * reach > kNegligible * (abs(touch.value.lower) + abs(slope) * scale)) {
      // On a long range, look for a point beyond which g climbs away from the line.
      constexpr double kRatio = 1024;
      for (const double step : {abs(touch.x) / kRatio, 1.0, scale * kRatio}) {
        const double probe = touch.x + direction * step;
        if (direction * probe >= direction * end) continue;
        if (oriented(direction, contact(probe).slope).lower < direction * slope) continue;
        reach = direction * (probe - touch.x);
        break;
      }
    }
    return excess * reach * (1 + 4 * kEpsilon) + kTiny;
  }

  double convex_offset(const Contact& touch, double slope, Interval span) const {
    const double loss = std::max(dip(touch, slope, -1, span.lower), dip(touch, slope, 1, span.upper));
    const double offset = offset_below(touch.value.lower, slope, touch.x);
    return loss == 0 ? offset : below(offset - loss, 2);
  }

  Line tangent_line(const Contact& touch, Interval span) const {
    if (!touch.slope.is_bounded()) return {};
    const double slope = touch.slope.midpoint();
    return {slope, convex_offset(touch, slope, span)};
  }

  double chord_slope(Sample left, Sample right) const {
    const double width = right.x - left.x;
    if (width > kNarrow * abs(left.x)) return (right.value - left.value) / width;
    return sign_ * curve_.derivative(1, left.x + width / 2);
  }

  Line secant() const {
    const Sample left{x_.lower, lower_value(x_.lower)};
    const Sample right{x_.upper, lower_value(x_.upper)};
    if (left.value >= kLargest / 2 || right.value >= kLargest / 2) return {};
    const double slope = chord_slope(left, right);
    return {slope,
            std::min(offset_below(left.value, slope, left.x), offset_below(right.value, slope, right.x))};
  }

  // The envelope follows the convex piece up to the point whose tangent meets the far end of the concave one.
  // The concave piece needs no check at the inflection, which the convex piece includes.
  Line across_inflection(double point) const {
    const bool convex_first = is_convex(pieces_[0]);
    const Interval span = pieces_[convex_first ? 0 : 1].span();
    const double end = convex_first ? x_.upper : x_.lower;
    const double touching = curve_.touching_point(end);
    if (std::isnan(touching)) return {};
    const Contact touch =
        contact(span.clamp(convex_first ? std::min(point, touching) : std::max(point, touching)));
    const double end_value = lower_value(end);
    double slope = touch.slope.midpoint();
    if (touch.x == (convex_first ? x_.lower : x_.upper)) {
      const double chord = (end_value - touch.value.lower) / (end - touch.x);
      slope = convex_first ? std::min(slope, chord) : std::max(slope, chord);
    }
    return {slope, std::min(convex_offset(touch, slope, span), offset_below(end_value, slope, end))};
  }

  double closest_point(const Piece& piece, double slope) const {
    return piece.span().clamp(curve_.point_of_slope(sign_ * slope, piece));
  }

  // Without a known curvature: the range, or the ends less the sag that the largest curvature allows.
  double unknown_offset(Interval span, double slope) const {
    const double by_range = (oriented(sign_, curve_.enclose(0, span)) - slope * span).lower;
    if (span.width() <= kNarrow * span.magnitude()) return by_range;
    const double curvature = std::max(oriented(sign_, curve_.derivative_range(2, span)).upper, 0.0);
    if (curvature == kInfinity) return by_range;
    const double sag = (0.125 * (curvature * square(Interval(span.upper) - span.lower))).upper;
    const double ends = std::min(offset_at(span.lower, slope), offset_at(span.upper, slope));
    return std::max(by_range, sub_down(ends, sag));
  }

  Line with_slope(double slope) const {
    if (!std::isfinite(slope)) return {};
    double intercept = kInfinity;
    for (const Piece& piece : pieces_) {
      if (is_convex(piece)) {
        const Contact touch = contact(closest_point(piece, slope));
        intercept = std::min(intercept, convex_offset(touch, slope, piece.span()));
      } else if (piece.sign == 0) {
        intercept = std::min(intercept, unknown_offset(piece.span(), slope));
      } else {
        intercept = std::min({intercept, offset_at(piece.from, slope), offset_at(piece.to, slope)});
      }
    }
    return {slope, intercept};
  }

  // The chord over the point that lies lowest: each step moves both its ends to where g is furthest below it
  // (Dinkelbach's method).
  double bridge_slope(double point) const {
    const double reach = std::max(abs(point), 1.0);
    Sample left = sample(std::isfinite(x_.lower) ? x_.lower : std::min(pieces_[0].to, point) - reach);
    Sample right = sample(
        std::isfinite(x_.upper) ? x_.upper : std::max(pieces_[pieces_.size() - 1].from, point) + reach);
    double slope = chord_slope(left, right);
    for (int i = 0; i < kBridgeSteps && std::isfinite(slope); ++i) {
      const auto consider = [&](double x) {
        const Sample next = sample(x);
        Sample& end = x < point || (x == point && point < x_.upper) ? left : right;
        if (next.value - end.value < slope * (next.x - end.x)) end = next;
      };
      for (const Piece& piece : pieces_) {
        if (is_convex(piece)) {
          consider(closest_point(piece, slope));
        } else {
          consider(piece.from);
          consider(piece.to);
        }
      }
      const double previous = std::exchange(slope, chord_slope(left, right));
      if (abs(slope - previous) <= kSettledSlope * abs(slope)) break;
    }
    return slope;
  }

  Line across_pieces(double point) const {
    const auto height = [&](const Line& line) {
      return line.is_finite() ? line.intercept + line.slope * point : -kInfinity;
    };
    Line tangent;
    for (const Piece& piece : pieces_) {
      if (!is_convex(piece) || !piece.span().contains(point)) continue;
      const Contact touch = finite_contact(point);
      tangent = with_slope(touch.slope.midpoint());
      const double scale = abs(touch.value.lower) + abs(tangent.slope * point);
      if (height(tangent) >= touch.value.lower - kNegligible * scale) return tangent;
    }
    const Line bridge = with_slope(bridge_slope(point));
    const Line best = height(bridge) >= height(tangent) ? bridge : tangent;
    return height(best) > oriented(sign_, curve_.range({&x_, 1})).lower - kNegligible * abs(height(best))
               ? best
               : Line{};
  }

  const Curve& curve_;
  int sign_;
  Interval x_;
  Pieces pieces_;
};

// Where sign * curve is least, and with it its envelope.
double lowest_point(const Curve& curve, int sign, const Pieces& trends) {
  if (trends.size() == 1 && trends[0].sign != 0)
    return trends[0].sign == sign ? trends[0].from : trends[0].to;
  Sample lowest{trends[0].from, kInfinity};
  const auto consider = [&](double x) {
    const double value = sign * curve.derivative(0, x);
    if (value < lowest.value) lowest = {x, value};
  };
  for (const Piece& piece : trends) {
    if (piece.sign != -sign) consider(piece.from);
    if (piece.sign != sign) consider(piece.to);
  }
  return lowest.x;
}

}  // namespace

Line envelope_tangent(const Curve& curve, int sign, Interval x, Interval focus) {
  double point = focus.lower;
  if (!focus.is_point()) {
    const double lowest = lowest_point(curve, sign, curve.pieces(1, x));
    if (focus.contains(lowest) && x.lower < lowest && lowest < x.upper) return {};
    point = focus.clamp(lowest);
  }
  return Envelope(curve, sign, x).at(point);
}

}  // namespace maingo::detail
