// Many solves at once; see docs/batches.md.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "maingo/model.hpp"

namespace maingo {

// Holds either a result, or what a single solve would have thrown.
struct BatchItem {
  std::optional<Result> result;
  std::exception_ptr error;
};

// Per parameter, its value in each instance.
using ParameterColumns = std::vector<std::pair<std::string, std::vector<double>>>;

// Hears of each instance as it ends, on the thread that called solve_batch.
using BatchCallback = std::function<void(std::size_t index, const BatchItem& item)>;

// Each gives an item per instance, in their order, with the result of a single solve on one thread.
// `threads` instances run at a time, limits apply to each, and `log` prints a line for each. `should_stop`
// is polled on the calling thread, and leaves the unfinished instances `interrupted`. Throws OptionError for
// `on_progress`, `on_incumbent` and `checkpoint`, which belong to a single search.
std::vector<BatchItem> solve_batch(std::span<const Model> models, const Options& options = {},
                                   const BatchCallback& on_result = {});
std::vector<BatchItem> solve_batch(const Model& model, std::span<const NamedValues> parameter_sets,
                                   const Options& options = {}, const BatchCallback& on_result = {});

// Throws ModelError for an unknown name, and for columns of unequal length.
std::vector<BatchItem> solve_batch(const Model& model, const ParameterColumns& parameters,
                                   const Options& options = {}, const BatchCallback& on_result = {});

}  // namespace maingo
