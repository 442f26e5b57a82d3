#include "functions/registry.hpp"

#include <utility>

#include "maingo/functions.hpp"

namespace maingo::detail {
namespace {

template <class T>
struct Stored {
  using type = std::remove_cvref_t<T>;
};
template <class T>
struct Stored<std::span<const T>> {
  using type = std::vector<T>;
};

// `numbers` are example parameters, in order; a list takes all that remain.
template <class... Operands>
Intrinsic entry(const char* name, Expr (*function)(Operands...), const char* operand_names, const char* doc,
                std::initializer_list<double> numbers = {}) {
  Intrinsic result{name, operand_names, doc, {typename Stored<Operands>::type{}...}, {}};
  const double* next = numbers.begin();
  for (Operand& operand : result.example) {
    if (std::holds_alternative<double>(operand)) operand = *next++;
    if (std::holds_alternative<std::vector<double>>(operand)) operand = std::vector(next, numbers.end());
  }
  result.build = [function](std::span<const Operand> operands) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return function(std::get<typename Stored<Operands>::type>(operands[I])...);
    }(std::index_sequence_for<Operands...>{});
  };
  return result;
}

}  // namespace

const std::vector<Intrinsic>& intrinsics() {
  static const std::vector<Intrinsic> list{
      entry("exp", maingo::exp, "x", "The exponential function."),
      entry("log", maingo::log, "x", "The natural logarithm, for x > 0."),
      entry("log10", maingo::log10, "x", "The logarithm to base 10, for x > 0."),
      entry("sqrt", maingo::sqrt, "x", "The square root, for x >= 0."),
      entry("xlogx", xlogx, "x", "The product x log(x), for x >= 0; it is 0 at 0."),
      entry("erf", maingo::erf, "x", "The error function."),
      entry("erfc", maingo::erfc, "x", "The complementary error function, 1 - erf(x)."),
      entry("sin", maingo::sin, "x", "The sine."),
      entry("cos", maingo::cos, "x", "The cosine."),
      entry("tan", maingo::tan, "x", "The tangent."),
      entry("asin", maingo::asin, "x", "The inverse sine, for -1 <= x <= 1."),
      entry("acos", maingo::acos, "x", "The inverse cosine, for -1 <= x <= 1."),
      entry("atan", maingo::atan, "x", "The inverse tangent."),
      entry("sinh", maingo::sinh, "x", "The hyperbolic sine."),
      entry("cosh", maingo::cosh, "x", "The hyperbolic cosine."),
      entry("tanh", maingo::tanh, "x", "The hyperbolic tangent."),
      entry("coth", coth, "x", "The hyperbolic cotangent, for x other than 0."),
      entry("asinh", maingo::asinh, "x", "The inverse hyperbolic sine."),
      entry("acosh", maingo::acosh, "x", "The inverse hyperbolic cosine, for x >= 1."),
      entry("atanh", maingo::atanh, "x", "The inverse hyperbolic tangent, for -1 < x < 1."),
      entry("abs", maingo::abs, "x", "The absolute value."),
      entry("maximum", maximum, "x, y", "The larger of x and y."),
      entry("minimum", minimum, "x, y", "The smaller of x and y."),
      entry("signed_square", signed_square, "x", "The product x abs(x)."),
      entry("relu", relu, "x", "The rectifier, maximum(x, 0)."),
      entry("sigmoid", sigmoid, "x", "The logistic function, 1 / (1 + exp(-x))."),
      entry("softplus", softplus, "x", "The smooth rectifier, log(1 + exp(x))."),
      entry("lmtd", lmtd, "x, y",
            "The logarithmic mean (x - y) / log(x / y), for x, y > 0; it is x at x = y."),
      entry("rlmtd", rlmtd, "x, y", "The reciprocal of lmtd(x, y)."),
      entry("matern12", matern12, "squared_distance",
            "The Matern kernel exp(-s), s = sqrt(squared_distance)."),
      entry("matern32", matern32, "squared_distance",
            "The Matern kernel (1 + s) exp(-s), s = sqrt(3 squared_distance)."),
      entry("matern52", matern52, "squared_distance",
            "The Matern kernel (1 + s + s^2 / 3) exp(-s), s = sqrt(5 squared_distance)."),
      entry("squared_exponential", squared_exponential, "squared_distance",
            "The kernel exp(-squared_distance / 2), for squared_distance >= 0."),
  };
  return list;
}

}  // namespace maingo::detail
