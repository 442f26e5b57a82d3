#include "network/leading_bounds.hpp"

#include <vector>

#include "random_surrogate.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

LeadingBounds choice_for(int inputs, const std::vector<int>& widths, Expr (*activation)(const Expr&),
                         double upper = 1, const Options& options = {}) {
  Random random(1);
  Model model;
  std::vector<Expr> values;
  for (int j = 0; j < inputs; ++j) values.push_back(model.continuous(std::to_string(j), -1, upper));
  const auto sum = [&] {
    Expr total = 0;
    for (const Expr& value : values) total += random.uniform(-1, 1) * value;
    return total;
  };
  for (const int width : widths) {
    std::vector<Expr> next(width);
    for (Expr& neuron : next) neuron = activation(sum());
    values = next;
  }
  model.minimize(sum());
  const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(inputs), ranges));
  return choose_leading_bounds(tape, ranges, options);
}

}  // namespace

TEST(the_shape_of_a_network_chooses_its_relaxator) {
  using enum LeadingBounds;
  CHECK(choice_for(2, {20, 20}, tanh) == taylor_models);
  CHECK(choice_for(2, std::vector(12, 8), tanh) == layers);
  CHECK(choice_for(13, {20, 20}, tanh) == layers);
  CHECK(choice_for(60, {20}, relu) == layers);
  CHECK(choice_for(10, {100}, relu) == taylor_models);
  CHECK(choice_for(10, {100}, relu, -0.99) == layers);  // few of its hinges are undecided
  CHECK(choice_for(10, {30}, exp) == none);
  CHECK(choice_for(10, {4}, relu) == none);
  CHECK(choice_for(30, {20}, relu, infinity) == none);
  Options options;
  options.layer_bounds = Switch::off;
  CHECK(choice_for(30, {20}, relu, 1, options) == none);
}
