#pragma once

#include "bindings.hpp"

namespace maingo::python {

void bind_odeint(py::module_& module);

}  // namespace maingo::python
