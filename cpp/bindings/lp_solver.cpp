// LP solvers written in Python. Arrays cross as bytes, which maingo/lp.py turns into NumPy views.
#include "maingo/lp_solver.hpp"

#include <cstring>
#include <utility>

#include "bindings.hpp"
#include "solve_call.hpp"

namespace maingo::python {
namespace {

template <class Number>
py::bytes packed(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

std::vector<double> unpacked(py::handle bytes) {
  const auto text = bytes.cast<std::string_view>();
  std::vector<double> numbers(text.size() / sizeof(double));
  if (!numbers.empty()) std::memcpy(numbers.data(), text.data(), numbers.size() * sizeof(double));
  return numbers;
}

py::tuple packed(const LinearProgram& lp) {
  return py::make_tuple(packed(lp.cost), packed(lp.column_lower), packed(lp.column_upper),
                        packed(lp.row_lower), packed(lp.row_upper), packed(lp.row_start),
                        packed(lp.column_index), packed(lp.value), packed(lp.row_id), packed(lp.row_version));
}

py::tuple packed(const ProgramExtension& extension) {
  return py::make_tuple(packed(extension.integer_columns), packed(extension.hessian_start),
                        packed(extension.hessian_index), packed(extension.hessian_value), extension.offset,
                        extension.abs_gap, extension.rel_gap, extension.feasibility_tolerance,
                        extension.node_limit);
}

struct StopRequest {
  std::function<bool()> poll;
  SolveCall* call = nullptr;

  bool is_made() const { return !poll || poll(); }

  // For a solver that has caught Ctrl-C in order to return its best point.
  void pass_on_ctrl_c() const {
    if (call == nullptr) return;
    call->with_python([] {
      PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw py::error_already_set();
    });
  }
};

struct EndRequest {
  void operator()(StopRequest* request) const { *request = {}; }
};

class PythonLpSolver final : public LpSolver {
 public:
  PythonLpSolver(SolveCall& call, const std::function<py::object()>& create) : call_(call) {
    call_.with_python([&] { bridge_ = py::module_::import("maingo.lp").attr("_Bridge")(create()); });
  }
  PythonLpSolver(const PythonLpSolver&) = delete;
  PythonLpSolver& operator=(const PythonLpSolver&) = delete;

  ~PythonLpSolver() override {
    if (!bridge_) return;
    const PyGILState_STATE state = PyGILState_Ensure();
    Py_DECREF(bridge_.release().ptr());
    PyGILState_Release(state);
  }

  void solve(const LinearProgram& lp, const LpLimits& limits, LpSolution& solution) override {
    ExtendedSolution extended;
    exchange(lp, nullptr, limits, extended);
    solution = std::move(static_cast<LpSolution&>(extended));
  }

  void solve_extended(const LinearProgram& lp, const ProgramExtension& extension, const LpLimits& limits,
                      ExtendedSolution& solution) override {
    exchange(lp, &extension, limits, solution);
  }

 private:
  void exchange(const LinearProgram& lp, const ProgramExtension* extension, const LpLimits& limits,
                ExtendedSolution& solution) {
    solution = {};
    solution.status = LpStatus::stopped;  // which stays if Ctrl-C cuts the call short
    if (!bridge_) return;
    call_.with_python([&] {
      // Python may keep the object beyond this call, so it must not keep the callback.
      const py::object stop = py::cast(
          StopRequest{limits.should_stop ? limits.should_stop : call_.options().should_stop, &call_});
      const std::unique_ptr<StopRequest, EndRequest> connection(stop.cast<StopRequest*>());
      const py::tuple answer = bridge_(packed(lp), extension ? py::object(packed(*extension)) : py::none(),
                                       limits.iterations, limits.seconds, limits.cutoff, stop);
      solution.status = static_cast<LpStatus>(answer[0].cast<int>());
      solution.x = unpacked(answer[1]);
      solution.multipliers = unpacked(answer[2]);
      solution.iterations = answer[3].cast<std::int64_t>();
      solution.bound = answer[4].cast<double>();
      solution.nodes = answer[5].cast<std::int64_t>();
    });
  }

  SolveCall& call_;
  py::object bridge_;  // null if Ctrl-C struck as the solver was made
};

}  // namespace

std::unique_ptr<LpSolver> python_lp_solver(SolveCall& call, const std::function<py::object()>& create) {
  return std::make_unique<PythonLpSolver>(call, create);
}

void bind_lp_solver(py::module_& module) {
  py::class_<StopRequest>(module, "StopRequest")
      .def("__call__", &StopRequest::is_made)
      .def("pass_on_ctrl_c", &StopRequest::pass_on_ctrl_c);
}

}  // namespace maingo::python
