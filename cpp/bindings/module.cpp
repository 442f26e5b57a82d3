#include "batch.hpp"
#include "bindings.hpp"
#include "cluster.hpp"
#include "maingo/errors.hpp"
#include "matrices.hpp"
#include "odeint.hpp"
#include "pickling.hpp"
#include "read.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace maingo;
  using namespace maingo::python;

  module.doc() = "The C++ core of maingo. Private: use the names in `maingo`.";
  py::register_exception<ModelError>(module, "ModelError", PyExc_ValueError).attr("__module__") = "maingo";
  py::register_exception<OptionError>(module, "OptionError", PyExc_ValueError).attr("__module__") = "maingo";
  py::register_exception<CheckpointError>(module, "CheckpointError", PyExc_ValueError).attr("__module__") =
      "maingo";
  // This translator takes precedence over the default one, since the message holds a path that need not be
  // UTF-8.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const CheckpointError& error) {
      PyErr_Format(py::module_::import("maingo._core").attr("CheckpointError").ptr(), "%s", error.what());
    }
  });

  bind_expr(module);
  bind_matrices(module);
  bind_odeint(module);
  bind_external(module);
  bind_functions(module);
  bind_function_probe(module);
  bind_properties(module);
  bind_options(module);
  bind_result(module);
  bind_model(module);
  bind_cluster(module);
  bind_lp_solver(module);
  bind_nlp_solver(module);
  bind_local_solve(module);
  bind_editing(module);
  bind_special_solves(module);
  bind_explain(module);
  bind_graph_export(module);
  bind_pickling(module);
  bind_batch(module);
  bind_read(module);
}
