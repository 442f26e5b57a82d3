#include "presolve/logarithms.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "functions/elementary.hpp"
#include "functions/operators.hpp"

namespace maingo::detail {
namespace {

// The entry log(scale * amount / total), or the same without a total.
struct LogShare {
  Interval scale;
  std::optional<Index> total;
};

std::optional<LogShare> as_log_share(const Tape& tape, Index i, Index amount) {
  if (!is_primitive(tape.entries[i], Primitive::log)) return std::nullopt;
  const auto [inner, scale] = without_scale(tape, tape.arguments(tape.entries[i])[0]);
  if (inner == amount) return LogShare{scale, std::nullopt};
  if (!tape.entries[inner].is_call_of(*quotient_function())) return std::nullopt;
  const auto parts = tape.arguments(tape.entries[inner]);
  const auto [top, top_scale] = without_scale(tape, parts[0]);
  if (top != amount) return std::nullopt;
  return LogShare{tight_product(scale, top_scale), parts[1]};
}

// Removes the term -weight log(total) from the sum, and returns that total.
std::optional<Index> take_log_of_total(const Tape& tape, AffineForm& sum, Interval weight) {
  for (AffineForm::Term& term : sum.terms) {
    const Entry& entry = tape.entries[term.entry];
    if (!weight.is_point() || term.weight != -weight || !is_primitive(entry, Primitive::log)) continue;
    term.weight = 0;
    return tape.arguments(entry)[0];
  }
  return std::nullopt;
}

std::optional<AffineForm> times_logarithms(PassContext& context, Index factor, Index other) {
  const Tape& tape = context.tape;
  FeasibleRanges& ranges = context.feasible_ranges;
  TapeCopy& copy = context.copy;
  const auto [amount, scale] = without_scale(tape, factor);
  AffineForm sum = flat_terms_of(tape, other, copy.counter());
  AffineForm result;
  for (AffineForm::Term& term : sum.terms) {
    std::optional<LogShare> share = as_log_share(tape, term.entry, amount);
    if (!share || term.weight == Interval(0)) continue;
    if (!context.fuses_all_entropies && exp(ranges[term.entry].lower) > kTraceShare) continue;
    // The share of two negative numbers has a logarithm too, but no perspective.
    if (share->total && ranges[*share->total].lower < 0 && ranges[amount].lower < 0) continue;
    const Interval weight = std::exchange(term.weight, 0);
    if (!share->total) share->total = take_log_of_total(tape, sum, weight);
    const Index fused = share->total
                            ? copy.builder().call(perspective_function(xlogx_function()),
                                                  std::array{copy.entry(amount), copy.entry(*share->total)})
                            : copy.builder().call(xlogx_function(), std::array{copy.entry(amount)});
    result.terms.push_back({fused, weight});
    sum.offset += tight_product(weight, log(share->scale));
  }
  if (result.terms.empty()) return std::nullopt;
  result.add(copy.form(amount, sum.offset));
  AffineForm rest;
  for (const auto& [entry, weight] : sum.terms) {
    if (weight != Interval(0)) rest.add(copy.form(entry, weight));
  }
  if (!rest.terms.empty()) {
    result.terms.push_back(
        {copy.builder().product(copy.entry(amount), copy.builder().linear(std::move(rest))), 1});
  } else {
    result.add(copy.form(amount, rest.offset));
  }
  result.scale(scale);
  return result;
}

}  // namespace

std::optional<AffineForm> rewrite_log_sum_exp(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  const Entry& entry = tape.entries[i];
  TapeCopy& copy = context.copy;
  if (!is_primitive(entry, Primitive::log)) return std::nullopt;
  const AffineForm sum = flat_terms_of(tape, tape.arguments(entry)[0], copy.counter());
  const bool has_constant = sum.offset != Interval(0);
  const auto is_positive_exponential = [&](const AffineForm::Term& term) {
    return term.weight.lower > 0 && is_primitive(tape.entries[term.entry], Primitive::exp);
  };
  if (sum.terms.empty() || (has_constant && !(sum.offset.lower > 0)) ||
      !std::ranges::all_of(sum.terms, is_positive_exponential))
    return std::nullopt;
  std::vector<AffineForm> exponents;
  if (has_constant) exponents.push_back(AffineForm::constant(log(sum.offset)));
  for (const auto& [exponential, weight] : sum.terms) {
    exponents.push_back(copy.form(tape.arguments(tape.entries[exponential])[0], 1));
    exponents.back().offset += log(weight);
  }
  // Pairing the terms level by level keeps the sums short.
  for (std::size_t stride = 1; stride < exponents.size(); stride *= 2) {
    for (std::size_t k = 0; k + stride < exponents.size(); k += 2 * stride) {
      AffineForm difference = exponents[k];
      difference.scale(-1);
      difference.add(exponents[k + stride]);
      const Index argument = copy.builder().linear(std::move(difference));
      exponents[k].terms.push_back({copy.builder().call(softplus_function(), std::array{argument}), 1});
    }
  }
  return std::move(exponents.front());
}

std::optional<AffineForm> rewrite_entropy(PassContext& context, Index i) {
  if (!context.has_logarithms) return std::nullopt;
  const auto factors = context.tape.arguments(context.tape.entries[i]);
  for (const std::size_t k : {0, 1}) {
    if (auto form = times_logarithms(context, factors[k], factors[1 - k])) {
      context.has_fused_entropies = true;
      return form;
    }
  }
  return std::nullopt;
}

bool is_linear_in_entropies(const Tape& tape) {
  const FunctionPtr perspective = perspective_function(xlogx_function());
  std::vector<bool> is_other(tape.size());
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    is_other[i] =
        (entry.is_nonlinear() && !is_primitive(entry, Primitive::xlogx) && !entry.is_call_of(*perspective)) ||
        std::ranges::any_of(tape.arguments(entry), [&](Index a) { return is_other[a]; });
  }
  return !is_other[tape.objective] && std::ranges::none_of(tape.constraints, [&](const TapeConstraint& row) {
    return is_other[row.entry];
  });
}

}  // namespace maingo::detail
