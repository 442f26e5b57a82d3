// The order in which a Taylor plan takes the entries of a tape that has implicit states or is a fit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "model/monotone_chain.hpp"
#include "model/state_blocks.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// With more inputs, the Newton steps cost more than they save.
inline constexpr Index kMaxInputsBesideStates = 10;

struct FitSquare {
  Index entry;
  Index residual;
  double weight;  // positive, and at most the exact one
};

// The objective as a function of the sum that may be a fit, such as its root or its logarithm.
MonotoneChain chain_around_fit(const Tape& tape);

// The terms of that sum that are bounded as a fit: squares of residuals that are not affine in the inputs, if
// there are several and the objective rises with them. `states` may be null.
std::vector<FitSquare> squares_of_fit(const Tape& tape, const StateBlocks* states);

class Schedule {
 public:
  struct Item {
    enum class Kind : std::uint8_t {
      entry,
      block,
      residual,  // of the square with this number
      rest,      // the sum without those squares
      group,     // the transient entries before this are not used again
    };

    Kind kind;
    Index index;
    bool is_transient = false;
  };

  // `states` may be null.
  Schedule(const Tape& tape, const StateBlocks* states, bool takes_squares);

  // False if the tape's own order will do.
  bool is_needed() const { return !items_.empty(); }

  // Without the inputs.
  std::span<const Item> items() const { return items_; }

  std::span<const FitSquare> squares() const { return squares_; }
  Index sum() const { return sum_; }  // of which they are terms

  // What a block's constraints need of its own states, ascending. It is modelled at each Newton step.
  std::span<const Index> entries_of_block(std::size_t block) const { return block_entries_[block]; }

  // False for the equalities of blocks, and for the rows that only a relaxation of those would need.
  bool is_output(std::size_t constraint) const {
    return states_ == nullptr || !(is_in_block_[constraint] || tape_.constraints[constraint].relaxation_only);
  }

 private:
  void find_levels();
  void group_squares();
  void list_block_entries();
  void mark_needs();
  void sort_items();

  const Tape& tape_;
  const StateBlocks* states_;
  std::vector<Index> levels_;  // per entry, one more than the last block that it depends on
  std::vector<FitSquare> squares_;
  Index sum_ = 0;
  std::vector<Index> square_groups_;
  std::vector<std::vector<Index>> block_entries_;
  std::vector<bool> is_in_block_;
  std::vector<Index> first_groups_;  // per entry, of those that need it
  std::vector<Index> last_groups_;
  std::vector<Item> items_;
};

}  // namespace maingo::detail
