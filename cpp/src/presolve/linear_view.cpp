#include "presolve/linear_view.hpp"

#include <numeric>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {
namespace {

// Nested sums are opened until a row has grown by this factor and this many terms, which keeps the view in
// proportion to the tape.
constexpr std::size_t kOpeningFactor = 4;
constexpr std::size_t kOpeningTerms = 40;

AffineForm opened_sum(const Tape& tape, Index i, WorkCounter& counter) {
  return flat_terms_of(tape, i, counter, kOpeningFactor * tape.entries[i].argument_count + kOpeningTerms);
}

}  // namespace

LinearView::LinearView(const Tape& tape, WorkCounter& counter) : tape_(tape), costs_(tape.variable_count) {
  rows_.reserve(tape.constraints.size());
  for (const TapeConstraint& constraint : tape.constraints)
    rows_.push_back(opened_sum(tape, constraint.entry, counter));
  const AffineForm objective = opened_sum(tape, tape.objective, counter);
  for (const auto& [j, weight] : objective.terms) {
    if (j < tape.variable_count) costs_[j] = weight;
  }
  find_hidden(objective);
  list_columns();
}

// A nonlinear entry that nothing uses may still restrict the domain.
void LinearView::find_hidden(const AffineForm& objective) {
  is_hidden_.resize(tape_.size());
  const auto hide_opaque_terms = [&](const AffineForm& sum) {
    for (const AffineForm::Term& term : sum.terms) {
      if (term.entry >= tape_.variable_count) is_hidden_[term.entry] = true;
    }
  };
  std::ranges::for_each(rows_, hide_opaque_terms);
  hide_opaque_terms(objective);
  for (Index i = tape_.size(); i-- > tape_.variable_count;) {
    if (!is_hidden_[i] && !tape_.entries[i].is_nonlinear() && tape_.known_ranges[i] == Interval::entire())
      continue;
    for (const Index argument : tape_.arguments(tape_.entries[i])) is_hidden_[argument] = true;
  }
}

void LinearView::list_columns() {
  first_element_.assign(tape_.variable_count + 1, 0);
  for (const AffineForm& row : rows_) {
    for (const AffineForm::Term& term : row.terms) {
      if (term.entry < tape_.variable_count) ++first_element_[term.entry];
    }
  }
  std::partial_sum(first_element_.begin(), first_element_.end(), first_element_.begin());
  elements_.resize(first_element_.back());
  for (std::size_t k = rows_.size(); k-- > 0;) {
    for (const auto& [j, weight] : rows_[k].terms) {
      if (j < tape_.variable_count) elements_[--first_element_[j]] = {k, weight};
    }
  }
}

Interval LinearView::activity(const AffineForm& sum) const {
  Interval total = sum.offset;
  for (const auto& [j, weight] : sum.terms) {
    const Interval range = tape_.known_ranges[j];
    total += range.is_bounded() ? hull(tight_product(weight, range.lower), tight_product(weight, range.upper))
                                : weight * range;
  }
  return total;
}

}  // namespace maingo::detail
