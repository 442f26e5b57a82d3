// Random networks and kernel sums on boxes from points to wide ones, and their exact values at sampled
// points.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "interval/target.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"
#include "model/entry_range.hpp"
#include "random_model.hpp"

namespace maingo::detail {

inline bool overlap(Interval a, Interval b) { return !intersect(a, b).is_empty(); }

class RandomSurrogate {
 public:
  enum class Activations : std::uint8_t { smooth, any };

  RandomSurrogate(std::uint64_t seed, int max_variables) : random(seed) {
    const double width =
        std::pow(10, random.chance(0.8) ? random.uniform(-1.5, 0.5) : random.uniform(-12, -1));
    for (int j = 1 + random.below(max_variables); j > 0; --j) {
      const double lower = random.uniform(-1.5, 1);
      box.emplace_back(lower, lower + (random.chance(0.05) ? 0 : width * random.uniform(0.2, 1)));
      inputs.push_back(model.continuous(std::to_string(j), box.back().lower, box.back().upper));
    }
  }

  InstructionSet instruction_set() {
    const auto set =
        std::array{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}[random.below(3)];
    return is_supported(set) ? set : InstructionSet::portable;
  }

  Expr weighted_sum(const std::vector<Expr>& terms, double size) {
    Expr sum = random.uniform(-0.5, 0.5);
    for (const Expr& term : terms) sum += random.chance(0.05) ? 0 : size * random.uniform(-1, 1) * term;
    return random.chance(0.2) ? sum / 3 : sum;
  }

  // The last hidden layer. Some layers also see the inputs, or pass on their sums.
  std::vector<Expr> hidden_layers(Activations activations) {
    std::vector<Expr> values = inputs;
    for (int depth = 1 + random.below(3); depth > 0; --depth) {
      const int kind = random.below(activations == Activations::smooth ? 7 : 16);
      if (random.chance(0.2)) values.push_back(inputs[0] / 7 + 0.1);
      std::vector<Expr> next;
      for (int k = 1 + random.below(11); k > 0; --k) {
        const Expr sum = weighted_sum(values, 3 / std::sqrt(values.size()));
        next.push_back(activate(random.chance(0.9) ? kind : 0, sum, next.empty() ? inputs[0] : next.back()));
      }
      values = next;
    }
    return values;
  }

  // The kernel of the distance to each of some points, of which many are close together.
  std::vector<Expr> kernel_terms() {
    const int profile = random.below(6);
    std::vector<double> scales;
    std::vector<double> point(inputs.size());
    for (std::size_t j = 0; j < inputs.size(); ++j) scales.push_back(std::pow(10, random.uniform(-1, 0.7)));
    std::vector<Expr> terms;
    for (int i = 6 + random.below(12); i > 0; --i) {
      Expr distance = 0;
      const bool is_near = random.chance(0.5);
      for (std::size_t j = 0; j < inputs.size(); ++j) {
        point[j] = is_near              ? point[j] + random.uniform(-0.02, 0.02)
                   : random.chance(0.3) ? random.member(box[j])
                                        : random.uniform(-2, 2);
        distance += pow((inputs[j] - point[j]) * scales[j], 2);
      }
      terms.push_back(kernel(profile, distance));
    }
    return terms;
  }

  Tape tape() const { return compile(ModelAccess::state(model)->problem(), 0); }

  std::vector<Interval> ranges_of(const Tape& tape) const {
    std::vector<Interval> ranges;
    CHECK(evaluate_ranges(tape, box, ranges));
    return ranges;
  }

  // Each entry at a point of the box, a few roundings wide.
  std::vector<Interval> sample(const Tape& tape) {
    std::vector<Interval> point;
    const bool is_corner = random.chance(0.3);
    for (const Interval range : box)
      point.emplace_back(!is_corner ? random.member(range) : random.chance(0.5) ? range.lower : range.upper);
    std::vector<Interval> values;
    CHECK(evaluate_ranges(tape, point, values));
    return values;
  }

  Random random;
  Model model;
  std::vector<Interval> box;
  std::vector<Expr> inputs;

 private:
  static Expr activate(int kind, const Expr& z, const Expr& neighbor) {
    switch (kind) {
      case 0:
      case 1:
      case 2: return tanh(z);
      case 3: return softplus(z);
      case 4: return sin(z) + 0.3 * z;
      case 5: return 0.1 * pow(z, 2);
      case 6: return 0.5 + 0.5 * tanh(0.5 * z);
      case 7:
      case 8:
      case 9: return relu(z);
      case 10: return 0.1 * z + 0.9 * relu(z);
      case 11: return abs(z);
      case 12: return minimum(maximum(z, -0.25), 0.75);
      case 13: return z * sigmoid(z);
      case 14: return maximum(z, neighbor);
      default: return sqrt(relu(z));
    }
  }

  static Expr kernel(int profile, const Expr& distance) {
    switch (profile) {
      case 0: return exp(-0.5 * distance);
      case 1: return squared_exponential(distance);
      case 2: return matern12(distance);
      case 3: return matern32(distance);
      case 4: return matern52(distance);
      default: return pow(1 + distance / 3, -1.5);
    }
  }
};

}  // namespace maingo::detail
