// The blocks of one model, and the threads that work on them. A block's results do not depend on the thread
// that takes it, so a search is the same for any number of threads.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "linked/block_problem.hpp"

namespace maingo::detail {

class LinkedBlocks {
 public:
  using Job = std::function<void(std::size_t)>;

  // Calls job(k) for each thread k side by side, job(0) on the calling thread, and then `poll` now and then
  // until all have returned. Neither throws.
  using Team = std::function<void(const Job& job, const std::function<void()>& poll)>;

  LinkedBlocks(const BlockSource& source, const LinkStructure& structure, const Options& options,
               StopWatch& watch, std::size_t threads, Team team);

  // False if some block is not, or if a stop came before all were built. Nothing else may be called then.
  bool is_searchable() const { return is_searchable_; }

  std::span<const Index> links() const { return links_; }
  const std::optional<EpigraphRow>& epigraph() const { return epigraph_; }

  // The master holds the terms and rows of the links alone, and has all links.
  std::span<const std::unique_ptr<BlockProblem>> all() const { return blocks_; }
  std::span<const std::unique_ptr<BlockProblem>> without_master() const { return all().subspan(1); }
  BlockProblem& master() { return *blocks_.front(); }
  BlockThread& calling_thread() { return threads_.front(); }

  // Calls the job with each block's position. False if a stop has left some out.
  bool for_each(const std::function<void(std::size_t, BlockThread&)>& job);

  std::int64_t work() const;

 private:
  bool poll();

  std::vector<Index> links_;
  std::optional<EpigraphRow> epigraph_;
  Options block_options_;
  StopWatch& watch_;
  Team team_;
  std::atomic<bool> must_stop_ = false;
  std::vector<BlockThread> threads_;
  std::vector<std::unique_ptr<BlockProblem>> blocks_;
  bool is_searchable_ = false;
};

}  // namespace maingo::detail
