// Reads JSON in the shape that the caller expects, without building a tree.
#pragma once

#include <cstddef>
#include <exception>
#include <string>
#include <string_view>

namespace maingo::detail {

struct JsonSyntaxError : std::exception {};

struct JsonNumber {
  double value = 0;
  bool is_whole = false;  // whether it is written without a point and an exponent
};

// Each method reads the next value, and throws JsonSyntaxError where the text is no JSON. A value of another
// type is skipped, and counts as a misfit. As in Python, NaN and Infinity are numbers.
class JsonCursor {
 public:
  explicit JsonCursor(std::string_view text) : text_(text) {}

  bool flag();
  JsonNumber number();
  std::string text();
  void skip() { skip(0); }

  // `read_item()` must read one value.
  template <class Read>
  void items(const Read& read_item) {
    sequence('[', ']', read_item);
  }

  // `read_value(key)` must read one value.
  template <class Read>
  void members(const Read& read_value) {
    sequence('{', '}', [&] { read_value(key()); });
  }

  void expect_end();

  void count_misfit() { ++misfits_; }
  std::size_t misfits() const { return misfits_; }
  std::size_t position() const { return position_; }

 private:
  template <class Read>
  void sequence(char opening, char closing, const Read& read_one) {
    if (!take(opening)) {
      skip_misfit();
    } else if (!take(closing)) {
      read_one();
      while (take(',')) read_one();
      expect(closing);
    }
  }

  char peek();  // after white space; 0 at the end
  bool take(char wanted);
  bool take(std::string_view word);
  void expect(char wanted);
  bool at_number();
  std::string key();
  char32_t code_unit();
  void append_escape(std::string& text);
  void skip(int depth);
  void skip_misfit();

  std::string_view text_;
  std::size_t position_ = 0;
  std::size_t misfits_ = 0;
};

}  // namespace maingo::detail
