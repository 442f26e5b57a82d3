#include "presolve/affine_states.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "functions/operators.hpp"
#include "model/structure.hpp"
#include "model/tearing.hpp"
#include "presolve/tape_copy.hpp"

namespace maingo::detail {
namespace {

using Dependence = Incidence::Dependence;

constexpr Index kMaxVariablesToTear = 40;
constexpr Index kMaxInputsAfterTearing = 10;
constexpr Index kMinStates = 2;

// A model may have as many tears as degrees of freedom, or this many. With more, as in a column, the lifted
// space is the better, since its equalities stay bilinear.
constexpr std::size_t kMinTearLimit = 2;

// Each division by a slope may magnify the errors so far, until no double meets the equalities that are left.
constexpr std::size_t kMaxStatesPerInput = 2;
constexpr double kSmallestSlope = 1e-3;

// entry = slope * variable + intercept, over the entries of a copy
struct Line {
  AffineForm slope;
  AffineForm intercept;
};

class LineBuilder {
 public:
  LineBuilder(const Tape& tape, TapeCopy& copy) : tape_(tape), copy_(copy), builder_(copy.builder()) {}

  // Of a constraint's entry less its level. It must be affine in the variable.
  Line line_of(const TapeConstraint& constraint, Index variable) {
    lines_.assign(constraint.entry + 1, std::nullopt);
    std::vector<bool> is_needed(constraint.entry + 1);
    is_needed.back() = true;
    for (Index i = constraint.entry + 1; i-- > 0;) {
      for (const Index a : tape_.arguments(tape_.entries[i])) is_needed[a] = is_needed[a] || is_needed[i];
    }
    lines_[variable] = Line{AffineForm::constant(1), AffineForm::constant(0)};
    const auto has_line = [&](Index a) { return lines_[a].has_value(); };
    for (Index i = tape_.variable_count; i <= constraint.entry; ++i) {
      if (is_needed[i] && std::ranges::any_of(tape_.arguments(tape_.entries[i]), has_line))
        lines_[i] = combine(i);
    }
    Line line = lines_.back().value();
    line.intercept.offset -= constraint.bounds.lower;
    return line;
  }

 private:
  Line combine(Index i) {
    const Entry& entry = tape_.entries[i];
    const auto arguments = tape_.arguments(entry);
    if (entry.kind != Kind::linear) {
      const std::size_t inner = lines_[arguments[0]] ? 0 : 1;
      const Line line = lines_[arguments[inner]].value();
      const Index other = arguments[1 - inner];
      if (entry.kind == Kind::product) return {times(line.slope, other), times(line.intercept, other)};
      return {over(line.slope, other), over(line.intercept, other)};
    }
    Line sum{AffineForm::constant(0), copy_.sum(entry, [&](Index a) { return !lines_[a]; })};
    for (const auto& [argument, weight] : terms_of(tape_, i).terms) {
      std::optional<Line> term = lines_[argument];
      if (!term) continue;
      term->slope.scale(weight);
      term->intercept.scale(weight);
      sum.slope.add(term->slope);
      sum.intercept.add(term->intercept);
    }
    return sum;
  }

  static bool is_zero(const AffineForm& form) { return form.terms.empty() && form.offset == Interval(0); }

  AffineForm times(const AffineForm& form, Index factor) {
    if (is_zero(form)) return form;
    if (form.terms.empty()) return copy_.form(factor, form.offset);
    return AffineForm::of(builder_.product(builder_.linear(form), copy_.entry(factor)));
  }

  AffineForm over(const AffineForm& form, Index divisor) {
    if (is_zero(form)) return form;
    return AffineForm::of(
        builder_.call(quotient_function(), std::array{builder_.linear(form), copy_.entry(divisor)}));
  }

