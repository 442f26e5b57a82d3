// What a solve tells its log, beyond what it tells the user's callbacks.
#pragma once

#include <cstddef>
#include <string_view>

#include "maingo/options.hpp"

namespace maingo::detail {

struct ModelSize {
  std::size_t variables = 0;
  std::size_t integers = 0;
  std::size_t constraints = 0;

  friend bool operator==(ModelSize, ModelSize) = default;
};

// Only the calling thread writes to it, and no nested solve.
class SolveLog {
 public:
  SolveLog() = default;
  SolveLog(const SolveLog&) = delete;
  SolveLog& operator=(const SolveLog&) = delete;
  virtual ~SolveLog() = default;

  virtual void presolved(ModelSize size) = 0;

  // Goes with each call of on_progress. `finder` is the technique that has found a better point, if known.
  virtual void progress(const Progress& state, std::string_view finder) = 0;

  // A stage of the root has ended.
  virtual void root_stage(const Progress& state, std::string_view stage) = 0;
};

}  // namespace maingo::detail
