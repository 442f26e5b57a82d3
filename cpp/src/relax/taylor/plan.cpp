#include "relax/taylor/plan.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "functions/operators.hpp"
#include "relax/taylor/convex_objective.hpp"
#include "relax/taylor/schedule.hpp"
#include "relax/taylor/step_builder.hpp"

namespace maingo::detail {
namespace {

using Rule = TaylorPlan::Rule;
using Step = TaylorPlan::Step;
using Term = TaylorPlan::Term;
using Scope = StepBuilder::Scope;

constexpr std::size_t kMaxStorage = 4'000'000;  // vectors

// The stages of a fit: the residuals of the first, and the least growth in those and in the work.
constexpr std::uint32_t kResidualsOfFirstStage = 8;
constexpr std::uint32_t kStageGrowth = 2;
constexpr std::int64_t kMinStageCost = 600;

constexpr std::int64_t kUsualNewtonSteps = 3;

class Planner {
 public:
  Planner(const Tape& tape, std::span<const Interval> ranges, TaylorStructure structure)
      : tape_(tape),
        states_(structure.states),
        takes_kernel_sums_(!ranges.empty() && states_ == nullptr && has_kernel_terms(tape)),
        schedule_(tape, states_,
                  structure.minorises_fits && !takes_kernel_sums_ &&
                      (states_ != nullptr ? states_->inputs.size() : tape.variable_count) <=
                          kMaxTaylorVariablesOfAnyModel),
        steps_(tape, plan_) {
    if (states_ != nullptr) {
      plan_.inputs = states_->inputs;
    } else {
      plan_.inputs.resize(tape.variable_count);
      std::iota(plan_.inputs.begin(), plan_.inputs.end(), 0);
    }
    plan_.variable_count = static_cast<Index>(plan_.inputs.size());
    all_variables_ = static_cast<std::uint32_t>((std::uint64_t{1} << plan_.variable_count) - 1);
    plan_.reciprocal = power_function(-1);
    plan_.steps.reserve(tape.size() + tape.size() / 4);
    plan_.terms.reserve(tape.argument_pool.size() + tape.size() / 4);
    has_kernel_sums_ = takes_kernel_sums_ && steps_.find_kernel_sums(ranges);
    if (has_kernel_sums_) objective_arguments_ = ConvexObjective::arguments_of(tape, ranges);
  }

  std::optional<TaylorPlan> run() {
    std::vector<Index> outputs{tape_.objective};
    plan_.output_bounds.push_back(Interval::entire());
    for (std::size_t k = 0; k < tape_.constraints.size(); ++k) {
      if (!schedule_.is_output(k)) continue;
      outputs.push_back(tape_.constraints[k].entry);
      plan_.output_bounds.push_back(tape_.constraints[k].bounds);
    }
    if (objective_arguments_) {
      plan_.has_convex_objective = true;
      outputs.front() = objective_arguments_->front();
      outputs.insert(outputs.end(), objective_arguments_->begin() + 1, objective_arguments_->end());
      plan_.output_bounds.resize(outputs.size(), Interval::entire());
    }
    for (const Index j : plan_.inputs) steps_.add_entry(j);
    if (!(schedule_.is_needed() ? follow_schedule() : follow_tape(outputs))) return std::nullopt;
    plan_.outputs.reserve(outputs.size());
    for (const Index output : outputs) {
      const bool is_rest = plan_.fit && plan_.outputs.empty();
      plan_.outputs.push_back(is_rest ? plan_.fit->rest
                                      : steps_.term(steps_.step_of(output), 1, all_variables_));
    }
    if (!schedule_.is_needed()) steps_.find_layers();
    if (!plan_.fit || plan_.fit->end_of_sample == plan_.steps.size()) add_bottlenecks();
    if (plan_.traces_errors())
      plan_.scratch =
          std::max<std::size_t>(plan_.scratch, 2 * (plan_.fit ? plan_.fit->end_of_sample : position()));
    plan_.adjoint_rounding = 4 * kEpsilon * static_cast<double>(longest_sum() + 4);
    return std::move(plan_);
  }

