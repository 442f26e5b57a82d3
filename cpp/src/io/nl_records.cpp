#include "io/nl_records.hpp"

#include <charconv>
#include <cmath>

#include "io/diagnostics.hpp"
#include "io/words.hpp"
#include "maingo/read.hpp"

namespace maingo::detail {
namespace {

constexpr const char* kTruncated = "the file ends too early, so it is truncated; write it again";

// Nearly every character of a file is one of these, and needs no closer look.
bool is_visible_ascii(char c) { return c > ' ' && is_ascii(c); }

std::string_view from_next_word(std::string_view text) {
  if (text.starts_with(' ')) text.remove_prefix(1);
  return text.empty() || is_visible_ascii(text.front()) ? text : after_spaces(text);
}

// Removes the next word from the text, and returns it. It is empty at the end.
std::string_view take_word(std::string_view& text) {
  text = from_next_word(text);
  std::size_t length = 0;
  while (length < text.size() && (is_visible_ascii(text[length]) || space_length(text.substr(length)) == 0))
    ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

}  // namespace

char NlRecords::key() {
  const std::optional<char> found = key_or_end();
  if (!found) fail(kTruncated);
  return *found;
}

std::int64_t NlRecords::count() { return checked_count(integer()); }

std::int64_t NlRecords::checked_count(std::int64_t count) const {
  if (count < 0) fail("the count " + std::to_string(count) + " is negative");
  return count;
}

std::uint32_t NlRecords::checked_index(std::int64_t index, std::int64_t count, const char* what) const {
  if (index < 0 || index >= count) {
    fail(std::string("there is no ") + what + ' ' + std::to_string(index) + "; the header declares " +
         std::to_string(count));
  }
  return static_cast<std::uint32_t>(index);
}

void NlRecords::fail(const std::string& reason) const {
  throw FileError(source_ + ", " + place() + ": " + reason);
}

// Goes to the next line that holds more than a comment.
bool NlTextRecords::next_line() {
  while (!unread_.empty()) {
    std::size_t content_end = 0;
    while (content_end < unread_.size() && unread_[content_end] != '\n' && unread_[content_end] != '#')
      ++content_end;
    std::size_t end = content_end;
    if (end < unread_.size() && unread_[end] == '#') end = std::min(unread_.find('\n', end), unread_.size());
    content_ = from_next_word(unread_.substr(0, content_end));
    comment_ = unread_.substr(content_end, end - content_end);
    unread_.remove_prefix(std::min(end + 1, unread_.size()));
    ++lines_read_;
    if (content_.empty()) continue;
    line_ = lines_read_;
    rest_ = content_;
    return true;
  }
  return false;
}

std::optional<char> NlTextRecords::key_or_end() {
  if (!next_line()) return std::nullopt;
  rest_.remove_prefix(1);
  return content_.front();
}

std::string NlTextRecords::cited_key() const {
  return cited({content_.begin(), std::find_if(content_.begin() + 1, content_.end(), starts_character)});
}

void NlTextRecords::expect_fields(std::size_t count) {
  std::string_view left = rest_;
  for (std::size_t k = 0; k < count; ++k) fields_[k] = take_word(left);
  next_field_ = 0;
  if ((count == 0 || !fields_[count - 1].empty()) && from_next_word(left).empty()) return;
  const bool is_last_line = !NlTextRecords(*this).next_line();
  fail("expected " + std::to_string(count) + " values, found " + cited(without_outer_spaces(rest_)) +
       (is_last_line ? std::string("; ") + kTruncated : ""));
}

void NlTextRecords::begin_row(std::size_t count) {
  if (!next_line()) fail(kTruncated);
  expect_fields(count);
}

std::int64_t NlTextRecords::whole_number(std::string_view word) const {
  constexpr std::uint64_t kLargest = 1'000'000'000'000'000'000;
  const std::string_view digits = word.substr(word.starts_with('-') || word.starts_with('+') ? 1 : 0);
  std::uint64_t size = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), size);
  if (digits.empty() || end != digits.data() + digits.size()) refuse_number(word, "whole number");
  if (error != std::errc() || size > kLargest) fail("the whole number " + cited(word) + " is too large");
  return (word.starts_with('-') ? -1 : 1) * static_cast<std::int64_t>(size);
}

double NlTextRecords::real() {
  const std::string_view word = name();
  const std::optional<double> number = parse_c_number(word);
  if (!number) refuse_number(word, "number");
  return *number;
}

void NlTextRecords::refuse_number(std::string_view word, const char* kind) const {
  std::string advice = number_advice(word);
  if (advice.empty() && !std::ranges::all_of(word, is_ascii)) advice = "; write it in ASCII";
  fail(cited(word) + " is not a " + kind + advice);
}

std::optional<NlNote> NlTextRecords::note() const {
  if (comment_.empty()) return std::nullopt;
  try {
    return parse_nl_note(comment_);
  } catch (const ModelError& error) {
    fail(error.what());
  }
}

std::vector<std::string> NlTextRecords::words() const {
  constexpr std::size_t kMaxWords = 100;  // AMPL has at most nine options, and a tolerance
  std::vector<std::string> found;
  for (std::string_view left = rest_; found.size() < kMaxWords && !from_next_word(left).empty();) {
    found.emplace_back(take_word(left));
  }
  return found;
}

std::vector<std::int64_t> NlTextRecords::counts(std::size_t least, std::size_t most) {
  if (!next_line()) fail(kTruncated);
  const std::vector<std::string> given = words();
  if (given.size() < least) {
    fail("expected " + std::to_string(least) +
         " counts in this line of the header; the file is damaged or truncated");
  }
  std::vector<std::int64_t> found(most);
  for (std::size_t k = 0; k < std::min(most, given.size()); ++k)
    found[k] = checked_count(whole_number(given[k]));
  return found;
}

std::string NlTextRecords::place() const { return "line " + std::to_string(line_) + within_; }

std::optional<char> NlBinaryRecords::key_or_end() {
  if (offset_ == bytes_.size()) return std::nullopt;
  key_ = bytes_[offset_++];
  return key_;
}

std::string NlBinaryRecords::cited_key() const { return cited({&key_, 1}); }

double NlBinaryRecords::real() {
  const auto number = take<double>();
  if (std::isnan(number)) fail("a number is NaN");
  return number;
}

std::string_view NlBinaryRecords::take_bytes(std::size_t size) {
  if (size > bytes_.size() - offset_) fail(kTruncated);
  offset_ += size;
  return bytes_.substr(offset_ - size, size);
}

std::string NlBinaryRecords::place() const { return "byte " + std::to_string(offset_); }

}  // namespace maingo::detail
