// An objective that falls as f(a, b) rises, for a convex f that rises with a and with b. Expected improvement
// is one. Such a function may be far from quadratic while its level curves are nearly straight. So a box is
// bounded by -(a + slope b), with the slope of a chord of the cut-off's level curve.
//
// A deviation b is the root of a variance y, and its model is poor where the range of y nears zero. The level
// curve is nearly straight in y too, but bent the other way, so there a tangent gets a second try.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "model/monotone_chain.hpp"
#include "relax/taylor/lagrangian.hpp"

namespace maingo::detail {

class ConvexObjective {
 public:
  // The entries a, b and y, if the objective has this form on the ranges. y is the last of which b is a
  // rising function, and may be b.
  static std::optional<std::array<Index, 3>> arguments_of(const Tape& tape, std::span<const Interval> ranges);

  ConvexObjective(const Tape& tape, std::span<const Interval> ranges);

  // As Lagrangian::examine(), for a box whose first model is that of a, and whose last two are those of b and
  // y.
  TaylorFinding examine(Lagrangian& lagrangian, TaylorBox& box, double cutoff);

 private:
  // No point beats the cut-off where a + slope y is below the height.
  struct Tangent {
    double slope = 0;
    double height = -kInfinity;
    double last = 0;  // the y up to which it is the best
  };

  void set_cutoff(double cutoff);
  double level_curve(double b);
  void tabulate_tangents();
  bool survives_tangent(Lagrangian& lagrangian, TaylorBox& box, const TaylorFinding& finding);
  void combine(const TaylorModel& first, const TaylorModel& other, double slope);

  const Tape& tape_;
  MonotoneChain outer_;  // from f to the objective
  const Function* function_;
  MonotoneChain inner_;  // from y to b
  double largest_y_;
  TaylorModel combined_;

  double cutoff_ = kInfinity;
  double threshold_ = -kInfinity;      // that f must pass to beat the cut-off
  std::array<double, 256> guesses_{};  // points of the level curve, by the leading bits of b

  // The tangents hold for a threshold that may be a little out of date, and so lower.
  std::vector<Tangent> tangents_;
  double tangents_threshold_ = 0;
  double highest_a_ = 0;  // of the level curve, as y nears zero
  int boxes_since_tangents_ = 0;
};

}  // namespace maingo::detail
