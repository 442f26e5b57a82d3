// The integrator, on lists of floats and expressions. maingo/_odeint.py checks the types and makes arrays.
#include "odeint.hpp"

#include "maingo/odeint.hpp"

namespace maingo::python {
namespace {

py::list floats_and_exprs(const std::vector<Expr>& terms) {
  py::list list;
  for (const Expr& term : terms) list.append(term.is_number() ? py::cast(term.number()) : py::cast(term));
  return list;
}

// `method` is the position of an OdeMethod.
py::list odeint_rows(const py::function& rhs, const std::vector<Expr>& y0, const std::vector<double>& times,
                     int steps, int method) {
  const auto slopes = [&](const std::vector<Expr>& y, double t) {
    return rhs(floats_and_exprs(y), t).cast<std::vector<Expr>>();
  };
  py::list rows;
  for (const auto& row : odeint(slopes, y0, times, steps, static_cast<OdeMethod>(method))) {
    rows.append(floats_and_exprs(row));
  }
  return rows;
}

}  // namespace

void bind_odeint(py::module_& module) { module.def("odeint_rows", &odeint_rows); }

}  // namespace maingo::python
