// Proves, by subdividing their domains, all that the bounds of the steam tables rely on: the signs in each
// SaturationCurve, and what StateTable states.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <vector>

#include "functions/planes.hpp"
#include "functions/registry.hpp"
#include "harness.hpp"
#include "model/expr_access.hpp"
#include "properties/if97.hpp"
#include "properties/saturation.hpp"

using namespace maingo::detail;

namespace {

// Enclosures of the Taylor coefficients of a function of one argument.
struct Jet {
  static constexpr int kOrder = 8;
  std::array<Interval, kOrder + 1> c{};

  Jet(double constant = 0) { c[0] = constant; }
  static Jet variable(Interval x) {
    Jet jet;
    jet.c[0] = x;
    jet.c[1] = 1;
    return jet;
  }

  // The sum of a[j] b[k - j] for j from `first` to `last`.
  static Interval convolved(const Jet& a, const Jet& b, int k, int first, int last) {
    Interval sum = 0;
    for (int j = first; j <= last; ++j) sum += a.c[j] * b.c[k - j];
    return sum;
  }

  friend Jet operator+(Jet a, const Jet& b) {
    for (int k = 0; k <= kOrder; ++k) a.c[k] += b.c[k];
    return a;
  }
  friend Jet operator*(double factor, Jet a) {
    for (Interval& coefficient : a.c) coefficient = factor * coefficient;
    return a;
  }
  friend Jet operator-(const Jet& a, const Jet& b) { return a + -1.0 * b; }
  friend Jet operator*(const Jet& a, const Jet& b) {
    Jet product;
    for (int k = 0; k <= kOrder; ++k) product.c[k] = convolved(a, b, k, 0, k);
    return product;
  }
  friend Jet operator/(const Jet& a, const Jet& b) {
    Jet quotient;
    for (int k = 0; k <= kOrder; ++k) quotient.c[k] = (a.c[k] - convolved(b, quotient, k, 1, k)) / b.c[0];
    return quotient;
  }
  Jet squared() const { return *this * *this; }
  friend Jet root(const Jet& a) {
    Jet r;
    r.c[0] = a.c[0].lower > 0 ? sqrt(a.c[0]) : Interval::nonnegative();
    for (int k = 1; k <= kOrder; ++k) r.c[k] = (a.c[k] - convolved(r, r, k, 1, k - 1)) / (2 * r.c[0]);
    return r;
  }
  friend Jet logarithm(const Jet& a) {
    Jet slope;
    for (int k = 0; k < kOrder; ++k) slope.c[k] = (k + 1) * a.c[k + 1];
    slope = slope / a;
    Jet result;
    result.c[0] = log(a.c[0]);
    for (int k = 1; k <= kOrder; ++k) result.c[k] = slope.c[k - 1] / Interval(k);
    return result;
  }
};

class JetPowers {
 public:
  explicit JetPowers(const Jet& base) : known_{{0, 1}, {1, base}, {-1, 1 / base}} {}

  const Jet& operator()(int exponent) {
    const auto found = known_.find(exponent);
    if (found != known_.end()) return found->second;
    const Jet power = (*this)(exponent / 2) * (*this)(exponent - exponent / 2);
    return known_[exponent] = power;
  }

