// The native HiGHS, in a build that has it.
#include "backends/highs.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "harness.hpp"
#include "lp/edited_lp.hpp"
#include "lp/lp_tracker.hpp"
#include "lp/safe_bound.hpp"
#include "lp/simplex.hpp"
#include "maingo/maingo.hpp"
#include "random.hpp"

namespace {

using namespace maingo;

struct Row {
  std::vector<double> coefficients;
  double upper;
  std::uint64_t id;
  std::uint64_t version;
};

// Rows between -1 and their upper side over the box [-1, 1].
class RandomLp {
 public:
  RandomLp(std::size_t rows, std::size_t columns) : cost(draw(columns)) {
    while (this->rows.size() < rows) add_row();
  }

  std::vector<double> draw(std::size_t size) {
    std::vector<double> values(size);
    for (double& value : values) value = random_.uniform(-1, 1);
    return values;
  }
  void add_row() { rows.push_back({draw(cost.size()), 0.5, next_id_++, 0}); }

  LinearProgram program() const {
    LinearProgram lp;
    lp.cost = cost;
    lp.column_lower.assign(cost.size(), -1);
    lp.column_upper.assign(cost.size(), column_upper);
    for (const Row& row : rows) {
      for (std::size_t j = 0; j < cost.size(); ++j) lp.column_index.push_back(static_cast<std::int32_t>(j));
      lp.value.insert(lp.value.end(), row.coefficients.begin(), row.coefficients.end());
      lp.end_row(-1, row.upper, 0, row.id, row.version);
    }
    return lp;
  }

 private:
  Random random_{1};
  std::uint64_t next_id_ = 0;

 public:
  std::vector<double> cost;
  std::vector<Row> rows;
  double column_upper = 1;
};

LpSolution solved(LpSolver& solver, const LinearProgram& lp, const LpLimits& limits = {}) {
  LpSolution solution;
  solver.solve(lp, limits, solution);
  return solution;
}

Options with(LpSolverChoice choice) {
  Options options;
  options.lp_solver = choice;
  return options;
}

// A small LP, MILP or convex QP with an optimum away from the bounds.
Model blend(Structure structure) {
  Model model;
  const Variable x = structure == Structure::milp ? model.integer("x", 0, 10) : model.continuous("x", 0);
  const Variable y = model.continuous("y", 0);
  model.constrain(2 * x + 3 * y <= 12.5);
  model.constrain(4 * x - y <= 9);
  model.maximize(7 + 3 * x + 2 * y - (structure == Structure::qp ? x * x + x * y + y * y : Expr(0)));
  return model;
}

struct Counts {
  int engines = 0;
  int loads = 0;
  int removals = 0;
  int replacements = 0;
};

// HiGHS, with some of its calls counted. It can hide its tableau.
class CountingEngine final : public detail::LpEngine {
 public:
  CountingEngine(Counts& counts, bool has_tableau) : counts_(counts), has_tableau_(has_tableau) {
    ++counts_.engines;
  }

  void load(const LinearProgram& lp) override {
    ++counts_.loads;
    highs_->load(lp);
  }
  void set_costs(std::span<const std::int32_t> columns, std::span<const double> costs) override {
    highs_->set_costs(columns, costs);
  }
  void set_bounds(const detail::BoundChanges& columns) override { highs_->set_bounds(columns); }
  void set_row_bounds(const detail::BoundChanges& rows) override { highs_->set_row_bounds(rows); }
  void add_rows(const detail::RowBlock& rows) override { highs_->add_rows(rows); }
  void replace_row(std::int32_t row, std::span<const std::int32_t> columns,
                   std::span<const double> values) override {
    ++counts_.replacements;
    highs_->replace_row(row, columns, values);
  }
  void remove_rows(std::span<const std::int32_t> rows) override {
    ++counts_.removals;
    highs_->remove_rows(rows);
  }
  std::optional<detail::LpBasis> basis() override { return highs_->basis(); }
  void set_basis(const detail::LpBasis& basis) override { highs_->set_basis(basis); }
  bool solve(const LpLimits& limits, LpSolution& solution) override {
    return highs_->solve(limits, solution);
  }
  bool tableau_row(int column, std::vector<double>& multipliers) override {
    return has_tableau_ && highs_->tableau_row(column, multipliers);
  }
  void solve_extended(const LinearProgram& lp, const ProgramExtension& extension, const LpLimits& limits,
                      ExtendedSolution& solution) override {
    highs_->solve_extended(lp, extension, limits, solution);
  }

