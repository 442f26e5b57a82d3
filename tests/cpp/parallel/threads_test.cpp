// Also run under ThreadSanitizer, by scripts/check_threads.
#include <algorithm>
#include <array>
#include <atomic>
#include <filesystem>
#include <thread>
#include <vector>

#include "harness.hpp"
#include "linked/linked_model.hpp"
#include "maingo/maingo.hpp"
#include "maingo/thermo.hpp"
#include "parallel/thread_team.hpp"
#include "random.hpp"

using namespace maingo;

namespace {

// A sum of plane waves, with many local minima. The first `integers` variables are whole.
Model waves(int inputs, int integers = 0) {
  Model model;
  Random random(inputs);
  std::vector<Variable> x;
  for (int j = 0; j < inputs; ++j) {
    const std::string name = "x" + std::to_string(j);
    x.push_back(j < integers ? model.binary(name) : model.continuous(name, -2, 2));
  }
  Expr sum = 0;
  for (int k = 0; k < 12; ++k) {
    Expr phase = random.uniform(0, 6);
    for (const Variable& variable : x) phase = phase + random.uniform(-2.5, 2.5) * variable;
    sum = sum + sin(phase);
  }
  model.minimize(sum);
  return model;
}

Options on_threads(int threads) {
  Options options;
  options.threads = threads;
  return options;
}

bool are_identical(const Result& a, const Result& b) {
  return a.status == b.status && a.nodes == b.nodes && a.bound == b.bound && a.x == b.x;
}

}  // namespace

// The scouts race against the root, yet what they contribute must not depend on who wins.
TEST(threads_look_for_points_beside_a_large_root_and_repeat_exactly) {
  Model model;
  Random random(0);
  std::vector<Expr> x;
  Expr sum;
  for (int j = 0; j < 700; ++j) x.emplace_back(model.continuous(std::to_string(j), 0.1, 1));
  for (int j = 0; j < 700; ++j) {
    sum += random.uniform(-1, 1) * x[j] * x[(j + 1) % 700];
    if (j % 3 == 0) model.constrain(x[j] * x[(j + 2) % 700] == 0.25);
  }
  model.minimize(sum);
  Options options = on_threads(3);
  options.node_limit = 1;
  options.root_starts = options.tree_nlp_iterations = 0;  // which leaves the points to the scouts
  options.integer_cuts = options.neighborhood_search = options.independent_parts = false;
  const Result first = model.solve(options);
  CHECK(are_identical(first, model.solve(options)));
  options.threads = 1;
  CHECK(first.objective < model.solve(options).objective, first.objective);
}

TEST(threads_of_a_team_run_each_job_once_in_rounds_of_any_size) {
  detail::ThreadTeam team;
  std::vector<int> calls(5);
  for (std::size_t round = 0; round < 500; ++round)
    team.run(1 + round % 5, [&](std::size_t k) { ++calls[k]; }, [] {});
  CHECK(calls == std::vector({500, 400, 300, 200, 100}));
}

TEST(threads_keep_the_optimum_and_repeat_exactly_in_each_space) {
  const Model model = waves(5);
  const Result alone = model.solve();
  for (const Switch lifting : {Switch::on, Switch::off}) {
    Options options = on_threads(3);
    options.lifting = lifting;
    options.nlp_solver = NlpSolverChoice::none;
    options.debug_point = *alone.x;
    const Result shared = model.solve(options);
    CHECK(shared.status == Status::optimal);
    CHECK(shared.bound <= alone.objective && alone.bound <= shared.objective, shared.bound, shared.objective);
    CHECK(are_identical(shared, model.solve(options)));
  }
}

TEST(threads_race_and_search_neighborhoods_repeatably) {
  const Model model = waves(16, 14);
  Options options = on_threads(2);
  options.lifting = Switch::on;
  options.node_limit = 2500;
  CHECK(are_identical(model.solve(options), model.solve(options)));
  options.lifting = Switch::automatic;
  CHECK(are_identical(model.solve(options), model.solve(options)));
}

TEST(threads_share_the_blocks_of_a_decomposition_and_repeat_exactly) {
  const Model model = detail::linked_waves(24, 1);
  Options options = on_threads(3);
  options.decomposition = Switch::on;
  const Result shared = model.solve(options);
  CHECK(shared.status == Status::optimal && are_identical(shared, model.solve(options)));
  CHECK(std::ranges::count(shared.statistics, "block bounds", &TechniqueStatistics::name) == 1);
  options.threads = 1;
  const Result alone = model.solve(options);
  CHECK(shared.bound <= alone.objective && alone.bound <= shared.objective, shared.bound, shared.objective);
}

TEST(threads_of_the_caller_may_be_the_first_to_use_the_steam_tables) {
  std::array<Result, 3> results;
  std::vector<std::thread> callers;
  for (Result& result : results) {
    callers.emplace_back([&result] {
      Model model;
      const Variable p = model.continuous("p", 0.5, 8);
      const Variable t = model.continuous("t", 600, 850);
      model.minimize(thermo::steam_vapor_enthalpy(p, t) - 720 * thermo::steam_vapor_entropy(p, t) -
                     4 * thermo::steam_saturation_temperature(p));
      result = model.solve();
    });
  }
  for (std::thread& caller : callers) caller.join();
  for (const Result& result : results)
    CHECK(result.status == Status::optimal && are_identical(result, results.front()));
}

TEST(threads_stop_on_request_and_save_a_checkpoint_that_resumes) {
  const Model model = waves(6);
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("maingo-test-" + std::to_string(std::random_device()()));
  Options options = on_threads(3);
  options.checkpoint = path.string();
  options.checkpoint_interval = 0;
  options.node_limit = 3000;
  const Status limited = model.solve(options).status;
  options.node_limit.reset();
  options.should_stop = [] { return true; };
  const Status stopped = model.solve(options).status;
  options.should_stop = nullptr;
  const Result resumed = model.solve(options);
  std::filesystem::remove(path);
  CHECK(limited == Status::node_limit && stopped == Status::interrupted && resumed.status == Status::optimal);
  CHECK_NEAR(resumed.objective, model.solve().objective, 2e-3);
}

TEST(threads_end_when_a_callback_stops_or_throws_in_a_round) {
  const Model model = waves(9);
  Options options = on_threads(3);
  int polls = 0;
  options.should_stop = [&] { return ++polls > 5; };
  CHECK(model.solve(options).status == Status::interrupted);
  options.should_stop = [&] { return ++polls > 10 ? throw std::domain_error("enough") : false; };
  try {
    model.solve(options);
    CHECK(false);
  } catch (const std::domain_error&) {
    CHECK(polls == 11, polls);
  }
}

TEST(threads_of_the_caller_may_solve_one_model_at_once) {
  const Model model = waves(4);
  const Result expected = model.solve(on_threads(2));
  std::atomic<int> agreeing = 0;
  std::vector<std::thread> callers;
  for (int k = 0; k < 3; ++k)
    callers.emplace_back(
        [&] { agreeing += static_cast<int>(are_identical(model.solve(on_threads(2)), expected)); });
  for (std::thread& caller : callers) caller.join();
  CHECK(agreeing == 3);
}
