#include "util/start_points.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// A range beyond this width is seldom meant evenly, and one beyond the next stands for no bound at all.
constexpr double kWideRange = 1e3;
constexpr double kNominalRange = 1e8;

// How often a point is drawn uniformly in its wide ranges, in case they are meant evenly after all.
constexpr double kUniformShare = 1.0 / 3;

// Each point draws its own reach up to this, so that some points have no large coordinate at all.
constexpr double kLargestReach = 1e4;

}  // namespace

void StartPoints::draw(std::span<const Interval> box, std::span<double> point) {
  const double widest_uniform = uniform() < kUniformShare ? kNominalRange : kWideRange;
  const double reach = std::pow(kLargestReach, uniform());
  for (std::size_t j = 0; j < box.size(); ++j) {
    const Interval range = box[j];
    point[j] = range.clamp(range.width() <= widest_uniform ? range.lower + uniform() * range.width()
                                                           : near_origin(range, reach));
  }
}

// By SplitMix64 (Steele, Lea and Flood, 2014).
double StartPoints::uniform() {
  state_ += 0x9e3779b97f4a7c15U;
  std::uint64_t bits = state_;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return static_cast<double>((bits ^ (bits >> 31U)) >> 11U) * 0x1p-53;
}

double StartPoints::near_origin(Interval range, double reach) {
  const double origin = range.clamp(0);
  const bool upward = origin == range.lower || (origin < range.upper && uniform() < 0.5);
  const double room = upward ? range.upper - origin : origin - range.lower;
  const double distance = std::expm1(uniform() * std::log1p(std::min(room, reach + std::abs(origin))));
  return std::clamp(upward ? origin + distance : origin - distance, -kLargest, kLargest);
}

}  // namespace maingo::detail