 private:
  std::unique_ptr<detail::LpEngine> highs_ = detail::highs_engine();
  Counts& counts_;
  bool has_tableau_;
};

Options counting(Counts& counts, bool has_tableau = true) {
  Options options;
  options.make_lp_solver = [&counts, has_tableau] {
    return std::make_unique<detail::LpTracker>(std::make_unique<CountingEngine>(counts, has_tableau));
  };
  options.neighborhood_search = false;
  options.threads = 1;
  return options;
}

// General integers under dense rows, where single rows give weak cuts.
Model packing(std::uint64_t seed) {
  Random random(seed);
  Model model;
  std::vector<Variable> x;
  for (int j = 0; j < 8; ++j) x.push_back(model.integer("x" + std::to_string(j), 0, 20));
  const auto random_sum = [&] {
    Expr sum = 0;
    for (const Variable& term : x) sum += (1 + random.below(12)) * term;
    return sum;
  };
  for (int i = 0; i < 5; ++i) model.constrain(random_sum() <= 100 + random.below(50));
  model.maximize(random_sum());
  return model;
}

}  // namespace

TEST(highs_agrees_with_the_builtin_solver_through_every_kind_of_change) {
  RandomLp lp(4, 8);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  for (int step = 0; step < 60; ++step) {
    Row& row = lp.rows[step % lp.rows.size()];
    switch (step % 6) {
      case 0: lp.add_row(), lp.add_row(); break;
      case 1: lp.cost = lp.draw(8); break;
      case 2: row.upper /= 4; break;
      case 3: lp.column_upper *= 0.8; break;
      case 4: row.coefficients = lp.draw(8), ++row.version; break;
      default: lp.rows.erase(lp.rows.begin() + 1);
    }
    const LinearProgram program = lp.program();
    detail::Simplex builtin(detail::kernels());
    const LpSolution found = solved(*highs, program);
    CHECK(found.status == LpStatus::optimal && found.x.size() == 8, "step", step);
    CHECK_NEAR(detail::SafeBound().bound(program, found.multipliers),
               detail::SafeBound().bound(program, solved(builtin, program).multipliers), 1e-6);
  }
}

TEST(highs_gives_the_tableau_rows_of_the_builtin_solver_through_random_edits) {
  EditedLp edited(60, 20, 3);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  int compared = 0;
  for (int step = 0; step < 100; ++step, edited.edit()) {
    const LinearProgram lp = edited.program();
    detail::Simplex builtin(detail::kernels());
    const LpSolution expected = solved(builtin, lp);
    CHECK_NEAR(detail::SafeBound().bound(lp, solved(*highs, lp).multipliers),
               detail::SafeBound().bound(lp, expected.multipliers), 1e-6);
    for (int j = 0; j < std::ssize(lp.cost); ++j) {
      std::vector<double> row;
      std::vector<double> expected_row;
      const bool is_basic = builtin.tableau_row(j, expected_row);
      CHECK(highs->tableau_row(j, row) == is_basic && row.size() == expected_row.size(), step, j);
      for (std::size_t i = 0; i < row.size(); ++i) CHECK_NEAR(row[i], expected_row[i], 1e-7);
      compared += is_basic ? 1 : 0;
    }
  }
  CHECK(compared > 1000, compared);
}

TEST(highs_keeps_its_basis_when_a_binding_row_goes_or_is_refitted) {
  RandomLp lp(120, 60);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  const LpSolution cold = solved(*highs, lp.program());
  const auto is_binding = [](double y) { return y != 0; };
  const auto binding = std::ranges::find_if(cold.multipliers, is_binding) - cold.multipliers.begin();
  lp.rows[binding].coefficients[0] *= 1.0001, ++lp.rows[binding].version;
  CHECK(solved(*highs, lp.program()).iterations == 1);
  lp.rows.erase(lp.rows.begin() + binding);
  const LpSolution warm = solved(*highs, lp.program());
  CHECK(warm.status == LpStatus::optimal && 2 * warm.iterations < cold.iterations, warm.iterations);
}

