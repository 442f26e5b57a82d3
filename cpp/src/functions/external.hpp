// Calls of a user's function that check the sizes of its answers.
#pragma once

#include "maingo/external.hpp"

namespace maingo::detail {

// The user's numbers are trusted to this relative accuracy, and every bound is widened by it.
inline constexpr double kExternalAccuracy = 1e-12;

class Function;

// Null for an intrinsic.
const ExternalFunction* external_behind(const Function& function);

std::vector<double> gradient_of(const ExternalFunction& function, std::span<const double> x);
ExternalRelaxation relaxations_of(const ExternalFunction& function, std::span<const Range> box,
                                  std::span<const double> point);

}  // namespace maingo::detail
