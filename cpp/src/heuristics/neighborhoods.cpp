#include "heuristics/neighborhoods.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

namespace maingo::detail {
namespace {

constexpr std::int64_t kWorkPerLink = 30;

}  // namespace

Neighborhoods::Neighborhoods(const Tape& tape, std::span<const Index> integers, std::int64_t seed)
    : tape_(tape), integers_(integers.begin(), integers.end()), random_(seed) {}

void Neighborhoods::link_entries() {
  links_.resize(tape_.size());
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    for (const Index argument : tape_.arguments(tape_.entries[i])) {
      links_[i].push_back(argument);
      links_[argument].push_back(i);
    }
  }
}

// Dijkstra's search. An entry with many links ties each of them only loosely, so crossing it is long.
std::vector<BoundChange> Neighborhoods::fix_all_but_region(std::span<const double> point, double share) {
  if (links_.empty()) link_entries();
  std::vector<bool> is_reached(tape_.size());
  std::priority_queue<std::pair<double, Index>, std::vector<std::pair<double, Index>>, std::greater<>>
      frontier;
  const auto wanted = static_cast<std::size_t>(std::ceil(share * static_cast<double>(integers_.size())));
  for (std::size_t freed = 0; freed < wanted;) {
    if (frontier.empty())
      frontier.emplace(
          0, integers_[static_cast<std::size_t>(random_.uniform() * static_cast<double>(integers_.size()))]);
    const auto [distance, i] = frontier.top();
    frontier.pop();
    if (is_reached[i]) continue;
    is_reached[i] = true;
    freed += static_cast<std::size_t>(std::ranges::binary_search(integers_, i));
    const double length = std::sqrt(static_cast<double>(links_[i].size()));
    for (const Index next : links_[i]) {
      if (!is_reached[next]) frontier.emplace(distance + length * (1 + random_.uniform()), next);
    }
    work_ += kWorkPerLink * std::ssize(links_[i]);
  }
  std::vector<BoundChange> fixings;
  for (const Index j : integers_) {
    if (!is_reached[j]) fixings.push_back({j, point[j]});
  }
  return fixings;
}

}  // namespace maingo::detail
