#include <maingo/maingo.hpp>
#include <thread>

#include "harness.hpp"

namespace {

using namespace maingo;

Model wells() {
  Model m;
  const Parameter target = m.parameter("target", 0);
  const Parameter reach = m.parameter("reach", 9);
  const Variable x = m.continuous("x", -3, sqrt(reach));
  const Variable y = m.continuous("y", -3, 3);
  m.maximize(sin(3 * x) * cos(2 * y) - 0.1 * (pow(x - target, 2) + pow(y, 2)));
  return m;
}

bool equals(const BatchItem& item, const Result& single) {
  return item.result && item.result->status == single.status && item.result->x == single.x &&
         item.result->bound == single.bound && item.result->nodes == single.nodes;
}

Options on_threads(int count) {
  Options options;
  options.threads = count;
  return options;
}

}  // namespace

TEST(batch_repeats_single_solves_in_order) {
  const Model m = wells();
  ParameterColumns columns{{"reach", {}}, {"target", {}}};
  std::vector<NamedValues> sets;
  for (int k = 0; k < 60; ++k) {
    sets.push_back({{"target", k / 20.0 - 1}, {"reach", 1.0 + k % 7}});
    columns[0].second.push_back(sets.back()[1].second);
    columns[1].second.push_back(sets.back()[0].second);
  }
  const auto by_sets = solve_batch(m, sets, on_threads(3));
  const auto by_columns = solve_batch(m, columns);
  CHECK(by_sets.size() == sets.size() && by_columns.size() == sets.size());
  for (std::size_t k = 0; k < sets.size(); ++k) {
    const Result single = m.solve({}, sets[k]);
    CHECK(single.status == Status::optimal && equals(by_sets[k], single) && equals(by_columns[k], single), k);
  }
}

TEST(batch_of_models_reports_each_on_the_calling_thread) {
  std::vector<Model> models;
  for (int k = 0; k < 9; ++k) {
    Model& m = models.emplace_back(wells());
    m.constrain(m.variables()[1] >= k / 2.0);
  }
  std::vector<int> heard(models.size());
  const std::thread::id caller = std::this_thread::get_id();
  const auto items = solve_batch(models, on_threads(2), [&](std::size_t index, const BatchItem& item) {
    CHECK(std::this_thread::get_id() == caller && item.result);
    ++heard[index];
  });
  for (std::size_t k = 0; k < models.size(); ++k)
    CHECK(heard[k] == 1 && equals(items[k], models[k].solve()), k);
}

TEST(failing_instance_keeps_its_exception_and_spares_the_others) {
  const Model m = wells();
  const std::vector<NamedValues> sets{
      {{"reach", 1}}, {{"raech", 1}}, {{"reach", -1}}, {{"target", infinity}}, {}};
  const auto items = solve_batch(m, sets);
  CHECK(equals(items[0], m.solve({}, sets[0])) && equals(items[4], m.solve()));
  for (const int k : {1, 2, 3}) {
    CHECK(!items[k].result && harness::throws<ModelError>([&] { std::rethrow_exception(items[k].error); }),
          k);
  }
}

TEST(stopped_batch_leaves_valid_bounds) {
  Options options;
  options.should_stop = [] { return true; };
  const auto items = solve_batch(wells(), ParameterColumns{{"target", {1, 2}}}, options);
  CHECK(items.size() == 2);
  for (const BatchItem& item : items) {
    CHECK(item.result->status == Status::interrupted && !item.result->x && item.result->bound == infinity);
  }
}

TEST(batch_refuses_what_no_instance_survives) {
  const Model m = wells();
  Options options;
  options.checkpoint = "batch";
  CHECK(harness::throws<OptionError>([&] { solve_batch(m, ParameterColumns{{"target", {1}}}, options); }));
  CHECK(harness::throws<ModelError>(
      [&] { solve_batch(m, ParameterColumns{{"target", {1}}, {"reach", {1, 2}}}); }));
  CHECK(harness::throws<ModelError>([&] { solve_batch(m, ParameterColumns{{"x", {1}}}); }));
}
