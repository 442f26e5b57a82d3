// Products of a matrix of numbers and a vector of expressions. maingo/_products.py sorts out the operands.
#include "matrices.hpp"

#include <pybind11/numpy.h>

#include <cstdint>
#include <span>

#include "maingo/dot.hpp"

namespace maingo::python {
namespace {

template <class Number>
using PackedArray = py::array_t<Number, py::array::c_style | py::array::forcecast>;

std::vector<Expr> matrix_times(const PackedArray<double>& matrix, const std::vector<Expr>& terms) {
  const auto width = static_cast<std::size_t>(matrix.shape(1));
  std::vector<Expr> sums(matrix.shape(0));
  for (std::size_t row = 0; row < sums.size(); ++row) {
    sums[row] = detail::weighted_sum({matrix.data() + row * width, width}, terms);
  }
  return sums;
}

// The entries of each row follow those of the row before, and `lengths` says how many each has.
std::vector<Expr> sparse_times(const PackedArray<std::int64_t>& lengths,
                               const PackedArray<std::int64_t>& columns, const PackedArray<double>& weights,
                               const std::vector<Expr>& terms) {
  if (columns.size() != weights.size()) throw py::value_error("each weight needs one column");
  std::vector<Expr> sums;
  std::vector<Expr> row_terms;
  py::ssize_t next = 0;
  for (const std::int64_t length : std::span(lengths.data(), lengths.size())) {
    const double* row_weights = weights.data() + next;
    row_terms.clear();
    for (std::int64_t k = 0; k < length; ++k) row_terms.push_back(terms.at(columns.at(next++)));
    sums.push_back(detail::weighted_sum({row_weights, row_terms.size()}, row_terms));
  }
  return sums;
}

}  // namespace

void bind_matrices(py::module_& module) {
  module.def("matrix_times", &matrix_times);
  module.def("sparse_times", &sparse_times);
}

}  // namespace maingo::python
