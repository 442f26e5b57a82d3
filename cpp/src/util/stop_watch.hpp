// The clock of one solve, the reasons to stop that can strike at any moment, and the records of where its
// time and work go.
#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "maingo/options.hpp"
#include "maingo/status.hpp"
#include "util/solve_log.hpp"
#include "util/statistics.hpp"
#include "util/time_ledger.hpp"
#include "util/work_budget.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class StopWatch {
 public:
  // A budget that runs out stops the search as a node limit does.
  explicit StopWatch(const Options& options, WorkBudget* budget = nullptr)
      : options_(options), budget_(budget) {}

  // For another thread of the same solve.
  StopWatch(const Options& options, const StopWatch& main) : options_(options), start_(main.start_) {}

  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  double seconds_left() const { return options_.time_limit - last_reading_; }
  double seconds_left_now() const { return options_.time_limit - seconds(); }

  // Once true, stays true.
  bool should_stop() {
    constexpr double kPollInterval = 0.02;
    if (reason_) return true;
    last_reading_ = seconds();
    if (budget_ != nullptr && budget_->left() <= 0) reason_ = Status::node_limit;
    if (last_reading_ >= options_.time_limit) reason_ = Status::time_limit;
    if (options_.should_stop && last_reading_ >= next_poll_) {
      next_poll_ = last_reading_ + kPollInterval;
      if (options_.should_stop()) reason_ = Status::interrupted;
    }
    return reason_.has_value();
  }
  // Without waiting for the next poll, as when a subsolver has just been interrupted.
  bool should_stop_now() {
    next_poll_ = 0;
    return should_stop();
  }
  std::function<bool()> poller() {
    return [this] { return should_stop(); };
  }
  WorkCounter counter() { return WorkCounter(poller()); }

  std::optional<Status> reason() const { return reason_; }
  double last_reading() const { return last_reading_; }
  WorkBudget* budget() const { return budget_; }
  TimeLedger& ledger() { return ledger_; }
  Statistics& statistics() { return statistics_; }

  // Null unless the user has asked for one.
  SolveLog* log() const { return log_; }
  void set_log(SolveLog* log) { log_ = log; }

  // Passes a report of the whole solve on to the log and to on_progress.
  void report(const Progress& progress) {
    if (log_ != nullptr) log_->progress(progress, statistics_.last_finder());
    statistics_.credit({});
    if (options_.on_progress) options_.on_progress(progress);
  }

 private:
  using Clock = std::chrono::steady_clock;

  const Options& options_;
  WorkBudget* budget_ = nullptr;
  SolveLog* log_ = nullptr;
  Clock::time_point start_ = Clock::now();
  double last_reading_ = 0;
  double next_poll_ = 0;
  std::optional<Status> reason_;
  TimeLedger ledger_;
  Statistics statistics_;
};

}  // namespace maingo::detail
