// The operators of .nl files. To support another, complete its row in the table of nl_operators.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>

#include "io/c_power.hpp"
#include "io/sign_condition.hpp"

namespace maingo::detail {

using NlValue = std::variant<Expr, SignCondition>;

// The operands of one operator, each already of the kind that the operator takes.
struct NlOperands {
  const Expr& operator[](std::size_t k) const { return std::get<Expr>(values[k]); }
  const SignCondition& condition(std::size_t k) const { return std::get<SignCondition>(values[k]); }

  std::span<const NlValue> values;
  FilePowers& powers;
};

struct NlOperator {
  // A condition counts as 1 or 0, and any number other than 0 is true.
  enum class Takes { numbers, conditions, condition_and_numbers };

  static constexpr std::uint32_t kList =
      0;  // the arity of an operator whose count of operands is in the file

  std::int64_t code;
  const char* name;
  std::uint32_t arity = kList;
  NlValue (*apply)(const NlOperands&) = nullptr;  // null if maingo does not support the operator
  Takes takes = Takes::numbers;
};

// Null for an unknown code.
const NlOperator* find_nl_operator(std::int64_t code);

}  // namespace maingo::detail
