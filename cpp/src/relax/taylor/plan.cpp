#include "relax/taylor/plan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "functions/operators.hpp"
#include "model/entry_range.hpp"
#include "relax/taylor/convex_objective.hpp"
#include "relax/taylor/drifts.hpp"
#include "relax/taylor/schedule.hpp"

namespace maingo::detail {
namespace {

using Rule = TaylorPlan::Rule;
using Step = TaylorPlan::Step;
using Term = TaylorPlan::Term;

constexpr std::size_t kMaxStorage = 4'000'000;  // vectors
constexpr double kLargestVectorExponent = 32;
constexpr std::uint32_t kMinLayerTerms = 4;

// The stages of a fit: the residuals of the first, and the least growth in those and in the work.
constexpr std::uint32_t kResidualsOfFirstStage = 8;
constexpr std::uint32_t kStageGrowth = 2;
constexpr std::int64_t kMinStageCost = 600;

constexpr std::int64_t kUsualNewtonSteps = 3;

Rule rule_of(Primitive primitive) {
  switch (primitive) {
    case Primitive::exp: return Rule::exp;
    case Primitive::log: return Rule::log;
    case Primitive::xlogx: return Rule::xlogx;
    case Primitive::tanh: return Rule::tanh;
    case Primitive::sin: return Rule::sin;
    case Primitive::cos: return Rule::cos;
    case Primitive::matern32: return Rule::matern32;
    case Primitive::matern52: return Rule::matern52;
    default: return Rule::other;
  }
}

void choose_rule(const Function& function, Step& step) {
  step.rule = rule_of(function.primitive());
  step.function = &function;
  if (const auto exponent = function.exponent(); exponent && std::abs(*exponent) <= kLargestVectorExponent) {
    step.rule = *exponent == std::floor(*exponent) ? Rule::whole_power : Rule::real_power;
    step.constant = *exponent;
  } else if (const auto hinge = function.hinge()) {
    step.rule = Rule::hinge;
    step.constant = hinge->knot;
    step.left_slope = hinge->left_slope;
    step.right_slope = hinge->right_slope;
  }
}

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
        step_of_(tape.size()) {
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
    if (takes_kernel_sums_) find_kernel_sums(ranges);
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
    for (const Index j : plan_.inputs) step_of_[j] = add_entry(j);
    if (!(schedule_.is_needed() ? follow_schedule() : follow_tape(outputs))) return std::nullopt;
    plan_.outputs.reserve(outputs.size());
    for (const Index output : outputs) {
      const bool is_rest = plan_.fit && plan_.outputs.empty();
      plan_.outputs.push_back(is_rest ? plan_.fit->rest : term(step_of_[output], 1, all_variables_));
    }
    if (!schedule_.is_needed()) find_layers();
    if (!plan_.fit || plan_.fit->end_of_sample == plan_.steps.size()) add_bottlenecks();
    if (plan_.traces_errors())
      plan_.scratch =
          std::max<std::size_t>(plan_.scratch, 2 * (plan_.fit ? plan_.fit->end_of_sample : position()));
    plan_.adjoint_rounding = 4 * kEpsilon * static_cast<double>(longest_sum() + 4);
    return std::move(plan_);
  }

 private:
  std::uint32_t position() const { return static_cast<std::uint32_t>(plan_.steps.size()); }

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
    const std::vector<bool> is_needed = kernel_sums_.empty() ? std::vector<bool>() : needed_entries(outputs);
    for (Index i = tape_.variable_count; i < tape_.size() && plan_.storage <= kMaxStorage; ++i) {
      if (is_needed.empty() || is_needed[i]) step_of_[i] = add_entry(i);
    }
    return plan_.storage <= kMaxStorage;
  }

