#include "network/box_lp.hpp"

#include <vector>

#include "lp/simplex.hpp"
#include "random_surrogate.hpp"

using namespace maingo;
using namespace maingo::detail;

// Some of the LPs are infeasible, and many are degenerate.
TEST(the_box_lp_agrees_with_the_general_simplex) {
  int infeasible = 0;
  for (int trial = 0; trial < trials(2000); ++trial) {
    RandomSurrogate built(trial, 1);
    Random& random = built.random;
    const std::size_t forms = 1 + random.below(25);
    const std::size_t first_own = 1 + random.below(20);
    const std::size_t columns = first_own + forms;
    const std::size_t stride = padded_to_vectors(columns);
    const bool is_whole = random.chance(0.3);
    AlignedVector numbers((forms + 1) * stride);
    std::vector<const double*> rows;
    std::vector<double> norms(forms + 1);
    for (std::size_t f = 0; f <= forms; ++f) {
      for (std::size_t j = 0; j < first_own + f; ++j)
        norms[f] += 1.001 * std::abs(numbers[f * stride + j] =
                                         is_whole ? random.below(3) - 1 : random.uniform(-1, 1));
      rows.push_back(&numbers[f * stride]);
    }
    BoxLp lp(built.instruction_set());
    lp.reset(columns, first_own, std::span(rows).first(forms), std::span(norms).first(forms));
    LinearProgram general;
    general.cost.assign(rows.back(), rows.back() + columns);
    general.column_lower.assign(columns, -1);
    general.column_upper.assign(columns, 1);
    general.truncate(0);
    const double least_limit = random.chance(0.5) ? 0 : -1;
    for (Index f = 0; f < forms; ++f) {
      for (std::size_t slot = random.below(BoxLp::kCutsPerForm); slot < BoxLp::kCutsPerForm; ++slot) {
        const BoxLp::Cut cut{random.sign(), random.below(3) - 1.0,
                             is_whole ? random.below(2) : random.uniform(least_limit, 3)};
        lp.set_cut(f, slot, cut);
        for (std::size_t j = 0; j <= first_own + f; ++j) {
          general.column_index.push_back(static_cast<std::int32_t>(j));
          general.value.push_back(j < first_own + f ? cut.form_weight * rows[f][j] : cut.column_weight);
        }
        general.end_row(-kInfinity, cut.limit, 0, general.value.size(), general.value.size());
      }
    }
    LpSolution solution;
    Simplex(kernels()).solve(general, {}, solution);

    const double level = norms.back() + 1;
    lp.start(rows.back(), norms.back(), 1);
    const BoxLp::Status status = lp.solve(level, 10'000);
    const double bound = lp.prove();
    if (solution.status == LpStatus::infeasible) {
      ++infeasible;
      CHECK(norms.back() == 0 || (status == BoxLp::Status::above_level && bound > level), trial, bound);
      continue;
    }
    double optimum = 0;
    for (std::size_t j = 0; j < columns; ++j) optimum += general.cost[j] * solution.x[j];
    CHECK(status == BoxLp::Status::optimal && std::abs(bound - optimum) < 1e-6, trial, bound, optimum);

    // A lower level ends the solve early, with a bound that passes it.
    lp.start(rows.back(), norms.back(), 1);
    CHECK(lp.solve(optimum - 0.1, 10'000) == BoxLp::Status::above_level, trial);
    CHECK(Interval(optimum - 0.1, optimum + 1e-6).contains(lp.prove()), trial);
  }
  CHECK(infeasible > trials(2000) / 20 && infeasible < trials(2000) / 2, infeasible);
}
