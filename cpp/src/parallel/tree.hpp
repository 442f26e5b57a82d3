// One search tree in one space, shared among a pool of workers. Each worker has a Search with a part of the
// open nodes. They run in rounds of equal work, never of equal time, so the result depends on their number
// alone.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "parallel/worker_pool.hpp"
#include "search/search.hpp"

namespace maingo::detail {

class Tree {
 public:
  Tree(WorkerPool& workers, bool lifts);

  // Goes on for a short while, and for about this much work at most. Returns the reason to stop for good, if
  // one came up.
  std::optional<Status> step(std::int64_t work_budget);

  // As in Search, on every worker.
  bool wants_pauses() { return first().wants_pauses(); }
  void pause();

  WorkerPool& workers() { return workers_; }

  // The first worker's search. It has all open nodes until the first step, and always if it is the only one.
  Search& first() { return *searches_.front(); }
  std::span<const std::unique_ptr<Search>> searches() const { return searches_; }

  std::size_t open_count() const;
  std::size_t open_bytes() const;
  bool is_finished() const { return open_count() == 0; }
  bool is_stuck() const;
  bool is_lifted() const { return searches_.front()->is_lifted(); }
  double lower_bound() const;
  const StuckNode& stuck() const;
  std::int64_t work() const;
  std::int64_t root_work() const { return root_work_.value_or(0); }

 private:
  std::unique_ptr<Search> new_search(std::size_t k, bool lifts);
  std::optional<Status> run_round();
  std::optional<Status> check_limits();
  void add_searches();
  std::int64_t round_work(std::int64_t node_work) const;
  std::vector<std::uint64_t> node_limits() const;
  std::optional<Status> run_root();
  std::optional<Status> run_root_with_scouts();
  std::optional<Status> run_share(std::size_t k, std::int64_t work_budget);

  WorkerPool& workers_;
  std::vector<std::unique_ptr<Search>> searches_;
  std::optional<std::int64_t> root_work_;  // once the first search has done the root
  double best_bound_ = -kInfinity;         // a node may move to a search with a weaker root
};

}  // namespace maingo::detail
