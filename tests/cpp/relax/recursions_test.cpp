// Taylor models along integrators, and the minorants of fits.
#include <cmath>
#include <vector>

#include "taylor_samples.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Euler steps of a random reaction network, on numbers or on expressions.
struct Kinetics {
  struct Reaction {
    int rate;
    int used;
    int partner;  // none if negative
    int made;
  };

  Kinetics(Random& random, int parameters) : start(1 + random.below(4)), step(random.uniform(0.005, 0.1)) {
    const int species = static_cast<int>(start.size());
    for (double& y : start) y = random.uniform(0, 1);
    for (int k = 1 + random.below(5); k > 0; --k) {
      reactions.push_back({random.below(parameters), random.below(species),
                           random.chance(0.3) ? random.below(species) : -1, random.below(species)});
    }
  }

  template <class Number>
  std::vector<Number> trajectory(const std::vector<Number>& p, int steps) const {
    std::vector<Number> y;
    for (const double value : start) y.push_back(0 * p[0] + value);
    std::vector<Number> seen;
    for (int s = 0; s < steps; ++s) {
      std::vector<Number> next = y;
      for (const Reaction& r : reactions) {
        const Number rate =
            r.partner < 0 ? p[r.rate] * y[r.used] : p[r.rate] * y[r.used] / (2 + y[r.partner]);
        next[r.used] = next[r.used] - step * rate;
        next[r.made] = next[r.made] + 0.9 * step * rate;
      }
      y = next;
      seen.push_back(y[s % y.size()]);
    }
    return seen;
  }

  std::vector<double> start;
  double step;
  std::vector<Reaction> reactions;
};

std::vector<Expr> rates_in_random_box(Model& model, Random& random, std::vector<Interval>& box) {
  std::vector<Expr> rates;
  const double width = std::pow(10, random.uniform(-4, 0.7));
  for (Interval& range : box) {
    range.lower = random.uniform(0, 5);
    range.upper = range.lower + width * random.uniform(0, 1);
    rates.emplace_back(model.continuous("p" + std::to_string(rates.size()), range.lower, range.upper));
  }
  return rates;
}

std::vector<double> point_in(std::span<const Interval> box, Random& random) {
  std::vector<double> point(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) point[j] = random.member(box[j]);
  return point;
}

}  // namespace

TEST(taylor_models_enclose_the_end_of_an_integrator) {
  int with_bottlenecks = 0;
  for (int trial = 0; trial < trials(150); ++trial) {
    Random random(900 + trial);
    Model model;
    std::vector<Interval> box(1 + random.below(4));
    const Kinetics kinetics(random, static_cast<int>(box.size()));
    const int steps = 20 + random.below(80);
    model.minimize(kinetics.trajectory(rates_in_random_box(model, random, box), steps).back());
    const Tape tape = tape_of(model);
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    const TaylorBox swept = sweep_bounds(tape, plan, random);
    CHECK(swept.verdict != TaylorBox::Verdict::empty, trial);
    if (swept.verdict == TaylorBox::Verdict::unknown) continue;
    with_bottlenecks += static_cast<int>(!plan.bottlenecks.empty());
    for (int k = 0; k < 30; ++k) {
      const std::vector<double> x = point_in(box, random);
      const Interval value = Interval::around(kinetics.trajectory(x, steps).back(), 1e-13);
      CHECK(share_a_point(model_at(swept.models[0], plan, swept, x), value), trial);
      CHECK(share_a_point(swept.models[0].range, value), trial);
    }
  }
  CHECK(with_bottlenecks > trials(150) / 2, with_bottlenecks);
}

// The rotation makes interval remainders grow by e^40, and the exchange by e^60.
TEST(remainders_do_not_wrap_along_a_rotation_or_a_fast_exchange) {
  for (const bool rotates : {true, false}) {
    Model model;
    const Expr p = model.continuous("p", 9.99, 10.01);
    Expr u = 0 * p + 1;
    Expr v = 0 * p;
    for (int step = 0; step < 400; ++step) {
      const Expr flow = 0.01 * (rotates ? p * v : p * (u - v));
      u = u - flow;
      v = v + (rotates ? 0.01 * (p * u) : flow);
    }
    model.minimize(u);
    const Tape tape = tape_of(model);
    TaylorPlan plan = TaylorPlan::of(tape).value();
    Random random(1);
    CHECK(sweep_bounds(tape, plan, random).models[0].remainder < 1e-4, rotates);
    plan.bottlenecks.clear();
    CHECK(sweep_bounds(tape, plan, random).models[0].remainder > 1, rotates);
  }
}

