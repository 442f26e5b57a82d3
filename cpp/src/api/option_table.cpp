#include "maingo/option_table.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>

#include "api/text.hpp"
#include "maingo/errors.hpp"

namespace maingo {
namespace {

enum class Rule : std::uint8_t { any, nonnegative, positive, fraction };

struct DeclaredOption {
  std::string_view name;
  Rule rule;
  // A limit may be infinite, which switches it off; a tolerance may not.
  bool allows_infinity;
};

// The type of an option's value, whether or not it may be left unset.
template <class Field>
using Plain = typename decltype(std::optional(std::declval<Field>()))::value_type;

template <class T>
std::vector<std::string> choices() {
  std::vector<std::string> names;
  if constexpr (std::is_enum_v<T>) {
    for (std::string_view rest = detail::choice_names(T{}); !rest.empty();) {
      const std::string_view name = rest.substr(0, rest.find(','));
      names.emplace_back(name == "automatic" ? "auto" : name);
      rest.remove_prefix(std::min(rest.find_first_not_of(", ", name.size()), rest.size()));
    }
  }
  return names;
}

template <class T>
std::string type_name() {
  if (std::is_enum_v<T>) return "choice";
  if (std::is_same_v<T, bool>) return "bool";
  if (std::is_same_v<T, std::string>) return "path";
  return std::is_integral_v<T> ? "int" : "float";
}

template <class T>
std::string accepted(const DeclaredOption& option) {
  if (std::is_enum_v<T>) return "one of " + detail::joined(choices<T>());
  if (std::is_same_v<T, bool>) return "true or false";
  if (std::is_same_v<T, std::string>) return "a path";
  std::string text = option.allows_infinity ? "a number" : "a finite number";
  if (std::is_integral_v<T>) text = "a whole number";
  switch (option.rule) {
    case Rule::nonnegative: return text + " >= 0";
    case Rule::positive: return text + " > 0";
    case Rule::fraction: return text + " from 0 to 1";
    default: return text;
  }
}

template <class Field>
OptionValue to_value(const Field& field) {
  if constexpr (!std::is_same_v<Field, Plain<Field>>) {
    return field ? to_value(*field) : OptionValue();
  } else if constexpr (std::is_enum_v<Field>) {
    return choices<Field>().at(static_cast<std::size_t>(field));
  } else {
    return field;
  }
}

template <class T>
std::optional<T> from_value(const OptionValue& value) {
  if constexpr (std::is_enum_v<T>) {
    const auto* text = std::get_if<std::string>(&value);
    const std::vector<std::string> names = choices<T>();
    const auto found = text ? std::ranges::find(names, *text) : names.end();
    if (found != names.end()) return static_cast<T>(found - names.begin());
    if constexpr (std::is_same_v<T, Switch>) {
      if (const auto* flag = std::get_if<bool>(&value)) return *flag ? Switch::on : Switch::off;
    }
  } else if (const auto* exact = std::get_if<T>(&value)) {
    return *exact;
  } else if constexpr (std::is_same_v<T, double>) {
    if (const auto* whole = std::get_if<std::int64_t>(&value)) return static_cast<double>(*whole);
  } else if constexpr (std::is_same_v<T, std::int64_t>) {
    const auto* number = std::get_if<double>(&value);
    if (number && *number == std::floor(*number) && std::abs(*number) < 0x1p63)
      return static_cast<T>(*number);
  }
  return std::nullopt;
}

bool obeys(const DeclaredOption& option, double number) {
  if (std::isnan(number) || (std::isinf(number) && !option.allows_infinity)) return false;
  switch (option.rule) {
    case Rule::nonnegative: return number >= 0;
    case Rule::positive: return number > 0;
    case Rule::fraction: return number >= 0 && number <= 1;
    default: return true;
  }
}

std::string shown(const OptionValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return detail::in_quotes(*text);
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  return detail::format_number(from_value<double>(value).value_or(0));
}

template <class T>
[[noreturn]] void refuse(const DeclaredOption& option, const OptionValue& value) {
  const auto* text = std::get_if<std::string>(&value);
  throw OptionError("option " + detail::in_quotes(option.name) + " must be " + accepted<T>(option) +
                    ", not " + shown(value) + (text ? detail::suggestion(*text, choices<T>()) : ""));
}

template <class Field>
void check(const DeclaredOption& option, const Field& field) {
  if constexpr (std::is_arithmetic_v<Plain<Field>>) {
    const std::optional<Plain<Field>> number = field;
    if (number && !obeys(option, static_cast<double>(*number))) refuse<Plain<Field>>(option, *number);
  }
}

template <class Field>
Field parsed(const DeclaredOption& option, const OptionValue& value, const Field& initial) {
  if (std::holds_alternative<std::monostate>(value)) return initial;
  const std::optional<Plain<Field>> given = from_value<Plain<Field>>(value);
  if (!given) refuse<Plain<Field>>(option, value);
  Plain<Field> plain = *given;
  check(option, plain);
  return plain;
}

template <class Field>
constexpr bool is_infinite(const Field& initial) {
  if constexpr (std::is_same_v<Field, double>) return initial == infinity;
  return false;
}

// Calls visit(declaration, pointer to member, default, meaning) for each option.
template <class Visitor>
void for_each_option(const Visitor& visit) {
#define MAINGO_VISIT(Type, name, initial, rule, meaning)                                              \
  visit(DeclaredOption{#name, Rule::rule, is_infinite<Type>(initial)}, &Options::name, Type{initial}, \
        meaning);
  MAINGO_DETAIL_OPTIONS(MAINGO_VISIT)
#undef MAINGO_VISIT
}

}  // namespace

std::vector<OptionInfo> describe_options() {
  std::vector<OptionInfo> table;
  for_each_option(
      [&]<class Field>(const DeclaredOption& option, auto, const Field& initial, const char* meaning) {
        using T = Plain<Field>;
        table.push_back({std::string(option.name), type_name<T>(), to_value(initial), accepted<T>(option),
                         choices<T>(), meaning});
      });
  return table;
}

void set_option(Options& options, std::string_view name, const OptionValue& value) {
  bool is_known = false;
  for_each_option([&](const DeclaredOption& option, auto member, const auto& initial, const char*) {
    if (option.name != name) return;
    options.*member = parsed(option, value, initial);
    is_known = true;
  });
  if (is_known) return;
  std::vector<std::string> names;
  for (const OptionInfo& option : describe_options()) names.push_back(option.name);
  const std::string hint = detail::suggestion(name, names);
  throw OptionError("unknown option " + detail::in_quotes(name) +
                    (hint.empty() ? "; the options are " + detail::joined(names) : hint));
}

void validate(const Options& options) {
  for_each_option([&](const DeclaredOption& option, auto member, const auto&, const char*) {
    check(option, options.*member);
  });
}

}  // namespace maingo
