#include "presolve/quotients.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "functions/operators.hpp"

namespace maingo::detail {
namespace {

// Beyond this pole distance, the two terms of a rewritten fraction cancel too many digits.
constexpr double kFarthestPole = 1e4;

// In a lifted model, a share stays a plain quotient unless that overestimates it by more than this factor.
constexpr double kLooseShare = 4;

class PerspectiveRewriter {
 public:
  PerspectiveRewriter(const Tape& tape, Index scale, std::span<const Interval> ranges, TapeCopy& copy)
      : tape_(tape), scale_(scale), ranges_(ranges), copy_(copy) {}

  std::optional<AffineForm> times_scale(Index factor) {
    const AffineForm sum = flat_terms_of(tape_, factor, copy_.counter());
    AffineForm result = copy_.form(scale_, sum.offset);
    bool cancels = false;
    for (const auto& [i, weight] : sum.terms) {
      if (add_numerator(result, i, weight) || add_perspective(result, i, weight)) {
        cancels = true;
      } else if (!add_binary(result, i, weight)) {
        return std::nullopt;
      }
    }
    return cancels ? std::optional(std::move(result)) : std::nullopt;
  }

 private:
  // Each of these adds weight * scale * entry, if the entry is of its kind.
  bool add_numerator(AffineForm& form, Index i, Interval weight) const {
    const Entry& entry = tape_.entries[i];
    if (entry.kind != Kind::call || tape_.arguments(entry).back() != scale_) return false;
    if (exponent_of(entry) == -1.0) {
      form.offset += weight;
      return true;
    }
    if (!entry.is_call_of(*quotient_function())) return false;
    form.add(copy_.form(tape_.arguments(entry)[0], weight));
    return true;
  }

  bool add_perspective(AffineForm& form, Index i, Interval weight) {
    const Entry& entry = tape_.entries[i];
    if (!entry.is_nonlinear() || entry.argument_count != 1) return false;
    const AffineForm ratio = flat_terms_of(tape_, tape_.arguments(entry)[0], copy_.counter());
    AffineForm numerator = copy_.form(scale_, ratio.offset);
    for (const AffineForm::Term& term : ratio.terms) {
      if (!add_numerator(numerator, term.entry, term.weight)) return false;
    }
    const FunctionPtr inner = entry.kind == Kind::square ? power_function(2) : tape_.shared_function(entry);
    const std::array arguments{copy_.builder().linear(std::move(numerator)), copy_.entry(scale_)};
    form.terms.push_back({copy_.builder().call(perspective_function(inner), arguments), weight});
    return true;
  }

  // z (a z + b) = (a + b) z
  bool add_binary(AffineForm& form, Index i, Interval weight) const {
    if (!tape_.is_binary(i, ranges_) || tape_.entries[scale_].argument_count > 1) return false;
    const AffineForm scale = terms_of(tape_, scale_);
    if (scale.terms.size() != 1 || scale.terms[0].entry != i) return false;
    form.add(copy_.form(i, tight_product(weight, scale.terms[0].weight + scale.offset)));
    return true;
  }

