// Runs the search in the space that suits the model. Where that is in doubt and the search is long, it tries
// the other space for a share of the work too, and keeps the one whose bound is ahead.
#pragma once

#include <optional>

#include "search/search.hpp"

namespace maingo::detail {

struct SearchResult {
  std::optional<Status> reason;  // nothing if the search ran to its end
  double bound = kInfinity;
  StuckNode stuck;
};

SearchResult race(const SearchContext& context);

}  // namespace maingo::detail
