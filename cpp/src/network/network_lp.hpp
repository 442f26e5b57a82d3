// The LP of a network over its zonotope. Each unit with a band gets cuts from the convex hull of its graph,
// and each sum those of its range, which carry the constraints and the splits of neurons.
#pragma once

#include <span>
#include <vector>

#include "network/box_lp.hpp"
#include "network/minorant.hpp"
#include "network/zonotope.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class NetworkLp {
 public:
  // How hard a solve tries.
  struct Effort {
    int steps = 0;           // of the simplex, in each round
    int tangent_rounds = 0;  // in which curves get tangents at the LP's point
    double tolerance = 0;    // the rounds end once they could gain no more than this
  };

  NetworkLp(const Network& network, const Zonotope& zonotope, InstructionSet set, WorkCounter counter);

  // Takes the zonotope as its last sweep has left it.
  void load();

  // A proven lower bound on sign times the sum. The solve stops once that passes the level.
  double bound_sum(Index sum, double sign, double level, Effort effort);

  // Follows a solve for the objective that has proven this bound. Later solves keep to the cut-off.
  void impose_cutoff(double bound, double cutoff);

  // Whether solves heed the cuts of the units and of the objective, until the next load().
  void heed_units(bool heeds);

  // The unit has a band, and its argument lies in this narrower range.
  void narrow(Index unit, Interval range);

  // Of the last solve. If it was not finished, the point may violate cuts.
  bool is_finished() const { return is_finished_; }
  std::span<const double> point() const { return lp_.point(); }
  std::span<const double> reduced_costs() const { return lp_.reduced_costs(); }
  double argument_at_point(Index unit) const;
  double output_at_point(Index unit) const;

  // For each unit with a band: how much the bound would rise per unit of its output, with its own cuts aside.
  std::span<const double> sensitivities();

  // Appends the multipliers of the ranges that bind.
  void list_range_multipliers(std::vector<LagrangeTerm>& terms) const;

  std::span<const Index> banded_units() const { return banded_units_; }
  Interval range_of(Index unit) const { return ranges_[form_of(unit)]; }
  std::int64_t work() const { return work_ + lp_.work(); }
  bool is_stopped() { return counter_.should_stop(); }

 private:
  Index form_of(Index unit) const { return zonotope_.band(unit).column - network_.variable_count; }
  void add_form(Index sum);
  void add_range_cuts(Index form);
  void add_line(Index unit, std::size_t slot, Side side, double slope, double intercept);
  void add_estimator(Index unit, std::size_t slot, Side side, double point);
  bool add_tangents(double tolerance);
  BoxLp::Status take_steps(double level, int steps);
  double solve(double level, Effort effort);

  const Network& network_;
  const Zonotope& zonotope_;
  BoxLp lp_;
  std::vector<Index> banded_units_;  // in the order of their columns, and of the first forms

  // Per form.
  std::vector<Index> sums_;
  std::vector<const double*> rows_;
  std::vector<double> norms_;
  std::vector<Interval> ranges_;
  std::vector<std::size_t> tangent_counts_;
  std::vector<double> sensitivities_;

  AlignedVector cutoff_row_;
  WorkCounter counter_;
  bool is_finished_ = false;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
