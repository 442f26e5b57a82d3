#include "network/network_lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

// The slots of a form. A hinge has its two lines and its chord in those for estimators; a curve fills them
// with tangents in turn.
constexpr std::size_t kUpperEnd = 0;
constexpr std::size_t kLowerEnd = 1;
constexpr std::size_t kFirstEstimator = 2;
constexpr std::size_t kChord = 4;
constexpr std::size_t kEstimators = BoxLp::kCutsPerForm - kFirstEstimator;

// Rounds of tangents go on while each closes this share of the distance to the level.
constexpr double kLeastRoundGain = 0.05;

constexpr std::int64_t kEstimateWork = 150;
constexpr int kStepsBetweenPolls = 50;

// The range of a hinge that is linear matters only if the zonotope reaches beyond the kink.
bool needs_form(const Network::Unit& unit, const Zonotope::Form& form) {
  if (unit.activation != Network::Activation::hinge) return form.is_cut();
  return std::abs(form.center - unit.hinge.knot) < form.norm;
}

}  // namespace

NetworkLp::NetworkLp(const Network& network, const Zonotope& zonotope, InstructionSet set,
                     WorkCounter counter)
    : network_(network),
      zonotope_(zonotope),
      lp_(set),
      cutoff_row_(padded_to_vectors(network.variable_count + network.units.size())),
      counter_(std::move(counter)) {}

void NetworkLp::add_form(Index sum) {
  sums_.push_back(sum);
  rows_.push_back(zonotope_.row(sum));
  norms_.push_back(zonotope_.form(sum).norm);
  ranges_.push_back(zonotope_.form(sum).range);
}

// The last two forms are the objective and the row of impose_cutoff().
void NetworkLp::load() {
  banded_units_.clear();
  sums_.clear();
  rows_.clear();
  norms_.clear();
  ranges_.clear();
  for (Index u = 0; u < network_.units.size(); ++u) {
    if (zonotope_.band(u).column == Zonotope::kNoColumn) continue;
    banded_units_.push_back(u);
    add_form(network_.units[u].first_sum);
  }
  for (Index u = 0; u < network_.units.size(); ++u) {
    const Network::Unit& unit = network_.units[u];
    for (Index k = zonotope_.band(u).column == Zonotope::kNoColumn ? 0 : 1; k < unit.sum_count; ++k) {
      if (needs_form(unit, zonotope_.form(unit.first_sum + k))) add_form(unit.first_sum + k);
    }
  }
  for (Index sum = network_.objective() + 1; sum < network_.sums.size(); ++sum) {
    if (zonotope_.may_violate(sum)) add_form(sum);
  }
  const auto forms_with_cuts = static_cast<Index>(sums_.size());
  add_form(network_.objective());
  rows_.push_back(nullptr);
  norms_.push_back(0);
  lp_.reset(zonotope_.columns(), network_.variable_count, rows_, norms_);

  for (Index form = 0; form < forms_with_cuts; ++form) add_range_cuts(form);
  tangent_counts_.assign(banded_units_.size(), 0);
  for (const Index u : banded_units_) {
    if (network_.units[u].activation != Network::Activation::hinge) continue;
    const auto [knot, left, right] = network_.units[u].hinge;
    const Side side = right > left ? Side::under : Side::over;
    add_line(u, kFirstEstimator, side, left, left == 0 ? knot : 0);
    add_line(u, kFirstEstimator + 1, side, right, right == 0 ? knot : 0);
  }
  work_ += 20 * std::ssize(sums_) + 5 * std::ssize(network_.units);
}

void NetworkLp::add_range_cuts(Index form) {
  const Zonotope::Form& sum = zonotope_.form(sums_[form]);
  const Interval range = ranges_[form];
  const double slack = sum.error + 4 * kEpsilon * (std::abs(sum.center) + range.magnitude() + sum.error);
  lp_.set_cut(form, kUpperEnd, {1, 0, range.upper - sum.center + slack});
  lp_.set_cut(form, kLowerEnd, {-1, 0, sum.center - range.lower + slack});
}

// The line lies on that side of the unit, whose output is given by its band.
void NetworkLp::add_line(Index unit, std::size_t slot, Side side, double slope, double intercept) {
  const Zonotope::Band& band = zonotope_.band(unit);
  const Zonotope::Form& sum = zonotope_.form(network_.units[unit].first_sum);
  const double sign = sign_of(side);
  const double weight = slope - band.slope;
  const double size =
      std::abs(band.level) + std::abs(intercept) + std::abs(weight) * (std::abs(sum.center) + sum.norm);
  const double slack = 2 * std::abs(slope) * sum.error + 4 * kEpsilon * size + kTiny;
  lp_.set_cut(
      form_of(unit), slot,
      {sign * weight, -sign * band.width, sign * (band.level - intercept - weight * sum.center) + slack});
}

void NetworkLp::add_estimator(Index unit, std::size_t slot, Side side, double point) {
  const Interval range = range_of(unit);
  const Interval focus = range.clamp(point);
  double slope = 0;
  const double intercept =
      network_.units[unit].function->estimate(side, {&range, 1}, {&focus, 1}, {&slope, 1});
  add_line(unit, slot, side, slope, intercept);
  work_ += kEstimateWork;
}