 private:
  std::uint32_t position() const { return steps_.position(); }

  // Over the users of a step, over the errors of a block, or over the residuals of a fit.
  std::size_t longest_sum() const {
    std::vector<std::uint32_t> uses(plan_.steps.size());
    for (const Term& term : plan_.terms) uses[term.step] += term.step >= plan_.variable_count ? 1 : 0;
    std::size_t longest =
        std::max<std::size_t>(std::ranges::max(uses), plan_.fit ? plan_.fit->residuals.size() : 0);
    for (const TaylorPlan::Block& block : plan_.blocks)
      longest = std::max<std::size_t>(longest, 2 * block.segment.slots);
    return longest;
  }

  bool follow_tape(std::span<const Index> outputs) {
    const std::vector<bool> is_needed =
        has_kernel_sums_ ? steps_.needed_entries(outputs) : std::vector<bool>();
    for (Index i = tape_.variable_count; i < tape_.size() && plan_.storage <= kMaxStorage; ++i) {
      if (is_needed.empty() || is_needed[i]) steps_.add_entry(i);
    }
    return plan_.storage <= kMaxStorage;
  }

  bool follow_schedule() {
    using Item = Schedule::Item;
    TaylorPlan::LeastSquares fit{};
    std::optional<std::uint32_t> end_of_sample;
    bool has_rest = false;
    for (const Item& item : schedule_.items()) {
      if (plan_.storage > kMaxStorage) return false;
      switch (item.kind) {
        case Item::Kind::entry:
          steps_.set_scope(item.is_transient ? Scope::transient : Scope::lasting);
          steps_.add_entry(item.index);
          steps_.set_scope(Scope::lasting);
          break;
        case Item::Kind::block: add_block(item.index); break;
        case Item::Kind::rest:
          fit.rest = steps_.term(add_rest(), 1, all_variables_);
          has_rest = true;
          break;
        case Item::Kind::residual:
          add_residual(schedule_.squares()[item.index], fit);
          if (has_rest) end_stage_if_due(fit);
          break;
        case Item::Kind::group:
          end_of_sample = end_of_sample.value_or(position());
          steps_.reuse_transient_storage();
      }
    }
    steps_.place_transient_steps();
    if (!has_rest) return true;
    if (!fit.stages.empty() && kStageGrowth * fit.stages.back().residuals > fit.residuals.size())
      fit.stages.pop_back();
    fit.stages.push_back({position(), static_cast<std::uint32_t>(fit.residuals.size())});
    fit.end_of_sample = end_of_sample.value_or(position());
    plan_.fit = std::move(fit);
    return true;
  }

  std::uint32_t add_rest() {
    std::vector<bool> is_taken(tape_.size());
    for (const FitSquare& square : schedule_.squares()) is_taken[square.entry] = true;
    return steps_.add_sum_without(tape_.entries[schedule_.sum()], is_taken);
  }

  void add_residual(const FitSquare& square, TaylorPlan::LeastSquares& fit) {
    const std::uint32_t s =
        steps_.add_step({.rule = Rule::residual, .support = all_variables_, .entry = std::nullopt},
                        std::array{steps_.step_of(square.residual)}, {});
    fit.residuals.push_back(steps_.term(s, square.weight, all_variables_));
    plan_.cost += 6 + plan_.steps[s].count;
  }

  void end_stage_if_due(TaylorPlan::LeastSquares& fit) const {
    const auto residuals = static_cast<std::uint32_t>(fit.residuals.size());
    const bool is_first = fit.stages.empty();
    if (residuals >= (is_first ? kResidualsOfFirstStage : kStageGrowth * fit.stages.back().residuals) &&
        plan_.cost >= kMinStageCost + (is_first ? 0 : plan_.steps[fit.stages.back().end - 1].cost_before))
      fit.stages.push_back({position(), residuals});
  }

