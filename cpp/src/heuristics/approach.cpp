// Local searches from ever nearer to a node that cannot be split, on the way from the best point. The optimum
// may be a limit at that node, as of a quotient 0 / 0, which a local solver creeps towards and stops short
// of.
#include <vector>

#include "heuristics/local_search.hpp"
#include "plugin/context.hpp"

namespace maingo::detail {
namespace {

class Approach final : public PrimalHeuristic {
 public:
  static constexpr bool kSharesLocalSearchQuota = true;

  static Timings timings(const PluginContext& context) {
    return Timings{Timing::stuck}.when(context.options.root_starts != 0);
  }

  explicit Approach(const PluginContext& context)
      : incumbent_(context.incumbent),
        local_search_(context.local_search),
        watch_(context.watch),
        iterations_(context.options.tree_nlp_iterations),
        start_(context.tape.variable_count) {}

  bool applies(Timing /*timing*/, const NodeView& node) override {
    return incumbent_.exists() && !incumbent_.prunes(node.bound) && searches_ < kMaxSearches;
  }

  Verdict run(const NodeView& node, SolutionSink& /*solutions*/, const Turn& turn) override {
    while (applies(turn.timing, node) && !watch_.should_stop()) {
      const double before = incumbent_.objective();
      for (std::size_t j = 0; j < start_.size(); ++j)
        start_[j] = (1 - kDistanceLeft) * node.point[j] + kDistanceLeft * incumbent_.point()[j];
      local_search_.search_from(start_, iterations_);
      ++searches_;
      if (!(incumbent_.objective() < before)) break;
    }
    return Verdict::done;
  }

 private:
  static constexpr double kDistanceLeft = 0.25;
  static constexpr int kMaxSearches = 30;  // over all turns

  const Incumbent& incumbent_;
  LocalSearch& local_search_;
  StopWatch& watch_;
  std::int64_t iterations_;
  std::vector<double> start_;
  int searches_ = 0;
};

}  // namespace

PluginSpec approach() { return spec_of<Approach>("approach", 150); }

}  // namespace maingo::detail
