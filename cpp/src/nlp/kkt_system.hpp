// The linear system of an interior-point step,
//   [ W + diag(primal)   A'           ] [dx]
//   [ A                  -diag(dual)  ] [dy],
// with W the Hessian of the Lagrangian and A the Jacobian. It is scaled, made quasi-definite by a small
// regularisation, and factored without pivoting. A few Krylov steps then remove the error of both.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "maingo/nlp_solver.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class KktSystem {
 public:
  struct Blocks {
    std::span<const double> hessian;  // in the program's pattern, or empty for none
    std::span<const double> jacobian;
    std::span<const double> primal;
    std::span<const double> dual;
    std::span<const double> x;  // the point, whose sizes set the scale of variables without curvature
  };

  explicit KktSystem(WorkCounter& counter) : counter_(counter) {}

  // False if the program's factors would be too dense.
  bool attach(NonlinearProgram& nlp);

  // Adds to W the least multiple of the identity, roughly, that makes it definite on the null space of the
  // active rows. False if none does, or if it is stopped.
  bool factor(const Blocks& blocks);
  double convexification() const { return convexification_; }

  void forget_convexification() { last_convexification_ = 0; }  // after a jump to another point

  // Overwrites the right-hand side with the solution.
  void solve(std::span<double> b);

  WorkCounter& counter() const { return counter_; }

 private:
  bool has_right_inertia(const Blocks& blocks);
  void assemble(const Blocks& blocks);
  void equilibrate(std::span<const double> x);

  WorkCounter& counter_;
  const SparsityPattern* hessian_pattern_ = nullptr;
  std::size_t variables_ = 0;
  std::size_t hessian_elements_ = 0;  // off the diagonal; they come first in the matrix
  SymmetricMatrix matrix_;            // scaled
  SparseLdl factors_;
  std::vector<double> scales_;
  std::vector<double> regularization_;
  double convexification_ = 0;
  double last_convexification_ = 0;  // that was not zero

  std::vector<double> residual_;
  std::vector<std::vector<double>> directions_;
  std::vector<std::vector<double>> images_;  // of the directions under the matrix; orthonormal
};

}  // namespace maingo::detail
