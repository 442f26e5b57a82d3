#include "properties/state_surface.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "functions/planes.hpp"
#include "properties/recent_results.hpp"

namespace maingo::detail {
namespace {

// Of a few operations on the coefficients of a fit, relative to its size.
constexpr double kFitRounding = 32 * kEpsilon;
// A range along p is bisected at most so often, while the error of its fit is above this share of its width.
constexpr int kMaxBisections = 6;
constexpr double kErrorShare = 0.02;
constexpr double kNegligibleError = 1e-7;  // relative to the value
// A point this far short of a limit, relatively, can be proven to be short of it.
constexpr double kShortOfLimit = 1e-12;
// Each secant step errs towards the safe side by this share. They end once the gap has shrunk to kSettledGap.
constexpr double kShortOfCut = 0.05;
constexpr int kShavingSteps = 5;
constexpr double kSettledGap = 1e-3;

std::array<double, 2> reach_of(const QuadraticFit& fit, std::span<const Interval> box) {
  return {box[0].radius_from(fit.center[0]), box[1].radius_from(fit.center[1])};
}

std::optional<QuadraticFit> recent_fit(const StateEquation& equation, Interval p, Interval y) {
  thread_local RecentResults<std::optional<QuadraticFit>, 4> recent;
  return recent.of(&equation, {p.lower, p.upper, y.lower, y.upper}, [&] { return equation.fit(p, y); });
}

Interval recent_value(const StateEquation& equation, double p, Interval y) {
  thread_local RecentResults<Interval, 3> recent;
  return recent.of(&equation, {p, y.lower, y.upper},
                   [&] { return equation.along(Series<Interval>(p), Series<Interval>({y}, 0))[0]; });
}

// Encloses the quadratic's derivative along y.
Interval slope_in_y(const QuadraticFit& fit, std::span<const Interval> box) {
  return fit.slopes[1] + fit.twist * (box[0] - fit.center[0]) + 2 * fit.bends[1] * (box[1] - fit.center[1]);
}

// Makes the fit hold for its function plus any member of the range.
void add_range(Interval range, QuadraticFit& fit) {
  fit.level += range.midpoint();
  fit.error += range.radius_from(range.midpoint());
  fit.error += kFitRounding * (std::abs(fit.level) + fit.error);
}

}  // namespace

std::size_t Limit::segment_of(double p) const {
  return std::upper_bound(pressures.begin() + 1, pressures.end() - 1, p) - pressures.begin() - 1;
}

double Limit::slope(std::size_t segment) const {
  return (values[segment + 1] - values[segment]) / (pressures[segment + 1] - pressures[segment]);
}

double Limit::at(double p) const {
  const std::size_t k = segment_of(p);
  return values[k] + slope(k) * (p - pressures[k]);
}

// The values are positive, and none is below half the one before it, which bounds the rounding.
Interval Limit::over(Interval p) const {
  Interval range = at(p.lower);
  if (!p.is_point()) {
    range = hull(range, at(p.upper));
    for (std::size_t k = segment_of(p.lower) + 1; pressures[k] < p.upper; ++k) range = hull(range, values[k]);
  }
  return {below(range.lower, 8), above(range.upper, 8)};
}

StateSurface::Box StateSurface::clipped(std::span<const Interval> box) const {
  const Box part{intersect(box[0], table_.domain[0]), intersect(box[1], table_.domain[1])};
  return part[0].is_empty() || part[1].is_empty() ? Box{Interval::empty(), Interval::empty()} : part;
}

// Encloses the points at which the equations are evaluated.
Interval StateSurface::within_limits(Interval p, Interval y) const {
  if (table_.lower.is_present()) {
    const Interval limit = table_.lower.over(p);
    y = {std::max(y.lower, limit.lower), std::max(y.upper, limit.upper)};
  }
  if (table_.upper.is_present()) {
    const Interval limit = table_.upper.over(p);
    y = {std::min(y.lower, limit.lower), std::min(y.upper, limit.upper)};
  }
  return y;
}

bool StateSurface::may_jump(const Box& box) const {
  return table_.equations.size() > 1 &&
         !std::has_single_bit(table_.subregions(box[0], within_limits(box[0], box[1])));
}

Series<double> StateSurface::along(std::span<const double> x, std::array<double, 2> direction,
                                   int order) const {
  const Series<double> p({x[0], direction[0], 0, 0}, order);
  const Series<double> y({x[1], direction[1], 0, 0}, order);
  const auto evaluated = [&](const Series<double>& at) {
    return table_.equations[std::countr_zero(table_.subregions(x[0], at[0]))].along(p, at);
  };
  for (const auto& [limit, side] : {std::pair(&table_.lower, -1), std::pair(&table_.upper, 1)}) {
    if (!limit->is_present() || side * (x[1] - limit->at(x[0])) <= 0) continue;
    const Series<double> edge({limit->at(x[0]), limit->slope(limit->segment_of(x[0])) * direction[0], 0, 0},
                              order);
    return evaluated(edge) + table_.outer_slope * (y - edge);
  }
  return evaluated(y);
}

double StateSurface::value(std::span<const double> x) const {
  return table_.domain[0].contains(x[0]) && table_.domain[1].contains(x[1]) ? along(x, {}, 0)[0] : kNaN;
}

void StateSurface::gradient(std::span<const double> x, double /*value*/, std::span<double> result) const {
  result[0] = along(x, {1, 0}, 1)[1];
  result[1] = along(x, {0, 1}, 1)[1];
}

// The mixed derivative follows from the curvature along a diagonal, which is scaled like the arguments.
void StateSurface::hessian(std::span<const double> x, double /*value*/, std::span<double> result) const {
  const std::array step{x[0], 1 + std::abs(x[1])};
  result[0] = along(x, {1, 0}, 2)[2];
  result[3] = along(x, {0, 1}, 2)[2];
  result[1] = result[2] = (along(x, step, 2)[2] - result[0] * square(step[0]) - result[3] * square(step[1])) /
                          (2 * step[0] * step[1]);
}

bool StateSurface::is_defined_on(std::span<const Interval> box) const {
  return table_.domain[0].contains(box[0]) && table_.domain[1].contains(box[1]);
}

Interval StateSurface::enclose(double p, double y) const {
  const Interval inner = within_limits(p, y);
  Interval result = Interval::empty();
  for (unsigned rest = table_.subregions(p, inner); rest != 0; rest &= rest - 1) {
    const StateEquation& equation = table_.equations[std::countr_zero(rest)];
    result = hull(result, recent_value(equation, p, inner));
  }
  return inner == Interval(y) ? result : result + table_.outer_slope * (y - inner);
}

Interval StateSurface::bisected_range(Interval p, double y, int depth) const {
  const Box box{p, y};
  const std::optional<QuadraticFit> fit = quadratic_fit(box);
  const Interval range = fit ? range_of(*fit, box) : Interval::entire();
  if (depth == kMaxBisections ||
      (fit && fit->error <= kErrorShare * range.width() + kNegligibleError * (1 + std::abs(fit->level))))
    return range;
  return hull(bisected_range({p.lower, p.midpoint()}, y, depth + 1),
              bisected_range({p.midpoint(), p.upper}, y, depth + 1));
}

// For a table without a trend. Up to the pressure at which the limit reaches y, the function rises.
Interval StateSurface::isoline_range(Interval p, double y) const {
  const Limit& limit = table_.upper;
  if (p.is_point()) return enclose(p.lower, y);
  if (limit.at(p.lower) >= y) return bisected_range(p, y, 0);
  const std::size_t k = std::ranges::lower_bound(limit.values, y) - limit.values.begin() - 1;
  const double last =
      p.clamp(limit.pressures[k] + (y * (1 - kShortOfLimit) - limit.values[k]) / limit.slope(k));
  if (limit.over(last).upper > y) return bisected_range(p, y, 0);
  const Interval beyond(enclose(p.lower, y).lower, enclose(last, y).upper);
  return last == p.upper ? beyond : hull(beyond, bisected_range({last, p.upper}, y, 0));
}

Interval StateSurface::range(std::span<const Interval> box) const {
  const Box part = clipped(box);
  const auto [p, y] = part;
  if (p.is_empty()) return p;
  if (p.is_point() && y.is_point()) return enclose(p.lower, y.lower);
  if (table_.trend == 0) return rising(y, [&](double end) { return isoline_range(p, end); });
  const bool rises = table_.trend > 0;
  const Interval corners(enclose(rises ? p.lower : p.upper, y.lower).lower,
                         enclose(rises ? p.upper : p.lower, y.upper).upper);
  if (!may_jump(part)) return corners;
  const std::optional<QuadraticFit> fit = quadratic_fit(part);
  return intersect(corners + Interval(-table_.jumps, table_.jumps),
                   fit ? range_of(*fit, part) : Interval::entire());
}

// Seeks by the secant method the thickest slice at one end whose range misses the result, and cuts it off.
void StateSurface::shave(Interval result, Interval whole, std::size_t axis, bool from_below, Box& box) const {
  const double end = from_below ? box[axis].lower : box[axis].upper;
  const auto slice_range = [&](double cut) {
    Box slice = box;
    slice[axis] = hull(end, cut);
    return range(slice);
  };
  const Interval face = slice_range(end);
  const auto gap_of = [&](Interval values) {
    return face.upper < result.lower ? result.lower - values.upper : values.lower - result.upper;
  };
  double safe = end;
  double unsafe = from_below ? box[axis].upper : box[axis].lower;
  std::array last{safe, gap_of(face)};
  std::array before{unsafe, gap_of(whole)};
  if (!(last[1] > 0 && before[1] <= 0)) return;
  for (int k = 0; k < kShavingSteps; ++k) {
    const double step = last[1] * (before[0] - last[0]) / (last[1] - before[1]);
    const double cut = last[0] + step * (last[1] > 0 ? 1 - kShortOfCut : 1 + kShortOfCut);
    if (!hull(safe, unsafe).contains(cut)) break;
    before = std::exchange(last, {cut, gap_of(slice_range(cut))});
    (last[1] > 0 ? safe : unsafe) = cut;
    if (last[1] > 0 && last[1] < kSettledGap * gap_of(face)) break;
  }
  (from_below ? box[axis].lower : box[axis].upper) = safe;
}

bool StateSurface::contract(Interval result, std::span<Interval> box) const {
  Box part = clipped(box);
  const Interval whole = range(part);
  if (intersect(whole, result).is_empty()) return false;
  for (const std::size_t axis : {1U, 0U}) {
    if (result.contains(whole) || part[axis].is_point()) continue;
    const int trend = axis == 1 ? 1 : table_.trend;
    for (const int side : {1, -1}) {
      const bool is_cut = trend * side > 0 ? result.lower > whole.lower : result.upper < whole.upper;
      if (is_cut || trend == 0) shave(result, whole, axis, side > 0, part);
    }
  }
  std::ranges::copy(part, box.begin());
  return true;
}

// Each term of the quadratic gets the tangent of its envelope in the focus.
double StateSurface::estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                              std::span<double> slopes) const {
  const Box part = clipped(box);
  const Interval whole = range(part);
  const std::optional<QuadraticFit> fit = quadratic_fit(part);
  if (!fit) return constant_plane(side, whole, slopes);
  const int sign = sign_of(side);
  const Box d{part[0] - fit->center[0], part[1] - fit->center[1]};
  const std::array at{d[0].clamp(focus[0].midpoint() - fit->center[0]),
                      d[1].clamp(focus[1].midpoint() - fit->center[1])};

  // The product is the plane through a corner, plus a term that has one sign on the box.
  const double twist = sign * fit->twist;
  const std::array first{d[0].lower, twist > 0 ? d[1].lower : d[1].upper};
  const std::array second{d[0].upper, twist > 0 ? d[1].upper : d[1].lower};
  const auto loss = [&](const auto& corner) { return twist * (at[0] - corner[0]) * (at[1] - corner[1]); };
  const std::array corner = loss(first) < loss(second) ? first : second;

  double intercept = sign * fit->level - fit->error - twist * corner[0] * corner[1];
  double height = 0;
  std::array<double, 2> reach{};
  for (std::size_t k = 0; k < 2; ++k) {
    const double bend = sign * fit->bends[k];
    const Interval touch = bend > 0 ? Interval(at[k]) : d[k];
    const double slope = sign * fit->slopes[k] + bend * (touch.lower + touch.upper) + twist * corner[1 - k];
    intercept -= bend * touch.lower * touch.upper + slope * fit->center[k];
    intercept -= kFitRounding * std::abs(slope * fit->center[k]);
    height += (slope * focus[k]).lower;
    slopes[k] = sign * slope;
    reach[k] = 2 * d[k].magnitude();
  }
  intercept -= kFitRounding * fit->size(reach);
  if (!(intercept + height > oriented(sign, whole).lower)) return constant_plane(side, whole, slopes);
  return sign * intercept;
}

