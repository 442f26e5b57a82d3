// A property as a function of the pressure p and one other property y, such as h(p, t).
//
// Its equations hold between two limits on y that vary with p. Beyond those they are wild, so the function
// goes on from the limit along a line in y. That makes it monotone on a whole rectangle, which is its domain.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "properties/power_sums.hpp"

namespace maingo::detail {

// Linear between its points, whose pressures ascend and span the domain. It may be absent.
struct Limit {
  std::span<const double> pressures;
  std::span<const double> values;

  bool is_present() const { return !values.empty(); }
  // The index of the point that starts the segment of p.
  std::size_t segment_of(double p) const;
  double slope(std::size_t segment) const;
  double at(double p) const;
  Interval over(Interval p) const;
};

// Beyond the definition, this states what the bounds rely on. tests/cpp/properties proves it of each table.
//
// Between the limits each equation rises with y in its subregion. With a `trend`, it is also monotone in p,
// and so is the function beyond the limits. Without one there is one equation and only an upper limit, which
// does not fall, and beyond which the function rises with p.
struct StateTable {
  std::array<Interval, 2> domain;
  std::vector<StateEquation> equations;
  Limit lower;
  Limit upper;
  double outer_slope;  // along y, beyond a limit
  int trend;           // 1 if it rises with p, -1 if it falls, and else 0

  // Returns a bit for each equation whose subregion the box may meet. At a point the lowest one counts.
  unsigned (*subregions)(Interval p, Interval y) = [](Interval, Interval) { return 1U; };
  // Bounds the sum of the jumps between subregions, along a path that moves first in y and then in p.
  double jumps = 0;
};

class StateSurface final : public Bivariate {
 public:
  // The table must live as long as the program.
  StateSurface(std::string name, const StateTable& table) : Bivariate(std::move(name)), table_(table) {}

  const StateTable& table() const { return table_; }

  double value(std::span<const double> x) const override;
  void gradient(std::span<const double> x, double value, std::span<double> result) const override;
  void hessian(std::span<const double> x, double value, std::span<double> result) const override;
  bool is_defined_on(std::span<const Interval> box) const override;
  Interval range(std::span<const Interval> box) const override;
  bool contract(Interval result, std::span<Interval> box) const override;
  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const override;
  Shape shape(std::span<const Interval> box, std::size_t argument) const override;
  std::optional<QuadraticFit> quadratic_fit(std::span<const Interval> box) const override;

 private:
  using Box = std::array<Interval, 2>;

  // Its ranges are empty if the box misses the domain.
  Box clipped(std::span<const Interval> box) const;
  Interval within_limits(Interval p, Interval y) const;
  bool may_jump(const Box& box) const;

  Series<double> along(std::span<const double> x, std::array<double, 2> direction, int order) const;
  Interval enclose(double p, double y) const;
  Interval isoline_range(Interval p, double y) const;
  Interval bisected_range(Interval p, double y, int depth) const;
  void shave(Interval result, Interval whole, std::size_t axis, bool from_below, Box& box) const;

  std::optional<QuadraticFit> fit_equations(const Box& box, unsigned subregions) const;
  std::optional<QuadraticFit> fit_beyond(const Limit& limit, const Box& box) const;

  const StateTable& table_;
};

}  // namespace maingo::detail
