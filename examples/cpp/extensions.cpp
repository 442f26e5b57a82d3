// A function, an LP solver and a local solver of one's own, in one solve.
#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <maingo/maingo.hpp>

// log(exp(x) + exp(y)), which is convex and rises in both arguments.
class LogSumExp final : public maingo::ExternalFunction {
 public:
  double value(std::span<const double> x) const override { return std::log(std::exp(x[0]) + std::exp(x[1])); }

  std::vector<double> gradient(std::span<const double> x) const override {
    const double total = value(x);
    return {std::exp(x[0] - total), std::exp(x[1] - total)};
  }

  maingo::ExternalRelaxation relax(std::span<const maingo::Range> box,
                                   std::span<const double> point) const override {
    const double highest = value(std::array{box[0].upper, box[1].upper});
    return {value(point), highest, gradient(point), {0, 0}};
  }
};

// Minimises over the columns' bounds alone. Zero multipliers give a weak bound, but a valid one.
class IgnoreRows final : public maingo::LpSolver {
 public:
  void solve(const maingo::LinearProgram& lp, const maingo::LpLimits& /*limits*/,
             maingo::LpSolution& solution) override {
    solution.status = maingo::LpStatus::optimal;
    solution.multipliers.assign(lp.rows(), 0);
    solution.x.resize(lp.columns());
    for (std::size_t j = 0; j < lp.columns(); ++j) {
      solution.x[j] = lp.cost[j] > 0 ? lp.column_lower[j] : lp.column_upper[j];
    }
  }
};

// Projected gradient descent. It ignores constraints; a point that violates one is refused.
class Descent final : public maingo::NlpSolver {
 public:
  void solve(maingo::NonlinearProgram& nlp, std::span<const double> start, const maingo::NlpLimits& limits,
             maingo::NlpSolution& solution) override {
    constexpr double kStep = 0.05;
    std::vector<double>& x = solution.x;
    x.assign(start.begin(), start.end());
    std::vector<double> gradient(x.size());
    std::vector<double> jacobian(nlp.jacobian_pattern().rows.size());
    for (; solution.iterations < limits.iterations && !nlp.should_stop(); ++solution.iterations) {
      if (!nlp.derivatives(x, gradient, jacobian)) break;
      for (std::size_t j = 0; j < x.size(); ++j) {
        x[j] = std::clamp(x[j] - kStep * gradient[j], nlp.lower()[j], nlp.upper()[j]);
      }
    }
  }
};

int main() {
  const auto log_sum_exp = std::make_shared<LogSumExp>();
  maingo::check_external(*log_sum_exp, std::array<maingo::Range, 2>{{{-3, 3}, {-3, 3}}});

  maingo::Model m;
  const auto x = m.continuous("x", -3, 3);
  m.minimize(apply_external(log_sum_exp, std::array<maingo::Expr, 2>{x, -x}) + sin(3 * x));

  maingo::Options options;
  options.make_lp_solver = [] { return std::make_unique<IgnoreRows>(); };
  options.make_nlp_solver = [] { return std::make_unique<Descent>(); };
  options.on_warning = [](const std::string& message) { std::cerr << message << '\n'; };
  options.abs_gap = 1e-4;
  const maingo::Result r = m.solve(options);
  std::cout << r << '\n';

  const bool agrees = std::abs(r.objective - m.solve().objective) <= options.abs_gap;
  return r.status == maingo::Status::optimal && agrees ? 0 : 1;
}
