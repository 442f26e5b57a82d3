// Writes a convex or concave quadratic as a sum of squares, each of which the relaxation sees as such.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "linalg/sparse_squares.hpp"
#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// (x, 1)' matrix (x, 1) over some variables; symmetric, by rows, with the constant's row last.
struct QuadraticBlock {
  std::vector<Index> variables;
  std::vector<Interval> matrix;

  std::size_t order() const { return variables.size() + 1; }
  Interval& at(std::size_t i, std::size_t j) { return matrix[i * order() + j]; }
};

// Nothing if the block is indefinite. What the factorisation misses is kept, as an uncertain constant or
// multiple of the squared norm, so the form equals the block at every point of `ranges`.
std::optional<AffineForm> as_squares(QuadraticBlock block, std::span<const Interval> ranges, TapeCopy& copy);

// The same for x' matrix x over many variables. Nothing unless the matrix is definite and has a sparse
// factor.
std::optional<AffineForm> as_sparse_squares(UncertainMatrix matrix, std::span<const Index> variables,
                                            std::span<const Interval> ranges, TapeCopy& copy);

}  // namespace maingo::detail
