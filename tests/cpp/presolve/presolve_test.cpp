#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

#include "harness.hpp"
#include "model/compile.hpp"
#include "model/entry_range.hpp"
#include "model/structure.hpp"
#include "presolve/reformulate.hpp"
#include "presolve/tape_copy.hpp"
#include "random_model.hpp"
#include "search/objective_grid.hpp"
#include "structured_model.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Such a row takes the place of a bilinear one, and has other values.
bool is_hyperbola(const Tape& tape, const Tape& rewritten, std::size_t k) {
  const auto is_reciprocal = [&](Index i) { return exponent_of(rewritten.entries[i]) == -1.0; };
  return degrees(tape)[tape.constraints[k].entry] == 2 &&
         std::ranges::any_of(rewritten.arguments(rewritten.entries[rewritten.constraints[k].entry]),
                             is_reciprocal);
}

// A wrong rewrite is invisible to the debug check, which follows its point on the rewritten tape. Added rows
// must hold if the point is feasible.
Tape check_values(const Model& model, const std::vector<double>& x, int trial) {
  const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
  Tape rewritten = reformulate(tape, std::span(tape.known_ranges).first(x.size()), 0);
  const std::vector<Interval> point(x.begin(), x.end());
  std::vector<Interval> before;
  std::vector<Interval> after;
  CHECK(evaluate_ranges(tape, point, before) && evaluate_ranges(rewritten, point, after), trial);
  const auto agree = [&](Index a, Index b) {
    return !intersect(before[a], after[b]).is_empty() && after[b].width() < 1e-6;
  };
  CHECK(agree(tape.objective, rewritten.objective), trial);
  for (std::size_t k = 0; k < rewritten.constraints.size(); ++k) {
    const TapeConstraint& row = rewritten.constraints[k];
    if (k < tape.constraints.size() && !is_hyperbola(tape, rewritten, k)) {
      CHECK(agree(tape.constraints[k].entry, row.entry), trial, k);
    } else if (model.evaluate(x).violation < 1e-12) {
      CHECK(!intersect(after[row.entry] + Interval(-1e-9, 1e-9), row.bounds).is_empty(), trial, k);
    }
  }
  return rewritten;
}

}  // namespace

TEST(reformulation_keeps_the_value_of_the_objective_and_of_each_constraint) {
  for (int trial = 0; trial < trials(3000); ++trial) {
    Random random(trial);
    RandomModel built(random, false);
    for (int j = 0; j < 4; ++j)
      built.add_variable(random.chance(0.5) ? 1 : -3, random.chance(0.3) ? kInfinity : 4, random.chance(0.3));
    const std::vector<Variable> x = built.model.variables();
    const auto sparse_sum = [&] {
      Expr sum = random.chance(0.3) ? built.grow(3).expr : 0;
      for (int k = 0; k < 3; ++k) {
        const Expr a = x[random.below(4)];
        const Expr b = x[random.below(4)];
        const double c = random.uniform(-2, 2);
        sum += random.chance(0.4) ? c * a : random.chance(0.7) ? a * a + b * b + c * a * b : c * a * b * a;
      }
      return sum;
    };
    for (int k = 0; k < 3; ++k) built.model.constrain(sparse_sum() <= 0);
    built.model.minimize(sparse_sum());
    check_values(built.model, built.point, trial);
  }
}

TEST(perspectives_fractions_and_cones_keep_every_value) {
  int perspectives = 0;
  int cones = 0;
  for (int trial = 0; trial < trials(1000); ++trial) {
    Random random(trial);
    const StructuredModel built(random);
    const Tape rewritten = check_values(built.model, built.point, trial);
    for (const FunctionPtr& function : rewritten.functions) {
      perspectives += static_cast<int>(function->name() == "perspective");
      cones += static_cast<int>(function->name() == "hypot");
    }
  }
  CHECK(perspectives > 100 && cones > 100, perspectives, cones);
}