  const Tape& tape_;
  TapeCopy& copy_;
  TapeBuilder& builder_;
  std::vector<std::optional<Line>> lines_;  // of the entries that depend on the variable
};

struct Analysis {
  std::vector<Interval> ranges;
  Incidence incidence;
};

// Only exact equalities count, and only slopes of a moderate size.
std::optional<Analysis> analyse(const Tape& tape) {
  std::vector<Interval> ranges;
  if (!evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges))
    return std::nullopt;
  std::optional<Incidence> incidence = Incidence::of(tape, ranges);
  if (!incidence) return std::nullopt;
  for (std::size_t row = 0; row < incidence->constraints.size(); ++row) {
    for (Incidence::Occurrence& occurrence : incidence->occurrences[row]) {
      if (!tape.constraints[incidence->constraints[row]].bounds.is_point() ||
          !occurrence.slope.is_bounded() || occurrence.slope.magnitude() < kSmallestSlope)
        occurrence.dependence = Dependence::general;
    }
  }
  return Analysis{std::move(ranges), *std::move(incidence)};
}

void copy_all(const Tape& tape, TapeCopy& copy) {
  for (Index j = 0; j < tape.variable_count; ++j) copy.keep_variable(j, tape.known_ranges[j]);
  for (Index i = tape.variable_count; i < tape.size(); ++i) copy.keep(i);
}

void adopt_copy(Substitution& model, TapeCopy& copy) {
  for (Index& source : model.sources) source = copy.entry(source);
  model.tape = copy.finish({}, {}, model.sources);
}

// The equality of a constraint that has been divided by a factor, with a tolerance that keeps the original's.
TapeConstraint divided(const TapeConstraint& constraint, Index quotient, Interval factor) {
  return {quotient, 0, constraint.tolerance / std::max(1.0, factor.magnitude()), false};
}

// Rewrites each block's equality as state + intercept / slope = 0.
void isolate_states(Substitution& model, const Incidence& incidence, const StateBlocks& states,
                    const WorkCounter& counter) {
  const Tape& tape = model.tape;
  TapeCopy copy(tape, counter);
  copy_all(tape, copy);
  LineBuilder lines(tape, copy);
  for (const StateBlock& block : states.blocks) {
    const Index state = block.states.front();
    const std::size_t k = block.constraints.front();
    const auto row = std::ranges::find(incidence.constraints, k) - incidence.constraints.begin();
    const Interval slope =
        std::ranges::find(incidence.occurrences[row], state, &Incidence::Occurrence::variable)->slope;
    Line line = lines.line_of(tape.constraints[k], state);
    line.slope.merge_terms();
    AffineForm sum = std::move(line.intercept);
    if (line.slope.terms.empty()) {
      sum.scale(tight_quotient(1, line.slope.offset));
    } else {
      const Index divisor = copy.builder().linear(std::move(line.slope));
      copy.builder().assume(divisor, slope);
      sum = AffineForm::of(copy.builder().call(quotient_function(),
                                               std::array{copy.builder().linear(std::move(sum)), divisor}));
    }
    sum.terms.push_back({state, 1});
    copy.replace_constraint(k, divided(tape.constraints[k], copy.builder().linear(std::move(sum)), slope));
  }
  adopt_copy(model, copy);
}

// What is left of a flash is its vapour fraction times the bubble-point condition. Such a factor would make
// the equality say little wherever it is small.
void cancel_factors(Substitution& model, WorkCounter& counter) {
  const Tape& tape = model.tape;
  const std::optional<Analysis> analysis = analyse(tape);
  if (!analysis) return;
  TapeCopy copy(tape, counter);
  copy_all(tape, copy);
  LineBuilder lines(tape, copy);
  bool has_cancelled = false;
  for (std::size_t row = 0; row < analysis->incidence.constraints.size(); ++row) {
    const std::size_t k = analysis->incidence.constraints[row];
    for (const Incidence::Occurrence& occurrence : analysis->incidence.occurrences[row]) {
      const Interval factor = tape.known_ranges[occurrence.variable];
      if (!occurrence.is_affine || factor.contains(0.0) || !factor.is_bounded() ||
          !tape.constraints[k].bounds.is_point())
        continue;
      Line line = lines.line_of(tape.constraints[k], occurrence.variable);
      const Index intercept = copy.builder().linear(std::move(line.intercept));
      const AffineForm rest = flat_terms_of(copy.builder().tape(), intercept, counter);
      if (!rest.terms.empty() || rest.offset != Interval(0)) continue;
      copy.replace_constraint(
          k, divided(tape.constraints[k], copy.builder().linear(std::move(line.slope)), factor));
      has_cancelled = true;
      break;
    }
  }
  if (has_cancelled) adopt_copy(model, copy);
}

}  // namespace

void substitute_affine_states(Substitution& model, WorkCounter counter) {
  const Tape& tape = model.tape;
  const Index count = tape.variable_count;
  if (count > kMaxVariablesToTear || std::ranges::count_if(tape.constraints, is_equality) < kMinStates ||
      count <= kMinStates || !has_many_terms_per_variable(tape) ||
      std::ranges::any_of(tape.entries, [](const Entry& entry) { return entry.is_optional; }) ||
      std::ranges::any_of(std::span(tape.entries).first(count), &Entry::is_integer))
    return;
  const std::optional<Analysis> analysis = analyse(tape);
  if (!analysis) return;
  const std::optional<StateBlocks> states =
      tear(analysis->incidence, std::min(kMaxInputsAfterTearing, count - kMinStates), Dependence::affine);
  if (!states || states->blocks.size() > kMaxStatesPerInput * states->inputs.size() ||
      states->tears > std::max(kMinTearLimit, states->inputs.size() - states->tears))
    return;

  isolate_states(model, analysis->incidence, *states, counter);
  std::vector<Definition> definitions;
  for (std::size_t b = states->blocks.size(); b-- > 0;) {
    const Index state = states->blocks[b].states.front();
    const std::size_t k = states->blocks[b].constraints.front();
    AffineForm rest = terms_of(tape, tape.constraints[k].entry);
    std::erase_if(rest.terms, [&](const AffineForm::Term& term) { return term.entry == state; });
    definitions.push_back({state, k, 1, std::move(rest)});
  }
  substitute(model, definitions, counter);
  cancel_factors(model, counter);
}

}  // namespace maingo::detail
