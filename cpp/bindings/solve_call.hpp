// One call from Python into a solver: its options, the GIL and Ctrl-C.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "bindings.hpp"
#include "maingo/options.hpp"

namespace maingo::python {

// Made and destroyed with the GIL held.
class SolveCall {
 public:
  explicit SolveCall(const py::dict& keywords);
  SolveCall(const SolveCall&) = delete;  // the options' callbacks point here
  SolveCall& operator=(const SolveCall&) = delete;
  ~SolveCall() = default;

  Options& options() { return options_; }

  // Runs `work` without the GIL, and returns (its value, whether Ctrl-C was pressed).
  template <class Work>
  py::tuple run(const Work& work) {
    auto value = [&] {
      const py::gil_scoped_release released;
      return work();
    }();
    return py::make_tuple(std::move(value), interrupted_);
  }

  // From within run(): takes the GIL for `python_code`. If Ctrl-C cuts that short, this returns false and
  // the solve is asked to stop. Any other exception passes through.
  bool with_python(const std::function<void()>& python_code);

  // To sys.stdout, from within run().
  void write_line(const std::string& line);

 private:
  void set(const std::string& name, py::handle value);

  Options options_;
  py::object nlp_bridge_;
  bool interrupted_ = false;
};

// The solver that `create` returns, called when the first LP comes.
std::unique_ptr<LpSolver> python_lp_solver(SolveCall& call, std::function<py::object()> create);

// `bridge` is a maingo.nlp._Bridge that outlives the solver.
std::unique_ptr<NlpSolver> python_nlp_solver(SolveCall& call, py::handle bridge);

}  // namespace maingo::python
