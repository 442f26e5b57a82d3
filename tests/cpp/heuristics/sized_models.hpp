// Models that are large enough for the heuristics of a long search.
#pragma once

#include <string>
#include <vector>

#include "maingo/maingo.hpp"

// Each of 40 jobs takes one of three machines, whose loads cost their squares. Rounding the relaxed solution
// to the nearest whole values gives no job a machine.
inline maingo::Model assignment_model() {
  maingo::Model model;
  std::vector<maingo::Expr> loads(3);
  for (int job = 0; job < 40; ++job) {
    maingo::Expr chosen;
    for (int machine = 0; machine < 3; ++machine) {
      const maingo::Variable x = model.binary(std::to_string(3 * job + machine));
      chosen += x;
      loads[machine] += (1 + job % 7) * x;
    }
    model.constrain(chosen == 1);
  }
  model.minimize(pow(loads[0], 2) + pow(loads[1], 2) + pow(loads[2], 2));
  return model;
}

// Of equal loads, which add up to 155.
inline constexpr double kEvenAssignmentCost = 155.0 * 155 / 3;
