// Sparse Gaussian elimination. Singletons go first, and the rest in the order of Markowitz with threshold
// pivoting (Suhl and Suhl, Computing sparse LU factorizations for large-scale linear programming bases,
// 1990).
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "linalg/sparse_rows.hpp"

namespace maingo::detail {

// One item per step. Rows and columns that no step takes depend on the others.
struct Elimination {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> pivots;
  SparseRows lower;  // the multiples of the pivot's row that are taken from other rows
  SparseRows upper;  // the rest of the pivot's row
};

class Markowitz {
 public:
  // `matrix` lists the columns of a square matrix, whose largest elements should be near 1. A stop ends the
  // elimination early.
  const Elimination& eliminate(const SparseRows& matrix, const std::function<bool()>& should_stop);

  std::int64_t work() const { return work_; }

 private:
  // The rows or the columns that are left, in one doubly linked list for each count of elements.
  class CountLists {
   public:
    static constexpr int kEnd = -1;

    void reset(int size);
    void insert(int i, int count);
    void erase(int i);
    int first(int count) const { return first_[count]; }
    int next(int i) const { return next_[i]; }

   private:
    std::vector<int> first_;
    std::vector<int> next_;
    std::vector<int> previous_;  // or -1 - count, for the first of a list
  };

  struct Element {
    int row;
    double value;
  };

  struct Pivot {
    int row = -1;
    int column = -1;
    std::int64_t fill = std::numeric_limits<std::int64_t>::max();
  };

  static constexpr int kDone = -1;  // as a count

  void begin_step(int row, int column, double pivot);
  void take_column_singletons(const SparseRows& matrix);
  void take_row_singletons(const SparseRows& matrix);
  int load_kernel(const SparseRows& matrix);
  double least_pivot(int column);
  Pivot choose_pivot(int most);
  void take_kernel_pivot(int row, int column);
  void subtract_pivot_column(int column, double factor, SparseRow multiples);

  Elimination steps_;
  SparseRows by_rows_;
  std::vector<int> row_counts_;
  std::vector<int> column_counts_;
  std::vector<int> pending_;

  std::vector<std::vector<Element>> kernel_columns_;
  std::vector<std::vector<int>> kernel_rows_;  // may also name columns that are done
  std::vector<double> largest_;                // per column, or negative if unknown
  std::vector<double> multiples_;              // per row, those of the present step
  CountLists rows_by_count_;
  CountLists columns_by_count_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