  const Tape& tape_;
  Index scale_;
  std::span<const Interval> ranges_;
  TapeCopy& copy_;
};

}  // namespace

std::optional<AffineForm> rewrite_linear_fraction(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  const Entry& entry = tape.entries[i];
  TapeCopy& copy = context.copy;
  if (!entry.is_call_of(*quotient_function())) return std::nullopt;
  const Index divisor = tape.arguments(entry)[1];
  // A sum of several terms counts as the x itself.
  const auto in_one_term = [&](Index part) {
    return tape.entries[part].argument_count > 1 ? AffineForm::of(part) : terms_of(tape, part);
  };
  const AffineForm top = in_one_term(tape.arguments(entry)[0]);
  const AffineForm bottom = in_one_term(divisor);
  if (top.terms.size() != 1 || bottom.terms.size() != 1 || top.terms[0].entry != bottom.terms[0].entry ||
      !((bottom.offset / bottom.terms[0].weight).magnitude() <= kFarthestPole))
    return std::nullopt;
  const Interval limit = tight_quotient(top.terms[0].weight, bottom.terms[0].weight);
  const Index reciprocal = copy.builder().call(power_function(-1), std::array{copy.entry(divisor)});
  copy.builder().require(reciprocal);
  return AffineForm{{{reciprocal, top.offset - tight_product(limit, bottom.offset)}}, limit};
}

std::optional<AffineForm> rewrite_share(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  const Entry& entry = tape.entries[i];
  TapeCopy& copy = context.copy;
  if (!entry.is_call_of(*quotient_function())) return std::nullopt;
  const Index numerator = tape.arguments(entry)[0];
  const Index divisor = tape.arguments(entry)[1];
  const auto [amount, scale] = without_scale(tape, numerator);
  if (tape.entries[divisor].kind != Kind::linear) return std::nullopt;
  const AffineForm total = terms_of(tape, divisor);
  const auto own = std::ranges::find(total.terms, amount, &AffineForm::Term::entry);
  if (own == total.terms.end() || !own->weight.is_point() || !(own->weight.lower > 0)) return std::nullopt;
  const double weight = own->weight.lower;
  const double min_excess = context.is_lifted ? kLooseShare : 1 / kTraceShare;
  FeasibleRanges& ranges = context.feasible_ranges;
  if (ranges[amount].lower < 0 || !(weight * (ranges[amount] / ranges[divisor]).upper > min_excess))
    return std::nullopt;
  AffineForm rest = AffineForm::constant(total.offset);
  Interval rest_range = total.offset;
  for (const AffineForm::Term& term : total.terms) {
    if (term.entry == amount) continue;
    rest.add(copy.form(term.entry, term.weight));
    rest_range += term.weight * ranges[term.entry];
  }
  if (rest_range.lower < 0) return std::nullopt;
  const std::array arguments{copy.entry(amount), copy.builder().linear(std::move(rest))};
  const Index share = copy.builder().call(fraction_function(weight), arguments);
  copy.builder().require(share);
  return AffineForm::of(share, scale);
}

std::optional<AffineForm> rewrite_conversion(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  const auto factors = tape.arguments(tape.entries[i]);
  for (const std::size_t k : {0, 1}) {
    const auto [amount, amount_scale] = without_scale(tape, factors[k]);
    const auto [ratio, ratio_scale] = without_scale(tape, factors[1 - k]);
    const Entry& entry = tape.entries[ratio];
    const bool is_reciprocal = exponent_of(entry) == -1.0;
    if (!is_reciprocal && !entry.is_call_of(*quotient_function())) continue;
    const AffineForm divisor = terms_of(tape, tape.arguments(entry).back());
    if (divisor.terms.size() != 1) continue;
    const auto [term, term_scale] = without_scale(tape, divisor.terms[0].entry);
    const Interval weight = tight_product(divisor.terms[0].weight, term_scale);
    if (term != amount ||
        !((divisor.offset / (weight * context.ranges[amount].magnitude())).magnitude() <= kFarthestPole))
      continue;
    AffineForm form =
        is_reciprocal ? AffineForm::constant(1) : context.copy.form(tape.arguments(entry)[0], 1);
    form.add(context.copy.form(ratio, -divisor.offset));
    form.scale(tight_quotient(tight_product(amount_scale, ratio_scale), weight));
    return form;
  }
  return std::nullopt;
}

std::optional<AffineForm> rewrite_perspective(PassContext& context, Index i) {
  if (!context.is_lifted) return std::nullopt;
  const auto factors = context.tape.arguments(context.tape.entries[i]);
  for (const std::size_t k : {0, 1}) {
    if (!(context.ranges[factors[k]].lower > 0)) continue;
    if (auto form = PerspectiveRewriter(context.tape, factors[k], context.ranges, context.copy)
                        .times_scale(factors[1 - k]))
      return form;
  }
  return std::nullopt;
}

}  // namespace maingo::detail
