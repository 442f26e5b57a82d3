// The workers of one run, one for each thread. During a round they share nothing that changes but a
// request to stop. Between rounds they share their best point, so what each one does is independent of
// timing.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "parallel/thread_team.hpp"
#include "search/worker.hpp"

namespace maingo::detail {

class WorkerPool {
 public:
  // One of several workers, with its copy of the run's state.
  struct Member {
    Member(const WorkerPool& workers, Options own_options);

    Options options;
    StopWatch watch;
    SolutionPool incumbent;
    Monitor monitor;
    Worker worker;
    std::uint64_t counted_nodes = 0;
  };

  WorkerPool(const Formulation& formulation, const Options& options, SolutionPool& incumbent,
             Monitor& monitor, std::size_t threads);

  // One worker in the same run, whose searches split only the links between these blocks.
  WorkerPool(WorkerPool& others, LinkedBlocks& blocks);

  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  ~WorkerPool();

  std::size_t capacity() const { return members_.size(); }
  const Formulation& formulation() const { return formulation_; }

  // These belong to the whole run. A single worker uses them directly, and each of several has a copy.
  const SolutionPool& incumbent() const { return incumbent_; }
  const Options& options() const { return options_; }
  Monitor& monitor() { return monitor_; }

  // Only job k, or the calling thread between rounds, may use worker k.
  const SearchContext& context(std::size_t k);

  // From job k: lets its worker process at most so many more nodes.
  void limit_nodes(std::size_t k, std::uint64_t nodes);

  // One round of several workers: runs job(k) for each k below count, then counts their nodes and shares
  // the incumbent. Passes on the exception of the first job that throws one.
  void run(std::size_t count, const ThreadTeam::Job& job);

  bool is_stopped() const { return must_stop_; }  // for any job

  // These serve a round with scouts, and are called between rounds. The pool neither keeps nor reads a new
  // member.
  std::unique_ptr<Member> new_member(std::size_t k);
  void relay_root_reports(bool relays);
  void offer(std::span<const double> model_point, std::string_view finder);

 private:
  Member& member(std::size_t k);
  Options options_of(std::size_t k);
  bool poll_watch();
  void take_results(Member& from);
  void pool_results();

  const Formulation& formulation_;
  const Options& options_;
  SolutionPool& incumbent_;
  Monitor& monitor_;
  std::optional<Worker> only_worker_;
  std::vector<std::unique_ptr<Member>> members_;  // each null until its first job
  std::atomic<bool> must_stop_ = false;
  std::optional<ThreadTeam> team_;
};

}  // namespace maingo::detail
