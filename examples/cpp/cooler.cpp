// Sizes a water cooler. One template is both the simulation, on numbers, and the model, on expressions.
#include <cmath>
#include <exception>
#include <iostream>
#include <maingo/maingo.hpp>
#include <vector>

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

// Whether the result is optimal, and the simulation confirms its cost.
bool is_confirmed(const maingo::Result& r, const maingo::Expr& outlet, const maingo::Expr& shells,
                  double price) {
  return r.status == maingo::Status::optimal &&
         std::abs(yearly_cost(r[outlet], r[shells], price) - r.objective) < 1e-6;
}

int main() {
  maingo::Model m("cooler");
  const auto outlet = m.continuous("outlet", 25, 110);
  const auto shells = m.integer("shells", 1, 6);
  const auto water_price = m.parameter("water_price", 3000);
  m.minimize(yearly_cost<maingo::Expr>(outlet, shells, water_price));

  maingo::Options watched;
  watched.on_incumbent = [&](const maingo::Progress& found) {
    std::cout << "cost " << found.objective << " at " << found.x[outlet.index()] << " degrees\n";
  };
  const maingo::Result r = m.solve(watched);
  std::cout << r << '\n';
  if (!is_confirmed(r, outlet, shells, water_price.value())) return 1;

  // The same model at many prices, two at a time.
  const std::vector<double> prices{300, 1000, 3000, 10000, 30000};
  maingo::Options parallel;
  parallel.threads = 2;
  const auto items = maingo::solve_batch(m, maingo::ParameterColumns{{"water_price", prices}}, parallel);
  for (std::size_t k = 0; k < prices.size(); ++k) {
    if (items[k].error) std::rethrow_exception(items[k].error);
    const maingo::Result& design = *items[k].result;
    std::cout << "price " << prices[k] << ": " << design[shells] << " shells, " << design[outlet]
              << " degrees\n";
    if (!is_confirmed(design, outlet, shells, prices[k])) return 1;
  }
}
