// Which variables the equalities of a tape hold, and how well each equality can be solved for them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// Also if it has been widened by its tolerance. Rows that presolve has derived are none.
inline bool is_equality(const TapeConstraint& constraint) {
  return !constraint.relaxation_only && constraint.bounds.width() <= 2.5 * constraint.tolerance;
}

struct Incidence {
  // How an equality depends on a variable within the ranges. From `monotone` on, it has at most one solution.
  enum class Dependence : std::uint8_t { general, monotone, affine, plain };

  struct Occurrence {
    Index variable;
    Dependence dependence;
    bool is_affine;  // also if its slope may vanish
    Interval slope;
  };

  // Nothing if the equalities share so much that listing them would take long. The ranges are per entry.
  static std::optional<Incidence> of(const Tape& tape, std::span<const Interval> ranges);

  std::vector<std::size_t> constraints;              // per equality
  std::vector<std::vector<Occurrence>> occurrences;  // per equality, of the continuous variables
  std::vector<std::vector<Index>> equalities;        // per variable
};

}  // namespace maingo::detail
