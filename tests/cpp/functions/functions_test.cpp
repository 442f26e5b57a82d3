// Dense checks of every intrinsic against its own enclosures at points, which
// tests/functions/test_function_bounds.py holds against mpmath.
#include <numbers>
#include <vector>

#include "functions/operators.hpp"
#include "functions/planes.hpp"
#include "functions/registry.hpp"
#include "harness.hpp"
#include "maingo/errors.hpp"
#include "maingo/external.hpp"
#include "model/expr_access.hpp"
#include "model/first_order_form.hpp"
#include "random.hpp"

namespace {

using namespace maingo::detail;
using maingo::Expr;
using Box = std::vector<Interval>;

struct Subject {
  FunctionPtr function;
  std::size_t arity;
};

std::vector<Subject> calls_in(const Graph& graph) {
  std::vector<Subject> found;
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (graph[id].op == Op::call) found.push_back({graph.function(id), graph.arguments(id).size()});
  }
  return found;
}

// Every function that an intrinsic or an operator is built from.
std::vector<Subject> subjects() {
  const auto graph = std::make_shared<Graph>();
  for (const Intrinsic& intrinsic : intrinsics()) {
    std::uint32_t count = 0;
    const auto variable = [&] { return ExprAccess::make(graph, graph->variable(count++)); };
    std::vector<Operand> operands = intrinsic.example;
    for (Operand& operand : operands) {
      if (std::holds_alternative<Expr>(operand)) operand = variable();
      if (auto* list = std::get_if<std::vector<Expr>>(&operand)) *list = {variable(), variable(), variable()};
    }
    intrinsic.build(operands);
  }
  std::vector<Subject> all = calls_in(*graph);
  all.push_back({quotient_function(), 2});
  for (const double exponent :
       {-40.0, -3.0, -2.0, -1.0, -0.3, 0.0, 0.6, 1.0, 1.852, 2.0, 3.0, 4.0, 7.0, 33.0}) {
    all.push_back({power_function(exponent), 1});
  }
  return all;
}

double random_end(Random& random) {
  static constexpr std::array kSpecial{
      0.0, 1.0, std::numbers::pi / 2, std::numbers::pi, 514.71, 647.096, kInfinity, kLargest, 5e-324};
  if (random.chance(0.2)) return random.sign() * kSpecial[random.below(kSpecial.size())];
  const double digits = random.chance(0.15) ? random.uniform(-320, 308) : random.uniform(-2, 3);
  return (random.chance(0.7) ? 1 : -1) * std::pow(10, digits);
}

Interval random_range(Random& random) {
  const double a = random_end(random);
  const double b = random.chance(0.3) ? a * (1 + random.sign() * std::pow(10, random.uniform(-17, 0)))
                                      : random_end(random);
  return {std::min({a, b, kLargest}), std::max({a, b, -kLargest})};
}

Box random_point(Random& random, const Box& box) {
  Box point;
  for (const Interval x : box) point.emplace_back(random.member(x));
  return point;
}

std::string describe(const Function& function, const Box& box, const Box& point) {
  std::ostringstream text;
  text.precision(17);
  text << function.name();
  for (const double parameter : function.parameters()) text << ' ' << parameter;
  for (std::size_t i = 0; i < box.size(); ++i) {
    text << ", " << point[i].lower << " in [" << box[i].lower << ", " << box[i].upper << "]";
  }
  return text.str();
}

// With a side, moved that way by more than this sum's own rounding, which is far below a double's.
long double height(const std::vector<double>& slopes, double intercept, const Box& point, int side = 0) {
  constexpr long double kRounding = 4 * std::numeric_limits<long double>::epsilon();
  if (std::isinf(intercept)) return intercept;
  long double sum = intercept;
  long double size = std::abs(sum);
  for (std::size_t i = 0; i < point.size(); ++i) {
    const long double term = static_cast<long double>(slopes[i]) * point[i].lower;
    sum += term;
    size += std::abs(term);
  }
  return sum + side * kRounding * size;
}

