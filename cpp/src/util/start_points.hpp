// Random starting points for local searches. A seed gives the same points on every platform.
#pragma once

#include <cstdint>
#include <span>

#include "interval/interval.hpp"

namespace maingo::detail {

class StartPoints {
 public:
  explicit StartPoints(std::uint64_t seed) : state_(seed) {}

  // A finite point of the non-empty box. A narrow range is sampled uniformly; a very wide or infinite one
  // by order of magnitude, around its member nearest to zero.
  void draw(std::span<const Interval> box, std::span<double> point);

  double uniform();  // in [0, 1)

 private:
  double near_origin(Interval range, double reach);

  std::uint64_t state_;
};

}  // namespace maingo::detail
