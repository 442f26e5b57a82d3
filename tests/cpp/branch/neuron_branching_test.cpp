#include <vector>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(neuron_branching_turns_to_the_kind_of_split_that_keeps_its_promise) {
  Model model;
  const Variable x = model.continuous("x", -1, 1);
  const Variable n = model.integer("n", -1, 1);
  model.minimize(-relu(x + n));
  Options options;
  options.layer_bounds = Switch::on;
  Workbench bench(model, only({"neuron splits"}), options);
  const Index neuron = 2;
  CHECK(bench.tape().entries[neuron].kind == Kind::linear);
  const auto select = [&](const std::vector<SplitProposal>& splits, double relaxed_n = 0) {
    const std::vector<double> point{0.5, relaxed_n};
    return bench.scheduler.select_branching(Timing::without_lp, {bench.domain, -100, point, {}, splits});
  };
  CHECK(select({}) == nullptr && select({{neuron, 5, 1}}) == nullptr);  // that point is outside the range
  CHECK(select({{0, 0, 0}, {1, 0, 0}}, 0.5)->entry() == 1);

  const std::vector<SplitProposal> splits{{0, 0, 1}, {1, 0, 0.5}, {neuron, 0.25, 2}};
  const BranchingDecision* decision = select(splits);
  CHECK(decision->entry() == neuron && decision->changes(decision->children()[0])[0].range.upper == 0.25);
  for (int child = 0; child < 10; ++child)
    bench.workspace.history.learn_proposal({-100, 1, neuron, 2, PseudocostKind::proposed}, -99.99,
                                           bench.pool);
  CHECK(select(splits)->entry() == 0);
}
