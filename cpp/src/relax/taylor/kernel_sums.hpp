// Finds the kernel sums of a tape, as Gaussian processes and support vector machines have them: weighted sums
// of one function of the squared distances to many points, and sums of the squares of such sums.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "model/kernel_term.hpp"

namespace maingo::detail {

// Kernel terms that differ only in their points.
struct KernelBasis {
  KernelProfile profile = KernelProfile::gaussian;
  double exponent = 0;
  std::uint32_t support = 0;
  std::vector<double> scales;
  std::vector<double> points;  // a row for each term
  std::size_t size = 0;

  // The tape's distance sqrt(s) differs from this one by at most this times 1 + sqrt(s).
  double distance_error = 0;
};

// Either the sum weights . k, or the sum over rows r of factors_r (weights_r . k)^2, whose factors are
// positive.
struct KernelSum {
  std::size_t basis = 0;
  double sign = 1;                   // with which its entry holds it
  std::vector<double> weights;       // each row is as long as the basis
  std::vector<double> factors;       // empty for a plain sum
  std::vector<std::size_t> lengths;  // of each row, up to its last weight
  std::vector<double> row_norms;     // the sums of each row's sizes
  double weight_error = 0;           // relative, of the weights and factors
  std::vector<Index> terms;          // of the entry, which it takes the place of; ascending
};

// True if enough entries are kernels of a distance that a sum of them might be found.
bool has_kernel_terms(const Tape& tape);

struct KernelSums {
  // `drifts` is from harmless_drifts(). Squares are taken only where a lower bound on them is enough.
  static KernelSums of(const Tape& tape, std::span<const std::int8_t> drifts);

  std::vector<KernelBasis> bases;
  std::multimap<Index, KernelSum> sums;  // by the linear entry that holds them
};

}  // namespace maingo::detail
