#include "relax/taylor/schedule.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

constexpr std::size_t kMinSquaresOfFit = 6;

// Many data points are taken in groups, which reuse one stretch of memory. The first groups are a sample that
// keeps its own, and so can be swept backward.
constexpr std::size_t kSquaresPerGroup = 8;
constexpr Index kGroupsOfSample = 8;
constexpr std::size_t kMinGroupedSquares = 2 * kGroupsOfSample * kSquaresPerGroup;

// A longer path means a recursion, whose residuals come in the order of time.
constexpr Index kMaxDepthOfGroupedSquares = 40;

constexpr Index kUnneeded = std::numeric_limits<Index>::max();

// A stride that visits every index once and spreads them evenly, so that any first ones stand for all.
std::size_t golden_stride(std::size_t count) {
  auto stride = static_cast<std::size_t>(0.618 * static_cast<double>(count));
  while (std::gcd(stride, count) != 1) ++stride;
  return stride;
}

}  // namespace

MonotoneChain chain_around_fit(const Tape& tape) { return {tape, tape.known_ranges, tape.objective}; }

std::vector<FitSquare> squares_of_fit(const Tape& tape, const StateBlocks* states) {
  const MonotoneChain outer = chain_around_fit(tape);
  const Entry& sum = tape.entries[outer.argument()];
  const auto is_square = [&](Index i) { return tape.entries[i].kind == Kind::square; };
  if (sum.kind != Kind::linear || outer.falls() ||
      std::cmp_less(std::ranges::count_if(tape.arguments(sum), is_square), kMinSquaresOfFit) ||
      std::ranges::any_of(tape.entries, &Entry::is_optional) ||
      std::ranges::count(tape.argument_pool, outer.argument()) > (outer.entries().empty() ? 0 : 1))
    return {};
  std::vector<bool> is_affine(tape.size(), states == nullptr);
  if (states != nullptr) {
    for (const Index j : states->inputs) is_affine[j] = true;
  }
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    is_affine[i] =
        tape.entries[i].kind == Kind::linear &&
        std::ranges::all_of(tape.arguments(tape.entries[i]), [&](Index a) { return is_affine[a]; });
  }
  std::vector<FitSquare> squares;
  for (std::size_t k = 0; k < sum.argument_count; ++k) {
    const Index term = tape.arguments(sum)[k];
    const double weight = weight_range(sum, tape.weights(sum)[k]).lower;
    if (!is_square(term) || !(weight > 0)) continue;
    const Index residual = tape.arguments(tape.entries[term])[0];
    if (!is_affine[residual]) squares.push_back({term, residual, weight});
  }
  if (squares.size() < kMinSquaresOfFit) squares.clear();
  return squares;
}

Schedule::Schedule(const Tape& tape, const StateBlocks* states, bool takes_squares)
    : tape_(tape), states_(states) {
  if (takes_squares) squares_ = squares_of_fit(tape, states);
  if (states == nullptr && squares_.empty()) return;
  if (!squares_.empty()) sum_ = chain_around_fit(tape).argument();
  find_levels();
  group_squares();
  list_block_entries();
  mark_needs();
  sort_items();
}

void Schedule::find_levels() {
  levels_.assign(tape_.size(), 0);
  if (states_ == nullptr) return;
  is_in_block_.resize(tape_.constraints.size());
  for (Index b = 0; b < states_->blocks.size(); ++b) {
    for (const Index j : states_->blocks[b].states) levels_[j] = b + 1;
    for (const std::size_t k : states_->blocks[b].constraints) is_in_block_[k] = true;
  }
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    for (const Index a : tape_.arguments(tape_.entries[i])) levels_[i] = std::max(levels_[i], levels_[a]);
  }
}

void Schedule::group_squares() {
  square_groups_.assign(squares_.size(), 0);
  if (states_ != nullptr || squares_.size() < kMinGroupedSquares) return;
  std::vector<Index> depths(tape_.size());
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    for (const Index a : tape_.arguments(tape_.entries[i])) depths[i] = std::max(depths[i], depths[a] + 1);
  }
  if (depths[sum_] > kMaxDepthOfGroupedSquares) return;
  const std::size_t stride = golden_stride(squares_.size());
  for (std::size_t k = 0, place = 0; k < squares_.size(); ++k, place = (place + stride) % squares_.size())
    square_groups_[place] = static_cast<Index>(k / kSquaresPerGroup);
}

