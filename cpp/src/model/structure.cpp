#include "model/structure.hpp"

#include <algorithm>

namespace maingo::detail {

std::vector<std::uint8_t> degrees(const Tape& tape) {
  std::vector<std::uint8_t> degree(tape.size(), 1);
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    int result = entry.kind == Kind::call ? kBeyondQuadratic : 0;
    for (const Index argument : tape.arguments(entry)) {
      result =
          entry.kind == Kind::linear ? std::max<int>(result, degree[argument]) : result + degree[argument];
    }
    if (entry.kind == Kind::square) result *= 2;
    degree[i] = static_cast<std::uint8_t>(std::min<int>(result, kBeyondQuadratic));
  }
  return degree;
}

std::vector<bool> feeds_nonlinear_entry(const Tape& tape) {
  std::vector<bool> feeds(tape.size());
  for (Index i = tape.size(); i-- > tape.variable_count;) {
    if (!feeds[i] && !tape.entries[i].is_nonlinear()) continue;
    for (const Index argument : tape.arguments(tape.entries[i])) feeds[argument] = true;
  }
  return feeds;
}

std::vector<Index> count_uses(const Tape& tape) {
  std::vector<Index> uses(tape.size());
  for (const Index argument : tape.argument_pool) ++uses[argument];
  for (const TapeConstraint& constraint : tape.constraints) ++uses[constraint.entry];
  ++uses[tape.objective];
  return uses;
}

Structure detect_structure(const Tape& tape) {
  const std::vector<std::uint8_t> degree = degrees(tape);
  const bool has_integers =
      std::ranges::any_of(std::span(tape.entries).first(tape.variable_count), &Entry::is_integer);
  // A call whose value cancels out still restricts the domain.
  if (std::ranges::count(degree, kBeyondQuadratic) > 0 ||
      std::ranges::any_of(tape.constraints,
                          [&](const TapeConstraint& row) { return degree[row.entry] > 1; })) {
    return has_integers ? Structure::minlp : Structure::nlp;
  }
  if (degree[tape.objective] == 2) return has_integers ? Structure::miqp : Structure::qp;
  return has_integers ? Structure::milp : Structure::lp;
}

bool has_many_terms_per_variable(const Tape& tape) {
  constexpr std::size_t kTermsPerVariable = 3;
  std::size_t terms = 0;
  for (const Entry& entry : tape.entries)
    terms += entry.kind == Kind::call ? 2 : entry.is_nonlinear() ? 1 : 0;
  return terms > kTermsPerVariable * tape.variable_count;
}

}  // namespace maingo::detail
