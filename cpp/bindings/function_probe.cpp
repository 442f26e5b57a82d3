// What the solver sees of a function, so that the tests can judge it in higher precision.
#include "bindings.hpp"
#include "functions/operators.hpp"
#include "model/expr_access.hpp"

namespace maingo::python {
namespace {

using detail::Interval;
using Pair = std::pair<double, double>;
using Point = std::vector<double>;

struct Probe {
  detail::FunctionPtr function;
};

std::vector<Interval> to_box(const std::vector<Pair>& pairs) {
  std::vector<Interval> box;
  box.reserve(pairs.size());
  for (const auto& [lower, upper] : pairs) box.emplace_back(lower, upper);
  return box;
}

Pair to_pair(Interval x) { return {x.lower, x.upper}; }

// The function at the root of an expression.
std::optional<Probe> outermost(const Expr& expr) {
  const auto& graph = detail::ExprAccess::graph(expr);
  if (!graph) return std::nullopt;
  const detail::NodeId root = detail::ExprAccess::node_in(*graph, expr);
  const auto arguments = graph->arguments(root);
  switch ((*graph)[root].op) {
    case detail::Op::call: return Probe{graph->function(root)};
    case detail::Op::divide: return Probe{detail::quotient_function()};
    case detail::Op::power: return Probe{detail::power_function((*graph)[arguments[1]].constant)};
    default: return std::nullopt;
  }
}

}  // namespace

void bind_function_probe(py::module_& module) {
  using Box = const std::vector<Pair>&;
  py::class_<Probe>(module, "FunctionProbe")
      .def_static("outermost", outermost)
      .def("range", [](const Probe& self, Box box) { return to_pair(self.function->range(to_box(box))); })
      .def("derivatives",
           [](const Probe& self, const Point& x) {
             const double value = self.function->value(x);
             Point gradient(x.size());
             Point hessian(x.size() * x.size());
             self.function->gradient(x, value, gradient);
             self.function->hessian(x, value, hessian);
             return std::tuple(value, gradient, hessian);
           })
      .def("derivative_range",
           [](const Probe& self, int order, Pair x) {
             return to_pair(self.function->derivative_range(order, {x.first, x.second}));
           })
      .def("contract",
           [](const Probe& self, Pair result, Box pairs) {
             std::vector<Interval> box = to_box(pairs);
             std::vector<Pair> kept;
             if (self.function->contract({result.first, result.second}, box)) {
               std::ranges::transform(box, std::back_inserter(kept), to_pair);
             }
             return kept;
           })
      .def("estimate", [](const Probe& self, bool over, Box box, Box focus) {
        Point slopes(box.size());
        const auto side = over ? detail::Side::over : detail::Side::under;
        const double intercept = self.function->estimate(side, to_box(box), to_box(focus), slopes);
        return std::pair(slopes, intercept);
      });
}

}  // namespace maingo::python
