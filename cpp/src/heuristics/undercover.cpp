// Fixes so many variables that no nonconvex term is left, and searches the rest, for which the LP is then
// exact (Berthold and Gleixner, Undercover: a primal MINLP heuristic exploring a largest sub-MIP, 2014). A
// turn that has found a better point is followed by one that fixes the other factor of each product there.
#include <algorithm>
#include <cmath>
#include <vector>

#include "heuristics/trial_domain.hpp"
#include "plugin/context.hpp"
#include "plugin/primal_heuristic.hpp"

namespace maingo::detail {
namespace {

class Undercover final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::pause}.when(context.options.neighborhood_search && context.is_lifted() &&
                                       context.variables.size() >= kMinVariablesOfMediumModel);
  }

  explicit Undercover(const PluginContext& context)
      : tape_(context.tape),
        incumbent_(context.incumbent),
        subsolver_(context.subsolver),
        watch_(context.watch),
        model_ranges_(context.model_ranges.ranges()),
        domain_(context.tape, context.model_ranges),
        uses_(context.tape.size()) {
    for (const Index i : context.lp.relaxation().lifted()) {
      if (context.lp.relaxation().is_convex(i) || is_exact_product(tape_.entries[i])) continue;
      nonconvex_.push_back(i);
      for (const Index argument : tape_.arguments(tape_.entries[i])) ++uses_[argument];
    }
  }

  bool suits_model() const {
    return !nonconvex_.empty() &&
           static_cast<double>(cover(true).size()) <= kLargestCoverShare * tape_.variable_count;
  }

  Share share(Timing /*timing*/, const NodeView& /*node*/) const override {
    return has_gained_ ? Share{.rule = Share::Rule::per_turn} : kShare;
  }

  Verdict run(const NodeView& node, SolutionSink& /*solutions*/, const Turn& turn) override {
    const auto timed = watch_.ledger().time(Activity::neighborhoods);
    const double objective = incumbent_.objective();
    const std::int64_t before = domain_.work();
    const bool is_from_incumbent = incumbent_.exists() && (has_gained_ || turns_ % 3 == 2);
    const auto fixings = fix(cover(turns_++ % 2 == 0), is_from_incumbent ? incumbent_.point() : node.point);
    add_work(domain_.work() - before + turn.node_work);
    if (!fixings.empty()) {
      const Profile profile = incumbent_.exists() ? Profile::neighborhood : Profile::dive;
      add_work(subsolver_.solve(fixings, profile, std::min(kNodesPerSearch * turn.node_work, kMaxWork)).work);
    }
    has_gained_ = incumbent_.objective() + kMinGain * std::abs(incumbent_.objective()) < objective;
    return Verdict::done;
  }

 private:
  static constexpr Share kShare{
      .rule = Share::Rule::fading, .fraction = 0.3, .min_fraction = 0.01, .failures_to_halve = 2};
  static constexpr std::int64_t kNodesPerSearch = 30;
  static constexpr std::int64_t kMaxWork = 300'000'000;
  static constexpr double kLargestCoverShare = 0.5;  // of the variables
  static constexpr double kMinGain = 1e-3;

  bool is_exact_product(const Entry& entry) const {
    return entry.kind == Kind::product && std::ranges::any_of(tape_.arguments(entry), [&](Index factor) {
             return tape_.has_two_values(factor, model_ranges_);
           });
  }

  // Of each product it takes the factor with the more uses, or that with the fewer.
  std::vector<Index> cover(bool takes_busier) const {
    std::vector<bool> is_fixed(tape_.size());
    for (const Index i : nonconvex_) {
      const auto arguments = tape_.arguments(tape_.entries[i]);
      if (tape_.entries[i].kind != Kind::product) {
        is_fixed[i] = true;
      } else if (!is_fixed[arguments[0]] && !is_fixed[arguments[1]]) {
        is_fixed[arguments[(uses_[arguments[0]] >= uses_[arguments[1]]) == takes_busier ? 0 : 1]] = true;
      }
    }
    std::vector<Index> variables;
    for (Index i = tape_.size(); i-- > 0;) {
      if (!is_fixed[i]) continue;
      if (i < tape_.variable_count) variables.push_back(i);
      for (const Index argument : tape_.arguments(tape_.entries[i])) is_fixed[argument] = true;
    }
    return variables;
  }

  // Each value is moved into what the earlier ones leave. Empty if one fits nowhere.
  std::vector<BoundChange> fix(std::span<const Index> variables, std::span<const double> x) {
    domain_.enter();
    std::vector<BoundChange> fixings;
    for (const Index j : variables) {
      const Interval range = domain_[j];
      const auto fits = [&](double value) { return std::isfinite(value) && domain_.try_range(j, value); };
      const double wanted = range.clamp(tape_.entries[j].is_integer ? std::round(x[j]) : x[j]);
      if (watch_.should_stop() || !(fits(wanted) || fits(range.lower) || fits(range.upper))) return {};
      fixings.push_back({j, domain_[j]});
    }
    return fixings;
  }

  const Tape& tape_;
  const Incumbent& incumbent_;
  Subsolver& subsolver_;
  StopWatch& watch_;
  std::span<const Interval> model_ranges_;
  TrialDomain domain_;
  std::vector<Index> nonconvex_;
  std::vector<int> uses_;  // per entry, as an argument of those
  int turns_ = 0;
  bool has_gained_ = false;
};

}  // namespace

PluginSpec undercover() { return spec_of<Undercover>("undercover", 400); }

}  // namespace maingo::detail
