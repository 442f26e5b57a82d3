// The models of mixtures, and the steam tables for the formulas that files hold.
#include "bindings.hpp"
#include "maingo/thermo.hpp"
#include "properties/if97.hpp"

namespace maingo::python {
namespace {

py::list to_python(const detail::StateEquation& equation) {
  py::list sums;
  for (const detail::PowerSum& sum : equation.sums) {
    py::list terms;
    for (const auto& [i, j, n] : sum.terms()) terms.append(py::make_tuple(i, j, n));
    sums.append(py::make_tuple(py::make_tuple(sum.x().scale, sum.x().shift),
                               py::make_tuple(sum.y().scale, sum.y().shift), terms));
  }
  return sums;
}

// The knots and then the values, or nothing.
std::vector<double> to_python(const detail::Limit& limit) {
  std::vector<double> table(limit.pressures.begin(), limit.pressures.end());
  table.insert(table.end(), limit.values.begin(), limit.values.end());
  return table;
}

py::dict steam_table(bool is_vapor, bool is_entropy, bool is_backward) {
  namespace if97 = detail::if97;
  const detail::StateTable& table = (is_backward ? if97::backward_table : if97::forward_table)(
      is_vapor ? if97::Phase::vapor : if97::Phase::liquid,
      is_entropy ? if97::Property::entropy : if97::Property::enthalpy);
  py::list equations;
  for (const detail::StateEquation& equation : table.equations) equations.append(to_python(equation));
  return py::dict(py::arg("equations") = equations, py::arg("log_weight") = table.equations[0].log_weight,
                  py::arg("lower") = to_python(table.lower), py::arg("upper") = to_python(table.upper),
                  py::arg("outer_slope") = table.outer_slope);
}

}  // namespace

void bind_properties(py::module_& module) {
  using thermo::PengRobinson;
  using Exprs = const std::vector<Expr>&;
  using Numbers = const std::vector<double>&;
  using E = const Expr&;
  module.def("steam_table", steam_table);
  module.def("nrtl_log_gamma",
             [](Exprs x, Exprs tau, Numbers alpha) { return thermo::nrtl_log_gamma(x, tau, alpha); });
  module.def("wilson_log_gamma", [](Exprs x, Exprs lambdas) { return thermo::wilson_log_gamma(x, lambdas); });
  py::class_<PengRobinson>(module, "PengRobinson")
      .def(py::init<Numbers, Numbers, Numbers, Numbers>())
      .def("mixing", [](const PengRobinson& self, Exprs x, E t, E p) { return self.mixing(x, t, p); })
      .def("residual", [](const PengRobinson& self, E z, Exprs x, E t, E p,
                          int derivative) { return self.residual(z, x, t, p, derivative); })
      .def("log_phi",
           [](const PengRobinson& self, E z, Exprs x, E t, E p) { return self.log_phi(z, x, t, p); })
      .def("departure_enthalpy", [](const PengRobinson& self, E z, Exprs x, E t, E p) {
        return self.departure_enthalpy(z, x, t, p);
      });
}

}  // namespace maingo::python
