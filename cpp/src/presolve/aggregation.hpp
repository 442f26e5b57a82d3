// Chooses the continuous variables whose substitution from an equality adds no more terms than it removes.
#pragma once

#include <vector>

#include "presolve/definitions.hpp"
#include "presolve/linear_view.hpp"

namespace maingo::detail {

// They are in an order that substitute() accepts.
std::vector<Definition> definitions_without_fill(const Tape& tape, const LinearView& view);

}  // namespace maingo::detail