  void add_block(std::size_t index) {
    const StateBlock& given = states_->blocks[index];
    const std::int64_t cost_before = plan_.cost;
    TaylorPlan::Block block;
    block.first = position();
    block.size = static_cast<std::uint32_t>(given.states.size());
    block.first_state = static_cast<std::uint32_t>(plan_.states.size());
    std::vector<std::uint32_t> states;
    for (const Index j : given.states) {
      plan_.states.push_back(j);
      states.push_back(steps_.step_of(j) = steps_.add_step(
                           {.rule = Rule::state, .support = all_variables_, .entry = j}, {}, {}));
    }
    block.is_linear = true;
    steps_.set_scope(Scope::block);
    for (const Index i : schedule_.entries_of_block(index)) {
      steps_.add_entry(i);
      block.is_linear = block.is_linear && tape_.entries[i].kind == Kind::linear;
    }
    steps_.set_scope(Scope::lasting);
    block.is_curved =
        std::ranges::any_of(std::span(plan_.steps).subspan(block.first + block.size), [&](const Step& step) {
          const auto is_inner = [&](const Term& term) { return term.step >= block.first; };
          const auto terms = plan_.terms_of(step);
          if (step.rule == Rule::product) return std::ranges::all_of(terms, is_inner);
          if (step.rule == Rule::quotient) return is_inner(terms[1]);
          return step.rule != Rule::linear && std::ranges::any_of(terms, is_inner);
        });
    std::vector<std::uint32_t> sources{0};
    for (const std::size_t k : given.constraints) {
      sources.push_back(steps_.step_of(tape_.constraints[k].entry));
      block.levels.push_back(tape_.constraints[k].bounds);
    }
    block.first_solved = position();
    block.segment = Segment::of(plan_, block.first + block.size, block.first_solved,
                                std::span(sources).subspan(1), states);
    for (const Index j : given.states) {
      sources.front() = steps_.step_of(j);
      steps_.step_of(j) = steps_.add_step({.rule = Rule::solved_state, .entry = j}, sources, {});
    }
    block.newton_slopes = plan_.storage;
    plan_.storage += block.size * (block.size + 1);
    const std::size_t size = block.size;
    plan_.scratch = std::max(plan_.scratch, size * (block.segment.slots + 2 * size + 3));
    plan_.cost += static_cast<std::int64_t>(size * (2 * block.segment.edges.size() + size * size) / 12);
    if (!block.is_linear) plan_.cost += (kUsualNewtonSteps - 1) * (plan_.cost - cost_before);
    plan_.blocks.push_back(std::move(block));
  }

  void add_bottlenecks() {
    plan_.bottlenecks = find_bottlenecks(plan_);
    for (const Bottleneck& bottleneck : plan_.bottlenecks) {
      const std::size_t width = bottleneck.steps.size();
      plan_.scratch = std::max(plan_.scratch, width * bottleneck.segment.slots);
    }
  }

  const Tape& tape_;
  const StateBlocks* states_;
  bool takes_kernel_sums_;
  Schedule schedule_;
  TaylorPlan plan_;
  StepBuilder steps_;
  std::uint32_t all_variables_ = 0;
  bool has_kernel_sums_ = false;
  std::optional<std::array<Index, 3>> objective_arguments_;
};

}  // namespace

std::optional<TaylorPlan> TaylorPlan::of(const Tape& tape, std::span<const Interval> ranges,
                                         TaylorStructure structure) {
  const std::size_t variables =
      structure.states != nullptr ? structure.states->inputs.size() : tape.variable_count;
  if (variables == 0 || variables > kMaxTaylorVariables) return std::nullopt;
  return Planner(tape, ranges, structure).run();
}

}  // namespace maingo::detail
