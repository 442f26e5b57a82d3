// Finds a few variables, the links, without which a model falls into many small blocks.
#pragma once

#include <optional>
#include <vector>

#include "linked/objective_terms.hpp"

namespace maingo::detail {

// The Taylor models of a block have at most so many variables, its links included.
inline constexpr Index kMaxVariablesOfBlock = 12;

// A part of a tape. Each list is ascending.
struct BlockOutline {
  std::vector<Index> variables;  // its own
  std::vector<Index> entries;    // the others that depend on those
  std::vector<std::size_t> constraints;
  AffineForm objective;
};

struct LinkStructure {
  std::vector<Index> links;
  std::vector<BlockOutline> blocks;  // the first has no variables, and all that depends on the links alone
  std::optional<EpigraphRow> epigraph;
};

// The blocks' objectives add up to at most the tape's. Nothing unless several blocks are nonlinear and
// linked, and the links have bounded ranges in the box.
std::optional<LinkStructure> find_links(const Tape& tape, std::span<const Interval> box);

}  // namespace maingo::detail
