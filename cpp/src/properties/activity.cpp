// Activity coefficients of whole mixtures. Each local sum and each quotient by one is built once, and shared
// by all components.
#include <algorithm>
#include <string>
#include <vector>

#include "functions/formula.hpp"
#include "maingo/functions.hpp"
#include "maingo/thermo.hpp"

namespace maingo::thermo {
namespace {

// An expression on the diagonal is taken to have the value, since nrtl_tau(t, 0, 0, 0, 0) is one.
void require_pairs(const std::string& function, const std::string& name, std::size_t count,
                   std::span<const Expr> matrix, int diagonal) {
  detail::require(count > 0, function, "one mole fraction or more");
  detail::require(matrix.size() == count * count, function,
                  "an entry of " + name + " for each pair of the " + std::to_string(count) + " components");
  for (std::size_t i = 0; i < count; ++i) {
    const Expr& own = matrix[i * count + i];
    detail::require(!own.is_number() || own.number() == diagonal, function,
                    std::to_string(diagonal) + " on the diagonal of " + name);
  }
}

}  // namespace

// Renon and Prausnitz (1968). With G = exp(-alpha tau), S_j the sum of x_k G_kj, and e_j that of
// x_k G_kj tau_kj / S_j, the logarithm of gamma_i is e_i plus the sum of x_j / S_j G_ij (tau_ij - e_j).
std::vector<Expr> nrtl_log_gamma(std::span<const Expr> x, std::span<const Expr> tau,
                                 std::span<const double> alpha) {
  const std::size_t n = x.size();
  require_pairs("nrtl_log_gamma", "tau", n, tau, 0);
  detail::require(alpha.size() == tau.size(), "nrtl_log_gamma", "an alpha for each entry of tau");
  detail::require_finite("nrtl_log_gamma", alpha);
  std::vector<Expr> g(n * n, 1);
  std::vector<Expr> g_tau(n * n, 0);
  std::vector<Expr> shares(n, 0);
  std::vector<Expr> energies(n, 0);
  for (std::size_t j = 0; j < n; ++j) {
    Expr total = x[j];
    Expr energy = 0;
    for (std::size_t k = 0; k < n; ++k) {
      if (k == j) continue;
      const std::size_t kj = k * n + j;
      g[kj] = alpha[kj] == 0 ? Expr(1) : exp(-alpha[kj] * tau[kj]);
      g_tau[kj] = alpha[kj] == 0 ? tau[kj] : x_exp_ax(tau[kj], -alpha[kj]);
      total += x[k] * g[kj];
      energy += x[k] * g_tau[kj];
    }
    shares[j] = x[j] / total;
    energies[j] = energy / total;
  }
  std::vector<Expr> result;
  result.reserve(n);
  for (std::size_t i = 0; i < n; ++i) {
    Expr sum = energies[i] * (1 - shares[i]);
    for (std::size_t j = 0; j < n; ++j) {
      if (j != i) sum += shares[j] * (g_tau[i * n + j] - g[i * n + j] * energies[j]);
    }
    result.push_back(sum);
  }
  return result;
}

// Wilson (1964). With S_k the sum of x_j lambda_kj, the logarithm of gamma_i is 1 - log(S_i) less the sum of
// x_k / S_k lambda_ki.
std::vector<Expr> wilson_log_gamma(std::span<const Expr> x, std::span<const Expr> lambdas) {
  const std::size_t n = x.size();
  require_pairs("wilson_log_gamma", "lambdas", n, lambdas, 1);
  detail::require(std::ranges::all_of(
                      lambdas, [](const Expr& entry) { return !entry.is_number() || entry.number() > 0; }),
                  "wilson_log_gamma", "positive lambdas");
  std::vector<Expr> result(n, 1);
  for (std::size_t k = 0; k < n; ++k) {
    Expr total = x[k];
    for (std::size_t j = 0; j < n; ++j) {
      if (j != k) total += x[j] * lambdas[k * n + j];
    }
    const Expr share = x[k] / total;
    for (std::size_t i = 0; i < n; ++i) result[i] -= i == k ? share + log(total) : share * lambdas[k * n + i];
  }
  return result;
}

}  // namespace maingo::thermo