Shape StateSurface::shape(std::span<const Interval> box, std::size_t argument) const {
  const Box part = clipped(box);
  if (part[0].is_empty() || may_jump(part)) return {};
  const int trend = argument == 1 ? 1 : table_.trend;
  return {.increasing = trend > 0, .decreasing = trend < 0};
}

// The fit of the first equation is widened to hold for the others too.
std::optional<QuadraticFit> StateSurface::fit_equations(const Box& box, unsigned subregions) const {
  std::optional<QuadraticFit> fit =
      recent_fit(table_.equations[std::countr_zero(subregions)], box[0], box[1]);
  if (!fit || std::has_single_bit(subregions)) return fit;
  Interval offsets(-fit->error, fit->error);
  for (unsigned rest = subregions & (subregions - 1); rest != 0; rest &= rest - 1) {
    std::optional<QuadraticFit> other = recent_fit(table_.equations[std::countr_zero(rest)], box[0], box[1]);
    if (!other) return other;
    other->level -= fit->level;
    other->twist -= fit->twist;
    for (std::size_t k = 0; k < 2; ++k) {
      other->slopes[k] -= fit->slopes[k];
      other->bends[k] -= fit->bends[k];
    }
    offsets = hull(offsets, range_of(*other, box));
  }
  fit->error = 0;
  add_range(offsets, *fit);
  return fit;
}

