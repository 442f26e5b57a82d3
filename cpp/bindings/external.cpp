// External functions written in Python. The solver runs without the GIL, so each call takes it.
#include "maingo/external.hpp"

#include <pybind11/functional.h>

#include "bindings.hpp"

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

// pybind11's std::function takes the GIL to call, copy and destroy a Python callable.
struct Callbacks final : ExternalFunction {
  std::string label;
  std::uintptr_t identity = 0;  // of the Python object, which the callbacks keep alive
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
  bool same_as(const ExternalFunction& other) const override {
    const auto* callbacks = dynamic_cast<const Callbacks*>(&other);
    return callbacks != nullptr && callbacks->identity == identity;
  }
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

struct Handle {
  std::shared_ptr<const ExternalFunction> function;
};

Handle from_callbacks(std::string name, decltype(Callbacks::on_value) value,
                      decltype(Callbacks::on_gradient) gradient, decltype(Callbacks::on_relax) relax,
                      decltype(Callbacks::on_range) range, std::uintptr_t identity) {
  auto callbacks = std::make_shared<Callbacks>();
  callbacks->label = std::move(name);
  callbacks->on_value = deferring_interrupts(std::move(value));
  callbacks->on_gradient = deferring_interrupts(std::move(gradient));
  callbacks->on_relax = deferring_interrupts(std::move(relax));
  callbacks->on_range = deferring_interrupts(std::move(range));
  callbacks->identity = identity;
  return {callbacks};
}

}  // namespace

void bind_external(py::module_& module) {
  using Scalar = std::function<double(double)>;
  py::class_<Handle>(module, "External", py::is_final())
      .def(py::init(&from_callbacks))
      .def_static("univariate",
                  [](std::string name, Scalar value, Scalar derivative, int curvature, double inflection) {
                    return Handle{univariate_function(std::move(name), deferring_interrupts(std::move(value)),
                                                      deferring_interrupts(std::move(derivative)),
                                                      static_cast<Curvature>(curvature), inflection)};
                  })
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
