#include "relax/taylor/step_builder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "functions/bivariate.hpp"
#include "functions/operators.hpp"
#include "model/entry_range.hpp"
#include "relax/taylor/drifts.hpp"

namespace maingo::detail {
namespace {

using Rule = TaylorPlan::Rule;
using Step = TaylorPlan::Step;
using Term = TaylorPlan::Term;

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

// Per box, and apart from the coefficients. The rules from `other` on have no vector code.
std::int64_t own_work(const Step& step) {
  if (step.rule == Rule::multivariate && dynamic_cast<const Bivariate*>(step.function) != nullptr)
    return 2000;
  return step.rule >= Rule::other ? 300 : step.rule > Rule::residual ? 25 : 3;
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

void set_sum(const Entry& entry, Step& step) {
  step.rule = Rule::linear;
  step.constant = entry.offset.midpoint();
  step.constant_error = entry.offset.radius_from(step.constant);
  step.relative_error = 2 * relative_sum_error(entry);
}

}  // namespace

Step TaylorPlan::step_for(const Function& function) {
  Step step;
  choose_rule(function, step);
  return step;
}

bool StepBuilder::find_kernel_sums(std::span<const Interval> ranges) {
  drifts_ = harmless_drifts(tape_, ranges);
  KernelSums found = KernelSums::of(tape_, drifts_);
  kernel_sums_ = std::move(found.sums);
  plan_.kernel_bases = std::move(found.bases);
  plan_.basis_offsets.resize(plan_.kernel_bases.size());
  return !kernel_sums_.empty();
}

bool StepBuilder::is_in_kernel_sum(Index i, Index argument) const {
  const auto [first, end] = kernel_sums_.equal_range(i);
  return std::any_of(
      first, end, [&](const auto& pair) { return std::ranges::binary_search(pair.second.terms, argument); });
}

std::vector<bool> StepBuilder::needed_entries(std::span<const Index> outputs) const {
  std::vector<bool> is_needed(tape_.size(), true);
  for (const Index argument : tape_.argument_pool) is_needed[argument] = argument < tape_.variable_count;
  is_needed[tape_.objective] = tape_.objective < tape_.variable_count;
  for (const Index output : outputs) is_needed[output] = true;
  for (Index i = tape_.size(); i-- > 0;) {
    for (const Index argument : is_needed[i] ? tape_.arguments(tape_.entries[i]) : std::span<const Index>()) {
      if (!is_in_kernel_sum(i, argument)) is_needed[argument] = true;
    }
  }
  return is_needed;
}

// Appends a step whose storage the caller adds.
std::uint32_t StepBuilder::add_kernel_step(Rule rule, std::size_t kernel, std::uint32_t support) {
  Step step;
  step.rule = rule;
  step.kernel = static_cast<std::uint32_t>(kernel);
  step.support = support;
  return add_step(step, {}, {});
}

std::uint32_t StepBuilder::add_kernel_sum(const KernelSum& sum) {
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
  plan_.cost += static_cast<std::int64_t>(basis.size *
                                          (powers * (8 + (rows > 0 ? 3 : 1) * n) / 3 + rows * (3 + n)) / 32);
  plan_.kernel_sums.push_back(sum);
  const std::uint32_t step = add_kernel_step(Rule::kernel_sum, plan_.kernel_sums.size() - 1, basis.support);
  plan_.steps[step].drift = static_cast<std::int8_t>(rows > 0 ? -1 : 0);
  return step;
}

void StepBuilder::add_entry(Index i) {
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
  step_of_[i] = add_step(step, sources_, weights_);
}

std::uint32_t StepBuilder::add_sum_without(const Entry& sum, const std::vector<bool>& is_left_out) {
  sources_.clear();
  weights_.clear();
  for (std::size_t k = 0; k < sum.argument_count; ++k) {
    if (is_left_out[tape_.arguments(sum)[k]]) continue;
    sources_.push_back(step_of_[tape_.arguments(sum)[k]]);
    weights_.push_back(tape_.weights(sum)[k]);
  }
  Step step;
  set_sum(sum, step);
  return add_step(step, sources_, weights_);
}

// Their offsets have counted from zero.
void StepBuilder::place_transient_steps() {
  if (transient_steps_.empty()) return;
  for (const std::uint32_t s : transient_steps_) plan_.steps[s].offset += plan_.storage;
  for (Term& term : plan_.terms) term.offset = plan_.steps[term.step].offset;
  plan_.storage += transient_peak_;
}

// A quotient is a product with a reciprocal. If its two sides share variables, what they have in common
// cancels first.
void StepBuilder::plan_quotient(const Entry& entry, Step& step) {
  const std::uint32_t divisor = sources_[1];
  const auto known = reciprocals_.find(divisor);
  std::uint32_t reciprocal = 0;
  if (known != reciprocals_.end()) {
    reciprocal = known->second;
  } else {
    Step inverse = TaylorPlan::step_for(*plan_.reciprocal);
    inverse.is_optional = entry.is_optional;
    reciprocal = add_step(inverse, std::array{divisor}, {});
    if (!entry.is_optional && scope_ == Scope::lasting) reciprocals_[divisor] = reciprocal;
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

void StepBuilder::find_layers() {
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

std::uint32_t StepBuilder::add_step(Step step, std::span<const std::uint32_t> sources,
                                    std::span<const double> weights) {
  bool is_affine = step.rule <= Rule::linear;
  for (const std::uint32_t source : sources) {
    step.support |= plan_.steps[source].support;
    is_affine = is_affine && plan_.steps[source].is_affine();
  }
  step.variables = std::popcount(step.support);
  step.count = is_affine ? step.variables : quadratic_coefficients(step.variables);
  std::uint32_t& storage = scope_ == Scope::transient ? transient_storage_ : plan_.storage;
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
  if (scope_ == Scope::transient) transient_steps_.push_back(position());
  transient_peak_ = std::max(transient_peak_, transient_storage_);
  plan_.cost += own_work(step) + step.count / 4;
  if (step.is_optional) plan_.optional_steps.push_back(position());
  plan_.steps.push_back(step);
  return position() - 1;
}

Term StepBuilder::term(std::uint32_t source, double weight, std::uint32_t support) {
  const Step& step = plan_.steps[source];
  return {source, step.offset, step.count, map(step.support, support), weight};
}

// Where the coefficients over one set of variables go among those over a larger one.
std::uint32_t StepBuilder::map(std::uint32_t from, std::uint32_t to) {
  if (from == to) return TaylorPlan::kSameLayout;
  const auto [known, is_new] =
      known_maps_.try_emplace({from, to}, static_cast<std::uint32_t>(plan_.maps.size()));
  if (!is_new) return known->second;
  std::vector<bool> is_kept;
  for (Index j = 0; j < plan_.variable_count; ++j) {
    if (((to >> j) & 1U) != 0) is_kept.push_back(((from >> j) & 1U) != 0);
  }
  std::uint16_t place = 0;
  const auto visit = [&](bool keep) {
    if (keep) plan_.maps.push_back(place);
    ++place;
  };
  for (int degree = 1; degree <= 2; ++degree) std::ranges::for_each(is_kept, visit);
  for (std::size_t i = 0; i < is_kept.size(); ++i) {
    for (std::size_t j = i + 1; j < is_kept.size(); ++j) visit(is_kept[i] && is_kept[j]);
  }
  return known->second;
}

}  // namespace maingo::detail
