#include "io/json_cursor.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

#include "io/words.hpp"

namespace maingo::detail {
namespace {

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned continuations = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> continuations | code >> (6 * continuations));
  while (continuations-- > 0) text += static_cast<char>(0x80U | (code >> (6 * continuations) & 0x3FU));
}

bool is_high_surrogate(char32_t code) { return code >= 0xD800 && code < 0xDC00; }
bool is_low_surrogate(char32_t code) { return code >= 0xDC00 && code < 0xE000; }

}  // namespace

char JsonCursor::peek() {
  for (; position_ < text_.size(); ++position_) {
    const char c = text_[position_];
    if (c != ' ' && c != '\t' && c != '\n' && c != '\r') return c;
  }
  return 0;
}

bool JsonCursor::take(char wanted) {
  if (peek() != wanted) return false;
  ++position_;
  return true;
}

bool JsonCursor::take(std::string_view word) {
  if (peek() != word.front() || !text_.substr(position_).starts_with(word)) return false;
  position_ += word.size();
  return true;
}

void JsonCursor::expect(char wanted) {
  if (!take(wanted)) throw JsonSyntaxError();
}

void JsonCursor::expect_end() {
  peek();
  if (position_ < text_.size()) throw JsonSyntaxError();
}

bool JsonCursor::flag() {
  if (take("true")) return true;
  if (!take("false")) skip_misfit();
  return false;
}

bool JsonCursor::at_number() {
  const char c = peek();
  return is_digit(c) || c == '-' || c == 'I' || c == 'N';
}

JsonNumber JsonCursor::number() {
  using Limits = std::numeric_limits<double>;
  if (!at_number()) {
    skip_misfit();
    return {};
  }
  if (take("NaN")) return {Limits::quiet_NaN()};
  if (take("Infinity")) return {Limits::infinity()};
  if (take("-Infinity")) return {-Limits::infinity()};
  const double sign = take('-') ? -1 : 1;
  const std::string_view word = text_.substr(position_, number_length(text_.substr(position_)));
  const auto has_digit_at = [&](std::size_t at) { return at < word.size() && is_digit(word[at]); };
  const std::size_t point = word.find('.');
  if (!has_digit_at(0) || (word[0] == '0' && has_digit_at(1)) ||
      (point != std::string_view::npos && !has_digit_at(point + 1))) {
    throw JsonSyntaxError();
  }
  position_ += word.size();
  return {sign * parse_c_number(word).value(), std::ranges::all_of(word, is_digit)};
}

std::string JsonCursor::text() {
  std::string text;
  if (!take('"')) {
    skip_misfit();
    return text;
  }
  while (position_ < text_.size()) {
    const char c = text_[position_++];
    if (c == '"') return text;
    if (c == '\\') {
      append_escape(text);
    } else {
      text += c;
    }
  }
  throw JsonSyntaxError();
}

std::string JsonCursor::key() {
  if (peek() != '"') throw JsonSyntaxError();
  std::string name = text();
  expect(':');
  return name;
}

// Reads the four hexadecimal digits after \u.
char32_t JsonCursor::code_unit() {
  const std::string_view digits = text_.substr(position_, 4);
  unsigned code = 0;
  const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr;
  if (end - digits.data() != 4) throw JsonSyntaxError();
  position_ += 4;
  return code;
}

// Half a surrogate pair is a misfit, since UTF-8 cannot hold it.
void JsonCursor::append_escape(std::string& text) {
  constexpr std::string_view kLetters = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  if (position_ == text_.size()) throw JsonSyntaxError();
  const char letter = text_[position_++];
  if (const std::size_t found = kLetters.find(letter); found != std::string_view::npos) {
    text += kMeanings[found];
    return;
  }
  if (letter != 'u') throw JsonSyntaxError();
  char32_t code = code_unit();
  if (is_high_surrogate(code) && text_.substr(position_).starts_with("\\u")) {
    position_ += 2;
    const char32_t low = code_unit();
    if (is_low_surrogate(low)) code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
  }
  if (is_high_surrogate(code) || is_low_surrogate(code)) {
    count_misfit();
  } else {
    append_utf8(text, code);
  }
}

void JsonCursor::skip(int depth) {
  constexpr int kMaxDepth = 50;  // protects the stack
  if (depth > kMaxDepth) throw JsonSyntaxError();
  if (peek() == '[') {
    items([&] { skip(depth + 1); });
  } else if (peek() == '{') {
    members([&](const std::string&) { skip(depth + 1); });
  } else if (peek() == '"') {
    text();
  } else if (at_number()) {
    number();
  } else if (!take("true") && !take("false") && !take("null")) {
    throw JsonSyntaxError();
  }
}

void JsonCursor::skip_misfit() {
  skip();
  count_misfit();
}

}  // namespace maingo::detail
