#include "relax/taylor/convex_objective.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

constexpr int kMaxCurveSteps = 30;

// Newton's steps converge quadratically, so after one from this near, the logarithm of f is within its
// square.
constexpr double kSettledMiss = 1e-5;
constexpr double kSafetyMiss = 1e-10;

// The tangents are those of a staircase with so many steps, each this much shorter than the last.
constexpr int kStairs = 1400;
constexpr double kStairRatio = 0.99;

// A table takes as long as about this many boxes.
constexpr int kBoxesPerTable = 200;

// Where the range of b is narrower than this share of its upper end, the chord is as good as a tangent.
constexpr double kNarrowShare = 0.3;

}  // namespace

std::optional<std::array<Index, 3>> ConvexObjective::arguments_of(const Tape& tape,
                                                                  std::span<const Interval> ranges) {
  const MonotoneChain outer(tape, ranges, tape.objective);
  const Entry& call = tape.entries[outer.argument()];
  if (!outer.falls() || call.kind != Kind::call || call.argument_count != 2) return std::nullopt;
  const Index b = tape.arguments(call)[1];
  const std::array box{Interval::entire(), Interval::nonnegative()};
  const Shape first = call.function->shape(box, 0);
  if (!first.convex || !first.increasing || !call.function->shape(box, 1).increasing ||
      !call.function->is_defined_on(box) || ranges[b].lower < 0)
    return std::nullopt;
  return std::array{tape.arguments(call)[0], b, MonotoneChain(tape, ranges, b).argument()};
}

// A model of y may reach beyond its range.
ConvexObjective::ConvexObjective(const Tape& tape, std::span<const Interval> ranges)
    : tape_(tape),
      outer_(tape, ranges, tape.objective),
      function_(tape.entries[outer_.argument()].function),
      inner_(tape, ranges, tape.arguments(tape.entries[outer_.argument()])[1]),
      largest_y_(inner_.falls() || !inner_.has_call() ? 0 : 2 * ranges[inner_.argument()].upper) {}

// An a for which f(a, b) is proven below the threshold, or -inf. The steps are Newton's for log f.
double ConvexObjective::level_curve(double b) {
  if (!(threshold_ > 0)) return -kInfinity;
  constexpr unsigned kTrailingBits = 48;
  double& guess = guesses_[(std::bit_cast<std::uint64_t>(b) >> kTrailingBits) % guesses_.size()];
  std::array point{guess, b};
  for (int step = 0; step < kMaxCurveSteps; ++step) {
    const double value = function_->value(point);
    std::array<double, 2> gradient{};
    function_->gradient(point, value, gradient);
    const double miss = std::log(value / threshold_) + 2 * kSafetyMiss;
    point[0] -= miss * value / gradient[0];
    if (!std::isfinite(point[0])) point[0] = threshold_;
    if (std::abs(miss) < kSettledMiss) break;
  }
  guess = point[0];
  const std::array box{Interval(point[0]), Interval(b)};
  return function_->range(box).upper < threshold_ ? point[0] : -kInfinity;
}

// On each stair the level curve is at least its value at the upper end. The tangents are the edges of the
// convex hull of the stairs' corners.
void ConvexObjective::tabulate_tangents() {
  tangents_.clear();
  tangents_threshold_ = threshold_;
  boxes_since_tangents_ = 0;
  struct Corner {
    double y;
    double a;
  };
  std::vector<Corner> hull;  // by falling y
  double y = largest_y_;
  for (int stair = 0; stair <= kStairs; ++stair) {
    const Interval b = inner_.image({-kInfinity, y});
    const Corner corner{y = stair < kStairs ? y * kStairRatio : 0,
                        b.upper >= 0 ? level_curve(b.upper) : -kInfinity};
    if (corner.a == -kInfinity) return;
    const auto is_bent = [&](Corner right, Corner middle) {
      return (corner.a - middle.a) * (right.y - middle.y) > (middle.a - right.a) * (middle.y - corner.y);
    };
    while (hull.size() > 1 && !is_bent(hull[hull.size() - 2], hull.back())) hull.pop_back();
    hull.push_back(corner);
  }
  highest_a_ = hull.back().a;
  for (std::size_t k = hull.size() - 1; k > 0; --k) {
    const double slope = std::max((hull[k].a - hull[k - 1].a) / (hull[k - 1].y - hull[k].y), 0.0);
    const double rounding =
        kStairs * kEpsilon * (slope * largest_y_ + std::abs(hull.front().a) + std::abs(highest_a_));
    tangents_.push_back({slope, hull[k].a + slope * hull[k].y - 4 * rounding, hull[k - 1].y});
  }
}

