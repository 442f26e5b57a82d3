// The tape, laid out for quadratic Taylor models.
//
// Over a box, variable j is middle + radius t_j with t_j in [-1, 1]. An entry's model is a constant plus
// multiples of t_j, of 2 t_j^2 - 1 and of t_i t_j for i < j, in this order; each of these ranges over [-1,
// 1]. A step stores only the coefficients of the variables that it depends on.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/state_blocks.hpp"
#include "model/tape.hpp"
#include "relax/taylor/bottlenecks.hpp"
#include "relax/taylor/kernel_sums.hpp"

namespace maingo::detail {

// The coefficients grow with the square of this.
inline constexpr Index kMaxTaylorVariables = 32;
static_assert(kMaxTaylorVariables == kMaxVariablesOfKernelModels);

// Beyond this, only surrogates have so many terms per variable that the models beat an LP.
inline constexpr Index kMaxTaylorVariablesOfAnyModel = 12;

constexpr std::uint32_t quadratic_coefficients(std::size_t variables) {
  return static_cast<std::uint32_t>(variables * (variables + 3) / 2);
}

struct TaylorFields {
  // What a step stores ahead of its coefficients. After them come its slopes along its arguments.
  enum Field : std::uint8_t {
    kConstant,
    kLower,  // of the range, which may be tighter than the model
    kUpper,
    kRemainder,
    kSize,  // |constant| + both norms + remainder
    kLinearNorm,
    kQuadraticNorm,
    kOwnError,  // the part of the remainder that arises at this step
    kFields,
  };

  static constexpr double kLargestSize = 1e100;  // beyond it a lane fails
};

// What a plan may make of the tape's structure.
struct TaylorStructure {
  // The variables of the models are then the inputs alone. It must outlive the call.
  const StateBlocks* states = nullptr;

  // The model of a least-squares objective is then only a minorant.
  bool minorises_fits = false;
};

struct TaylorPlan : TaylorFields {
  // `other` and `multivariate` go through Function, a box at a time. The rest have vector code.
  enum class Rule : std::uint8_t {
    variable,
    linear,
    product,
    square,
    quotient,      // of its first two terms; the third is the reciprocal of the second
    state,         // of an implicit block, before the last Newton step
    solved_state,  // and after it
    residual,      // of a fit: a copy in the layout of all variables
    exp,
    log,
    xlogx,
    tanh,
    sin,
    cos,
    matern32,
    matern52,
    whole_power,
    real_power,
    hinge,
    selection,
    other,
    multivariate,
    kernel_basis,
    kernel_sum
  };

  // What a kernel basis stores for each term, besides a slope for each variable.
  static constexpr std::uint32_t kKernelTermFields = 12;

  static constexpr std::uint32_t kSameLayout = UINT32_MAX;

  struct Term {
    std::uint32_t step;
    std::uint32_t offset;  // of that step's storage
    std::uint32_t count;   // of its coefficients
    std::uint32_t map;     // where they go, in `maps`, or kSameLayout
    double weight;
  };

  struct Step {
    Rule rule = Rule::variable;
    bool is_optional = false;  // its model holds only where it is defined
    // If not 0, it models a function that may differ from its entry in this direction; see harmless_drifts().
    std::int8_t drift = 0;
    std::uint32_t support = 0;  // a bit per variable
    std::uint32_t variables = 0;
    std::uint32_t count = 0;
    std::uint32_t offset = 0;
    std::uint32_t first_term = 0;
    std::uint32_t term_count = 0;
    std::uint32_t dense_terms = 0;  // the first terms, which have exactly this step's coefficients
    // The dense terms of so many steps, from this one on, are one matrix product. It is 0 for the others of
    // them.
    std::uint32_t layer_rows = 1;
    std::uint32_t kernel = 0;  // its place among the bases, or the kernel sums
    std::optional<Index> entry;
    const Function* function = nullptr;
    double constant = 0;  // a sum's offset, an exponent, a hinge's knot, or a selection's threshold
    double constant_error = 0;
    double relative_error = 0;
    double left_slope = 0;  // of a hinge
    double right_slope = 0;
    std::int64_t cost_before = 0;  // the work of the earlier steps, per box

    bool is_affine() const { return count == variables; }
  };

  // Its steps are the states, what its equalities need of those, and the solved states. The terms of a solved
  // state are that state and the equalities.
  struct Block {
    std::uint32_t first = 0;
    std::uint32_t first_solved = 0;
    std::uint32_t size = 0;
    std::uint32_t first_state = 0;    // in `states`
    std::uint32_t newton_slopes = 0;  // where it stores those of the solved states for tracing errors
    bool is_linear = false;           // in its states, with constant weights
    bool is_curved = false;           // not even affine in them
    std::vector<Interval> levels;     // of the equalities
    Segment segment;                  // from the states to the equalities

    std::uint32_t end() const { return first_solved + size; }
  };

  // The first output is the rest plus the weighted squares of the residuals. chain_around_fit() leads from it
  // to the objective.
  struct LeastSquares {
    // The sweep may end after one of these.
    struct Stage {
      std::uint32_t end;
      std::uint32_t residuals;
    };

    Term rest;
    std::vector<Term> residuals;
    std::vector<Stage> stages;
    std::uint32_t end_of_sample = 0;  // later steps share their storage, so they cannot be swept backward
  };

  // So many bounds of states may be outputs, after the others.
  static constexpr std::size_t kMaxStateRows = 6;

  // Nothing if the tape has too many variables or operations. Given ranges that hold at the feasible points,
  // kernel sums are taken as wholes. The outputs of their squares are then only relaxations.
  static std::optional<TaylorPlan> of(const Tape& tape, std::span<const Interval> ranges = {},
                                      TaylorStructure structure = {});

  // A step with the rule and the constants for a call of the function.
  static Step step_for(const Function& function);

  static std::uint32_t storage_of(const Step& step) {
    return kFields + step.count + (step.rule > Rule::linear ? step.term_count : 0);
  }

  std::span<const Term> terms_of(const Step& step) const {
    return {terms.data() + step.first_term, step.term_count};
  }

  bool traces_errors() const { return fit || !blocks.empty(); }
  std::size_t model_count() const { return outputs.size() + (blocks.empty() ? 0 : kMaxStateRows); }

  Index variable_count = 0;
  std::vector<Index> inputs;  // the tape's variables that are those of the models
  std::vector<Index> states;  // the others
  std::vector<Step> steps;
  std::vector<std::uint32_t> optional_steps;  // their positions, ascending
  std::vector<Term> terms;
  std::vector<std::uint16_t> maps;
  std::vector<Term> outputs;  // the objective, then the constraints; mapped to the layout of all variables
  std::vector<Interval> output_bounds;
  bool has_convex_objective = false;  // whose arguments are outputs in its place; see ConvexObjective
  std::vector<KernelBasis> kernel_bases;
  std::vector<std::uint32_t> basis_offsets;  // of their steps' storage
  std::vector<KernelSum> kernel_sums;
  std::vector<Block> blocks;
  std::vector<Bottleneck> bottlenecks;
  std::optional<LeastSquares> fit;  // whose rest is the first output
  std::size_t scratch = 0;          // the vectors that a kernel sum or a segment needs while it is modelled
  std::uint32_t storage = 0;
  std::int64_t cost = 0;        // the work of a sweep, per box
  double adjoint_rounding = 0;  // of any one sum in a backward sweep, relative to the size of its terms
  FunctionPtr reciprocal;
};

}  // namespace maingo::detail
