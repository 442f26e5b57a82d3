// Options by name, for callers that get them as text or from another language.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "maingo/options.hpp"

namespace maingo {

// A choice is given by its spelling, and std::monostate stands for "not set".
using OptionValue = std::variant<std::monostate, bool, std::int64_t, double, std::string>;

struct OptionInfo {
  std::string name;
  std::string type;  // bool, int, float, choice or path
  OptionValue initial;
  std::string accepts;  // in words, as in "a number >= 0"
  std::vector<std::string> choices;
  std::string meaning;
};

std::vector<OptionInfo> describe_options();

// Throws OptionError for an unknown name, suggesting the nearest, and for a value that the option does not
// take. std::monostate restores the default.
void set_option(Options& options, std::string_view name, const OptionValue& value);

// Throws OptionError for the first option that breaks its rule.
void validate(const Options& options);

}  // namespace maingo
