#pragma once

#include "bindings.hpp"

namespace maingo::python {

void bind_matrices(py::module_& module);

}  // namespace maingo::python
