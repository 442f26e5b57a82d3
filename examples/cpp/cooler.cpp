// Sizes a water cooler. One template is both the simulation, on numbers, and the model, on expressions.
#include <cmath>
#include <iostream>
#include <maingo/maingo.hpp>

// Of cooling 500 kW of product from 120 to 40 degrees in `shells` parallel shells, with water that enters at
// 20 degrees and leaves at `outlet`.
template <class T>
T yearly_cost(const T& outlet, const T& shells, const T& water_price) {
  constexpr double kDuty = 500;          // kW
  constexpr double kTransfer = 0.1;      // kW / (m2 K)
  constexpr double kHeatCapacity = 4.2;  // kJ / (kg K)
  const T area = kDuty / (kTransfer * maingo::lmtd(120 - outlet, 40 - 20));
  const T water = kDuty / (kHeatCapacity * (outlet - 20));
  const T shell_cost = 800 * maingo::pow(area / shells, 0.6) + 300 * maingo::relu(area / shells - 60);
  return shells * shell_cost + water_price * water;
}

int main() {
  maingo::Model m("cooler");
  const auto outlet = m.continuous("outlet", 25, 110);
  const auto shells = m.integer("shells", 1, 6);
  const auto water_price = m.parameter("water_price", 3000);
  m.minimize(yearly_cost<maingo::Expr>(outlet, shells, water_price));

  maingo::Options options;
  options.on_incumbent = [&](const maingo::Progress& found) {
    std::cout << "cost " << found.objective << " at " << found.x[outlet.index()] << " degrees\n";
  };
  const maingo::Result r = m.solve(options);
  std::cout << r << '\n';

  const double simulated = yearly_cost(r[outlet], r[shells], water_price.value());
  return r.status == maingo::Status::optimal && std::abs(simulated - r.objective) < 1e-6 ? 0 : 1;
}
