#include "presolve/row_reductions.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "linalg/proportion.hpp"
#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

Interval quotient_of_ends(Interval range, Interval divisor) {
  const auto end = [&](double value) {
    return std::isinf(value) ? Interval(divisor.lower > 0 ? value : -value) : tight_quotient(value, divisor);
  };
  return hull(end(range.lower), end(range.upper));
}

// Rounding must not take a whole value from an integer, and so its row is widened as it would be in the
// search. A continuous variable at its new bound must still meet the row.
bool becomes_bounds(Tape& tape, const TapeConstraint& constraint, const AffineForm& sum) {
  const auto [j, weight] = sum.terms.front();
  if (weight.contains(0.0)) return false;
  const bool is_integer = tape.entries[j].is_integer;
  const double margin = kThinWidening * constraint.tolerance;
  const Interval allowed = constraint.bounds + Interval::around(0, is_integer ? margin : 0) - sum.offset;
  Interval range = intersect(quotient_of_ends(allowed, weight), tape.known_ranges[j]);
  if (is_integer) range = whole_part(range);
  if (range.is_empty() || !std::isfinite(range.midpoint())) return false;
  const Interval reach = weight * range + sum.offset;
  const bool is_exact_enough = (constraint.bounds + Interval::around(0, 2 * margin)).contains(reach);
  // An equality that leaves a sliver defines its variable instead.
  if (!is_exact_enough || (constraint.bounds.is_point() && !range.is_point())) return false;
  tape.known_ranges[j] = range;
  return true;
}

// Fixes each variable at the end that makes sign * sum least.
void fix_at_least(Tape& tape, const AffineForm& sum, double sign) {
  for (const auto& [j, weight] : sum.terms) {
    Interval& range = tape.known_ranges[j];
    range = sign * weight.lower > 0 ? range.lower : range.upper;
  }
}

bool has_signed_weights(const AffineForm& sum) {
  return std::ranges::none_of(sum.terms,
                              [](const AffineForm::Term& term) { return term.weight.contains(0.0); });
}

// The first constraint takes over the second, whose terms are `ratio` times its own.
bool absorb_row(TapeConstraint& kept, Interval kept_offset, TapeConstraint& other, Interval other_offset,
                double ratio) {
  const Interval implied = quotient_of_ends(other.bounds - other_offset, ratio) + kept_offset;
  const Interval both = intersect(kept.bounds, implied);
  const double tolerance = std::min(kept.tolerance, other.tolerance / std::abs(ratio));
  const auto is_sharp = [&](double end) {
    return std::isinf(end) ||
           (tight_quotient(end - other_offset, ratio) + kept_offset).width() <= kThinWidening * tolerance;
  };
  if (both.is_empty() || (other.bounds.is_point() && !both.is_point()) || !is_sharp(other.bounds.lower) ||
      !is_sharp(other.bounds.upper))
    return false;
  kept.bounds = both;
  kept.tolerance = tolerance;
  other.bounds = Interval::entire();
  return true;
}

bool is_reducible(const TapeConstraint& constraint) {
  return !constraint.relaxation_only && !constraint.bounds.is_empty() &&
         constraint.bounds != Interval::entire() && std::isfinite(constraint.bounds.midpoint());
}

}  // namespace

std::size_t reduce_rows_by_bounds(Tape& tape, const LinearView& view) {
  std::size_t dropped = 0;
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    TapeConstraint& constraint = tape.constraints[k];
    const AffineForm& sum = view.row(k);
    if (!is_reducible(constraint) || !view.is_linear(k)) continue;
    const Interval activity = view.activity(sum);
    Interval& bounds = constraint.bounds;
    if (sum.terms.empty()) {
      if ((bounds + Interval::around(0, kThinWidening * constraint.tolerance)).contains(activity))
        bounds = Interval::entire();
    } else if (sum.terms.size() == 1 && becomes_bounds(tape, constraint, sum)) {
      bounds = Interval::entire();
    } else if ((activity.lower == bounds.upper || activity.upper == bounds.lower) &&
               has_signed_weights(sum)) {
      // The row stays until its activity is known at the fixed values.
      fix_at_least(tape, sum, activity.lower == bounds.upper ? 1 : -1);
    } else if (!bounds.is_point()) {
      if (activity.lower >= bounds.lower) bounds.lower = -kInfinity;
      if (activity.upper <= bounds.upper) bounds.upper = kInfinity;
    }
    dropped += static_cast<std::size_t>(bounds == Interval::entire());
  }
  return dropped;
}

std::size_t merge_parallel_rows(Tape& tape, const LinearView& view) {
  std::vector<std::size_t> candidates;
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    if (is_reducible(tape.constraints[k]) && !view.row(k).terms.empty()) candidates.push_back(k);
  }
  std::size_t dropped = 0;
  const auto terms_of_row = [&](std::size_t k) { return std::span(view.row(k).terms); };
  for_each_alike(candidates, terms_of_row, [&](std::size_t first, std::size_t other) {
    const auto ratio = exact_ratio(terms_of_row(first), terms_of_row(other));
    dropped += static_cast<std::size_t>(ratio &&
                                        absorb_row(tape.constraints[first], view.row(first).offset,
                                                   tape.constraints[other], view.row(other).offset, *ratio));
  });
  return dropped;
}

}  // namespace maingo::detail
