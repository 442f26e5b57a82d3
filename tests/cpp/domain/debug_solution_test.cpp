#include "domain/debug_solution.hpp"

#include <functional>
#include <string>
#include <vector>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(the_debug_check_names_the_step_that_loses_the_point) {
  Model model;
  const Variable x = model.continuous("x", 0, 2);
  model.minimize(x * x);
  const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
  DebugSolution debug_solution(tape, std::vector{1.5});
  debug_solution.enter({}, infinity);
  const auto loses = [](const std::function<void()>& step) {
    try {
      step();
    } catch (const std::logic_error& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  LinearProgram lp;
  lp.column_index = {0};
  lp.value = {1};
  lp.end_row(-infinity, 1, 0, 0, 0);
  CHECK(loses([&] { debug_solution.check(true, std::vector<Interval>{{0, 2}}, "good"); }).empty());
  CHECK(loses([&] {
          debug_solution.check(true, std::vector<Interval>{{0, 1}}, "bad");
        }).find("bad narrowed") != std::string::npos);
  CHECK(loses([&] { debug_solution.check(false, {}, "bad"); }).find("bad pruned") != std::string::npos);
  CHECK(loses([&] { debug_solution.check_bound(3, "bad"); }).find("bad gave the bound") != std::string::npos);
  CHECK(loses([&] { debug_solution.check_rows(lp, std::vector<Index>{0}, "bad"); }).find("bad made cut 0") !=
        std::string::npos);
}

TEST(a_debug_point_in_an_undefined_branch_is_refused) {
  Model model;
  const Variable x = model.continuous("x", -2, 2);
  model.minimize(if_then_else(x >= 0, x, sin(sqrt(x + 1))));
  const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
  CHECK(DebugSolution(tape, std::vector{-0.5}).has_point());
  CHECK(harness::throws<OptionError>([&] { DebugSolution(tape, std::vector{-1.5}); }));
}
