// The bounds of the steam tables on boxes, against their enclosures at points. Those are held against mpmath
// by tests/functions/test_function_bounds.py.
#include "properties/state_surface.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "harness.hpp"
#include "model/compile.hpp"
#include "properties/if97.hpp"
#include "random_model.hpp"
#include "relax/taylor/sweep.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Often around a limit or a border between subregions, and sometimes beyond the domain.
std::array<Interval, 2> random_state_box(const StateTable& table, Random& random) {
  const double p = random.chance(0.1) ? 4 : std::pow(10, random.uniform(random.chance(0.5) ? -3.2 : 0, 2));
  const Limit& limit = table.lower.is_present() && (!table.upper.is_present() || random.chance(0.7))
                           ? table.lower
                           : table.upper;
  const double y = random.chance(0.4) ? limit.at(p) : random.member(table.domain[1]);
  const auto reach = [&] {
    return random.chance(0.1) ? 0 : std::pow(10, random.uniform(random.chance(0.2) ? -14 : -3, 0));
  };
  const auto span = [&](double size) {
    return size * Interval(-random.member({0, 1}), random.member({0, 1}));
  };
  const Interval pressures = p + span(p * reach());
  return {pressures, y + span(table.domain[1].width() * reach())};
}

Interval quadratic_at(const QuadraticFit& fit, const std::array<Interval, 2>& x) {
  const std::array d{x[0] - fit.center[0], x[1] - fit.center[1]};
  return Interval::around(fit.level, fit.error) +
         (fit.slopes[0] + fit.bends[0] * d[0] + fit.twist * d[1]) * d[0] +
         (fit.slopes[1] + fit.bends[1] * d[1]) * d[1];
}

void check_state_box(const StateSurface& surface, const std::array<Interval, 2>& box, Random& random) {
  const Interval range = surface.range(box);
  const auto fit = surface.quadratic_fit(box);
  const std::array<Interval, 2> focus{random.member(box[0]), random.member(box[1])};
  std::array<double, 2> under{};
  std::array<double, 2> over{};
  const double lowest = surface.estimate(Side::under, box, focus, under);
  const double highest = surface.estimate(Side::over, box, focus, over);
  for (int sample = 0; sample < 12; ++sample) {
    const std::array<Interval, 2> x =
        sample == 0 ? focus : std::array<Interval, 2>{random.member(box[0]), random.member(box[1])};
    const Interval value = surface.range(x);
    if (value.is_empty()) continue;
    const auto meets = [&](Interval claim) { return !intersect(claim, value).is_empty(); };
    CHECK(meets(surface.value(std::array{x[0].lower, x[1].lower})), x[0].lower, x[1].lower);
    CHECK(meets(range) && (!fit || meets(quadratic_at(*fit, x))), x[0].lower, x[1].lower);
    CHECK(meets({(lowest + under[0] * x[0] + under[1] * x[1]).lower,
                 (highest + over[0] * x[0] + over[1] * x[1]).upper}),
          x[0].lower, x[1].lower);
    std::array kept = box;
    CHECK(sample > 1 || (surface.contract(value, kept) && kept[0].contains(x[0]) && kept[1].contains(x[1])),
          x[0].lower, x[1].lower);
  }
}

}  // namespace

TEST(steam_ranges_fits_planes_and_contractions_keep_every_point) {
  for (int trial = 0; trial < trials(8000); ++trial) {
    Random random(trial);
    const StateTable& table = (trial % 2 == 0 ? if97::forward_table : if97::backward_table)(
        static_cast<if97::Phase>(trial / 2 % 2), static_cast<if97::Property>(trial / 4 % 2));
    check_state_box(StateSurface("", table), random_state_box(table, random), random);
  }
}

TEST(steam_fits_converge_in_the_third_order_where_terms_cancel) {
  const StateSurface surface("", if97::backward_table(if97::Phase::vapor, if97::Property::entropy));
  const auto error = [&](double size) {
    const std::array box{Interval::around(2, 0.5 * size), Interval::around(7, 0.2 * size)};
    return surface.quadratic_fit(box).value_or(QuadraticFit{.error = kInfinity}).error;
  };
  CHECK(error(1) < 1, error(1));  // K, of a range of 190
  CHECK(error(0.1) < error(1) / 500, error(0.1));
}

TEST(steam_contraction_finds_the_temperature_of_an_enthalpy) {
  const StateSurface surface("", if97::forward_table(if97::Phase::vapor, if97::Property::enthalpy));
  std::array<Interval, 2> box{3, {520, 1000}};
  const Interval value = surface.range(std::array<Interval, 2>{3, 700});
  CHECK(surface.contract(value, box) && box[1].contains(700.0) && box[1].width() < 1, box[1].lower,
        box[1].upper);
}

TEST(steam_taylor_models_of_nested_calls_enclose_every_point) {
  const auto nested = [](const auto& x, const auto& y, const auto& z) {
    const auto s = thermo::steam_vapor_entropy(x * y, 650 + 60 * z * x);
    return thermo::steam_vapor_enthalpy_ps(0.3 * x + z * z, s) -
           thermo::steam_liquid_enthalpy(y * y, 300 + 60 * x);
  };
  Model model;
  const Variable x = model.continuous("x", 0.5, 3);
  const Variable y = model.continuous("y", 0.5, 3);
  model.minimize(nested(Expr(x), Expr(y), Expr(model.continuous("z", 0, 2))));
  const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
  const auto plan = TaylorPlan::of(tape);
  CHECK(plan.has_value());
  int tight = 0;
  for (int trial = 0; plan && trial < trials(300); ++trial) {
    const auto set =
        std::array{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}[trial % 3];
    Random random(trial);
    std::array<TaylorBox, 5> boxes;
    for (TaylorBox& box : boxes) {
      const double radius = std::pow(10, random.uniform(-3, 0.3));
      for (std::size_t j = 0; j < 3; ++j)
        box.ranges[j] =
            intersect(Interval::around(random.member(tape.known_ranges[j]), radius), tape.known_ranges[j]);
    }
    TaylorSweep(*plan, is_supported(set) ? set : InstructionSet::portable).run(boxes, tape.known_ranges);
    for (const TaylorBox& box : boxes) {
      CHECK(box.verdict == TaylorBox::Verdict::modelled, trial);
      const TaylorModel& found = box.models[0];
      tight += static_cast<int>(found.remainder < 1e-3 * found.range.width());
      for (int sample = 0; sample < 10; ++sample) {
        std::array<double, 3> at{};
        std::array<double, 3> t{};
        double height = found.constant;
        for (std::size_t i = 0; i < 3; ++i) {
          at[i] = random.member(box.ranges[i]);
          t[i] = (at[i] - box.middle[i]) / box.radius[i];
          height += found.coefficients[i] * t[i] + found.coefficients[3 + i] * (2 * t[i] * t[i] - 1);
          for (std::size_t j = 0; j < i; ++j) height += found.coefficients[5 + i + j] * t[i] * t[j];
        }
        const double value = nested(at[0], at[1], at[2]);
        CHECK(std::abs(value - height) <= found.remainder && found.range.contains(value), trial, value,
              height);
      }
    }
  }
  CHECK(tight > trials(300), tight);
}
