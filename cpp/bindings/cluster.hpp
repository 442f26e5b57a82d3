#pragma once

#include "bindings.hpp"

namespace maingo::python {

void bind_cluster(py::module_& module);

}  // namespace maingo::python
