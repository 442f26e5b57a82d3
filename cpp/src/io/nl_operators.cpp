#include "io/nl_operators.hpp"

#include <algorithm>
#include <array>

namespace maingo::detail {
namespace {
namespace nl_table {

using Given = const NlOperands&;
using Takes = NlOperator::Takes;
constexpr std::uint32_t kList = NlOperator::kList;

template <Expr (*Apply)(const Expr&)>
NlValue of_one(Given x) {
  return Apply(x[0]);
}

template <Expr (*Combine)(const Expr&, const Expr&)>
NlValue folded(Given x) {
  Expr result = x.values.size() == 1 ? x[0] : Combine(x[0], x[1]);
  for (std::size_t k = 2; k < x.values.size(); ++k) result = Combine(result, x[k]);
  return result;
}

template <SignCondition (SignCondition::*Join)(const SignCondition&) const>
NlValue joined_by(Given x) {
  SignCondition result = x.condition(0);
  for (std::size_t k = 1; k < x.values.size(); ++k) result = (result.*Join)(x.condition(k));
  return result;
}

NlValue file_power(Given x) { return x.powers.power(x[0], x[1]); }

NlValue implication(Given x) {
  const SignCondition first_case = x.condition(0).both(x.condition(1));
  return first_case.either(x.condition(0).negation().both(x.condition(2)));
}

NlValue equivalence(Given x) {
  const Expr first = x.condition(0).as_number();
  return SignCondition::is_zero(first - x.condition(1).as_number());
}

// The codes are those of Gay, Writing .nl Files (2005), and 79 came later.
constexpr auto kOperators = std::to_array<NlOperator>({
    {0, "+", 2, folded<(maingo::operator+)>},
    {1, "-", 2, folded<(maingo::operator-)>},
    {2, "*", 2, folded<(maingo::operator*)>},
    {3, "/", 2, folded<(maingo::operator/)>},
    {4, "mod"},
    {5, "^", 2, file_power},
    {6, "less", 2, [](Given x) -> NlValue { return maximum(x[0] - x[1], 0); }},
    {11, "min", kList, folded<minimum>},
    {12, "max", kList, folded<maximum>},
    {13, "floor"},
    {14, "ceil"},
    {15, "abs", 1, of_one<maingo::abs>},
    {16, "unary -", 1, of_one<(maingo::operator-)>},
    {20, "or", 2, joined_by<&SignCondition::either>, Takes::conditions},
    {21, "and", 2, joined_by<&SignCondition::both>, Takes::conditions},
    {22, "<", 2, [](Given x) -> NlValue { return SignCondition{x[0] - x[1]}.negation(); }},
    {23, "<=", 2, [](Given x) -> NlValue { return SignCondition{x[1] - x[0]}; }},
    {24, "==", 2, [](Given x) -> NlValue { return SignCondition::is_zero(x[0] - x[1]); }},
    {28, ">=", 2, [](Given x) -> NlValue { return SignCondition{x[0] - x[1]}; }},
    {29, ">", 2, [](Given x) -> NlValue { return SignCondition{x[1] - x[0]}.negation(); }},
    {30, "!=", 2, [](Given x) -> NlValue { return SignCondition::is_zero(x[0] - x[1]).negation(); }},
    {34, "not", 1, [](Given x) -> NlValue { return x.condition(0).negation(); }, Takes::conditions},
    {35, "if", 3, [](Given x) -> NlValue { return x.condition(0).select(x[1], x[2]); },
     Takes::condition_and_numbers},
    {37, "tanh", 1, of_one<maingo::tanh>},
    {38, "tan", 1, of_one<maingo::tan>},
    {39, "sqrt", 1, of_one<maingo::sqrt>},
    {40, "sinh", 1, of_one<maingo::sinh>},
    {41, "sin", 1, of_one<maingo::sin>},
    {42, "log10", 1, of_one<maingo::log10>},
    {43, "log", 1, of_one<maingo::log>},
    {44, "exp", 1, of_one<maingo::exp>},
    {45, "cosh", 1, of_one<maingo::cosh>},
    {46, "cos", 1, of_one<maingo::cos>},
    {47, "atanh", 1, of_one<maingo::atanh>},
    {48, "atan2"},
    {49, "atan", 1, of_one<maingo::atan>},
    {50, "asinh", 1, of_one<maingo::asinh>},
    {51, "asin", 1, of_one<maingo::asin>},
    {52, "acosh", 1, of_one<maingo::acosh>},
    {53, "acos", 1, of_one<maingo::acos>},
    {54, "sum", kList, folded<(maingo::operator+)>},
    {55, "div"},
    {56, "precision"},
    {57, "round"},
    {58, "trunc"},
    {59, "count"},
    {60, "numberof"},
    {61, "numberof"},
    {62, "atleast"},
    {63, "atmost"},
    {64, "piecewise-linear term"},
    {65, "symbolic if"},
    {66, "exactly"},
    {67, "!atleast"},
    {68, "!atmost"},
    {69, "!exactly"},
    {70, "forall", kList, joined_by<&SignCondition::both>, Takes::conditions},
    {71, "exists", kList, joined_by<&SignCondition::either>, Takes::conditions},
    {72, "==> else", 3, implication, Takes::conditions},
    {73, "<==>", 2, equivalence, Takes::conditions},
    {74, "alldiff"},
    {75, "!alldiff"},
    {76, "^ with a constant exponent", 2, file_power},
    {77, "^2", 1, [](Given x) -> NlValue { return maingo::pow(x[0], 2); }},
    {78, "^ with a constant base", 2, file_power},
    {79, "logistic", 1, of_one<sigmoid>},
});
static_assert(std::ranges::is_sorted(kOperators, {}, &NlOperator::code));

}  // namespace nl_table
}  // namespace

const NlOperator* find_nl_operator(std::int64_t code) {
  const auto* found = std::ranges::lower_bound(nl_table::kOperators, code, {}, &NlOperator::code);
  return found != nl_table::kOperators.end() && found->code == code ? found : nullptr;
}

}  // namespace maingo::detail
