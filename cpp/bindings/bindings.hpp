// Each file of this folder binds one type or one family; module.cpp calls them in order.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace maingo::python {

namespace py = pybind11;

void bind_expr(py::module_& module);
void bind_external(py::module_& module);
void bind_functions(py::module_& module);
void bind_function_probe(py::module_& module);
void bind_properties(py::module_& module);
void bind_options(py::module_& module);
void bind_result(py::module_& module);
void bind_model(py::module_& module);
void bind_lp_solver(py::module_& module);
void bind_nlp_solver(py::module_& module);
void bind_local_solve(py::module_& module);
void bind_editing(py::module_& module);
void bind_special_solves(py::module_& module);
void bind_explain(py::module_& module);
void bind_graph_export(py::module_& module);

}  // namespace maingo::python
