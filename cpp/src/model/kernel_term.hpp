// A term of a Gaussian process or a support vector machine: k(s), for a squared distance s from a point.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// Up to so many variables, a sum of such terms gets a Taylor model as a whole. Beyond, one with so many axes
// is bounded as a layer of a network.
inline constexpr Index kMaxVariablesOfKernelModels = 32;
inline constexpr Index kMinAxesOfWideKernel = 8;

// Each is completely monotone in s, and 1 at 0. The first is e^-s, and the last (1 + s)^-exponent.
enum class KernelProfile : std::uint8_t { gaussian, matern12, matern32, matern52, rational };

// It adds (scale (x - point))^2 to s.
struct KernelAxis {
  Index variable = 0;
  Interval scale;
  Interval point;
};

struct KernelTerm {
  KernelProfile profile = KernelProfile::gaussian;
  double exponent = 0;
  std::vector<KernelAxis> axes;  // by ascending variable
};

std::optional<KernelTerm> kernel_term_of(const Tape& tape, const Entry& call);

}  // namespace maingo::detail
