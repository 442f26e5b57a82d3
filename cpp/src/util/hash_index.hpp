// Finds numbered items, which are stored elsewhere, by their hashes. A slot keeps the hash beside the number,
// so that neither a collision nor growth has to look at the items.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace maingo::detail {

class HashIndex {
 public:
  static constexpr std::uint32_t kNoItem = std::numeric_limits<std::uint32_t>::max();

  // Returns an item of that hash for which `is_wanted(item)` holds, or kNoItem.
  template <class Predicate>
  std::uint32_t find(std::uint64_t hash, const Predicate& is_wanted) const {
    if (slots_.empty()) return kNoItem;
    const auto key = static_cast<std::uint32_t>(hash);
    for (std::size_t at = first_slot(key); slots_[at].item != kNoItem; at = next_slot(at)) {
      if (slots_[at].key == key && is_wanted(slots_[at].item)) return slots_[at].item;
    }
    return kNoItem;
  }

  void insert(std::uint64_t hash, std::uint32_t item) {
    if (2 * size_ >= slots_.size()) grow();
    place({static_cast<std::uint32_t>(hash), item});
    ++size_;
  }

 private:
  struct Slot {
    std::uint32_t key = 0;
    std::uint32_t item = kNoItem;
  };

  // The slots follow the order of the keys, so growth runs through both tables from front to back.
  std::size_t first_slot(std::uint32_t key) const { return (std::uint64_t{key} * slots_.size()) >> 32U; }
  std::size_t next_slot(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void place(Slot slot) {
    std::size_t at = first_slot(slot.key);
    while (slots_[at].item != kNoItem) at = next_slot(at);
    slots_[at] = slot;
  }

  void grow() {
    constexpr std::size_t kFewestSlots = 16;
    const std::size_t count = slots_.empty() ? kFewestSlots : 2 * slots_.size();
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(count))) {
      if (slot.item != kNoItem) place(slot);
    }
  }

  std::vector<Slot> slots_;  // open addressing; a power of two, at most half full
  std::size_t size_ = 0;
};

}  // namespace maingo::detail