TEST(highs_takes_edits_after_a_stop_and_recovers_from_a_refused_one) {
  RandomLp lp(6, 4);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  LpLimits no_time;
  no_time.seconds = 0;
  CHECK(solved(*highs, lp.program(), no_time).status == LpStatus::stopped);
  lp.rows[0].coefficients = lp.draw(4), ++lp.rows[0].version;
  CHECK(solved(*highs, lp.program()).status == LpStatus::optimal);
  lp.add_row();
  lp.rows.back().coefficients[0] = 1e200;
  CHECK(solved(*highs, lp.program()).status == LpStatus::failed);
  lp.rows.pop_back();
  CHECK(solved(*highs, lp.program()).status == LpStatus::optimal);
}

TEST(highs_follows_an_lp_that_loses_its_coefficients_and_rows) {
  const LinearProgram full = EditedLp(3, 4, 1).program();
  LinearProgram no_rows = full;
  no_rows.truncate(0);
  LinearProgram empty_row = no_rows;
  empty_row.end_row(-1, 1, 0, 0, 1);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  for (const LinearProgram& lp : {empty_row, full, empty_row, no_rows, full}) {
    const LpSolution found = solved(*highs, lp);
    CHECK(found.status == LpStatus::optimal && found.multipliers.size() == lp.rows());
    std::vector<double> row;
    if (lp.value.empty()) CHECK(!highs->tableau_row(0, row));
  }
}

TEST(a_search_loads_its_lp_into_highs_once) {
  constexpr int kSize = 30;
  Random random(1);
  Model model;
  std::vector<Variable> x;
  for (int j = 0; j < kSize; ++j) x.push_back(model.continuous("x" + std::to_string(j), -1, 2));
  Expr objective = 0;
  for (int j = 0; j < kSize; ++j) {
    model.constrain(x[j] + x[(j + 1) % kSize] + x[(j + 5) % kSize] <= random.uniform(0.5, 2));
    objective += random.uniform(-1, 1) * x[j] * x[(j + 3) % kSize] + sin(3 * x[j]);
  }
  model.minimize(objective);
  Counts counts;
  Options options = counting(counts);
  options.lifting = Switch::on;
  options.node_limit = 100;
  options.obbt = Switch::off;
  CHECK(model.solve(options).nodes > 10);
  CHECK(counts.removals > 10 && counts.replacements > 10, counts.removals, counts.replacements);
  CHECK(counts.loads <= counts.engines, counts.loads, counts.engines);
}

TEST(gomory_cuts_from_highs_tighten_the_root_and_keep_the_optimum) {
  double gain = 0;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    const Model model = packing(seed);
    const Result expected = model.solve(with(LpSolverChoice::builtin));
    Counts counts;
    Options options = counting(counts);
    options.debug_point = expected.x.value();
    CHECK_NEAR(model.solve(options).objective, expected.objective, 1e-6);
    for (const bool has_tableau : {false, true}) {
      Options root = counting(counts, has_tableau);
      root.node_limit = 1;
      gain += (has_tableau ? -1 : 1) * model.solve(root).bound;
    }
  }
  CHECK(gain >= 1, gain);
}

TEST(highs_proves_infeasibility_with_a_ray) {
  RandomLp lp(2, 2);
  lp.rows = {{{1, 1}, -0.9, 0, 0}, {{-1, -1}, 0.5, 1, 0}};
  const LpSolution found = solved(*native_highs()(), lp.program());
  CHECK(found.status == LpStatus::infeasible);
  CHECK(detail::SafeBound().proves_infeasible(lp.program(), found.multipliers));
}

TEST(highs_keeps_its_basis_when_coefficients_move_and_a_row_goes) {
  RandomLp lp(60, 30);
  const std::unique_ptr<LpSolver> highs = native_highs()();
  const LpSolution cold = solved(*highs, lp.program());
  lp.rows.erase(lp.rows.begin() + (std::ranges::find(cold.multipliers, 0.0) - cold.multipliers.begin()));
  for (Row& row : lp.rows) row.coefficients[0] *= 1.0001, ++row.version;
  const LpSolution warm = solved(*highs, lp.program());
  CHECK(warm.status == LpStatus::optimal && 10 * warm.iterations < cold.iterations, warm.iterations);
}

