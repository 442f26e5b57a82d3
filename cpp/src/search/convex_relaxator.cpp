// Bounds a large root by one interior-point solve, in which the convex sides of the lifted entries stay
// curved. Rounds of planes would only creep up to that bound. The LP gets the tangents at the solution, under
// which the solver's multipliers are those of an LP, and so prove a bound whatever their accuracy.
#include <algorithm>
#include <cmath>
#include <vector>

#include "lp/safe_bound.hpp"
#include "model/tape_evaluator.hpp"
#include "nlp/curved_program.hpp"
#include "nlp/interior_point.hpp"
#include "nlp/work_units.hpp"
#include "plugin/context.hpp"
#include "plugin/relaxator.hpp"

namespace maingo::detail {
namespace {

class ConvexRelaxator final : public Relaxator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::before_root_lp}.when(context.options.convex_relaxation && context.is_lifted() &&
                                                context.lp.program().columns() >= kMinColumns &&
                                                !context.lp.relaxation().has_hidden_nonlinearity());
  }

  explicit ConvexRelaxator(const PluginContext& context)
      : tape_(context.tape),
        incumbent_(context.incumbent),
        lp_(context.lp),
        relaxation_(context.lp.relaxation()),
        watch_(context.watch),
        counter_(context.watch.poller(), kOperationsBetweenPolls),
        function_ranges_(context.tape) {}

  bool suits_model() const {
    const auto curved = std::ranges::count_if(relaxation_.lifted(), [&](Index i) {
      return relaxation_.needs_tangents(i, Side::under) || relaxation_.needs_tangents(i, Side::over);
    });
    return curved >= kMinCurvedEntries || lp_.program().columns() > kMaxColumnsForSimplexAlone;
  }

  NodeBound bound(Domain& domain, std::size_t /*position*/, Visit /*visit*/, Reason reason) override {
    const auto timed = watch_.ledger().time(Activity::relaxations);
    if (!lp_.enter(false)) return {.bound = kInfinity, .point = {}};
    const std::size_t rows_before = lp_.program().rows();
    describe(domain.ranges());
    const std::int64_t before = counter_.work();
    NodeBound relaxation = solve(domain.ranges());
    add_work(kNanosecondsPerOperation * (counter_.work() - before));
    relaxation.cuts = static_cast<int>(std::max(lp_.program().rows(), rows_before) - rows_before);
    if (!incumbent_.prunes(relaxation.bound) &&
        !domain.tighten(tape_.objective, {relaxation.bound, kInfinity}, reason))
      relaxation.bound = kInfinity;
    return relaxation;
  }

  bool suffices(double /*lp_work*/) override { return false; }

 private:
  // A smaller or a nearly linear relaxation is solved sooner by the simplex, unless it is very large.
  static constexpr std::size_t kMinColumns = 300;
  static constexpr std::ptrdiff_t kMinCurvedEntries = 50;
  static constexpr std::size_t kMaxColumnsForSimplexAlone = 20'000;

  static constexpr NlpLimits kLimits{.iterations = 150, .feasibility_tolerance = 1e-5};
  static constexpr double kAccuracy = 1e-8;
  static constexpr double kWidestCentredRange = 1e3;
  static constexpr double kSolvedGap = 1e-4;

  // Widened rows leave an argument some room while it is off. Divided by this, that stays small.
  static constexpr double kLeastOnShare = 1e-7;

  struct Source {
    Index entry;
    Side side;
  };

  // Sorts the needed sides into curved rows, and planes that go to the LP at once.
  void describe(std::span<const Interval> ranges) {
    curved_ = {};
    sources_.clear();
    relaxation_.add_pooled_cones();
    for (const Index i : relaxation_.lifted()) {
      if (counter_.stops_after(WorkCounter::kEntryWork)) return;
      for (const Side side : {Side::under, Side::over}) {
        if (!relaxation_.needs(i, side) || tape_.entries[i].is_optional) continue;
        if (relaxation_.needs_tangents(i, side) && is_smooth(tape_.entries[i], ranges)) {
          add_curved_row(i, side, ranges);
        } else {
          relaxation_.add_envelope(i, side, ranges);
        }
      }
    }
  }

  // A function that is flat at some odd point is most likely piecewise linear.
  bool is_smooth(const Entry& entry, std::span<const Interval> ranges) {
    constexpr double kOddShare = 0.382;
    const auto box = function_ranges_.gather(entry, ranges);
    if (std::ranges::all_of(box, &Interval::is_point)) return false;
    if (entry.kind == Kind::square) return true;
    std::vector<double> point;
    for (const Interval range : box)
      point.push_back(range.is_bounded() ? range.lower + kOddShare * range.width()
                                         : range.clamp(range.midpoint() + kOddShare));
    std::vector<double> hessian(box.size() * box.size());
    entry.function->hessian(point, entry.function->value(point), hessian);
    return std::ranges::any_of(hessian, [](double element) { return element != 0; });
  }

  void add_curved_row(Index i, Side side, std::span<const Interval> ranges) {
    const Entry& entry = tape_.entries[i];
    curved_.rows.push_back({&entry, static_cast<double>(sign_of(side)), lp_.column_map().column_of(i),
                            curved_.arguments.size()});
    sources_.push_back({i, side});
    for (const Index argument : tape_.arguments(entry)) {
      curved_.offsets.push_back(relaxation_.append_in_columns(argument, curved_.arguments));
    }
    const Indicator* indicator = relaxation_.indicator_of(i);
    if (entry.kind != Kind::square || indicator == nullptr || ranges[indicator->column].is_point()) return;
    curved_.rows.back().off_argument = indicator->off_argument.midpoint();
    curved_.arguments.append(indicator->column, indicator->off_value ? -1 : 1);
    curved_.arguments.end_row();
    curved_.offsets.push_back((indicator->off_value ? 1 : 0) + kLeastOnShare);
  }

  // The middle of the box, with the values that it gives the lifted entries. In a wide range it stays near
  // zero.
  std::vector<double> start(std::span<const Interval> ranges) const {
    std::vector<double> point;
    point.reserve(lp_.program().columns());
    for (Index j = 0; j < tape_.variable_count; ++j)
      point.push_back(ranges[j].width() < kWidestCentredRange ? ranges[j].midpoint() : ranges[j].clamp(0));
    TapeEvaluator evaluator(tape_);
    evaluator.evaluate(point);
    for (const Index i : lp_.column_map().columns().subspan(tape_.variable_count))
      point.push_back(std::isfinite(evaluator.values()[i]) ? evaluator.values()[i] : ranges[i].midpoint());
    return point;
  }

  NodeBound solve(std::span<const Interval> ranges) {
    if (counter_.should_stop()) return {};
    CurvedProgram program(lp_.program(), {}, curved_, counter_);
    const std::vector<double> first = counter_.should_stop() ? std::vector<double>() : start(ranges);
    InteriorPoint solver(counter_);
    NlpSolution solution;
    if (!first.empty())
      solver.solve(program, program.reduce(first), kLimits, {.accuracy = kAccuracy, .is_convex = true},
                   solution);
    const InteriorPoint::DualIterate& dual = solver.dual_iterate();
    if (dual.x.empty()) {
      relaxation_.drop_unused_planes({}, {});
      return {};
    }
    std::vector<double> multipliers = program.lp_multipliers(dual.multipliers);
    std::vector<double> arguments;
    for (std::size_t k = 0; k < sources_.size() && !counter_.stops_after(WorkCounter::kEntryWork); ++k) {
      const double multiplier = program.tangent(k, dual.x, dual.multipliers, arguments);
      if (relaxation_.add_tangent(sources_[k].entry, sources_[k].side, arguments, ranges))
        multipliers.push_back(multiplier);
    }
    point_ = program.expand(dual.x);
    const double bound = SafeBound(watch_.counter()).bound(lp_.program(), multipliers);
    const bool is_solved = dual.gap <= kSolvedGap;
    if (is_solved) lp_.solver().suggest_solution(lp_.program(), point_, multipliers);
    relaxation_.drop_unused_planes(point_, multipliers);
    return {.bound = bound, .point = point_, .is_promising = is_solved};
  }

  const Tape& tape_;
  const Incumbent& incumbent_;
  NodeLp& lp_;
  LinearRelaxation& relaxation_;
  StopWatch& watch_;
  WorkCounter counter_;
  EntryRanges function_ranges_;
  CurvedRows curved_;
  std::vector<Source> sources_;  // of those
  std::vector<double> point_;
};

}  // namespace

PluginSpec convex_relaxator() { return spec_of<ConvexRelaxator>("convex relaxation", 50); }

}  // namespace maingo::detail
