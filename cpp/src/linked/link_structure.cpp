#include "linked/link_structure.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "util/disjoint_sets.hpp"

namespace maingo::detail {
namespace {

// The tree over the links grows exponentially with their number, and a block's with its degrees of freedom.
constexpr std::size_t kMaxLinks = 6;
constexpr std::size_t kMaxFreeVariables = 6;
constexpr std::size_t kMaxStatedVariables = 60;  // of a block, with those that its equalities define
constexpr std::size_t kMaxSupport = 24;          // of one term or row

// With fewer blocks, one tree over all variables is about as small.
constexpr std::size_t kMinBlocks = 3;

using VariableList = std::vector<Index>;

// The variables of each term and row. Nothing if one has too many.
std::optional<std::vector<VariableList>> supports_of(const Tape& tape, std::span<const Index> roots) {
  std::vector<VariableList> supports(roots.size());
  std::vector<std::size_t> seen_by(tape.size(), roots.size());
  std::vector<Index> stack;
  // Roots that share a long computation would take quadratic time.
  std::size_t visits_left = kMaxStatedVariables * (tape.size() + tape.argument_pool.size());
  for (std::size_t r = 0; r < roots.size(); ++r) {
    for (stack.push_back(roots[r]); !stack.empty();) {
      const Index i = stack.back();
      stack.pop_back();
      if (visits_left-- == 0) return std::nullopt;
      if (std::exchange(seen_by[i], r) == r) continue;
      if (i < tape.variable_count) supports[r].push_back(i);
      if (supports[r].size() > kMaxSupport) return std::nullopt;
      std::ranges::copy(tape.arguments(tape.entries[i]), std::back_inserter(stack));
    }
  }
  return supports;
}

// The variables that meet the most others in a term or row, in falling order.
std::vector<Index> link_candidates(Index variable_count, std::span<const VariableList> supports) {
  std::vector<std::vector<std::size_t>> occurrences(variable_count);
  for (std::size_t r = 0; r < supports.size(); ++r) {
    for (const Index j : supports[r]) occurrences[j].push_back(r);
  }
  std::vector<std::size_t> neighbors(variable_count);
  std::vector<Index> seen_by(variable_count, variable_count);
  for (Index j = 0; j < variable_count; ++j) {
    for (const std::size_t r : occurrences[j]) {
      for (const Index other : supports[r]) neighbors[j] += std::exchange(seen_by[other], j) != j ? 1 : 0;
    }
  }
  std::vector<Index> order(variable_count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index j) { return neighbors[j]; });
  order.resize(std::min<std::size_t>(kMaxLinks, variable_count));
  return order;
}

class Partition {
 public:
  // Block 0 takes the links.
  Partition(const Tape& tape, std::span<const VariableList> supports, std::span<const Index> links)
      : tape_(tape), block_of_(tape.size(), 0), is_linked_(tape.size()) {
    for (const Index j : links) is_linked_[j] = true;
    DisjointSets sets(tape.variable_count);
    for (const VariableList& support : supports) {
      const auto first = std::ranges::find_if(support, [&](Index j) { return !is_linked_[j]; });
      for (const Index j : support) {
        if (!is_linked_[j]) sets.join(j, *first);
      }
    }
    std::vector<Index> numbers(tape.variable_count, 0);
    for (Index j = 0; j < tape.variable_count; ++j) {
      if (is_linked_[j]) continue;
      Index& number = numbers[sets.find(j)];
      if (number == 0) number = count_++;
      block_of_[j] = number;
    }
    for (Index i = tape.variable_count; i < tape.size(); ++i) place(i);
  }

  std::vector<BlockOutline> outlines(const ObjectiveTerms& terms) const {
    std::vector<BlockOutline> blocks(count_);
    for (Index i = 0; i < tape_.size(); ++i) {
      if (i >= tape_.variable_count && block_of_[i] != kSeveral) blocks[block_of_[i]].entries.push_back(i);
      if (i < tape_.variable_count && !is_linked_[i]) blocks[block_of_[i]].variables.push_back(i);
    }
    for (std::size_t k = 0; k < tape_.constraints.size(); ++k) {
      if (!terms.is_objective_row[k]) blocks[block_of_[tape_.constraints[k].entry]].constraints.push_back(k);
    }
    for (const AffineForm::Term& term : terms.sum.terms)
      blocks[block_of_[term.entry]].objective.terms.push_back(term);
    blocks.front().objective.offset = terms.sum.offset;
    return blocks;
  }

  bool suits(std::span<const BlockOutline> blocks) const {
    std::size_t worthwhile = 0;
    for (const BlockOutline& block : blocks.subspan(1)) {
      const auto equalities = static_cast<std::size_t>(std::ranges::count_if(
          block.constraints, [&](std::size_t k) { return tape_.constraints[k].bounds.is_point(); }));
      if (block.variables.size() > std::min(kMaxStatedVariables, kMaxFreeVariables + equalities))
        return false;
      const bool is_linked = std::ranges::any_of(block.entries, [&](Index i) { return is_linked_[i]; });
      const bool is_nonlinear =
          std::ranges::any_of(block.entries, [&](Index i) { return tape_.entries[i].is_nonlinear(); });
      worthwhile += is_linked && is_nonlinear ? 1 : 0;
    }
    return worthwhile >= kMinBlocks;
  }

 private:
  static constexpr Index kSeveral = std::numeric_limits<Index>::max();

  void place(Index i) {
    for (const Index argument : tape_.arguments(tape_.entries[i])) {
      const Index block = block_of_[argument];
      if (block != 0) block_of_[i] = block_of_[i] == 0 || block_of_[i] == block ? block : kSeveral;
      is_linked_[i] = is_linked_[i] || is_linked_[argument];
    }
  }

  const Tape& tape_;
  std::vector<Index> block_of_;
  std::vector<bool> is_linked_;  // per entry: it depends on a link
  Index count_ = 1;
};

}  // namespace

std::optional<LinkStructure> find_links(const Tape& tape, std::span<const Interval> box) {
  if (std::ranges::none_of(tape.entries, &Entry::is_nonlinear)) return std::nullopt;
  const ObjectiveTerms terms = objective_terms(tape);
  std::vector<Index> roots;
  roots.reserve(terms.sum.terms.size() + tape.constraints.size());
  for (const AffineForm::Term& term : terms.sum.terms) roots.push_back(term.entry);
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    if (!terms.is_objective_row[k]) roots.push_back(tape.constraints[k].entry);
  }
  const auto supports = supports_of(tape, roots);
  if (!supports) return std::nullopt;

  std::vector<Index> links;
  for (const Index candidate : link_candidates(tape.variable_count, *supports)) {
    if (!box[candidate].is_bounded()) break;
    links.insert(std::ranges::upper_bound(links, candidate), candidate);
    const Partition partition(tape, *supports, links);
    std::vector<BlockOutline> blocks = partition.outlines(terms);
    if (partition.suits(blocks)) return LinkStructure{std::move(links), std::move(blocks), terms.epigraph};
  }
  return std::nullopt;
}

}  // namespace maingo::detail
