// Writes a sparse quadratic form as a sum of squares, with a proven enclosure of what rounding leaves over.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "interval/interval.hpp"
#include "linalg/sparse_rows.hpp"
#include "linalg/symmetric_matrix.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// A symmetric matrix whose elements are known up to rounding.
struct UncertainMatrix {
  struct Element {
    std::int32_t row;  // below the diagonal
    std::int32_t column;
    Interval value;
  };

  std::vector<Interval> diagonal;
  std::vector<Element> elements;

  // Adds to one element of the diagonal, or to a pair of others. merge() must follow.
  void add(std::int32_t i, std::int32_t j, Interval value);
  void merge();

  SymmetricMatrix midpoint() const;
};

// At each x, the form is the sum of the squares of bases[k] . x and of e_j x_j^2, for some e_j in
// leftover[j].
struct SparseSquares {
  SparseRows bases;
  std::vector<Interval> leftover;
};

// Factors the matrix less the share `shift` of its diagonal, which is then about the leftover. Nothing if
// that is not definite, or would take more multiplications. Throws Stopped.
std::optional<SparseSquares> factor_into_squares(const UncertainMatrix& matrix, double shift,
                                                 double max_multiplications, WorkCounter& counter);

// Per row, a c_j >= 0 such that every matrix within this one, less diag(c), is semidefinite. Nothing if no
// proof is found. It tries for the share `wanted` of the diagonal. Throws Stopped.
std::optional<std::vector<double>> prove_curvatures(const UncertainMatrix& matrix, double wanted,
                                                    WorkCounter& counter);

}  // namespace maingo::detail
