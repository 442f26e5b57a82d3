#include "api/text.hpp"
#include "bindings.hpp"
#include "maingo/option_table.hpp"

namespace maingo::python {

void bind_options(py::module_& module) {
  py::class_<OptionInfo>(module, "OptionInfo")
      .def_readonly("name", &OptionInfo::name)
      .def_readonly("type", &OptionInfo::type)
      .def_readonly("default", &OptionInfo::initial)
      .def_readonly("accepts", &OptionInfo::accepts)
      .def_readonly("choices", &OptionInfo::choices)
      .def_readonly("meaning", &OptionInfo::meaning);
  module.def("describe_options", &describe_options, "Every option, with its type, default and meaning.");
  module.def("suggestion", [](std::string_view name, const std::vector<std::string>& known) {
    return detail::suggestion(name, known);
  });
}

}  // namespace maingo::python
