// The plug-ins that a search may use.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "plugin/plugin.hpp"

namespace maingo::detail {

class PluginList {
 public:
  void add(const PluginSpec& spec) {
    const auto rank = [](const PluginSpec& other) { return std::pair(other.kind, -other.priority); };
    specs_.insert(std::ranges::upper_bound(specs_, rank(spec), {}, rank), spec);
  }

  // By kind, and within a kind by falling priority.
  std::span<const PluginSpec> specs() const { return specs_; }

 private:
  std::vector<PluginSpec> specs_;
};

const PluginList& default_plugins();

// For a search that splits only the links between blocks.
const PluginList& decomposition_plugins();

}  // namespace maingo::detail
