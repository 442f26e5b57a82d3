// The global solve, as the modelling layer sees it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "maingo/history.hpp"
#include "maingo/options.hpp"
#include "maingo/status.hpp"
#include "model/problem.hpp"
#include "model/time_ledger.hpp"

namespace maingo::detail {

class Cluster;

// In the model's own sense.
struct Outcome {
  Status status = Status::unproven;
  std::optional<std::vector<double>> point;
  double objective = kInfinity;  // the worst possible value without a point
  double bound = -kInfinity;
  std::uint64_t nodes = 0;
  bool certified = true;
  Structure structure = Structure::minlp;
  // Under `unproven`, the variables that need a bound; with any gap, the box of the node that holds it.
  std::vector<std::uint32_t> unbounded_variables;
  std::vector<Interval> open_box;
  std::vector<HistoryPoint> history;  // before its end
  ActivitySeconds seconds{};
};

// The options have been validated. An exception from a callback or an external function passes through.
Outcome solve(const Problem& problem, const Options& options, Cluster* cluster = nullptr);

// What a worker of a cluster does with a task. It has the client's model and options.
std::string search_subtrees(const Problem& problem, const Options& options, std::string_view task_bytes);

}  // namespace maingo::detail
