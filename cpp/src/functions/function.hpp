// What the solver knows of a nonlinear function. Sweeps over the tape see nothing else of it.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "interval/interval.hpp"

namespace maingo::detail {

class Expansion;

enum class Side : unsigned char { under, over };

inline int sign_of(Side side) { return side == Side::under ? 1 : -1; }

// What holds on a whole range; false means unknown. A constant has all four.
struct Shape {
  bool increasing = false;
  bool decreasing = false;
  bool convex = false;
  bool concave = false;
};

// The functions whose formulas presolve, the checker or vector code rely on.
enum class Primitive : unsigned char {
  none,
  exp,
  log,
  xlogx,
  tanh,
  sin,
  cos,
  matern12,
  matern32,
  matern52,
  squared_exponential,
  maximum,
  minimum,
  hypot,
  // From here on they may be restated.
  atan2,
  floor,
  ceil,
  only_if,
  sos1,
  sos2,
  complementary,
  semicontinuous
};

// Two lines that meet at `knot`. One with slope -1 or 1 passes through the origin, and one with slope 0 has
// the height `knot`.
struct HingeLines {
  double knot;
  int left_slope;
  int right_slope;
};

// Immutable, so that one instance serves any number of solves at once. Intrinsics allocate nothing after
// their first use. Each method takes non-empty ranges that may be infinite, be points, or reach beyond the
// domain. Every enclosure holds in exact arithmetic, at the points of the box where the function is defined.
class Function {
 public:
  explicit Function(std::string name, std::vector<double> parameters = {})
      : name_(std::move(name)), parameters_(std::move(parameters)) {}
  virtual ~Function() = default;

  const std::string& name() const { return name_; }
  const std::vector<double>& parameters() const { return parameters_; }
  virtual bool same_as(const Function& other) const {
    return name_ == other.name_ && parameters_ == other.parameters_;
  }

  // NaN outside the domain or for a NaN argument; infinite on overflow.
  virtual double value(std::span<const double> x) const = 0;

  // At a point of the domain, whose value is given. At a kink, any subgradient; may be infinite on an edge.
  virtual void gradient(std::span<const double> x, double value, std::span<double> result) const = 0;

  // The full symmetric matrix, by rows.
  virtual void hessian(std::span<const double> x, double value, std::span<double> result) const = 0;

  // True only if every point of the box lies in the domain.
  virtual bool is_defined_on(std::span<const Interval> box) const = 0;

  // Empty only if no point of the box lies in the domain.
  virtual Interval range(std::span<const Interval> box) const = 0;

  // Shrinks the box towards the points of the domain whose value lies in `result`. False if there is none.
  virtual bool contract(Interval result, std::span<Interval> box) const = 0;

  // Writes finite slopes and returns an intercept such that slopes . x + intercept lies on `side` of the
  // function on the box; the intercept is infinite if it finds no such plane. Among the valid planes it
  // seeks the one whose worst value over `focus`, a bounded part of the box, is best. For a point that is
  // the envelope's tangent there; for the relaxation values of the arguments it is the composition rule of
  // McCormick, in the multivariate form of Tsoukalas and Mitsos (2014).
  virtual double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                          std::span<double> slopes) const = 0;

  // Monotonicity in the given argument and joint curvature, on the part of the box in the domain.
  virtual Shape shape(std::span<const Interval> /*box*/, std::size_t /*argument*/) const { return {}; }

  // For a function of one argument: its derivative of order 1, 2 or 3 over x. Entire unless the function
  // is that often continuously differentiable on all of x.
  virtual Interval derivative_range(int /*order*/, Interval /*x*/) const { return Interval::entire(); }

  // How the value grows or fades with its arguments. The default knows only ranges and derivatives, which
  // tell nothing of growth that is faster or slower than linear.
  virtual Expansion expand(std::span<const Expansion> arguments) const;

  virtual Primitive primitive() const { return Primitive::none; }

  // The exponent p, if the function is x^p with the domain of power_function(p).
  virtual std::optional<double> exponent() const { return std::nullopt; }

  // The two lines, if the function is piecewise linear with one kink.
  virtual std::optional<HingeLines> hinge() const { return std::nullopt; }

  // For a function of one argument that is made of pieces: the joint strictly within x that is nearest to a
  // point of x.
  virtual std::optional<double> breakpoint_near(double /*point*/, Interval /*x*/) const {
    return std::nullopt;
  }

  // True for select(c, a, b), which is a if c >= 0 and else b: only the branch taken must be defined.
  virtual bool is_selection() const { return false; }

 private:
  std::string name_;
  std::vector<double> parameters_;
};

using FunctionPtr = std::shared_ptr<const Function>;

}  // namespace maingo::detail
