// Taylor models of states that equalities define, and the Newton step on the models of equalities.
#include <cmath>
#include <vector>

#include "relax/taylor/elimination.hpp"
#include "taylor_samples.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Two states x and y, with u = x + y / 2 and v = x - y. Then v (2 + p) is given, and u is one of two roots.
struct PairOfStates {
  double gap;  // between the roots; without one, the block is affine
  double mix;  // of the two equalities
  double weight;

  template <class Number>
  Number first_root(const Number& p, const Number& q, const Number& earlier) const {
    return weight * earlier + p * q;
  }

  void constrain(Model& model, const Expr& p, const Expr& q, const Expr& earlier, const Expr& x,
                 const Expr& y) const {
    const Expr distance = x + 0.5 * y - first_root(p, q, earlier);
    const Expr roots = gap == 0 ? distance : distance * (distance - gap);
    const Expr line = (x - y) * (2 + p) - earlier * q;
    model.constrain(roots + mix * line == 0);
    model.constrain(line - mix * roots == 0);
  }

  std::array<double, 2> solve(double p, double q, double earlier, bool takes_second) const {
    const double u = first_root(p, q, earlier) + (takes_second ? gap : 0);
    const double v = earlier * q / (2 + p);
    return {(2 * u + v) / 3, 2 * (u - v) / 3};
  }
};

struct ChainOfStates {
  explicit ChainOfStates(Random& random) : blocks(3 + random.below(8)) {
    const double width = std::pow(10, random.uniform(-3, -0.3));
    for (Interval& range : inputs) range = Interval::around(random.uniform(-0.5, 0.5), width);
    const double curved = random.chance(0.4) ? 0 : 0.3;
    for (PairOfStates& block : blocks) {
      block = {random.chance(curved) ? random.sign() * std::pow(10, random.uniform(-3, 1)) : 0,
               random.uniform(-0.5, 0.5), random.uniform(-1, 1)};
    }
    const std::vector<double> center = solution(inputs[0].midpoint(), inputs[1].midpoint(), random, 0);
    const Expr p = model.continuous("p", inputs[0].lower, inputs[0].upper);
    const Expr q = model.continuous("q", inputs[1].lower, inputs[1].upper);
    Expr earlier = 0 * p + 1;
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      const auto state = [&](std::size_t j) {
        const double reach =
            curved == 0 && random.chance(0.3) ? kInfinity : std::pow(10, random.uniform(-1.5, 0.5));
        return model.continuous("x" + std::to_string(j), center[j] - reach, center[j] + reach);
      };
      const Expr x = state(2 + 2 * b);
      blocks[b].constrain(model, p, q, earlier, x, state(3 + 2 * b));
      earlier = x;
    }
    model.minimize(earlier * (1 + q));
  }

  std::vector<double> solution(double p, double q, Random& random, double chance_of_second) const {
    std::vector<double> point{p, q};
    for (const PairOfStates& block : blocks) {
      const double earlier = point.size() == 2 ? 1 : point[point.size() - 2];
      for (const double state : block.solve(p, q, earlier, random.chance(chance_of_second)))
        point.push_back(state);
    }
    return point;
  }

  Model model;
  std::array<Interval, 2> inputs;
  std::vector<PairOfStates> blocks;
};

}  // namespace

TEST(models_of_implicit_states_hold_at_every_solution_of_every_block) {
  int tight = 0;
  int second_roots = 0;
  int unbounded = 0;
  for (int trial = 0; trial < trials(400); ++trial) {
    Random random(31 + trial);
    const ChainOfStates chain(random);
    const Tape tape = tape_of(chain.model);
    std::vector<Interval> ranges;
    CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges));
    const StateBlocks states = StateBlocks::of(tape, ranges, 4).value();
    CHECK(states.inputs == std::vector<Index>({0, 1}) && states.blocks.size() == chain.blocks.size(), trial);
    const TaylorPlan plan = TaylorPlan::of(tape, {}, {.states = &states}).value();
    const TaylorBox box = sweep_bounds(tape, plan, random);
    CHECK(box.verdict != TaylorBox::Verdict::empty, trial);
    const bool is_modelled = box.verdict == TaylorBox::Verdict::modelled;
    tight += static_cast<int>(is_modelled && box.models[0].remainder < 0.01 * chain.inputs[0].width());
    unbounded += static_cast<int>(is_modelled && !std::ranges::all_of(ranges, &Interval::is_bounded));
    for (int k = 0; k < 40; ++k) {
      const double p = random.member(chain.inputs[0]);
      const double q = random.member(chain.inputs[1]);
      const std::vector<double> x = chain.solution(p, q, random, 0.3);
      if (!std::ranges::all_of(plan.states, [&](Index j) { return tape.known_ranges[j].contains(x[j]); }))
        continue;
      second_roots += static_cast<int>(x != chain.solution(p, q, random, 0));
      for (std::size_t s = 0; s < plan.states.size(); ++s)
        CHECK(share_a_point(box.states[s].narrowed, Interval::around(x[plan.states[s]], 1e-14)), trial, s);
      if (!is_modelled) continue;
      const Interval value = Interval::around(x[x.size() - 2] * (1 + q), 1e-14);
      CHECK(share_a_point(model_at(box.models[0], plan, box, x), value), trial);
      for (const TaylorModel& row : std::span(box.models).subspan(1)) {
        if (row.bounds != Interval::entire())
          CHECK(share_a_point(model_at(row, plan, box, x), row.bounds), trial);
      }
    }
  }
  CHECK(tight > trials(400) / 5 && second_roots > trials(400) && unbounded > trials(400) / 5, tight,
        second_roots, unbounded);
}

TEST(elimination_keeps_the_common_zeros_of_models_and_little_else) {
  int halved = 0;
  for (int trial = 0; trial < trials(500); ++trial) {
    Random random(trial);
    const std::size_t n = 2 + random.below(5);
    std::vector<double> t(n);
    for (double& component : t) component = random.member({-1, 1});
    const double curvature = std::pow(10, random.uniform(-5, -1));
    GaussJordanStep elimination(n);
    const std::size_t rows = random.chance(0.5) ? n : 2 + random.below(7);
    for (std::size_t row = 0; row < rows; ++row) {
      TaylorModel model;
      model.remainder = curvature;
      double reach = curvature;
      double value = random.member({-curvature, curvature});
      const auto add = [&](double size, double term) {
        value += model.coefficients.emplace_back(size * random.uniform(-1, 1)) * term;
        reach += size < 1 ? size : 0;
      };
      for (std::size_t i = 0; i < n; ++i) add(1, t[i]);
      for (std::size_t i = 0; i < n; ++i) add(curvature, 2 * t[i] * t[i] - 1);
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = i + 1; j < n; ++j) add(curvature, t[i] * t[j]);
      }
      model.bounds = Interval::around(value, 1e-14);
      elimination.add(model, reach);
    }
    std::vector<Interval> box(n, {-1, 1});
    CHECK(elimination.narrow(box), trial);
    for (std::size_t j = 0; j < n; ++j) CHECK(box[j].contains(t[j]), trial, j);
    halved += static_cast<int>(std::ranges::all_of(box, [](Interval x) { return x.width() < 1; }));
  }
  CHECK(halved > trials(500) / 2, halved);
}