void Schedule::list_block_entries() {
  if (states_ == nullptr) return;
  block_entries_.resize(states_->blocks.size());
  std::vector<bool> is_listed(tape_.size());
  for (Index b = 0; b < states_->blocks.size(); ++b) {
    std::vector<Index>& entries = block_entries_[b];
    const auto visit = [&](Index i) {
      if (i < tape_.variable_count || levels_[i] != b + 1 || is_listed[i]) return;
      is_listed[i] = true;
      entries.push_back(i);
    };
    for (const std::size_t k : states_->blocks[b].constraints) visit(tape_.constraints[k].entry);
    for (std::size_t next = 0; next < entries.size(); ++next)
      std::ranges::for_each(tape_.arguments(tape_.entries[entries[next]]), visit);
    std::ranges::sort(entries);
  }
}

// An entry that nothing uses is there for its domain.
void Schedule::mark_needs() {
  first_groups_.assign(tape_.size(), 0);
  last_groups_.assign(tape_.size(), 0);
  for (const Index a : tape_.argument_pool) first_groups_[a] = kUnneeded;
  for (const TapeConstraint& constraint : tape_.constraints) first_groups_[constraint.entry] = kUnneeded;
  const auto need = [&](Index i, Index first, Index last) {
    first_groups_[i] = std::min(first_groups_[i], first);
    last_groups_[i] = std::max(last_groups_[i], last);
  };
  first_groups_[tape_.objective] = squares_.empty() ? 0 : kUnneeded;
  if (!squares_.empty()) {
    std::vector<bool> is_taken(tape_.size());
    for (std::size_t k = 0; k < squares_.size(); ++k) {
      is_taken[squares_[k].entry] = true;
      need(squares_[k].residual, square_groups_[k], square_groups_[k]);
    }
    for (const Index a : tape_.arguments(tape_.entries[sum_])) {
      if (!is_taken[a]) need(a, 0, 0);
    }
  }
  for (std::size_t k = 0; k < tape_.constraints.size(); ++k) {
    if (is_output(k)) need(tape_.constraints[k].entry, 0, 0);
  }
  for (const std::vector<Index>& entries : block_entries_) {
    for (const Index i : entries) {
      for (const Index a : tape_.arguments(tape_.entries[i])) {
        if (levels_[a] < levels_[i]) need(a, 0, 0);
      }
    }
  }
  for (Index i = tape_.size(); i-- > tape_.variable_count;) {
    if (first_groups_[i] == kUnneeded) continue;
    for (const Index a : tape_.arguments(tape_.entries[i])) need(a, first_groups_[i], last_groups_[i]);
  }
}

// By group and level, and then as on the tape. A residual and the rest follow their last argument at once.
void Schedule::sort_items() {
  using Kind = Item::Kind;
  struct Keyed {
    Index group;
    Index level;
    Index place;
    Item item;
  };
  std::vector<Keyed> keyed;
  keyed.reserve(tape_.size() + block_entries_.size());
  const Index last_group = squares_.empty() ? 0 : std::ranges::max(square_groups_);
  for (Index group = kGroupsOfSample; group <= last_group; ++group)
    keyed.push_back({group, 0, 0, {Kind::group, group}});
  for (Index b = 0; b < block_entries_.size(); ++b) keyed.push_back({0, b + 1, 0, {Kind::block, b}});
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    const Index group = first_groups_[i];
    if (group == kUnneeded) continue;
    keyed.push_back(
        {group, levels_[i], i, {Kind::entry, i, group >= kGroupsOfSample && group == last_groups_[i]}});
  }
  if (!squares_.empty()) {
    std::vector<bool> is_taken(tape_.size());
    for (const FitSquare& square : squares_) is_taken[square.entry] = true;
    std::pair<Index, Index> last{0, 0};
    for (const Index a : tape_.arguments(tape_.entries[sum_])) {
      if (!is_taken[a]) last = std::max(last, {levels_[a], a});
    }
    keyed.push_back({0, last.first, last.second, {Kind::rest, 0}});
  }
  for (Index k = 0; k < squares_.size(); ++k) {
    const Index residual = squares_[k].residual;
    keyed.push_back({square_groups_[k], levels_[residual], residual, {Kind::residual, k}});
  }
  std::ranges::stable_sort(keyed, {}, [](const Keyed& x) { return std::tuple(x.group, x.level, x.place); });
  items_.reserve(keyed.size());
  for (const Keyed& x : keyed) items_.push_back(x.item);
}

}  // namespace maingo::detail