// The equations are fitted along the limit, which is replaced by its chord.
std::optional<QuadraticFit> StateSurface::fit_beyond(const Limit& limit, const Box& box) const {
  const Interval p = box[0];
  const Box strip{p, limit.over(p)};
  const std::optional<QuadraticFit> inner = fit_equations(strip, table_.subregions(p, strip[1]));
  if (!inner) return inner;
  const double middle = inner->center[0];
  const double height = 0.5 * (limit.at(p.lower) + limit.at(p.upper));
  const double rise = p.is_point() ? 0 : (limit.at(p.upper) - limit.at(p.lower)) / p.width();
  const auto chord = [&](Interval at) { return height + rise * (at - middle); };
  Interval offsets = hull(limit.over(p.lower) - chord(p.lower), limit.over(p.upper) - chord(p.upper));
  for (std::size_t k = limit.segment_of(p.lower) + 1; limit.pressures[k] < p.upper; ++k)
    offsets = hull(offsets, limit.values[k] - chord(limit.pressures[k]));

  const Box swept{p, hull(strip[1], chord(p))};
  const QuadraticFit on = inner->about({middle, height}, swept);
  const double outer = table_.outer_slope;
  QuadraticFit fit{.center = on.center,
                   .level = on.level,
                   .slopes = {on.slopes[0] + (on.slopes[1] - outer) * rise, outer},
                   .bends = {on.bends[0] + (on.twist + on.bends[1] * rise) * rise, 0},
                   .error = on.error};
  const std::array reach = reach_of(on, swept);
  fit.error += kFitRounding * (on.size(reach) + outer * reach[1]);
  add_range(offsets * (slope_in_y(on, swept) - outer), fit);
  return fit;
}

std::optional<QuadraticFit> StateSurface::quadratic_fit(std::span<const Interval> box) const {
  const Box part = clipped(box);
  const auto [p, y] = part;
  if (p.is_empty()) return std::nullopt;
  Interval excess = 0;  // of y over the nearest value within the limits
  for (const auto& [limit, side] : {std::pair(&table_.lower, -1), std::pair(&table_.upper, 1)}) {
    if (!limit->is_present()) continue;
    const Interval beyond = oriented(side, y - limit->over(p));
    if (beyond.lower >= 0) return fit_beyond(*limit, part);
    if (beyond.upper > 0) excess = hull(excess, side * beyond.upper);
  }
  const Interval inner = excess == Interval(0) ? y : within_limits(p, y);
  const Box covered{p, hull(y, inner)};
  std::optional<QuadraticFit> fit = fit_equations(covered, table_.subregions(p, inner));
  if (fit && excess != Interval(0))
    add_range((table_.outer_slope - slope_in_y(*fit, covered)) * excess, *fit);
  return fit;
}

}  // namespace maingo::detail
