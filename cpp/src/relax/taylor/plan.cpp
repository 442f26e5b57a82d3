#include "relax/taylor/plan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "functions/operators.hpp"
#include "model/entry_range.hpp"
#include "relax/taylor/convex_objective.hpp"
#include "relax/taylor/drifts.hpp"

namespace maingo::detail {
namespace {

using Rule = TaylorPlan::Rule;
using Step = TaylorPlan::Step;
using Term = TaylorPlan::Term;

constexpr std::size_t kMaxStorage = 4'000'000;  // vectors
constexpr double kLargestVectorExponent = 32;
constexpr std::uint32_t kMinLayerTerms = 4;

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
  Planner(const Tape& tape, std::span<const Interval> ranges) : tape_(tape), step_of_(tape.size()) {
    plan_.variable_count = tape.variable_count;
    plan_.reciprocal = power_function(-1);
    if (!ranges.empty() && has_kernel_terms(tape)) find_kernel_sums(ranges);
  }

  std::optional<TaylorPlan> run() {
    std::vector<Index> outputs{tape_.objective};
    for (const TapeConstraint& constraint : tape_.constraints) outputs.push_back(constraint.entry);
    if (objective_arguments_) {
      plan_.has_convex_objective = true;
      outputs.front() = objective_arguments_->front();
      outputs.insert(outputs.end(), objective_arguments_->begin() + 1, objective_arguments_->end());
    }
    const std::vector<bool> is_needed = kernel_sums_.empty() ? std::vector<bool>() : needed_entries(outputs);
    for (Index i = 0; i < tape_.size(); ++i) {
      if (plan_.storage > kMaxStorage) return std::nullopt;
      if (is_needed.empty() || is_needed[i]) step_of_[i] = add_entry(i);
    }
    const auto all = static_cast<std::uint32_t>((std::uint64_t{1} << tape_.variable_count) - 1);
    plan_.outputs.reserve(outputs.size());
    for (const Index output : outputs) plan_.outputs.push_back(term(step_of_[output], 1, all));
    find_layers();
    return std::move(plan_);
  }

 private:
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
      case Kind::variable: step.support = 1U << i; break;
      case Kind::product: step.rule = Rule::product; break;
      case Kind::square: step.rule = Rule::square; break;
      case Kind::linear:
        step.rule = Rule::linear;
        step.constant = entry.offset.midpoint();
        step.constant_error = entry.offset.radius_from(step.constant);
        step.relative_error = 2 * relative_sum_error(entry);
        break;
      case Kind::call:
        choose_rule(*entry.function, step);
        if (entry.function->same_as(*quotient_function())) {
          Step reciprocal;
          reciprocal.is_optional = entry.is_optional;
          choose_rule(*plan_.reciprocal, reciprocal);
          sources_[1] = add_step(reciprocal, std::array{sources_[1]}, {});
          step.rule = Rule::product;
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
      is_affine = is_affine && plan_.steps[source].count == plan_.steps[source].variables;
    }
    step.variables = std::popcount(step.support);
    step.count = is_affine ? step.variables : quadratic_coefficients(step.variables);
    step.offset = plan_.storage;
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
    plan_.storage += TaylorPlan::storage_of(step);
    plan_.cost += (step.rule >= Rule::other ? 300 : step.rule > Rule::square ? 25 : 3) + step.count / 4;
    const auto position = static_cast<std::uint32_t>(plan_.steps.size());
    plan_.steps.push_back(step);
    if (step.is_optional) plan_.optional_steps.push_back(position);
    return position;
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
    for (Index j = 0; j < tape_.variable_count; ++j) {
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
  TaylorPlan plan_;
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

std::optional<TaylorPlan> TaylorPlan::of(const Tape& tape, std::span<const Interval> ranges) {
  if (tape.variable_count == 0 || tape.variable_count > kMaxTaylorVariables) return std::nullopt;
  return Planner(tape, ranges).run();
}

}  // namespace maingo::detail