void ConvexObjective::set_cutoff(double cutoff) {
  if (std::exchange(cutoff_, cutoff) != cutoff) threshold_ = outer_.preimage({-kInfinity, cutoff}).lower;
  if (threshold_ < tangents_threshold_) tangents_.clear();
  if (threshold_ != tangents_threshold_ && threshold_ > 0 && largest_y_ > 0 && largest_y_ < kInfinity &&
      ++boxes_since_tangents_ > kBoxesPerTable)
    tabulate_tangents();
}

// Makes the model of -(first + slope * other).
void ConvexObjective::combine(const TaylorModel& first, const TaylorModel& other, double slope) {
  combined_.coefficients.resize(first.coefficients.size());
  double size = std::abs(first.constant) + slope * std::abs(other.constant);
  combined_.constant = -(first.constant + slope * other.constant);
  for (std::size_t c = 0; c < quadratic_coefficients(tape_.variable_count); ++c) {
    size += std::abs(first.coefficients[c]) + slope * std::abs(other.coefficients[c]);
    combined_.coefficients[c] = -(first.coefficients[c] + slope * other.coefficients[c]);
  }
  combined_.remainder = above(first.remainder + slope * other.remainder + 2 * kEpsilon * size + kTiny, 4);
  combined_.range = -(first.range + slope * other.range);
  for (std::size_t j = 0; j <= tape_.variable_count; ++j)
    combined_.scores[j] = first.scores[j] + slope * other.scores[j];
}

// The tangent touches where the chord's bound was lowest. It must hold for negative y too.
bool ConvexObjective::survives_tangent(Lagrangian& lagrangian, TaylorBox& box, const TaylorFinding& finding) {
  const TaylorModel& y = box.models.back();
  if (tangents_.empty() || y.range.upper > largest_y_) return true;
  const double touch = std::max(lagrangian.value(y, finding.unit_point) + y.remainder, y.constant);
  auto tangent = std::ranges::lower_bound(tangents_, touch, {}, &Tangent::last);
  tangent = std::partition_point(tangent, tangents_.end(), [&](const Tangent& line) {
    return sub_up(line.height, mul_down(line.slope, std::min(y.range.lower, 0.0))) > highest_a_;
  });
  if (tangent == tangents_.end() ||
      sub_up(tangent->height, mul_down(tangent->slope, std::min(y.range.lower, 0.0))) > highest_a_)
    return true;
  combine(box.models.front(), y, tangent->slope);
  return lagrangian.examine(box, combined_, -tangent->height).bound < kInfinity;
}

TaylorFinding ConvexObjective::examine(Lagrangian& lagrangian, TaylorBox& box, double cutoff) {
  set_cutoff(cutoff);
  const TaylorModel& second = box.models[box.models.size() - 2];
  const Interval b = intersect(second.range, Interval::nonnegative());
  const double at_lower = level_curve(b.lower);
  const double at_upper = level_curve(b.upper);
  double slope = (at_lower - at_upper) / b.width();
  if (!(slope >= 0 && slope < kLargest)) slope = 1;

  // The set below a level of f is convex, and so holds the chord between two of its points.
  const double level =
      -std::min(add_down(at_lower, mul_down(slope, b.lower)), add_down(at_upper, mul_down(slope, b.upper)));
  combine(box.models.front(), second, slope);
  TaylorFinding finding = lagrangian.examine(box, combined_, level);
  if (!std::isfinite(finding.bound)) return finding;
  if (b.width() > kNarrowShare * b.upper && !survives_tangent(lagrangian, box, finding))
    return {.bound = kInfinity};

  // Along a line f is convex, and so largest at an end.
  double highest = -kInfinity;
  for (const double end : {b.lower, b.upper}) {
    const std::array point{Interval(sub_up(-finding.bound, mul_down(slope, end))), Interval(end)};
    highest = std::max(highest, function_->range(point).upper);
  }
  const Interval objective = outer_.image({-kInfinity, highest});
  const double share = (finding.estimate - finding.bound) / (level - finding.bound);
  finding.bound = objective.is_empty() ? kInfinity : objective.lower;
  finding.estimate =
      finding.bound + (cutoff < kInfinity && std::isfinite(share) ? share * (cutoff - finding.bound) : 0);
  for (std::size_t j = 0; j < tape_.variable_count; ++j)
    finding.point[j] = box.ranges[j].clamp(finding.point[j]);
  return finding;
}

}  // namespace maingo::detail