TEST(no_value_of_the_objective_lies_in_a_void_of_its_grid) {
  int voids = 0;
  for (int trial = 0; trial < trials(500); ++trial) {
    Random random(trial);
    Model model;
    const double unit = std::pow(0.1, random.below(4)) * (1 + random.below(3));
    const Variable a = model.integer("a", -5, 5);
    const Variable b = model.integer("b", 0, 9);
    const double off_grid = random.chance(0.2) ? 1e-9 : 0;
    model.minimize(unit * (1 + random.below(9)) * a + (unit * random.below(30) + off_grid) * b +
                   random.uniform(-3, 3));
    const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
    const double level = random.uniform(-20, 20) * unit;
    const auto found = ObjectiveGrid(tape).void_below(level);
    if (!found) continue;
    ++voids;
    CHECK(found->beyond >= level, trial);
    std::vector<Interval> values;
    for (int k = 0; k < 110; ++k) {
      evaluate_ranges(tape, std::vector<Interval>{static_cast<double>(k % 11 - 5), std::floor(k / 11.0)},
                      values);
      CHECK(values[tape.objective].lower <= found->cutoff || values[tape.objective].upper >= found->beyond,
            trial, k);
    }
  }
  CHECK(voids > 300, voids);
}

TEST(entropies_shares_and_log_sums_keep_every_value) {
  std::map<std::string, int> calls;
  for (int trial = 0; trial < trials(2000); ++trial) {
    Random random(trial);
    Model model;
    std::vector<Expr> n;
    std::vector<double> point;
    for (int j = 0; j < 3; ++j) {
      n.push_back(model.continuous(std::to_string(j), random.chance(0.8) ? 0 : -1, 5));
      point.push_back(random.uniform(0.1, 5));
    }
    const auto weight = [&] { return random.chance(0.5) ? 1 : random.uniform(0.2, 3); };
    const Expr total = weight() * n[0] + weight() * n[1] + n[2] + (random.chance(0.3) ? 0.5 : 0);
    const Expr amount = n[random.below(3)];
    const Expr rest = random.below(3) + random.below(2) * sin(n[1]) + random.below(2) * log(n[2]);
    const std::array terms{
        weight() * amount * (rest + weight() * log(weight() * amount / total)),
        amount * (log(weight() * (amount / total)) - rest),
        amount * (rest + weight() * (log(weight() * amount) - log(total))),
        weight() * amount / total,
        log(random.below(3) + weight() * exp(n[0] - n[1]) + random.below(2) * weight() * exp(-n[2]) +
            random.below(2) * exp(sin(n[0]))),
    };
    model.minimize(terms[trial % terms.size()] + random.sign() * terms[random.below(terms.size())]);
    const Tape rewritten = check_values(model, point, trial);
    for (const Entry& entry : rewritten.entries) {
      if (entry.kind == Kind::call) ++calls[entry.function->name()];
    }
  }
  for (const char* name : {"perspective", "weighted_fraction", "softplus"})
    CHECK(calls[name] > trials(2000) / 20, name, calls[name]);
}

TEST(a_fused_curve_has_the_values_of_its_terms_and_planes_that_enclose_them) {
  int curves = 0;
  for (int trial = 0; trial < trials(300); ++trial) {
    Random random(trial);
    const double lower = random.uniform(-3, 1);
    const Interval range{lower, lower + random.uniform(0.1, 4)};
    Model model;
    const Variable x = model.continuous("x", range.lower, range.upper);
    const Expr positive = x + (std::pow(10, -random.below(7)) - lower);
    const std::vector<Expr> terms{
        pow(x, 4),         pow(x - 1, 3),           x * log(positive),    pow(positive, 0.6),
        x * exp(-0.3 * x), pow(x, 5) / (x * x + 1), pow(positive + 1, -2)};
    Expr sum = 0;
    for (const Expr& term : terms) sum += random.chance(0.4) ? random.uniform(-2, 2) * term : 0;
    model.minimize(sum);
    for (const FunctionPtr& curve : check_values(model, {random.member(range)}, trial).functions) {
      if (curve->name() != "univariate") continue;
      ++curves;
      for (const Side side : {Side::under, Side::over}) {
        const std::array box{hull(Interval(random.member(range)), Interval(random.member(range)))};
        std::array<double, 1> slope{};
        const double intercept =
            curve->estimate(side, box, std::array{Interval(random.member(box[0]))}, slope);
        for (int sample = 0; sample < 20; ++sample) {
          const std::array at{Interval(random.member(box[0]))};
          const Interval value = curve->range(at);
          CHECK(!intersect(value, curve->range(box)).is_empty(), trial);
          CHECK((sign_of(side) * (value - (slope[0] * at[0] + intercept))).upper >= 0, trial);
        }
      }
    }
  }
  CHECK(curves > trials(300) / 2, curves);
}

