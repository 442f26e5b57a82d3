// Fixes each binary both ways and propagates (Savelsbergh, Preprocessing and probing techniques for mixed
// integer programming problems, 1994). What holds in every case of a choice holds outright. The cases are
// kept for perspective cuts, implied-bound cuts and coefficient tightening.
#include <algorithm>
#include <utility>

#include "model/entry_range.hpp"
#include "plugin/context.hpp"
#include "plugin/propagator.hpp"

namespace maingo::detail {
namespace {

// A range that loses less than this share is not worth remembering.
constexpr double kMinNarrowing = 1e-3;

// With this much work for each, memory stays far below the time.
constexpr std::int64_t kWorkPerNarrowing = 50;

// The free binaries of a constraint that lets at most one of them be 1.
std::vector<Index> exclusive_members(const Tape& tape, Index constraint, std::span<const Interval> ranges) {
  const Entry& sum = tape.entries[constraint];
  if (sum.kind != Kind::linear || sum.argument_count < 2) return {};
  std::vector<Index> members;
  const double weight = tape.weights(sum)[0];
  for (std::size_t k = 0; k < sum.argument_count; ++k) {
    const Index j = tape.arguments(sum)[k];
    if (ranges[j] == Interval(0)) continue;
    if (j >= tape.variable_count || !is_free_binary(tape, j, ranges) || tape.weights(sum)[k] != weight)
      return {};
    members.push_back(j);
  }
  const Interval count = (ranges[constraint] - sum.offset) / weight_range(sum, weight);
  return count.upper < 2 ? members : std::vector<Index>{};
}

class Prober {
 public:
  Prober(const Tape& tape, Domain& domain, IntervalPropagator& intervals, Reason reason, Disjunctions& found)
      : tape_(tape), domain_(domain), intervals_(intervals), reason_(reason), found_(found) {
    found = {};
    found.lone_choice.assign(tape.variable_count, Disjunctions::kNoChoice);
  }

  std::int64_t own_work() const { return work_; }
  std::int64_t work() const { return intervals_.work() + work_; }

  bool probe_alone(Index j) {
    if (!is_free_binary(tape_, j, domain_.ranges())) return true;
    found_.lone_choice[j] = static_cast<int>(found_.choices.size());
    return add_choice({{j}, {try_case({{j}}, 1), try_case({{j}}, 0)}});
  }

  bool probe_group(Index constraint) {
    Choice choice{exclusive_members(tape_, constraint, domain_.ranges()), {}};
    if (choice.members.size() < 2) return true;
    for (const Index j : choice.members) {
      if (found_.lone_choice[j] == Disjunctions::kNoChoice) return true;
      choice.cases.push_back(found_.choices[found_.lone_choice[j]].cases[0]);
    }
    choice.cases.push_back(try_case(choice.members, 0));
    return add_choice(std::move(choice));
  }

 private:
  Index try_case(std::span<const Index> variables, double value) {
    Case& result = found_.cases.emplace_back();
    const Domain::Mark before = domain_.mark();
    result.is_impossible =
        !std::ranges::all_of(variables, [&](Index j) { return domain_.tighten(j, value, {}); }) ||
        !intervals_.propagate();
    if (!result.is_impossible) list_narrowings(before, result.narrowings);
    work_ += kWorkPerNarrowing * std::ssize(result.narrowings);
    domain_.backtrack(before);
    return static_cast<Index>(found_.cases.size() - 1);
  }

  void list_narrowings(Domain::Mark since, std::vector<BoundChange>& narrowings) const {
    for (const Domain::Change& change : domain_.changes_since(since)) {
      const bool is_first = change.previous == Domain::kNoChange || change.previous < since.changes;
      const Interval after = domain_[change.entry];
      if (is_first && after != change.before && !tape_.entries[change.entry].is_optional &&
          !(change.before.is_bounded() && after.width() > (1 - kMinNarrowing) * change.before.width()))
        narrowings.push_back({change.entry, after});
    }
    std::ranges::sort(narrowings, {}, &BoundChange::entry);
  }

  // Narrows each range to its hull over the cases.
  bool add_choice(Choice choice) {
    std::vector<const Case*> possible;
    for (const Index k : choice.cases) {
      if (!found_.cases[k].is_impossible) possible.push_back(&found_.cases[k]);
    }
    found_.choices.push_back(std::move(choice));
    if (possible.empty()) return false;
    for (auto [entry, range] : possible.front()->narrowings) {
      for (const Case* other : std::span(possible).subspan(1)) {
        if (range.contains(domain_[entry])) break;
        range = hull(range, other->range(entry, domain_[entry]));
      }
      if (!domain_.tighten(entry, range, reason_)) return false;
    }
    return intervals_.propagate();
  }

  const Tape& tape_;
  Domain& domain_;
  IntervalPropagator& intervals_;
  Reason reason_;
  Disjunctions& found_;
  std::int64_t work_ = 0;
};

class BinaryProbing final : public Propagator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{context.presolve_timing()}.when(context.options.binary_probing && context.is_lifted());
  }

  explicit BinaryProbing(const PluginContext& context)
      : tape_(context.tape),
        intervals_(context.intervals),
        lp_(context.lp),
        disjunctions_(context.disjunctions),
        watch_(context.watch) {}

  Share share(Timing timing, const NodeView& /*node*/) const override {
    if (timing == Timing::root) return kShare;
    return {.rule = Share::Rule::per_turn, .free_work = kWorkBeforeLp + kWorkPerEntry * tape_.size()};
  }

  // It moves the LP to the narrowed ranges, and leaves solving it to the coefficient tightening that follows.
  Result propagate(Domain& domain, const Turn& turn) override {
    if (!intervals_.propagate()) return {Verdict::infeasible};
    Prober prober(tape_, domain, intervals_, turn.reason, disjunctions_);
    const bool survives = probe_all(prober, prober.work() + turn.allowance);
    add_work(prober.own_work());
    if (!survives) return {Verdict::infeasible};
    lp_.relaxation().use_indicators(find_indicators(tape_, domain.ranges(), disjunctions_));
    return {lp_.enter(true) ? Verdict::done : Verdict::infeasible};
  }

 private:
  // It runs once, and several other techniques depend on what it finds.
  static constexpr Share kShare{.rule = Share::Rule::per_turn, .free_work = 2e7, .fraction = 5};
  static constexpr double kWorkBeforeLp = 3e8;
  static constexpr double kWorkPerEntry = 5000;

  bool probe_all(Prober& prober, std::int64_t work_limit) {
    const auto is_over = [&] { return prober.work() > work_limit || watch_.should_stop(); };
    for (Index j = 0; j < tape_.variable_count && !is_over(); ++j) {
      if (!prober.probe_alone(j)) return false;
    }
    return std::ranges::all_of(tape_.constraints, [&](const TapeConstraint& constraint) {
      return is_over() || prober.probe_group(constraint.entry);
    });
  }

  const Tape& tape_;
  IntervalPropagator& intervals_;
  NodeLp& lp_;
  Disjunctions& disjunctions_;
  StopWatch& watch_;
};

}  // namespace

PluginSpec binary_probing() { return spec_of<BinaryProbing>("binary probing", 600); }

}  // namespace maingo::detail
