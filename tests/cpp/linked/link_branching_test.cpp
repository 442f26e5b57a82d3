#include "linked/linked_model.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(link_splits_halve_only_links_and_leave_none_out) {
  LinkedBench bench(linked_waves(4, 1));
  Domain& domain = bench.workspace.domain;
  const std::array<SplitProposal, 2> splits{{{0, 0, 1.6}, {1, 0, 0.6}}};
  std::array<int, 2> counts{};
  for (int depth = 0; depth < 12; ++depth) {
    const BranchingDecision* decision =
        bench.workspace.scheduler.select_branching(Timing::without_lp, {.domain = domain, .splits = splits});
    CHECK(decision != nullptr && decision->entry() < 2 && decision->children().size() == 2);
    const auto changes = decision->changes(decision->children().front());
    CHECK(changes.front().range.upper == domain[decision->entry()].midpoint());
    ++counts[decision->entry()];
    CHECK(domain.apply(changes));
  }
  CHECK(counts[0] > counts[1] && counts[1] >= 5 && bench.plain.counts("link splits").calls == 12);
}
