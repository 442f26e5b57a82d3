#include "model/state_blocks.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

#include "model/incidence.hpp"
#include "model/tearing.hpp"

namespace maingo::detail {
namespace {

// A Newton step costs the cube of a block's size.
constexpr std::size_t kMaxBlockSize = 64;

// Each tear is one more dimension to search, and a block that stays whole needs narrow states to converge.
constexpr std::size_t kMaxTears = 3;
constexpr std::size_t kMaxUntornBlockSize = 8;
constexpr Index kMaxVariablesToTear = 200;

constexpr Index kMinDepthOfSequence = 5;

constexpr Index kUnmatched = std::numeric_limits<Index>::max();

// Matches variables to equalities one by one, along augmenting paths. A variable that has one keeps one.
class Matching {
 public:
  explicit Matching(const Incidence& incidence)
      : incidence_(incidence),
        states_(incidence.occurrences.size(), kUnmatched),
        rows_(incidence.equalities.size(), kUnmatched),
        reached_from_(states_.size()),
        stamps_(states_.size(), kUnmatched) {}

  bool add(Index variable) {
    std::vector<Index> queue{variable};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (Index row : incidence_.equalities[queue[next]]) {
        if (std::exchange(stamps_[row], variable) == variable) continue;
        reached_from_[row] = queue[next];
        if (states_[row] != kUnmatched) {
          queue.push_back(states_[row]);
          continue;
        }
        while (row != kUnmatched) row = std::exchange(rows_[states_[row] = reached_from_[row]], row);
        return true;
      }
    }
    return false;
  }

  Index row_of(Index variable) const { return rows_[variable]; }

