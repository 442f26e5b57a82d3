// External functions written in Python. The solver runs without the GIL, so each call takes it.
#include "maingo/external.hpp"

#include <pybind11/functional.h>

#include "bindings.hpp"
#include "pickling.hpp"

namespace maingo::python {
namespace {

using Numbers = std::vector<double>;
using Box = std::vector<std::pair<double, double>>;
using RelaxationTuple = std::tuple<double, double, Numbers, Numbers>;

// Ctrl-C nearly always strikes inside such a call. The call is then made again and the signal raised anew,
// for the solver's next poll to find, so that the solve ends with its result.
template <class Result, class... Arguments>
std::function<Result(Arguments...)> deferring_interrupts(std::function<Result(Arguments...)> function) {
  if (!function) return nullptr;
  return [function = std::move(function)](const Arguments&... arguments) {
    try {
      return function(arguments...);
    } catch (const py::error_already_set& error) {
      const py::gil_scoped_acquire acquired;
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
      Result result = function(arguments...);
      PyErr_SetInterrupt();
      return result;
    }
  };
}

struct PythonFunction : ExternalFunction {
  py::handle owner;  // the user's object, which the callbacks keep alive

  bool same_as(const ExternalFunction& other) const override { return owner.is(owner_of(other)); }
};

// pybind11's std::function takes the GIL to call, copy and destroy a Python callable.
struct Callbacks final : PythonFunction {
  std::string label;
  std::function<double(Numbers)> on_value;
  std::function<Numbers(Numbers)> on_gradient;
  std::function<RelaxationTuple(Box, Numbers)> on_relax;
  std::function<std::pair<double, double>(Box)> on_range;

  static Box pairs(std::span<const Range> box) {
    Box result;
    for (const Range& x : box) result.emplace_back(x.lower, x.upper);
    return result;
  }

  std::string name() const override { return label; }
  double value(std::span<const double> x) const override { return on_value({x.begin(), x.end()}); }
  Numbers gradient(std::span<const double> x) const override { return on_gradient({x.begin(), x.end()}); }
  ExternalRelaxation relax(std::span<const Range> box, std::span<const double> point) const override {
    auto [convex, concave, below, above] = on_relax(pairs(box), {point.begin(), point.end()});
    return {convex, concave, std::move(below), std::move(above)};
  }
  Range range(std::span<const Range> box) const override {
    if (!on_range) return {};
    const auto [lower, upper] = on_range(pairs(box));
    return {lower, upper};
  }
};

struct Univariate final : PythonFunction {
  std::shared_ptr<const ExternalFunction> inner;

  std::string name() const override { return inner->name(); }
  double value(std::span<const double> x) const override { return inner->value(x); }
  Numbers gradient(std::span<const double> x) const override { return inner->gradient(x); }
  ExternalRelaxation relax(std::span<const Range> box, std::span<const double> point) const override {
    return inner->relax(box, point);
  }
  Range range(std::span<const Range> box) const override { return inner->range(box); }
};

struct Handle {
  std::shared_ptr<const ExternalFunction> function;
};

Handle from_callbacks(std::string name, decltype(Callbacks::on_value) value,
                      decltype(Callbacks::on_gradient) gradient, decltype(Callbacks::on_relax) relax,
                      decltype(Callbacks::on_range) range, py::handle owner) {
  auto callbacks = std::make_shared<Callbacks>();
  callbacks->label = std::move(name);
  callbacks->on_value = deferring_interrupts(std::move(value));
  callbacks->on_gradient = deferring_interrupts(std::move(gradient));
  callbacks->on_relax = deferring_interrupts(std::move(relax));
  callbacks->on_range = deferring_interrupts(std::move(range));
  callbacks->owner = owner;
  return {callbacks};
}

Handle from_curve(std::string name, std::function<double(double)> value,
                  std::function<double(double)> derivative, int curvature, double inflection,
                  py::handle owner) {
  auto function = std::make_shared<Univariate>();
  function->inner = univariate_function(std::move(name), deferring_interrupts(std::move(value)),
                                        deferring_interrupts(std::move(derivative)),
                                        static_cast<Curvature>(curvature), inflection);
  function->owner = owner;
  return {function};
}

}  // namespace

py::handle owner_of(const ExternalFunction& function) {
  const auto* from_python = dynamic_cast<const PythonFunction*>(&function);
  return from_python == nullptr ? py::handle() : from_python->owner;
}

void bind_external(py::module_& module) {
  py::class_<Handle>(module, "External", py::is_final())
      .def(py::init(&from_callbacks))
      .def_static("univariate", &from_curve)
      .def("apply",
           [](const Handle& self, const std::vector<Expr>& arguments) {
             return apply_external(self.function, arguments);
           })
      .def("value",
           [](const Handle& self, const Numbers& x) {
             return apply_external(self.function, std::vector<Expr>(x.begin(), x.end())).number();
           })
      .def("check", [](const Handle& self, const Box& pairs, std::size_t samples, std::uint64_t seed) {
        std::vector<Range> box;
        for (const auto& [lower, upper] : pairs) box.push_back({lower, upper});
        check_external(*self.function, box, samples, seed);
      });
}

}  // namespace maingo::python
