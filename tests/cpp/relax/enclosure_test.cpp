// Ranges, cuts and Taylor models of random graphs against sampled points. The judge is the interval value at
// the point, which is a few roundings wide.
#include <array>
#include <numbers>
#include <vector>

#include "domain/interval_propagator.hpp"
#include "harness.hpp"
#include "model/compile.hpp"
#include "model/graph_evaluator.hpp"
#include "random_model.hpp"
#include "relax/back_substitution.hpp"
#include "relax/mccormick.hpp"
#include "relax/taylor/quadratic.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Calls check(tape, box, samples) on boxes from points to huge ones; a sample is the value of every entry.
template <class Check>
void on_random_tapes(std::uint64_t seed, bool with_selections, Check check) {
  for (int trial = 0; trial < trials(1500); ++trial) {
    Random random(seed + 16 * trial);
    RandomModel built(random, with_selections);
    for (int j = 1 + random.below(4); j > 0; --j) built.add_variable(-3, 3, false);
    const Expr inner = built.sum(1 + random.below(trial % 4 == 0 ? 8 : 3), trial % 4 == 0 ? 2 : 4).expr;
    built.model.minimize(trial % 4 == 0 ? atan(inner) : inner);
    Problem problem = built.problem();
    std::vector<Interval> box;
    for (const double x : built.point) {
      const double reach = random.chance(0.1) ? 0
                                              : std::pow(10, random.chance(0.7) ? random.uniform(-2, 0.7)
                                                                                : random.uniform(-12, 8));
      box.emplace_back(random.chance(0.1) ? std::min(x, 0.0) : x - reach * random.uniform(0, 1),
                       x + reach * random.uniform(0, 1));
      problem.variables[box.size() - 1].bounds = box.back();
    }
    const Tape tape = compile(problem, 0);
    GraphEvaluator graph(problem.graph, {&problem.objective, 1});
    std::vector<std::vector<Interval>> samples;
    for (int k = 0; k < 30; ++k) {
      std::vector<double> x = built.point;
      for (std::size_t j = 0; j < x.size() && k > 0; ++j) x[j] = random.member(box[j]);
      graph.evaluate(x, {});
      std::vector<Interval> values;
      const bool is_defined = evaluate_ranges(tape, std::vector<Interval>(x.begin(), x.end()), values);
      if (k == 0)
        CHECK(is_defined && std::abs(values[tape.objective].clamp(graph[problem.objective]) -
                                     graph[problem.objective]) < 1e-8,
              "trial", trial);
      EntryRanges entry_ranges(tape);
      const auto may_be_undefined = [&](const Entry& entry) {
        return entry.kind == Kind::call && !entry.is_optional &&
               !entry.function->is_defined_on(entry_ranges.gather(entry, values));
      };
      if (is_defined && std::ranges::none_of(tape.entries, may_be_undefined) &&
          std::isfinite(graph[problem.objective]) && values[tape.objective].is_bounded())
        samples.push_back(values);
    }
    try {
      check(tape, box, samples, random);
    } catch (const std::logic_error& error) {
      CHECK(false, "trial", trial, error.what());
    }
  }
}

bool meet(Interval a, Interval b) { return !intersect(a, b).is_empty(); }

Interval polynomial(const TaylorModel& model, const std::vector<Interval>& t) {
  Interval sum = model.constant;
  for (std::size_t i = 0, c = 2 * t.size(); i < t.size(); ++i) {
    sum += model.coefficients[i] * t[i] + model.coefficients[t.size() + i] * (2 * square(t[i]) - 1);
    for (std::size_t j = i + 1; j < t.size(); ++j) sum += model.coefficients[c++] * t[i] * t[j];
  }
  return sum;
}

}  // namespace

TEST(propagation_keeps_every_point_that_meets_the_limit) {
  on_random_tapes(1, true, [](const Tape& tape, const auto&, const auto& samples, Random&) {
    for (const auto& values : samples) {
      Domain ranges(tape);
      IntervalPropagator intervals(tape, ranges, true);
      CHECK(ranges.tighten(tape.objective, values[tape.objective], {}) && intervals.propagate_everything());
      for (Index i = 0; i < tape.size(); ++i)
        CHECK(tape.entries[i].is_optional || meet(ranges[i], values[i]), i);
    }
  });
}

