// The function is called on stand-ins for the states, since a state may be a number, equal to another, or a
// term that the function also uses by itself. A forward sweep then puts the states in their place.
#include "ode/jacobian.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numbers>
#include <set>
#include <string>
#include <string_view>

#include "functions/selection.hpp"
#include "maingo/errors.hpp"
#include "maingo/functions.hpp"
#include "model/expr_access.hpp"

namespace maingo::detail::ode {
namespace {

// A value, and its derivative by each state. A value that depends on no state has an empty list.
struct Dual {
  Expr value;
  Vector slopes;

  Expr slope(std::size_t state) const { return slopes.empty() ? 0 : slopes[state]; }
};

Expr power_slope(const Expr& base, const Expr& exponent) {
  if (equals(exponent, 0) || equals(exponent, 1)) return exponent;
  return exponent * (equals(exponent, 2) ? base : pow(base, exponent - 1));
}

// The derivative of a function of one argument x, whose value is y.
Expr curve_slope(const Function& function, const Expr& x, const Expr& y) {
  using Rule = Expr (*)(const Expr&, const Expr&, std::span<const double>);
#define MAINGO_DETAIL_RULE(name, formula)                                          \
  {                                                                                \
    name,                                                                          \
        []([[maybe_unused]] const Expr& x, [[maybe_unused]] const Expr& y,         \
           [[maybe_unused]] std::span<const double> p) -> Expr { return formula; } \
  }
  static const std::map<std::string_view, Rule> rules{
      MAINGO_DETAIL_RULE("exp", y),
      MAINGO_DETAIL_RULE("log", 1 / x),
      MAINGO_DETAIL_RULE("log10", std::numbers::log10e / x),
      MAINGO_DETAIL_RULE("xlogx", log(x) + 1),
      MAINGO_DETAIL_RULE("erf", 2 * std::numbers::inv_sqrtpi * exp(-pow(x, 2))),
      MAINGO_DETAIL_RULE("erfc", -2 * std::numbers::inv_sqrtpi * exp(-pow(x, 2))),
      MAINGO_DETAIL_RULE("sin", cos(x)),
      MAINGO_DETAIL_RULE("cos", -sin(x)),
      MAINGO_DETAIL_RULE("tan", 1 + pow(y, 2)),
      MAINGO_DETAIL_RULE("asin", pow(1 - pow(x, 2), -0.5)),
      MAINGO_DETAIL_RULE("acos", -pow(1 - pow(x, 2), -0.5)),
      MAINGO_DETAIL_RULE("atan", 1 / (1 + pow(x, 2))),
      MAINGO_DETAIL_RULE("sinh", cosh(x)),
      MAINGO_DETAIL_RULE("cosh", sinh(x)),
      MAINGO_DETAIL_RULE("tanh", 1 - pow(y, 2)),
      MAINGO_DETAIL_RULE("coth", 1 - pow(y, 2)),
      MAINGO_DETAIL_RULE("asinh", pow(pow(x, 2) + 1, -0.5)),
      MAINGO_DETAIL_RULE("acosh", pow(pow(x, 2) - 1, -0.5)),
      MAINGO_DETAIL_RULE("atanh", 1 / (1 - pow(x, 2))),
      MAINGO_DETAIL_RULE("sigmoid", y * (1 - y)),
      MAINGO_DETAIL_RULE("softplus", sigmoid(x)),
      MAINGO_DETAIL_RULE("signed_square", 2 * abs(x)),
      MAINGO_DETAIL_RULE("normal_pdf", -x * y),
      MAINGO_DETAIL_RULE("arrhenius", p[0] * y / pow(x, 2)),
      MAINGO_DETAIL_RULE("x_exp_ax", (1 + p[0] * x) * exp(p[0] * x)),
  };
#undef MAINGO_DETAIL_RULE
  if (const auto exponent = function.exponent()) return power_slope(x, *exponent);
  if (const auto hinge = function.hinge()) {
    return select_by_sign(x - hinge->knot, hinge->right_slope, hinge->left_slope);
  }
  const auto rule = rules.find(function.name());
  if (rule != rules.end()) return rule->second(x, y, function.parameters());
  throw ModelError("the implicit method of odeint has no derivative of " + function.name() +
                   " by a state; write out its formula, or use the method rk4");
}

class ForwardSweep {
 public:
  ForwardSweep(std::shared_ptr<Graph> graph, const Vector& y) : graph_(std::move(graph)), size_(y.size()) {
    stand_ins_.reserve(size_);
    for (std::size_t k = 0; k < size_; ++k) {
      // The graph's size makes the node a new one, so all that depends on it comes after it.
      const std::array nodes{graph_->constant(static_cast<double>(graph_->size())),
                             graph_->constant(-kInfinity), graph_->constant(kInfinity)};
      const NodeId id = graph_->operation(Op::assume_range, nodes);
      stand_ins_.push_back(ExprAccess::make(graph_, id));
      Dual& dual = duals_[id] = {y[k], Vector(size_)};
      dual.slopes[k] = 1;
    }
  }

  const Vector& stand_ins() const { return stand_ins_; }

