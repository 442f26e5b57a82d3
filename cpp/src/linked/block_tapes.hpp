// The small tapes of one block.
#pragma once

#include <span>
#include <vector>

#include "linked/link_structure.hpp"

namespace maingo::detail {

// The model that blocks are cut from, and how its formulation treats it.
struct BlockSource {
  const Tape& tape;               // presolved
  std::span<const Interval> box;  // holds its feasible points
  double widening = 0;            // the share of the tolerance
  bool presolves = true;
  bool keeps_points = false;  // also those that need the widening, as a debug point may
};

struct BlockTapes {
  BlockTapes(const BlockSource& source, std::span<const Index> all_links, const BlockOutline& outline);

  // As in the model, over the links that the block uses and then its own variables.
  Tape stated;
  std::vector<Index> stated_variables;  // in the model
  Index stated_links = 0;
  std::vector<std::size_t> constraints;  // in the model

  // For bounds: without the variables that equalities define, reformulated and widened.
  Tape relaxed;
  std::vector<Index> kept;   // per variable, that of `stated`
  std::vector<Index> links;  // per link among its first variables, the position among all links

  // For points: over the same variables and then a price for each link, which the objective earns on it.
  Tape priced;
  std::vector<Index> sources;  // per variable of `stated`, the entry that gives its value
};

}  // namespace maingo::detail
