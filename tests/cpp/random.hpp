#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include "interval/interval.hpp"

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double lower, double upper) {
    return lower + (upper - lower) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  int below(int count) { return static_cast<int>(engine_() % count); }
  bool chance(double probability) { return uniform(0, 1) < probability; }
  double sign() { return chance(0.5) ? 1 : -1; }

  // Often an end; far out along an infinite one.
  double member(maingo::detail::Interval x) {
    if (!x.is_bounded()) return x.clamp(x.midpoint() + sign() * std::pow(10, uniform(-3, 6)));
    if (chance(0.3)) return chance(0.5) ? x.lower : x.upper;
    const double share = uniform(0, 1);
    return x.clamp((1 - share) * x.lower + share * x.upper);
  }

 private:
  std::mt19937_64 engine_;
};
