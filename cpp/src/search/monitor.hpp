// Counts nodes, reports progress and holds the search to the user's limits and targets.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>

#include "search/history.hpp"
#include "search/solution_pool.hpp"
#include "util/stop_watch.hpp"

namespace maingo::detail {

class Monitor {
 public:
  // `sense` is -1 for a model that maximises.
  Monitor(const Options& options, const SolutionPool& incumbent, StopWatch& watch, double sense,
          std::uint64_t nodes)
      : options_(options), incumbent_(incumbent), watch_(watch), sense_(sense), nodes_(nodes) {}

  StopWatch& watch() { return watch_; }
  bool is_stopped() const { return watch_.reason().has_value(); }  // as of the last poll
  History& history() { return history_; }
  double sense() const { return sense_; }
  std::uint64_t nodes() const { return nodes_; }
  void count_node() { ++nodes_; }
  void count_nodes(std::uint64_t count) { nodes_ += count; }
  std::optional<std::uint64_t> nodes_left() const {
    if (!options_.node_limit) return std::nullopt;
    return std::max(static_cast<std::uint64_t>(*options_.node_limit), nodes_) - nodes_;
  }
  bool is_out_of_nodes() const { return nodes_left() == 0U; }
  double megabytes_left(std::size_t bytes_used) const {
    return options_.memory_limit - static_cast<double>(bytes_used) / kBytesPerMegabyte;
  }
  bool is_out_of_memory(std::size_t bytes) const { return megabytes_left(bytes) < 0; }

  // A bound on the whole model from elsewhere: another tree, its parts, or an earlier run.
  void raise_bound(double bound) { known_bound_ = std::max(known_bound_, bound); }
  double known_bound() const { return known_bound_; }

  // True if the incumbent is all that the user asked for.
  bool is_satisfied() const {
    return incumbent_.exists() &&
           (options_.first_feasible ||
            (options_.target_objective && incumbent_.objective() <= sense_ * *options_.target_objective));
  }

  // The reason to stop, if any. The bound is asked for only when it is needed.
  template <class LowerBound>
  std::optional<Status> check(std::size_t open_nodes, const LowerBound& lower_bound) {
    const bool must_stop = watch_.should_stop();
    if (history_.is_due(nodes_, incumbent_.improvements())) {
      const double bound = std::max(known_bound_, lower_bound());
      history_.record({watch_.last_reading(), nodes_, incumbent_.objective(), bound},
                      incumbent_.improvements(), sense_);
    }
    if (is_report_due()) report(open_nodes, lower_bound());
    if (incumbent_.closes_gap(known_bound_)) return Status::optimal;
    if (known_bound_ == kInfinity) return Status::infeasible;
    if (must_stop) return watch_.reason();
    if (is_satisfied()) return Status::feasible;
    if (is_out_of_nodes()) return Status::node_limit;
    if (!options_.target_bound || nodes_ < next_scan_) return std::nullopt;
    if (options_.node_selection != NodeSelection::best_first) next_scan_ = nodes_ + open_nodes / kScanSpread;
    if (std::max(known_bound_, lower_bound()) < sense_ * *options_.target_bound) return std::nullopt;
    return incumbent_.exists() ? Status::feasible : Status::unproven;
  }

  bool is_report_due() const {
    return options_.on_progress &&
           (incumbent_.improvements() > reported_improvements_ || watch_.last_reading() >= next_report_);
  }

  void report(std::size_t open_nodes, double lower_bound) {
    const bool improved = incumbent_.improvements() > reported_improvements_;
    reported_improvements_ = incumbent_.improvements();
    next_report_ = watch_.last_reading() + kReportInterval;
    watch_.report(state(open_nodes, lower_bound, improved));
  }

  // From within the root. A stage that has ended has a name, and gets a line of the log.
  void report_root(double bound, std::string_view stage) {
    if (relay_) relay_(bound, stage);
    if (is_report_due()) report(0, bound);
    if (options_.on_progress && watch_.log() != nullptr && !stage.empty())
      watch_.log()->root_stage(state(0, bound, false), stage);
  }

  // The monitor of the calling thread passes those reports on to that of the whole run.
  void relay_root_reports(std::function<void(double, std::string_view)> relay) { relay_ = std::move(relay); }

 private:
  Progress state(std::size_t open_nodes, double lower_bound, bool improved) {
    reported_bound_ = std::max({reported_bound_, known_bound_, lower_bound});
    return {nodes_,
            open_nodes,
            sense_ * incumbent_.objective(),
            sense_ * std::min(reported_bound_, incumbent_.objective()),
            watch_.seconds(),
            improved,
            incumbent_.model_point()};
  }

  static constexpr double kReportInterval = 1;
  static constexpr double kBytesPerMegabyte = 1e6;
  static constexpr std::size_t kScanSpread = 64;  // open nodes scanned per node processed

  const Options& options_;
  const SolutionPool& incumbent_;
  StopWatch& watch_;
  double sense_;
  std::uint64_t nodes_;
  std::uint64_t next_scan_ = 0;  // of the open nodes, for their bound
  double known_bound_ = -kInfinity;
  double reported_bound_ = -kInfinity;
  std::uint64_t reported_improvements_ = 0;
  double next_report_ = kReportInterval;
  History history_;
  std::function<void(double, std::string_view)> relay_;
};

}  // namespace maingo::detail
