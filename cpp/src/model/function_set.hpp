// The distinct functions of a graph or a tape, numbered in the order of their first use.
#pragma once

#include <cstdint>
#include <vector>

#include "functions/function.hpp"

namespace maingo::detail {

class FunctionSet {
 public:
  // The number of the function, which is added unless the same one is there.
  std::uint32_t insert(const FunctionPtr& function);

  const std::vector<FunctionPtr>& list() const { return functions_; }

 private:
  std::uint32_t& slot_of(const Function& function);

  std::vector<FunctionPtr> functions_;
  std::vector<std::uint32_t> table_;  // open addressing, at most half full
};

}  // namespace maingo::detail