TEST(tightened_ranges_and_cuts_enclose_the_function) {
  on_random_tapes(2, true, [](const Tape& tape, const auto& box, const auto& samples, Random& random) {
    Domain domain(tape);
    CHECK(IntervalPropagator(tape, domain, true).propagate_everything());
    std::vector<Interval> ranges(domain.ranges().begin(), domain.ranges().end());
    const ColumnMap column_map(tape, false);
    LinearEstimators estimators(tape);
    McCormick mccormick(tape, column_map,
                        kernels(random.chance(0.5) ? InstructionSet::portable : InstructionSet::automatic),
                        estimators);
    BackSubstitution substitution(tape, column_map, estimators);
    CHECK(mccormick.linearize_and_tighten(ranges, &substitution));
    for (int pass = 0; pass < 2 && tape.objective >= tape.variable_count; ++pass) {
      for (const Side side : {Side::under, Side::over}) {
        const Row* cut = substitution.expand(tape.objective, side, ranges);
        for (const auto& values : samples) {
          for (Index i = 0; i < tape.size(); ++i)
            CHECK(tape.entries[i].is_optional || meet(ranges[i], values[i]), i);
          if (cut == nullptr) continue;
          Interval level = -cut->bounds;
          for (std::size_t k = 0; k < cut->values.size(); ++k) {
            level += Interval::around(cut->values[k], std::abs(cut->values[k]) * cut->relative_error) *
                     values[cut->columns[k]];
          }
          CHECK(meet(level, sign_of(side) * values[tape.objective]), level.lower,
                values[tape.objective].lower);
        }
      }
      std::vector<double> point;
      for (const Interval range : box) point.push_back(random.member(range));
      mccormick.linearize(ranges, point);
    }
  });
}

TEST(taylor_models_enclose_the_function_on_every_instruction_set) {
  int tight = 0;
  on_random_tapes(3, false, [&](const Tape& tape, const auto& box, const auto& samples, Random& random) {
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    for (const auto set : {InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}) {
      if (!is_supported(set)) continue;
      std::vector<TaylorBox> boxes(1 + random.below(8));
      for (TaylorBox& other : boxes)
        other.ranges.fill({random.uniform(-5, 0), random.chance(0.2) ? kInfinity : 1});
      TaylorBox& own = boxes[random.below(static_cast<int>(boxes.size()))];
      std::ranges::copy(box, own.ranges.begin());
      TaylorSweep(plan, set).run(boxes, tape.known_ranges);
      CHECK(own.verdict != TaylorBox::Verdict::empty);
      if (own.verdict == TaylorBox::Verdict::unknown) continue;
      const TaylorModel& model = own.models[0];
      tight += static_cast<int>(model.remainder < 0.01 * model.range.width());
      for (const auto& values : samples) {
        std::vector<Interval> t;
        for (std::size_t j = 0; j < box.size(); ++j)
          t.push_back(own.radius[j] == 0 ? 0 : (values[j] - own.middle[j]) / own.radius[j]);
        CHECK(meet(model.range, values[tape.objective]));
        CHECK(meet(polynomial(model, t) + Interval::around(0, model.remainder), values[tape.objective]),
              model.remainder);
      }
    }
  });
  CHECK(tight > trials(1500) / 4, tight);
}

TEST(taylor_models_of_waves_hold_at_any_phase_width_and_distance) {
  for (const bool is_sine : {true, false}) {
    Random random(6);
    RandomModel built(random, false);
    built.add_variable(-kInfinity, kInfinity, false);
    const Expr x = built.model.variables()[0];
    built.model.minimize(is_sine ? sin(x) : cos(x));
    const Tape tape = compile(built.problem(), 0);
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    for (int trial = 0; trial < trials(6000); ++trial) {
      const auto set =
          std::array{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}[trial % 3];
      if (!is_supported(set)) continue;
      double start = random.sign() * std::pow(10, random.uniform(-2, 5.5));
      if (random.chance(0.3)) start = std::round(start) * std::numbers::pi / 2;
      const double width = std::pow(10, random.chance(0.7) ? random.uniform(-1, 1) : random.uniform(-12, 0));
      const Interval range = hull(start, start + random.sign() * width);
      TaylorBox box;
      box.ranges[0] = range;
      TaylorSweep(plan, set).run({&box, 1}, tape.known_ranges);
      const TaylorModel& model = box.models[0];
      CHECK(model.remainder < 0.01 * std::pow(width, 3) + 1e-12 * (1 + std::abs(start)), start, width);
      for (int k = 0; k < 20; ++k) {
        const double at = random.member(range);
        const Interval value = Interval::around(is_sine ? std::sin(at) : std::cos(at), kEpsilon);
        const Interval t = box.radius[0] == 0 ? 0 : (Interval(at) - box.middle[0]) / box.radius[0];
        CHECK(meet(model.range, value), start, width);
        CHECK(meet(polynomial(model, {t}) + Interval::around(0, model.remainder), value), start, width);
      }
    }
  }
}

