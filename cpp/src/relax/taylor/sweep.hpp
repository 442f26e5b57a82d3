// Quadratic Taylor models of the objective and the constraints, for several boxes at once: one per vector
// lane, so that every model runs at vector speed, whatever its structure.
//
// Each function is replaced by a near-minimax parabola or a linear band, whichever errs less. The errors
// are then weighed by a backward sweep, which keeps the cancellation between paths. A selection takes the
// model of the only branch that it can take on the box, or else one that encloses both.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "interval/target.hpp"
#include "relax/taylor/plan.hpp"

namespace maingo::detail {

// A share per variable, and after those the share that no one variable causes.
using BranchingScores = std::array<double, kMaxTaylorVariables + 1>;

// At the feasible points of the box, the output lies in `range` and within `remainder` of the polynomial.
struct TaylorModel {
  double constant = 0;
  double remainder = 0;
  Interval range;
  Interval bounds = Interval::entire();  // that a constraint puts on it; the rest is void if it has none
  std::vector<double> coefficients;
  BranchingScores scores{};  // for the remainder
};

struct TaylorBox {
  enum class Verdict : std::uint8_t { modelled, empty, unknown };

  struct State {
    Interval range;

    // Set by the sweep, unless it ends before the state's block.
    Interval narrowed = Interval::entire();
    bool is_stuck = false;
  };

  std::array<Interval, kMaxTaylorVariables> ranges;  // of the plan's inputs
  std::vector<State> states;                         // of the plan

  // Set by the sweep: variable j is middle[j] + radius[j] t_j.
  std::array<double, kMaxTaylorVariables> middle{};
  std::array<double, kMaxTaylorVariables> radius{};
  Verdict verdict = Verdict::unknown;
  // The condition of a selection may change its sign within the box. The model is valid, but need not
  // converge as the box shrinks.
  bool may_jump = false;
  // Some step has no model. A fit has a minorant all the same, and a plan that traces errors gives scores.
  bool has_failed = false;
  std::vector<TaylorModel> models;  // one per output of the plan, and then some of states
};

class TaylorSweep {
 public:
  struct alignas(kWidestVector * sizeof(double)) Block {
    std::array<double, kWidestVector> values;
  };

  struct Memory {
    std::vector<Block> vectors;
    std::vector<Interval> intervals;
    std::vector<double> numbers;
  };

  TaylorSweep(const TaylorPlan& plan, InstructionSet set);

  // `known_ranges` holds, per tape entry, at the feasible points where that entry is defined. A fit may leave
  // out residuals, where it expects no more of them against the cut-off. Returns the work.
  std::int64_t run(std::span<TaylorBox> boxes, std::span<const Interval> known_ranges,
                   double cutoff = kInfinity);

 private:
  const TaylorPlan& plan_;
  InstructionSet set_;
  Memory memory_;
};

}  // namespace maingo::detail
