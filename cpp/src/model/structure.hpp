#pragma once

#include <cstdint>
#include <vector>

#include "maingo/status.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

inline constexpr std::uint8_t kBeyondQuadratic = 3;

// Per entry: 0 if it is constant, 1 if affine in the variables, 2 if quadratic, else kBeyondQuadratic.
std::vector<std::uint8_t> degrees(const Tape& tape);

// Per entry, whether some nonlinear entry depends on it.
std::vector<bool> feeds_nonlinear_entry(const Tape& tape);

// Per entry, how often it is an argument, a constraint or the objective.
std::vector<Index> count_uses(const Tape& tape);

Structure detect_structure(const Tape& tape);

// Against the lifted space, which has a column for each term. A call counts as two.
bool has_many_terms_per_variable(const Tape& tape);

}  // namespace maingo::detail
