#include "api/local_solve.hpp"

#include "bindings.hpp"
#include "solve_call.hpp"

namespace maingo::python {
namespace {

py::tuple solve_local(const Model& model, const StartPoint& start, std::int64_t starts,
                      const py::dict& keywords, const NamedValues& parameters) {
  SolveCall call(keywords);
  const detail::Snapshot snapshot(model, parameters);
  const detail::StartValues values = detail::start_values(model, start);
  const detail::LineWriter writer = [&](const std::string& line) { call.write_line(line); };
  return call.run([&] { return detail::solve_local(snapshot, values, starts, call.options(), writer); });
}

py::tuple simulate(const Model& model, const StartPoint& start, const py::dict& keywords,
                   const NamedValues& parameters) {
  SolveCall call(keywords);
  const detail::Snapshot snapshot(model, parameters);
  const detail::StartValues values = detail::start_values(model, start);
  const detail::LineWriter writer = [&](const std::string& line) { call.write_line(line); };
  return call.run([&] { return detail::simulate(snapshot, values, call.options(), writer); });
}

}  // namespace

void bind_local_solve(py::module_& module) {
  py::class_<LocalResult, Result>(module, "LocalResult")
      .def_readonly("converged", &LocalResult::converged)
      .def_readonly("multipliers", &LocalResult::multipliers)
      .def_readonly("optima", &LocalResult::optima);
  module.def("solve_local", &solve_local);
  module.def("simulate", &simulate);
}

}  // namespace maingo::python
