// Notes: comments of the form `#maingo {JSON}`, which hold what a .nl file cannot say. Written files must
// open in every later release, so a key keeps its meaning. python/maingo/formats/_notes.py writes them.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "maingo/result.hpp"

namespace maingo::detail {

// The limit on variables, on constraints and on defined variables, and so on every index.
inline constexpr std::int64_t kMaxNlCount = 10'000'000;

// The name and the shape of each array, by what it holds: "symbols", "constraints" or "outputs".
using ArrayShapes = std::map<std::string, std::vector<std::pair<std::string, std::vector<std::uint32_t>>>>;

// What the note on a variable's bounds or on a constraint's range says.
struct NlItemNote {
  std::optional<std::string> name;        // on the first line, the model's
  std::optional<std::uint32_t> position;  // in the model that was written
  double priority = 1;
  std::optional<double> tolerance;
  bool relaxation_only = false;
};

struct NlNote {
  bool is_empty = true;
  NlItemNote item;

  // These describe the whole file. The last defined variables of the segments give the outputs and the
  // bounds.
  bool has_format = false;
  ArrayShapes arrays;
  NamedValues parameters;
  std::vector<std::string> outputs;
  std::string output_segments;
  std::vector<std::uint32_t> bounds;  // twice the variable's index, plus 1 for an upper bound
  std::string bound_segments;

  // These describe a part of an expression.
  std::optional<std::uint32_t> parameter;
  std::optional<std::string> function;
  std::vector<std::uint32_t> arguments;
  std::vector<double> constants;
};

// The comment begins with '#'. Returns nothing if it is no note, and throws ModelError for a damaged one.
std::optional<NlNote> parse_nl_note(std::string_view comment);

}  // namespace maingo::detail
