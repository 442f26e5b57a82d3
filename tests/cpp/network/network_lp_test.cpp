// Zonotopes and the LPs over them, against sampled points.
#include "network/network_lp.hpp"

#include <vector>

#include "network/tightening.hpp"
#include "random_surrogate.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

constexpr NetworkLp::Effort kWholeSolve{.steps = 1000, .tangent_rounds = 10};

struct BoundedNetwork {
  BoundedNetwork(const Tape& tape, const std::vector<Interval>& ranges, InstructionSet set)
      : network(Network::of(tape, ranges)), zonotope(network, set), lp(network, zonotope, set, {}) {}

  Network network;
  Zonotope zonotope;
  NetworkLp lp;
};

}  // namespace

TEST(the_lp_of_a_network_keeps_a_point_through_splits_and_tightening) {
  int beats_zonotope = 0;
  int narrowed = 0;
  for (int trial = 0; trial < trials(1500); ++trial) {
    RandomSurrogate built(trial, 12);
    built.model.minimize(built.weighted_sum(built.hidden_layers(RandomSurrogate::Activations::any), 1));
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    CHECK(Network::fits(tape, ranges), trial);
    BoundedNetwork bounded(tape, ranges, built.instruction_set());
    auto& [network, zonotope, lp] = bounded;
    RangeTightener tightener(network, zonotope, lp);
    Domain domain(tape);
    for (Index i = 0; i < tape.size(); ++i) CHECK(domain.tighten(i, ranges[i], {}));
    const std::vector<Interval> values = built.sample(tape);
    const double cutoff = values[tape.objective].upper;
    const std::vector<double> stakes(network.units.size(), 1);

    for (int round = 0; round < 4; ++round) {
      CHECK(zonotope.sweep(domain.ranges()) == Zonotope::Verdict::enclosed, trial);
      lp.load();
      const double bound = lp.bound_sum(network.objective(), 1, cutoff, kWholeSolve);
      CHECK(bound <= cutoff, trial, bound, cutoff);
      beats_zonotope += static_cast<int>(bound > zonotope.form(network.objective()).range.lower + 1e-3);
      CHECK(tightener.adopt_ranges(domain, {}) && tightener.clip_box(domain, sub_up(cutoff, bound), {}),
            trial);
      lp.impose_cutoff(bound, cutoff);
      const auto depth = round % 2 == 0 ? RangeTightener::Depth::light : RangeTightener::Depth::full;
      CHECK(tightener.tighten_units(domain, depth, stakes, INT64_MAX, {}), trial);
      narrowed += static_cast<int>(tightener.narrowing() > 0.05);
      for (Index i = 0; i < tape.size(); ++i) CHECK(overlap(domain[i], values[i]), trial, i);

      // A split that passes through the point leaves no slack for rounding.
      const Index entry = network.sums[built.random.below(static_cast<int>(network.sums.size()))].entry;
      CHECK(domain.tighten(entry,
                           built.random.chance(0.5) ? Interval(values[entry].lower, kInfinity)
                                                    : Interval(-kInfinity, values[entry].upper),
                           {}));
    }
  }
  CHECK(beats_zonotope > trials(1500) && narrowed > trials(1500), beats_zonotope, narrowed);
}

TEST(the_lp_is_exact_for_a_convex_network) {
  Model model;
  const Variable x = model.continuous("x", -2, 2);
  const Variable y = model.continuous("y", -2, 2);
  model.minimize(relu(x + y - 1) + relu(1.5 - x - 2 * y) + abs(x - y) + 0.5 * relu(relu(x + 0.5 * y) - 0.25));
  const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(2), ranges));
  BoundedNetwork bounded(tape, ranges, InstructionSet::automatic);
  CHECK(bounded.zonotope.sweep(ranges) == Zonotope::Verdict::enclosed);
  bounded.lp.load();
  const double bound = bounded.lp.bound_sum(bounded.network.objective(), 1, 100, kWholeSolve);
  CHECK(bounded.lp.is_finished() && bound <= 0.25);
  CHECK_NEAR(bound, 0.25, 1e-11);  // at (0.5, 0.5)
}

TEST(a_zonotope_does_not_wrap_along_a_hundred_rotations) {
  for (const bool is_smooth : {true, false}) {
    Model model;
    Expr x = model.continuous("x", 0, 1e-6);
    Expr y = model.continuous("y", 0, 1e-6);
    const auto nearly_same = [&](const Expr& z) { return is_smooth ? 100 * tanh(z / 100) : relu(z + 1) - 1; };
    for (int layer = 0; layer < 100; ++layer) {
      const Expr turned = nearly_same(0.6 * x + 0.8 * y);
      y = nearly_same(0.6 * y - 0.8 * x);
      x = turned;
    }
    model.minimize(x);
    const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
    std::vector<Interval> ranges;
    CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(2), ranges));
    CHECK(ranges[tape.objective].width() > 1);
    for (Interval& range : ranges) range = intersect(range, {-200, 200});
    BoundedNetwork bounded(tape, ranges, InstructionSet::automatic);
    CHECK(bounded.zonotope.sweep(ranges) == Zonotope::Verdict::enclosed);
    CHECK(bounded.zonotope.form(bounded.network.objective()).range.width() < 2e-6, is_smooth);
  }
}
