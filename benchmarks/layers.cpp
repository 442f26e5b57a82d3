// The time of each bound for networks and kernel sums, and its share of the machine's peak. Only the
// multiply-adds of its matrix products count as useful; fitting the activations, norms and error bounds count
// as nothing.
#include <cstdio>
#include <vector>

#include "microbenchmark.hpp"
#include "model/entry_range.hpp"
#include "network/network_lp.hpp"
#include "relax/taylor/sweep.hpp"

#define MAINGO_TARGET_FILE "peak.inl"
#include "interval/each_target.inl"

using namespace maingo;
using namespace maingo::detail;

namespace {

Tape kernel_sum(int inputs, int points) {
  std::mt19937 engine(1);
  std::normal_distribution<double> normal;
  Model model;
  std::vector<Expr> x;
  for (int j = 0; j < inputs; ++j) x.push_back(model.continuous(std::to_string(j), 0.1, 0.2));
  Expr sum = 0;
  for (int i = 0; i < points; ++i) {
    Expr distance = 0;
    for (const Expr& value : x) distance += pow(value - normal(engine), 2);
    sum += normal(engine) * exp(-0.5 * distance);
  }
  model.minimize(sum);
  return compile(ModelAccess::state(model)->problem(), 0);
}

std::vector<Interval> ranges_of(const Tape& tape) {
  std::vector<Interval> ranges;
  evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges);
  return ranges;
}

class Report {
 public:
  Report(InstructionSet set, const char* name) : set_(set), name_(name) {
    const auto run = MAINGO_FOR_TARGET(set, run_at_peak);
    peak_ = run() / nanoseconds(run);
    std::printf("| peak, %.0f GFLOP/s | | %s | | 100 %% |\n", 2 * peak_, name);
  }

  void add_network(int inputs, int width, int depth) const {
    const Tape tape = network(inputs, width, depth);
    const std::vector<Interval> ranges = ranges_of(tape);
    const std::string shape =
        std::to_string(inputs) + "-" + std::to_string(width) + "x" + std::to_string(depth);
    const double layer = width * width;
    double rows = 0;
    double squares = 0;
    for (int k = 1; k < depth; ++k) {
      const double columns = inputs + k * width;
      rows += layer * columns;
      squares += width * columns * columns;
    }
    const Network layers = Network::of(tape, ranges);
    Zonotope zonotope(layers, set_);
    print("zonotope", shape, rows + inputs * width, nanoseconds([&] { zonotope.sweep(ranges); }));
    if (Minorant::suits(layers)) {
      Minorant minorant(layers, zonotope, set_);
      const std::vector<double> start(inputs);
      print("minorant", shape, rows + 0.75 * squares, nanoseconds([&] { minorant.fit(start, {}); }));
    }
    if (inputs <= 20)
      print("Taylor model", shape, (depth - 1) * layer * quadratic_coefficients(inputs),
            taylor(tape, ranges));
  }

  void add_kernel_sum(int inputs, int points) const {
    const Tape tape = kernel_sum(inputs, points);
    const double moments =
        inputs * (inputs + 1) * (inputs + 2) / 6.0 + 1.5 * inputs * (inputs + 1) + 3 * inputs;
    print("kernel sum", std::to_string(inputs) + " inputs, " + std::to_string(points) + " points",
          points * moments, taylor(tape, ranges_of(tape)));
  }

 private:
  double taylor(const Tape& tape, const std::vector<Interval>& ranges) const {
    const TaylorPlan plan = TaylorPlan::of(tape, ranges).value();
    TaylorSweep sweep(plan, set_);
    std::vector<TaylorBox> boxes(kWidestVector);
    for (TaylorBox& box : boxes) box.ranges.fill(ranges[0]);
    return nanoseconds([&] { sweep.run(boxes, ranges); }) / kWidestVector;
  }

  void print(const char* bound, const std::string& model, double multiply_adds, double time) const {
    std::printf("| %s | %s | %s | %.1f | %.0f %% |\n", bound, model.c_str(), name_, time / 1000,
                100 * multiply_adds / time / peak_);
  }

  InstructionSet set_;
  const char* name_;
  double peak_ = 0;  // multiply-adds per nanosecond
};

}  // namespace

int main() {
  std::puts("| Bound | Model | Kernels | Microseconds a box | Share of the peak |\n|---|---|---|---|---|");
  for (const auto& [set, name] : {std::pair(InstructionSet::portable, "portable"),
                                  {InstructionSet::avx2, "AVX2"},
                                  {InstructionSet::avx512, "AVX-512"}}) {
    if (!is_supported(set)) continue;
    const Report report(set, name);
    report.add_network(10, 50, 2);
    report.add_network(64, 100, 3);
    report.add_network(784, 100, 2);
    report.add_kernel_sum(8, 250);
  }
}
