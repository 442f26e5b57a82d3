// Random expressions over a wide choice of functions, built around a planted point at which all are defined.
#pragma once

#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "api/model_state.hpp"
#include "maingo/maingo.hpp"
#include "random.hpp"

class RandomModel {
 public:
  struct Planted {
    maingo::Expr expr;
    double value;
  };

  RandomModel(Random& random, bool with_selections) : random_(random), with_selections_(with_selections) {}

  void add_variable(double lower, double upper, bool is_integer) {
    const std::string name = std::to_string(point.size());
    double value = random_.member({lower, upper});
    if (std::isinf(upper - lower))
      value = maingo::detail::Interval(lower, upper).clamp(random_.uniform(-3, 3));
    point.push_back(is_integer ? std::round(value) : value);
    pool_.push_back({is_integer ? model.integer(name, lower, upper) : model.continuous(name, lower, upper),
                     point.back()});
  }

  // Later expressions reuse earlier ones, so that the graph has shared nodes.
  Planted grow(int operations) {
    while (operations > 0) {
      const Planted a = pick();
      const Planted b = pick();
      const Planted c = pick();
      const int kind = random_.below(with_selections_ ? kKinds + 2 : kKinds);
      const double number = random_.chance(0.5) ? random_.uniform(-2, 2) : random_.below(7) - 3;
      const auto value_at = [&](double shift) {
        return apply(kind, a.value + shift, b.value - 2 * shift, c.value + shift, number).number();
      };
      // Clear of poles, steps and edges, so that rounding cannot make the planted point infeasible.
      const double value = value_at(0);
      if (!(std::abs(value) < 50 && std::abs(value_at(1e-4) - value) < 0.01 &&
            std::abs(value_at(-1e-4) - value) < 0.01))
        continue;
      pool_.push_back({apply(kind, a.expr, b.expr, c.expr, number), value});
      --operations;
    }
    return pool_.back();
  }

  Planted sum(int terms, int operations) {
    Planted total{0, 0};
    for (int k = 0; k < terms; ++k) {
      const Planted term = grow(random_.below(operations + 1));
      const double weight = random_.chance(0.5) ? random_.uniform(-2, 2) : random_.sign();
      const Planted other = pick();
      total = {total.expr + weight * term.expr + other.expr, total.value + weight * term.value + other.value};
    }
    return total;
  }

  // A quadratic in the variables alone, convex or not.
  Planted quadratic() {
    Planted total{0, 0};
    for (std::size_t i = 0; i < point.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const double weight = i == j                ? random_.below(5) - 1
                              : random_.chance(0.3) ? 0
                                                    : random_.uniform(-1, 1);
        total = {total.expr + weight * pool_[i].expr * pool_[j].expr,
                 total.value + weight * point[i] * point[j]};
      }
    }
    return total;
  }

  Planted linear() {
    Planted total{0, 0};
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double weight = random_.below(9) - 4;
      total = {total.expr + weight * pool_[j].expr, total.value + weight * point[j]};
    }
    return total;
  }

  const maingo::detail::Problem& problem() const {
    return maingo::detail::ModelAccess::state(model)->problem();
  }

  maingo::Model model;
  std::vector<double> point;

 private:
  static constexpr int kKinds = 34;

  Planted pick() { return pool_[random_.below(static_cast<int>(pool_.size()))]; }

  static maingo::Expr apply(int kind, const maingo::Expr& a, const maingo::Expr& b, const maingo::Expr& c,
                            double number) {
    using namespace maingo;
    switch (kind) {
      case 0: return a + number * b;
      case 1: return (a - number) / 3 - b + c;
      case 2:
      case 3:
      case 4: return a * b;
      case 5: return (a + number) * (b - c);
      case 6: return a / b;
      case 7: return number / a;
      case 8: return pow(a - number, 2);
      case 9: return pow(a, number);
      case 10: return pow(a, 3);
      case 11: return pow(a, b + 0 * c);
      case 12: return exp(a);
      case 13: return log(a);
      case 14: return sqrt(a);
      case 15: return sin(a);
      case 16: return cos(number * a);
      case 17: return tanh(a + number);
      case 18: return abs(a - number);
      case 19: return maximum(a, b);
      case 20: return minimum(a, number);
      case 21: return relu(a - b);
      case 22: return xlogx(a);
      case 23: return lmtd(a, b);
      case 24: return matern52(a);
      case 25: return matern32(a * a);
      case 26: return atan(a);
      case 27: return asin(a);
      case 28: return hypot(a, b);
      case 29: return pow(a, 4);
      case 30: return tan(a);
      case 31: return sigmoid(a) * b * a;
      case 32: return pow(a, 0.6) * pow(b, -1.5);
      case 33: return sqrt(a * a + b * b + 0.5);
      case 34: return if_then_else(a >= number, sqrt(a - number) + b, c);
      default: return if_then_else(a <= b, log(c), a * b);
    }
  }

  Random& random_;
  bool with_selections_;
  std::vector<Planted> pool_;
};

// Longer hunts than the test suite's: MAINGO_TRIALS=100 multiplies the number of random cases.
inline int trials(int quick) {
  const char* factor = std::getenv("MAINGO_TRIALS");
  return factor == nullptr ? quick : quick * std::stoi(factor);
}
