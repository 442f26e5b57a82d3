// Evaluates every entry of a tape at a point, rounding to nearest.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

class TapeEvaluator {
 public:
  explicit TapeEvaluator(const Tape& tape);

  // False if an entry that is not optional is undefined. All entries are evaluated either way.
  bool evaluate(std::span<const double> x);

  // One per entry; NaN where it is undefined.
  std::span<const double> values() const { return values_; }

  // The values of an entry's arguments, valid until the next call. The entry is not linear.
  std::span<const double> argument_values(const Entry& entry);

  // True for a long linear entry whose arguments are adjacent entries, in order.
  bool is_dense(Index entry) const { return is_dense_[entry] != 0; }

  // The work of one evaluation, in scalar operations.
  std::int64_t cost() const { return cost_; }

 private:
  double weighted_sum(Index entry) const;

  const Tape& tape_;
  std::vector<double> values_;
  std::vector<double> offsets_;
  std::vector<std::uint8_t> is_dense_;
  std::vector<double> arguments_;
  std::int64_t cost_ = 0;
};

}  // namespace maingo::detail
