#include "io/nl_note.hpp"

#include <cmath>

#include "io/diagnostics.hpp"
#include "io/json_cursor.hpp"
#include "io/words.hpp"
#include "maingo/errors.hpp"

namespace maingo::detail {
namespace {

constexpr std::uint32_t kNoteVersion = 3;

class NoteParser {
 public:
  explicit NoteParser(std::string_view json) : json_(json) {}

  // A later version is reported before the keys that it may have brought.
  NlNote parse() {
    std::string fault;
    json_.members([&](const std::string& key) {
      const std::size_t misfits = json_.misfits();
      const bool is_known = read_item_key(key) || read_expression_key(key) || read_file_key(key);
      if (!is_known) json_.skip();
      if (fault.empty() && (!is_known || json_.misfits() > misfits)) {
        fault = (is_known ? "a wrong value for " : "the unknown key ") + cited(key);
      }
      note_.is_empty = false;
    });
    json_.expect_end();
    if (version_ > kNoteVersion) {
      throw ModelError("the file has format version " + std::to_string(version_) +
                       ", and this maingo reads up to " + std::to_string(kNoteVersion) + "; upgrade maingo");
    }
    if (!fault.empty()) throw ModelError("the note has " + fault + "; mend it, or delete it");
    if (json_.misfits() > 0) throw JsonSyntaxError();  // in a key
    return std::move(note_);
  }

  std::size_t position() const { return json_.position(); }

 private:
  static bool is_count(JsonNumber number) {
    return number.is_whole && number.value >= 0 && number.value <= kMaxNlCount;
  }

  std::uint32_t count() {
    const JsonNumber found = json_.number();
    if (is_count(found)) return static_cast<std::uint32_t>(found.value);
    json_.count_misfit();
    return 0;
  }

  double number() {
    const JsonNumber found = json_.number();
    if (std::isnan(found.value)) json_.count_misfit();
    return found.value;
  }

  std::string text() { return json_.text(); }

  template <class Item>
  std::vector<Item> list_of(Item (NoteParser::*read)()) {
    std::vector<Item> list;
    json_.items([&] { list.push_back((this->*read)()); });
    return list;
  }

  void read_version() {
    const JsonNumber found = json_.number();
    if (is_count(found)) version_ = static_cast<std::uint32_t>(found.value);
    if (!is_count(found) || found.value < 1 || found.value > kNoteVersion) json_.count_misfit();
    note_.has_format = true;
  }

  void read_arrays() {
    json_.members([&](const std::string& kind) {
      auto& shapes = note_.arrays[kind];
      json_.members([&](const std::string& name) { shapes.emplace_back(name, list_of(&NoteParser::count)); });
    });
  }

  // Each of these three reads the value and returns true, if the key is one of its own.
  bool read_item_key(std::string_view key) {
    if (key == "name") {
      note_.item.name = text();
    } else if (key == "position") {
      note_.item.position = count();
    } else if (key == "priority") {
      note_.item.priority = number();
    } else if (key == "tolerance") {
      note_.item.tolerance = number();
    } else if (key == "relaxation_only") {
      note_.item.relaxation_only = json_.flag();
    } else if (key == "maximize" || key == "unbounded" || key == "parametric" || key == "range") {
      json_.flag();  // these have a meaning only in ALE
    } else {
      return false;
    }
    return true;
  }

  bool read_expression_key(std::string_view key) {
    if (key == "parameter") {
      note_.parameter = count();
    } else if (key == "function") {
      note_.function = text();
    } else if (key == "arguments") {
      note_.arguments = list_of(&NoteParser::count);
    } else if (key == "constants") {
      note_.constants = list_of(&NoteParser::number);
    } else {
      return false;
    }
    return true;
  }

  bool read_file_key(std::string_view key) {
    if (key == "format") {
      read_version();
    } else if (key == "arrays") {
      read_arrays();
    } else if (key == "parameters") {
      json_.members([&](const std::string& name) { note_.parameters.emplace_back(name, number()); });
    } else if (key == "outputs") {
      note_.outputs = list_of(&NoteParser::text);
    } else if (key == "output_segments") {
      note_.output_segments = text();
    } else if (key == "bounds") {
      note_.bounds = list_of(&NoteParser::count);
    } else if (key == "bound_segments") {
      note_.bound_segments = text();
    } else {
      return false;
    }
    return true;
  }

  JsonCursor json_;
  NlNote note_;
  std::uint32_t version_ = 0;
};

}  // namespace

// An editor may change the spaces, and a note that went unseen would change the model.
std::optional<NlNote> parse_nl_note(std::string_view comment) {
  constexpr std::string_view kMark = "maingo";
  const std::string_view marked = after_spaces(comment.substr(1));
  if (!marked.starts_with(kMark)) return std::nullopt;
  const std::string_view json = after_spaces(marked.substr(kMark.size()));
  if (!json.starts_with('{')) return std::nullopt;
  NoteParser parser(json);
  try {
    return parser.parse();
  } catch (const JsonSyntaxError&) {
    // The piece around the fault holds a comma before it, or a dash of three bytes after it.
    const std::string advice = number_advice(json.substr(parser.position() - 1, 4));
    throw ModelError("the note " + cited(comment) + " is damaged" +
                     (advice.empty() ? "; mend its JSON, or delete it" : advice));
  }
}

}  // namespace maingo::detail
