// Model::solve_local and Model::simulate, on a snapshot.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "api/progress_log.hpp"
#include "api/snapshot.hpp"
#include "maingo/local_result.hpp"

namespace maingo::detail {

using StartValues = std::vector<std::optional<double>>;  // per variable

// Throws ModelError for a variable of another model, and for a value that is not finite.
StartValues start_values(const Model& model, const StartPoint& start);

LocalResult solve_local(const Snapshot& snapshot, const StartValues& start, std::int64_t starts,
                        const Options& options, const LineWriter& write_line);

Result simulate(const Snapshot& snapshot, const StartValues& start, const Options& options,
                const LineWriter& write_line);

}  // namespace maingo::detail
