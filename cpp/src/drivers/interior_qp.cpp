#include "drivers/interior_qp.hpp"

#include <algorithm>
#include <vector>

#include "nlp/curved_program.hpp"
#include "nlp/interior_point.hpp"
#include "nlp/work_units.hpp"

namespace maingo::detail {
namespace {

constexpr std::int64_t kMaxQpIterations = 200;
constexpr double kQpAccuracy = 1e-9;

SymmetricMatrix hessian_of(const MatrixForm& form) {
  SymmetricMatrix matrix;
  matrix.reset(form.lp.columns());
  for (Index j = 0; j < form.hessian.size(); ++j) {
    for (const auto& [i, weight] : form.hessian[j]) {
      if (i == j) matrix.diagonal[j] = weight.midpoint();
      if (i > j) matrix.append(static_cast<std::int32_t>(i), static_cast<std::int32_t>(j), weight.midpoint());
    }
  }
  return matrix;
}

}  // namespace

ExtendedSolution solve_by_interior_point(const MatrixForm& form, const LinearProgram& lp,
                                         double feasibility_tolerance, StopWatch& watch) {
  WorkCounter counter(watch.poller(), kOperationsBetweenPolls);
  CurvedProgram program(lp, hessian_of(form), {}, counter);
  InteriorPoint solver(counter);
  NlpSolution solution;
  solver.solve(program, program.reduce(std::vector<double>(lp.columns())),
               {kMaxQpIterations, feasibility_tolerance}, {.accuracy = kQpAccuracy, .is_convex = true},
               solution);
  ExtendedSolution answer;
  answer.status = watch.reason() ? LpStatus::stopped : LpStatus::failed;
  if (solver.dual_iterate().x.empty()) return answer;
  if (!watch.reason() && solver.has_feasible_point()) answer.status = LpStatus::optimal;
  answer.x = program.expand(solution.x);
  answer.multipliers = program.lp_multipliers(solver.dual_iterate().multipliers);
  return answer;
}

}  // namespace maingo::detail
