// Local searches on the tape, by the solver that the options name.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "interval/interval.hpp"
#include "maingo/options.hpp"
#include "model/tape.hpp"
#include "util/stop_watch.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// Beyond this, the interior-point method is faster than the dense SQP (docs/benchmarks.md).
inline constexpr std::size_t kMaxVariablesForSqp = 100;

// How good a start is. The interior-point method stays the nearer to it, the better it is.
enum class StartQuality : std::uint8_t {
  guess,    // if the search fails from it, another is tried nearby
  relaxed,  // the solution of a relaxation
  warm,     // the solution of this solver's last search, in a box much like its
};

struct LocalTask {
  std::int64_t iterations = 0;
  StartQuality quality = StartQuality::guess;
  // After about this much work a sparse method comes to an end, and no dense one follows it.
  std::optional<std::int64_t> work = {};
  bool is_rough = false;  // a few digits of the objective will do
};

class LocalSolver {
 public:
  // The tape, the options and the watch must outlive the solver.
  LocalSolver(const Tape& tape, const Options& options, StopWatch& watch);
  ~LocalSolver();

  // Treats every variable as continuous within the box, where it may be fixed or unbounded, and leaves out
  // the relaxation-only constraints. The start lies in the box, but maybe not in the model's domain. The
  // point, if any, lies in the box; the multipliers, if any, are one per constraint of the tape.
  const NlpSolution& solve(std::span<const Interval> box, std::span<const double> start,
                           const LocalTask& task);

  // The work so far, repeatably counted in units of about a nanosecond.
  std::int64_t work() const;

 private:
  class Workspace;

  const Tape& tape_;
  const Options& options_;
  StopWatch& watch_;
  WorkCounter counter_;
  std::unique_ptr<Workspace> workspace_;  // made at the first solve, which many searches never reach
  NlpSolution solution_;
};

}  // namespace maingo::detail
