#include <cmath>
#include <memory>
#include <sstream>
#include <string>

#include "harness.hpp"
#include "lp/simplex.hpp"
#include "maingo/maingo.hpp"

using namespace maingo;

namespace {

template <class Error, class Action>
bool is_refused(const std::string& reason, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.what()).find(reason) != std::string::npos;
  }
  return false;
}

// The maximum is limit / 6 + 6, at x = 6.
Model bilinear_with_parameter() {
  Model m;
  const Variable x = m.continuous("x", 0, 6);
  const Variable y = m.continuous("y", 0, 4, {.start = 1});
  m.constrain(x * y <= m.parameter("limit", 3), "area");
  m.output("difference", x - y);
  m.maximize(x + y);
  return m;
}

}  // namespace

TEST(model_is_solved_with_its_parameters_and_outputs) {
  const Model m = bilinear_with_parameter();
  const Result r = m.solve({}, {{"limit", 6}});
  CHECK(r.status == Status::optimal && r.bound >= 7);
  CHECK_NEAR(r.objective, 7, 1e-3);
  CHECK_NEAR(r[2 * m.variables()[0]], 12, 1e-2);
  CHECK_NEAR(r.outputs.at(0).second, 5, 1e-2);
  CHECK_NEAR(m.solve().objective, 6.5, 1e-3);
  std::ostringstream printed;
  printed << r;
  CHECK(printed.str().starts_with("status     optimal"));
}

TEST(model_is_evaluated_and_relaxed) {
  const Model m = bilinear_with_parameter();
  const Evaluation found = m.evaluate({2, 2});
  CHECK(!found.feasible && found.objective == 4 && found.residuals == (NamedValues{{"area", 1}}));
  const Variable x = m.variables()[0];
  const Relaxation relaxed = m.relax(x * x, {{x, {1, 3}}}, {{x, 2}});
  CHECK_NEAR(relaxed.convex, 4, 1e-12);
  CHECK_NEAR(relaxed.concave, 5, 1e-12);
  CHECK_NEAR(relaxed.concave_subgradient.at(0), 4, 1e-12);
}

TEST(model_refuses_mistakes) {
  Model m = bilinear_with_parameter();
  CHECK(is_refused<ModelError>("duplicate name 'x'", [&] { m.binary("x"); }));
  CHECK(is_refused<ModelError>("duplicate name 'limit'", [&] { m.binary("limit"); }));
  CHECK(
      is_refused<ModelError>("another model", [&] { m.minimize(bilinear_with_parameter().variables()[0]); }));
  CHECK(is_refused<ModelError>("did you mean 'limit'", [&] { m.solve({}, {{"limt", 1}}); }));
  CHECK(m.variables().size() == 2);
}

TEST(options_are_set_by_name_and_validated) {
  Options options;
  set_option(options, "node_selection", "depth_first");
  set_option(options, "node_limit", 1e3);
  set_option(options, "obbt", false);
  CHECK(options.node_selection == NodeSelection::depth_first && options.node_limit == 1000);
  CHECK(options.obbt == Switch::off);
  CHECK(is_refused<OptionError>("did you mean 'abs_gap'", [&] { set_option(options, "absgap", 1.0); }));
  options.rel_gap = std::nan("");
  CHECK(is_refused<OptionError>("'rel_gap'", [&] { bilinear_with_parameter().solve(options); }));
}

TEST(callers_lp_solver_is_used) {
  struct Counting : LpSolver {
    explicit Counting(int& counter) : calls(counter) {}
    void solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) override {
      ++calls;
      simplex.solve(lp, limits, solution);
    }
    int& calls;
    detail::Simplex simplex{detail::kernels()};
  };
  int calls = 0;
  Options options;
  options.make_lp_solver = [&] { return std::make_unique<Counting>(calls); };
  CHECK_NEAR(bilinear_with_parameter().solve(options).objective, 6.5, 1e-3);
  CHECK(calls > 0);
}

TEST(dot_weighs_variables_expressions_and_numbers) {
  Model m;
  const std::vector<Variable> x{m.continuous("a", -9, 9), m.continuous("b", -9, 9)};
  const std::vector<double> weights{0, 3};
  CHECK(dot(weights, std::vector<double>{5, 2}) == 6);
  CHECK(dot(std::vector<double>{0, 0}, x).is_number());
  m.minimize(dot(weights, x));
  CHECK(m.evaluate({-1, 2}).objective == 6);
  m.minimize(dot(weights, std::vector<Expr>{log(x[0]), x[1]}));
  CHECK(m.evaluate({1, 2}).feasible && !m.evaluate({-1, 2}).feasible);
  std::string message;
  try {
    dot(std::vector<double>{1}, x);
  } catch (const ModelError& error) {
    message = error.what();
  }
  CHECK(message.find("1 weight for 2 terms") != std::string::npos, message);
}
