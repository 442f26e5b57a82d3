// What a Model holds. Its variables, expressions and results share it, so it lives as long as any of them.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "maingo/model.hpp"
#include "model/problem.hpp"
#include "util/hash_index.hpp"

namespace maingo::detail {

struct NamedNode {
  std::string name;
  NodeId node = 0;
};

struct Declaration {
  std::string name;
  Expr lower;
  Expr upper;
  bool is_integer = false;
  VariableOptions options;
};

// A bound that depends on parameters. The problem holds its value at the declared ones.
struct ParametricBound {
  std::size_t variable = 0;
  bool is_upper = false;
  NodeId node = 0;
};

// The names of one kind of thing, each with its position.
class NameIndex {
 public:
  // Adds all of them, or throws ModelError and adds none. An empty name takes a position and no entry.
  void add(std::span<const std::string> names, const char* kind);
  std::optional<std::size_t> find(const std::string& name) const;

 private:
  std::vector<std::string> names_;
  HashIndex positions_;  // may also hold the positions of names that were refused
};

// Apart from its objective, a model only grows. Each add_ method takes a whole array and, on an error, adds
// none of it.
class ModelState : public std::enable_shared_from_this<ModelState> {
 public:
  static std::shared_ptr<ModelState> create(std::string name);

  // The model that an expression belongs to; null for a plain number.
  static std::shared_ptr<ModelState> owner_of(const Expr& expr);

  // A file may state crossed bounds, which make its model infeasible. Typed by a user, they are an error.
  std::vector<Variable> add_variables(const std::vector<Declaration>& declarations,
                                      bool allow_crossed_bounds = false);
  std::vector<Parameter> add_parameters(const NamedValues& parameters);
  void add_constraints(std::span<const Constraint> constraints, std::span<const std::string> names,
                       const ConstraintOptions& options);
  void add_outputs(std::span<const Expr> exprs, std::span<const std::string> names);
  void set_objective(const Expr& objective, bool maximize);

  const std::string& name() const { return name_; }
  const Problem& problem() const { return problem_; }
  const std::vector<NamedNode>& outputs() const { return outputs_; }
  const std::string& parameter_name(std::size_t index) const { return parameter_names_[index]; }
  const std::vector<ParametricBound>& parametric_bounds() const { return parametric_bounds_; }
  Variable variable(std::size_t index);
  Parameter parameter(std::size_t index);
  Expr expr_of(NodeId node);

  // For restoring a stored model, whose nodes come before their declarations.
  Graph& graph() { return problem_.graph; }

  // Throws ModelError for an unknown name.
  std::size_t parameter_index(const std::string& name) const;

  // The declared values with the given ones in their place.
  std::vector<double> parameter_values(const NamedValues& given) const;

  // These throw ModelError for what belongs to another model. The expression is no plain number.
  NodeId node_of(const Expr& expr) const;
  std::size_t index_of(const Variable& variable) const;

 private:
  explicit ModelState(std::string name);

  // Returns the bounds. Those that are expressions are evaluated, and recorded in `parametric`.
  std::vector<Interval> declared_bounds(const std::vector<Declaration>& declarations,
                                        std::vector<ParametricBound>& parametric) const;

  std::string name_;
  Problem problem_;
  std::vector<NodeId> variable_nodes_;
  std::vector<std::string> parameter_names_;
  std::vector<ParametricBound> parametric_bounds_;
  std::vector<NamedNode> outputs_;
  NameIndex variable_index_;
  NameIndex parameter_index_;
  NameIndex constraint_index_;
  NameIndex output_index_;
};

struct ModelAccess {
  static const std::shared_ptr<ModelState>& state(const Model& model);
  static Model make(std::shared_ptr<ModelState> state) { return Model(std::move(state)); }
};

// What a result needs to evaluate expressions.
struct ResultAccess {
  static const std::shared_ptr<const ModelState>& model(const Result& result) { return result.model_; }
  static const std::vector<double>& parameters(const Result& result) { return result.parameters_; }
  template <class AnyResult>
  static auto& solved(AnyResult& result) {
    return result.solved_;
  }
  static void attach(Result& result, std::shared_ptr<const ModelState> model,
                     std::vector<double> parameters) {
    result.model_ = std::move(model);
    result.parameters_ = std::move(parameters);
  }
};

// Throws ModelError unless the value is finite.
void check_parameter_value(const std::string& name, double value);

// A constraint's name, or "#3" for an unnamed one at position 3.
std::string constraint_label(const Problem& problem, std::size_t index);

}  // namespace maingo::detail
