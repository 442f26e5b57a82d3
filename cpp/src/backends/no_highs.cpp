// Takes the place of highs.cpp in a build without HiGHS.
#include "maingo/lp_solver.hpp"

namespace maingo {

std::function<std::unique_ptr<LpSolver>()> native_highs() { return nullptr; }

}  // namespace maingo
