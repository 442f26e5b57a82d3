#include "relax/taylor/bottlenecks.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "relax/taylor/plan.hpp"

namespace maingo::detail {
namespace {

// Remainders grow by a factor at each nonlinear step of a path, which matters only from so many.
constexpr std::uint32_t kMinRecursionDepth = 16;

// A use counts if so many nonlinear steps follow it.
constexpr std::uint32_t kMinHeightOfUse = 2;

// The steps of a segment: enough to pay for its matrix products, and to span a step of Runge and Kutta.
constexpr std::uint32_t kMinSegment = 8;
constexpr std::uint32_t kSegmentLeeway = 150;

class BottleneckSearch {
 public:
  explicit BottleneckSearch(const TaylorPlan& plan)
      : plan_(plan), last_uses_(plan.steps.size()), is_within_block_(plan.steps.size() + 1) {
    std::vector<std::uint32_t> heights(plan.steps.size());
    for (auto s = static_cast<std::uint32_t>(plan.steps.size()); s-- > 0;) {
      const TaylorPlan::Step& step = plan.steps[s];
      const std::uint32_t height = heights[s] + (step.rule == TaylorPlan::Rule::linear ? 0 : 1);
      depth_ = std::max(depth_, height);
      for (const TaylorPlan::Term& term : plan.terms_of(step)) {
        heights[term.step] = std::max(heights[term.step], height);
        if (height >= kMinHeightOfUse && !plan.steps[term.step].is_affine())
          last_uses_[term.step] = std::max(last_uses_[term.step], s);
      }
    }
    for (const TaylorPlan::Block& block : plan.blocks)
      std::fill(is_within_block_.begin() + block.first + 1, is_within_block_.begin() + block.end(), true);
  }

  std::vector<Bottleneck> run() {
    std::vector<Bottleneck> found;
    if (depth_ < kMinRecursionDepth) return found;
    std::vector<std::uint32_t> inputs;
    std::uint32_t earlier = plan_.variable_count;
    for (std::uint32_t first = earlier; const auto end = next_end(first, inputs, earlier);) {
      std::vector<std::uint32_t> steps = carried(first, *end, inputs, earlier);
      if (steps.size() > kMaxBottleneckWidth) steps.clear();
      if (!steps.empty()) {
        found.push_back({*end, steps, static_cast<std::uint32_t>(inputs.size()),
                         Segment::of(plan_, first, *end, steps, inputs)});
      }
      inputs = std::move(steps);
      earlier = std::exchange(first, *end);
    }
    return found;
  }

 private:
  // An input is carried once more at most. One that lives longer is rather a coefficient than a state.
  std::vector<std::uint32_t> carried(std::uint32_t first, std::uint32_t end,
                                     std::span<const std::uint32_t> inputs, std::uint32_t earlier) const {
    std::vector<std::uint32_t> steps;
    for (const std::uint32_t s : inputs) {
      if (s >= earlier && last_uses_[s] >= end) steps.push_back(s);
    }
    for (std::uint32_t s = first; s < end; ++s) {
      if (last_uses_[s] >= end) steps.push_back(s);
    }
    return steps;
  }

  // The first of the narrowest places ahead.
  std::optional<std::uint32_t> next_end(std::uint32_t first, std::span<const std::uint32_t> inputs,
                                        std::uint32_t earlier) {
    const auto size = static_cast<std::uint32_t>(plan_.steps.size());
    std::optional<std::uint32_t> best;
    std::size_t least = 0;
    expiries_.clear();
    const auto enter = [&](std::uint32_t s) {
      expiries_.push_back(last_uses_[s]);
      std::ranges::push_heap(expiries_, std::greater());
    };
    for (const std::uint32_t s : inputs) {
      if (s >= earlier) enter(s);
    }
    for (std::uint32_t end = first + 1; end < size; ++end) {
      if (best && end > first + kMinSegment + kSegmentLeeway) break;
      enter(end - 1);
      for (; !expiries_.empty() && expiries_.front() < end; expiries_.pop_back())
        std::ranges::pop_heap(expiries_, std::greater());
      if (end < first + kMinSegment || is_within_block_[end] || (expiries_.empty() && best)) continue;
      if (!best || expiries_.size() < least) {
        best = end;
        least = expiries_.size();
      }
    }
    return best;
  }

  const TaylorPlan& plan_;
  std::vector<std::uint32_t> last_uses_;
  std::vector<bool> is_within_block_;
  std::vector<std::uint32_t> expiries_;  // a heap of the last uses of the steps that are alive
  std::uint32_t depth_ = 0;
};

}  // namespace

std::vector<Bottleneck> find_bottlenecks(const TaylorPlan& plan) {
  if (plan.steps.size() < kMinRecursionDepth || !plan.optional_steps.empty() || !plan.kernel_sums.empty())
    return {};
  return BottleneckSearch(plan).run();
}

}  // namespace maingo::detail