TEST(the_minorant_of_a_fit_lies_below_it_whatever_the_cutoff) {
  int tight = 0;
  int grouped = 0;
  for (int trial = 0; trial < trials(200); ++trial) {
    Random random(7000 + trial);
    Model model;
    std::vector<Interval> box(1 + random.below(4));
    const std::vector<Expr> p = rates_in_random_box(model, random, box);
    const Kinetics kinetics(random, static_cast<int>(box.size()));
    const bool is_static = trial % 3 == 0;
    const int count = is_static ? 10 + random.below(400) : 10 + random.below(60);
    const auto predict = [&](const auto& q) {
      if (!is_static) return kinetics.trajectory(q, count);
      std::remove_cvref_t<decltype(q)> seen;
      for (int k = 1; k <= count; ++k)
        seen.push_back(q.front() * std::sin(k) / (q.back() * std::cos(k * k) + (trial % 2 == 0 ? 12 : 3)));
      return seen;
    };
    std::vector<double> data = predict(point_in(box, random));
    const double noise = std::pow(10, random.uniform(-6, 0));
    for (double& y : data) y += noise * random.uniform(-1, 1);
    const double slope = random.chance(0.3) ? random.uniform(-0.1, 0.1) : 0;
    const auto misfit = [&](const auto& q) {
      const auto seen = predict(q);
      auto total = slope * q.front() * q.back();
      for (int k = 0; k < count; ++k)
        total = total + (1 + k % 3) * ((seen[k] - data[k]) * (seen[k] - data[k]));
      return total;
    };
    model.minimize(misfit(p));
    const Tape tape = tape_of(model);
    const TaylorPlan plan = TaylorPlan::of(tape, {}, {.minorises_fits = true}).value();
    const double cutoff = random.chance(0.5) ? kInfinity : std::pow(10, random.uniform(-6, 1));
    const TaylorBox swept = sweep_bounds(tape, plan, random, cutoff);
    CHECK(swept.verdict != TaylorBox::Verdict::empty, trial);
    if (!plan.fit || swept.verdict == TaylorBox::Verdict::unknown) continue;
    grouped += static_cast<int>(plan.fit->end_of_sample < plan.steps.size());
    bool touches = false;
    for (int k = 0; k < 30; ++k) {
      const std::vector<double> x = point_in(box, random);
      const double value = misfit(x);
      const double below =
          std::max(model_at(swept.models[0], plan, swept, x).lower, swept.models[0].range.lower);
      CHECK(below <= value + 1e-12 * (std::abs(value) + noise), trial, below, value);
      touches = touches || below > value - 0.01 * std::abs(value);
    }
    tight += static_cast<int>(touches);
  }
  CHECK(tight > trials(200) / 4 && grouped > trials(200) / 10, tight, grouped);
}

TEST(a_box_far_from_the_data_is_pruned_by_a_small_share_of_them) {
  Model model;
  const Expr rate = model.continuous("rate", 2, 2.1);
  Expr total = 0 * rate;
  for (int k = 1; k <= 2000; ++k) total = total + pow(exp(rate * (-k / 1000.)) - std::exp(-k / 1000.), 2);
  model.minimize(total);
  const Tape tape = tape_of(model);
  const TaylorPlan plan = TaylorPlan::of(tape, {}, {.minorises_fits = true}).value();
  TaylorBox box;
  box.ranges[0] = {2, 2.1};
  TaylorSweep sweep(plan, InstructionSet::automatic);
  CHECK(sweep.run({&box, 1}, tape.known_ranges, 0.1) < plan.cost / 20);
  CHECK(model_at(box.models[0], plan, box, std::array{2.0}).lower > 0.1);
  CHECK(sweep.run({&box, 1}, tape.known_ranges) == plan.cost);
}
