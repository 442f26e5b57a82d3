// The bodies of kernels.hpp. Included by each_target.inl, once per instruction set.

inline double dot(const double* x, const double* y, std::size_t count) {
  Vec even{};
  Vec odd{};
  std::size_t i = 0;
  for (; i + 2 * kWidth <= count; i += 2 * kWidth) {
    even = mul_add(load(x + i), load(y + i), even);
    odd = mul_add(load(x + i + kWidth), load(y + i + kWidth), odd);
  }
  double sum = sum_of(even + odd);
  for (; i < count; ++i) sum += x[i] * y[i];
  return sum;
}

inline void axpy(double a, const double* x, double* y, std::size_t count) {
  const Vec factor = splat(a);
  std::size_t i = 0;
#pragma GCC unroll 4
  for (; i + kWidth <= count; i += kWidth) store(y + i, mul_add(factor, load(x + i), load(y + i)));
  for (; i < count; ++i) y[i] += a * x[i];
}

// Vectors of the result stay in registers, Count at a time, while the rows stream past.
template <std::size_t Count>
inline Vec combine_block(const double* rows, std::size_t stride, const std::uint32_t* indices,
                         const double* weights, std::size_t count, double* result) {
  Vec sums[Count] = {};
  for (std::size_t k = 0; k < count; ++k) {
    const double* row = rows + indices[k] * stride;
    for (std::size_t v = 0; v < Count; ++v)
      sums[v] = mul_add(splat(weights[k]), load(row + v * kWidth), sums[v]);
  }
  Vec norm{};
  for (std::size_t v = 0; v < Count; ++v) {
    store(result + v * kWidth, sums[v]);
    norm += abs(sums[v]);
  }
  return norm;
}

inline double combine_rows(const double* rows, std::size_t stride, const std::uint32_t* indices,
                           const double* weights, std::size_t count, double* result) {
  Vec norm{};
  std::size_t i = 0;
  for (; i + 4 * kWidth <= stride; i += 4 * kWidth) {
    norm += combine_block<4>(rows + i, stride, indices, weights, count, result + i);
  }
  for (; i + 2 * kWidth <= stride; i += 2 * kWidth) {
    norm += combine_block<2>(rows + i, stride, indices, weights, count, result + i);
  }
  if (i < stride) norm += combine_block<1>(rows + i, stride, indices, weights, count, result + i);
  return sum_of(norm);
}

inline constexpr Kernels kKernels{kWidth, dot, axpy, combine_rows};
