#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "maingo/constraint.hpp"
#include "maingo/expr.hpp"
#include "maingo/local_result.hpp"
#include "maingo/options.hpp"
#include "maingo/result.hpp"
#include "maingo/variable.hpp"

namespace maingo {
namespace detail {
class ModelState;
struct ModelAccess;
}  // namespace detail

struct Conflict;

struct VariableOptions {
  std::optional<double> start = std::nullopt;  // where the first local search begins
  double priority = 1;                         // positive; multiplies the variable's branching score
};

struct ConstraintOptions {
  // The promise that the other constraints imply this one at an optimum: it tightens bounds, and points
  // are not checked against it.
  bool relaxation_only = false;
  std::optional<double> tolerance = std::nullopt;  // in place of feasibility_tol
};

// A call that is refused throws ModelError and leaves the model as it was. Any number of threads may solve
// one model at once, while none changes it or builds expressions from its variables.
class Model {
 public:
  explicit Model(std::string name = {});
  Model(Model&&) noexcept = default;
  Model& operator=(Model&&) noexcept = default;
  Model(const Model&) = delete;  // expressions belong to one model
  Model& operator=(const Model&) = delete;
  ~Model() = default;

  // A bound is a number, or an expression in parameters that each solve evaluates anew.
  Variable continuous(std::string name, const Expr& lower = -infinity, const Expr& upper = infinity,
                      const VariableOptions& options = {});
  Variable integer(std::string name, const Expr& lower = -infinity, const Expr& upper = infinity,
                   const VariableOptions& options = {});
  Variable binary(std::string name, const VariableOptions& options = {});
  Parameter parameter(const std::string& name, double value);

  void constrain(const Constraint& constraint, const std::string& name = {},
                 const ConstraintOptions& options = {});

  // Each replaces the objective, which is 0 at first.
  void minimize(const Expr& objective);
  void maximize(const Expr& objective);

  // Has every result report the expression's value.
  void output(const std::string& name, const Expr& expr);

  const std::string& name() const;
  std::vector<Variable> variables() const;

  // `parameters` replace the declared values, for this call only.
  Result solve(const Options& options = {}, const NamedValues& parameters = {}) const;

  // Local searches from `start` and from `starts - 1` random points.
  LocalResult solve_local(const StartPoint& start = {}, std::int64_t starts = 1, const Options& options = {},
                          const NamedValues& parameters = {}) const;

  // Solves the equalities, whatever the objective. Throws ModelError if they leave degrees of freedom.
  Result simulate(const StartPoint& start = {}, const Options& options = {},
                  const NamedValues& parameters = {}) const;

  // time_limit holds for the whole call, and node_limit for each of its solves. Throws ModelError unless the
  // model is proven infeasible.
  Conflict explain_infeasibility(const Options& options = {}, const NamedValues& parameters = {}) const;

  // The point has a value per variable, in the order of declaration.
  Evaluation evaluate(const std::vector<double>& point, const Options& options = {},
                      const NamedValues& parameters = {}) const;

  // A variable that the box leaves out keeps its bounds. The point needs those that the expression uses.
  Relaxation relax(const Expr& expr, const std::vector<std::pair<Variable, Range>>& box,
                   const std::vector<std::pair<Variable, double>>& point) const;

 private:
  friend struct detail::ModelAccess;
  explicit Model(std::shared_ptr<detail::ModelState> state) : state_(std::move(state)) {}

  std::shared_ptr<detail::ModelState> state_;
};

}  // namespace maingo