void check_box(const Function& function, const Box& box, Random& random) {
  Box focus = random_point(random, box);
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (random.chance(0.5)) focus[i] = hull(focus[i], random.member(box[i]));
  }
  std::vector<double> under(box.size());
  std::vector<double> over(box.size());
  const double lowest = function.estimate(Side::under, box, focus, under);
  const double highest = function.estimate(Side::over, box, focus, over);
  for (std::size_t i = 0; i < box.size(); ++i) {
    CHECK(std::isfinite(under[i]) && std::isfinite(over[i]) && !std::isnan(lowest) && !std::isnan(highest),
          describe(function, box, focus));
  }
  const Interval range = function.range(box);
  for (int sample = 0; sample < 5; ++sample) {
    const Box point = random_point(random, box);
    std::vector<double> x;
    for (const Interval coordinate : point) x.push_back(coordinate.lower);
    if (!function.is_defined_on(point)) {
      CHECK(!function.is_defined_on(box), describe(function, box, point));
      continue;
    }
    const Interval value = function.range(point);
    CHECK(!std::isnan(function.value(x)), describe(function, box, point));
    CHECK(!intersect(value, range).is_empty(), describe(function, box, point));
    CHECK(height(under, lowest, point, -1) <= value.upper, describe(function, box, point), focus[0].lower);
    CHECK(height(over, highest, point, 1) >= value.lower, describe(function, box, point), focus[0].lower);
    Box kept = box;
    CHECK(function.contract(random.chance(0.5) ? value : hull(value, random_range(random)), kept),
          describe(function, box, point));
    for (std::size_t i = 0; i < box.size(); ++i) {
      CHECK(kept[i].contains(point[i]) && box[i].contains(kept[i]), describe(function, box, point));
    }
  }
}

// The best lower bound at the point that mixing the function's values on a grid allows.
double sampled_envelope(const Function& function, int sign, Interval x, double point) {
  constexpr int kSteps = 200;
  std::vector<std::array<double, 2>> left;
  std::vector<std::array<double, 2>> right;
  const auto sample = [&](double t) { return std::array{t, sign * function.value({&t, 1})}; };
  for (int i = 0; i <= kSteps; ++i) {
    left.push_back(sample(x.clamp(point + (x.lower - point) * i / kSteps)));
    right.push_back(sample(x.clamp(point + (x.upper - point) * i / kSteps)));
  }
  std::vector<double> kinks = function.parameters();
  kinks.insert(kinks.end(), {0, 1});
  if (function.primitive() == Primitive::floor || function.primitive() == Primitive::ceil) {
    for (auto jump = static_cast<int>(x.lower); jump <= x.upper; ++jump)
      kinks.insert(kinks.end(), {jump - 1e-9, 1.0 * jump, jump + 1e-9});
  }
  for (const double kink : kinks) {
    if (x.contains(kink)) (kink < point ? left : right).push_back(sample(kink));
  }
  double least = left[0][1];
  for (const auto& [a, at_a] : left) {
    for (const auto& [b, at_b] : right) {
      if (a < b) least = std::min(least, at_a + (at_b - at_a) * (point - a) / (b - a));
    }
  }
  return least;
}

}  // namespace

TEST(expansions_of_functions_hold_over_their_boxes) {
  Random random(0);
  for (const auto& [function, arity] : subjects()) {
    int expanded = 0;
    Box domain(arity, Interval::entire());
    function->contract(Interval::entire(), domain);
    for (int trial = 0; trial < 300; ++trial) {
      Box box;
      std::vector<CenteredValue> arguments;
      for (std::size_t i = 0; i < arity; ++i) {
        double head = random.chance(0.5) ? random.uniform(-2, 2) : random_end(random);
        if (trial % 4 == 0 && std::isfinite(domain[i].width()))
          head = random.uniform(domain[i].lower, domain[i].upper);
        const double radius = std::pow(10, random.uniform(-15, 0));
        const double tail = random.uniform(-radius, radius);
        box.push_back(Interval(head) + Interval::around(tail, radius));
        arguments.push_back({head, tail, radius, box.back()});
      }
      const auto is_finite = [](Interval x) { return std::isfinite(x.width()); };
      if (!std::ranges::all_of(box, is_finite) || !function->is_defined_on(box)) continue;
      FirstOrderForm expansion;
      expansion.reset(arity);
      expansion.call(*function, arguments);
      if (!expansion.is_finite()) continue;
      ++expanded;
      for (int sample = 0; sample < 10; ++sample) {
        Box point;
        Interval claimed = expansion.head() + expansion.tail();
        for (std::size_t i = 0; i < arity; ++i) {
          point.emplace_back(random.member(box[i]));
          claimed += expansion.slopes()[i] * (point[i] - arguments[i].head - arguments[i].tail);
        }
        CHECK(!intersect(claimed, function->range(point)).is_empty(), function->name(), point[0].lower);
      }
    }
    CHECK(expanded > 0, function->name());
  }
}

TEST(ranges_planes_and_contractions_keep_every_point) {
  Random random(1);
  for (const auto& [function, arity] : subjects()) {
    for (int trial = 0; trial < 1500; ++trial) {
      Box box;
      for (std::size_t i = 0; i < arity; ++i) box.push_back(random_range(random));
      check_box(*function, box, random);
    }
  }
}

