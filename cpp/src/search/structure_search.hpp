// The search of one structure, on a formulation of its own.
#pragma once

#include <memory>
#include <span>

#include "plugin/subsolver.hpp"
#include "search/context.hpp"

namespace maingo::detail {

// As Subsolver::open_structure, for a search with this context.
std::unique_ptr<StructureSearch> open_structure_search(const SearchContext& parent,
                                                       std::span<const BoundChange> fixings);

}  // namespace maingo::detail
