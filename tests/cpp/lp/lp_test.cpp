#include <numeric>
#include <utility>
#include <vector>

#include "harness.hpp"
#include "interval/target.hpp"
#include "lp/safe_bound.hpp"
#include "lp/simplex.hpp"
#include "random.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

void add_row(LinearProgram& lp, const std::vector<double>& coefficients, double lower, double upper) {
  for (int j = 0; j < std::ssize(coefficients); ++j) {
    if (coefficients[j] == 0) continue;
    lp.column_index.push_back(j);
    lp.value.push_back(coefficients[j]);
  }
  lp.row_start.push_back(static_cast<int>(lp.value.size()));
  lp.row_id.push_back(lp.rows());
  lp.row_lower.push_back(lower);
  lp.row_upper.push_back(upper);
  lp.row_version.push_back(0);
  lp.row_error.push_back(0);
}

double activity(const LinearProgram& lp, std::size_t row, const std::vector<double>& x) {
  double sum = 0;
  for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k) sum += lp.value[k] * x[lp.column_index[k]];
  return sum;
}

// Feasible, since every row holds at the origin.
LinearProgram random_lp(Random& random, int columns, int rows) {
  LinearProgram lp;
  for (int j = 0; j < columns; ++j) {
    lp.cost.push_back(random.chance(0.3) ? 0 : random.uniform(-1, 1));
    lp.column_lower.push_back(random.chance(0.3) ? 0 : -random.uniform(0, 10));
    lp.column_upper.push_back(random.uniform(0, 10));
  }
  for (int i = 0; i < rows; ++i) {
    std::vector<double> coefficients(columns);
    for (double& a : coefficients) a = random.chance(0.3) ? random.uniform(-2, 2) : 0;
    const bool is_equality = random.chance(0.1);
    add_row(lp, coefficients, is_equality ? -1e-9 : -kInfinity, is_equality ? 1e-9 : random.uniform(0, 3));
  }
  return lp;
}

// A feasible point whose value meets the proven bound is optimal.
void check_optimal(const LinearProgram& lp, LpSolver& solver) {
  LpSolution solution;
  solver.solve(lp, {}, solution);
  CHECK(solution.status == LpStatus::optimal);
  double value = 0;
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    CHECK(solution.x[j] >= lp.column_lower[j] - 1e-7 && solution.x[j] <= lp.column_upper[j] + 1e-7);
    value += lp.cost[j] * solution.x[j];
  }
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    CHECK(activity(lp, i, solution.x) >= lp.row_lower[i] - 1e-7);
    CHECK(activity(lp, i, solution.x) <= lp.row_upper[i] + 1e-7);
  }
  CHECK_NEAR(SafeBound().bound(lp, solution.multipliers), value, 1e-5);
}

}  // namespace

TEST(simplex_stays_optimal_while_rows_bounds_and_costs_change) {
  for (const auto& [set, max_dense_columns] :
       {std::pair(InstructionSet::portable, 100), std::pair(InstructionSet::avx2, 100),
        std::pair(InstructionSet::avx512, 100), std::pair(InstructionSet::portable, 0)}) {
    if (!is_supported(set)) continue;
    Random random(1);
    Simplex solver(kernels(set), max_dense_columns);
    for (int trial = 0; trial < 150; ++trial) {
      LinearProgram lp = random_lp(random, 1 + random.below(40), 1 + random.below(60));
      for (auto& version : lp.row_version) version = 100 * trial;
      for (int change = 0; change < 8; ++change) {
        check_optimal(lp, solver);
        const int row = random.below(static_cast<int>(lp.rows()));
        for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k)
          lp.value[k] *= random.uniform(0.5, 1.5);
        ++lp.row_version[row];
        lp.column_upper[random.below(static_cast<int>(lp.columns()))] *= 0.3;
        lp.cost[random.below(static_cast<int>(lp.columns()))] = random.uniform(-1, 1);
      }
    }
  }
}

TEST(infeasibility_is_proven_by_the_ray) {
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    LinearProgram lp = random_lp(random, 2 + random.below(20), random.below(20));
    std::vector<double> coefficients(lp.columns());
    for (double& a : coefficients) a = random.uniform(-1, 1);
    add_row(lp, coefficients, -kInfinity, 0);
    add_row(lp, coefficients, 1e-4, kInfinity);
    LpSolution solution;
    Simplex(kernels(), trial % 2 == 0 ? 100 : 0).solve(lp, {}, solution);
    CHECK(solution.status == LpStatus::infeasible);
    CHECK(SafeBound().proves_infeasible(lp, solution.multipliers));
    lp.row_lower.back() = 0;
    CHECK(!SafeBound().proves_infeasible(lp, solution.multipliers));
  }
}

