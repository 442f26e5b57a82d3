#include "model/compile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "functions/operators.hpp"
#include "model/ensembles.hpp"
#include "model/graph_evaluator.hpp"
#include "model/tape_builder.hpp"

namespace maingo::detail {
namespace {

// A sum that has been rescaled this often becomes an entry. That bounds the rounding in its weights, and
// keeps a long chain like s = c * (s + x) linear in time.
constexpr int kMaxRescalings = 6;

std::vector<NodeId> constant_exponents(const Graph& graph, std::span<const NodeId> nodes) {
  std::vector<NodeId> exponents;
  for (const NodeId id : nodes) {
    if (graph[id].op == Op::power && !graph[graph.arguments(id)[1]].has_variables) {
      exponents.push_back(graph.arguments(id)[1]);
    }
  }
  return exponents;
}

// Turns each node into an affine form over tape entries, so that chains of sums and scalings collapse.
class Compiler {
 public:
  Compiler(const Problem& problem, WorkCounter counter)
      : problem_(problem),
        graph_(problem.graph),
        roots_(roots_of(problem)),
        nodes_(graph_.reachable_from(roots_)),
        exponents_(graph_, constant_exponents(graph_, nodes_)),
        builder_(std::move(counter)) {}

  Tape run(double feasibility_tolerance) {
    exponents_.evaluate({}, problem_.parameters);
    make_room();
    count_uses();
    builder_.reserve(nodes_.size(), 2 * nodes_.size());
    for (const VariableInfo& variable : problem_.variables) {
      builder_.variable(variable.bounds, variable.is_integer);
    }
    for (const NodeId id : nodes_) {
      builder_.counter().spend(WorkCounter::kEntryWork);
      current_ = id;
      AffineForm form = lower(id);
      if (lowered_[id].uses > 1) form = shareable(std::move(form));
      lowered_[id].form = std::move(form);
    }
    std::vector<TapeConstraint> constraints;
    constraints.reserve(problem_.constraints.size());
    for (const ConstraintInfo& constraint : problem_.constraints) {
      constraints.push_back({builder_.linear(take(constraint.body)), constraint.bounds,
                             constraint.tolerance.value_or(feasibility_tolerance),
                             constraint.relaxation_only});
    }
    AffineForm objective = take(problem_.objective);
    if (problem_.maximize) objective.scale(-1);
    return builder_.finish(builder_.linear(std::move(objective)), std::move(constraints));
  }

 private:
  struct Lowered {
    AffineForm form;
    std::uint32_t uses = 0;
    std::uint8_t rescalings = 0;
    bool is_required = false;
  };

  // On a large graph this takes long enough that it must count as work, so that a stop can interrupt it.
  void make_room() {
    lowered_.reserve(graph_.size());
    while (lowered_.size() < graph_.size()) {
      builder_.counter().spend(WorkCounter::kTermWork);
      lowered_.emplace_back();
    }
  }

  void count_uses() {
    for (const NodeId root : roots_) {
      ++lowered_[root].uses;
      lowered_[root].is_required = true;
    }
    for (auto id = nodes_.rbegin(); id != nodes_.rend(); ++id) {
      bool is_required = lowered_[*id].is_required;
      for (const NodeId argument : graph_.arguments(*id)) {
        ++lowered_[argument].uses;
        lowered_[argument].is_required |= is_required;
        if (graph_[*id].op == Op::call && graph_.function(*id)->is_selection()) is_required = false;
      }
    }
  }

  AffineForm take(NodeId id) {
    Lowered& source = lowered_[id];
    lowered_[current_].rescalings = std::max(lowered_[current_].rescalings, source.rescalings);
    if (--source.uses == 0) return std::move(source.form);
    return source.form;
  }

  AffineForm lower(NodeId id) {
    const Node& node = graph_[id];
    const auto arguments = graph_.arguments(id);
    switch (node.op) {
      case Op::constant: return AffineForm::constant(node.constant);
      case Op::parameter: return AffineForm::constant(problem_.parameters[node.index]);
      case Op::variable: return AffineForm::of(node.index);
      case Op::call: {
        std::vector<AffineForm> forms;
        for (const NodeId argument : arguments) forms.push_back(take(argument));
        return call(graph_.function(id), forms);
      }
      default: break;
    }
    AffineForm a = take(arguments[0]);
    AffineForm b = take(arguments[1]);
    switch (node.op) {
      case Op::add: return sum(std::move(a), std::move(b));
      case Op::subtract: return sum(std::move(a), scaled(std::move(b), -1));
      case Op::multiply: return product(std::move(a), std::move(b));
      case Op::divide: return quotient(std::move(a), std::move(b));
      case Op::power:
        if (!graph_[arguments[1]].has_variables) return power(std::move(a), exponents_[arguments[1]]);
        return call(exp_function(), product(std::move(b), call(log_function(), std::move(a))));
      default: {
        if (a.terms.empty()) return a;
        const Index entry = builder_.linear(std::move(a));
        builder_.assume(entry, {graph_[arguments[1]].constant, graph_[arguments[2]].constant});
        return AffineForm::of(entry);
      }
    }
  }

