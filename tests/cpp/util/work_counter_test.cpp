// Work between polls, and the size of a model, are bounded.
#include "util/work_counter.hpp"

#include <array>
#include <memory>
#include <string>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "maingo/maingo.hpp"
#include "model/checker.hpp"
#include "model/compile.hpp"
#include "presolve/reformulate.hpp"
#include "presolve/substitution.hpp"
#include "util/size_limit.hpp"

namespace {

using namespace maingo;
using namespace maingo::detail;

constexpr std::size_t kLinks = 60'000;

// Counts how often it is compared.
class Compared final : public ExternalFunction {
 public:
  Compared(int number, int& comparisons) : number_(number), comparisons_(comparisons) {}
  std::string name() const override { return std::to_string(number_); }
  bool same_as(const ExternalFunction& other) const override {
    ++comparisons_;
    return this == &other;
  }
  double value(std::span<const double> /*x*/) const override { return 0; }
  std::vector<double> gradient(std::span<const double> /*x*/) const override { return {0}; }
  ExternalRelaxation relax(std::span<const Range> /*box*/, std::span<const double> /*point*/) const override {
    return {0, 0, {0}, {0}};
  }

 private:
  int number_;
  int& comparisons_;
};

// The step polls at least once for each so many entries, and ends at the first poll that asks it to.
template <class Step>
void check_polls(const Step& step) {
  std::size_t polls = 0;
  step(WorkCounter([&] { return ++polls == 0; }));
  CHECK(polls >= kLinks * WorkCounter::kEntryWork / WorkCounter::kWorkBetweenPolls);
  const std::size_t last = polls / 2;
  polls = 0;
  bool is_abandoned = false;
  try {
    step(WorkCounter([&] { return ++polls == last; }));
  } catch (const Stopped&) {
    is_abandoned = true;
  }
  CHECK(is_abandoned && polls == last);
}

}  // namespace

TEST(compiling_and_presolve_poll_as_they_go) {
  Model model;
  const Variable x = model.continuous("x", 0, 1);
  const Variable y = model.continuous("y", 0, 1);
  Expr link = x;
  for (std::size_t k = 0; k < kLinks; ++k) link = maingo::sin(link);
  model.constrain(y == link);
  model.minimize(x * y);
  const Problem& problem = ModelAccess::state(model)->problem();
  const Tape tape = compile(problem, 1e-6);
  check_polls([&](const WorkCounter& counter) { compile(problem, 1e-6, counter); });
  check_polls([&](const WorkCounter& counter) { substitute_variables(tape, 2, counter); });
  check_polls([&](const WorkCounter& counter) {
    reformulate(tape, std::span(tape.known_ranges).first(2), 2, counter);
  });
}

// Each state is a sum that nests all earlier ones. Presolve opens hundreds of them, to find that none is
// affine.
TEST(presolve_polls_for_the_nested_sums_that_it_opens_in_vain) {
  constexpr std::size_t kStates = 2000;
  constexpr std::size_t kMinOpened = 200;
  for (const bool is_constrained : {false, true}) {
    Model model;
    const Variable x = model.continuous("x", 0, 1);
    Expr state = x;
    Expr misfit = x * x + maingo::log(1 + x);  // each product is then searched for an entropy
    for (std::size_t k = 0; k < kStates; ++k) {
      state = 0.5 * state + maingo::sin(state);
      if (is_constrained) {
        model.constrain(state + x <= 9);  // whose own terms are all linear
      } else {
        misfit = misfit + state * x;
      }
    }
    model.minimize(misfit);
    const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
    std::size_t polls = 0;
    reformulate(tape, std::span(tape.known_ranges).first(1), 1, WorkCounter([&] { return ++polls == 0; }));
    CHECK(polls >= kStates * kMinOpened * WorkCounter::kEntryWork / WorkCounter::kWorkBetweenPolls, polls);
  }
}

TEST(distinct_functions_are_not_compared_in_pairs) {
  constexpr int kFunctions = 2000;
  int comparisons = 0;
  Model model;
  const std::array<Expr, 1> x{model.continuous("x", 0, 1)};
  Expr sum = 0;
  for (int k = 0; k < kFunctions; ++k)
    sum = sum + apply_external(std::make_shared<Compared>(k, comparisons), x);
  model.minimize(sum);
  CHECK(compile(ModelAccess::state(model)->problem(), 1e-6).functions.size() == kFunctions);
  CHECK(comparisons < 20 * kFunctions);
}

TEST(a_count_beyond_the_indices_is_refused) {
  check_item_count(kMaxItems, "operands");
  std::string message;
  try {
    check_item_count(kMaxItems + 1, "operands");
  } catch (const ModelError& error) {
    message = error.what();
  }
  CHECK(message.ends_with("more than 1000000000 operands"));
}

TEST(a_stop_ends_the_long_proof_of_a_point) {
  Model model;
  const Variable rate = model.continuous("rate", 0, 2);
  Expr state = 0.3;
  for (int step = 0; step < 5000; ++step) state = state + 0.1 * (rate - state * state);
  model.minimize(state);
  Checker checker(ModelAccess::state(model)->problem(), 1e-6);
  const std::array point{1.44};
  CHECK_NEAR(checker.objective_if_feasible(point), 1.2, 1e-12);
  checker.stop_with(WorkCounter([] { return true; }));
  CHECK(std::isnan(checker.objective_if_feasible(point)));
}
