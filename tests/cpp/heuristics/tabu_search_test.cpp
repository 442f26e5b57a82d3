#include <string>
#include <vector>

#include "random.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

// Each edge joins an even node to an odd one, so a cut can take them all.
TEST(tabu_search_finds_the_planted_cut_of_a_graph) {
  constexpr int kNodes = 120;
  constexpr int kEdges = 500;
  Random random(0);
  Model model;
  std::vector<Expr> signs;
  for (int j = 0; j < kNodes; ++j) signs.push_back(2 * model.binary(std::to_string(j)) - 1);
  Expr uncut;
  for (int edge = 0; edge < kEdges; ++edge) {
    const int even = 2 * random.below(kNodes / 2);
    const int odd = 2 * random.below(kNodes / 2) + 1;
    uncut += signs[even] * signs[odd];
  }
  model.minimize(uncut);
  Workbench bench(model, only({"tabu search"}));
  CHECK(bench.find_points(Timing::before_first_root, {}) == Verdict::done);
  CHECK(bench.pool.objective() == -kEdges, bench.pool.objective());

  model.constrain(signs[0] == signs[1]);
  CHECK(Workbench(model, only({"tabu search"})).find_points(Timing::before_first_root, {}) ==
        Verdict::skipped);
}
