#include "parallel/worker_pool.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "search/profile.hpp"

namespace maingo::detail {
namespace {

// The work between rounds is serial, so more threads would not pay. The limit ignores the number of cores,
// since no result may depend on that.
constexpr std::size_t kMaxThreads = 256;

}  // namespace

WorkerPool::Member::Member(const WorkerPool& workers, Options own_options)
    : options(std::move(own_options)),
      watch(options, workers.monitor_.watch()),
      incumbent(workers.incumbent_),
      monitor(options, incumbent, watch, workers.monitor_.sense(), 0),
      worker(workers.formulation_, options, incumbent, monitor) {
  incumbent.stop_with(watch.counter());
}

WorkerPool::WorkerPool(const Formulation& formulation, const Options& options, SolutionPool& incumbent,
                       Monitor& monitor, std::size_t threads)
    : formulation_(formulation),
      options_(options),
      incumbent_(incumbent),
      monitor_(monitor),
      members_(std::min(threads, kMaxThreads)) {
  if (threads == 1) {
    only_worker_.emplace(formulation, options, incumbent, monitor);
  } else {
    team_.emplace();
  }
}

WorkerPool::WorkerPool(WorkerPool& others, LinkedBlocks& blocks)
    : formulation_(others.formulation_),
      options_(others.options_),
      incumbent_(others.incumbent_),
      monitor_(others.monitor_),
      members_(1) {
  only_worker_.emplace(formulation_, options_, incumbent_, monitor_, decomposition_plugins(), &blocks);
}

// The first worker runs on the calling thread, and the others spend their time much as it does.
WorkerPool::~WorkerPool() {
  if (members_.front()) monitor_.watch().ledger().add(members_.front()->watch.ledger());
}

const SearchContext& WorkerPool::context(std::size_t k) {
  return only_worker_ ? only_worker_->context() : member(k).worker.context();
}

WorkerPool::Member& WorkerPool::member(std::size_t k) {
  if (!members_[k]) members_[k] = new_member(k);
  return *members_[k];
}

std::unique_ptr<WorkerPool::Member> WorkerPool::new_member(std::size_t k) {
  return std::make_unique<Member>(*this, options_of(k));
}

// No other job reads the incumbent of the run during a round with scouts.
void WorkerPool::relay_root_reports(bool relays) {
  const auto relay = [this](double bound, std::string_view stage) {
    take_results(member(0));
    monitor_.report_root(bound, stage);
  };
  member(0).monitor.relay_root_reports(relays ? std::function(relay) : nullptr);
}

void WorkerPool::offer(std::span<const double> model_point, std::string_view finder) {
  const std::uint64_t improvements = incumbent_.improvements();
  incumbent_.offer_model_point(model_point);
  if (incumbent_.improvements() > improvements) monitor_.watch().statistics().credit(finder);
  pool_results();
}

void WorkerPool::take_results(Member& from) {
  Statistics& statistics = monitor_.watch().statistics();
  if (from.incumbent.objective() < incumbent_.objective())
    statistics.credit(from.watch.statistics().last_finder());
  incumbent_.merge(from.incumbent);
  statistics.absorb(from.watch.statistics());
  const std::uint64_t nodes = from.monitor.nodes();
  monitor_.count_nodes(nodes - std::exchange(from.counted_nodes, nodes));
}

// The user's callbacks stay on the calling thread.
Options WorkerPool::options_of(std::size_t k) {
  Options options = nested_options(options_, Profile::thread, k);
  options.should_stop = [this, k] { return k == 0 ? poll_watch() : must_stop_.load(); };
  return options;
}

bool WorkerPool::poll_watch() {
  if (!must_stop_ && monitor_.watch().should_stop()) must_stop_ = true;
  return must_stop_;
}

void WorkerPool::limit_nodes(std::size_t k, std::uint64_t nodes) {
  member(k).options.node_limit = static_cast<std::int64_t>(member(k).monitor.nodes() + nodes);
}

void WorkerPool::run(std::size_t count, const ThreadTeam::Job& job) {
  std::vector<std::exception_ptr> failures(count);
  const auto guarded = [&](std::size_t k, const auto& step) {
    try {
      step();
    } catch (...) {
      failures[k] = std::current_exception();
      must_stop_ = true;
    }
  };
  team_->run(
      count, [&](std::size_t k) { guarded(k, [&] { job(k); }); }, [&] { guarded(0, [&] { poll_watch(); }); });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
  pool_results();
}

void WorkerPool::pool_results() {
  for (const auto& member : members_) {
    if (member) take_results(*member);
  }
  for (const auto& member : members_) {
    if (member) member->incumbent.merge(incumbent_);
  }
}

}  // namespace maingo::detail
