#include <vector>

#include "harness.hpp"
#include "model/compile.hpp"
#include "model/entry_range.hpp"
#include "presolve/reformulate.hpp"
#include "random_model.hpp"

using namespace maingo;
using namespace maingo::detail;

// A wrong rewrite is invisible to the debug check, which follows its point on the rewritten tape.
TEST(reformulation_keeps_the_value_of_the_objective_and_of_each_constraint) {
  for (int trial = 0; trial < trials(3000); ++trial) {
    Random random(trial);
    RandomModel built(random, false);
    for (int j = 0; j < 4; ++j)
      built.add_variable(random.chance(0.5) ? 1 : -3, random.chance(0.3) ? kInfinity : 4, random.chance(0.3));
    const std::vector<Variable> x = built.model.variables();
    const auto sparse_sum = [&] {
      Expr sum = random.chance(0.3) ? built.grow(3).expr : 0;
      for (int k = 0; k < 3; ++k) {
        const Expr a = x[random.below(4)];
        const Expr b = x[random.below(4)];
        const double c = random.uniform(-2, 2);
        sum += random.chance(0.4) ? c * a : random.chance(0.7) ? a * a + b * b + c * a * b : c * a * b * a;
      }
      return sum;
    };
    for (int k = 0; k < 3; ++k) built.model.constrain(sparse_sum() <= 0);
    built.model.minimize(sparse_sum());
    const Tape tape = compile(built.problem(), 1e-6);
    const Tape rewritten = reformulate(tape, std::span(tape.known_ranges).first(4));
    const std::vector<Interval> point(built.point.begin(), built.point.end());
    std::vector<Interval> before;
    std::vector<Interval> after;
    CHECK(evaluate_ranges(tape, point, before) && evaluate_ranges(rewritten, point, after), trial);
    const auto agree = [&](Index a, Index b) {
      return !intersect(before[a], after[b]).is_empty() && after[b].width() < 1e-6;
    };
    CHECK(agree(tape.objective, rewritten.objective), trial);
    for (int k = 0; k < 3; ++k)
      CHECK(agree(tape.constraints[k].entry, rewritten.constraints[k].entry), trial);
  }
}