TEST(taylor_models_of_whole_powers_hold_at_and_across_zero) {
  for (const int exponent : {3, 4, 5, 6, 11, 32}) {
    Random random(exponent);
    RandomModel built(random, false);
    built.add_variable(-kInfinity, kInfinity, false);
    built.model.minimize(pow(built.model.variables()[0], exponent));
    const Tape tape = compile(built.problem(), 0);
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    const auto any_end = [&] {
      const double size = std::pow(10, random.chance(0.7) ? random.uniform(-2, 2) : random.uniform(-320, 8));
      return random.chance(0.2) ? 0 : random.sign() * size;
    };
    for (int trial = 0; trial < trials(3000); ++trial) {
      const auto set =
          std::array{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}[trial % 3];
      if (!is_supported(set)) continue;
      const Interval range = hull(any_end(), any_end());
      TaylorBox box;
      box.ranges[0] = range;
      TaylorSweep(plan, set).run({&box, 1}, tape.known_ranges);
      CHECK(box.verdict != TaylorBox::Verdict::empty, exponent, range.lower, range.upper);
      const TaylorModel& model = box.models[0];
      for (int k = 0; k < 20 && box.verdict == TaylorBox::Verdict::modelled; ++k) {
        const double at = k == 0 ? range.clamp(0) : random.member(range);
        const Interval value =
            Interval::around(std::pow(at, exponent), kEpsilon * std::abs(std::pow(at, exponent)) + 1e-320);
        const Interval t = box.radius[0] == 0 ? 0 : (Interval(at) - box.middle[0]) / box.radius[0];
        CHECK(meet(model.range, value) &&
                  meet(polynomial(model, {t}) + Interval::around(0, model.remainder), value),
              exponent, range.lower, range.upper, at);
      }
    }
  }
}

TEST(a_quadratic_keeps_every_point_below_the_level) {
  Random random(4);
  int exact = 0;
  for (int trial = 0; trial < trials(5000); ++trial) {
    const std::size_t n = 1 + random.below(6);
    TaylorModel model;
    model.coefficients.resize(quadratic_coefficients(kMaxTaylorVariables));
    for (double& coefficient : model.coefficients)
      coefficient = random.chance(0.2) ? 0 : random.uniform(-1, 1);
    for (std::size_t i = 0; i < n && trial % 2 == 0; ++i) model.coefficients[n + i] = random.uniform(0, 2);
    Quadratic quadratic;
    quadratic.reset(n);
    quadratic.add(model, 1, 0);
    Quadratic::Point best{};
    quadratic.descend(best);
    for (int k = 0; k < 20; ++k) {
      std::vector<Interval> t(n);
      for (std::size_t i = 0; i < n; ++i) t[i] = random.chance(0.5) ? best[i] : random.member({-1, 1});
      const double level = polynomial(model, t).upper;
      std::vector<Interval> box(n, {-1, 1});
      const double bound = quadratic.lower_bound(best, level, box);
      CHECK(bound <= level, trial);
      for (std::size_t i = 0; i < n; ++i) CHECK(box[i].contains(t[i]), trial);
      exact += static_cast<int>(k == 0 && bound > quadratic.value(best) - 1e-3);
    }
  }
  CHECK(exact > trials(5000) / 2, exact);
}

