// The vector kernels with their work counted. Short vectors are not worth the indirect call.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include "interval/interval.hpp"
#include "interval/kernels.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

class VectorOps {
 public:
  VectorOps(const Kernels& vector_kernels, WorkCounter& counter)
      : kernels_(&vector_kernels), counter_(&counter) {}

  double dot(const double* x, const double* y, std::size_t count) const {
    spend_on(count);
    if (count >= kShortestVector) return kernels_->dot(x, y, count);
    double sum = 0;
    for (std::size_t k = 0; k < count; ++k) sum += x[k] * y[k];
    return sum;
  }

  // y += a x. A zero factor costs nothing, which is how the dense factorisations profit from sparsity.
  void axpy(double a, const double* x, double* y, std::size_t count) const {
    if (a == 0) return;
    spend_on(count);
    if (count >= kShortestVector) {
      kernels_->axpy(a, x, y, count);
    } else {
      for (std::size_t k = 0; k < count; ++k) y[k] += a * x[k];
    }
  }

  // The work of a plain loop that the compiler vectorises.
  static std::size_t loop_work(std::size_t count) { return kCallWork + count / kTermsPerUnit; }
  void spend_on(std::size_t count) const { counter_->add(loop_work(count)); }

  WorkCounter& counter() const { return *counter_; }

 private:
  static constexpr std::size_t kShortestVector = 8;
  static constexpr std::size_t kCallWork = 5;
  static constexpr std::size_t kTermsPerUnit = 8;

  const Kernels* kernels_;
  WorkCounter* counter_;
};

inline double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

inline bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

inline double sum_of_magnitudes(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum;
}

// The products stay within the range of a double, and save all but a few logarithms.
inline double sum_of_logarithms(std::span<const double> values) {
  constexpr Interval kSafeProducts{1e-100, 1e100};
  double sum = 0;
  double product = 1;
  for (const double value : values) {
    product *= value;
    if (!kSafeProducts.contains(product)) sum += std::log(std::exchange(product, 1));
  }
  return sum + std::log(product);
}

}  // namespace maingo::detail
