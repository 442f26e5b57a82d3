#include "api/stored_graph.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "api/text.hpp"
#include "functions/external.hpp"
#include "functions/logic.hpp"
#include "functions/registry.hpp"
#include "maingo/errors.hpp"
#include "maingo/functions.hpp"
#include "model/expr_access.hpp"

namespace maingo::detail {
namespace {

// An operation is stored as its position here, so this list may only grow at its end.
constexpr std::array kStoredOps{Op::constant, Op::variable, Op::parameter, Op::add,          Op::subtract,
                                Op::multiply, Op::divide,   Op::power,     Op::assume_range, Op::call};

// Reorders a function's parameters from its internal order to that of its public form.
std::vector<double> in_operand_order(const std::string& name, std::vector<double> numbers) {
  const bool has_reference = name.ends_with("_enthalpy") && !name.starts_with("steam_");
  const std::ptrdiff_t moved_to_front = has_reference ? 1 : name == "wagner_pressure" ? 2 : 0;
  require_intact(std::ssize(numbers) >= moved_to_front);
  std::ranges::rotate(numbers, numbers.end() - moved_to_front);
  if (name == "nrtl_dtau" && !numbers.empty()) numbers.erase(numbers.begin());
  return numbers;
}

Expr apply_intrinsic(const std::string& name, std::span<const double> numbers, const Expr& x) {
  if (name == "at_least" && numbers.size() == 1) return maximum(x, numbers[0]);
  if (name == "at_most" && numbers.size() == 1) return minimum(x, numbers[0]);
  if (name == "select") return step(x);
  if (name == "expected_gain") return expected_improvement(x, x, 0);
  const auto found = std::ranges::find_if(intrinsics(), [&](const Intrinsic& entry) {
    return entry.name == name || entry.name == "thermo." + name;
  });
  if (found == intrinsics().end()) {
    throw ModelError("the stored model uses the unknown function " + in_quotes(name) +
                     "; open it with the release of maingo that wrote it, or a later one");
  }
  std::vector<Operand> operands = found->example;
  std::size_t lists = std::ranges::count_if(
      operands, [](const Operand& operand) { return std::holds_alternative<std::vector<double>>(operand); });
  for (Operand& operand : operands) {
    if (std::holds_alternative<Expr>(operand)) {
      operand = x;
    } else if (std::holds_alternative<std::vector<Expr>>(operand)) {
      operand = std::vector{x};
    } else if (std::holds_alternative<double>(operand)) {
      require_intact(!numbers.empty());
      operand = numbers.front();
      numbers = numbers.subspan(1);
    } else {
      const auto list = numbers.first(numbers.size() / lists--);
      operand = std::vector(list.begin(), list.end());
      numbers = numbers.subspan(list.size());
    }
  }
  return found->build(operands);
}

struct Call {
  FunctionPtr function;
  std::size_t arguments = 0;
};

Call last_call(const std::function<Expr(const Expr&)>& apply) {
  const auto graph = std::make_shared<Graph>();
  const NodeId node = ExprAccess::node_in(*graph, apply(ExprAccess::make(graph, graph->variable(0))));
  require_intact((*graph)[node].op == Op::call);
  return {graph->function(node), graph->arguments(node).size()};
}

Call intrinsic_call(const std::string& name, const std::vector<double>& parameters) {
  if (const LogicFunction logic = logic_function(name); logic.function)
    return {logic.function, logic.arguments};
  return last_call(
      [&](const Expr& x) { return apply_intrinsic(name, in_operand_order(name, parameters), x); });
}

class Restorer {
 public:
  Restorer(const StoredGraph& stored, Graph& graph) : stored_(stored), graph_(graph) {
    for (const FunctionPtr& function : stored.functions) {
      const bool is_external = external_behind(*function) != nullptr;
      arities_.push_back(is_external ? kAnyArity
                                     : intrinsic_call(function->name(), function->parameters()).arguments);
    }
  }

  void run(std::size_t variables, std::size_t parameters) {
    for (; next_word_ < stored_.words.size(); ++nodes_) {
      const Op op = kStoredOps.at(word_below(kStoredOps.size()));
      const NodeId id = op == Op::constant    ? constant()
                        : op == Op::variable  ? graph_.variable(word_below(variables))
                        : op == Op::parameter ? graph_.parameter(word_below(parameters))
                        : op == Op::call      ? call()
                                              : operation(op);
      require_intact(id == nodes_);
    }
  }

 private:
  static constexpr std::size_t kAnyArity = 0;

  std::uint32_t word_below(std::size_t limit) {
    require_intact(next_word_ < stored_.words.size() && stored_.words[next_word_] < limit);
    return stored_.words[next_word_++];
  }

  void read_arguments(std::size_t count) {
    arguments_.clear();
    while (arguments_.size() < count) arguments_.push_back(word_below(nodes_));
  }

  NodeId constant() {
    require_intact(next_constant_ < stored_.constants.size() &&
                   !std::isnan(stored_.constants[next_constant_]));
    return graph_.constant(stored_.constants[next_constant_++]);
  }

  NodeId call() {
    const std::uint32_t function = word_below(stored_.functions.size());
    const std::uint32_t count = word_below(stored_.words.size());
    require_intact(count > 0 && (arities_[function] == kAnyArity || arities_[function] == count));
    read_arguments(count);
    return graph_.call(stored_.functions[function], arguments_);
  }

  NodeId operation(Op op) {
    read_arguments(op == Op::assume_range ? 3 : 2);
    require_intact(op != Op::assume_range ||
                   (graph_[arguments_[1]].op == Op::constant && graph_[arguments_[2]].op == Op::constant));
    return graph_.operation(op, arguments_);
  }

  const StoredGraph& stored_;
  Graph& graph_;
  std::vector<std::size_t> arities_;
  std::vector<NodeId> arguments_;
  std::size_t next_word_ = 0;
  std::size_t next_constant_ = 0;
  NodeId nodes_ = 0;
};

}  // namespace

StoredGraph store(const Graph& graph) {
  StoredGraph stored;
  std::vector<std::uint32_t>& words = stored.words;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    words.push_back(static_cast<std::uint32_t>(std::ranges::find(kStoredOps, node.op) - kStoredOps.begin()));
    if (node.op == Op::constant) stored.constants.push_back(node.constant);
    if (node.op == Op::variable || node.op == Op::parameter) words.push_back(node.index);
    if (node.op == Op::call) {
      if (node.index == stored.functions.size()) stored.functions.push_back(graph.function(id));
      words.insert(words.end(), {node.index, node.argument_count});
    }
    words.insert(words.end(), graph.arguments(id).begin(), graph.arguments(id).end());
  }
  return stored;
}

void restore(const StoredGraph& stored, std::size_t variables, std::size_t parameters, Graph& graph) {
  Restorer(stored, graph).run(variables, parameters);
}

FunctionPtr intrinsic_function(const std::string& name, const std::vector<double>& parameters) {
  FunctionPtr function = intrinsic_call(name, parameters).function;
  require_intact(function->name() == name && function->parameters() == parameters);
  return function;
}

FunctionPtr function_called_by(const std::function<Expr(const Expr&)>& apply) {
  return last_call(apply).function;
}

void refuse_as_damaged() {
  throw ModelError("the stored model or result is damaged; store it again from its source");
}

}  // namespace maingo::detail
