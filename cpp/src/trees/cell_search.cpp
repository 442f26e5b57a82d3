// Looks for a point in good cells. Where all trees keep their leaves the model is smooth, so the local solver
// gets it with each ensemble as a fixed variable, and each input as a variable that stays off the thresholds.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "model/tape_evaluator.hpp"
#include "nlp/local_solver.hpp"
#include "plugin/primal_heuristic.hpp"
#include "presolve/tape_copy.hpp"
#include "trees/cell_descent.hpp"
#include "trees/tree_state.hpp"

namespace maingo::detail {
namespace {

constexpr double kLinkTolerance = 1e-7;

// The model's variables come first, then one for each ensemble, and then one for each feature's input.
Tape smooth_tape(const Tape& tape, const Forest& forest) {
  TapeCopy copy(tape, {});
  for (Index j = 0; j < tape.variable_count; ++j) copy.keep_variable(j, tape.known_ranges[j]);
  const auto first_input = static_cast<Index>(tape.variable_count + forest.sums().size());
  while (copy.builder().tape().variable_count < first_input + forest.features().size())
    copy.builder().variable(Interval::entire(), false);
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    if (forest.sum_of(i) != Forest::kNone) {
      copy.replace(i, AffineForm::of(tape.variable_count + forest.sum_of(i)));
    } else {
      copy.keep(i, as_cell(tape.entries[i].function) != nullptr);
    }
  }
  std::vector<TapeConstraint> links;
  for (Index f = 0; f < forest.features().size(); ++f) {
    const Forest::Feature& feature = forest.features()[f];
    if (feature.cell == nullptr || feature.variable != Forest::kNone) continue;
    AffineForm link = copy.form(feature.input, 1);
    link.add(AffineForm::of(first_input + f, -1));
    links.push_back({copy.builder().linear(std::move(link)), 0, kLinkTolerance});
  }
  return copy.finish(std::vector<bool>(tape.constraints.size()), links, {});
}

// The range without a margin at each end. That is relative to the end's size, or to a short range's width.
Interval without_margins(Interval range, double margin) {
  const double unit = std::min(range.width(), 1.0);
  const Interval inner{
      range.lower > -kInfinity ? range.lower + margin * (unit + std::abs(range.lower)) : -kInfinity,
      range.upper < kInfinity ? range.upper - margin * (unit + std::abs(range.upper)) : kInfinity};
  return inner.is_empty() ? range.midpoint() : inner;
}

class CellSearch final : public PrimalHeuristic {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::root, Timing::node, Timing::last_chance}.when(
        has_ensemble(context.tape.functions));
  }

  explicit CellSearch(const PluginContext& context)
      : tape_(context.tape),
        incumbent_(context.incumbent),
        root_(context.model_ranges),
        state_(TreeState::of(context)),
        forest_(state_.forest),
        descent_(forest_),
        smooth_(smooth_tape(tape_, forest_)),
        values_(smooth_),
        solver_(smooth_, context.options, context.watch),
        iterations_(context.options.nlp_solver == NlpSolverChoice::none ? 0 : kIterations) {}

  // Where all leaves are known, no other heuristic keeps a point within them.
  Share share(Timing timing, const NodeView& node) const override {
    std::vector<CellRange> box;
    if (timing != Timing::node || !forest_.read_box(node.domain.ranges(), box)) return {};
    return forest_.open_split(box) ? kAmongManyLeaves : kInKnownLeaves;
  }

  Verdict run(const NodeView& node, SolutionSink& solutions, const Turn& /*turn*/) override {
    if (state_.cells.empty() || !forest_.read_box(node.domain.ranges(), cell_box_)) return Verdict::skipped;
    const std::int64_t before = descent_.work() + solver_.work();
    cells_ = state_.cells;
    for (std::size_t f = 0; f < cells_.size(); ++f)
      cells_[f] = std::clamp(cells_[f], cell_box_[f].first, cell_box_[f].last);
    const double estimate = descent_.run(state_.rows.forms(), node.domain.ranges(), cell_box_, cells_);
    if (!(estimate >= incumbent_.objective())) search(node, solutions);
    add_work(descent_.work() + solver_.work() - before);
    return Verdict::done;
  }

 private:
  static constexpr Share kAmongManyLeaves{.rule = Share::Rule::fading,
                                          .free_work = 2e6,
                                          .fraction = 0.4,
                                          .min_fraction = 0.1,
                                          .failures_to_halve = 50};
  static constexpr Share kInKnownLeaves{.rule = Share::Rule::total, .free_work = 5e6, .fraction = 1};
  static constexpr std::int64_t kIterations = 40;

  // A narrower margin is tried only while the wider has cost too much, or left no point.
  static constexpr std::array kMargins{1e-7, 1e-10, 1e-13, 1e-15};
  static constexpr double kCostOfMargin = 0.1;

  // Integers are fixed, and the other variables may leave the node. False if the box is empty.
  bool set_box(double margin) {
    box_.assign(smooth_.variable_count, Interval(0));
    for (Index j = 0; j < tape_.variable_count; ++j) box_[j] = root_[j];
    for (std::size_t s = 0; s < forest_.sums().size(); ++s) box_[tape_.variable_count + s] = sum_values_[s];
    for (std::size_t f = 0; f < plateau_.size(); ++f) {
      const Forest::Feature& feature = forest_.features()[f];
      if (feature.cell == nullptr) continue;
      if (feature.variable == Forest::kNone) {
        box_[tape_.variable_count + sum_values_.size() + f] =
            without_margins(feature.cell->closure(plateau_[f].first, plateau_[f].last), margin);
        continue;
      }
      Interval& range = box_[feature.variable];
      const Interval inner = without_margins(Forest::variable_range(feature, plateau_[f]), margin);
      range = {range.clamp(inner.lower), range.clamp(inner.upper)};
      if (tape_.entries[feature.variable].is_integer) range = whole_cells(feature, plateau_[f]);
      if (range.is_empty()) return false;
    }
    for (Index j = 0; j < smooth_.variable_count; ++j) {
      const bool is_integer = smooth_.entries[j].is_integer;
      point_[j] = box_[j].clamp(is_integer ? std::round(point_[j]) : point_[j]);
      if (is_integer) box_[j] = point_[j];
    }
    return true;
  }

  // The values of a feature's integer variable that lie in the cells themselves.
  Interval whole_cells(const Forest::Feature& feature, CellRange cells) const {
    Interval range = whole_part(intersect(root_[feature.variable], Forest::variable_range(feature, cells)));
    const auto lies_outside = [&](double x) {
      const int cell = feature.cell->of((feature.scale * x + feature.offset).midpoint());
      return std::isfinite(x) && !cells.contains({cell, cell});
    };
    if (!range.is_empty() && lies_outside(range.lower)) ++range.lower;
    if (!range.is_empty() && lies_outside(range.upper)) --range.upper;
    return range;
  }

  // Moves the point to a local optimum in the box. Returns its objective, or +inf if it is infeasible.
  double optimize() {
    if (iterations_ > 0) {
      const NlpSolution& solution = solver_.solve(box_, point_, {iterations_, StartQuality::relaxed});
      if (!solution.x.empty()) point_ = solution.x;
    }
    add_work(values_.cost());
    if (!values_.evaluate(point_)) return kInfinity;
    for (const TapeConstraint& constraint : smooth_.constraints) {
      const double value = values_.values()[constraint.entry];
      if (!constraint.relaxation_only &&
          std::abs(constraint.bounds.clamp(value) - value) > constraint.tolerance)
        return kInfinity;
    }
    return values_.values()[smooth_.objective];
  }

  void start_at(const NodeView& node) {
    point_.assign(smooth_.variable_count, 0.0);
    std::copy_n(node.point.begin(), tape_.variable_count, point_.begin());
    for (std::size_t f = 0; f < cells_.size(); ++f) {
      const Forest::Feature& feature = forest_.features()[f];
      if (feature.cell == nullptr) continue;
      if (feature.variable == Forest::kNone) {
        point_[tape_.variable_count + sum_values_.size() + f] =
            feature.cell->closure(cells_[f], cells_[f]).midpoint();
        continue;
      }
      const Interval range =
          intersect(node.domain[feature.variable], Forest::variable_range(feature, {cells_[f], cells_[f]}));
      if (!range.is_empty() && !range.contains(point_[feature.variable]))
        point_[feature.variable] = range.midpoint();
    }
  }

  void search(const NodeView& node, SolutionSink& solutions) {
    plateau_ = forest_.plateau_of(cells_);
    sum_values_.clear();
    for (const Forest::Sum& sum : forest_.sums()) sum_values_.push_back(forest_.value(sum, cells_));
    start_at(node);
    if (!set_box(0)) return;
    const double best = optimize();
    if (!(best < incumbent_.objective())) return;
    const std::vector<double> on_closure = point_;
    for (const double margin : kMargins) {
      point_ = on_closure;
      if (!set_box(margin)) return;
      solutions.offer(point_);
      if (optimize() < kInfinity) solutions.offer(point_);
      const double allowed_gap = incumbent_.objective() - incumbent_.cutoff();
      if (incumbent_.exists() && incumbent_.objective() - best <= kCostOfMargin * allowed_gap) return;
    }
    solutions.offer(on_closure);
  }

  const Tape& tape_;
  const Incumbent& incumbent_;
  const Domain& root_;
  const TreeState& state_;
  const Forest& forest_;
  CellDescent descent_;
  Tape smooth_;
  TapeEvaluator values_;
  LocalSolver solver_;
  std::int64_t iterations_;
  std::vector<CellRange> cell_box_;
  std::vector<CellRange> plateau_;
  std::vector<int> cells_;
  std::vector<double> sum_values_;
  std::vector<Interval> box_;
  std::vector<double> point_;
};

}  // namespace

PluginSpec cell_search() { return spec_of<CellSearch>("cell search", 950); }

}  // namespace maingo::detail
