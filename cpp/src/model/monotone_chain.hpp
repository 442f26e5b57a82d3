// An entry as a monotone function of an earlier one, by way of entries of one argument.
#pragma once

#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

class MonotoneChain {
 public:
  // The longest chain down from the entry that is monotone on the ranges. It may be empty.
  MonotoneChain(const Tape& tape, std::span<const Interval> ranges, Index entry);

  Index argument() const { return argument_; }
  std::span<const Index> entries() const { return entries_; }  // from the argument's user up
  bool falls() const { return falls_; }
  bool has_call() const { return has_call_; }

  // Enclosures, which hold beyond the ranges too.
  Interval image(Interval x) const { return image(x, entries_.size()); }
  Interval preimage(Interval y, Interval within = Interval::entire()) const;

 private:
  Interval image(Interval x, std::size_t links) const;

  const Tape& tape_;
  Index argument_;
  std::vector<Index> entries_;
  bool falls_ = false;
  bool has_call_ = false;
};

}  // namespace maingo::detail
