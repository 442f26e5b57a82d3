// The factorisation P A P' = L D L' of a sparse symmetric matrix, in an order of approximate minimum degree
// and without pivoting. It is stable for a definite matrix, and exists for a quasi-definite one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "linalg/sparse_rows.hpp"
#include "linalg/symmetric_matrix.hpp"

namespace maingo::detail {

class SparseLdl {
 public:
  SparseLdl();
  ~SparseLdl();

  // Chooses the order from the matrix's pattern. False if factoring would take more multiplications than
  // this, or if it is stopped; nothing else may be called then.
  bool analyze(const SymmetricMatrix& matrix, double max_multiplications,
               const std::function<bool()>& should_stop = nullptr);

  // Factors the matrix, which has the analysed pattern, with `shift` added to its diagonal. False at a zero
  // pivot. A factorisation cannot be stopped.
  bool factor(const SymmetricMatrix& matrix, std::span<const double> shift);

  // Overwrites b with the solution of A x = b.
  void solve(std::span<double> b);

  // By steps of the elimination: the row of A that each takes, D, and the elements of L below the diagonal.
  std::span<const std::int32_t> elimination_order() const;
  std::span<const double> pivots() const;
  SparseRow column(std::size_t step) const;

  std::int64_t multiplications() const { return multiplications_; }  // of one factorisation
  std::int64_t nonzeros() const { return nonzeros_; }                // of L

 private:
  struct Factors;

  bool count_fill(double max_multiplications);

  std::unique_ptr<Factors> factors_;
  std::int64_t multiplications_ = 0;
  std::int64_t nonzeros_ = 0;
};

}  // namespace maingo::detail
