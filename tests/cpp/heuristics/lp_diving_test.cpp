#include "heuristics/sized_models.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(lp_diving_balances_an_assignment_and_leaves_the_domain_alone) {
  Workbench bench(assignment_model(), only({"LP diving"}));
  bench.solve_lp();
  const std::size_t changes = bench.domain.changes_since({}).size();
  CHECK(bench.scheduler.find_points(Timing::pause, bench.node()) == Verdict::done);
  CHECK(bench.pool.objective() < 1.05 * kEvenAssignmentCost, bench.pool.objective());
  CHECK(bench.counts("LP diving").points > 0 && bench.domain.changes_since({}).size() == changes);
}