TEST(planes_of_one_argument_touch_the_envelope) {
  Random random(2);
  for (const auto& [function, arity] : subjects()) {
    for (int trial = 0; trial < 90 && arity == 1; ++trial) {
      const Interval within = std::array<Interval, 3>{{{-1, 1}, {-4, 5}, {250, 700}}}[trial % 3];
      const Interval x =
          hull(random.uniform(within.lower, within.upper), random.uniform(within.lower, within.upper));
      const Interval range = function->range({&x, 1});
      if (!function->is_defined_on({&x, 1}) || range.magnitude() > 1e100) continue;
      const bool is_wave = function->name() == "sin" || function->name() == "cos";
      if (is_wave && x.width() > 10) continue;  // too many periods for the grid
      const Box point{random.uniform(x.lower, x.upper)};
      for (const Side side : {Side::under, Side::over}) {
        std::vector<double> slope(1);
        const double intercept = function->estimate(side, {&x, 1}, point, slope);
        const int sign = sign_of(side);
        const double envelope = sampled_envelope(*function, sign, x, point[0].lower);
        const double grid_error = x.width() > 10 ? 0.05 : 0.005;
        CHECK(envelope - sign * height(slope, intercept, point) <=
                  grid_error * range.width() + 1e-12 * range.magnitude() + 1e-200,
              describe(*function, {x}, point), sign, envelope, slope[0], intercept);
      }
    }
  }
}

TEST(ranges_of_one_argument_are_attained_and_contractions_are_sharp) {
  constexpr int kSteps = 400;
  Random random(3);
  for (const auto& [function, arity] : subjects()) {
    for (int trial = 0; trial < 30 && arity == 1; ++trial) {
      const double lower = trial % 2 == 0 ? random.uniform(-1, 0.5) : random.uniform(250, 500);
      const Interval x{lower, lower + random.uniform(0.1, 0.5)};
      const Interval range = function->range({&x, 1});
      if (!function->is_defined_on({&x, 1}) || range.magnitude() > 1e100) continue;
      if (range.width() < 1e-6 * range.magnitude() + 1e-100) continue;
      Interval sampled = function->range(Box{x.clamp(0)});
      for (int i = 0; i <= kSteps; ++i) {
        sampled = hull(sampled, function->range(Box{x.lower + x.width() * i / kSteps}));
      }
      for (const double knot : function->parameters())
        sampled = hull(sampled, function->range(Box{x.clamp(knot)}));
      CHECK(range.width() <= 1.001 * sampled.width(), describe(*function, {x}, {x}));
      const Shape shape = function->shape({&x, 1}, 0);
      if (!shape.increasing && !shape.decreasing) continue;
      const Interval value = function->range(Box{x.midpoint()});
      if (value.lower <= range.lower || value.upper >= range.upper) continue;
      Box kept{x};
      CHECK(function->contract(value, kept) && kept[0].width() < 1e-4, describe(*function, {x}, kept));
    }
  }
}

TEST(convex_functions_have_tangents_on_infinite_ranges) {
  const Interval everything = Interval::entire();
  const Box point{1.5};
  for (const FunctionPtr& function : {exp_function(), power_function(2), power_function(4)}) {
    std::vector<double> slope(1);
    const double intercept = function->estimate(Side::under, {&everything, 1}, point, slope);
    CHECK_NEAR(height(slope, intercept, point), function->range(point).lower, 1e-10);
  }
}

TEST(an_infinite_slope_still_gives_a_sloped_plane) {
  const Interval x{0, 4};
  for (const FunctionPtr& function : {log_function(), power_function(0.5), power_function(0.6)}) {
    std::vector<double> slope(1);
    const double intercept = function->estimate(Side::over, {&x, 1}, Box{0.0}, slope);
    CHECK(slope[0] > 1 && std::isfinite(slope[0]) && intercept < 0.01, function->name());
  }
}

TEST(signs_and_zeros_stay_exact) {
  CHECK(exp_function()->range(Box{{-1e4, 0}}) == Interval(0, 1));
  CHECK(power_function(0.5)->range(Box{{-1, 0}}) == Interval(0));
  CHECK(power_function(4)->range(Box{{-1, 1e-200}}) == Interval(0, 1));
  CHECK(log_function()->range(Box{1.0}) == Interval(0));
}

TEST(an_external_function_of_the_wrong_curvature_fails_its_check) {
  const auto cube = [](maingo::Curvature curvature) {
    return maingo::univariate_function(
        "cube", [](double x) { return x * x * x; }, [](double x) { return 3 * x * x; }, curvature);
  };
  const std::array box{maingo::Range{-2, 3}};
  maingo::check_external(*cube(maingo::Curvature::concave_convex), box);
  bool refused = false;
  try {
    maingo::check_external(*cube(maingo::Curvature::convex), box);
  } catch (const maingo::ModelError&) {
    refused = true;
  }
  CHECK(refused);
}
