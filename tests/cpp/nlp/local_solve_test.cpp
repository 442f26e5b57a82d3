#include <numeric>
#include <stdexcept>
#include <vector>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"
#include "nlp/local_solver.hpp"
#include "util/start_points.hpp"

using namespace maingo;

namespace {

Model chain_on_a_sphere(int size) {
  Model model;
  Expr objective;
  Expr radius;
  Expr previous = 1;
  for (int j = 0; j < size; ++j) {
    const Expr x = model.continuous("x" + std::to_string(j), -2, 2);
    objective += pow(x - previous * previous, 2);
    radius += x * x;
    previous = x;
  }
  model.minimize(objective);
  model.constrain(radius == 1);
  return model;
}

struct Search {
  explicit Search(const Model& model, std::function<bool()> should_stop = nullptr)
      : tape(detail::compile(detail::ModelAccess::state(model)->problem(), options.feasibility_tol)),
        watch(options),
        solver(tape, options, watch) {
    options.should_stop = std::move(should_stop);
  }

  const NlpSolution& run() {
    return solver.solve(std::span(tape.known_ranges).first(tape.variable_count),
                        std::vector(tape.variable_count, 0.5), {options.root_nlp_iterations});
  }

  Options options;
  detail::Tape tape;
  detail::StopWatch watch;
  detail::LocalSolver solver;
};

class Unreliable final : public NlpSolver {
 public:
  void solve(NonlinearProgram& nlp, std::span<const double> start, const NlpLimits&,
             NlpSolution& solution) override {
    solution.converged = true;
    switch (calls_++ % 4) {
      case 0: solution.x.assign(nlp.lower().begin(), nlp.lower().end()); break;
      case 1: solution.x.assign(start.size(), detail::kNaN); break;
      case 2: solution.x.assign(start.size() + 1, 0); break;
      default: throw std::runtime_error("out of order");
    }
  }

 private:
  int calls_ = 0;
};

}  // namespace

TEST(a_local_solve_gives_the_point_and_its_multipliers) {
  Model model;
  const Variable x = model.continuous("x");
  const Variable y = model.continuous("y");
  model.constrain(x * x + y * y <= 2, "disc");
  model.maximize(x + y);
  const LocalResult result = model.solve_local({{x, -3}});
  CHECK(result.status == Status::feasible && result.converged && result.bound == infinity);
  CHECK_NEAR(result[x], 1, 1e-8);
  CHECK_NEAR(result.multipliers.at(0).second, 0.5, 1e-6);
}

TEST(a_simulation_solves_the_equalities) {
  Model model;
  const Variable x = model.continuous("x", 0, 10);
  model.constrain(x * exp(x) == 2 * std::exp(2.0));
  CHECK_NEAR(model.simulate()[x], 2, 1e-9);
}

TEST(an_unreliable_local_solver_changes_no_answer) {
  const Model model = chain_on_a_sphere(2);
  Options options;
  options.make_nlp_solver = [] { return std::make_unique<Unreliable>(); };
  CHECK(!model.solve_local({}, 3, options).x);  // it lies three times before it throws
  const Result result = model.solve(options);
  CHECK(result.status == Status::optimal);
  CHECK_NEAR(result.objective, model.solve().objective, 1e-4);
}

TEST(local_searches_repeat_their_work_exactly) {
  const Model model = chain_on_a_sphere(30);
  Search first(model);
  Search second(model);
  CHECK(first.run().converged);
  CHECK(first.run().x == (second.run(), second.run().x));
  CHECK(first.solver.work() > 0 && first.solver.work() == second.solver.work());
}

TEST(a_large_local_search_stops_within_its_first_iteration) {
  Search search(chain_on_a_sphere(1000), [] { return true; });
  CHECK(search.run().iterations <= 1);
  CHECK(search.solver.work() < 20'000'000, search.solver.work());
}

TEST(a_large_local_search_reaches_its_curved_row) {
  Search search(chain_on_a_sphere(7000));
  const NlpSolution& solution = search.run();
  CHECK(solution.converged);
  CHECK_NEAR(std::inner_product(solution.x.begin(), solution.x.end(), solution.x.begin(), 0.0), 1, 1e-6);
}

TEST(start_points_are_finite_members_of_any_box) {
  const std::vector<detail::Interval> box{
      {0, 1}, {3, 3}, {-infinity, infinity}, {-infinity, -1e308}, {-1e308, 1e308}, {0, 1e9}};
  detail::StartPoints random(7);
  std::vector<double> point(box.size());
  int moderate = 0;
  for (int draw = 0; draw < 1000; ++draw) {
    random.draw(box, point);
    for (std::size_t j = 0; j < box.size(); ++j)
      CHECK(std::isfinite(point[j]) && box[j].contains(point[j]), j);
    moderate += point.back() > 0.01 && point.back() < 100 ? 1 : 0;
  }
  CHECK(moderate > 500, moderate);
}
