// Pieces of messages, the same in every locale.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace maingo::detail {

std::string format_number(double number, int digits = 10);
std::string format_range(double lower, double upper);
std::string in_quotes(std::string_view text);
std::string joined(std::span<const std::string> words);

// "; did you mean 'x'?" for the known name nearest to `name`, or nothing if none is near.
std::string suggestion(std::string_view name, std::span<const std::string> known);

}  // namespace maingo::detail
