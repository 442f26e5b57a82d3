// A basis as the LU factors of a matrix whose columns are the scaled gradients of the active constraints.
#pragma once

#include "linalg/sparse_lu.hpp"
#include "lp/basis.hpp"

namespace maingo::detail {

class SparseBasis final : public Basis {
 public:
  void refactor(const LinearProgram& lp, std::span<const double> scales,
                const std::function<bool()>& should_stop) override;
  void clear(std::size_t columns) override;
  void express(const LinearProgram& lp, int constraint, SparseVector& result) override;
  void add_expression(std::span<const double> coefficients, std::span<double> result) override;
  void direction(int position, SparseVector& result) override;
  void combine_directions(const SparseVector& steps, SparseVector& result) override;
  void move(std::span<const double> changes, std::span<double> x) override;
  bool pivot(const LinearProgram& lp, int constraint, int position, const SparseVector& expression,
             const SparseVector& response, std::span<const double> scales) override;
  std::int64_t work() const override { return 2 * (work_ + factors_.work()); }

 private:
  void start(const LinearProgram& lp, std::span<const double> scales,
             const std::function<bool()>& should_stop) override;
  bool prefers_refactoring(int changed_rows, int active_rows) const override;
  bool factor(const LinearProgram& lp, std::span<const double> scales,
              const std::function<bool()>& should_stop);
  double largest_scaled_slope(const LinearProgram& lp, int constraint) const;
  void respond(SparseVector& result, bool prepares_pivot);

  SparseLu factors_;
  SparseRows gradients_;
  std::vector<double> column_scales_;  // as of the last factorisation
  std::vector<double> position_scales_;
  double entering_scale_ = 1;  // of the constraint that was expressed last
  SparseVector scaled_;
};

}  // namespace maingo::detail
