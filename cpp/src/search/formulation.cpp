#include "search/formulation.hpp"

#include "domain/debug_solution.hpp"
#include "domain/interval_propagator.hpp"
#include "model/fingerprint.hpp"
#include "presolve/presolve.hpp"
#include "presolve/reformulate.hpp"
#include "presolve/widening.hpp"
#include "symmetry/find_symmetries.hpp"

namespace maingo::detail {
namespace {

// Raise this when a search comes to drop optima in a way that shows neither in the tape nor in the root.
constexpr std::uint64_t kRevision = 1;

// Raise this when symmetry breaking comes to prefer other optima.
constexpr std::uint64_t kSymmetryRevision = 1;

// With more variables the lifted LP does the work, and gains from forms with more terms.
constexpr Index kMaxVariablesForCompactForms = 12;

double share_of(Widening widening) { return widening == Widening::thin ? kThinWidening : 1; }

// Presolve is exact but does not preserve a tolerance, so the full widening goes without.
bool presolves(const Options& options, Widening widening) {
  return options.presolve && widening == Widening::thin;
}

// Presolve fixes variables and turns rows into bounds, which are not widened. The point follows it there.
std::vector<double> presolved_debug_point(const Substitution& presolved, const Tape& tape,
                                          const std::vector<double>& point) {
  std::vector<double> kept = selected(point, presolved.kept);
  for (std::size_t j = 0; j < kept.size(); ++j) {
    if (tape.known_ranges[presolved.kept[j]].contains(kept[j]))
      kept[j] = presolved.tape.known_ranges[j].clamp(kept[j]);
  }
  return kept;
}

bool propagate_root(const Tape& tape, Domain& domain, bool backward, std::span<const double> debug_point,
                    WorkCounter counter) {
  counter.spend(WorkCounter::kEntryWork * tape.size());
  const DebugSolution debug_solution(tape, debug_point);
  const bool survives = IntervalPropagator(tape, domain, backward).propagate_everything(&counter);
  domain.make_root();
  counter.spend(0);  // a formulation must not depend on when a stop came
  return debug_solution.check(survives, domain.ranges(), "root propagation");
}

}  // namespace

Formulation::Formulation(const Problem& problem, const Tape& tape, const Options& options, StopWatch& watch,
                         Widening widening, std::optional<std::uint64_t> saved_signature)
    : presolved_(presolves(options, widening) ? presolve(tape, !options.debug_point.empty(), watch.counter())
                                              : keep_all_variables(tape)),
      variables_(kept(problem.variables)),
      debug_point_(presolved_debug_point(presolved_, tape, options.debug_point)),
      widened_(widen(presolved_.tape, share_of(widening))),
      widened_root_(widened_),
      keeps_every_optimum_(!options.symmetry),
      widening_share_(share_of(widening)),
      is_presolved_(presolves(options, widening)) {
  if (!propagate_root(widened_, widened_root_, options.propagation, debug_point_, watch.counter())) return;
  const Rewritings rewritings{options.diagonal_split, options.convex_hyperbolas,
                              options.univariate_envelopes};
  relaxed_ = presolves(options, widening)
                 ? widen(reformulate(presolved_.tape, widened_root_.box(), kMaxVariablesForCompactForms,
                                     watch.counter(), rewritings),
                         share_of(widening))
                 : widened_;
  root_.emplace(relaxed_);
  if (!propagate_root(relaxed_, *root_, options.propagation, debug_point_, watch.counter())) root_.reset();

  if (saved_signature && *saved_signature != signature()) keeps_every_optimum_ = true;
  if (keeps_every_optimum_ || debug_point_.empty()) return;
  WorkCounter counter;
  find_symmetries(presolved_.tape, counter).make_representative(debug_point_);
}

std::uint64_t Formulation::signature() const {
  Digest digest;
  digest.word(kRevision);
  if (is_empty()) return digest.value();
  if (!keeps_every_optimum_) digest.word(kSymmetryRevision);
  for (const Index j : presolved_.kept) digest.word(j);
  for (Index i = 0; i < relaxed_.size(); ++i) {
    const Entry& entry = relaxed_.entries[i];
    digest.word(static_cast<std::uint64_t>(entry.kind)).word(static_cast<std::uint64_t>(entry.is_integer));
    digest.word(entry.argument_count).range(entry.offset).range(root()[i]);
    for (const Index argument : relaxed_.arguments(entry)) digest.word(argument);
    for (const double weight : relaxed_.weights(entry)) digest.number(weight);
    if (entry.function != nullptr) digest.function(*entry.function);
  }
  for (const TapeConstraint& constraint : relaxed_.constraints)
    digest.word(constraint.entry).range(constraint.bounds);
  return digest.word(relaxed_.objective).value();
}

}  // namespace maingo::detail