TEST(a_hyperbola_holds_exactly_where_its_bilinear_row_does) {
  int rewritten_rows = 0;
  for (int trial = 0; trial < trials(500); ++trial) {
    Random random(trial);
    Model model;
    const Variable load = model.continuous("load", 0, 0.9);
    const Variable delay = model.continuous("delay", 0, 20);
    const double rate = random.uniform(1, 2);
    const double sign = random.sign();  // the other side is not convex
    model.constrain(sign * (load * delay + load - rate * delay) <= 0);
    model.minimize(delay - load);
    const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
    const Tape rewritten = reformulate(tape, std::span(tape.known_ranges).first(2), 0);
    const bool is_rewritten = !rewritten.functions.empty();
    CHECK(is_rewritten == (sign > 0), trial);
    rewritten_rows += static_cast<int>(is_rewritten);

    const std::vector<double> x{random.uniform(0, 0.9), random.uniform(0, 1.5)};
    std::vector<Interval> values;
    CHECK(evaluate_ranges(rewritten, std::vector<Interval>(x.begin(), x.end()), values));
    const TapeConstraint& row = rewritten.constraints[0];
    const double violation = model.evaluate(x).violation;
    if (violation == 0 || violation > 1e-6)
      CHECK(intersect(values[row.entry], row.bounds).is_empty() == (violation > 0), trial);
  }
  CHECK(rewritten_rows > 0);
}

TEST(a_quadratic_with_its_diagonal_split_off_keeps_its_value) {
  for (int trial = 0; trial < trials(50); ++trial) {
    Random random(trial);
    Model model;
    std::vector<double> point;
    std::vector<Expr> factors(trial % 2 == 0 ? 2 : 12, Expr(0));
    Expr risk = 0;
    for (int j = 0; j < 12; ++j) {
      const Variable x = model.integer("x" + std::to_string(j), -3, 3);
      point.push_back(random.below(7) - 3);
      for (Expr& factor : factors) factor += random.uniform(-1, 1) * x;
      risk += random.uniform(1, 2) * x * x;
    }
    for (const Expr& factor : factors) risk += factor * (factor + 1);
    model.minimize(risk);
    const Tape tape = check_values(model, point, trial);
    const auto is_own_square = [&](const Entry& entry) {
      return entry.kind == Kind::square && tape.arguments(entry)[0] < 12;
    };
    CHECK(std::ranges::count_if(tape.entries, is_own_square) == 12, trial);
    CHECK(std::ranges::count(tape.entries, Kind::square, &Entry::kind) <= 12 + std::ssize(factors) + 1,
          trial);
  }
}

TEST(a_quotient_by_a_geometric_mean_keeps_its_value_as_a_product_with_an_exponential) {
  Model model;
  const Variable duty = model.continuous("duty", -5, 50);
  const Variable a = model.continuous("a", 1, 9);
  const Variable b = model.continuous("b", 2, 9);
  model.minimize(150 * duty / (0.5 * pow(a * b * (a + b) / 2, 1.0 / 3)));
  model.constrain((duty + 1) / pow(3 * a * a * b, 0.3) <= 20);
  const Tape rewritten = check_values(model, {7, 3.5, 4.25}, 0);
  CHECK(std::ranges::count_if(rewritten.entries,
                              [](const Entry& e) { return is_primitive(e, Primitive::exp); }) == 2);
}
