#include "io/read_nl.hpp"

#include <utility>

#include "io/plain_text.hpp"

namespace maingo::detail {
namespace {

// Returns the bytes of the header of a binary file, or 0 for any other file.
std::size_t binary_header_size(std::string_view bytes) {
  constexpr int kHeaderLines = 10;
  if (!bytes.starts_with('b')) return 0;
  std::size_t size = 0;
  for (int line = 0; line < kHeaderLines; ++line) {
    const std::size_t end = bytes.find('\n', size);
    if (end == std::string_view::npos) return 0;
    size = end + 1;
  }
  return size;
}

std::pair<NlHeader, NlSegments> parse_nl(std::string_view bytes, const std::string& source) {
  const std::size_t header_size = binary_header_size(bytes);
  std::string storage;
  NlTextRecords lines(source,
                      normalized_text(header_size > 0 ? bytes.substr(0, header_size) : bytes, storage));
  const std::optional<char> form = lines.key_or_end();
  if (!form) lines.fail("the file is empty");
  if (form != 'b' && form != 'g') lines.fail("this is no .nl file, which begins with g or b");
  const NlHeader header = read_nl_header(lines);
  if (header_size > 0) {
    NlBinaryRecords records(source, bytes, header_size, header.byte_order);
    return {header, read_nl_segments(header, records)};
  }
  if (form == 'b') lines.fail("this binary .nl file is truncated, or was saved as text; write it again");
  return {header, read_nl_segments(header, lines)};
}

}  // namespace

NlModel read_nl(std::string_view bytes, const std::string& source, const std::string& model_name,
                const NameFileFinder& find_name_file) {
  refuse_other_than_text(bytes, source);
  const auto [header, segments] = parse_nl(bytes, source);
  return build_nl_model(header, segments, read_nl_names(header, source, find_name_file), source, model_name);
}

}  // namespace maingo::detail
