#include "search/variable_map.hpp"

#include <algorithm>
#include <optional>

#include "branch/splitter.hpp"

namespace maingo::detail {
namespace {

// Narrower inputs narrow the states too, but not the other way round.
constexpr double kStateWeight = 0.2;

// A loose state makes later ones loose. So the first block is split whose widest has this share of the
// widest.
constexpr double kCulpritShare = 0.25;

// A state that Newton's method could not narrow: its block may have several solutions, or be too curved.
std::optional<Index> loose_state(const TaylorPlan& plan, const TaylorBox& box, const Domain& domain) {
  std::optional<Index> best;
  double best_width = 0;
  for (const TaylorPlan::Block& block : plan.blocks) {
    double width_to_beat = best_width / kCulpritShare;
    for (std::size_t k = block.first_state; block.is_curved && k < block.first_state + block.size; ++k) {
      const double width = box.states[k].is_stuck ? Splitter::relative_width(domain, plan.states[k]) : 0;
      if (!(width > width_to_beat)) continue;
      best = plan.states[k];
      best_width = width_to_beat = width;
    }
  }
  return best;
}

}  // namespace

VariableMap::VariableMap(const TaylorPlan& plan, std::span<const Interval> root_ranges)
    : plan_(plan), root_ranges_(root_ranges), places_(plan.inputs.size() + plan.states.size()) {
  Index place = 0;
  for (const Index j : plan.inputs) places_[j] = place++;
  for (const Index j : plan.states) places_[j] = place++;
}

void VariableMap::load(const TreeNode& node, TaylorBox& box) const {
  const Index inputs = plan_.variable_count;
  for (Index k = 0; k < inputs; ++k) box.ranges[k] = root_ranges_[plan_.inputs[k]];
  box.states.resize(plan_.states.size());
  for (std::size_t k = 0; k < box.states.size(); ++k) box.states[k] = {root_ranges_[plan_.states[k]]};
  for (const auto& [entry, range] : node.ranges) {
    if (entry >= places_.size()) continue;
    (places_[entry] < inputs ? box.ranges[places_[entry]] : box.states[places_[entry] - inputs].range) =
        range;
  }
}

bool VariableMap::narrow(const TaylorBox& box, Domain& domain, Reason reason) const {
  for (Index k = 0; k < plan_.variable_count; ++k) {
    if (!domain.tighten(plan_.inputs[k], box.ranges[k], reason)) return false;
  }
  for (std::size_t k = 0; k < box.states.size(); ++k) {
    if (!domain.tighten(plan_.states[k], box.states[k].narrowed, reason)) return false;
  }
  return true;
}

std::span<const double> VariableMap::point(const TaylorFinding& finding, const Domain& domain) {
  if (plan_.states.empty()) return std::span(finding.point).first(plan_.variable_count);
  point_.resize(places_.size());
  for (Index k = 0; k < plan_.variable_count; ++k) point_[plan_.inputs[k]] = finding.point[k];
  for (const Index j : plan_.states) point_[j] = domain[j].midpoint();
  return point_;
}

// The error that no input causes goes to a loose state, or else to the inputs by their widths.
std::span<const double> VariableMap::scores(const TaylorFinding& finding, const TaylorBox& box,
                                            const Domain& domain) {
  const Index inputs = plan_.variable_count;
  if (plan_.states.empty()) return std::span(finding.scores).first(inputs + 1);
  scores_.assign(places_.size() + 1, 0);
  const double diffuse = finding.scores[inputs];
  const std::optional<Index> state = loose_state(plan_, box, domain);
  if (state) scores_[*state] = kStateWeight * diffuse;
  double widths = kTiny;
  for (const Index j : plan_.inputs) widths += Splitter::relative_width(domain, j);
  for (Index k = 0; k < inputs; ++k) {
    const Index j = plan_.inputs[k];
    scores_[j] = finding.scores[k] + (state ? 0 : diffuse * Splitter::relative_width(domain, j) / widths);
  }
  return scores_;
}

}  // namespace maingo::detail
