#include "maingo/dot.hpp"

#include <optional>

#include "api/text.hpp"
#include "maingo/errors.hpp"
#include "model/expr_access.hpp"

namespace maingo::detail {

Expr weighted_sum(std::span<const double> weights, std::span<const Expr> terms) {
  const auto is_variable = [](const Expr& term) {
    const auto& graph = ExprAccess::graph(term);
    return graph && (*graph)[ExprAccess::node_in(*graph, term)].op == Op::variable;
  };
  if (weights.size() != terms.size()) {
    throw ModelError("dot is given " + counted(weights.size(), "weight", "weights") + " for " +
                     counted(terms.size(), "term", "terms") + "; give one weight for each");
  }
  std::optional<Expr> sum;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (weights[k] == 0 && is_variable(terms[k])) continue;
    sum = sum ? *sum + weights[k] * terms[k] : weights[k] * terms[k];
  }
  return sum.value_or(0.0);
}

}  // namespace maingo::detail
