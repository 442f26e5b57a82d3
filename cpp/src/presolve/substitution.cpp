#include "presolve/substitution.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "functions/ensemble.hpp"
#include "model/entry_range.hpp"
#include "model/layer_outline.hpp"
#include "presolve/tape_copy.hpp"

namespace maingo::detail {
namespace {

// Dividing by a weight much smaller than its neighbours would magnify their errors.
constexpr double kSmallestPivot = 1e-4;
constexpr std::size_t kMaxVisits = 20'000'000;

// variable = (level - the other terms of the constraint) / weight
struct Pivot {
  Index variable;
  std::size_t constraint;
  double weight;
  double level;
};

// Which variables a root depends on, and which of those occur in it only as a term of its outermost sum.
struct Occurrences {
  struct Term {
    Index variable;
    double weight;
  };

  std::vector<Index> variables;
  std::vector<Term> plain_terms;
};

class Scanner {
 public:
  Scanner(const Tape& tape, WorkCounter& counter) : tape_(tape), counter_(counter), stamps_(tape.size()) {}

  bool is_exhausted() const { return visits_ > kMaxVisits; }

  Occurrences scan(Index root) {
    Occurrences found;
    ++stamp_;
    const Entry& entry = tape_.entries[root];
    counter_.spend(WorkCounter::kEntryWork + WorkCounter::kTermWork * entry.argument_count);
    if (entry.kind != Kind::linear) {
      visit(root, found);
      if (entry.kind == Kind::variable) found.plain_terms.push_back({root, 1});
      return found;
    }
    double largest = 0;
    for (std::size_t k = 0; k < entry.argument_count; ++k) {
      if (tape_.arguments(entry)[k] >= tape_.variable_count) visit(tape_.arguments(entry)[k], found);
      largest = std::max(largest, std::abs(tape_.weights(entry)[k]));
    }
    for (std::size_t k = 0; k < entry.argument_count; ++k) {
      const Index j = tape_.arguments(entry)[k];
      if (j >= tape_.variable_count || stamps_[j] == stamp_) continue;
      found.variables.push_back(j);
      const double weight = tape_.weights(entry)[k];
      if (std::abs(weight) >= std::min(1.0, kSmallestPivot * largest))
        found.plain_terms.push_back({j, weight});
    }
    return found;
  }

 private:
  void visit(Index start, Occurrences& found) {
    for (stack_.push_back(start); !stack_.empty(); ++visits_) {
      const Index i = stack_.back();
      stack_.pop_back();
      counter_.spend(WorkCounter::kTermWork);
      if (std::exchange(stamps_[i], stamp_) == stamp_) continue;
      if (i < tape_.variable_count) found.variables.push_back(i);
      stack_.insert(stack_.end(), tape_.arguments(tape_.entries[i]).begin(),
                    tape_.arguments(tape_.entries[i]).end());
    }
  }

  const Tape& tape_;
  WorkCounter& counter_;
  std::vector<std::size_t> stamps_;
  std::size_t stamp_ = 0;
  std::size_t visits_ = 0;
  std::vector<Index> stack_;
};

bool is_removable(const Tape& tape, Index j) {
  return !tape.entries[j].is_integer && !tape.known_ranges[j].is_point();
}

bool is_nonlinear_sum(const Tape& tape, Index i) {
  return tape.entries[i].kind == Kind::linear &&
         std::ranges::any_of(tape.arguments(tape.entries[i]),
                             [&](Index a) { return a >= tape.variable_count; });
}

// The epigraph variables: each occurs only as a term of the objective and of one nonlinear constraint, which
// bounds it in the direction that improves the objective.
std::vector<Pivot> epigraph_variables(const Tape& tape, const Occurrences& objective,
                                      std::span<const Occurrences> rows) {
  std::vector<int> uses(tape.size());
  std::vector<double> costs(tape.variable_count);
  for (const Index argument : tape.argument_pool) ++uses[argument];
  // If another entry uses the sum, even just for its domain, the variable occurs there too.
  const auto is_shared = [&](Index sum) { return sum >= tape.variable_count && uses[sum] > 0; };
  if (is_shared(tape.objective)) return {};
  for (const TapeConstraint& constraint : tape.constraints) {
    if (constraint.entry < tape.variable_count) ++uses[constraint.entry];
  }
  for (const auto& [j, weight] : objective.plain_terms) {
    costs[j] = weight;
    uses[j] -= static_cast<int>(j != tape.objective);
  }
  std::vector<int> row_counts(tape.variable_count);
  for (const Occurrences& row : rows) {
    for (const Index j : row.variables) ++row_counts[j];
  }
  std::vector<Pivot> pivots;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const TapeConstraint& constraint = tape.constraints[k];
    for (const auto& [j, weight] : rows[k].plain_terms) {
      if (costs[j] == 0 || uses[j] != 1 || row_counts[j] != 1 || !is_removable(tape, j) ||
          constraint.relaxation_only || constraint.entry == tape.objective || is_shared(constraint.entry) ||
          constraint.bounds.is_empty() || !is_nonlinear_sum(tape, constraint.entry)) {
        continue;
      }
      const double level = (costs[j] > 0) == (weight > 0) ? constraint.bounds.lower : constraint.bounds.upper;
      if (!std::isfinite(level) ||
          !(constraint.bounds.is_point() || tape.known_ranges[j] == Interval::entire()))
        continue;
      pivots.push_back({j, k, weight, level});
      break;
    }
  }
  return pivots;
}

// Takes, again and again, a variable that only one of the remaining equalities holds. That order has no
// cycle, and for a model written as a sequence of assignments it is that sequence, backwards.
void peel_equalities(const Tape& tape, std::span<const Occurrences> rows, std::vector<Pivot>& pivots) {
  std::vector<bool> is_open(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const TapeConstraint& constraint = tape.constraints[k];
    is_open[k] = constraint.bounds.is_point() && !constraint.relaxation_only &&
                 tape.entries[constraint.entry].kind == Kind::linear;
  }
  for (const Pivot& pivot : pivots) is_open[pivot.constraint] = false;
  std::vector<std::size_t> counts(tape.variable_count);
  std::vector<std::size_t> row_sums(tape.variable_count);  // the one row that is left, once the count is 1
  std::vector<std::size_t> waiting;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (!is_open[k]) continue;
    waiting.push_back(k);
    for (const Index j : rows[k].variables) {
      ++counts[j];
      row_sums[j] += k;
    }
  }
  // The input of a tree stays, as if further equalities held it: its cells are ranges only of a variable.
  for (std::size_t i = 0; i < tape.size() && !waiting.empty() && !tape.functions.empty(); ++i) {
    if (as_cell(tape.entries[i].function) == nullptr) continue;
    if (const Index j = tape.arguments(tape.entries[i])[0]; j < tape.variable_count) counts[j] += 2;
  }
  // The last row of a layer frees the layer's inputs. It waits, since its own neuron may yet become free.
  const std::vector<std::size_t> first_counts = counts;
  std::vector<std::size_t> postponed;
  while (!waiting.empty() || !postponed.empty()) {
    const bool may_postpone = !waiting.empty();
    std::vector<std::size_t>& source = may_postpone ? waiting : postponed;
    const std::size_t k = source.back();
    source.pop_back();
    const Occurrences::Term* best = nullptr;
    const auto reach = [&](const Occurrences::Term& term) {
      return std::abs(term.weight) * tape.known_ranges[term.variable].width();
    };
    for (const Occurrences::Term& term : rows[k].plain_terms) {
      if (counts[term.variable] == 1 && is_removable(tape, term.variable) &&
          (best == nullptr || reach(term) >= reach(*best)))
        best = &term;
    }
    if (!is_open[k] || best == nullptr) continue;
    if (may_postpone && rows[k].plain_terms.size() > 1 && first_counts[best->variable] >= kMinNeurons) {
      postponed.push_back(k);
      continue;
    }
    is_open[k] = false;
    pivots.push_back({best->variable, k, best->weight, tape.constraints[k].bounds.lower});
    for (const Index j : rows[k].variables) {
      row_sums[j] -= k;
      if (--counts[j] == 1) waiting.push_back(row_sums[j]);
    }
  }
}

