// The records of a .nl file, which are the same in its text and binary forms. A record is an optional key
// character and then fields.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/nl_note.hpp"

namespace maingo::detail {

// Every fault is thrown as a FileError with the line or the byte.
class NlRecords {
 public:
  explicit NlRecords(std::string source) : source_(std::move(source)) {}
  virtual ~NlRecords() = default;

  // Begins a record and returns its key, or nothing at the end of the file.
  virtual std::optional<char> key_or_end() = 0;
  char key();
  virtual std::string cited_key() const = 0;

  // Announces how many fields follow the key, at most 3. They are then read one by one.
  virtual void expect_fields(std::size_t count) = 0;

  // The same for a record without a key, which this begins.
  virtual void begin_row(std::size_t count) = 0;

  virtual std::int64_t integer() = 0;  // at most 1e18 in size, so that a few can be added
  virtual std::int64_t short_integer() = 0;
  virtual double real() = 0;  // never NaN
  virtual std::string_view name() = 0;

  // An integer that is not negative.
  std::int64_t count();

  // The note of the current record.
  virtual std::optional<NlNote> note() const { return std::nullopt; }

  std::uint32_t checked_index(std::int64_t index, std::int64_t count, const char* what) const;
  [[noreturn]] void fail(const std::string& reason) const;
  [[noreturn]] void refuse(const std::string& feature) const { fail("maingo does not support " + feature); }

 protected:
  virtual std::string place() const = 0;
  std::int64_t checked_count(std::int64_t count) const;

 private:
  std::string source_;
};

class NlTextRecords final : public NlRecords {
 public:
  // The text must outlive this. `within` follows the number of the line in a message.
  NlTextRecords(std::string source, std::string_view text, std::string within = {})
      : NlRecords(std::move(source)), unread_(text), within_(std::move(within)) {}

  std::optional<char> key_or_end() override;
  std::string cited_key() const override;
  void expect_fields(std::size_t count) override;
  void begin_row(std::size_t count) override;
  std::int64_t integer() override { return whole_number(name()); }
  std::int64_t short_integer() override { return integer(); }
  double real() override;
  std::string_view name() override { return fields_[next_field_++]; }
  std::optional<NlNote> note() const override;

  // All words that follow the key.
  std::vector<std::string> words() const;

  // Reads a line of the header, with zeros for the counts that its writer left out.
  std::vector<std::int64_t> counts(std::size_t least, std::size_t most);

 private:
  std::string place() const override;
  bool next_line();
  std::int64_t whole_number(std::string_view word) const;
  [[noreturn]] void refuse_number(std::string_view word, const char* kind) const;

  std::string_view unread_;
  std::string within_;
  std::size_t lines_read_ = 0;
  std::size_t line_ = 1;
  std::string_view content_;  // of the line, from its first character that is no space up to its comment
  std::string_view comment_;
  std::string_view rest_;  // of the content, after the key
  std::array<std::string_view, 3> fields_;
  std::size_t next_field_ = 0;
};

class NlBinaryRecords final : public NlRecords {
 public:
  // The bytes must outlive this.
  NlBinaryRecords(std::string source, std::string_view bytes, std::size_t offset, std::endian byte_order)
      : NlRecords(std::move(source)), bytes_(bytes), offset_(offset), byte_order_(byte_order) {}

  std::optional<char> key_or_end() override;
  std::string cited_key() const override;
  void expect_fields(std::size_t /*count*/) override {}
  void begin_row(std::size_t /*count*/) override {}
  std::int64_t integer() override { return take<std::int32_t>(); }
  std::int64_t short_integer() override { return take<std::int16_t>(); }
  double real() override;
  std::string_view name() override { return take_bytes(count()); }

 private:
  std::string place() const override;
  std::string_view take_bytes(std::size_t size);

  template <class Number>
  Number take() {
    std::array<char, sizeof(Number)> raw{};
    std::ranges::copy(take_bytes(raw.size()), raw.begin());
    if (byte_order_ != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  std::string_view bytes_;
  std::size_t offset_;
  std::endian byte_order_;
  char key_ = 0;
};

}  // namespace maingo::detail
