#include "maingo/odeint.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <string>
#include <utility>

#include "api/text.hpp"
#include "maingo/errors.hpp"
#include "ode/rosenbrock.hpp"
#include "ode/terms.hpp"

namespace maingo {
namespace detail::ode {
namespace {

// No model of more steps fits into memory.
constexpr int kMaxSteps = 10'000'000;

bool is_finite(const Vector& y) {
  return std::ranges::all_of(y, [](const Expr& e) { return !e.is_number() || std::isfinite(e.number()); });
}

void check_input(const Vector& y0, const std::vector<double>& times, int steps) {
  if (y0.empty()) throw ModelError("y0 of odeint is empty; give the initial value of each state");
  if (!is_finite(y0)) throw ModelError("y0 of odeint holds a number that is NaN or infinite");
  if (times.empty()) throw ModelError("times of odeint is empty; it begins with the initial time");
  if (!std::ranges::all_of(times, [&](double t) { return std::isfinite(t - times[0]); })) {
    throw ModelError("times of odeint holds a number that is NaN or infinite");
  }
  if (!std::ranges::is_sorted(times) && !std::ranges::is_sorted(times, std::greater())) {
    throw ModelError("times of odeint must ascend or descend; sort them, with the initial time first");
  }
  if (steps < 1 || steps > kMaxSteps) {
    throw ModelError("steps of odeint must be from 1 to " + std::to_string(kMaxSteps));
  }
}

// The number of steps that lead to each time. Each further step goes to the interval whose steps are longest.
std::vector<int> spread(const std::vector<double>& times, int steps) {
  std::vector<int> counts(times.size());
  std::priority_queue<std::pair<double, std::size_t>> longest;
  const auto add_step = [&](std::size_t k) {
    longest.emplace(std::abs(times[k] - times[k - 1]) / ++counts[k], k);
    --steps;
  };
  for (std::size_t k = 1; k < times.size(); ++k) {
    if (times[k] != times[k - 1]) add_step(k);
  }
  while (steps > 0 && !longest.empty()) {
    const std::size_t k = longest.top().second;
    longest.pop();
    add_step(k);
  }
  return counts;
}

void require_finite_at(double t, const Vector& values) {
  if (is_finite(values)) return;
  throw ModelError("odeint meets a number that is NaN or infinite at t = " + format_number(t) +
                   ": rhs or its derivative is undefined there, or the steps are too long. Take more steps, "
                   "or the method implicit if the system is stiff");
}

Vector advanced(Vector y, double h, const Vector& slope) {
  for (std::size_t k = 0; k < y.size(); ++k) y[k] = plus(y[k], product(h, slope[k]));
  return y;
}

Vector stepped(OdeMethod method, const OdeFunction& rhs, const Vector& y, double t, double end, double h) {
  if (method == OdeMethod::euler) return advanced(y, h, rhs(y, t));
  if (method == OdeMethod::implicit) return advanced(y, h, rosenbrock_slope(rhs, y, t, end, h));
  const Vector k1 = rhs(y, t);
  const Vector k2 = rhs(advanced(y, h / 2, k1), t + h / 2);
  const Vector k3 = rhs(advanced(y, h / 2, k2), t + h / 2);
  const Vector k4 = rhs(advanced(y, h, k3), end);
  return advanced(y, h / 6, advanced(advanced(advanced(k1, 2, k2), 2, k3), 1, k4));
}

}  // namespace
}  // namespace detail::ode

std::vector<std::vector<Expr>> odeint(const OdeFunction& rhs, const std::vector<Expr>& y0,
                                      const std::vector<double>& times, int steps, OdeMethod method) {
  namespace ode = detail::ode;
  if (!rhs) throw ModelError("rhs of odeint is empty; give a function of the states and the time");
  ode::check_input(y0, times, steps);
  const OdeFunction checked = [&](const ode::Vector& y, double t) {
    ode::require_finite_at(t, y);
    ode::Vector slopes = rhs(y, t);
    if (slopes.size() != y.size()) {
      throw ModelError("rhs of odeint returns " +
                       detail::counted(slopes.size(), "derivative", "derivatives") + " for " +
                       detail::counted(y.size(), "state", "states") + "; return one for each");
    }
    ode::require_finite_at(t, slopes);
    return slopes;
  };

  const std::vector<int> counts = ode::spread(times, steps);
  ode::Matrix rows(times.size());
  rows[0] = y0;
  for (std::size_t k = 1; k < times.size(); ++k) {
    const double h = (times[k] - times[k - 1]) / std::max(counts[k], 1);
    rows[k] = rows[k - 1];
    for (int step = 1; step <= counts[k]; ++step) {
      const double end = step == counts[k] ? times[k] : times[k - 1] + step * h;
      rows[k] = ode::stepped(method, checked, rows[k], times[k - 1] + (step - 1) * h, end, h);
    }
    ode::require_finite_at(times[k], rows[k]);
  }
  return rows;
}

}  // namespace maingo
