#include "api/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace maingo::detail {
namespace {

bool same_letter(unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); }

// Levenshtein's, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (same_letter(letter, b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string format_number(double number, int digits) {
  if (std::isnan(number)) return "nan";
  std::array<char, 32> text{};
  const auto written =
      std::to_chars(text.data(), text.data() + text.size(), number + 0.0, std::chars_format::general, digits);
  return {text.data(), written.ptr};
}

std::string format_range(double lower, double upper) {
  return std::string("[").append(format_number(lower)).append(", ").append(format_number(upper)).append("]");
}

std::string in_quotes(std::string_view text) { return std::string("'").append(text).append("'"); }

std::string joined(std::span<const std::string> words) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : ", ").append(word);
  return text;
}

std::string suggestion(std::string_view name, std::span<const std::string> known) {
  // The share of the letters that may differ; beyond it a suggestion would be noise.
  constexpr double kFarthest = 0.6;
  double nearest = kFarthest;
  std::string text;
  for (const std::string& candidate : known) {
    const auto length = static_cast<double>(std::max(name.size(), candidate.size()));
    double distance = static_cast<double>(edit_distance(name, candidate)) / length;
    if (candidate.find(name) != std::string::npos) distance /= 2;  // an abbreviation
    if (distance < nearest) {
      nearest = distance;
      text = "; did you mean " + in_quotes(candidate) + "?";
    }
  }
  return text;
}

}  // namespace maingo::detail