  static AffineForm sum(AffineForm a, AffineForm b) {
    if (a.terms.size() < b.terms.size()) std::swap(a, b);
    a.add(b);
    return a;
  }

  AffineForm as_one_term(AffineForm form) {
    lowered_[current_].rescalings = 0;
    builder_.merge_terms(form);
    return form.terms.size() > 1 ? AffineForm::of(builder_.linear(std::move(form))) : std::move(form);
  }

  // Copies of a rounded form would become distinct entries, and t * t would not be seen as a square.
  AffineForm shareable(AffineForm form) {
    form = as_one_term(std::move(form));
    if (form.terms.empty() || form.offset == Interval(0) ||
        (form.offset.is_point() && form.terms[0].weight.is_point()))
      return form;
    return AffineForm::of(builder_.linear(std::move(form)));
  }

  AffineForm scaled(AffineForm form, Interval factor) {
    if (form.terms.size() > 1 && ++lowered_[current_].rescalings > kMaxRescalings) {
      form = as_one_term(std::move(form));
    }
    form.scale(factor);
    return form;
  }

  // Leaves a constant factor outside, so that (2 x) y and x (3 y) share one product.
  AffineForm::Term factor(AffineForm form) {
    if (form.terms.size() == 1 && form.offset == Interval(0) && !form.terms[0].weight.contains(0.0)) {
      return form.terms[0];
    }
    return {builder_.linear(std::move(form)), 1};
  }

  AffineForm square_of(AffineForm base) {
    builder_.merge_terms(base);
    if (base.terms.empty()) return AffineForm::constant(tight_product(base.offset, base.offset));
    const auto [entry, weight] = factor(std::move(base));
    return AffineForm::of(builder_.product(entry, entry), tight_product(weight, weight));
  }

  AffineForm product(AffineForm a, AffineForm b) {
    if (a.terms.empty()) return scaled(std::move(b), a.offset);
    if (b.terms.empty()) return scaled(std::move(a), b.offset);
    const auto first = factor(std::move(a));
    const auto second = factor(std::move(b));
    return AffineForm::of(builder_.product(first.entry, second.entry),
                          tight_product(first.weight, second.weight));
  }

  AffineForm constant_where_defined(Interval value, AffineForm form) {
    for (AffineForm::Term& term : form.terms) term.weight = 0;
    form.offset = value;
    builder_.merge_terms(form);
    return form;
  }

  AffineForm quotient(AffineForm a, AffineForm b) {
    if (b.terms.empty() && !b.offset.contains(0.0)) {
      const Interval offset = tight_quotient(a.offset, b.offset);
      a = scaled(std::move(a), tight_quotient(1, b.offset));
      if (a.terms.empty()) a.offset = offset;
      return a;
    }
    const auto divisor = factor(std::move(b));
    if (a.terms.empty()) {
      return scaled(call(power_function(-1), AffineForm::of(divisor.entry)),
                    tight_quotient(a.offset, divisor.weight));
    }
    const auto dividend = factor(std::move(a));
    const Interval weight = tight_quotient(dividend.weight, divisor.weight);
    if (dividend.entry == divisor.entry)
      return constant_where_defined(weight, call(power_function(-1), AffineForm::of(divisor.entry)));
    std::array forms{AffineForm::of(dividend.entry), AffineForm::of(divisor.entry)};
    return scaled(call(quotient_function(), forms), weight);
  }

  AffineForm power(AffineForm base, double exponent) {
    if (!std::isfinite(exponent)) return call(log_function(), AffineForm::constant(-1));  // undefined
    if (exponent == 0) return constant_where_defined(1, std::move(base));
    if (exponent == 1) return base;
    if (exponent == 2) return square_of(std::move(base));
    return call(power_function(exponent), std::move(base));
  }

  AffineForm call(const FunctionPtr& function, AffineForm argument) { return call(function, {&argument, 1}); }

  AffineForm call(const FunctionPtr& function, std::span<AffineForm> arguments) {
    if (std::ranges::all_of(arguments, [](const AffineForm& form) { return form.terms.empty(); })) {
      std::vector<Interval> box;
      for (const AffineForm& form : arguments) box.push_back(form.offset);
      if (function->is_defined_on(box)) return AffineForm::constant(function->range(box));
    }
    std::vector<Index> entries;
    for (AffineForm& form : arguments) entries.push_back(builder_.linear(std::move(form)));
    const Index entry = builder_.call(function, entries);
    if (lowered_[current_].is_required) {
      builder_.require(entry);
    } else {
      builder_.keep_domain(entry);
    }
    return AffineForm::of(entry);
  }

  const Problem& problem_;
  const Graph& graph_;
  std::vector<NodeId> roots_;
  std::vector<NodeId> nodes_;
  GraphEvaluator exponents_;
  std::vector<Lowered> lowered_;
  TapeBuilder builder_;
  NodeId current_ = 0;
};

}  // namespace

Tape compile(const Problem& problem, double feasibility_tolerance, WorkCounter counter) {
  const std::optional<Problem> rewritten = with_ensembles(problem, counter);
  return Compiler(rewritten ? *rewritten : problem, std::move(counter)).run(feasibility_tolerance);
}

}  // namespace maingo::detail
