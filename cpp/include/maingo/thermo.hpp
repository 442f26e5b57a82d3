// Property correlations of process engineering; docs/functions.md defines each. Units are those of the
// parameters, and a parameter that makes no sense throws ModelError.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "maingo/expr.hpp"

namespace maingo::thermo {

// Trailing zeros may be left out.
using Coefficients = std::span<const double>;

Expr antoine_pressure(const Expr& t, double a, double b, double c);
Expr antoine_temperature(const Expr& pressure, double a, double b, double c);
Expr extended_antoine_pressure(const Expr& t, Coefficients coefficients);
Expr wagner_pressure(const Expr& t, double critical_t, double critical_p, Coefficients coefficients);
Expr ik_cape_pressure(const Expr& t, Coefficients coefficients);

Expr aspen_enthalpy(const Expr& t, double reference_t, Coefficients coefficients);
Expr nasa9_enthalpy(const Expr& t, double reference_t, Coefficients coefficients);
Expr dippr107_enthalpy(const Expr& t, double reference_t, Coefficients coefficients);
Expr dippr127_enthalpy(const Expr& t, double reference_t, Coefficients coefficients);

Expr watson_vaporization(const Expr& t, double critical_t, double a, double b, double reference_t,
                         double reference_h);
Expr dippr106_vaporization(const Expr& t, double critical_t, Coefficients coefficients);

Expr turton_cost(const Expr& size, double k1, double k2, double k3);

Expr nrtl_tau(const Expr& t, double a, double b, double e, double f);
Expr nrtl_dtau(const Expr& t, double b, double e, double f);
Expr nrtl_g(const Expr& t, double a, double b, double e, double f, double alpha);
Expr nrtl_g_tau(const Expr& t, double a, double b, double e, double f, double alpha);
Expr nrtl_g_dtau(const Expr& t, double a, double b, double e, double f, double alpha);
Expr nrtl_dg_tau(const Expr& t, double a, double b, double e, double f, double alpha);

// The saturation line of water by IAPWS-IF97, in MPa and K, from 273.15 K to the critical point.
Expr steam_saturation_pressure(const Expr& t);
Expr steam_saturation_temperature(const Expr& pressure);

// Water and steam by IAPWS-IF97, with p in MPa, t in K, h in kJ/kg and s in kJ/(kg K). A suffix lists the
// arguments. docs/properties.md gives the domains, and what holds outside a region.
Expr steam_enthalpy(const Expr& p, const Expr& t);
Expr steam_entropy(const Expr& p, const Expr& t);
Expr steam_liquid_enthalpy(const Expr& p, const Expr& t);
Expr steam_liquid_entropy(const Expr& p, const Expr& t);
Expr steam_liquid_temperature_ph(const Expr& p, const Expr& h);
Expr steam_liquid_temperature_ps(const Expr& p, const Expr& s);
Expr steam_liquid_enthalpy_ps(const Expr& p, const Expr& s);
Expr steam_liquid_entropy_ph(const Expr& p, const Expr& h);
Expr steam_vapor_enthalpy(const Expr& p, const Expr& t);
Expr steam_vapor_entropy(const Expr& p, const Expr& t);
Expr steam_vapor_temperature_ph(const Expr& p, const Expr& h);
Expr steam_vapor_temperature_ps(const Expr& p, const Expr& s);
Expr steam_vapor_enthalpy_ps(const Expr& p, const Expr& s);
Expr steam_vapor_entropy_ph(const Expr& p, const Expr& h);
Expr steam_saturated_liquid_enthalpy(const Expr& p);
Expr steam_saturated_liquid_entropy(const Expr& p);
Expr steam_saturated_vapor_enthalpy(const Expr& p);
Expr steam_saturated_vapor_entropy(const Expr& p);
Expr steam_saturated_liquid_enthalpy_t(const Expr& t);
Expr steam_saturated_liquid_entropy_t(const Expr& t);
Expr steam_saturated_vapor_enthalpy_t(const Expr& t);
Expr steam_saturated_vapor_entropy_t(const Expr& t);
Expr steam_wet_enthalpy(const Expr& p, const Expr& quality);
Expr steam_wet_entropy(const Expr& p, const Expr& quality);
Expr steam_quality_ph(const Expr& p, const Expr& h);
Expr steam_quality_ps(const Expr& p, const Expr& s);
Expr steam_wet_enthalpy_ps(const Expr& p, const Expr& s);
Expr steam_wet_entropy_ph(const Expr& p, const Expr& h);
Expr steam_b23_pressure(const Expr& t);
Expr steam_b23_temperature(const Expr& p);
Expr steam_b2bc_pressure(const Expr& h);
Expr steam_b2bc_enthalpy(const Expr& p);

Expr ethanol_pressure(const Expr& t);
Expr ethanol_vapor_density(const Expr& t);
Expr ethanol_liquid_density(const Expr& t);

// The same with expressions as coefficients, so that these can be fitted or be parameters. They are spelled
// out in elementary functions, and relax less tightly.
using Fitted = std::span<const Expr>;

Expr antoine_pressure(const Expr& t, const Expr& a, const Expr& b, const Expr& c);
Expr antoine_temperature(const Expr& pressure, const Expr& a, const Expr& b, const Expr& c);
Expr extended_antoine_pressure(const Expr& t, Fitted coefficients);
Expr wagner_pressure(const Expr& t, const Expr& critical_t, const Expr& critical_p, Fitted coefficients);
Expr ik_cape_pressure(const Expr& t, Fitted coefficients);
Expr aspen_enthalpy(const Expr& t, const Expr& reference_t, Fitted coefficients);
Expr nasa9_enthalpy(const Expr& t, const Expr& reference_t, Fitted coefficients);
Expr dippr107_enthalpy(const Expr& t, const Expr& reference_t, Fitted coefficients);
Expr dippr127_enthalpy(const Expr& t, const Expr& reference_t, Fitted coefficients);
Expr watson_vaporization(const Expr& t, const Expr& critical_t, const Expr& a, const Expr& b,
                         const Expr& reference_t, const Expr& reference_h);
Expr dippr106_vaporization(const Expr& t, const Expr& critical_t, Fitted coefficients);
Expr turton_cost(const Expr& size, const Expr& k1, const Expr& k2, const Expr& k3);
Expr nrtl_tau(const Expr& t, const Expr& a, const Expr& b, const Expr& e, const Expr& f);
Expr nrtl_dtau(const Expr& t, const Expr& b, const Expr& e, const Expr& f);
Expr nrtl_g(const Expr& t, const Expr& a, const Expr& b, const Expr& e, const Expr& f, const Expr& alpha);
Expr nrtl_g_tau(const Expr& t, const Expr& a, const Expr& b, const Expr& e, const Expr& f, const Expr& alpha);
Expr nrtl_g_dtau(const Expr& t, const Expr& a, const Expr& b, const Expr& e, const Expr& f,
                 const Expr& alpha);
Expr nrtl_dg_tau(const Expr& t, const Expr& a, const Expr& b, const Expr& e, const Expr& f,
                 const Expr& alpha);

// The logarithms of the activity coefficients of a liquid with the mole fractions x. A matrix has an entry
// for each pair of components, row by row. The diagonals of tau and of lambdas must be 0 and 1.
std::vector<Expr> nrtl_log_gamma(std::span<const Expr> x, std::span<const Expr> tau,
                                 std::span<const double> alpha);
std::vector<Expr> wilson_log_gamma(std::span<const Expr> x, std::span<const Expr> lambdas);

// The equation of state of Peng and Robinson (1976) for a mixture with the mole fractions x. Temperatures are
// in K, and p has the unit of critical_p. The compressibility z is a variable of the caller's model.
class PengRobinson {
 public:
  // `interaction` is the symmetric matrix of the k_ij, row by row, or empty if all are 0.
  PengRobinson(Coefficients critical_t, Coefficients critical_p, Coefficients acentric,
               Coefficients interaction = {});

  // The dimensionless A and B of the mixture, by the van der Waals mixing rule.
  std::array<Expr, 2> mixing(std::span<const Expr> x, const Expr& t, const Expr& p) const;

  // The cubic in z, which is 0 at a state of the mixture; or its first or second derivative.
  Expr residual(const Expr& z, std::span<const Expr> x, const Expr& t, const Expr& p,
                int derivative = 0) const;

  // The logarithms of the fugacity coefficients, for z > B.
  std::vector<Expr> log_phi(const Expr& z, std::span<const Expr> x, const Expr& t, const Expr& p) const;

  // The enthalpy less that of the ideal gas, in J/mol.
  Expr departure_enthalpy(const Expr& z, std::span<const Expr> x, const Expr& t, const Expr& p) const;

 private:
  struct Component {
    double attraction;  // the square root of a at the critical temperature
    double covolume;
    double kappa;
    double critical_t;
  };
  struct Mixture;

  Mixture mixture(std::span<const Expr> x, const Expr& t, const Expr& p) const;

  std::vector<Component> components_;
  std::vector<double> interaction_;
};

}  // namespace maingo::thermo
