#include "presolve/cones.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "functions/operators.hpp"
#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

// In a smaller model, branching does as well. In a denser one, the rows would outnumber the model's own.
constexpr Index kMinVariablesForMinors = 100;
constexpr std::size_t kMinorsPerVariable = 2;

// Relative to the squares. It keeps their rounding from looking like a violation.
constexpr double kMinorTolerance = 1e-9;

// True if the terms are squares with positive weights and the offset is not negative.
bool is_sum_of_squares(const Tape& tape, const AffineForm& sum) {
  return !sum.terms.empty() && sum.offset.lower >= 0 &&
         std::ranges::all_of(sum.terms, [&](const AffineForm::Term& term) {
           return tape.entries[term.entry].kind == Kind::square && term.weight.lower > 0;
         });
}

// The entries of the copy whose squares make up such a form.
std::vector<Index> roots_of(const Tape& tape, const AffineForm& sum, TapeCopy& copy) {
  std::vector<Index> roots;
  roots.reserve(sum.terms.size() + 1);
  for (const auto& [i, weight] : sum.terms)
    roots.push_back(copy.builder().linear(
        copy.form(tape.arguments(tape.entries[i])[0], weight == Interval(1) ? weight : sqrt(weight))));
  if (sum.offset != Interval(0))
    roots.push_back(copy.builder().linear(AffineForm::constant(sqrt(sum.offset))));
  return roots;
}

Index norm_of(std::vector<Index> parts, TapeBuilder& builder) {
  if (parts.size() == 1) return builder.call(abs_function(), parts);
  for (std::size_t k = 0; k + 1 < parts.size(); k += 2)
    parts.push_back(builder.call(hypot_function(), std::array{parts[k], parts[k + 1]}));
  return parts.back();
}

// |entry| times the weight, if the entry keeps its sign.
std::optional<AffineForm> size_of(Index entry, Interval weight, std::span<const Interval> ranges,
                                  const TapeCopy& copy) {
  if (ranges[entry].lower >= 0) return copy.form(entry, weight);
  if (ranges[entry].upper <= 0) return copy.form(entry, -weight);
  return std::nullopt;
}

// From s <= w y z = mean^2 - half_difference^2 follows sqrt(s + half_difference^2) <= mean.
std::optional<Index> cone_row(const Tape& tape, AffineForm sum, std::span<const Interval> ranges,
                              TapeCopy& copy) {
  const auto last = std::ranges::find_if(sum.terms, [&](const AffineForm::Term& term) {
    return term.weight.upper < 0 || tape.entries[term.entry].kind == Kind::product;
  });
  if (last == sum.terms.end()) return std::nullopt;
  const auto [capacity, weight] = *last;
  sum.terms.erase(last);
  const Entry& entry = tape.entries[capacity];
  if ((entry.kind != Kind::square && entry.kind != Kind::product) || !is_sum_of_squares(tape, sum) ||
      !((weight * ranges[capacity]).upper <= 0))
    return std::nullopt;
  const Interval half = tight_product(0.5, abs(weight) == Interval(1) ? 1 : sqrt(abs(weight)));
  auto mean = size_of(tape.arguments(entry).front(), half, ranges, copy);
  auto other = size_of(tape.arguments(entry).back(), half, ranges, copy);
  if (!mean || !other) return std::nullopt;
  std::vector<Index> parts = roots_of(tape, sum, copy);
  if (entry.kind == Kind::product) {
    AffineForm half_difference = *other;
    half_difference.scale(-1);
    half_difference.add(*mean);
    parts.push_back(copy.builder().linear(std::move(half_difference)));
  }
  mean->add(*other);
  mean->scale(-1);
  mean->terms.push_back({norm_of(std::move(parts), copy.builder()), 1});
  return copy.builder().linear(*std::move(mean));
}

}  // namespace

std::optional<AffineForm> rewrite_norm(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  const Entry& entry = tape.entries[i];
  TapeCopy& copy = context.copy;
  if (!context.is_lifted || exponent_of(entry) != 0.5) return std::nullopt;
  const AffineForm sum = flat_terms_of(tape, tape.arguments(entry)[0], copy.counter());
  if (!is_sum_of_squares(tape, sum)) return std::nullopt;
  return AffineForm::of(norm_of(roots_of(tape, sum, copy), copy.builder()));
}

std::vector<TapeConstraint> cone_rows(PassContext& context) {
  const Tape& tape = context.tape;
  TapeCopy& copy = context.copy;
  std::vector<TapeConstraint> rows;
  const auto is_quadratic = [](const Entry& entry) {
    return entry.kind == Kind::square || entry.kind == Kind::product;
  };
  if (!context.is_lifted || std::ranges::none_of(tape.entries, is_quadratic)) return rows;
  for (const TapeConstraint& constraint : tape.constraints) {
    if (tape.entries[constraint.entry].kind != Kind::linear) continue;
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? constraint.bounds.upper : -constraint.bounds.lower;
      if (limit == kInfinity) continue;
      AffineForm sum = flat_terms_of(tape, constraint.entry, copy.counter());
      sum.scale(sign);
      sum.offset -= limit;
      // A violation e of the squares is one of at most sqrt(e) of the norms.
      const double slack = sqrt(Interval(mul_up(kThinWidening, constraint.tolerance))).upper;
      if (const auto row = cone_row(tape, std::move(sum), context.ranges, copy))
        rows.push_back({*row, {-kInfinity, slack}, constraint.tolerance, true});
    }
  }
  return rows;
}

std::vector<TapeConstraint> minor_rows(PassContext& context) {
  const Tape& tape = context.tape;
  if (tape.variable_count < kMinVariablesForMinors) return {};
  const auto is_usable = [&](Index i, Kind kind) {
    return tape.entries[i].kind == kind && !context.absorbed_products.contains(i) &&
           !context.possibly_undefined.contains(i);
  };
  std::vector<Index> square_of(tape.size());  // or zero, which is a variable
  std::vector<Index> products;
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    if (is_usable(i, Kind::square)) square_of[tape.arguments(tape.entries[i])[0]] = i;
    if (is_usable(i, Kind::product)) products.push_back(i);
  }
  std::erase_if(products, [&](Index i) {
    return std::ranges::any_of(tape.arguments(tape.entries[i]), [&](Index factor) {
      return square_of[factor] == 0 || !context.ranges[square_of[factor]].is_bounded() ||
             tape.has_two_values(factor, context.ranges);
    });
  });
  if (products.size() > kMinorsPerVariable * tape.variable_count) return {};
  TapeCopy& copy = context.copy;
  std::vector<TapeConstraint> rows;
  for (const Index i : products) {
    const Index first = square_of[tape.arguments(tape.entries[i])[0]];
    const Index second = square_of[tape.arguments(tape.entries[i])[1]];
    AffineForm difference = copy.form(first, 1);
    difference.add(copy.form(second, -1));
    AffineForm row = copy.form(first, -1);
    row.add(copy.form(second, -1));
    const Index norm =
        norm_of({copy.builder().linear(copy.form(i, 2)), copy.builder().linear(std::move(difference))},
                copy.builder());
    row.terms.push_back({norm, 1});
    const double size = 1 + (context.ranges[first] + context.ranges[second]).upper;
    rows.push_back({copy.builder().linear(std::move(row)), {-kInfinity, 0}, kMinorTolerance * size, true});
  }
  return rows;
}

}  // namespace maingo::detail
