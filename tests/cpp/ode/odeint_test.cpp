#include "maingo/odeint.hpp"

#include "harness.hpp"
#include "maingo/model.hpp"

using namespace maingo;

TEST(odeint_fits_a_decay_by_each_method) {
  for (const OdeMethod method : {OdeMethod::euler, OdeMethod::rk4, OdeMethod::implicit}) {
    const auto last = [&](const Expr& k) {
      const auto rhs = [&](const std::vector<Expr>& y, double) { return std::vector{-k * y[0] * y[0]}; };
      return odeint(rhs, {1.0}, {0, 0.5, 1}, 20, method).back()[0];
    };
    CHECK_NEAR(last(1.0).number(), 0.5, method == OdeMethod::euler ? 1e-2 : 1e-3);

    Model m;
    const Variable k = m.continuous("k", 0, 3);
    m.minimize(pow(last(k) - last(1.0), 2));
    CHECK_NEAR(m.solve()[k], 1, 1e-2);
  }
}
