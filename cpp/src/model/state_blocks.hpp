// Reads the equalities of a tape as definitions of its states. The variables are parted into a few inputs and
// a sequence of square blocks, each of which ties its states to the inputs and to those of earlier blocks.
//
// A block may have any number of solutions.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

struct StateBlock {
  std::vector<Index> states;
  std::vector<std::size_t> constraints;  // as many
};

// Both ways to find them give nothing if they need more inputs, or find no state or no input. The tape may be
// widened, and the ranges are per entry.
struct StateBlocks {
  // The degrees of freedom, and the tears: states that are guessed, so that a large block falls apart. Each
  // tear leaves an equality outside the blocks. Ascending.
  std::vector<Index> inputs;
  std::size_t tears = 0;
  std::vector<StateBlock> blocks;
  Index depth = 0;  // of the longest chain of blocks, if there is no tear

  // The smallest blocks without a tear.
  static std::optional<StateBlocks> decompose(const Tape& tape, std::span<const Interval> ranges,
                                              Index max_inputs);

  // Blocks that are small enough for Newton's method, with a few tears if that takes them.
  static std::optional<StateBlocks> of(const Tape& tape, std::span<const Interval> ranges, Index max_inputs);

  // True for a long chain of small blocks, as the elements of a collocation are.
  bool is_long_sequence() const;
};

}  // namespace maingo::detail
