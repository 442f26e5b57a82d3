#include "io/words.hpp"

#include <charconv>
#include <cmath>
#include <initializer_list>
#include <limits>

#include "io/diagnostics.hpp"

namespace maingo::detail {
namespace {

std::size_t end_of_digits(std::string_view text, std::size_t at) {
  while (at < text.size() && is_digit(text[at])) ++at;
  return at;
}

// Tells overflow from underflow, for an unsigned number that lies outside the range of doubles.
bool is_huge(std::string_view number) {
  const std::size_t mark = std::min(number.find_first_of("eE"), number.size());
  double exponent = 0;
  for (const char c : number.substr(mark)) {
    if (is_digit(c)) exponent = 10 * exponent + (c - '0');
  }
  if (number.find('-') != std::string_view::npos) exponent = -exponent;
  const auto point = static_cast<double>(std::min(number.find('.'), mark));
  return exponent + point - static_cast<double>(number.find_first_not_of("0.")) > 0;
}

std::optional<double> parse_unsigned(std::string_view number, std::size_t line) {
  if (number.empty() || number_length(number) != number.size()) return std::nullopt;
  double value = 0;
  if (std::from_chars(number.data(), number.data() + number.size(), value).ec == std::errc()) return value;
  if (is_huge(number)) return std::numeric_limits<double>::infinity();
  refuse_line(line, cited(number) + " is too small for a double; write 0, or change the units");
}

bool has_any(std::string_view word, std::initializer_list<std::string_view> characters) {
  return !std::ranges::all_of(word, is_ascii) && std::ranges::any_of(characters, [&](std::string_view one) {
    return word.find(one) != std::string_view::npos;
  });
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::size_t space_length(std::string_view text) {
  const char c = text.front();
  if (is_ascii(c)) return c <= ' ' && (c >= '\x1c' || (c >= '\t' && c <= '\r')) ? 1 : 0;
  if (text.starts_with("\u00a0") || text.starts_with("\xc2\x85")) return 2;
  const std::string_view first = text.substr(0, 3);
  return has_typographic_space(first) || has_any(first, {"\u1680", "\u2000", "\u2001"}) ? 3 : 0;
}

std::string_view after_spaces(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = space_length(text);
    if (length == 0) break;
    text.remove_prefix(length);
  }
  return text;
}

std::string_view without_outer_spaces(std::string_view text) {
  text = after_spaces(text);
  for (std::size_t last = text.size(); last-- > 0;) {
    if (!starts_character(text[last])) continue;
    if (space_length(text.substr(last)) != text.size() - last) break;
    text = text.substr(0, last);
  }
  return text;
}

std::size_t number_length(std::string_view text) {
  std::size_t end = end_of_digits(text, 0);
  if (end < text.size() && text[end] == '.') {
    end = end_of_digits(text, end + 1);
    if (end == 1) return 0;
  }
  if (end == 0 || end == text.size() || lower_case(text[end]) != 'e') return end;
  std::size_t exponent = end + 1;
  if (exponent < text.size() && (text[exponent] == '+' || text[exponent] == '-')) ++exponent;
  const std::size_t exponent_end = end_of_digits(text, exponent);
  return exponent_end > exponent ? exponent_end : end;
}

std::optional<double> parse_number(std::string_view word, std::size_t line) {
  const double sign = word.starts_with('-') ? -1 : 1;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (const std::optional<double> value = parse_unsigned(word, line)) return sign * *value;
  if (spells_infinity(word)) return sign * std::numeric_limits<double>::infinity();
  const std::size_t mark = word.find_first_of("dD");
  if (mark == std::string_view::npos) return std::nullopt;
  std::string respelt(word);
  respelt[mark] = 'e';
  const std::optional<double> value = parse_unsigned(respelt, line);
  return value ? std::optional(sign * *value) : std::nullopt;
}

std::optional<double> parse_c_number(std::string_view word) {
  const double sign = word.starts_with('-') ? -1 : 1;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (word.empty() || word.starts_with('-') || end != word.data() + word.size() || std::isnan(value)) {
    return std::nullopt;
  }
  if (error != std::errc()) value = is_huge(word) ? std::numeric_limits<double>::infinity() : 0;
  return sign * value;
}

double number_in(std::string_view word, std::size_t line) {
  const std::optional<double> value = parse_number(word, line);
  if (!value) refuse_line(line, cited(word) + " is not a number" + number_advice(word));
  return *value;
}

double coefficient_in(std::string_view word, std::size_t line) {
  const double value = number_in(word, line);
  if (std::isinf(value)) refuse_line(line, "a coefficient must be finite, and " + cited(word) + " is not");
  return value;
}

bool has_typographic_dash(std::string_view word) {
  return has_any(word, {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"});
}

bool has_invisible_character(std::string_view word) {
  return std::ranges::any_of(word, [](char c) { return is_ascii(c) && (c < ' ' || c == '\x7f'); }) ||
         has_any(word, {"\u200b", "\u2060", "\ufeff"});
}

bool has_typographic_space(std::string_view word) {
  return has_any(word, {"\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
                        "\u200a", "\u2028", "\u2029", "\u202f", "\u205f", "\u3000"});
}

std::string number_advice(std::string_view word) {
  for (std::size_t k = 1; k < word.size(); ++k) {
    if (word[k - 1] == ',' && is_digit(word[k])) return "; write a decimal point, and no comma";
  }
  return has_typographic_dash(word) ? "; write it in ASCII, with a hyphen for the minus sign" : "";
}

}  // namespace maingo::detail
