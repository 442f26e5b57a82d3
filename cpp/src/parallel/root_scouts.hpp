// Lets the idle threads look for points while the first one bounds a large root.
//
// How far a scout gets in that time depends on the clock. So only those of its turns count that end within as
// much work as the root has taken, and nothing else of it is kept. The result then repeats exactly.
#pragma once

#include <cstdint>
#include <functional>

#include "parallel/worker_pool.hpp"

namespace maingo::detail {

// Calls bound_root() as job 0 of a round, which returns its work. The scouts' points go to the pool's
// incumbent.
void scout_beside_root(WorkerPool& workers, bool lifts, const std::function<std::int64_t()>& bound_root);

}  // namespace maingo::detail