 private:
  std::map<int, Jet> known_;
};

Jet jet_of(const SaturationCurve& curve, Interval x) {
  const Jet own = Jet::variable(x);
  const bool is_of_pressure = curve.argument() == SaturationCurve::Argument::pressure;
  const Jet p = is_of_pressure ? own : if97::saturation_pressure(own);
  const Jet t = is_of_pressure ? if97::saturation_temperature(own) : own;
  if (curve.equation() == nullptr) return is_of_pressure ? t : p;
  Jet total = curve.equation()->log_weight * logarithm(p);
  for (const PowerSum& sum : curve.equation()->sums) {
    JetPowers of_x(sum.x().scale * p + sum.x().shift);
    JetPowers of_y(sum.y().scale / t + sum.y().shift);
    std::map<int, Jet> rows;
    for (const auto& [i, j, n] : sum.terms()) {
      Jet& row = rows[static_cast<int>(i)];
      row = row + n * of_y(j);
    }
    for (const auto& [i, row] : rows) total = total + of_x(i) * row;
  }
  return total;
}

// Each derivative is enclosed by its Taylor polynomial about the middle, with the remainder of Lagrange.
bool has_stated_signs(const SaturationCurve& curve, Interval x, int depth = 0) {
  Jet jet = jet_of(curve, x.midpoint());
  jet.c.back() = jet_of(curve, x).c.back();
  bool is_proven = true;
  for (int order = 1; order <= 4; ++order) {
    for (int k = 0; k + order <= Jet::kOrder; ++k) jet.c[k] = (k + 1) * jet.c[k + 1];
    for (const Piece& piece : curve.pieces(order, x)) {
      Interval values = 0;
      for (int k = Jet::kOrder - order; k >= 0; --k)
        values = values * (piece.span() - x.midpoint()) + jet.c[k];
      is_proven = is_proven && (piece.sign == 0 || oriented(piece.sign, values).lower > 0);
    }
  }
  const double middle = std::sqrt(x.lower * x.upper);
  return is_proven || (depth < 28 && has_stated_signs(curve, {x.lower, middle}, depth + 1) &&
                       has_stated_signs(curve, {middle, x.upper}, depth + 1));
}

// Along p for axis 0, and else along w.
StateEquation derivative_of(const StateEquation& equation, int axis) {
  StateEquation result{.sums = {}, .is_reciprocal = equation.is_reciprocal};
  for (const PowerSum& sum : equation.sums) {
    std::vector<PowerTerm> terms;
    for (const auto& [i, j, n] : sum.terms()) {
      if (axis == 0 && i != 0) terms.push_back({i - 1, j, n * i * sum.x().scale});
      if (axis == 1 && j != 0) terms.push_back({i, j - 1, n * j * sum.y().scale});
    }
    if (!terms.empty()) result.sums.emplace_back(terms, sum.x(), sum.y());
  }
  if (axis == 0 && equation.log_weight != 0)
    result.sums.emplace_back(std::vector<PowerTerm>{{-1, 0, equation.log_weight}}, PowerBase(), PowerBase());
  return result;
}

class TableProof {
 public:
  explicit TableProof(const StateTable& table) : table_(table) {
    derivatives_.reserve(table.equations.size());
    for (const StateEquation& equation : table.equations)
      derivatives_.push_back({derivative_of(equation, 0), derivative_of(equation, 1)});
  }

  // The pressures lie within one segment of the limits.
  bool holds_on(Interval p, Interval y, int depth = 0) const {
    if (table_.lower.is_present()) y.lower = std::max(y.lower, table_.lower.over(p).lower);
    if (table_.upper.is_present()) y.upper = std::min(y.upper, table_.upper.over(p).upper);
    if (y.is_empty() || is_proven_at_once(p, y)) return true;
    if (depth == 36) return false;
    if (depth % 3 == 2 || depth > 12 + depth % 2 * 36)
      return holds_on({p.lower, p.midpoint()}, y, depth + 1) &&
             holds_on({p.midpoint(), p.upper}, y, depth + 1);
    return holds_on(p, {y.lower, y.midpoint()}, depth + 1) && holds_on(p, {y.midpoint(), y.upper}, depth + 1);
  }

 private:
  static Interval values_of(const StateEquation& equation, Interval p, Interval y) {
    const auto fit = equation.fit(p, y);
    return fit ? range_of(*fit, std::array{p, y}) : Interval::entire();
  }

  bool is_monotone(std::size_t k, Interval p, Interval y) const {
    const Interval along_p = values_of(derivatives_[k][0], p, y);
    Interval along_y = values_of(derivatives_[k][1], p, y);
    if (table_.equations[k].is_reciprocal) along_y = -along_y / square(y);
    if (!(along_y.lower > 0) || (table_.trend != 0 && !(oriented(table_.trend, along_p).lower > 0)))
      return false;
    return std::ranges::all_of(std::array{table_.lower, table_.upper}, [&](const Limit& limit) {
      if (!limit.is_present() || intersect(limit.over(p), y).is_empty()) return true;
      const Interval rise = loosen(limit.slope(limit.segment_of(p.midpoint())));
      const Interval beyond = along_p + (along_y - table_.outer_slope) * rise;
      return oriented(table_.trend == 0 ? 1 : table_.trend, beyond).lower > 0;
    });
  }

  bool nearly_agree(std::size_t k, std::size_t l, Interval p, Interval y) const {
    auto difference = table_.equations[k].fit(p, y);
    const auto other = table_.equations[l].fit(p, y);
    if (!difference || !other) return false;
    difference->level -= other->level;
    difference->twist -= other->twist;
    difference->error += other->error;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      difference->slopes[axis] -= other->slopes[axis];
      difference->bends[axis] -= other->bends[axis];
    }
    return range_of(*difference, std::array{p, y}).magnitude() < table_.jumps / 3;
  }

