#include "search/node_queue.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace maingo::detail {
namespace {

constexpr std::size_t kBits = 64;
constexpr std::size_t kFirstChunkWords = 512;
constexpr std::size_t kLargestChunkWords = std::size_t{1} << 16U;

// Few size classes let freed records be reused, and waste at most one part in 64.
std::size_t size_class(std::size_t words) {
  const std::size_t step = std::max<std::size_t>(1, std::bit_floor(words) / 64);
  return (words + step - 1) & ~(step - 1);
}

}  // namespace

// Among equal bounds the deeper node goes first: it is nearer to a point, or to showing that there is no
// proof.
bool NodeQueue::comes_after(const Open& a, const Open& b) const {
  const NodeInfo& x = a.info;
  const NodeInfo& y = b.info;
  if (selection_ == NodeSelection::best_first)
    return x.bound != y.bound ? x.bound > y.bound : x.depth < y.depth;
  if (x.depth == y.depth) return x.bound > y.bound;
  return (x.depth < y.depth) == (selection_ == NodeSelection::depth_first);
}

void NodeQueue::reorder(NodeSelection selection) {
  selection_ = selection;
  std::ranges::make_heap(std::span(heap_).first(sorted_),
                         [this](const Open& a, const Open& b) { return comes_after(a, b); });
}

NodeQueue::Word*& NodeQueue::free_list(std::size_t words) {
  if (words >= free_records_.size()) free_records_.resize(2 * words);
  return free_records_[words];
}

NodeQueue::Word* NodeQueue::allocate(std::size_t words) {
  Word*& free_record = free_list(words);
  if (free_record != nullptr) return std::exchange(free_record, std::bit_cast<Word*>(*free_record));
  if (chunks_.empty() || chunk_used_ + words > chunks_.back().size()) {
    chunks_.emplace_back(words + std::clamp(words_in_use_, kFirstChunkWords, kLargestChunkWords));
    chunk_used_ = 0;
  }
  words_in_use_ += words;
  return &chunks_.back()[std::exchange(chunk_used_, chunk_used_ + words)];
}

void NodeQueue::push(const NodeInfo& info, std::span<const BoundChange> ranges) {
  Index last_entry = 0;
  for (const BoundChange& change : ranges) last_entry = std::max(last_entry, change.entry);
  Header header{static_cast<std::uint32_t>(ranges.size()), 0};
  if (last_entry / kBits < header.entry_words())
    header.mask_words = static_cast<std::uint32_t>(last_entry / kBits + 1);
  Word* record = allocate(size_class(header.words()));
  *record = std::bit_cast<Word>(header);
  Word* entries = record + 1;
  Word* ends = std::fill_n(entries, header.entry_words(), 0);
  const auto write = [&](std::size_t k, Interval range) {
    ends[2 * k] = std::bit_cast<Word>(range.lower);
    ends[2 * k + 1] = std::bit_cast<Word>(range.upper);
  };
  if (header.mask_words == 0) {
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      entries[k / 2] |= Word{ranges[k].entry} << (k % 2 * kBits / 2);
      write(k, ranges[k].range);
    }
  } else {
    const auto bit = [](Index entry) { return Word{1} << (entry % kBits); };
    for (const BoundChange& change : ranges) entries[change.entry / kBits] |= bit(change.entry);
    ranks_.resize(header.mask_words);
    for (std::size_t word = 1; word < ranks_.size(); ++word)
      ranks_[word] = ranks_[word - 1] + std::popcount(entries[word - 1]);
    for (const auto& [entry, range] : ranges)
      write(ranks_[entry / kBits] + std::popcount(entries[entry / kBits] & (bit(entry) - 1)), range);
  }
  heap_.push_back({info, record});
  lowest_unsorted_ = std::min(lowest_unsorted_, info.bound);
}

void NodeQueue::unpack(const Open& open, TreeNode& node) {
  const auto header = std::bit_cast<Header>(*open.record);
  const Word* entries = open.record + 1;
  const Word* ends = entries + header.entry_words();
  node.info = open.info;
  node.ranges.resize(header.ranges);
  std::size_t k = 0;
  const auto read = [&](std::size_t entry) {
    node.ranges[k] = {static_cast<Index>(entry),
                      {std::bit_cast<double>(ends[2 * k]), std::bit_cast<double>(ends[2 * k + 1])}};
    ++k;
  };
  for (std::size_t word = 0; word < header.mask_words; ++word) {
    for (Word bits = entries[word]; bits != 0; bits &= bits - 1) read(word * kBits + std::countr_zero(bits));
  }
  while (k < header.ranges) read(static_cast<Index>(entries[k / 2] >> (k % 2 * kBits / 2)));
}

void NodeQueue::pop(TreeNode& node) {
  const auto order = [this](const Open& a, const Open& b) { return comes_after(a, b); };
  while (sorted_ < heap_.size()) std::ranges::push_heap(std::span(heap_).first(++sorted_), order);
  __builtin_prefetch(heap_.front().record);
  std::ranges::pop_heap(heap_, order);
  --sorted_;
  pop_newest(node);
}

void NodeQueue::pop_newest(TreeNode& node) {
  Word* record = heap_.back().record;
  unpack(heap_.back(), node);
  heap_.pop_back();
  lowest_unsorted_ = kInfinity;
  for (const Open& other : std::span(heap_).subspan(sorted_))
    lowest_unsorted_ = std::min(lowest_unsorted_, other.info.bound);
  Word*& free_record = free_list(size_class(std::bit_cast<Header>(*record).words()));
  *record = std::bit_cast<Word>(std::exchange(free_record, record));
}

void NodeQueue::for_each(const NodeVisitor& visit) const {
  TreeNode node;
  for (const Open& open : heap_) {
    unpack(open, node);
    visit(node);
  }
}

double NodeQueue::lowest_bound() const {
  double lowest = lowest_unsorted_;
  for (const Open& node : std::span(heap_).first(sorted_)) {
    lowest = std::min(lowest, node.info.bound);
    if (selection_ == NodeSelection::best_first) break;
  }
  return lowest;
}

}  // namespace maingo::detail
