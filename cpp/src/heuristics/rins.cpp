// Looks for better points by short searches with most integer variables fixed: where the incumbent agrees
// with a relaxed solution (Danna, Rothberg and Le Pape, Exploring relaxation induced neighborhoods to improve
// MIP solutions, 2005), or without an incumbent where that solution is whole (Berthold, RENS, 2014).
#include <algorithm>
#include <cmath>
#include <utility>

#include "plugin/context.hpp"
#include "plugin/primal_heuristic.hpp"
#include "util/start_points.hpp"

namespace maingo::detail {
namespace {

class Rins final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::pause}.when(context.options.neighborhood_search && context.is_lifted() &&
                                       context.variables.size() >= kMinIntegers);
  }

  explicit Rins(const PluginContext& context)
      : incumbent_(context.incumbent),
        subsolver_(context.subsolver),
        watch_(context.watch),
        random_(context.options.seed),
        ranks_(context.variables.size()) {
    for (Index j = 0; j < context.tape.variable_count; ++j) {
      if (context.tape.entries[j].is_integer && !context.model_ranges[j].is_point()) integers_.push_back(j);
    }
  }

  bool suits_model() const { return integers_.size() >= kMinIntegers; }

  Share share(Timing /*timing*/, const NodeView& /*node*/) const override {
    return incumbent_.exists() ? kWithPoint : kWithoutPoint;
  }

  // Without a point, a dive that backtracks finds one soonest, and the dives grow longer.
  Verdict run(const NodeView& node, SolutionSink& /*solutions*/, const Turn& turn) override {
    const auto timed = watch_.ledger().time(Activity::neighborhoods);
    const double cutoff = incumbent_.cutoff();
    const bool dives = !incumbent_.exists();
    const std::int64_t nodes = kNodesPerSearch * (dives ? 1 + dives_++ / kDivesToLengthen : 1);
    const Subsolver::Result result =
        subsolver_.solve(choose_fixings(node.point), dives ? Profile::dive : Profile::neighborhood,
                         nodes * std::min(turn.node_work, kMaxNodeWork));
    add_work(result.work + kNodesToSetUp * turn.node_work);
    if (incumbent_.objective() >= cutoff)
      fixed_share_ = kFixedShares.clamp(fixed_share_ + (result.is_exhausted ? -kShareStep : kShareStep));
    return Verdict::done;
  }

 private:
  static constexpr std::size_t kMinIntegers = 12;  // with fewer, the main search is as quick
  static constexpr Share kWithPoint{
      .rule = Share::Rule::fading, .fraction = 0.6, .min_fraction = 0.05, .failures_to_halve = 3};
  static constexpr Share kWithoutPoint{
      .rule = Share::Rule::fading, .fraction = 0.6, .min_fraction = 0.3, .failures_to_halve = 3};

  // Work, in nodes of the main search.
  static constexpr std::int64_t kNodesPerSearch = 60;
  static constexpr std::int64_t kNodesToSetUp = 5;
  static constexpr std::int64_t kMaxNodeWork = 10'000'000;  // a long root overstates it
  static constexpr int kDivesToLengthen = 3;

  // The share of the integers that is fixed adapts, so that about half of the searches finish.
  static constexpr Interval kFixedShares{0.15, 0.95};
  static constexpr double kShareStep = 0.08;

  static constexpr double kAgreement = 0.1;  // a relaxed value this near to the incumbent's agrees with it

  // Those that agree go first, in a random order.
  std::vector<BoundChange> choose_fixings(std::span<const double> relaxed) {
    const auto target = [&](Index j) {
      return incumbent_.exists() ? incumbent_.point()[j] : std::round(relaxed[j]);
    };
    random_.draw(std::vector<Interval>(ranks_.size(), {0, 1}), ranks_);
    for (const Index j : integers_) ranks_[j] += std::abs(relaxed[j] - target(j)) > kAgreement ? 1 : 0;
    std::ranges::sort(integers_, {}, [&](Index j) { return std::pair(ranks_[j], j); });
    const auto count = static_cast<std::size_t>(fixed_share_ * static_cast<double>(integers_.size()));
    std::vector<BoundChange> fixings;
    for (const Index j : std::span(integers_).first(count)) fixings.push_back({j, target(j)});
    return fixings;
  }

  const Incumbent& incumbent_;
  Subsolver& subsolver_;
  StopWatch& watch_;
  StartPoints random_;
  std::vector<Index> integers_;
  std::vector<double> ranks_;
  double fixed_share_ = 0.7;
  int dives_ = 0;
};

}  // namespace

PluginSpec rins() { return spec_of<Rins>("RINS and RENS", 100); }

}  // namespace maingo::detail
