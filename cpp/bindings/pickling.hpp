// Models and results as plain Python data, in the form that docs/batches.md describes.
#pragma once

#include <memory>

#include "bindings.hpp"
#include "maingo/external.hpp"
#include "maingo/result.hpp"

namespace maingo::python {

// The Python object that an external function was made from.
py::handle owner_of(const ExternalFunction& function);

// All of a result but its model, as numbers, strings and lists.
py::dict result_fields(const Result& result);
Result result_from(const py::dict& fields, const std::shared_ptr<const detail::ModelState>& model);

void bind_pickling(py::module_& module);
void bind_stored_result(py::module_& module);

}  // namespace maingo::python
