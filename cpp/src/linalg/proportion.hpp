// Finds sparse vectors that are exact multiples of one another.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "interval/interval.hpp"
#include "util/hash.hpp"

namespace maingo::detail {

// The r with b = r a, if there is one. An element is a pair of an index and an interval.
template <class Elements>
std::optional<double> exact_ratio(const Elements& a, const Elements& b) {
  if (a.empty() || a.size() != b.size()) return std::nullopt;
  const Interval ratio = tight_quotient(b.front().weight, a.front().weight);
  const auto is_multiple = [&](const auto& first, const auto& second) {
    const auto& [index, weight] = first;
    const auto& [other_index, other_weight] = second;
    return index == other_index && other_weight.is_point() && tight_product(ratio, weight) == other_weight;
  };
  return ratio.is_point() && std::ranges::equal(a, b, is_multiple) ? std::optional(ratio.lower)
                                                                   : std::nullopt;
}

// Calls visit(first, other) for each candidate that has the pattern and about the proportions of an earlier
// one.
template <class ElementsOf, class Visit>
void for_each_alike(const std::vector<std::size_t>& candidates, ElementsOf elements_of, Visit visit) {
  std::vector<std::pair<std::uint64_t, std::size_t>> keys;
  keys.reserve(candidates.size());
  for (const std::size_t k : candidates) {
    std::uint64_t hash = 0;
    for (const auto& [index, weight] : elements_of(k))
      hash = mix_number(mix(hash, index), weight.lower / elements_of(k).front().weight.lower);
    keys.emplace_back(hash, k);
  }
  std::ranges::sort(keys);
  for (std::size_t first = 0, k = 1; k < keys.size(); ++k) {
    if (keys[k].first == keys[first].first) {
      visit(keys[first].second, keys[k].second);
    } else {
      first = k;
    }
  }
}

}  // namespace maingo::detail
