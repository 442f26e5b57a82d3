// A user's function as the solver sees it. Unlike the intrinsics it allocates, which the call dwarfs.
#include "functions/external.hpp"

#include <utility>

#include "functions/planes.hpp"
#include "maingo/errors.hpp"
#include "model/expr_access.hpp"

namespace maingo {
namespace detail {
namespace {

// Calls of relax() in the search for the best plane over a focus.
constexpr int kSearchSteps = 6;

void check_size(const ExternalFunction& function, const char* what, std::size_t size, std::size_t arity) {
  if (size == arity) return;
  throw ModelError("the " + std::string(what) + " of " + function.name() + " has " + std::to_string(size) +
                   " elements; return one for each of its " + std::to_string(arity) + " arguments");
}

std::vector<Range> to_ranges(std::span<const Interval> box) {
  std::vector<Range> ranges;
  for (const Interval x : box) ranges.push_back({x.lower, x.upper});
  return ranges;
}

std::vector<double> center_of(std::span<const Interval> box) {
  std::vector<double> center;
  for (const Interval x : box) center.push_back(x.midpoint());
  return center;
}

bool is_bounded(std::span<const Interval> box) { return std::ranges::all_of(box, &Interval::is_bounded); }

// A plane below sign * f.
struct Support {
  std::vector<double> slopes;
  double intercept = -kInfinity;

  Support() = default;
  Support(const ExternalRelaxation& found, int sign, std::span<const Interval> box,
          std::span<const double> point)
      : slopes(sign > 0 ? found.convex_subgradient : found.concave_subgradient) {
    const double value = sign > 0 ? found.convex : -found.concave;
    double scale = std::abs(value);
    for (std::size_t i = 0; i < box.size(); ++i) scale += std::abs(slopes[i]) * box[i].magnitude();
    if (!std::isfinite(scale)) return;
    intercept = sub_down(value, kExternalAccuracy * scale);
    for (std::size_t i = 0; i < box.size(); ++i) {
      slopes[i] *= sign;
      intercept = offset_below(intercept, slopes[i], point[i]);
    }
  }

  double least_on(std::span<const Interval> box) const {
    if (intercept == -kInfinity) return intercept;
    double least = intercept;
    for (std::size_t i = 0; i < box.size(); ++i) least = add_down(least, (slopes[i] * box[i]).lower);
    return least;
  }
};

class External final : public Function {
 public:
  explicit External(std::shared_ptr<const ExternalFunction> user)
      : Function("external " + user->name()), user_(std::move(user)) {}

  const ExternalFunction* user() const { return user_.get(); }

  bool same_as(const Function& other) const override {
    const auto* external = dynamic_cast<const External*>(&other);
    return external != nullptr && user_->same_as(*external->user_);
  }

  double value(std::span<const double> x) const override {
    return std::ranges::any_of(x, [](double item) { return std::isnan(item); }) ? kNaN : user_->value(x);
  }

  void gradient(std::span<const double> x, double /*value*/, std::span<double> result) const override {
    std::ranges::copy(gradient_of(*user_, x), result.begin());
  }

  // Only local solvers want it, and differences of the gradient would step outside the variables' bounds,
  // where the user's code need not work. They manage with the curvature of the rest of the model.
  void hessian(std::span<const double> x, double /*value*/, std::span<double> result) const override {
    std::fill_n(result.begin(), x.size() * x.size(), 0.0);
  }

  bool is_defined_on(std::span<const Interval> /*box*/) const override { return false; }

  Interval range(std::span<const Interval> box) const override {
    const std::vector<Range> ranges = to_ranges(box);
    const Range given = user_->range(ranges);
    constexpr double kUlps = kExternalAccuracy / kEpsilon;
    Interval result{std::isnan(given.lower) ? -kInfinity : below(given.lower, kUlps),
                    std::isnan(given.upper) ? kInfinity : above(given.upper, kUlps)};
    if (!result.is_bounded() && is_bounded(box)) {
      const std::vector<double> center = center_of(box);
      const ExternalRelaxation found = relaxations_of(*user_, ranges, center);
      result = intersect(result, {Support(found, 1, box, center).least_on(box),
                                  -Support(found, -1, box, center).least_on(box)});
    }
    if (result.is_empty()) {
      throw ModelError("the bounds of " + user_->name() + " cross; look for the fault with its check");
    }
    return result;
  }

  bool contract(Interval /*result*/, std::span<Interval> /*box*/) const override { return true; }

  // Every plane is valid, so the search for the least point of the relaxation may stop anywhere. It tries the
  // corner downhill from the center, which is right for a monotone function, and then bisects.
  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const override {
    const int sign = sign_of(side);
    const std::vector<Range> ranges = to_ranges(box);
    std::vector<Interval> bracket(focus.begin(), focus.end());
    std::vector<double> point = center_of(focus);
    Support best;
    for (int step = 0; step < kSearchSteps && is_bounded(box); ++step) {
      for (std::size_t i = 0; i < box.size(); ++i) point[i] = box[i].clamp(point[i]);
      const Support plane(relaxations_of(*user_, ranges, point), sign, box, point);
      if (plane.least_on(focus) > best.least_on(focus)) best = plane;
      if (plane.intercept == -kInfinity) break;
      bool has_moved = false;
      for (std::size_t i = 0; i < box.size(); ++i) {
        if (plane.slopes[i] == 0) continue;
        const bool rises = plane.slopes[i] > 0;
        (rises ? bracket[i].upper : bracket[i].lower) = point[i];
        const double next = step > 0 ? bracket[i].midpoint() : (rises ? bracket[i].lower : bracket[i].upper);
        has_moved = std::exchange(point[i], next) != next || has_moved;
      }
      if (!has_moved) break;
    }
    if (best.intercept == -kInfinity) return constant_plane(side, range(box), slopes);
    for (std::size_t i = 0; i < box.size(); ++i) slopes[i] = sign * best.slopes[i];
    return sign * best.intercept;
  }

 private:
  std::shared_ptr<const ExternalFunction> user_;
};

}  // namespace

const ExternalFunction* external_behind(const Function& function) {
  const auto* external = dynamic_cast<const External*>(&function);
  return external == nullptr ? nullptr : external->user();
}

std::vector<double> gradient_of(const ExternalFunction& function, std::span<const double> x) {
  std::vector<double> gradient = function.gradient(x);
  check_size(function, "gradient", gradient.size(), x.size());
  return gradient;
}

ExternalRelaxation relaxations_of(const ExternalFunction& function, std::span<const Range> box,
                                  std::span<const double> point) {
  ExternalRelaxation found = function.relax(box, point);
  check_size(function, "convex subgradient", found.convex_subgradient.size(), box.size());
  check_size(function, "concave subgradient", found.concave_subgradient.size(), box.size());
  return found;
}

}  // namespace detail

Expr apply_external(std::shared_ptr<const ExternalFunction> function, std::span<const Expr> arguments) {
  if (!function || arguments.empty()) throw ModelError("an external function needs at least one argument");
  return detail::call(std::make_shared<const detail::External>(std::move(function)), arguments);
}

}  // namespace maingo
