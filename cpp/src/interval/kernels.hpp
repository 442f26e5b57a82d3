// Dense vector loops, in the instruction set chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "maingo/options.hpp"

namespace maingo::detail {

struct Kernels {
  std::size_t width;  // doubles per vector

  double (*dot)(const double* x, const double* y, std::size_t count);

  // y += a x
  void (*axpy)(double a, const double* x, double* y, std::size_t count);

  // result = sum of weights[k] * (row indices[k] of `rows`). Rows are `stride` long, a multiple of the
  // width. Returns the 1-norm of the result.
  double (*combine_rows)(const double* rows, std::size_t stride, const std::uint32_t* indices,
                         const double* weights, std::size_t count, double* result);

  std::size_t padded(std::size_t count) const { return (count + width - 1) / width * width; }
};

const Kernels& kernels(InstructionSet set = InstructionSet::automatic);

}  // namespace maingo::detail
