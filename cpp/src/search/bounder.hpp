// Lower bounds for the node that the propagator holds, and the tightening that comes from its LP.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/certified_lp.hpp"
#include "model/witness.hpp"
#include "relax/integer_cuts.hpp"
#include "relax/linear_relaxation.hpp"
#include "search/incumbent.hpp"
#include "search/linearizer.hpp"
#include "search/throttle.hpp"
#include "tighten/obbt.hpp"
#include "tighten/propagator.hpp"

namespace maingo::detail {

class Bounder {
 public:
  // The root ranges must outlive this; they may shrink.
  Bounder(const Tape& tape, const Options& options, bool lifts, std::span<const Interval> root_ranges,
          Propagator& ranges, const Incumbent& incumbent, const Witness& witness, StopWatch& watch);

  // A proven bound on the node, +inf if it holds no point that beats the cut-off. May narrow the node.
  // `is_nested` says that it lies within the last one.
  double bound(bool is_nested, bool is_root);

  // After bound() at the root: adds rounds of cuts from integrality, and returns the new bound.
  double add_integer_cuts(double bound);

  // After bound(): these narrow the node, and return false if no point is left.
  bool run_obbt(std::int64_t work_budget);
  bool run_probing();
  double obbt_halvings() const { return obbt_.halvings(); }

  // After bound(): a proven bound on the part of the node in which the column lies in the range.
  double trial_bound(int column, Interval range, std::int64_t iterations);

  // The solution of the last LP in bound(), within the ranges; their middle if there was none.
  std::span<const double> point() const { return point_; }
  std::span<const double> multipliers() const { return multipliers_; }

  const Frontier& frontier() const { return frontier_; }
  const Planes& planes() const { return planes_; }
  const Linearizer& linearizer() const { return linearizer_; }
  LinearRelaxation& relaxation() { return relaxation_; }

  double first_work() const { return first_work_; }
  std::int64_t work() const { return solver_.work() + relaxation_.work() + linearizer_.mccormick().work(); }

 private:
  bool relax(bool is_nested);

  double solve_in_rounds(double bound, bool is_root);
  int separate(int round);
  double solve();
  double box_size() const;
  std::span<const Interval> relaxed_ranges() const;

  const Tape& tape_;
  const Options& options_;
  Propagator& ranges_;
  const Incumbent& incumbent_;
  const Witness& witness_;
  Frontier frontier_;
  Planes planes_;
  LinearRelaxation relaxation_;
  Linearizer linearizer_;
  CertifiedLp solver_;
  Obbt obbt_;
  Throttle kelley_;
  int objective_column_;
  double first_work_ = 0;
  double lp_bound_ = -kInfinity;  // of the last solve, to which the solver's reduced costs belong
  std::vector<double> point_;
  std::vector<double> multipliers_;
};

}  // namespace maingo::detail
