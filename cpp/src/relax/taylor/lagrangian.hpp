// Bounds and narrows a box from the Taylor models of its objective and constraints. Through the Lagrangian
// the bound stays second order at a constrained optimum, so boxes do not pile up around it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lp/simplex.hpp"
#include "relax/taylor/elimination.hpp"
#include "relax/taylor/quadratic.hpp"

namespace maingo::detail {

struct TaylorFinding {
  double bound = -kInfinity;  // +inf if no point of the box beats the cut-off
  double estimate = 0;        // of the least objective in the box; not proven
  bool seems_feasible = true;
  std::array<double, kMaxTaylorVariables> point{};  // where that estimate is reached
  Quadratic::Point unit_point{};                    // the same in the models' coordinates
  BranchingScores scores{};                         // for the distance between bound and estimate
};

class Lagrangian {
 public:
  // The inputs are those of the plan; by default, all variables.
  Lagrangian(const Tape& tape, const Kernels& kernels, std::span<const Index> inputs = {});

  // The box has been modelled. Narrows its ranges. A box that may hold a jump and is not pruned gets no
  // bound, which leaves it to propagation and the LP: unlike a split, they can rule out one side of the jump
  // exactly.
  TaylorFinding examine(TaylorBox& box, double cutoff) { return examine(box, box.models.front(), cutoff); }
  TaylorFinding examine(TaylorBox& box, const TaylorModel& objective, double cutoff);

  // Of the polynomial.
  double value(const TaylorModel& model, const Quadratic::Point& t) const;

  std::int64_t work() const { return work_ + corners_.work() + equalities_.work(); }

 private:
  using Point = Quadratic::Point;

  static constexpr std::size_t kListedVariables = 10;  // whose corners cost less than the models

  struct Active {
    const TaylorModel* model;
    Interval bounds;
    double multiplier = 0;  // positive on the upper bound
  };

  bool apply_constraints(const TaylorBox& box);
  double minimise(const TaylorModel* objective, double level, Point& t);
  void descend(const TaylorModel* objective, Point& t);
  double prove(const Point& t, double level);
  double slack_of(const TaylorModel& model) const;
  double dual_gap(const Point& t) const;
  bool estimate_multiplier(const TaylorModel& objective, Active& active);
  double lower_bound(const TaylorModel& objective, double cutoff, Point& t);
  double bound_with_multipliers(const TaylorModel& objective, double cutoff, Point& t);
  double bound_with_constraints(const TaylorModel& objective, double cutoff, Point& t);
  bool estimate_multipliers(const TaylorModel& objective);
  bool refine_multipliers(const Point& t);
  double violation(const Active& active, const Point& t) const;
  double nonlinear_reach(const TaylorModel& model) const;
  void assign_scores(const TaylorModel& objective, const Point& t, double cutoff,
                     TaylorFinding& finding) const;
  std::span<Interval> unit_box() { return std::span(unit_box_).first(n_); }

  std::size_t n_;
  std::uint32_t integers_ = 0;  // a bit per variable
  std::vector<Active> active_;
  GaussJordanStep equalities_{n_};
  Quadratic quadratic_;
  CornerBound corners_{kListedVariables};
  std::array<Interval, kMaxTaylorVariables> unit_box_;
  Simplex simplex_;
  LinearProgram lp_;
  LpLimits limits_;
  LpSolution solution_;
  std::uint64_t version_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
