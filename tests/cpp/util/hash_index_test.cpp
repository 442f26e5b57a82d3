#include "util/hash_index.hpp"

#include "harness.hpp"
#include "util/hash.hpp"

using namespace maingo::detail;

TEST(hash_index_finds_each_item_despite_growth_and_equal_hashes) {
  constexpr std::uint32_t kItems = 3000;
  // Ten items share each hash, and the first ten lie in the last slot, so that their run wraps around.
  const auto hash_of = [](std::uint32_t item) { return ~mix(0, item / 10); };
  HashIndex index;
  const auto find = [&](std::uint32_t wanted) {
    return index.find(hash_of(wanted), [&](std::uint32_t item) { return item == wanted; });
  };
  for (std::uint32_t item = 0; item < kItems; ++item) {
    CHECK(find(item) == HashIndex::kNoItem, item);
    index.insert(hash_of(item), item);
  }
  for (std::uint32_t item = 0; item < kItems; ++item) CHECK(find(item) == item, item);
}
