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

#include "model/tape.hpp"
#include "relax/taylor/kernel_sums.hpp"

namespace maingo::detail {

// The coefficients grow with the square of this.
inline constexpr Index kMaxTaylorVariables = 32;
static_assert(kMaxTaylorVariables == kMaxVariablesOfKernelModels);

// Beyond this, only surrogates have so many terms per variable that the models beat an LP.
inline constexpr Index kMaxTaylorVariablesOfAnyModel = 12;

constexpr std::uint32_t quadratic_coefficients(std::uint32_t variables) {
  return variables * (variables + 3) / 2;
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
};

struct TaylorPlan : TaylorFields {
  // `other` and `multivariate` go through Function, a box at a time. The rest have vector code.
  enum class Rule : std::uint8_t {
    variable,
    linear,
    product,
    square,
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
  };

  // Nothing if the tape has too many variables or operations. Given ranges that hold at the feasible points,
  // kernel sums are taken as wholes. The outputs of their squares are then only relaxations.
  static std::optional<TaylorPlan> of(const Tape& tape, std::span<const Interval> ranges = {});

  // A step with the rule and the constants for a call of the function.
  static Step step_for(const Function& function);

  static std::uint32_t storage_of(const Step& step) {
    return kFields + step.count + (step.rule > Rule::linear ? step.term_count : 0);
  }

  std::span<const Term> terms_of(const Step& step) const {
    return {terms.data() + step.first_term, step.term_count};
  }

  Index variable_count = 0;
  std::vector<Step> steps;
  std::vector<std::uint32_t> optional_steps;  // their positions, ascending
  std::vector<Term> terms;
  std::vector<std::uint16_t> maps;
  std::vector<Term> outputs;  // the objective, then the constraints; mapped to the layout of all variables
  bool has_convex_objective = false;  // whose arguments are outputs in its place; see ConvexObjective
  std::vector<KernelBasis> kernel_bases;
  std::vector<std::uint32_t> basis_offsets;  // of their steps' storage
  std::vector<KernelSum> kernel_sums;
  std::size_t scratch = 0;  // the vectors that a kernel sum needs while it is modelled
  std::uint32_t storage = 0;
  std::int64_t cost = 0;  // the work of a sweep, per box
  FunctionPtr reciprocal;
};

}  // namespace maingo::detail
