// Nanoseconds per tape operation and box for each kind of sweep, by instruction set.
#include <cstdio>
#include <vector>

#include "microbenchmark.hpp"
#include "relax/back_substitution.hpp"
#include "relax/mccormick.hpp"
#include "relax/taylor/sweep.hpp"

using namespace maingo;
using namespace maingo::detail;

int main() {
  std::puts(
      "| Network | Operations | Kernels | Intervals | McCormick | Back-substitution | Taylor "
      "|\n|---|---|---|---|---|---|---|");
  for (const auto& [inputs, width, depth] : {std::array{3, 50, 1}, {3, 500, 1}, {3, 30, 3}, {3, 100, 3}}) {
    const Tape tape = network(inputs, width, depth);
    const auto operations = static_cast<double>(tape.argument_pool.size());
    const auto box = std::span(tape.known_ranges).first(inputs);
    const ColumnMap column_map(tape, false);
    const TaylorPlan plan = TaylorPlan::of(tape).value();
    for (const auto& [set, name] : {std::pair(InstructionSet::portable, "portable"),
                                    {InstructionSet::avx2, "AVX2"},
                                    {InstructionSet::avx512, "AVX-512"}}) {
      if (!is_supported(set)) continue;
      std::vector<Interval> ranges;
      LinearEstimators estimators(tape);
      McCormick mccormick(tape, column_map, kernels(set), estimators);
      BackSubstitution substitution(tape, column_map, estimators);
      TaylorSweep sweep(plan, set);
      std::vector<TaylorBox> boxes(kWidestVector);
      for (TaylorBox& each : boxes) std::ranges::copy(box, each.ranges.begin());
      const double intervals = nanoseconds([&] { evaluate_ranges(tape, box, ranges); });
      const double forward = nanoseconds([&] { mccormick.linearize_and_tighten(ranges); });
      const double backward = nanoseconds([&] { substitution.expand(tape.objective, Side::under, ranges); });
      const double taylor = nanoseconds([&] { sweep.run(boxes, tape.known_ranges); }) / kWidestVector;
      std::printf("| %d-%dx%d | %.0f | %s | %.1f | %.1f | %.1f | %.1f |\n", inputs, width, depth, operations,
                  name, intervals / operations, forward / operations, backward / operations,
                  taylor / operations);
    }
  }
}