  bool is_proven_at_once(Interval p, Interval y) const {
    const unsigned subregions = table_.subregions(p, y);
    for (std::size_t k = 0; k < derivatives_.size(); ++k) {
      if (((subregions >> k) & 1U) == 0) continue;
      if (!is_monotone(k, p, y)) return false;
      for (std::size_t l = 0; l < k; ++l) {
        if (((subregions >> l) & 1U) != 0 && !nearly_agree(k, l, p, y)) return false;
      }
    }
    return true;
  }

  const StateTable& table_;
  std::vector<std::array<StateEquation, 2>> derivatives_;
};

template <class Action>
void for_each_table(const Action& action) {
  for (const auto phase : {if97::Phase::liquid, if97::Phase::vapor}) {
    for (const auto property : {if97::Property::enthalpy, if97::Property::entropy}) {
      action(if97::forward_table(phase, property));
      action(if97::backward_table(phase, property));
    }
  }
}

}  // namespace

TEST(steam_curves_have_the_stated_signs_of_their_derivatives) {
  int proven = 0;
  for (const Intrinsic& intrinsic : intrinsics()) {
    if (!intrinsic.name.starts_with("thermo.steam_satura")) continue;
    const auto graph = std::make_shared<Graph>();
    const std::vector<Operand> operands{ExprAccess::make(graph, graph->variable(0))};
    const FunctionPtr function = graph->function(ExprAccess::node_in(*graph, intrinsic.build(operands)));
    Interval domain = Interval::entire();
    CHECK(function->contract(Interval::entire(), {&domain, 1}));
    CHECK(has_stated_signs(dynamic_cast<const SaturationCurve&>(*function), domain), intrinsic.name);
    ++proven;
  }
  CHECK(proven == 10, proven);
}

TEST(steam_tables_are_monotone_and_jump_little) {
  for_each_table([](const StateTable& table) {
    const TableProof proof(table);
    const auto knots = (table.lower.is_present() ? table.lower : table.upper).pressures;
    CHECK(Interval(knots.front(), knots.back()).contains(table.domain[0]));
    for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
      CHECK(proof.holds_on(intersect({knots[k], knots[k + 1]}, table.domain[0]), table.domain[1]),
            table.domain[1].upper, knots[k]);
    }
    CHECK(table.outer_slope > 0);
    CHECK(table.trend != 0 ||
          (table.equations.size() == 1 && !table.lower.is_present() &&
           std::ranges::is_sorted(table.upper.values) && table.upper.values.back() > table.domain[1].upper));
  });
}

// With that, a path that moves first in y and then in p changes its subregion three times at most.
TEST(steam_limits_pass_through_the_subregions_in_order) {
  for_each_table([](const StateTable& table) {
    for (const Limit& limit : {table.lower, table.upper}) {
      unsigned before = 1;
      for (int step = 0; limit.is_present() && step < 10'000; ++step) {
        const Interval p = intersect({0.01 * step, 0.01 * (step + 1)}, table.domain[0]);
        const unsigned met = table.subregions(p, limit.over(p));
        CHECK(std::countr_zero(met) >= std::countr_zero(before) &&
                  std::bit_width(met) >= std::bit_width(before),
              p.lower);
        before = met;
      }
      for (std::size_t k = 1; k < limit.values.size(); ++k) CHECK(limit.values[k] > limit.values[k - 1] / 2);
    }
  });
}

TEST(steam_limits_lie_beyond_the_regions) {
  using enum if97::Phase;
  for (const auto property : {if97::Property::enthalpy, if97::Property::entropy}) {
    for (int step = 0; step <= 2000; ++step) {
      const double p =
          std::min(if97::kMinPressure * std::pow(100 / if97::kMinPressure, step / 2000.0), 100.0);
      const bool boils = p < if97::kMaxBoilingPressure;
      const double last =
          boils ? if97::saturation_temperature(Series<double>(p))[0] : if97::kMaxLiquidTemperature;
      const double first = boils ? last : if97::b23_temperature(Series<double>(p))[0];
      for (const auto& [phase, t] : {std::pair(liquid, if97::kMinTemperature), std::pair(liquid, last),
                                     std::pair(vapor, first), std::pair(vapor, if97::kMaxVaporTemperature)}) {
        const StateTable& forward = if97::forward_table(phase, property);
        const StateTable& backward = if97::backward_table(phase, property);
        const double value = forward.equations[0].along(Series<double>(p), Series<double>(t))[0];
        CHECK(backward.domain[1].contains(value), p, t);
        for (const auto& [table, y, margin] :
             {std::tuple(&forward, t, 2.9), std::tuple(&backward, value, 0.0)}) {
          CHECK(!table->lower.is_present() || table->lower.at(p) < y - margin, p, t);
          CHECK(!table->upper.is_present() || table->upper.at(p) > y + margin, p, t);
        }
      }
    }
  }
}
