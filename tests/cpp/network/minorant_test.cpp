#include "network/minorant.hpp"

#include <vector>

#include "network/second_order.hpp"
#include "random_surrogate.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(a_minorant_touches_the_lagrangian_and_stays_below_it) {
  int fitted = 0;
  for (int trial = 0; trial < trials(2000); ++trial) {
    RandomSurrogate built(trial, 12);
    const auto hidden = built.hidden_layers(trial % 5 == 0 ? RandomSurrogate::Activations::any
                                                           : RandomSurrogate::Activations::smooth);
    built.model.minimize(built.weighted_sum(hidden, 1));
    built.model.constrain(built.weighted_sum(hidden, 1) + built.inputs[0] <= 1e9);
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    const Network network = Network::of(tape, ranges);
    if (!Minorant::suits(network)) continue;
    const InstructionSet set = built.instruction_set();
    Zonotope zonotope(network, set);
    CHECK(zonotope.sweep(ranges) == Zonotope::Verdict::enclosed, trial);
    Minorant minorant(network, zonotope, set);
    std::vector<double> start;
    for (Index j = 0; j < tape.variable_count; ++j) start.push_back(built.random.member({-1, 1}));
    const LagrangeTerm term{static_cast<Index>(built.random.below(static_cast<int>(network.sums.size()))),
                            built.random.below(3) - 1.0, 0.25};
    if (!minorant.fit(start, {&term, 1})) continue;
    ++fitted;

    const auto lagrangian = [&](const std::vector<Interval>& values) {
      return values[tape.objective] + term.multiplier * (values[network.sums[term.sum].entry] - term.limit);
    };
    std::vector<Interval> point;
    std::vector<Interval> values;
    for (Index j = 0; j < tape.variable_count; ++j)
      point.emplace_back(ranges[j].clamp(zonotope.middle(j) + zonotope.radius(j) * minorant.point()[j]));
    CHECK(evaluate_ranges(tape, point, values));
    CHECK(std::abs(lagrangian(values).lower - minorant.constant()) <
              1e-6 * (1 + ranges[tape.objective].magnitude()),
          trial, minorant.constant());
    for (int k = 0; k < 40; ++k, values = built.sample(tape)) {
      std::vector<Interval> moves;
      for (Index j = 0; j < tape.variable_count; ++j)
        moves.push_back(zonotope.radius(j) == 0
                            ? 0
                            : (values[j] - zonotope.middle(j)) / zonotope.radius(j) - minorant.point()[j]);
      Interval quadratic = minorant.constant();
      for (Index i = 0; i < tape.variable_count; ++i) {
        quadratic += minorant.gradient(i) * moves[i];
        for (Index j = 0; j < tape.variable_count; ++j)
          quadratic += minorant.element(i, j) * moves[i] * moves[j];
      }
      CHECK(quadratic.lower <= lagrangian(values).upper, trial, quadratic.lower, lagrangian(values).upper);
    }
  }
  CHECK(fitted > trials(2000) / 2, fitted);
}

TEST(the_second_order_bound_keeps_a_point_and_is_far_tighter_than_the_zonotope) {
  double log_ratios = 0;
  int count = 0;
  for (int trial = 0; trial < trials(600); ++trial) {
    RandomSurrogate built(trial, trial % 10 == 0 ? 40 : 12);
    built.model.minimize(built.weighted_sum(built.hidden_layers(RandomSurrogate::Activations::smooth), 1));
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    const Network network = Network::of(tape, ranges);
    if (!SecondOrderBound::suits(network)) continue;
    Zonotope zonotope(network, InstructionSet::automatic);
    CHECK(zonotope.sweep(ranges) == Zonotope::Verdict::enclosed);
    SecondOrderBound second_order(network, zonotope, InstructionSet::automatic);
    std::vector<Interval> best = built.sample(tape);
    for (int k = 0; k < 100; ++k) {
      const std::vector<Interval> values = built.sample(tape);
      if (values[tape.objective].upper < best[tape.objective].upper) best = values;
    }
    Domain domain(tape);
    const double level = best[tape.objective].upper;
    const double bound = second_order.bound(domain, level, {}, {}, {});
    CHECK(bound <= level, trial, bound, level);
    for (Index j = 0; j < tape.variable_count; ++j) CHECK(overlap(domain[j], best[j]), trial, j);
    if (tape.variable_count > 4 || built.box[0].width() > 0.3 || built.box[0].width() < 0.01) continue;
    log_ratios +=
        std::log((level - bound + 1e-9) / (level - zonotope.form(network.objective()).range.lower + 1e-9));
    ++count;
  }
  CHECK(count > 30 && log_ratios / count < std::log(0.1), count, log_ratios);
}