// A network in the full space has up to two variables for each neuron, and some for its inputs and outputs.
// Its own bounds need the reduced space, however many inputs it has.
bool defines_network(const Tape& tape, std::span<const Pivot> pivots) {
  constexpr std::size_t kMaxPivotsPerNeuron = 8;
  const auto neurons = static_cast<std::size_t>(std::ranges::count_if(pivots, [&](const Pivot& pivot) {
    return std::ranges::any_of(tape.arguments(tape.entries[tape.constraints[pivot.constraint].entry]),
                               [&](Index term) { return is_usual_activation(tape.entries[term]); });
  }));
  const auto is_long_sum = [&](const Pivot& pivot) {
    return tape.entries[tape.constraints[pivot.constraint].entry].argument_count > kMinNeurons;
  };
  return neurons >= kMinNeurons && pivots.size() <= kMaxPivotsPerNeuron * neurons &&
         (2 * static_cast<std::size_t>(std::ranges::count_if(pivots, is_long_sum)) >= neurons ||
          LayerOutline::of(tape, tape.known_ranges).neurons >= kMinNeurons);
}

Definition definition_of(const Tape& tape, const Pivot& pivot) {
  const Index entry = tape.constraints[pivot.constraint].entry;
  AffineForm rest = terms_of(tape, entry);
  std::erase_if(rest.terms, [&](const AffineForm::Term& term) { return term.entry == pivot.variable; });
  rest.offset -= pivot.level;
  return {pivot.variable, pivot.constraint, weight_range(tape.entries[entry], pivot.weight), std::move(rest)};
}

}  // namespace

bool has_real_ranges(const Tape& tape) {
  return std::ranges::all_of(tape.known_ranges, [](Interval x) {
    return !x.is_empty() && x.lower < kInfinity && x.upper > -kInfinity;
  });
}

Substitution substitute_variables(const Tape& tape, Index few, WorkCounter counter, Index pinned) {
  Substitution model = keep_all_variables(tape);
  if (!has_real_ranges(tape)) return model;
  const auto idle = static_cast<std::size_t>(std::ranges::count(idle_variables(tape), true));

  std::vector<Pivot> pivots;
  Scanner scanner(tape, counter);
  std::vector<Occurrences> rows;
  for (std::size_t k = 0; k < tape.constraints.size() && !scanner.is_exhausted(); ++k)
    rows.push_back(scanner.scan(tape.constraints[k].entry));
  for (std::size_t k = 0; k < rows.size() && pinned > 0; ++k)
    std::erase_if(rows[k].plain_terms, [&](const Occurrences::Term& term) { return term.variable < pinned; });
  if (!rows.empty() && !scanner.is_exhausted()) {
    pivots = epigraph_variables(tape, scanner.scan(tape.objective), rows);
    const std::size_t epigraph_count = pivots.size();
    peel_equalities(tape, rows, pivots);
    if (tape.variable_count - idle - pivots.size() > few && !defines_network(tape, pivots))
      pivots.resize(epigraph_count);
  }
  std::vector<Definition> definitions;
  definitions.reserve(pivots.size());
  for (const Pivot& pivot : pivots) definitions.push_back(definition_of(tape, pivot));
  if (!definitions.empty() || idle > 0) substitute(model, definitions, std::move(counter));
  return model;
}

}  // namespace maingo::detail
