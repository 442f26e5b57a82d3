// The LU factors of a sparse square matrix whose columns are replaced one by one (Forrest and Tomlin, 1972).
// A solve costs what its result touches.
//
// Everything is numbered by steps of the elimination. An update retires one step and appends another, so
// nothing is ever deleted from the factors.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "linalg/markowitz.hpp"
#include "linalg/sparse_rows.hpp"
#include "linalg/sparse_vector.hpp"

namespace maingo::detail {

class SparseLu {
 public:
  // The factors hold the unit vector of this row in place of that column.
  struct Substitute {
    int column;
    int row;
  };

  // As Markowitz::eliminate. Returns what stands in for the columns that depend on others.
  std::span<const Substitute> factor(const SparseRows& matrix, const std::function<bool()>& should_stop);

  // These overwrite a right-hand side with the solution. With `prepares_update`, the first takes the new
  // column, and the second the unit vector of the column that it will replace.
  void solve(SparseVector& x, bool prepares_update);
  void solve_transposed(SparseVector& x, bool prepares_update);

  // `pivot` is the column's element in the first of those solutions. False if it is time to factor again,
  // for the sake of accuracy or of speed; the factors are then void.
  bool update(int column, double pivot);

  std::int64_t work() const { return work_ + markowitz_.work(); }

 private:
  static constexpr int kNone = -1;

  // An element that an update has added to a row of U.
  struct Link {
    int step;
    int next;
    double value;
  };

  struct Term {
    int step;
    double value;
  };

  void number_steps(const Elimination& steps, int order);
  double load(SparseVector& x, std::span<const int> step_of);
  void add(int step, double value);
  void subtract(SparseRow line, double factor);
  template <class Visit>
  void sweep_up(int first, Visit visit);
  template <class Visit>
  void sweep_down(int first, Visit visit);
  void list_nonzeros(double noise, std::vector<Term>& terms);

  Markowitz markowitz_;
  std::vector<Substitute> substitutes_;
  int order_ = 0;
  int first_lower_step_ = 0;  // before it, L has no elements
  std::vector<int> step_of_row_;
  std::vector<int> step_of_column_;
  std::vector<int> row_of_step_;
  std::vector<int> column_of_step_;
  std::vector<double> inverse_pivots_;  // 0 for a retired step
  SparseRows lower_columns_;
  SparseRows lower_rows_;
  SparseRows upper_columns_;
  SparseRows upper_rows_;
  std::vector<int> first_link_;
  std::vector<Link> links_;
  SparseRows row_etas_;       // per update, the rows that add up to its new one
  std::vector<int> retired_;  // per update

  std::vector<double> values_;       // by step; zero between solves
  std::vector<std::uint64_t> bits_;  // of the values that may not be zero
  std::vector<Term> spike_;
  std::vector<Term> inverse_row_;  // of U

  std::int64_t work_ = 0;
  std::int64_t factor_work_ = 0;
  std::int64_t update_work_ = 0;  // what the updates have added to solves since
};

}  // namespace maingo::detail