  Matrix differentiate(const Vector& outputs) {
    std::vector<NodeId> roots;
    roots.reserve(outputs.size());
    for (const Expr& output : outputs) roots.push_back(ExprAccess::node_in(*graph_, output));
    for (const NodeId id : between_stand_ins_and(roots)) sweep(id);
    Matrix rows;
    rows.reserve(roots.size());
    for (const NodeId root : roots) {
      rows.push_back(dual_of(root).slopes);
      rows.back().resize(size_);
    }
    return rows;
  }

 private:
  // Ascending. Unlike Graph::reachable_from, this does not visit the earlier steps.
  std::set<NodeId> between_stand_ins_and(std::vector<NodeId> open) const {
    std::set<NodeId> found;
    while (!open.empty()) {
      const NodeId id = open.back();
      open.pop_back();
      if (duals_.empty() || id <= duals_.rbegin()->first || !found.insert(id).second) continue;
      for (const NodeId argument : graph_->arguments(id)) open.push_back(argument);
    }
    return found;
  }

  Dual dual_of(NodeId id) const {
    if (const auto found = duals_.find(id); found != duals_.end()) return found->second;
    const Node& node = (*graph_)[id];
    return {node.op == Op::constant ? Expr(node.constant) : ExprAccess::make(graph_, id), {}};
  }

  void sweep(NodeId id) {
    std::vector<Dual> x;
    for (const NodeId argument : graph_->arguments(id)) x.push_back(dual_of(argument));
    if (std::ranges::all_of(x, [](const Dual& dual) { return dual.slopes.empty(); })) return;
    const Op op = (*graph_)[id].op;
    if (op == Op::call) {
      duals_[id] = of_call(FunctionPtr(graph_->function(id)), x);
    } else if (op == Op::assume_range) {
      duals_[id] = {assume_range(x[0].value, x[1].value.number(), x[2].value.number()), x[0].slopes};
    } else {
      duals_[id] = of_operation(op, x[0], x[1]);
    }
  }

  // `slope` gives the derivative by a state.
  Dual with_slopes(const Expr& value, const std::function<Expr(std::size_t)>& slope) const {
    Dual dual{value, Vector(size_)};
    for (std::size_t k = 0; k < size_; ++k) dual.slopes[k] = slope(k);
    return dual;
  }

  Dual of_operation(Op op, const Dual& a, const Dual& b) const {
    const Expr value = operation(op, a.value, b.value);
    return with_slopes(value, [&](std::size_t k) {
      const Expr da = a.slope(k);
      const Expr db = b.slope(k);
      switch (op) {
        case Op::add: return plus(da, db);
        case Op::subtract: return minus(da, db);
        case Op::multiply: return plus(product(da, b.value), product(a.value, db));
        case Op::divide: return quotient(minus(da, product(value, db)), b.value);
        default:
          return plus(equals(da, 0) ? 0 : product(power_slope(a.value, b.value), da),
                      equals(db, 0) ? 0 : product(value * log(a.value), db));
      }
    });
  }

  // The first where the slack is at least 0, and else the second.
  Dual of_choice(const Expr& value, const Expr& slack, const Dual& a, const Dual& b) const {
    return with_slopes(value, [&](std::size_t k) {
      return equals(a.slope(k), 0) && equals(b.slope(k), 0) ? 0
                                                            : select_by_sign(slack, a.slope(k), b.slope(k));
    });
  }

  Dual of_call(const FunctionPtr& function, const std::vector<Dual>& x) const {
    if (function->is_selection()) {
      return of_choice(select_by_sign(x[0].value, x[1].value, x[2].value), x[0].value, x[1], x[2]);
    }
    Vector arguments;
    arguments.reserve(x.size());
    for (const Dual& dual : x) arguments.push_back(dual.value);
    const Expr value = call(function, arguments);
    switch (function->primitive()) {
      case Primitive::maximum: return of_choice(value, x[0].value - x[1].value, x[0], x[1]);
      case Primitive::minimum: return of_choice(value, x[1].value - x[0].value, x[0], x[1]);
      case Primitive::hypot:
        return with_slopes(value, [&](std::size_t k) {
          return quotient(plus(product(x[0].value, x[0].slope(k)), product(x[1].value, x[1].slope(k))),
                          value);
        });
      default: break;
    }
    const Expr slope = curve_slope(*function, x[0].value, value);
    return with_slopes(value, [&](std::size_t k) { return product(slope, x[0].slope(k)); });
  }

  std::shared_ptr<Graph> graph_;
  std::size_t size_;
  Vector stand_ins_;
  std::map<NodeId, Dual> duals_;
};

}  // namespace

Matrix jacobian(const OdeFunction& rhs, const Vector& y, double t, const Vector& value) {
  for (const Vector* terms : {&y, &value}) {
    for (const Expr& term : *terms) {
      if (term.is_number()) continue;
      ForwardSweep sweep(ExprAccess::graph(term), y);
      return sweep.differentiate(rhs(sweep.stand_ins(), t));
    }
  }
  ForwardSweep sweep(std::make_shared<Graph>(), y);
  try {
    return sweep.differentiate(rhs(sweep.stand_ins(), t));
  } catch (const std::exception& error) {  // it may have passed through Python
    if (std::string_view(error.what()).find("another model") == std::string_view::npos) throw;
    throw ModelError(
        "rhs of odeint uses variables only in a branch that the initial values do not take, so the implicit "
        "method cannot tell their model; make one entry of y0 an expression, such as 1 + 0 * k");
  }
}

}  // namespace maingo::detail::ode