void NetworkLp::narrow(Index unit, Interval range) {
  ranges_[form_of(unit)] = range;
  add_range_cuts(form_of(unit));
  if (network_.units[unit].activation != Network::Activation::hinge) return;
  const HingeLines& hinge = network_.units[unit].hinge;
  add_estimator(unit, kChord, hinge.right_slope > hinge.left_slope ? Side::over : Side::under, hinge.knot);
}

double NetworkLp::argument_at_point(Index unit) const {
  return zonotope_.form(network_.units[unit].first_sum).center + lp_.value(form_of(unit));
}

double NetworkLp::output_at_point(Index unit) const {
  const Zonotope::Band& band = zonotope_.band(unit);
  return band.level + band.slope * argument_at_point(unit) + band.width * lp_.point()[band.column];
}

std::span<const double> NetworkLp::sensitivities() {
  const auto own_costs = lp_.reduced_costs().subspan(network_.variable_count, banded_units_.size());
  sensitivities_.assign(own_costs.begin(), own_costs.end());
  const auto binding = lp_.binding_cuts();
  for (std::size_t r = 0; r < binding.size(); ++r) {
    if (binding[r].form < banded_units_.size())
      sensitivities_[binding[r].form] -= std::max(lp_.multiplier(r), 0.0) * binding[r].cut.column_weight;
  }
  for (std::size_t form = 0; form < banded_units_.size(); ++form)
    sensitivities_[form] /= zonotope_.band(banded_units_[form]).width;
  return sensitivities_;
}

void NetworkLp::list_range_multipliers(std::vector<LagrangeTerm>& terms) const {
  const auto binding = lp_.binding_cuts();
  for (std::size_t r = 0; r < binding.size(); ++r) {
    const auto& [cut, form] = binding[r];
    if (cut.column_weight != 0 || !(lp_.multiplier(r) > 0)) continue;
    terms.push_back({sums_[form], lp_.multiplier(r) * cut.form_weight,
                     cut.form_weight > 0 ? ranges_[form].upper : ranges_[form].lower});
  }
}

// False if the curves together could not raise the bound by the tolerance.
bool NetworkLp::add_tangents(double tolerance) {
  sensitivities();
  bool has_added = false;
  for (const Index u : banded_units_) {
    const Network::Unit& unit = network_.units[u];
    if (unit.activation != Network::Activation::curve) continue;
    const Interval range = range_of(u);
    const double argument = range.clamp(argument_at_point(u));
    const double output = output_at_point(u);
    const double shortfall = unit.function->value({&argument, 1}) - output;
    work_ += kEstimateWork / 3;
    if (!(shortfall * sensitivities_[form_of(u)] * static_cast<double>(banded_units_.size()) > tolerance))
      continue;
    add_estimator(u, kFirstEstimator + tangent_counts_[form_of(u)]++ % kEstimators,
                  shortfall > 0 ? Side::under : Side::over, argument);
    has_added = true;
  }
  return has_added;
}

BoxLp::Status NetworkLp::take_steps(double level, int steps) {
  while (true) {
    const std::int64_t before = lp_.work();
    const BoxLp::Status status = lp_.solve(level, std::min(steps, kStepsBetweenPolls));
    steps -= kStepsBetweenPolls;
    if (counter_.stops_after(lp_.work() - before) || status != BoxLp::Status::unfinished || steps <= 0)
      return status;
  }
}

double NetworkLp::solve(double level, Effort effort) {
  double bound = -kInfinity;
  for (int round = 0;; ++round) {
    const BoxLp::Status status = take_steps(level, effort.steps);
    const double before = bound;
    bound = lp_.prove();
    is_finished_ = status == BoxLp::Status::optimal;
    if (!is_finished_ || round == effort.tangent_rounds) return bound;
    if (bound - before < std::max(effort.tolerance, kLeastRoundGain * (level - bound)) ||
        !add_tangents(effort.tolerance))
      return bound;
  }
}

double NetworkLp::bound_sum(Index sum, double sign, double level, Effort effort) {
  const Zonotope::Form& form = zonotope_.form(sum);
  const double offset = sub_down(sign * form.center, form.error);
  lp_.start(zonotope_.row(sum), form.norm, sign);
  return add_down(offset, solve(std::min(level - offset, 2 * form.norm + kTiny), effort));
}

// The reduced costs sum up all that bounds the objective in one row, which takes a single step to impose.
void NetworkLp::impose_cutoff(double bound, double cutoff) {
  const auto objective = static_cast<Index>(sums_.size() - 1);
  ranges_[objective] = {bound, std::min(cutoff, ranges_[objective].upper)};
  add_range_cuts(objective);
  std::ranges::copy(lp_.reduced_costs(), cutoff_row_.begin());
  double norm = 0;
  for (const double cost : lp_.reduced_costs()) norm += std::abs(cost);
  const auto ulps = static_cast<double>(zonotope_.columns());
  lp_.set_form(objective + 1, cutoff_row_.data(), above(norm, ulps));
  lp_.set_cut(objective + 1, kUpperEnd, {1, 0, sub_up(sub_up(cutoff, bound), below(norm, ulps))});
}

void NetworkLp::heed_units(bool heeds) {
  for (Index form = 0; form < banded_units_.size(); ++form) lp_.set_focus(form, heeds);
  lp_.set_focus(static_cast<Index>(sums_.size() - 1), heeds);
}

}  // namespace maingo::detail
