// Characters, words and numbers of a model file, the same in every locale.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace maingo::detail {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool starts_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; }
constexpr char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Compares without regard to case. The keyword is given in lower case.
constexpr bool is_keyword(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, {}, lower_case);
}

constexpr bool spells_infinity(std::string_view word) {
  return is_keyword(word, "inf") || is_keyword(word, "infinity");
}

std::string_view trimmed(std::string_view text);

// The bytes of the first character if Unicode counts it as white space, and else 0. The text is not empty.
std::size_t space_length(std::string_view text);

// Skips such white space.
std::string_view after_spaces(std::string_view text);

// Drops it at both ends.
std::string_view without_outer_spaces(std::string_view text);

// The length of the unsigned decimal number that the text begins with, or 0.
std::size_t number_length(std::string_view text);

// The nearest double, if the whole word is a number or an infinity, with or without a sign. The exponent may
// be marked by Fortran's D. Refuses a number that would be rounded to 0; one that is too large is infinite.
std::optional<double> parse_number(std::string_view word, std::size_t line);

// The same without Fortran's D, and a number that is too small becomes 0, as in C.
std::optional<double> parse_c_number(std::string_view word);

// Refuses a word that is no number.
double number_in(std::string_view word, std::size_t line);

// Refuses an infinite number too.
double coefficient_in(std::string_view word, std::size_t line);

// Whether the word has one of the dashes that word processors put in for a minus sign.
bool has_typographic_dash(std::string_view word);

// Whether the word has a control character, or one of no width.
bool has_invisible_character(std::string_view word);

// Whether the word has a space from outside ASCII.
bool has_typographic_space(std::string_view word);

// The end of a message about a word that should have been a number; empty if no cause suggests itself.
std::string number_advice(std::string_view word);

}  // namespace maingo::detail
