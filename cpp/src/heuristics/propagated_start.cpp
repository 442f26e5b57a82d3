// Guesses one variable after another, and lets propagation derive the rest. In a flowsheet most equalities
// then hold at the start of the local search, and so the states begin at their true magnitudes.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <vector>

#include "heuristics/local_search.hpp"
#include "heuristics/trial_domain.hpp"
#include "plugin/context.hpp"
#include "plugin/primal_heuristic.hpp"

namespace maingo::detail {
namespace {

class PropagatedStart final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    const std::size_t size = context.variables.size();
    const Timings first = Timings{Timing::before_first_root}.when(size >= kMinVariablesOfLargeModel);
    return (first | Timings{Timing::pause})
        .when(size >= kMinVariablesOfMediumModel && context.options.root_starts != 0 &&
              context.local_search.has_solver());
  }

  explicit PropagatedStart(const PluginContext& context)
      : tape_(context.tape),
        incumbent_(context.incumbent),
        local_search_(context.local_search),
        watch_(context.watch),
        iterations_(context.options.root_nlp_iterations),
        domain_(context.tape, context.model_ranges),
        random_(context.options.seed),
        order_(context.tape.variable_count) {
    // The integers choose the structure. A variable with declared bounds is most likely a degree of freedom.
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](Index j) {
      return std::tuple(!tape_.entries[j].is_integer, !context.variables[j].bounds.is_bounded(),
                        !context.model_ranges[j].is_bounded());
    });
  }

  bool applies(Timing /*timing*/, const NodeView& /*node*/) override { return !incumbent_.exists(); }

  Share share(Timing timing, const NodeView& /*node*/) const override {
    return timing == Timing::pause ? kShare : Share{.rule = Share::Rule::per_turn};
  }

  Verdict run(const NodeView& /*node*/, SolutionSink& /*solutions*/, const Turn& turn) override {
    const auto timed = watch_.ledger().time(Activity::local_searches);
    const std::int64_t before = domain_.work();
    const std::vector<double> start = guess();
    add_work(domain_.work() - before + turn.node_work);
    local_search_.search_from(start, iterations_);
    return Verdict::done;
  }

 private:
  static constexpr Share kShare{
      .rule = Share::Rule::fading, .fraction = 0.5, .min_fraction = 0.05, .failures_to_halve = 4};
  static constexpr std::int64_t kWorkPerEntry = 10'000;

  // A wider range says nothing of the variable's size.
  static constexpr double kWidestTellingRange = 1e4;

  std::vector<double> guess() {
    const std::int64_t work_limit = domain_.work() + kWorkPerEntry * tape_.size();
    std::vector<double> x(order_.size());
    domain_.enter();
    for (const Index j : order_) {
      const Interval range = domain_[j];
      const Interval likely = range.width() <= kWidestTellingRange
                                  ? range
                                  : intersect(range, Interval::around(range.clamp(0), 2));
      x[j] = likely.clamp(likely.lower + (0.25 + 0.5 * random_.uniform()) * likely.width());
      if (tape_.entries[j].is_integer) x[j] = std::round(x[j]);
      if (!range.is_point() && domain_.work() <= work_limit && !watch_.should_stop())
        domain_.try_range(j, x[j]);
    }
    for (Index j = 0; j < x.size(); ++j) x[j] = domain_[j].clamp(x[j]);
    return x;
  }

  const Tape& tape_;
  const Incumbent& incumbent_;
  LocalSearch& local_search_;
  StopWatch& watch_;
  std::int64_t iterations_;
  TrialDomain domain_;
  StartPoints random_;
  std::vector<Index> order_;
};

}  // namespace

PluginSpec propagated_start() { return spec_of<PropagatedStart>("propagated start", 740); }

}  // namespace maingo::detail
