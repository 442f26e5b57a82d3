// A random sparse MINLP of any size around a planted point, with the rows and columns that presolve looks
// for.
#pragma once

#include <string>
#include <vector>

#include "maingo/maingo.hpp"
#include "random.hpp"

class SparseModel {
 public:
  maingo::Model model;
  std::vector<double> point;

  SparseModel(Random& random, int units) : random_(random) {
    for (int k = 0; k < 3; ++k) states_.push_back(add_variable(-2, 3));
    for (int k = 0; k < units; ++k) add_unit(random.below(11));
    model.minimize(objective_);
  }

 private:
  struct Valued {
    maingo::Expr expr;
    double value = 0;

    friend Valued operator+(const Valued& a, const Valued& b) { return {a.expr + b.expr, a.value + b.value}; }
    friend Valued operator*(const Valued& a, const Valued& b) { return {a.expr * b.expr, a.value * b.value}; }
    friend Valued operator*(double a, const Valued& b) { return {a * b.expr, a * b.value}; }
  };

  static constexpr double kOpen = maingo::infinity;

  Valued add_variable(double lower, double upper, double value, bool is_integer = false) {
    const std::string name = "x" + std::to_string(point.size());
    point.push_back(value);
    return {is_integer ? model.integer(name, lower, upper) : model.continuous(name, lower, upper), value};
  }
  Valued add_variable(double lower, double upper) {
    return add_variable(lower, upper, lower + (upper - lower) * random_.below(9) / 8);
  }

  // Half of them are exact in binary.
  double weight() { return random_.sign() * (1 + random_.below(8)) * (random_.chance(0.5) ? 0.25 : 0.3); }
  double slack() { return random_.chance(0.3) ? 0 : 0.25 * random_.below(8); }

  // One of the last few, which keeps the model banded.
  Valued state() { return states_[states_.size() - 1 - random_.below(3)]; }
  Valued sum_of_states() { return weight() * state() + weight() * state(); }

  void bound_above(const Valued& body) { model.constrain(body.expr <= body.value + slack()); }
  void hold(const Valued& body) { model.constrain(body.expr == body.value); }
  void pay(const Valued& term) { objective_ += term.expr; }

  void add_unit(int kind) {
    switch (kind) {
      case 0: return add_alias();
      case 1: return add_parallel_rows();
      case 2: return add_singleton_rows();
      case 3: return add_slacks();
      case 4: return add_unlocked_column();
      case 5: return add_free_column();
      case 6: return add_forcing_row();
      case 7: return add_switched_load();
      case 8: return add_line();
      default: return add_state();
    }
  }

  void add_state() {
    const Valued x = add_variable(-2, 3);
    bound_above(weight() * x + sum_of_states());
    pay(random_.chance(0.5) ? weight() * (x * state()) : weight() * x + 0.5 * (x * x));
    states_.push_back(x);
  }

  void add_alias() {
    const Valued x = add_variable(-1, 2);
    hold(weight() * x + weight() * state());
    pay(weight() * (random_.chance(0.5) ? x : x * state()));
    states_.push_back(x);
  }

  void add_parallel_rows() {
    const Valued row = sum_of_states() + weight() * (random_.chance(0.5) ? state() : state() * state());
    for (int k = 0; k < 3; ++k) bound_above(weight() * row);
  }

  void add_singleton_rows() {
    const Valued x = add_variable(-9, 9, random_.below(5) - 2, random_.chance(0.5));
    const double scale = weight();
    bound_above(scale * x);
    bound_above(-scale * x);
    bound_above(weight() * x + state());
    pay(weight() * x);
  }

  // Of two slacks in one direction, the dearer is dominated.
  void add_slacks() {
    const Valued first = add_variable(0, random_.chance(0.5) ? kOpen : 2, 0.5);
    const Valued second = add_variable(0, kOpen, 0.25);
    const Valued both = first + weight() * second;
    hold(both + sum_of_states() + (random_.chance(0.5) ? state() * state() : state()));
    if (random_.chance(0.5)) bound_above(2 * both + state());
    pay(std::abs(weight()) * first + std::abs(weight()) * second);
  }

  void add_unlocked_column() {
    const Valued x = add_variable(0, 4, random_.below(5), random_.chance(0.5));
    for (int k = 0; k < 2; ++k) bound_above(weight() * x + sum_of_states());
    pay(weight() * x);
  }

  void add_free_column() {
    const double reach = random_.chance(0.5) ? kOpen : random_.chance(0.5) ? 1 : 1000;
    const Valued x = add_variable(-reach, reach, 0.5);
    hold(weight() * x + sum_of_states());
    bound_above(weight() * x + state());
    pay(weight() * x);
  }

  void add_forcing_row() {
    const Valued x = add_variable(1, 3, 1);
    const Valued y = add_variable(-2, 2, 2);
    bound_above(x + -0.5 * y);
    pay(weight() * (x * y) + weight() * x);
  }

  void add_switched_load() {
    const bool is_on = random_.chance(0.6);
    const Valued on = add_variable(0, 1, is_on ? 1 : 0, true);
    const Valued load = add_variable(0, 4, is_on ? 1.5 : 0);
    model.constrain(load.expr <= 4 * on.expr);
    bound_above(-1 * load + state());
    pay(std::abs(weight()) * (load * load + on) + -2 * load);
  }

  // A flow between two states, as in a power grid.
  void add_line() {
    const Valued from = states_.back();
    const Valued to = add_variable(-2, 3);
    const Valued flow = add_variable(-20, 20);
    hold(flow + from * from + weight() * (from * to));
    bound_above(to * to);
    pay(weight() * flow);
    states_.push_back(to);
  }

  Random& random_;
  std::vector<Valued> states_;
  maingo::Expr objective_;
};
