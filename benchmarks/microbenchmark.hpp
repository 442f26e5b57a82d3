// What the microbenchmarks of the bounds share.
#pragma once

#include <chrono>
#include <random>
#include <string>
#include <vector>

#include "api/model_state.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"

namespace maingo::detail {

inline Tape network(int inputs, int width, int depth) {
  std::mt19937 engine(1);
  Model model;
  std::vector<Expr> values;
  for (int j = 0; j < inputs; ++j) values.push_back(model.continuous(std::to_string(j), 0.1, 0.2));
  for (int layer = 0; layer <= depth; ++layer) {
    std::normal_distribution<double> weight(0, 1 / std::sqrt(values.size()));
    std::vector<Expr> next(layer < depth ? width : 1);
    for (Expr& neuron : next) {
      for (const Expr& value : values) neuron += weight(engine) * value;
      neuron = tanh(neuron);
    }
    values = next;
  }
  model.minimize(values[0]);
  return compile(ModelAccess::state(model)->problem(), 0);
}

// The fastest of several batches.
template <class Work>
double nanoseconds(Work work) {
  constexpr int kRepeats = 30;
  double best = infinity;
  for (int batch = 0; batch < 10; ++batch) {
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < kRepeats; ++k) work();
    best = std::min(
        best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  return best / kRepeats;
}

}  // namespace maingo::detail