  bool follow_schedule() {
    using Item = Schedule::Item;
    TaylorPlan::LeastSquares fit{};
    std::optional<std::uint32_t> end_of_sample;
    std::vector<std::uint32_t> transient_steps;
    std::uint32_t transient_end = 0;
    bool has_rest = false;
    for (const Item& item : schedule_.items()) {
      if (plan_.storage > kMaxStorage) return false;
      const std::uint32_t first = position();
      switch (item.kind) {
        case Item::Kind::entry:
          is_transient_ = item.is_transient;
          step_of_[item.index] = add_entry(item.index);
          for (std::uint32_t s = first; is_transient_ && s < position(); ++s) transient_steps.push_back(s);
          transient_end = std::max(transient_end, transient_storage_);
          is_transient_ = false;
          break;
        case Item::Kind::block: add_block(item.index); break;
        case Item::Kind::rest:
          fit.rest = term(add_rest(), 1, all_variables_);
          has_rest = true;
          break;
        case Item::Kind::residual:
          add_residual(schedule_.squares()[item.index], fit);
          if (has_rest) end_stage_if_due(fit);
          break;
        case Item::Kind::group: end_of_sample = end_of_sample.value_or(first); transient_storage_ = 0;
      }
    }
    place_transient_steps(transient_steps, transient_end);
    if (!has_rest) return true;
    if (!fit.stages.empty() && kStageGrowth * fit.stages.back().residuals > fit.residuals.size())
      fit.stages.pop_back();
    fit.stages.push_back({position(), static_cast<std::uint32_t>(fit.residuals.size())});
    fit.end_of_sample = end_of_sample.value_or(position());
    plan_.fit = std::move(fit);
    return true;
  }

  // Their offsets have counted from zero, and go behind all others.
  void place_transient_steps(std::span<const std::uint32_t> steps, std::uint32_t storage) {
    if (steps.empty()) return;
    for (const std::uint32_t s : steps) plan_.steps[s].offset += plan_.storage;
    for (Term& term : plan_.terms) term.offset = plan_.steps[term.step].offset;
    plan_.storage += storage;
  }

  std::uint32_t add_rest() {
    const Entry& objective = tape_.entries[tape_.objective];
    std::vector<bool> is_taken(tape_.size());
    for (const FitSquare& square : schedule_.squares()) is_taken[square.entry] = true;
    sources_.clear();
    weights_.clear();
    for (std::size_t k = 0; k < objective.argument_count; ++k) {
      if (is_taken[tape_.arguments(objective)[k]]) continue;
      sources_.push_back(step_of_[tape_.arguments(objective)[k]]);
      weights_.push_back(tape_.weights(objective)[k]);
    }
    Step step;
    set_sum(objective, step);
    return add_step(step, sources_, weights_);
  }

