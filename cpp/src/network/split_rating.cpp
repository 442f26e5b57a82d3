#include "network/split_rating.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace maingo::detail {
namespace {

using Activation = Network::Activation;

// A relaxation so loose that no constraint binds has no multipliers to go by. If the stakes explain less than
// this share of the gap, the constraints add the rest.
constexpr double kLeastExplainedShare = 0.2;

}  // namespace

// The hull of a unit is exact on its convex side, so that has no stake. A curve's stake is only what the LP's
// point takes.
void SplitRating::weigh_by_lp(NetworkLp& lp, double gap) {
  std::ranges::fill(stakes_, 0);
  const auto sensitivities = lp.sensitivities();
  for (std::size_t form = 0; form < sensitivities.size(); ++form) {
    const Index u = lp.banded_units()[form];
    const Network::Unit& unit = network_.units[u];
    const double sensitivity = sensitivities[form];
    double stake = 2 * std::abs(sensitivity) * zonotope_.band(u).width;
    if (unit.activation == Activation::hinge) {
      if (sensitivity * (unit.hinge.right_slope - unit.hinge.left_slope) > 0) stake = 0;
    } else if (unit.activation == Activation::curve) {
      const Interval range = lp.range_of(u);
      const Shape shape = unit.function->shape({&range, 1}, 0);
      const double argument = range.clamp(lp.argument_at_point(u));
      const double loss = sensitivity * (unit.function->value({&argument, 1}) - lp.output_at_point(u));
      stake = (sensitivity > 0 ? shape.convex : shape.concave) ? 0 : std::fmax(loss, 0);
      work_ += 50;
    }
    stakes_[u] = stake;
  }
  add_constraint_stakes(gap);
}

void SplitRating::weigh_by_zonotope(double gap) {
  const double* objective = zonotope_.row(network_.objective());
  for (Index u = 0; u < network_.units.size(); ++u) {
    const Index column = zonotope_.band(u).column;
    stakes_[u] = column == Zonotope::kNoColumn ? 0 : 2 * std::abs(objective[column]);
  }
  add_constraint_stakes(gap);
}

void SplitRating::add_constraint_stakes(double gap) {
  const double missing = kLeastExplainedShare * gap - std::accumulate(stakes_.begin(), stakes_.end(), 0.0);
  for (Index sum = network_.objective() + 1; missing > 0 && sum < network_.sums.size(); ++sum) {
    const Zonotope::Form& form = zonotope_.form(sum);
    if (!zonotope_.may_violate(sum) || form.norm == 0) continue;
    for (Index u = 0; u < network_.units.size(); ++u) {
      const Index column = zonotope_.band(u).column;
      if (column != Zonotope::kNoColumn)
        stakes_[u] += missing * std::abs(zonotope_.row(sum)[column]) / form.norm;
    }
    work_ += std::ssize(network_.units);
  }
}

bool SplitRating::blames_multivariate_units() const {
  double balance = 0;
  for (Index u = 0; u < network_.units.size(); ++u)
    balance += network_.units[u].sum_count > 1 ? stakes_[u] : -stakes_[u];
  return balance > 0;
}

std::span<const SplitProposal> SplitRating::propose(std::span<const double> scores) {
  proposals_.clear();
  for (Index j = 0; j < network_.variable_count; ++j)
    proposals_.push_back({j, zonotope_.middle(j), scores[j]});
  return proposals_;
}

// Halving a variable takes half of its share off each argument's range. The bands of earlier units widen that
// range too, and they narrow with the variables.
std::span<const SplitProposal> SplitRating::propose(bool splits_units) {
  const Index variables = network_.variable_count;
  scores_.assign(variables, 0);
  for (Index u = 0; u < network_.units.size(); ++u) {
    const Network::Unit& unit = network_.units[u];
    for (Index sum = unit.first_sum; stakes_[u] > 0 && sum < unit.first_sum + unit.sum_count; ++sum) {
      const double* row = zonotope_.row(sum);
      double norm = kTiny;
      for (Index j = 0; j < variables; ++j) norm += std::abs(row[j]);
      const double share = 0.5 * stakes_[u] / unit.sum_count / norm;
      for (Index j = 0; j < variables; ++j) scores_[j] += share * std::abs(row[j]);
      work_ += 5 + variables;
    }
  }
  propose(scores_);
  for (Index u = 0; splits_units && u < network_.units.size(); ++u) {
    const Network::Unit& unit = network_.units[u];
    for (Index sum = unit.first_sum; stakes_[u] > 0 && sum < unit.first_sum + unit.sum_count; ++sum) {
      const double point =
          unit.activation == Activation::hinge ? unit.hinge.knot : zonotope_.form(sum).range.midpoint();
      proposals_.push_back({network_.sums[sum].entry, point, stakes_[u] / unit.sum_count});
    }
  }
  return proposals_;
}

}  // namespace maingo::detail
