// A basis with its explicit inverse. That is stored in full but is mostly zero, so a bit pattern tells where
// each position may act.
#pragma once

#include "interval/kernels.hpp"
#include "lp/basis.hpp"

namespace maingo::detail {

class DenseBasis final : public Basis {
 public:
  explicit DenseBasis(const Kernels& kernels) : kernels_(kernels) {}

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

 private:
  bool prefers_refactoring(int changed_rows, int active_rows) const override;
  double* inverse_row(int column) { return &inverse_[column * stride_]; }
  std::span<std::uint64_t> pattern(int position) { return {&patterns_[position * words_], words_}; }
  template <class Visit>
  void each_response(int position, Visit visit);
  void add_column_expression(int column, double weight, std::span<double> result);

  const Kernels& kernels_;
  std::size_t stride_ = 0;
  // By columns of the LP. That of an active column is a unit vector, and is not stored.
  std::vector<double> inverse_;
  std::size_t words_ = 0;
  std::vector<std::uint64_t> patterns_;  // per position, a bit for each column whose response may be nonzero
  std::vector<std::uint64_t> updated_;   // the columns that a pivot has touched
  std::vector<int> nonzeros_;
  std::vector<char> was_basic_;
};

}  // namespace maingo::detail
