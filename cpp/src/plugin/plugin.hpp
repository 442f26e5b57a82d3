// What all plug-ins have in common. A plug-in is one technique, in one file. That file defines a function
// which returns its PluginSpec, and search/default_plugins.cpp names that function.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "domain/domain.hpp"
#include "domain/split_proposal.hpp"
#include "plugin/share.hpp"
#include "plugin/timing.hpp"

namespace maingo::detail {

struct PluginContext;

enum class PluginKind : std::uint8_t { relaxator, propagator, separator, heuristic, branching_rule };

// What a relaxation has found in the current node. Objectives and bounds are in the tape's sense.
struct NodeView {
  const Domain& domain;
  double bound = -kInfinity;
  std::span<const double> point{};   // by LP column, or at least the variables; empty before any relaxation
  std::span<const double> scores{};  // as in NodeBound
  std::span<const SplitProposal> splits{};
};

// One occasion on which the scheduler lets a plug-in run.
struct Turn {
  Timing timing = Timing::node;
  int round = 0;                            // counts the calls, where a plug-in asks for another
  std::int64_t allowance = kUnlimitedWork;  // the work that is left for it, the LP's included
  std::int64_t node_work = 1;               // what a node costs on average; set if its share has a limit
  Reason reason{};                          // for its changes to the domain
};

// In rising order of importance.
enum class Verdict : std::uint8_t {
  skipped,     // it found nothing to try, which does not count as a failure
  done,        // whatever it has changed can wait
  changed,     // the node should be bounded again
  infeasible,  // the node holds no point that beats the cut-off
  unbounded,   // the model is proven to be
};

class Plugin {
 public:
  Plugin() = default;
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;
  virtual ~Plugin() = default;

  // The scheduler asks these two before each turn.
  virtual bool applies(Timing /*timing*/, const NodeView& /*node*/) { return true; }
  virtual Share share(Timing /*timing*/, const NodeView& /*node*/) const { return {}; }

  // Its own work. What it has the LP, the interval propagator or the local search do is counted there.
  std::int64_t work() const { return work_; }

 protected:
  void add_work(std::int64_t work) { work_ += work; }

 private:
  std::int64_t work_ = 0;
};

struct PluginSpec {
  std::string_view name;  // for the statistics and the debug check
  PluginKind kind;
  int priority;  // within its kind, the highest runs first

  // When it runs under these options. This is asked in every search, so it must be cheap.
  Timings (*timings)(const PluginContext&);

  // Called at the first of those moments. Null if the model has nothing for it.
  std::unique_ptr<Plugin> (*make)(const PluginContext&);

  // If true, its work counts against one quota with that of all such plug-ins on the thread.
  bool shares_local_search_quota;
};

// For a class with a static `timings(context)` and a constructor from the context. If it has a method
// `suits_model()`, that is asked once it is built.
template <class Technique>
PluginSpec spec_of(std::string_view name, int priority) {
  const auto make = [](const PluginContext& context) -> std::unique_ptr<Plugin> {
    auto technique = std::make_unique<Technique>(context);
    if constexpr (requires { technique->suits_model(); }) {
      if (!technique->suits_model()) return nullptr;
    }
    return technique;
  };
  constexpr bool kSharesQuota = requires { Technique::kSharesLocalSearchQuota; };
  return {name, Technique::kKind, priority, &Technique::timings, make, kSharesQuota};
}

}  // namespace maingo::detail
