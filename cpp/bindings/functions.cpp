// The intrinsics, by way of their registry. maingo/_intrinsics.py sorts out the operands.
#include <pybind11/numpy.h>

#include "bindings.hpp"
#include "functions/registry.hpp"
#include "functions/selection.hpp"
#include "maingo/functions.hpp"
#include "model/scaling.hpp"

namespace maingo::python {
namespace {

using detail::Intrinsic;
using detail::Operand;

Expr to_expr(py::handle value) {
  return py::isinstance<Expr>(value) ? value.cast<Expr>() : Expr(value.cast<double>());
}

// Gives a float if no operand is an expression.
py::object call(const Intrinsic& intrinsic, const py::args& values) {
  std::vector<Operand> operands = intrinsic.example;
  bool has_expr = false;
  const auto argument = [&](py::handle value) {
    has_expr = has_expr || py::isinstance<Expr>(value);
    return to_expr(value);
  };
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (std::holds_alternative<Expr>(operands[i])) {
      operands[i] = argument(values[i]);
    } else if (std::holds_alternative<double>(operands[i])) {
      operands[i] = values[i].cast<double>();
    } else if (auto* list = std::get_if<std::vector<Expr>>(&operands[i])) {
      for (const py::handle item : values[i]) list->push_back(argument(item));
    } else {
      operands[i] = values[i].cast<std::vector<double>>();
    }
  }
  const Expr result = intrinsic.build(operands);
  return has_expr ? py::cast(result) : py::float_(result.number());
}

// Calls the intrinsic on each column of the table, which has a row for each operand that is not a list.
py::array_t<double> call_columns(const Intrinsic& intrinsic, const py::array_t<double>& table,
                                 const std::vector<std::vector<double>>& lists) {
  const auto cells = table.unchecked<2>();
  py::array_t<double> results(cells.shape(1));
  std::vector<Operand> operands = intrinsic.example;
  for (std::size_t k = 0; k < lists.size(); ++k) operands.at(operands.size() - lists.size() + k) = lists[k];
  for (py::ssize_t column = 0; column < cells.shape(1); ++column) {
    for (py::ssize_t row = 0; row < cells.shape(0); ++row) {
      Operand& operand = operands.at(row);
      const double cell = cells(row, column);
      operand = std::holds_alternative<Expr>(operand) ? Operand(Expr(cell)) : Operand(cell);
    }
    results.mutable_at(column) = intrinsic.build(operands).number();
  }
  return results;
}

py::list kinds(const Intrinsic& intrinsic) {
  constexpr std::array kNames{"argument", "parameter", "arguments", "parameters"};
  py::list result;
  for (const Operand& operand : intrinsic.example) result.append(kNames[operand.index()]);
  return result;
}

}  // namespace

void bind_functions(py::module_& module) {
  py::class_<Intrinsic>(module, "Intrinsic")
      .def_readonly("name", &Intrinsic::name)
      .def_readonly("operand_names", &Intrinsic::operand_names)
      .def_readonly("doc", &Intrinsic::doc)
      .def_readonly("example", &Intrinsic::example)
      .def_property_readonly("kinds", kinds)
      .def_property_readonly(
          "fitted",
          [](const Intrinsic& self) { return self.fitted ? std::optional(*self.fitted) : std::nullopt; })
      .def("__call__", call)
      .def("call_columns", call_columns);
  module.def("logsumexp", [](const std::vector<Expr>& terms) { return logsumexp(terms); });
  module.def("softmax", [](const std::vector<Expr>& terms) { return softmax(terms); });
  module.def("norm", [](const std::vector<Expr>& terms, double ord) { return norm(terms, ord); });
  module.def("number_of", &Expr::number);
  module.def("rounded_slack", detail::rounded_slack);
  module.def("slack_of", detail::slack_of);
  module.def("intrinsics", [] { return std::vector(detail::intrinsics()); });
}

}  // namespace maingo::python
