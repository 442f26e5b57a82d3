// Random models made of the structures that presolve and probing look for, around a planted point.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "maingo/maingo.hpp"
#include "random.hpp"

class StructuredModel {
 public:
  explicit StructuredModel(Random& random) : random_(random) {
    while (point.size() < 14) {
      switch (random.below(9)) {
        case 0: add_semicontinuous(); break;
        case 1: add_discrete(); break;
        case 2: add_big_m(); break;
        case 3: add_hull(); break;
        case 4: add_cone(); break;
        case 5: add_fraction(); break;
        case 6: add_blend(); break;
        case 7: add_cycles(); break;
        default: add_knapsack();
      }
    }
    for (int k = 1 + random.below(3); k > 0; --k) {
      Expr sum = 0;
      for (const Expr& x : variables_) sum += random.chance(0.4) ? (random.below(7) - 3) * x : 0;
      hold_below(sum);
    }
    for (const Expr& x : variables_) objective_ += random.uniform(-2, 2) * x;
    model.minimize(objective_);
  }

  maingo::Model model;
  std::vector<double> point;

 private:
  using Expr = maingo::Expr;

  Expr add(double lower, double upper, double value, bool is_integer = false) {
    const std::string name = std::to_string(point.size());
    point.push_back(value);
    return variables_.emplace_back(is_integer ? model.integer(name, lower, upper)
                                              : model.continuous(name, lower, upper));
  }
  // Now and then the upper bound is missing or huge, and only the objective holds the variable back.
  Expr add_any(double lower, double upper) {
    if (random_.chance(0.85)) return add(lower, upper, random_.uniform(lower, upper));
    Expr x = add(lower, random_.chance(0.5) ? maingo::infinity : 1e9, random_.uniform(lower, upper));
    objective_ += 0.3 * pow(x, 4);
    return x;
  }
  Expr add_binary() { return add(0, 1, random_.below(2), true); }
  Expr any() {
    return variables_.empty() ? add_any(-1, 2)
                              : variables_[random_.below(static_cast<int>(variables_.size()))];
  }

  double value_of(const Expr& e) {
    model.minimize(e);
    return model.evaluate(point).objective;
  }
  void hold_below(const Expr& e) {
    model.constrain(e <= value_of(e) + (random_.chance(0.3) ? 0 : random_.uniform(0, 2)));
  }

  Expr curve(const Expr& x) {
    switch (random_.below(6)) {
      case 0: return pow(x - random_.below(2), 2);
      case 1: return exp(x / 4);
      case 2: return log(1 + x);
      case 3: return sqrt(x + random_.below(2));
      case 4: return sin(x);
      default: return pow(x, 1.5);
    }
  }

  void add_semicontinuous() {
    const Expr z = add_binary();
    const Expr on = random_.chance(0.7) ? z : 1 - z;
    const double least = random_.below(2);
    const Expr x = add(0, random_.chance(0.5) ? 4 : 20, value_of(on) * random_.uniform(least, 4));
    model.constrain(x <= (random_.chance(0.5) ? 4 : 1e4) * on);
    model.constrain(x >= least * on);
    objective_ += random_.uniform(-1, 2) * curve(x);
  }

  void add_discrete() {
    const bool is_optional = random_.chance(0.4);
    const int chosen = random_.below(is_optional ? 4 : 3);
    Expr count = 0;
    Expr level = 0;
    for (int k = 0; k < 3; ++k) {
      const Expr z = add(0, 1, k == chosen ? 1 : 0, true);
      count += z;
      level += random_.uniform(0.2, 5) * z;
    }
    model.constrain(is_optional ? -2 * count >= -2.5 : count == 1);
    const Expr x = add(0, 10, value_of(level));
    model.constrain(x == level);
    objective_ += random_.uniform(-2, 2) * curve(x) + random_.below(2) * x * any();
  }

  void add_big_m() {
    const Expr body = any() - random_.uniform(-2, 2) * any();
    const Expr z = add_binary();
    const double big = std::pow(10, random_.below(7));
    for (const Expr& relaxed : {body - big * z, -body + add_any(0, 3) - big * (1 - z)}) {
      if (value_of(relaxed) > -0.5 * big) {
        hold_below(relaxed);
      } else {
        model.constrain(relaxed <= 0);
      }
    }
  }

  void add_hull() {
    const Expr z = add_binary();
    const Expr x = add(0, 5, value_of(z) * random_.uniform(0, 5));
    const Expr y = add(0, 5, value_of(z) * random_.uniform(0, 5));
    model.constrain(x + y <= 10 * z);
    const Expr t = random_.chance(0.5) ? z + 1e-3 : 0.99 * z + 0.01;
    hold_below(t * (random_.uniform(-1, 1) * curve(random_.uniform(0.01, 0.1) * x / t) +
                    random_.uniform(-2, 2) * y / t + random_.below(3) * z + random_.below(2) +
                    random_.below(2) * 0.01 / t));
  }

  void add_cone() {
    const Expr squares = random_.uniform(0.1, 3) * pow(any() - 1, 2) +
                         random_.below(2) * pow(add_any(-2, 2), 2) + random_.below(2) * pow(any(), 2) +
                         random_.below(2);
    const double sign = random_.sign();
    const auto add_side = [&](double size) {
      return add(std::min(sign * 100, 0.0), std::max(sign * 100, 0.0), sign * size);
    };
    const double radius = std::sqrt(value_of(squares)) + 0.01;
    if (random_.chance(0.3)) {
      objective_ += random_.uniform(-1, 2) * sqrt(squares);
    } else if (const Expr first = add_side(radius); random_.chance(0.5)) {
      model.constrain(squares <= random_.uniform(1, 2) * first * first);
    } else {
      model.constrain(random_.uniform(1, 2) * first * add_side(radius) >= squares);
    }
  }

  void add_fraction() {
    const Expr x = add_any(0, 6);
    objective_ += (random_.uniform(-2, 2) * x + random_.below(3)) /
                  (random_.sign() * (random_.uniform(0.5, 2) * x + random_.uniform(0.1, 3)));
  }

  void add_blend() {
    const Expr a = add_any(-random_.below(2), 1);
    const Expr b = random_.chance(0.5) ? add_binary() : add_any(0, 2);
    const Expr flow = random_.chance(0.3) ? any() : add_any(random_.below(3) - 1, 5);
    const Expr total = random_.sign() * a + random_.uniform(0.5, 2) * b + random_.below(2);
    if (random_.chance(0.3)) {
      model.constrain(total == value_of(total));
    } else {
      hold_below(random_.sign() * total);
    }
    objective_ += (random_.uniform(-2, 2) * a + random_.uniform(-2, 2) * b - 1) * flow;
    hold_below(a * flow - random_.below(2) * b * flow);
  }

  void add_cycles() {
    std::vector<Expr> ends;
    for (int k = 3 + random_.below(3); k > 0; --k) {
      const Expr x = random_.chance(0.7) ? add_binary() : add_any(0, random_.chance(0.8) ? 1 : 2);
      for (const Expr& y : ends) objective_ += random_.uniform(-9, 4) * (x + y - 2 * x * y);
      ends.push_back(x);
    }
  }

  void add_knapsack() {
    Expr load = random_.below(2) * any();
    for (int k = 0; k < 3; ++k) load += random_.sign() * (1 + random_.below(9)) * add_binary();
    hold_below(load);
  }

  Random& random_;
  std::vector<Expr> variables_;
  Expr objective_ = 0;
};
