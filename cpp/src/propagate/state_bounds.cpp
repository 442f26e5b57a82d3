// Finds finite bounds for the states of a sequence of implicit blocks, without which Newton's method cannot
// start. A concentration in a collocation often has only the bound 0. Its equalities limit it all the same,
// since no more can react than is there, but only when several of them are added up.
//
// So each block in turn gets a small LP of its equalities, in which a nonlinear term is just a column with a
// range. Propagation then carries the new bounds to the terms of the next block.
#include <algorithm>
#include <optional>
#include <vector>

#include "lp/certified_lp.hpp"
#include "model/state_blocks.hpp"
#include "plugin/context.hpp"
#include "plugin/propagator.hpp"
#include "relax/taylor/plan.hpp"
#include "relax/taylor/schedule.hpp"

namespace maingo::detail {
namespace {

class StateBounds final : public Propagator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::before_root}.when(
        context.options.propagation && context.leading_bounds == LeadingBounds::taylor_models &&
        context.tape.variable_count > kMaxTaylorVariablesOfAnyModel &&
        !std::ranges::all_of(context.domain.box(), &Interval::is_bounded));
  }

  explicit StateBounds(const PluginContext& context)
      : tape_(context.tape),
        intervals_(context.intervals),
        options_(context.options),
        watch_(context.watch),
        states_(StateBlocks::decompose(tape_, context.domain.root_ranges(), kMaxInputsBesideStates)) {}

  bool suits_model() const { return states_.has_value(); }

  Result propagate(Domain& domain, const Turn& turn) override {
    Verdict verdict = Verdict::done;
    for (const StateBlock& block : states_->blocks) {
      // A state that has got a bound may give one to a term of the same block.
      for (Verdict last = Verdict::changed; last == Verdict::changed && !watch_.should_stop();) {
        last = bound_states(block, domain, turn.reason);
        if (last == Verdict::infeasible) return {last};
        if (last == Verdict::changed) verdict = last;
      }
    }
    return {verdict};
  }

 private:
  static constexpr std::size_t kMaxColumns = 400;

  // Only an infinite end counts as a change, so the repetitions end.
  Verdict bound_states(const StateBlock& block, Domain& domain, Reason reason) {
    if (std::ranges::all_of(block.states, [&](Index j) { return domain[j].is_bounded(); }))
      return Verdict::done;
    build_lp(block, domain);
    CertifiedLp solver(options_, watch_);
    Verdict verdict = Verdict::done;
    for (std::size_t column = 0; column < block.states.size(); ++column) {
      const Index state = block.states[column];
      for (const double sign : {1.0, -1.0}) {
        if ((sign * domain[state]).lower > -kInfinity) continue;
        lp_.cost[column] = sign;
        const double bound = solver.solve(lp_, kInfinity);
        lp_.cost[column] = 0;
        if (bound == -kInfinity) continue;
        if (bound == kInfinity || !domain.tighten(state, sign * Interval(bound, kInfinity), reason))
          return Verdict::infeasible;
        verdict = Verdict::changed;
      }
    }
    add_work(solver.work());
    return verdict == Verdict::done || intervals_.propagate() ? verdict : Verdict::infeasible;
  }

  // The states are the first columns. A sum gets a row if it is an equality, or has no finite range.
  void build_lp(const StateBlock& block, const Domain& domain) {
    lp_ = {};
    columns_ = block.states;
    for (const std::size_t k : block.constraints) column_of(tape_.constraints[k].entry);
    const std::size_t end_of_equalities = columns_.size();
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      const Index i = columns_[column];
      const Entry& sum = tape_.entries[i];
      lp_.column_lower.push_back(domain[i].lower);
      lp_.column_upper.push_back(domain[i].upper);
      if (sum.kind == Kind::linear && columns_.size() + sum.argument_count <= kMaxColumns &&
          (column < end_of_equalities || !domain[i].is_bounded()))
        add_row(sum, column);
    }
    lp_.cost.resize(columns_.size());
  }

  void add_row(const Entry& sum, std::size_t own_column) {
    for (const Index argument : tape_.arguments(sum)) lp_.column_index.push_back(column_of(argument));
    lp_.value.insert(lp_.value.end(), tape_.weights(sum).begin(), tape_.weights(sum).end());
    lp_.column_index.push_back(static_cast<std::int32_t>(own_column));
    lp_.value.push_back(-1);
    lp_.end_row(-sum.offset.upper, -sum.offset.lower, sum.weight_error, lp_.rows(), 0);
  }

  std::int32_t column_of(Index entry) {
    const auto column = std::ranges::find(columns_, entry) - columns_.begin();
    if (column == std::ssize(columns_)) columns_.push_back(entry);
    return static_cast<std::int32_t>(column);
  }

  const Tape& tape_;
  IntervalPropagator& intervals_;
  const Options& options_;
  StopWatch& watch_;
  std::optional<StateBlocks> states_;
  LinearProgram lp_;
  std::vector<Index> columns_;  // their entries
};

}  // namespace

PluginSpec state_bounds() { return spec_of<StateBounds>("state bounds", 700); }

}  // namespace maingo::detail
