// A dual simplex for the LPs over a zonotope: minimise cost . t for t in [-1, 1]^n, under cuts that each hold
// one dense row, its form, and at most one column besides.
//
// Every column is bounded, so the best corner of the box is a dual feasible start, and a step may flip any
// number of columns. The basis holds only the cuts that bind, which are few, as an explicit inverse. A step
// thus costs a few short matrix-vector products, and each basis proves a bound.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "interval/aligned_vector.hpp"
#include "util/index.hpp"

namespace maingo::detail {

class BoxLp {
 public:
  static constexpr std::size_t kCutsPerForm = 6;

  // form_weight (row . t) + column_weight t_own <= limit. Form f owns the column `first_own_column` + f.
  struct Cut {
    double form_weight = 0;
    double column_weight = 0;
    double limit = 0;
  };

  enum class Status : std::uint8_t { optimal, above_level, unfinished, full };

  struct BindingCut {
    Cut cut;
    Index form;
  };

  // What the vector code works on. Arrays are zero from their last element to the end of its vector.
  struct State {
    std::size_t columns = 0;  // padded, as are `forms` and `capacity`
    std::size_t forms = 0;
    std::size_t capacity = 0;  // of the basis
    std::size_t first_own_column = 0;
    std::vector<const double*> rows;
    std::vector<double> norms;
    AlignedVector transposed;

    // Each cut is scaled, and has its place at slot * forms + form. A form is ignored while its focus is 0.
    AlignedVector form_weights;
    AlignedVector column_weights;
    AlignedVector limits;
    AlignedVector focus;
    std::size_t slots = 0;

    const double* cost = nullptr;
    double sign = 1;
    double cost_norm = 0;
    AlignedVector point;
    AlignedVector reduced_costs;
    AlignedVector values;  // of the forms

    std::vector<BindingCut> binding;
    std::vector<Index> basic_columns;
    AlignedVector multipliers;
    AlignedVector inverse;  // a row for each basic column, a column for each binding cut

    AlignedVector pivot_row;
    AlignedVector ratios;
    AlignedVector scratch;
    std::vector<const double*> terms;
    std::int64_t work = 0;
  };

  explicit BoxLp(InstructionSet set) : set_(resolve(set)) {}

  // Starts an LP without cuts. The rows are aligned, and zero to the end of a vector. They must stay in
  // place, and `norms` bounds the sum of each one's sizes. A null row is a form that set_form() may give
  // later.
  void reset(std::size_t columns, std::size_t first_own_column, std::span<const double* const> rows,
             std::span<const double> norms);
  void set_form(Index form, const double* row, double norm);

  // Replaces the cut in that slot, which may go on binding. Cuts must hold in exact arithmetic.
  void set_cut(Index form, std::size_t slot, Cut cut);
  void set_focus(Index form, bool is_heeded) { state_.focus[form] = is_heeded ? 1 : 0; }

  // Starts from the best corner for the cost sign * row, which is given as the forms are.
  void start(const double* row, double norm, double sign);

  // Goes on until no cut is violated, or the cost has passed the level. After that, only prove() is allowed.
  Status solve(double level, int max_steps);

  // A lower bound on the cost. In exact arithmetic, wherever the cuts hold, the cost is at least that plus
  // the sum of |d_j| + d_j t_j, for the reduced costs d that this leaves.
  double prove();

  std::span<const double> point() const { return state_.point; }
  std::span<const double> reduced_costs() const { return state_.reduced_costs; }
  double value(Index form) const { return state_.values[form]; }
  std::span<const BindingCut> binding_cuts() const { return state_.binding; }
  double multiplier(std::size_t binding_cut) const { return state_.multipliers[binding_cut]; }
  std::int64_t work() const { return state_.work; }

 private:
  State state_;
  InstructionSet set_;
};

}  // namespace maingo::detail
