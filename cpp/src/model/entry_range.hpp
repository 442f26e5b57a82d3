// Interval evaluation of one tape entry from the ranges of its arguments.
#pragma once

#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// Bounds the rounding of a weighted sum in plain arithmetic, relative to the sum of its terms' sizes.
inline double relative_sum_error(const Entry& entry) {
  return (entry.argument_count + 2) * kEpsilon + 2 * entry.weight_error;
}

// The exact weight behind a stored one.
inline Interval weight_range(const Entry& entry, double weight) {
  return entry.weight_error == 0 ? weight
                                 : Interval::around(weight, mul_up(std::abs(weight), entry.weight_error));
}

class EntryRanges {
 public:
  explicit EntryRanges(const Tape& tape) : tape_(tape), box_(tape.largest_arity) {}

  // Empty only if the entry is undefined throughout.
  Interval evaluate(const Entry& entry, std::span<const Interval> ranges) {
    const auto arguments = tape_.arguments(entry);
    switch (entry.kind) {
      case Kind::linear: return linear(entry, ranges);
      case Kind::product: return ranges[arguments[0]] * ranges[arguments[1]];
      case Kind::square: return square(ranges[arguments[0]]);
      default: return entry.function->range(gather(entry, ranges));
    }
  }

  // The ranges of a nonlinear entry's arguments, valid until the next call.
  std::span<Interval> gather(const Entry& entry, std::span<const Interval> ranges) {
    const auto arguments = tape_.arguments(entry);
    for (std::size_t k = 0; k < arguments.size(); ++k) box_[k] = ranges[arguments[k]];
    return {box_.data(), arguments.size()};
  }

  // An optional entry that is undefined at a feasible point takes a stand-in value anywhere in its range, so
  // nothing may tie it to its arguments.
  bool may_be_stand_in(const Entry& entry, std::span<const Interval> ranges) {
    return entry.is_optional && entry.kind == Kind::call &&
           !entry.function->is_defined_on(gather(entry, ranges));
  }

 private:
  Interval linear(const Entry& entry, std::span<const Interval> ranges) const;
  double exact_lower_end(const Entry& entry, std::span<const Interval> ranges, double sign) const;

  const Tape& tape_;
  std::vector<Interval> box_;
};

// The range of every entry over a box of the variables, by interval arithmetic and the user's assumptions
// alone. An entry that is undefined throughout is entire; the result is false if that entry is not optional.
bool evaluate_ranges(const Tape& tape, std::span<const Interval> box, std::vector<Interval>& ranges);

}  // namespace maingo::detail
