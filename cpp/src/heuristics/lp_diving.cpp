// Dives on a copy of the node LP, and searches locally from where the dive ends.
#include <vector>

#include "heuristics/diver.hpp"
#include "heuristics/local_search.hpp"
#include "plugin/context.hpp"
#include "plugin/primal_heuristic.hpp"

namespace maingo::detail {
namespace {

class LpDiving final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::pause}.when(context.options.diving && context.is_lifted() &&
                                       context.variables.size() >= kMinVariablesOfMediumModel);
  }

  explicit LpDiving(const PluginContext& context)
      : options_(context.options),
        incumbent_(context.incumbent),
        node_lp_(context.lp),
        local_search_(context.local_search),
        watch_(context.watch),
        diver_(context, kBatchShare) {}

  bool suits_model() const { return diver_.integers().size() >= kMinIntegersForDiving; }

  Share share(Timing /*timing*/, const NodeView& /*node*/) const override {
    return incumbent_.exists() ? kWithPoint : kWithoutPoint;
  }

  Verdict run(const NodeView& /*node*/, SolutionSink& /*solutions*/, const Turn& turn) override {
    std::vector<double> x;
    const std::int64_t before = diver_.work();
    watch_.ledger().time(Activity::dives, [&] { dive(kMinWork + turn.allowance, x); });
    add_work(diver_.work() - before + turn.node_work);
    if (!x.empty()) local_search_.search_from(x, options_.tree_nlp_iterations);
    return Verdict::done;
  }

 private:
  static constexpr double kBatchShare = 0.05;
  static constexpr std::int64_t kMinWork = 1'000'000'000;  // a dive that is cut short is mostly wasted
  static constexpr Share kWithPoint{
      .rule = Share::Rule::fading, .fraction = 0.2, .min_fraction = 0.02, .failures_to_halve = 3};
  static constexpr Share kWithoutPoint{
      .rule = Share::Rule::fading, .fraction = 0.6, .min_fraction = 0.1, .failures_to_halve = 6};

  // Leaves its last solution in x, if it has any.
  void dive(std::int64_t work_limit, std::vector<double>& x) {
    LinearProgram lp = node_lp_.program();
    std::vector<BoundChange> node;
    for (const Index j : diver_.integers()) node.push_back({j, {lp.column_lower[j], lp.column_upper[j]}});
    if (!diver_.enter(node)) return;
    CertifiedLp solver(options_, watch_);
    solver.limit_work(work_limit);
    solver.copy_basis(node_lp_.solver());
    const auto relaxation = [&](std::span<const Interval> box, std::vector<double>& point) {
      for (const Index j : diver_.integers()) {
        lp.column_lower[j] = box[j].lower;
        lp.column_upper[j] = box[j].upper;
      }
      if (!solver.finds_point(lp, incumbent_.cutoff())) return false;
      point.assign(solver.point().begin(), solver.point().end());
      return true;
    };
    const auto is_over = [&] { return solver.work() > work_limit || watch_.should_stop(); };
    if (relaxation(diver_.box(), x)) diver_.dive(relaxation, is_over, x);
    add_work(solver.work());
  }

  const Options& options_;
  const Incumbent& incumbent_;
  NodeLp& node_lp_;
  LocalSearch& local_search_;
  StopWatch& watch_;
  Diver diver_;
};

}  // namespace

PluginSpec lp_diving() { return spec_of<LpDiving>("LP diving", 300); }

}  // namespace maingo::detail
