// Local searches on a large model from starts that owe nothing to its relaxation, which may be far from any
// point. They go on through a long search, in turns with searches from a disturbed incumbent (Leary, Global
// optimization on funneling landscapes, 2000).
#include "heuristics/local_search.hpp"
#include "plugin/context.hpp"
#include "plugin/primal_heuristic.hpp"

namespace maingo::detail {
namespace {

class ColdStarts final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    const std::size_t size = context.variables.size();
    const Timings first = Timings{Timing::before_first_root}.when(size >= kMinVariablesOfLargeModel);
    return ((first | Timings{Timing::pause}).when(context.options.root_starts != 0) |
            Timings{Timing::beside_root})
        .when(size >= kMinVariablesOfMediumModel && !context.local_search.has_integers() &&
              context.local_search.has_solver());
  }

  explicit ColdStarts(const PluginContext& context)
      : incumbent_(context.incumbent),
        local_search_(context.local_search),
        watch_(context.watch),
        iterations_(context.options.root_nlp_iterations),
        random_(context.options.seed) {}

  Share share(Timing timing, const NodeView& /*node*/) const override {
    if (timing != Timing::pause) return {.rule = Share::Rule::per_turn, .free_work = kWorkBeforeRoot};
    return incumbent_.exists() ? kWithPoint : kWithoutPoint;
  }

  // Before the root, any point will do.
  Verdict run(const NodeView& /*node*/, SolutionSink& /*solutions*/, const Turn& turn) override {
    add_work(turn.node_work);
    if (turn.timing != Timing::before_first_root) {
      const bool hops = incumbent_.exists() && ++turns_ % 2 == 0;
      local_search_.search_from(hops ? disturbed_incumbent() : local_search_.next_guess(), iterations_,
                                StartQuality::guess);
      return Verdict::done;
    }
    const std::int64_t work_limit = local_search_.work() + turn.allowance;
    for (int k = 0; k < kStartsBeforeRoot && !incumbent_.exists() && local_search_.work() < work_limit &&
                    !watch_.should_stop();
         ++k)
      local_search_.search_from(local_search_.next_guess(), iterations_, StartQuality::guess);
    return Verdict::done;
  }

 private:
  static constexpr int kStartsBeforeRoot = 3;
  static constexpr double kWorkBeforeRoot = 1e9;
  static constexpr Share kWithPoint{
      .rule = Share::Rule::fading, .fraction = 0.6, .min_fraction = 0.03, .failures_to_halve = 6};
  static constexpr Share kWithoutPoint{
      .rule = Share::Rule::fading, .fraction = 1, .min_fraction = 0.3, .failures_to_halve = 6};

  // Each variable moves by up to a share of its size, and each start draws its own share.
  std::vector<double> disturbed_incumbent() {
    const double reach = 2 * random_.uniform();
    std::vector<double> start(incumbent_.point().begin(), incumbent_.point().end());
    for (std::size_t j = 0; j < start.size(); ++j) {
      const double size = std::min(1 + std::abs(start[j]), local_search_.root_box()[j].width());
      start[j] += reach * size * (random_.uniform() - 0.5);
    }
    return start;
  }

  const Incumbent& incumbent_;
  LocalSearch& local_search_;
  StopWatch& watch_;
  std::int64_t iterations_;
  StartPoints random_;
  int turns_ = 0;
};

}  // namespace

PluginSpec cold_starts() { return spec_of<ColdStarts>("cold starts", 750); }

}  // namespace maingo::detail
