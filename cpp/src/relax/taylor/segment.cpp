#include "relax/taylor/segment.hpp"

#include <algorithm>
#include <map>

#include "relax/taylor/plan.hpp"

namespace maingo::detail {

Segment Segment::of(const TaylorPlan& plan, std::uint32_t first, std::uint32_t end,
                    std::span<const std::uint32_t> results, std::span<const std::uint32_t> inputs) {
  using Rule = TaylorPlan::Rule;
  constexpr std::uint32_t kNoSlot = UINT32_MAX;
  Segment segment;
  std::vector<std::uint32_t> inner_slots(end - first, kNoSlot);
  std::map<std::uint32_t, std::uint32_t> outer_slots;
  for (const std::uint32_t s : inputs) outer_slots[s] = segment.slots++;
  const auto slot_of = [&](std::uint32_t s) {
    if (s >= first) {
      if (inner_slots[s - first] == kNoSlot) inner_slots[s - first] = segment.slots++;
      return inner_slots[s - first];
    }
    const auto [known, is_new] = outer_slots.try_emplace(s, segment.slots);
    if (!is_new) return known->second;
    const TaylorPlan::Step& step = plan.steps[s];
    if (step.rule != Rule::variable) {
      (step.is_affine() ? segment.roundings : segment.sources)
          .push_back({segment.slots, step.offset + TaylorPlan::kRemainder, s});
    }
    return segment.slots++;
  };

  segment.results.reserve(results.size());
  for (const std::uint32_t s : results) segment.results.push_back(slot_of(s));
  for (std::uint32_t s = end; s-- > first;) {
    const std::uint32_t slot = inner_slots[s - first];
    if (slot == kNoSlot) continue;
    const TaylorPlan::Step& step = plan.steps[s];
    const bool is_linear = step.rule == Rule::linear;
    (is_linear || step.rule == Rule::state ? segment.roundings : segment.sources)
        .push_back({slot, step.offset + TaylorPlan::kOwnError, s});
    std::uint32_t slope = step.offset + TaylorPlan::kFields + step.count;
    for (const TaylorPlan::Term& term : plan.terms_of(step)) {
      if (term.step >= plan.variable_count)
        segment.edges.push_back({slot, slot_of(term.step), is_linear ? 0 : slope, term.weight});
      ++slope;
    }
  }
  return segment;
}

}  // namespace maingo::detail
