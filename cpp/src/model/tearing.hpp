// Looks for a few variables from which the equalities give all others, one at a time.
#pragma once

#include <optional>

#include "model/incidence.hpp"
#include "model/state_blocks.hpp"

namespace maingo::detail {

// Each block has one state, in which its equality is at least as simple as `least`. It is a beam search,
// whose work grows with the square of the variables.
std::optional<StateBlocks> tear(const Incidence& incidence, Index max_inputs, Incidence::Dependence least);

}  // namespace maingo::detail
