#include "presolve/activations.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "functions/activations.hpp"
#include "model/layer_outline.hpp"
#include "model/scaled_entry.hpp"

namespace maingo::detail {
namespace {

// weight * function(argument) + rest, with forms over the entries of the source.
struct Activation {
  FunctionPtr function;
  AffineForm argument;
  Interval weight = 1;
  AffineForm rest{};
};

AffineForm scaled_form(const ScaledEntry& term, Interval factor) {
  return AffineForm::of(term.entry, tight_product(term.weight, factor));
}

std::optional<Activation> extremum_of(const Tape& tape, const Entry& call) {
  const double sign = is_primitive(call, Primitive::maximum)   ? 1
                      : is_primitive(call, Primitive::minimum) ? -1
                                                               : 0;
  if (sign == 0) return std::nullopt;
  const auto arguments = tape.arguments(call);
  AffineForm lead = AffineForm::of(arguments[0], sign);
  lead.terms.push_back({arguments[1], -sign});
  return Activation{relu_function(), std::move(lead), sign, AffineForm::of(arguments[1])};
}

// select(c t, a t, b t) is b t + (a - b) / c relu(c t).
std::optional<Activation> kink_of(const Tape& tape, const Entry& call) {
  if (!is_selection(call)) return std::nullopt;
  const ScaledEntry condition = without_scalings(tape, tape.arguments(call)[0]);
  if (condition.offset != Interval(0) || condition.weight.contains(0.0)) return std::nullopt;
  std::array<Interval, 2> slopes;
  for (std::size_t k = 0; k < 2; ++k) {
    const ScaledEntry branch = without_scalings(tape, tape.arguments(call)[k + 1]);
    const Entry& base = tape.entries[branch.entry];
    const bool is_zero = base.kind == Kind::linear && base.argument_count == 0 && base.offset == Interval(0);
    if (branch.offset != Interval(0) || (!is_zero && branch.entry != condition.entry)) return std::nullopt;
    slopes[k] = is_zero ? 0 : branch.weight;
  }
  const double sign = condition.weight.lower > 0 ? 1 : -1;
  return Activation{relu_function(), AffineForm::of(condition.entry, sign),
                    tight_product(slopes[0] - slopes[1], sign), AffineForm::of(condition.entry, slopes[1])};
}

std::optional<Activation> logistic_of(const Tape& tape, const Entry& call) {
  const Index argument = tape.arguments(call)[0];
  if (call.is_call_of(*sigmoid_function()))
    return Activation{tanh_function(), AffineForm::of(argument, 0.5), 0.5, AffineForm::constant(0.5)};
  if (exponent_of(call) != -1) return std::nullopt;
  const auto [growth, weight, offset] = without_scalings(tape, argument);
  if (!is_primitive(tape.entries[growth], Primitive::exp) || !weight.is_point() || weight != offset)
    return std::nullopt;
  const Interval half = tight_quotient(0.5, weight);
  return Activation{tanh_function(), AffineForm::of(tape.arguments(tape.entries[growth])[0], 0.5), -half,
                    AffineForm::constant(half)};
}

// The gate is a multiple of sigmoid(u), 1 + tanh(u), erfc(u) or 1 + erf(u), and the term a multiple of u.
std::optional<Activation> gated_of(const Tape& tape, Index term_entry, Index gate_entry) {
  const auto [call_entry, weight, offset] = without_scalings(tape, gate_entry);
  const Entry& call = tape.entries[call_entry];
  if (call.kind != Kind::call || call.argument_count != 1) return std::nullopt;
  const ScaledEntry term = without_scalings(tape, term_entry);
  const ScaledEntry u = without_scalings(tape, tape.arguments(call)[0]);
  if (term.entry != u.entry || term.offset != Interval(0) || u.offset != Interval(0) ||
      u.weight.contains(0.0))
    return std::nullopt;
  const Interval factor = tight_product(weight, tight_quotient(term.weight, u.weight));
  if (offset == Interval(0)) {
    if (call.is_call_of(*sigmoid_function())) return Activation{silu_function(), scaled_form(u, 1), factor};
    if (call.is_call_of(*erfc_function())) return Activation{x_erfc_function(), scaled_form(u, 1), factor};
  } else if (weight.is_point() && offset == weight) {
    if (is_primitive(call, Primitive::tanh)) return Activation{silu_function(), scaled_form(u, 2), factor};
    if (call.is_call_of(*erf_function())) return Activation{x_erfc_function(), scaled_form(u, -1), -factor};
  }
  return std::nullopt;
}

std::optional<Activation> activation_of(const Tape& tape, const Entry& entry) {
  const auto arguments = tape.arguments(entry);
  if (entry.kind == Kind::product) {
    if (auto gated = gated_of(tape, arguments[0], arguments[1])) return gated;
    return gated_of(tape, arguments[1], arguments[0]);
  }
  if (arguments.size() == 1) return logistic_of(tape, entry);
  if (arguments.size() == 2) return extremum_of(tape, entry);
  return kink_of(tape, entry);
}

AffineForm copy_of(const TapeCopy& copy, const AffineForm& source) {
  AffineForm form = AffineForm::constant(source.offset);
  for (const auto& [entry, weight] : source.terms) form.add(copy.form(entry, weight));
  return form;
}

}  // namespace

bool ActivationPass::is_network(const PassContext& context) {
  if (!is_network_) {
    is_network_ =
        std::ranges::all_of(context.ranges.first(context.tape.variable_count), &Interval::is_bounded) &&
        LayerOutline::of(context.tape, context.ranges).neurons >= kMinNeurons;
  }
  return *is_network_;
}

std::optional<AffineForm> ActivationPass::operator()(PassContext& context, Index i) {
  if (context.tape.size() < 2 * kMinNeurons || context.tape.functions.empty() || is_network_ == false)
    return std::nullopt;
  const std::optional<Activation> found = activation_of(context.tape, context.tape.entries[i]);
  if (!found || !is_network(context)) return std::nullopt;
  const bool needs_bounds = context.tape.entries[i].kind == Kind::product;
  if (needs_bounds && !context.ranges[found->argument.terms[0].entry].is_bounded()) return std::nullopt;
  TapeBuilder& builder = context.copy.builder();
  const Index argument = builder.linear(copy_of(context.copy, found->argument));
  AffineForm form = copy_of(context.copy, found->rest);
  form.terms.push_back({builder.call(found->function, std::array{argument}), found->weight});
  return form;
}

}  // namespace maingo::detail
