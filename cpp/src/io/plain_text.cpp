#include "io/plain_text.hpp"

#include "maingo/read.hpp"

namespace maingo::detail {

void refuse_other_than_text(std::string_view bytes, const std::string& source) {
  if (bytes.starts_with("\x1f\x8b")) {
    throw FileError(source + ": the file is compressed with gzip; unpack it, or pass a stream that does");
  }
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff") ||
      bytes.substr(0, 2).find('\0') != std::string_view::npos) {
    throw FileError(source + ": the file is in UTF-16 or UTF-32, or is no text; save it as UTF-8");
  }
}

std::string_view without_marks(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\ufeff";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  while (text.ends_with('\x1a')) text.remove_suffix(1);
  return text;
}

std::string_view normalized_text(std::string_view text, std::string& storage) {
  constexpr std::string_view kHardSpace = "\u00a0";
  std::string_view rest = without_marks(text);
  const auto lacks = [&](char c) { return rest.find(c) == std::string_view::npos; };
  if (lacks('\r') && lacks(kHardSpace.front())) return rest;
  storage.resize(rest.size());
  std::size_t size = 0;
  while (!rest.empty()) {
    char c = rest.front();
    std::size_t length = 1;
    if (c == '\r') {
      c = '\n';
      if (rest.starts_with("\r\n")) length = 2;
      if (rest.starts_with("\r\r\n")) length = 3;  // from a transfer in text mode
    } else if (c == kHardSpace.front() && rest.starts_with(kHardSpace)) {
      c = ' ';
      length = kHardSpace.size();
    }
    rest.remove_prefix(length);
    storage[size++] = c;
  }
  return {storage.data(), size};
}

}  // namespace maingo::detail
