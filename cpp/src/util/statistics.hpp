// What each plug-in has done on one thread, over all the searches of a solve.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "maingo/statistics.hpp"

namespace maingo::detail {

// The fields are those of TechniqueStatistics.
struct PluginCounts {
  std::string_view name;  // a literal
  std::int64_t calls = 0;
  std::int64_t work = 0;
  std::int64_t cuts = 0;
  std::int64_t points = 0;
  std::int64_t tightenings = 0;
  std::int64_t prunings = 0;
};

class Statistics {
 public:
  // Adds the row if there is none of this name. Its position never changes.
  std::size_t row_of(std::string_view name) {
    constexpr std::size_t kUsualRows = 12;
    const auto found = std::ranges::find(rows_, name, &PluginCounts::name);
    if (found != rows_.end()) return static_cast<std::size_t>(found - rows_.begin());
    rows_.reserve(kUsualRows);
    rows_.push_back({.name = name});
    return rows_.size() - 1;
  }

  PluginCounts& operator[](std::size_t row) { return rows_[row]; }

  // The technique that has found the best point, which is a literal; empty if none is known.
  void credit(std::string_view finder) { last_finder_ = finder; }
  std::string_view last_finder() const { return last_finder_; }

  // In the order in which their first calls ended.
  std::vector<TechniqueStatistics> table() const {
    std::vector<TechniqueStatistics> table;
    table.reserve(rows_.size());
    for (const auto& [name, calls, work, cuts, points, tightenings, prunings] : rows_)
      table.push_back({std::string(name), calls, work, cuts, points, tightenings, prunings});
    return table;
  }

  // Adds the counts of another, and sets those to zero.
  void absorb(Statistics& other) {
    for (PluginCounts& theirs : other.rows_) {
      PluginCounts& own = rows_[row_of(theirs.name)];
      for (const auto field : {&PluginCounts::calls, &PluginCounts::work, &PluginCounts::cuts,
                               &PluginCounts::points, &PluginCounts::tightenings, &PluginCounts::prunings})
        own.*field += std::exchange(theirs.*field, 0);
    }
  }

 private:
  std::vector<PluginCounts> rows_;
  std::string_view last_finder_;
};

}  // namespace maingo::detail
