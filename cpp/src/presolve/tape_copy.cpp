#include "presolve/tape_copy.hpp"

#include <algorithm>
#include <utility>

namespace maingo::detail {

AffineForm terms_of(const Tape& tape, Index i) {
  const Entry& entry = tape.entries[i];
  if (entry.kind != Kind::linear) return AffineForm::of(i);
  AffineForm form = AffineForm::constant(entry.offset);
  for (std::size_t k = 0; k < entry.argument_count; ++k)
    form.terms.push_back({tape.arguments(entry)[k], weight_range(entry, tape.weights(entry)[k])});
  return form;
}

AffineForm flat_terms_of(const Tape& tape, Index i, WorkCounter& counter, std::size_t max_terms) {
  if (tape.entries[i].argument_count > max_terms) return AffineForm::of(i);
  AffineForm form = terms_of(tape, i);
  for (std::size_t k = 0; k < form.terms.size(); ++k) {
    const auto [entry, weight] = form.terms[k];
    const Entry& inner = tape.entries[entry];
    if (inner.kind != Kind::linear || form.terms.size() + inner.argument_count > max_terms) continue;
    for (std::size_t a = 0; a < inner.argument_count; ++a) {
      const Interval inner_weight = weight_range(inner, tape.weights(inner)[a]);
      form.terms.push_back({tape.arguments(inner)[a], tight_product(inner_weight, weight)});
    }
    form.offset += tight_product(inner.offset, weight);
    form.terms[k].weight = 0;
  }
  counter.spend(WorkCounter::kEntryWork * form.terms.size());
  form.merge_terms();
  return form;
}

std::optional<AffineForm> affine_in_variables(const Tape& tape, Index i, WorkCounter& counter) {
  // A nonlinear term hardly ever cancels, and opening the sums beside it is long work in a recursion.
  const auto is_nonlinear = [&](Index k) { return tape.entries[k].is_nonlinear(); };
  if (is_nonlinear(i) || std::ranges::any_of(tape.arguments(tape.entries[i]), is_nonlinear))
    return std::nullopt;
  AffineForm form = flat_terms_of(tape, i, counter);
  // The terms are in the tape's order, which has the variables first.
  if (form.terms.empty() || form.terms.back().entry >= tape.variable_count) return std::nullopt;
  return form;
}

AffineForm::Term without_scale(const Tape& tape, Index i) {
  if (tape.entries[i].argument_count != 1) return {i, 1};
  const AffineForm form = terms_of(tape, i);
  const bool is_multiple = form.offset == Interval(0) && form.terms[0].weight.lower > 0;
  return is_multiple ? form.terms[0] : AffineForm::Term{i, 1};
}

void TapeCopy::add_built(AffineForm& form, Index built_entry, Interval weight) const {
  const Tape& built = builder_.tape();
  const Entry& copy = built.entries[built_entry];
  if (copy.kind != Kind::linear || copy.argument_count > 1 ||
      built.known_ranges[built_entry] != Interval::entire()) {
    form.terms.push_back({built_entry, weight});
    return;
  }
  form.offset += tight_product(copy.offset, weight);
  if (copy.argument_count == 1)
    form.terms.push_back(
        {built.arguments(copy)[0], tight_product(weight_range(copy, built.weights(copy)[0]), weight)});
}

AffineForm TapeCopy::form(Index i, Interval weight) const {
  AffineForm result;
  add_built(result, copies_[i], weight);
  return result;
}

void TapeCopy::replace(Index i, AffineForm form) {
  copies_[i] = builder_.linear(std::move(form));
  if (i >= source_.variable_count) builder_.assume(copies_[i], source_.known_ranges[i]);
}

// The condition must still be defined, and so must the branch wherever the selection had to be.
void TapeCopy::replace_by_branch(Index selection, Index branch) {
  const Entry& entry = source_.entries[selection];
  AffineForm form = AffineForm::of(copies_[branch]);
  form.terms.push_back({copies_[source_.arguments(entry)[0]], 0});
  replace(selection, std::move(form));
  if (!entry.is_optional) builder_.require(copies_[selection]);
}

void TapeCopy::keep(Index i, bool is_total) {
  const Entry& entry = source_.entries[i];
  if (entry.kind == Kind::linear) {
    replace(i, sum(entry, [](Index) { return true; }));
    return;
  }
  arguments_.clear();
  for (const Index argument : source_.arguments(entry)) arguments_.push_back(copies_[argument]);
  if (entry.kind == Kind::call) {
    const Index call = builder_.call(source_.shared_function(entry), arguments_);
    if (!is_total && entry.is_optional) builder_.keep_domain(call);
    if (!is_total && !entry.is_optional) builder_.require(call);
    replace(i, AffineForm::of(call));
    return;
  }
  const Index a = source_.arguments(entry).front();
  const Index b = source_.arguments(entry).back();
  for (const auto& [constant, other] : {std::pair(a, b), std::pair(b, a)}) {
    const Entry& factor = builder_.tape().entries[copies_[constant]];
    if (factor.kind != Kind::linear || factor.argument_count > 0) continue;
    replace(i, form(other, factor.offset));
    return;
  }
  const auto [first, second] = std::pair(factor_of(a), factor_of(b));
  replace(i, AffineForm::of(builder_.product(first.entry, second.entry),
                            tight_product(first.weight, second.weight)));
}

// A variable that has become a multiple of another leaves its scale outside, so that equal products are
// shared.
AffineForm::Term TapeCopy::factor_of(Index argument) const {
  if (argument >= source_.variable_count) return {copies_[argument], 1};
  const AffineForm copy = form(argument, 1);
  const bool is_multiple = copy.terms.size() == 1 && copy.offset == Interval(0);
  return is_multiple ? copy.terms.front() : AffineForm::Term{copies_[argument], 1};
}

Tape TapeCopy::finish(const std::vector<bool>& is_dropped, std::span<const TapeConstraint> added,
                      std::span<Index> outputs) {
  std::vector<TapeConstraint> constraints;
  for (std::size_t k = 0; k < source_.constraints.size(); ++k) {
    if (k < is_dropped.size() && is_dropped[k]) continue;
    constraints.push_back(source_.constraints[k]);
    constraints.back().entry = copies_[constraints.back().entry];
    if (replaced_constraints_.contains(k)) constraints.back() = replaced_constraints_.at(k);
  }
  constraints.insert(constraints.end(), added.begin(), added.end());
  return builder_.finish(copies_[source_.objective], std::move(constraints), outputs);
}

}  // namespace maingo::detail