TEST(a_limit_stops_one_highs_solve_only) {
  const LinearProgram lp = RandomLp(60, 30).program();
  std::vector<LpLimits> limits(4);
  limits[0].iterations = 2;
  limits[1].seconds = 0;
  limits[2].cutoff = -1e3;
  limits[3].should_stop = [] { return true; };
  for (const LpLimits& limit : limits) {
    const std::unique_ptr<LpSolver> highs = native_highs()();
    CHECK(solved(*highs, lp, limit).status == LpStatus::stopped, "limit", &limit - limits.data());
    CHECK(solved(*highs, lp).status == LpStatus::optimal, "limit", &limit - limits.data());
  }
}

// A node LP near a pole and its successor, on which HiGHS 1.15 and 1.16 loop without an iteration.
TEST(highs_that_loops_has_failed) {
  const auto highs = native_highs()();
  LpLimits limits;
  limits.seconds = 60;
  LinearProgram lp;
  lp.cost = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
  lp.column_lower = {0, 0.5, 1, 0, 0.1, 0.05, -1, 0, -0.5, 1, 0.55, -1, 4.5e+15, -infinity};
  lp.column_upper = {0, 0.5, 1, 1, 1, 0.1, 1, 0, 0.8, 1, 0.6, 1, infinity, 5e+17};
  lp.row_lower = {1, -infinity, -infinity, -infinity, -infinity, -infinity, -infinity, -infinity};
  lp.row_upper = {1, -0.5, 50, 2, -0.5, -4, 0.3, -0.6};
  lp.row_start = {0, 6, 8, 9, 11, 12, 14, 16, 18};
  lp.column_index = {0, 3, 4, 5, 12, 13, 5, 10, 8, 6, 11, 11, 2, 9, 6, 11, 9, 10};
  lp.value = {-0.23, -1.8, -3, -1.4, -1, -1, 1.6, -1, -18, -3, 1, -0.55, -5, 1, -0.75, 1, -0.63, -1};
  lp.row_id = {1, 2, 4, 6, 7, 8, 9, 10};
  lp.row_version = {1, 16, 4, 6, 18, 19, 9, 20};
  CHECK(solved(*highs, lp, limits).status != LpStatus::stopped);

  lp.column_lower = {0, 0.5, 0, 0, 0.1, 0.05, -1, 0, -0.5, 0, 0.55, -1, 4.5e+15, -infinity};
  lp.column_upper = {0, 0.5, 0, 1, 1, 0.1, 1, 0, 0.8, 0, 0.6, 1, infinity, 5e+17};
  lp.row_upper = {1, -0.5, 50, 2, 6e-16, 1e-289, 0.3, 6e-16};
  lp.row_start = {0, 6, 8, 9, 11, 11, 12, 14, 15};
  lp.column_index = {0, 3, 4, 5, 12, 13, 5, 10, 8, 6, 11, 9, 6, 11, 9};
  lp.value = {-0.228891, -1.79251, -3, -1.37335, -1.00932, -1, 1.63354,  -1,
              -17.8238,  -3,       1,  1,        -0.75,    1,  -0.630957};
  lp.row_version = {1, 16, 4, 6, 22, 23, 9, 24};
  CHECK(solved(*highs, lp, limits).status != LpStatus::stopped);
}

TEST(highs_solves_whole_models_without_a_search) {
  for (const Structure structure : {Structure::lp, Structure::milp, Structure::qp}) {
    Options options = with(LpSolverChoice::highs);
    int solvers = 0;
    options.make_highs = [&] { return ++solvers, native_highs()(); };
    options.make_nlp_solver = []() -> std::unique_ptr<NlpSolver> {
      throw std::logic_error("a search began");
    };
    const Result result = blend(structure).solve(options);
    CHECK(result.status == Status::optimal && result.structure == structure && solvers > 0);
    CHECK(result.certified);
    CHECK_NEAR(result.objective, blend(structure).solve(with(LpSolverChoice::builtin)).objective, 1e-3);
  }
}

TEST(highs_bounds_the_nodes_of_a_search) {
  Model model;
  const Variable x = model.continuous("x", 0, 6);
  const Variable y = model.continuous("y", 0, 4);
  model.constrain(x * y <= 4);
  model.maximize(x + y);
  const Result result = model.solve(with(LpSolverChoice::highs));
  CHECK(result.status == Status::optimal && result.bound >= 20.0 / 3);
  CHECK_NEAR(result.objective, 20.0 / 3, 1e-3);
}
