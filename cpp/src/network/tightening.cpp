#include "network/tightening.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

constexpr NetworkLp::Effort kLightEffort{.steps = 3};
constexpr NetworkLp::Effort kFullEffort{.steps = 1000, .tangent_rounds = 3};

}  // namespace

bool RangeTightener::adopt_ranges(Domain& domain, Reason reason) const {
  for (Index u = 0; u < network_.units.size(); ++u) {
    const Network::Unit& unit = network_.units[u];
    if (zonotope_.band(u).column == Zonotope::kNoColumn) continue;
    for (Index sum = unit.first_sum; sum < unit.first_sum + unit.sum_count; ++sum) {
      if (!domain.tighten(network_.sums[sum].entry, zonotope_.form(sum).range, reason)) return false;
    }
  }
  return true;
}

bool RangeTightener::clip_box(Domain& domain, double room, Reason reason) const {
  for (Index j = 0; j < network_.variable_count; ++j) {
    const double cost = lp_.reduced_costs()[j];
    if (!(2 * std::abs(cost) > room)) continue;
    const double reach = sub_up(div_up(room, std::abs(cost)), 1);
    const Interval t = cost > 0 ? Interval(-1, reach) : Interval(-reach, 1);
    if (!domain.tighten(j, zonotope_.middle(j) + zonotope_.radius(j) * t, reason)) return false;
  }
  return true;
}

// A hinge's shorter side goes first, since a range that has passed the kink needs nothing more.
Interval RangeTightener::narrowed(Index u, NetworkLp::Effort effort) {
  const Network::Unit& unit = network_.units[u];
  Interval range = lp_.range_of(u);
  const bool is_hinge = unit.activation == Network::Activation::hinge;
  const double knot = unit.hinge.knot;
  const double first = is_hinge && range.upper - knot < knot - range.lower ? -1 : 1;
  for (const double sign : {first, -first}) {
    if (range.is_empty() || (is_hinge && (range.lower >= knot || range.upper <= knot))) break;
    const double level = is_hinge ? sign * knot : sign > 0 ? range.upper : -range.lower;
    const double bound = lp_.bound_sum(unit.first_sum, sign, level, effort);
    range = intersect(range, sign > 0 ? Interval(bound, kInfinity) : Interval(-kInfinity, -bound));
  }
  return range;
}

bool RangeTightener::tighten_units(Domain& domain, Depth depth, std::span<const double> stakes,
                                   std::int64_t work_limit, Reason reason) {
  const NetworkLp::Effort effort = depth == Depth::light ? kLightEffort : kFullEffort;
  lp_.heed_units(depth == Depth::full);
  double shares = 0;
  double count = 0;
  for (const Index u : lp_.banded_units()) {
    if (lp_.work() > work_limit || lp_.is_stopped()) break;
    const Index entry = network_.sums[network_.units[u].first_sum].entry;
    if ((depth == Depth::light && stakes[u] == 0) || network_.units[u].function == network_.square.get())
      continue;
    const Interval range = narrowed(u, effort);
    if (range.is_empty() || !domain.tighten(entry, range, reason)) return false;
    shares += 1 - range.width() / (lp_.range_of(u).width() + kTiny);
    count += 1;
    lp_.narrow(u, range);
  }
  narrowing_ = count > 0 ? shares / count : 0;
  return true;
}

}  // namespace maingo::detail
