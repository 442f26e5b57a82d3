// Tries the user's starting values, and searches locally from them. A variable without one starts in its
// middle.
#include <algorithm>
#include <vector>

#include "heuristics/local_search.hpp"
#include "plugin/context.hpp"

namespace maingo::detail {
namespace {

class DeclaredStart final : public PrimalHeuristic {
 public:
  static constexpr bool kSharesLocalSearchQuota = true;

  static Timings timings(const PluginContext& context) {
    const bool is_large = context.variables.size() >= kMinVariablesOfLargeModel;
    const bool has_start =
        std::ranges::any_of(context.variables, [](const VariableInfo& x) { return x.start.has_value(); });
    return Timings{Timing::before_first_root}.when(is_large &&
                                                   (has_start || context.local_search.has_integers()) &&
                                                   context.options.root_starts != 0) |
           Timings{Timing::first_root}.when(has_start);
  }

  explicit DeclaredStart(const PluginContext& context)
      : options_(context.options), incumbent_(context.incumbent), local_search_(context.local_search) {
    for (std::size_t j = 0; j < context.variables.size(); ++j)
      start_.push_back(context.variables[j].start.value_or(local_search_.root_box()[j].midpoint()));
  }

  // Before the root, any point will do.
  Verdict run(const NodeView& /*node*/, SolutionSink& solutions, const Turn& turn) override {
    const auto is_content = [&] { return turn.timing == Timing::before_first_root && incumbent_.exists(); };
    if (is_content()) return Verdict::skipped;
    solutions.offer(start_);
    if (options_.root_starts != 0 && !is_content())
      local_search_.search_from(local_search_.last_offer(), options_.root_nlp_iterations,
                                StartQuality::guess);
    return Verdict::done;
  }

 private:
  const Options& options_;
  const Incumbent& incumbent_;
  LocalSearch& local_search_;
  std::vector<double> start_;
};

}  // namespace

PluginSpec declared_start() { return spec_of<DeclaredStart>("declared start", 800); }

}  // namespace maingo::detail
