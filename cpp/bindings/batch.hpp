#pragma once

#include "bindings.hpp"

namespace maingo::python {

void bind_batch(py::module_& module);

}  // namespace maingo::python
