// Random trees on inputs in [0, 1], whose thresholds are multiples of 1/8.
#pragma once

#include <random>
#include <vector>

#include "maingo/maingo.hpp"

namespace maingo::detail {

inline Expr random_tree(const std::vector<Expr>& inputs, int depth, std::mt19937_64& random) {
  if (depth == 0) return static_cast<double>(random() % 2001) / 1000 - 1;
  const Expr& input = inputs[random() % inputs.size()];
  const double threshold = static_cast<double>(1 + random() % 7) / 8;
  const Expr left = random_tree(inputs, depth - 1, random);
  const Expr right = random_tree(inputs, depth - 1, random);
  return random() % 4 == 0 ? if_then_else(input >= threshold, right, left)
                           : if_then_else(input <= threshold, left, right);
}

inline Expr random_ensemble(const std::vector<Expr>& inputs, int trees, int depth, std::mt19937_64& random) {
  Expr sum = random_tree(inputs, depth, random);
  for (int k = 1; k < trees; ++k) sum += random_tree(inputs, depth, random);
  return sum;
}

inline std::vector<Expr> unit_inputs(Model& model) {
  return {model.continuous("x", 0, 1), model.continuous("y", 0, 1), model.continuous("z", 0, 1)};
}

// Visits a point in each cell of three inputs, the thresholds included.
template <class Visit>
void for_each_cell_point(const Visit& visit) {
  for (int i = 0; i <= 16; ++i) {
    for (int j = 0; j <= 16; ++j) {
      for (int k = 0; k <= 16; ++k) visit(std::vector{i / 16.0, j / 16.0, k / 16.0});
    }
  }
}

}  // namespace maingo::detail
