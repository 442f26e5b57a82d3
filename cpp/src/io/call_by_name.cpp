#include "io/call_by_name.hpp"

#include <algorithm>

#include "functions/registry.hpp"
#include "io/diagnostics.hpp"
#include "maingo/errors.hpp"

namespace maingo::detail {
namespace {

// Sets the operand from the front of `left`, if it is an Item or a list of them. A list takes all that is
// left.
template <class Item>
void fill_operand(Operand& operand, std::span<const Item>& left, const std::string& name) {
  const bool is_list = std::holds_alternative<std::vector<Item>>(operand);
  if (!is_list && !std::holds_alternative<Item>(operand)) return;
  if (left.empty()) throw ModelError(name + " is given too few operands");
  operand = is_list ? Operand(std::vector(left.begin(), left.end())) : Operand(left.front());
  left = left.subspan(is_list ? left.size() : 1);
}

}  // namespace

Expr call_by_name(const std::string& name, std::span<const Expr> arguments,
                  std::span<const double> constants) {
  const auto intrinsic = std::ranges::find(intrinsics(), name, &Intrinsic::name);
  if (intrinsic == intrinsics().end()) throw ModelError("the library has no function " + cited(name));
  std::vector<Operand> operands = intrinsic->example;
  for (Operand& operand : operands) {
    fill_operand(operand, arguments, name);
    fill_operand(operand, constants, name);
  }
  if (!arguments.empty() || !constants.empty()) throw ModelError(name + " is given too many operands");
  return intrinsic->build(operands);
}

}  // namespace maingo::detail
