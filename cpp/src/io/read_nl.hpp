// From the bytes of a .nl file, in text or binary form, to a model.
#pragma once

#include <string>
#include <string_view>

#include "io/nl_model.hpp"
#include "io/nl_names.hpp"

namespace maingo::detail {

// `source` begins each message. Throws FileError.
NlModel read_nl(std::string_view bytes, const std::string& source, const std::string& model_name,
                const NameFileFinder& find_name_file);

}  // namespace maingo::detail
