// The equation of state of Peng and Robinson (1976). Here a and b are divided by R^2 and R.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "functions/formula.hpp"
#include "functions/selection.hpp"
#include "maingo/functions.hpp"
#include "maingo/thermo.hpp"

namespace maingo::thermo {
namespace {

// These give the cubic a triple root at the critical point.
constexpr double kOmegaA = 0.4572355289213822;
constexpr double kOmegaB = 0.07779607390388846;
constexpr double kMolarGasConstant = 8.31446261815324;  // J/(mol K)
constexpr double kRootOfEight = 2 * std::numbers::sqrt2;

void require_of_equation(bool condition, const std::string& what) {
  detail::require(condition, "PengRobinson", what);
}

}  // namespace

struct PengRobinson::Mixture {
  std::vector<Expr> signed_roots;  // of each a; negative only far above the critical temperature
  std::vector<Expr> partners;      // for each i, the sum of x_j (1 - k_ij) sqrt(a_j)
  Expr a = 0;
  Expr b = 0;
  Expr big_a = 0;
  Expr big_b = 0;

  // Taylor models follow a difference of logarithms better than the logarithm of a quotient.
  Expr attraction_integral(const Expr& z) const {
    const Expr first = log(z + (1 + std::numbers::sqrt2) * big_b);
    const Expr difference = first - log(z + (1 - std::numbers::sqrt2) * big_b);
    return difference / (kRootOfEight * b);
  }
};

PengRobinson::PengRobinson(Coefficients critical_t, Coefficients critical_p, Coefficients acentric,
                           Coefficients interaction)
    : interaction_(interaction.begin(), interaction.end()) {
  const std::size_t n = critical_t.size();
  require_of_equation(n > 0 && critical_p.size() == n && acentric.size() == n,
                      "a critical_t, a critical_p and an acentric factor for each of one or more components");
  require_of_equation(interaction.empty() || interaction.size() == n * n,
                      "an entry of interaction for each pair of the " + std::to_string(n) + " components");
  for (const Coefficients numbers : {critical_t, critical_p, acentric, interaction})
    detail::require_finite("PengRobinson", numbers);
  interaction_.resize(n * n);
  components_.reserve(n);
  for (std::size_t i = 0; i < n; ++i) {
    require_of_equation(critical_t[i] > 0 && critical_p[i] > 0, "a positive critical_t and critical_p");
    for (std::size_t j = 0; j <= i; ++j) {
      require_of_equation(interaction_[i * n + j] == (i == j ? 0 : interaction_[j * n + i]),
                          "a symmetric interaction with 0 on its diagonal");
    }
    components_.push_back({.attraction = critical_t[i] * std::sqrt(kOmegaA / critical_p[i]),
                           .covolume = kOmegaB * critical_t[i] / critical_p[i],
                           .kappa = 0.37464 + (1.54226 - 0.26992 * acentric[i]) * acentric[i],
                           .critical_t = critical_t[i]});
  }
}

// a is the square of a sum, less the interactions, so its terms do not grow with the pairs that have none.
PengRobinson::Mixture PengRobinson::mixture(std::span<const Expr> x, const Expr& t, const Expr& p) const {
  const std::size_t n = components_.size();
  require_of_equation(x.size() == n, std::to_string(n) + " mole fractions, not " + std::to_string(x.size()));
  Mixture mix;
  std::vector<Expr> parts;
  parts.reserve(n);
  mix.signed_roots.reserve(n);
  const Expr root_t = sqrt(t);
  Expr total = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const auto [attraction, covolume, kappa, critical_t] = components_[i];
    mix.signed_roots.push_back(attraction * (1 + kappa) -
                               attraction * kappa / std::sqrt(critical_t) * root_t);
    parts.push_back(x[i] * abs(mix.signed_roots[i]));
    total += parts[i];
    mix.b += covolume * x[i];
  }
  mix.a = pow(total, 2);
  mix.partners.assign(n, total);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      const double k = interaction_[i * n + j];
      if (k != 0) mix.partners[i] -= k * parts[j];
      if (k != 0 && i < j) mix.a -= 2 * k * (parts[i] * parts[j]);
    }
  }
  mix.big_a = mix.a * (p * pow(t, -2));
  mix.big_b = mix.b * (p / t);
  return mix;
}

std::array<Expr, 2> PengRobinson::mixing(std::span<const Expr> x, const Expr& t, const Expr& p) const {
  const Mixture mix = mixture(x, t, p);
  return {mix.big_a, mix.big_b};
}

// The cubic is left in factors, whose terms cancel less than its powers of z do.
Expr PengRobinson::residual(const Expr& z, std::span<const Expr> x, const Expr& t, const Expr& p,
                            int derivative) const {
  require_of_equation(0 <= derivative && derivative <= 2, "a derivative of 0, 1 or 2");
  const auto [a, b] = mixing(x, t, p);
  if (derivative == 2) return 6 * z + 2 * b - 2;
  const Expr free = z - b;
  const Expr sum = z + b;
  const Expr squared_sum = pow(sum, 2);
  const Expr denominator = squared_sum - 2 * pow(b, 2);
  const Expr first = derivative == 0 ? (free - 1) * denominator : denominator + 2 * ((free - 1) * sum);
  return first + (derivative == 0 ? a * free : a);
}

std::vector<Expr> PengRobinson::log_phi(const Expr& z, std::span<const Expr> x, const Expr& t,
                                        const Expr& p) const {
  const Mixture mix = mixture(x, t, p);
  const Expr integral = mix.attraction_integral(z) / t;
  const Expr per_covolume = (mix.a * integral + z - 1) / mix.b;
  const Expr repulsion = log(z - mix.big_b);
  std::vector<Expr> result;
  result.reserve(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const Expr attraction = abs(mix.signed_roots[i]) * mix.partners[i] * integral;
    result.push_back(components_[i].covolume * per_covolume - repulsion - 2 * attraction);
  }
  return result;
}

// A signed root r is r0 - r1 sqrt(t), so r - 2 t r' is r0. That makes a - t a' the sum of x_i r0_i partner_i,
// each with the sign of its root.
Expr PengRobinson::departure_enthalpy(const Expr& z, std::span<const Expr> x, const Expr& t,
                                      const Expr& p) const {
  const Mixture mix = mixture(x, t, p);
  Expr energy = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double cold = components_[i].attraction * (1 + components_[i].kappa);
    const Expr weight = detail::select_by_sign(mix.signed_roots[i], cold, -cold);
    energy += weight * x[i] * mix.partners[i];
  }
  const Expr attraction = energy * mix.attraction_integral(z);
  return kMolarGasConstant * (t * (z - 1) - attraction);
}

}  // namespace maingo::thermo
