#include "linked/linked_model.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(block_bounds_reach_the_optimum_of_the_plain_search) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    const Model model = linked_waves(3, seed);
    LinkedBench bench(model);
    Search search(bench.worker.context(), ColumnMap(bench.plain.tape(), true));
    CHECK(!search.run(kUnlimitedWork) && !search.is_stuck());
    Options options;
    options.decomposition = Switch::off;
    const Result plain = model.solve(options);
    CHECK(plain.status == Status::optimal && search.lower_bound() <= plain.objective, seed);
    CHECK_NEAR(bench.plain.pool.objective(), plain.objective, 2e-4 * std::abs(plain.objective));
    CHECK(bench.plain.counts("block bounds").prunings > 0 && bench.plain.counts("LP").calls == 0);
  }
}

// Each block alone pulls the link to one side, so without prices the bound would miss by the node's width.
TEST(prices_close_a_wide_node_around_a_convex_optimum) {
  Model model;
  const Variable x = model.continuous("x", -2, 2);
  const Variable w = model.continuous("w", -2, 2);
  Expr cost = 0;
  for (const double target : {-3.0, -1.0, 2.0, 2.0}) {
    const Variable y = model.continuous("y" + std::to_string(model.variables().size()), -4, 4);
    cost = cost + pow(y - x, 2) + pow(y - target, 2) + pow(w - y + x + target, 2);
  }
  model.minimize(cost);
  LinkedBench bench(model);
  bench.bound({-2, 2}, {-2, 2}, -kInfinity);
  CHECK(bench.plain.pool.prunes(bench.bound({-1, 1}, {-1, 1}, 0).bound));
}

TEST(a_block_without_a_point_prunes_its_node) {
  Model model;
  const Variable x = model.continuous("x", 0, 4);
  const Variable w = model.continuous("w", 0, 4);
  Expr cost = x + w;
  for (const double demand : {0.1, 0.2, 1.0}) {
    const Variable y = model.continuous("y" + std::to_string(demand), 0, 1);
    model.constrain(x * w * y * (1 - y) >= demand);  // which needs x w >= 4 demand
    cost = cost + y;
  }
  model.minimize(cost);
  LinkedBench bench(model);
  CHECK(bench.bound({1, 1.9}, {1, 2}, 0).bound == kInfinity);
  const double bound = bench.bound({1, 2.1}, {1, 2}, 0).bound;
  CHECK(bound <= 4.6, bound);
}
