#include "functions/ensemble.hpp"
#include "random_trees.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(threshold_splits_give_each_cell_to_one_child_until_all_leaves_are_known) {
  std::mt19937_64 random(3);  // NOLINT(bugprone-random-generator-seed)
  Model model;
  model.minimize(random_ensemble(unit_inputs(model), 5, 3, random));
  Workbench bench(model, only({"threshold splits"}));
  std::size_t splits = 0;
  while (const BranchingDecision* decision = bench.scheduler.select_branching(Timing::node, {bench.domain})) {
    const auto children = decision->children();
    CHECK(children.size() == 2 && as_cell(bench.tape().entries[decision->entry()].function) != nullptr);
    CHECK(decision->changes(children[0])[0].range.upper + 1 == decision->changes(children[1])[0].range.lower);
    CHECK(bench.workspace.intervals.propagate(decision->changes(children[++splits % 2])));
  }
  CHECK(splits >= 3 && bench.domain[bench.tape().objective].width() < 1e-12);
}

TEST(a_variable_beside_the_trees_is_split_while_thresholds_are_open) {
  std::mt19937_64 random(4);  // NOLINT(bugprone-random-generator-seed)
  Model model;
  const Expr trees = random_ensemble(unit_inputs(model), 30, 4, random);
  const Variable w = model.continuous("w", -3, 3);
  model.minimize(trees + 40 * sin(3 * w) * cos(5 * w));
  Workbench bench(model, only({"tree bounds", "cell search", "threshold splits", "splits beside trees",
                               "propagation", "spatial splits", "widest splits"}));
  const double bound = bench.search();
  CHECK(bench.pool.objective() - bound <= 1e-4 * std::abs(bench.pool.objective()));
  CHECK(bench.counts("splits beside trees").calls > 0 && bench.counts("threshold splits").calls > 0);
}
