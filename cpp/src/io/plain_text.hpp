// Text as people save it.
#pragma once

#include <string>
#include <string_view>

namespace maingo::detail {

// Throws FileError for gzip, UTF-16 and UTF-32. `source` begins the message.
void refuse_other_than_text(std::string_view bytes, const std::string& source);

// Drops a byte-order mark and the end-of-file mark of DOS.
std::string_view without_marks(std::string_view text);

// Drops those marks, ends each line in "\n", and turns no-break spaces into plain ones.
// The result is a part of the text or, if a character has changed, a view of `storage`.
std::string_view normalized_text(std::string_view text, std::string& storage);

}  // namespace maingo::detail