// Products of such coefficients underflow, and a later root or quotient must not magnify the loss.
TEST(quadratic_bounds_hold_at_any_scale_of_each_variable) {
  Random random(6);
  for (int trial = 0; trial < trials(20000); ++trial) {
    const std::size_t n = 2 + trial % 3;
    const double unit = random.chance(0.5) ? 1 : std::pow(10, random.uniform(-300, 90));
    std::vector<double> scales(n);
    for (double& scale : scales) scale = random.chance(0.5) ? 1 : std::pow(10, random.uniform(-165, -145));
    TaylorModel model;
    model.coefficients.resize(quadratic_coefficients(kMaxTaylorVariables));
    for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
      model.coefficients[i] = random.chance(0.5) ? 0 : unit * scales[i] * random.uniform(-1, 1);
      model.coefficients[n + i] = unit * scales[i] * scales[i] * random.uniform(-0.2, 2);
      for (std::size_t j = i + 1; j < n; ++j, ++c)
        model.coefficients[c] = random.chance(0.5) ? 0 : unit * scales[i] * scales[j] * random.uniform(-1, 1);
    }
    Quadratic quadratic;
    quadratic.reset(n);
    quadratic.add(model, 1, 0);
    Quadratic::Point best{};
    quadratic.descend(best);
    std::vector<Interval> t(n);
    for (std::size_t i = 0; i < n; ++i) t[i] = random.chance(0.5) ? best[i] : random.member({-1, 1});
    const double level = polynomial(model, t).upper;
    std::vector<Interval> box(n, {-1, 1});
    CHECK(quadratic.lower_bound(best, level, box) <= level, trial);
    for (std::size_t i = 0; i < n; ++i) CHECK(box[i].contains(t[i]), trial);
  }
}

TEST(interval_arithmetic_encloses_wider_arithmetic) {
  Random random(5);
  const auto number = [&] {
    return random.chance(0.1) ? 0
                              : random.sign() * std::pow(10, random.chance(0.5) ? random.uniform(-1, 1)
                                                                                : random.uniform(-320, 308));
  };
  const auto holding = [&](double x) {
    return hull(x, random.chance(0.2) ? Interval(0, kInfinity) : random.chance(0.5) ? x : number());
  };
  const auto encloses = [](Interval x, long double value) { return x.lower <= value && value <= x.upper; };
  for (int trial = 0; trial < trials(100000); ++trial) {
    const double x = number();
    const double y = number();
    const Interval a = holding(x);
    const Interval b = holding(y);
    const long double wide = x;
    CHECK(encloses(a + b, wide + y) && encloses(a - b, wide - y) && encloses(a * b, wide * y), x, y);
    CHECK(encloses(square(a), wide * wide) && encloses(tight_product(a, b), wide * y), x, y);
    CHECK(y == 0 || (encloses(a / b, wide / y) && encloses(tight_quotient(a, b), wide / y)), x, y);
    CHECK(solve_product(Interval(x) * y, b, a).contains(x), x, y);
  }
}

TEST(the_parabolas_of_tanh_and_of_hinges_hold_on_any_range_and_beat_their_bands) {
  for (int kind = 0; kind < 5; ++kind) {
    Random random(kind);
    RandomModel built(random, false);
    built.add_variable(-kInfinity, kInfinity, false);
    const Expr x = built.model.variables()[0];
    built.model.minimize(std::array{tanh(x), relu(x), abs(x), minimum(x, 0.75), maximum(x, -0.5)}[kind]);
    const Tape tape = compile(built.problem(), 0);
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    const auto modelled = [&](Interval range, InstructionSet set) {
      TaylorBox box;
      box.ranges[0] = range;
      TaylorSweep(plan, set).run({&box, 1}, tape.known_ranges);
      return box;
    };
    CHECK(modelled({-1, 1}, InstructionSet::automatic).models[0].remainder < (kind == 0 ? 0.06 : 0.126));
    for (int trial = 0; trial < trials(3000); ++trial) {
      const auto end = [&] {
        return random.sign() *
               std::pow(10, random.chance(0.8) ? random.uniform(-1, 0.9) : random.uniform(-12, 3));
      };
      const Interval range = hull(end(), end());
      const TaylorBox box =
          modelled(range, trial % 2 == 0 ? InstructionSet::portable : InstructionSet::automatic);
      for (int k = 0; k < 40; ++k) {
        const Interval at = k < 3 ? range.clamp(std::array{0.0, 0.75, -0.5}[k]) : random.member(range);
        std::vector<Interval> values;
        CHECK(evaluate_ranges(tape, {&at, 1}, values));
        const Interval model = polynomial(box.models[0], {(at - box.middle[0]) / box.radius[0]});
        CHECK(meet(model + Interval::around(0, box.models[0].remainder), values[tape.objective]), kind,
              range.lower, range.upper);
      }
    }
  }
}