TEST(free_columns_get_a_finite_proven_bound) {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const int columns = 1 + random.below(8);
    LinearProgram lp;
    for (int j = 0; j < columns; ++j) lp.cost.push_back(random.uniform(-1, 1));
    lp.column_lower.assign(columns, -kInfinity);
    lp.column_upper.assign(columns, kInfinity);
    for (int i = 0; i < 2 * columns; ++i) {
      std::vector<double> coefficients(columns);
      for (double& a : coefficients) a = random.uniform(-1, 1);
      add_row(lp, coefficients, -random.uniform(1, 2), random.uniform(1, 2));
    }
    Simplex solver(kernels());
    check_optimal(lp, solver);
  }
}

// The columns follow x[j + 1] = 0.99 x[j] + u[j], so only the rows bound them.
TEST(thousands_of_free_columns_get_a_proven_bound_without_an_inverse) {
  constexpr int kSteps = 4000;
  Random random(5);
  LinearProgram lp;
  for (int j = 0; j < kSteps; ++j) {
    lp.cost.push_back(random.uniform(-1, 1));
    lp.column_lower.push_back(-kInfinity);
    lp.column_upper.push_back(kInfinity);
    lp.column_index.push_back(j);
    lp.value.push_back(1);
    if (j > 0) {
      lp.column_index.push_back(j - 1);
      lp.value.push_back(-0.99);
    }
    lp.end_row(-1, 1, kEpsilon, j, 0);
  }
  LpSolution solution;
  Simplex(kernels()).solve(lp, {}, solution);
  const double value = std::inner_product(lp.cost.begin(), lp.cost.end(), solution.x.begin(), 0.0);
  for (const double noise : {0.0, 1e-3}) {
    for (double& y : solution.multipliers) y += random.uniform(-noise, noise);
    const double bound = SafeBound().bound(lp, solution.multipliers);
    CHECK(bound <= value && bound > value - 1e-7 * std::abs(value), noise, bound, value);
  }
}

TEST(a_split_free_variable_gets_a_proven_bound_only_if_its_parts_cancel_exactly) {
  LinearProgram lp;
  lp.cost = {0.1, -0.1, 0.3};
  lp.column_lower = {0, 0, 0};
  lp.column_upper = {kInfinity, kInfinity, 1};
  add_row(lp, {0.3, -0.3, 0.7}, 1, 1);
  const std::vector multipliers{0.1 / 0.3};
  CHECK_NEAR(SafeBound().bound(lp, multipliers), 1.0 / 3, 1e-12);
  lp.cost[1] = std::nextafter(-0.1, -1);  // which makes the LP unbounded
  CHECK(SafeBound().bound(lp, multipliers) == -kInfinity);
}

TEST(a_suggested_solution_saves_the_pivots_and_a_wrong_one_does_no_harm) {
  Random random(6);
  for (int trial = 0; trial < 50; ++trial) {
    LinearProgram lp = random_lp(random, 40, 60);
    for (double& cost : lp.cost) cost += random.uniform(0.1, 0.2);
    LpSolution cold;
    Simplex(kernels(), 0).solve(lp, {}, cold);
    Simplex solver(kernels(), 0);
    solver.suggest_solution(lp, cold.x, cold.multipliers);
    LpSolution warm;
    solver.solve(lp, {}, warm);
    CHECK(warm.status == LpStatus::optimal && warm.iterations < cold.iterations / 2, trial, warm.iterations);
    for (double& y : cold.multipliers) y = random.uniform(-10, 10);
    solver.suggest_solution(lp, cold.x, cold.multipliers);
    check_optimal(lp, solver);
  }
}

TEST(no_multipliers_make_the_bound_pass_a_feasible_point) {
  Random random(4);
  for (int trial = 0; trial < 2000; ++trial) {
    LinearProgram lp = random_lp(random, 1 + random.below(5), 1 + random.below(6));
    lp.column_upper[0] = kInfinity;
    std::vector<double> lies(lp.rows());
    for (double& y : lies)
      y = random.chance(0.1) ? kNaN : random.sign() * std::pow(10, random.uniform(-20, 308));
    CHECK(SafeBound().bound(lp, lies) <= 0);
    CHECK(!SafeBound().proves_infeasible(lp, lies));
  }
}

TEST(an_unbounded_lp_has_no_bound) {
  LinearProgram lp;
  lp.cost = {-1, 0};
  lp.column_lower = {0, 0};
  lp.column_upper = {kInfinity, kInfinity};
  add_row(lp, {1, -1e-10}, -kInfinity, 1);
  LpSolution solution;
  Simplex(kernels()).solve(lp, {}, solution);
  CHECK(SafeBound().bound(lp, solution.multipliers) == -kInfinity);
}
