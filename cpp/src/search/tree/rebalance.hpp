// Moves open nodes between the searches of one tree, so that each has enough of them and equally good ones.
#pragma once

#include <memory>
#include <span>

#include "search/tree/search.hpp"

namespace maingo::detail {

// `round_nodes` is about how many nodes each search will process before the next call.
void rebalance(std::span<const std::unique_ptr<Search>> searches, std::size_t round_nodes);

}  // namespace maingo::detail
