// Solves a large convex QP by the interior-point method, whose steps do not grow in number with its size.
#pragma once

#include "drivers/matrix_form.hpp"
#include "util/stop_watch.hpp"

namespace maingo::detail {

// `lp` stands in for the form's. The status is optimal, stopped or failed.
ExtendedSolution solve_by_interior_point(const MatrixForm& form, const LinearProgram& lp,
                                         double feasibility_tolerance, StopWatch& watch);

}  // namespace maingo::detail
