// The global solve, as the modelling layer sees it.
#pragma once

#include <string>
#include <string_view>

#include "drivers/outcome.hpp"
#include "maingo/options.hpp"
#include "model/problem.hpp"

namespace maingo::detail {

class Cluster;
class SolveLog;

// The options have been validated. An exception from a callback or an external function passes through.
// The log hears of progress only if the options have on_progress.
Outcome solve(const Problem& problem, const Options& options, Cluster* cluster = nullptr,
              SolveLog* log = nullptr);

// What a worker of a cluster does with a task. It has the client's model and options.
std::string search_subtrees(const Problem& problem, const Options& options, std::string_view task_bytes);

}  // namespace maingo::detail