 private:
  const Incidence& incidence_;
  std::vector<Index> states_;  // per equality
  std::vector<Index> rows_;    // per variable
  std::vector<Index> reached_from_;
  std::vector<Index> stamps_;
};

// The strong components of the states, where each depends on those of its equality (Tarjan). They come after
// all that they depend on.
std::vector<StateBlock> triangular_blocks(const Incidence& incidence, const Matching& matching) {
  constexpr Index kFinished = kUnmatched;
  const std::size_t count = incidence.equalities.size();
  std::vector<StateBlock> blocks;
  std::vector<Index> lows(count);  // zero before the visit
  std::vector<Index> open;
  struct Frame {
    Index state;
    Index number;
    std::size_t next = 0;
  };
  std::vector<Frame> path;
  Index numbers = 0;
  const auto enter = [&](Index j) {
    path.push_back({j, lows[j] = ++numbers});
    open.push_back(j);
  };
  for (Index start = 0; start < count; ++start) {
    if (lows[start] == 0 && matching.row_of(start) != kUnmatched) enter(start);
    while (!path.empty()) {
      Frame& frame = path.back();
      const auto& others = incidence.occurrences[matching.row_of(frame.state)];
      if (frame.next < others.size()) {
        const Index other = others[frame.next].variable;
        if (lows[other] == 0 && matching.row_of(other) != kUnmatched) {
          enter(other);
          continue;
        }
        if (lows[other] != 0) lows[frame.state] = std::min(lows[frame.state], lows[other]);
        ++frame.next;
        continue;
      }
      if (lows[frame.state] == frame.number) {
        StateBlock& block = blocks.emplace_back();
        for (; block.states.empty() || block.states.back() != frame.state; open.pop_back()) {
          lows[open.back()] = kFinished;
          block.states.push_back(open.back());
          block.constraints.push_back(incidence.constraints[matching.row_of(open.back())]);
        }
      }
      path.pop_back();
    }
  }
  return blocks;
}

// Each block goes as early as it can, so that the states of a dynamic model come in the order of time.
// Returns the greatest depth.
Index sort_by_depth(const Incidence& incidence, const Matching& matching, std::vector<StateBlock>& blocks) {
  std::vector<Index> depths(incidence.equalities.size());
  for (const StateBlock& block : blocks) {
    Index depth = 0;
    for (const Index j : block.states) {
      for (const auto& other : incidence.occurrences[matching.row_of(j)])
        depth = std::max(depth, depths[other.variable]);
    }
    for (const Index j : block.states) depths[j] = depth + 1;
  }
  std::ranges::stable_sort(blocks, {}, [&](const StateBlock& block) { return depths[block.states.front()]; });
  return blocks.empty() ? 0 : depths[blocks.back().states.front()];
}

// The decomposition of Dulmage and Mendelsohn. What is left over as a degree of freedom should be like a
// parameter: bounded, only within nonlinear terms, and in many equalities.
StateBlocks match_and_order(const Incidence& incidence, std::span<const Interval> ranges) {
  std::vector<Index> order(incidence.equalities.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<bool> is_plain(order.size());
  for (const auto& occurrences : incidence.occurrences) {
    for (const Incidence::Occurrence& x : occurrences)
      is_plain[x.variable] = is_plain[x.variable] || x.dependence == Incidence::Dependence::plain;
  }
  std::ranges::stable_sort(order, {}, [&](Index j) {
    return std::tuple(ranges[j].is_bounded(), !is_plain[j], incidence.equalities[j].size());
  });
  StateBlocks result;
  Matching matching(incidence);
  for (const Index j : order) {
    if (!matching.add(j)) result.inputs.push_back(j);
  }
  std::ranges::sort(result.inputs);
  result.blocks = triangular_blocks(incidence, matching);
  result.depth = sort_by_depth(incidence, matching, result.blocks);
  return result;
}

std::optional<Incidence> incidence_of(const Tape& tape, std::span<const Interval> ranges, Index max_inputs) {
  const auto equalities = static_cast<Index>(std::ranges::count_if(tape.constraints, is_equality));
  if (equalities == 0 || tape.variable_count > equalities + max_inputs ||
      std::ranges::any_of(tape.entries, &Entry::is_optional))
    return std::nullopt;
  return Incidence::of(tape, ranges);
}

std::optional<StateBlocks> if_usable(std::optional<StateBlocks> found, Index max_inputs) {
  if (found && (found->blocks.empty() || found->inputs.empty() || found->inputs.size() > max_inputs))
    found.reset();
  return found;
}

std::size_t largest_block(const StateBlocks& found) {
  std::size_t largest = 0;
  for (const StateBlock& block : found.blocks) largest = std::max(largest, block.states.size());
  return largest;
}

}  // namespace

std::optional<StateBlocks> StateBlocks::decompose(const Tape& tape, std::span<const Interval> ranges,
                                                  Index max_inputs) {
  const std::optional<Incidence> incidence = incidence_of(tape, ranges, max_inputs);
  return incidence ? if_usable(match_and_order(*incidence, ranges), max_inputs) : std::nullopt;
}

std::optional<StateBlocks> StateBlocks::of(const Tape& tape, std::span<const Interval> ranges,
                                           Index max_inputs) {
  const std::optional<Incidence> incidence = incidence_of(tape, ranges, max_inputs);
  if (!incidence) return std::nullopt;
  StateBlocks whole = match_and_order(*incidence, ranges);
  if (!whole.is_long_sequence() && largest_block(whole) > kMaxUntornBlockSize &&
      tape.variable_count <= kMaxVariablesToTear) {
    const Index max_torn = std::min(max_inputs, static_cast<Index>(whole.inputs.size() + kMaxTears));
    if (auto torn = if_usable(tear(*incidence, max_torn, Incidence::Dependence::general), max_torn))
      return torn;
  }
  if (largest_block(whole) > kMaxBlockSize) return std::nullopt;
  return if_usable(std::move(whole), max_inputs);
}

bool StateBlocks::is_long_sequence() const {
  return depth >= kMinDepthOfSequence && largest_block(*this) <= kMaxBlockSize;
}

}  // namespace maingo::detail