  void add_residual(const FitSquare& square, TaylorPlan::LeastSquares& fit) {
    const std::uint32_t s =
        add_step({.rule = Rule::residual, .support = all_variables_, .entry = std::nullopt},
                 std::array{step_of_[square.residual]}, {});
    fit.residuals.push_back(term(s, square.weight, all_variables_));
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
      states.push_back(step_of_[j] =
                           add_step({.rule = Rule::state, .support = all_variables_, .entry = j}, {}, {}));
    }
    block.is_linear = is_in_block_ = true;
    for (const Index i : schedule_.entries_of_block(index)) {
      step_of_[i] = add_entry(i);
      block.is_linear = block.is_linear && tape_.entries[i].kind == Kind::linear;
    }
    is_in_block_ = false;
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
      sources.push_back(step_of_[tape_.constraints[k].entry]);
      block.levels.push_back(tape_.constraints[k].bounds);
    }
    block.first_solved = position();
    block.segment = Segment::of(plan_, block.first + block.size, block.first_solved,
                                std::span(sources).subspan(1), states);
    for (const Index j : given.states) {
      sources.front() = step_of_[j];
      step_of_[j] = add_step({.rule = Rule::solved_state, .entry = j}, sources, {});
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

  static void set_sum(const Entry& entry, Step& step) {
    step.rule = Rule::linear;
    step.constant = entry.offset.midpoint();
    step.constant_error = entry.offset.radius_from(step.constant);
    step.relative_error = 2 * relative_sum_error(entry);
  }

  void find_kernel_sums(std::span<const Interval> ranges) {
    drifts_ = harmless_drifts(tape_, ranges);
    KernelSums found = KernelSums::of(tape_, drifts_);
    kernel_sums_ = std::move(found.sums);
    plan_.kernel_bases = std::move(found.bases);
    plan_.basis_offsets.resize(plan_.kernel_bases.size());
    if (!kernel_sums_.empty()) objective_arguments_ = ConvexObjective::arguments_of(tape_, ranges);
  }

  bool is_in_kernel_sum(Index i, Index argument) const {
    const auto [first, end] = kernel_sums_.equal_range(i);
    return std::any_of(first, end, [&](const auto& pair) {
      return std::ranges::binary_search(pair.second.terms, argument);
    });
  }

  // An entry that nothing uses is there for its domain.
  std::vector<bool> needed_entries(std::span<const Index> outputs) const {
    std::vector<bool> is_needed(tape_.size(), true);
    for (const Index argument : tape_.argument_pool) is_needed[argument] = argument < tape_.variable_count;
    is_needed[tape_.objective] = tape_.objective < tape_.variable_count;
    for (const Index output : outputs) is_needed[output] = true;
    for (Index i = tape_.size(); i-- > 0;) {
      for (const Index argument :
           is_needed[i] ? tape_.arguments(tape_.entries[i]) : std::span<const Index>()) {
        if (!is_in_kernel_sum(i, argument)) is_needed[argument] = true;
      }
    }
    return is_needed;
  }

  // Appends a step whose storage the caller adds.
  std::uint32_t add_kernel_step(Rule rule, std::size_t kernel, std::uint32_t support) {
    Step step;
    step.rule = rule;
    step.kernel = static_cast<std::uint32_t>(kernel);
    step.support = support;
    return add_step(step, {}, {});
  }

  std::uint32_t add_kernel_sum(const KernelSum& sum) {
    const KernelBasis& basis = plan_.kernel_bases[sum.basis];
    const std::size_t n = basis.scales.size();
    const std::size_t powers = 1 + n + n * (n + 1) / 2;
    if (plan_.basis_offsets[sum.basis] == 0) {
      const std::uint32_t step = add_kernel_step(Rule::kernel_basis, sum.basis, 0);
      plan_.basis_offsets[sum.basis] = plan_.steps[step].offset + TaylorPlan::kFields;
      plan_.storage += n + basis.size * (TaylorPlan::kKernelTermFields + n);
      plan_.cost += static_cast<std::int64_t>(basis.size * (6 + n / 4));
    }
    const std::size_t rows = sum.factors.size();
    plan_.scratch = std::max(plan_.scratch, (3 * n + 7) * powers + (basis.size + rows + 4) * (1 + n));
    plan_.cost += static_cast<std::int64_t>(
        basis.size * (powers * (8 + (rows > 0 ? 3 : 1) * n) / 3 + rows * (3 + n)) / 32);
    plan_.kernel_sums.push_back(sum);
    const std::uint32_t step = add_kernel_step(Rule::kernel_sum, plan_.kernel_sums.size() - 1, basis.support);
    plan_.steps[step].drift = static_cast<std::int8_t>(rows > 0 ? -1 : 0);
    return step;
  }

  std::uint32_t add_entry(Index i) {
    const Entry& entry = tape_.entries[i];
    Step step{.is_optional = entry.is_optional, .entry = i};
    sources_.clear();
    weights_.clear();
    for (std::size_t k = 0; k < entry.argument_count; ++k) {
      if (!kernel_sums_.empty() && is_in_kernel_sum(i, tape_.arguments(entry)[k])) continue;
      sources_.push_back(step_of_[tape_.arguments(entry)[k]]);
      weights_.push_back(tape_.weights(entry)[k]);
    }
    if (!kernel_sums_.empty()) {
      for (auto [sum, end] = kernel_sums_.equal_range(i); sum != end; ++sum) {
        sources_.push_back(add_kernel_sum(sum->second));
        weights_.push_back(sum->second.sign);
      }
      if (std::ranges::any_of(sources_, [&](std::uint32_t s) { return plan_.steps[s].drift != 0; }))
        step.drift = drifts_[i];
    }
    switch (entry.kind) {
      case Kind::variable: step.support = 1U << position(); break;
      case Kind::product: step.rule = Rule::product; break;
      case Kind::square: step.rule = Rule::square; break;
      case Kind::linear: set_sum(entry, step); break;
      case Kind::call:
        choose_rule(*entry.function, step);
        if (entry.function->same_as(*quotient_function())) {
          plan_quotient(entry, step);
        } else if (entry.function->is_selection()) {
          step.rule = Rule::selection;
          // Between -1 and 0, the threshold of a whole condition is out of the reach of rounding.
          step.constant = tape_.entries[tape_.arguments(entry)[0]].is_integer ? -0.5 : 0;
        } else if (sources_.size() != 1) {
          step.rule = Rule::multivariate;
        }
    }
    return add_step(step, sources_, weights_);
  }

  // A quotient is a product with a reciprocal. If its two sides share variables, what they have in common
  // cancels first.
  void plan_quotient(const Entry& entry, Step& step) {
    const std::uint32_t divisor = sources_[1];
    const auto known = reciprocals_.find(divisor);
    std::uint32_t reciprocal = 0;
    if (known != reciprocals_.end()) {
      reciprocal = known->second;
    } else {
      Step inverse = TaylorPlan::step_for(*plan_.reciprocal);
      inverse.is_optional = entry.is_optional;
      reciprocal = add_step(inverse, std::array{divisor}, {});
      if (!entry.is_optional && !is_transient_ && !is_in_block_) reciprocals_[divisor] = reciprocal;
    }
    if ((plan_.steps[sources_[0]].support & plan_.steps[divisor].support) == 0) {
      step.rule = Rule::product;
      sources_[1] = reciprocal;
      return;
    }
    step.rule = Rule::quotient;
    sources_.push_back(reciprocal);
    weights_.clear();
  }

  // Sums that stand together and have the same dense terms are a layer.
  void find_layers() {
    const auto joins = [&](const Step& first, const Step& step) {
      return step.rule == Rule::linear && !step.is_optional && step.count == first.count &&
             step.term_count == first.term_count && step.dense_terms == first.dense_terms &&
             std::ranges::equal(plan_.terms_of(first).first(first.dense_terms),
                                plan_.terms_of(step).first(step.dense_terms), {}, &Term::step, &Term::step);
    };
    for (std::size_t s = 0; s < plan_.steps.size(); s += plan_.steps[s].layer_rows) {
      Step& first = plan_.steps[s];
      if (first.dense_terms < kMinLayerTerms || first.is_optional) continue;
      for (; s + first.layer_rows < plan_.steps.size() && joins(first, plan_.steps[s + first.layer_rows]);
           ++first.layer_rows) {
        plan_.steps[s + first.layer_rows].layer_rows = 0;
        plan_.cost -= first.dense_terms * (first.count / 18);
      }
    }
  }

  std::uint32_t add_step(Step step, std::span<const std::uint32_t> sources, std::span<const double> weights) {
    bool is_affine = step.rule <= Rule::linear;
    for (const std::uint32_t source : sources) {
      step.support |= plan_.steps[source].support;
      is_affine = is_affine && plan_.steps[source].is_affine();
    }
    step.variables = std::popcount(step.support);
    step.count = is_affine ? step.variables : quadratic_coefficients(step.variables);
    std::uint32_t& storage = is_transient_ ? transient_storage_ : plan_.storage;
    step.offset = storage;
    step.cost_before = plan_.cost;
    step.first_term = static_cast<std::uint32_t>(plan_.terms.size());
    step.term_count = static_cast<std::uint32_t>(sources.size());
    for (std::size_t k = 0; k < sources.size(); ++k) {
      plan_.terms.push_back(term(sources[k], weights.empty() ? 0 : weights[k], step.support));
      plan_.cost += 1 + plan_.terms.back().count / 12;
    }
    if (step.rule == Rule::linear) {
      const auto first = plan_.terms.begin() + step.first_term;
      const auto sparse = std::stable_partition(first, plan_.terms.end(), [&](const Term& term) {
        return term.map == TaylorPlan::kSameLayout && term.count == step.count;
      });
      step.dense_terms = static_cast<std::uint32_t>(sparse - first);
    }
    storage += TaylorPlan::storage_of(step);
    plan_.cost += (step.rule >= Rule::other ? 300 : step.rule > Rule::residual ? 25 : 3) + step.count / 4;
    if (step.is_optional) plan_.optional_steps.push_back(position());
    plan_.steps.push_back(step);
    return position() - 1;
  }

  Term term(std::uint32_t source, double weight, std::uint32_t support) {
    const Step& step = plan_.steps[source];
    return {source, step.offset, step.count, map(step.support, support), weight};
  }

  // Where the coefficients over one set of variables go among those over a larger one.
  std::uint32_t map(std::uint32_t from, std::uint32_t to) {
    if (from == to) return TaylorPlan::kSameLayout;
    const auto [known, is_new] =
        known_maps_.try_emplace({from, to}, static_cast<std::uint32_t>(plan_.maps.size()));
    if (!is_new) return known->second;
    std::vector<bool> is_kept;
    for (Index j = 0; j < plan_.variable_count; ++j) {
      if (((to >> j) & 1U) != 0) is_kept.push_back(((from >> j) & 1U) != 0);
    }
    std::uint16_t position = 0;
    const auto visit = [&](bool keep) {
      if (keep) plan_.maps.push_back(position);
      ++position;
    };
    for (int degree = 1; degree <= 2; ++degree) std::ranges::for_each(is_kept, visit);
    for (std::size_t i = 0; i < is_kept.size(); ++i) {
      for (std::size_t j = i + 1; j < is_kept.size(); ++j) visit(is_kept[i] && is_kept[j]);
    }
    return known->second;
  }

  const Tape& tape_;
  const StateBlocks* states_;
  bool takes_kernel_sums_;
  Schedule schedule_;
  TaylorPlan plan_;
  std::uint32_t all_variables_ = 0;
  bool is_transient_ = false;  // of the steps that are being added
  bool is_in_block_ = false;
  std::uint32_t transient_storage_ = 0;
  std::map<std::uint32_t, std::uint32_t> reciprocals_;  // of steps
  std::vector<std::uint32_t> step_of_;
  std::vector<std::uint32_t> sources_;
  std::vector<double> weights_;
  std::vector<std::int8_t> drifts_;
  std::optional<std::array<Index, 3>> objective_arguments_;
  std::multimap<Index, KernelSum> kernel_sums_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> known_maps_;
};

}  // namespace

Step TaylorPlan::step_for(const Function& function) {
  Step step;
  choose_rule(function, step);
  return step;
}

std::optional<TaylorPlan> TaylorPlan::of(const Tape& tape, std::span<const Interval> ranges,
                                         TaylorStructure structure) {
  const std::size_t variables =
      structure.states != nullptr ? structure.states->inputs.size() : tape.variable_count;
  if (variables == 0 || variables > kMaxTaylorVariables) return std::nullopt;
  return Planner(tape, ranges, structure).run();
}

}  // namespace maingo::detail
