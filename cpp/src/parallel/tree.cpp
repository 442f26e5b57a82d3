#include "parallel/tree.hpp"

#include <algorithm>

#include "parallel/rebalance.hpp"
#include "parallel/root_scouts.hpp"

namespace maingo::detail {
namespace {

// A unit of work takes about a nanosecond.
constexpr std::int64_t kLongestStep = 30'000'000;
constexpr std::int64_t kShortestRound = 1'000'000;

// A shorter search is over before a thread has started.
constexpr std::int64_t kWorkBeforeThreads = 1'000'000;

// At the end of a round the threads wait for the slowest, which argues for long rounds. But within a round
// they do not see each other's incumbents, and may run out of nodes.
constexpr std::int64_t kRoundsPerDoubling = 24;
constexpr std::int64_t kMinNodesPerRound = 24;
constexpr std::int64_t kMaxNodesPerOpenNode = 6;

}  // namespace

Tree::Tree(WorkerPool& workers, bool lifts) : workers_(workers) { searches_.push_back(new_search(0, lifts)); }

std::unique_ptr<Search> Tree::new_search(std::size_t k, bool lifts) {
  return std::make_unique<Search>(workers_.context(k), ColumnMap(workers_.formulation().relaxed(), lifts));
}

std::optional<Status> Tree::step(std::int64_t work_budget) {
  if (workers_.capacity() > 1) return run_round();
  return root_work_ ? first().run(std::min(work_budget, kLongestStep)) : run_root();
}

std::optional<Status> Tree::run_round() {
  if (const auto reason = check_limits()) return reason;
  if (!root_work_ && workers_.formulation().variables().size() >= kMinVariablesOfLargeModel)
    return run_root_with_scouts();
  add_searches();
  const std::int64_t node_work = first().node_work();
  rebalance(searches_, round_work(node_work), node_work);
  std::int64_t budget = round_work(node_work);
  for (const auto& search : searches_) {
    budget = std::min(budget,
                      node_work * kMaxNodesPerOpenNode * static_cast<std::int64_t>(search->open_count() + 1));
  }
  if (searches_.size() == 1 && work() >= kWorkBeforeThreads) budget = 0;  // the others wait for a node

  const std::vector<std::uint64_t> limits = node_limits();
  std::vector<std::optional<Status>> reasons(searches_.size());
  workers_.run(searches_.size(), [&](std::size_t k) {
    if (!limits.empty()) workers_.limit_nodes(k, limits[k]);
    reasons[k] = run_share(k, budget);
  });
  best_bound_ = lower_bound();

  // Any other reason to stop concerns the whole tree, and check_limits() finds it before the next round.
  for (std::size_t k = 0; k < reasons.size(); ++k) {
    if (reasons[k] == Status::unbounded || (reasons[k] == Status::unproven && searches_[k]->is_stuck()))
      return reasons[k];
  }
  return std::nullopt;
}

std::optional<Status> Tree::run_root() {
  const std::optional<Status> reason = first().run(0);
  if (!reason) root_work_ = first().work();
  return reason;
}

std::optional<Status> Tree::run_root_with_scouts() {
  const std::vector<std::uint64_t> limits = node_limits();
  if (!limits.empty()) workers_.limit_nodes(0, limits.front());
  std::optional<Status> reason;
  scout_beside_root(workers_, is_lifted(), [&] {
    reason = run_root();
    return first().total_work();
  });
  return reason == Status::unbounded ? reason : std::nullopt;
}

// Local searches take time too, so they count towards a round.
std::optional<Status> Tree::run_share(std::size_t k, std::int64_t work_budget) {
  Search& search = *searches_[k];
  const auto spent = [&] { return search.work() + workers_.context(k).heuristics.local_search.work(); };
  const std::int64_t limit = spent() + work_budget;
  while (!search.is_finished() && spent() <= limit) {
    if (const auto reason = root_work_ ? search.run(0) : run_root()) return reason;
  }
  return std::nullopt;
}

std::optional<Status> Tree::check_limits() {
  if (const auto reason = workers_.monitor().check(open_count(), [this] { return lower_bound(); }))
    return reason;
  return workers_.monitor().is_out_of_memory(open_bytes()) ? std::optional(Status::memory_limit)
                                                           : std::nullopt;
}

std::size_t Tree::open_bytes() const {
  std::size_t bytes = 0;
  for (const auto& search : searches_) bytes += search->open_bytes();
  return bytes;
}

// Adds as many searches as there are threads and nodes for.
void Tree::add_searches() {
  const std::size_t before = searches_.size();
  const std::size_t count = std::min(workers_.capacity(), open_count());
  if (count <= before || !root_work_ || work() < kWorkBeforeThreads) return;
  const bool lifts = is_lifted();
  searches_.resize(count);
  workers_.run(count, [&](std::size_t k) {
    if (k < before) return;
    searches_[k] = new_search(k, lifts);
    searches_[k]->copy_root(first());
  });
}

// The work that each search gets in a round.
std::int64_t Tree::round_work(std::int64_t node_work) const {
  const std::int64_t share = work() / (kRoundsPerDoubling * std::ssize(searches_));
  return std::max(std::clamp(share, kShortestRound, kLongestStep), kMinNodesPerRound * node_work);
}

// Divides what is left of the node limit among the searches that have nodes. Empty without a limit.
std::vector<std::uint64_t> Tree::node_limits() const {
  std::optional<std::uint64_t> left = workers_.monitor().nodes_left();
  if (!left) return {};
  auto unfinished = static_cast<std::uint64_t>(
      std::ranges::count_if(searches_, [](const auto& search) { return !search->is_finished(); }));
  std::vector<std::uint64_t> limits;
  for (const auto& search : searches_) {
    limits.push_back(search->is_finished() ? 0 : *left / unfinished--);
    *left -= limits.back();
  }
  return limits;
}

void Tree::pause() {
  if (workers_.capacity() == 1) {
    first().pause();
  } else {
    workers_.run(searches_.size(), [this](std::size_t k) { searches_[k]->pause(); });
  }
}

std::size_t Tree::open_count() const {
  std::size_t count = 0;
  for (const auto& search : searches_) count += search->open_count();
  return count;
}

bool Tree::is_stuck() const { return std::ranges::any_of(searches_, &Search::is_stuck); }

double Tree::lower_bound() const {
  double lowest = kInfinity;
  for (const auto& search : searches_) lowest = std::min(lowest, search->lower_bound());
  return std::max(lowest, best_bound_);
}

const StuckNode& Tree::stuck() const {
  const auto bound = [](const auto& search) { return search->stuck().bound; };
  return (*std::ranges::min_element(searches_, {}, bound))->stuck();
}

std::int64_t Tree::work() const {
  std::int64_t total = 0;
  for (const auto& search : searches_) total += search->work();
  return total;
}

}  // namespace maingo::detail
