#pragma once

#include "util/index.hpp"

namespace maingo::detail {

// A split that a relaxator has rated.
struct SplitProposal {
  Index entry = 0;
  double point = 0;
  double gain = 0;  // an estimate of how much of the relaxation's error it removes
};

}  // namespace maingo::detail
