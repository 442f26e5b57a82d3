// Worker threads take one instance after another, while the calling thread waits and runs the callbacks.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "api/instances.hpp"

namespace maingo::detail {

// Called some fifty times a second, with the instances that have ended since the last call.
using BatchListener = std::function<void(std::span<const std::size_t> ended)>;

// Throws OptionError for a bad option, or for one that belongs to a single search.
void validate_for_batch(const Options& options);

// Solves the open items. After a stop, those that were not begun stay open.
void run_batch(Instances& instances, std::span<BatchItem> items, const Options& options,
               const BatchListener& listener);

}  // namespace maingo::detail
