#include "io/read_text.hpp"

#include <utility>

#include "io/build_model.hpp"
#include "io/lp_parser.hpp"
#include "io/mps_parser.hpp"
#include "io/plain_text.hpp"

namespace maingo::detail {

ModelAndWarnings read_model_text(std::string_view bytes, FileFormat format, const std::string& source,
                                 std::string model_name) {
  try {
    refuse_other_than_text(bytes, source);
    std::string storage;
    const std::string_view text = normalized_text(bytes, storage);
    if (text.find_first_not_of(" \t\n") == std::string::npos) refuse_line(0, "the file is empty");
    const FileModel file = format == FileFormat::lp ? parse_lp(text) : parse_mps(text);
    return {build_model(file, std::move(model_name)), file.warnings.messages(source)};
  } catch (const FileRefusal& refusal) {
    throw FileError(located(source, refusal.place(), refusal.what()));
  }
}

}  // namespace maingo::detail
