#include "presolve/linear_states.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "functions/operators.hpp"
#include "presolve/folding.hpp"

namespace maingo::detail {
namespace {

// The least size of p, as a share of its greatest. A quotient by a wilder one has useless bounds.
constexpr double kMinSteadiness = 1e-4;

// The entries that an equality depends on. They ascend, so the variables come first.
struct EqualityCone {
  std::size_t constraint;
  std::set<Index> entries;
};

EqualityCone cone_of_equality(const Tape& tape, std::size_t constraint) {
  EqualityCone cone{constraint, {}};
  for (std::vector<Index> open{tape.constraints[constraint].entry}; !open.empty();) {
    const Index i = open.back();
    open.pop_back();
    if (!cone.entries.insert(i).second) continue;
    for (const Index argument : tape.arguments(tape.entries[i])) open.push_back(argument);
  }
  return cone;
}

// For each entry of the cone that depends on x, the range of its slope. Nothing unless all are linear in x.
std::optional<std::map<Index, Interval>> slopes_along(const Tape& tape, const EqualityCone& cone, Index x,
                                                      std::span<const Interval> ranges) {
  std::map<Index, Interval> slopes{{x, 1}};
  const auto depends = [&](Index i) { return slopes.contains(i); };
  const FunctionPtr quotient = quotient_function();
  for (const Index i : cone.entries) {
    const Entry& entry = tape.entries[i];
    const auto arguments = tape.arguments(entry);
    if (std::ranges::none_of(arguments, depends)) continue;
    Interval slope = 0;
    if (entry.kind == Kind::linear) {
      for (std::size_t k = 0; k < arguments.size(); ++k) {
        if (depends(arguments[k]))
          slope += weight_range(entry, tape.weights(entry)[k]) * slopes[arguments[k]];
      }
    } else if (entry.kind == Kind::product && !std::ranges::all_of(arguments, depends)) {
      const std::size_t k = depends(arguments[0]) ? 0 : 1;
      slope = slopes[arguments[k]] * ranges[arguments[1 - k]];
    } else if (entry.is_call_of(*quotient) && !depends(arguments[1]) && !ranges[arguments[1]].contains(0.0)) {
      slope = slopes[arguments[0]] / ranges[arguments[1]];
    } else {
      return std::nullopt;
    }
    slopes[i] = slope;
  }
  return slopes;
}

struct LinearState {
  std::size_t constraint = 0;
  Index variable = 0;
  std::map<Index, Interval> slopes;
  double steadiness = 0;  // of the equality's slope
  bool is_plain = false;  // a term of the outermost sum, and no more
};

std::optional<LinearState> as_linear_state(const Tape& tape, const EqualityCone& cone, Index x,
                                           std::span<const Interval> ranges) {
  auto slopes = slopes_along(tape, cone, x, ranges);
  if (!slopes || tape.entries[x].is_integer) return std::nullopt;
  const Index root = tape.constraints[cone.constraint].entry;
  const Interval size = abs(slopes->at(root));
  const double steadiness = size.lower / size.upper;
  if (!(steadiness >= kMinSteadiness)) return std::nullopt;
  const bool is_plain = tape.entries[root].kind == Kind::linear && slopes->size() == 2;
  return LinearState{cone.constraint, x, std::move(*slopes), steadiness, is_plain};
}

// Takes, again and again, a variable that only one of the remaining equalities holds, as substitution will.
// Plain ones go first, and then those of the steadiest slope.
std::vector<LinearState> peel_linear_states(const Tape& tape, std::vector<EqualityCone> cones,
                                            std::span<const Interval> ranges, WorkCounter& counter) {
  const auto variables_of = [&](const EqualityCone& cone) {
    return std::vector<Index>(cone.entries.begin(), cone.entries.lower_bound(tape.variable_count));
  };
  std::vector<int> counts(tape.variable_count);
  std::vector<std::optional<LinearState>> candidates(tape.variable_count);
  const auto count = [&](const EqualityCone& cone, int change) {
    for (const Index j : variables_of(cone)) counts[j] += change;
  };
  const auto renew_candidate = [&](Index j) {
    candidates[j].reset();
    if (counts[j] != 1) return;
    const auto cone = std::ranges::find_if(cones, [&](const auto& c) { return c.entries.contains(j); });
    counter.spend(WorkCounter::kEntryWork * (cones.size() + cone->entries.size()));
    candidates[j] = as_linear_state(tape, *cone, j, ranges);
  };
  const auto merit = [](const std::optional<LinearState>& state) {
    return state ? std::pair(state->is_plain, state->steadiness) : std::pair(false, 0.0);
  };
  for (const EqualityCone& cone : cones) count(cone, 1);
  for (Index j = 0; j < tape.variable_count; ++j) renew_candidate(j);
  std::vector<LinearState> states;
  while (const std::optional<LinearState> best = *std::ranges::max_element(candidates, {}, merit)) {
    states.push_back(*best);
    const auto cone = std::ranges::find(cones, best->constraint, &EqualityCone::constraint);
    const std::vector<Index> variables = variables_of(*cone);
    count(*cone, -1);
    cones.erase(cone);
    for (const Index j : variables) renew_candidate(j);
  }
  return states;
}

// Builds x + q / p. Each entry that depends on x is parted into its slope and the rest.
TapeConstraint isolated(const Tape& tape, const LinearState& state, TapeCopy& copy) {
  using Parts = std::array<AffineForm, 2>;
  TapeBuilder& builder = copy.builder();
  std::map<Index, Parts> parts{{state.variable, {AffineForm::constant(1), AffineForm::constant(0)}}};
  const auto parts_of = [&](Index i) {
    return parts.contains(i) ? parts[i] : Parts{AffineForm::constant(0), copy.form(i, 1)};
  };
  const auto is_zero = [](const AffineForm& form) {
    return form.terms.empty() && form.offset == Interval(0);
  };
  const auto times = [&](const AffineForm& form, Index factor) {
    if (form.terms.empty()) return is_zero(form) ? form : copy.form(factor, form.offset);
    return AffineForm::of(builder.product(builder.linear(form), copy.entry(factor)));
  };
  const auto over = [&](const AffineForm& form, Index built) {
    if (is_zero(form)) return form;
    return AffineForm::of(builder.call(quotient_function(), std::array{builder.linear(form), built}));
  };
  for (const auto& [i, slope] : state.slopes) {
    if (i == state.variable) continue;
    const Entry& entry = tape.entries[i];
    const auto arguments = tape.arguments(entry);
    Parts result{AffineForm::constant(0), AffineForm::constant(entry.offset)};
    for (std::size_t side = 0; side < 2; ++side) {
      if (entry.kind == Kind::call) {
        result[side] = over(parts_of(arguments[0])[side], copy.entry(arguments[1]));
      } else if (entry.kind == Kind::product) {
        const std::size_t k = state.slopes.contains(arguments[0]) ? 0 : 1;
        result[side] = times(parts_of(arguments[k])[side], arguments[1 - k]);
      } else {
        for (std::size_t k = 0; k < arguments.size(); ++k) {
          AffineForm term = parts_of(arguments[k])[side];
          term.scale(weight_range(entry, tape.weights(entry)[k]));
          result[side].add(term);
        }
      }
    }
    parts[i] = std::move(result);
  }
  const TapeConstraint& equality = tape.constraints[state.constraint];
  auto [p, q] = parts[equality.entry];
  q.offset -= equality.bounds.lower;
  if (p.terms.empty()) {
    q.scale(tight_quotient(1, p.offset));
  } else {
    q = over(q, builder.linear(p));
  }
  q.terms.push_back({copy.entry(state.variable), 1});
  const double largest_slope = state.slopes.at(equality.entry).magnitude();
  return {builder.linear(std::move(q)), 0, equality.tolerance / largest_slope, false};
}

}  // namespace

void isolate_linear_states(Substitution& model, Index few, WorkCounter& counter) {
  const Tape& tape = model.tape;
  const auto is_equality = [](const TapeConstraint& c) { return c.bounds.is_point() && !c.relaxation_only; };
  const auto equalities = static_cast<std::size_t>(std::ranges::count_if(tape.constraints, is_equality));
  std::vector<Interval> ranges;
  if (tape.variable_count == 0 || tape.variable_count > few + equalities ||
      !evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges))
    return;
  std::vector<EqualityCone> cones;
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    if (!is_equality(tape.constraints[k])) continue;
    cones.push_back(cone_of_equality(tape, k));
    counter.spend(WorkCounter::kEntryWork * cones.back().entries.size());
  }
  const std::vector<LinearState> states = peel_linear_states(tape, std::move(cones), ranges, counter);
  if (tape.variable_count > few + states.size() || std::ranges::all_of(states, &LinearState::is_plain))
    return;
  TapeCopy copy(tape, counter);
  copy_folded(tape, ranges, copy);
  for (const LinearState& state : states) {
    if (!state.is_plain) copy.replace_constraint(state.constraint, isolated(tape, state, copy));
  }
  for (Index& source : model.sources) source = copy.entry(source);
  model.tape = copy.finish({}, {}, model.sources);
}

}  // namespace maingo::detail
