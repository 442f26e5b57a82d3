#include "model/tape_evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace maingo::detail {
namespace {

// A vector loop does not pay for fewer terms.
constexpr std::size_t kShortestDense = 8;

constexpr std::int64_t kEntryCost = 2;
constexpr std::int64_t kCallCost = 12;
constexpr std::int64_t kDenseTermsPerUnit = 4;

bool are_adjacent(std::span<const Index> arguments) {
  return std::ranges::adjacent_find(arguments, [](Index a, Index b) { return b != a + 1; }) ==
         arguments.end();
}

}  // namespace

TapeEvaluator::TapeEvaluator(const Tape& tape)
    : tape_(tape),
      values_(tape.size(), kNaN),
      offsets_(tape.size()),
      is_dense_(tape.size()),
      arguments_(tape.largest_arity) {
  for (Index i = 0; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    offsets_[i] = entry.offset.is_point() ? entry.offset.lower : entry.offset.midpoint();
    const bool dense = entry.kind == Kind::linear && entry.argument_count >= kShortestDense &&
                       are_adjacent(tape.arguments(entry));
    is_dense_[i] = dense ? 1 : 0;
    cost_ += entry.kind == Kind::call ? kCallCost : kEntryCost;
    cost_ += entry.argument_count / (dense ? kDenseTermsPerUnit : 1);
  }
}

bool TapeEvaluator::evaluate(std::span<const double> x) {
  std::copy_n(x.begin(), tape_.variable_count, values_.begin());
  bool defined = true;
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    const Entry& entry = tape_.entries[i];
    const auto arguments = tape_.arguments(entry);
    double value = 0;
    switch (entry.kind) {
      case Kind::product: value = values_[arguments[0]] * values_[arguments[1]]; break;
      case Kind::square: value = values_[arguments[0]] * values_[arguments[0]]; break;
      case Kind::call: value = entry.function->value(argument_values(entry)); break;
      default: value = offsets_[i] + weighted_sum(i);
    }
    values_[i] = value;
    if (std::isnan(value) && !entry.is_optional) defined = false;
  }
  return defined;
}

std::span<const double> TapeEvaluator::argument_values(const Entry& entry) {
  const auto arguments = tape_.arguments(entry);
  if (arguments.size() == 1) return {&values_[arguments[0]], 1};
  for (std::size_t k = 0; k < arguments.size(); ++k) arguments_[k] = values_[arguments[k]];
  return {arguments_.data(), arguments.size()};
}

double TapeEvaluator::weighted_sum(Index entry) const {
  const auto arguments = tape_.arguments(tape_.entries[entry]);
  const auto weights = tape_.weights(tape_.entries[entry]);
  if (is_dense(entry))
    return std::transform_reduce(weights.begin(), weights.end(), &values_[arguments[0]], 0.0);
  double sum = 0;
  for (std::size_t k = 0; k < arguments.size(); ++k) sum += weights[k] * values_[arguments[k]];
  return sum;
}

}  // namespace maingo::detail
