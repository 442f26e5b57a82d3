// Chooses integers that lie close together in the model, such as those of one unit or of a few periods.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "domain/domain.hpp"
#include "model/tape.hpp"
#include "util/start_points.hpp"

namespace maingo::detail {

class Neighborhoods {
 public:
  Neighborhoods(const Tape& tape, std::span<const Index> integers, std::int64_t seed);

  // Fixes the integers at the point, but for about this share of them around a random one.
  std::vector<BoundChange> fix_all_but_region(std::span<const double> point, double share);

  std::int64_t work() const { return work_; }

 private:
  void link_entries();

  const Tape& tape_;
  std::vector<Index> integers_;
  StartPoints random_;
  std::vector<std::vector<Index>> links_;  // per entry, its arguments and its users
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
