#include "api/expr_text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>
#include <vector>

#include "api/text.hpp"
#include "functions/ensemble.hpp"
#include "functions/registry.hpp"
#include "model/logic.hpp"

namespace maingo::detail {
namespace {

struct Detail {
  int depth;          // of nested operations
  std::size_t terms;  // of each sum
  int digits;
};

// These are the levels of detail, in descending order. The first whose text fits is used.
constexpr std::array<Detail, 8> kDetails{
    {{60, 100, 10}, {60, 100, 4}, {12, 4, 4}, {8, 2, 4}, {6, 2, 4}, {4, 3, 4}, {3, 2, 4}, {1, 2, 4}}};

enum class Binding : std::uint8_t { sum, product, power, atom };

bool is_sum(const Node& node) { return node.op == Op::add || node.op == Op::subtract; }

// Returns the text of a call's parameters. They are left out if the function stores other numbers than it was
// called with, or stores them in another order.
std::string parameter_text(const Function& function, std::size_t arguments, int digits) {
  const auto entry = std::ranges::find_if(intrinsics(), [&](const Intrinsic& known) {
    return known.name == function.name() || known.name == "thermo." + function.name();
  });
  if (entry != intrinsics().end()) {
    const auto is_list = [](const Operand& operand) {
      return std::holds_alternative<std::vector<double>>(operand);
    };
    if (std::ranges::any_of(entry->example, is_list)) return ", ...";
    if (entry->example.size() == arguments) return "";
    if (entry->example.size() != arguments + function.parameters().size()) return ", ...";
  }
  if (as_cell(&function) != nullptr || as_ensemble(&function) != nullptr) return "";
  std::string text;
  for (const double parameter : function.parameters()) text += ", " + format_number(parameter, digits);
  return text;
}

// Writes an expression. It limits the depth and stops once the text is too long, so shared subexpressions
// cannot make the work exponential.
class Writer {
 public:
  Writer(const Graph& graph, const SymbolName& name, Detail detail, std::size_t longest)
      : graph_(graph), name_(name), detail_(detail), longest_(longest) {}

  // Returns false, with an incomplete text, if the text does not fit.
  bool run(NodeId root) {
    write(root, Binding::sum, 0);
    return !is_full();
  }

  const std::string& text() const { return text_; }

 private:
  static constexpr std::size_t kErasedPerKept = 16;

  struct Term {
    NodeId node;
    bool is_subtracted;
  };

  bool is_constant(NodeId id) const { return graph_[id].op == Op::constant; }
  bool is_full() const { return text_.size() + erased_ / kErasedPerKept > longest_; }

  // The graph sorts the operands of + and *. This puts a chain, or a factor that is a number, first.
  std::pair<NodeId, NodeId> operands(NodeId id) const {
    const NodeId a = graph_.arguments(id)[0];
    const NodeId b = graph_.arguments(id)[1];
    const bool swaps =
        graph_[id].op == Op::add
            ? !is_sum(graph_[a]) && (is_sum(graph_[b]) || is_constant(a))
            : graph_[id].op == Op::multiply && !is_constant(a) &&
                  (is_constant(b) || (graph_[b].op == Op::multiply && graph_[a].op != Op::multiply));
    return swaps ? std::pair(b, a) : std::pair(a, b);
  }

  Binding binding_of(NodeId id) const {
    switch (graph_[id].op) {
      case Op::constant: return graph_[id].constant < 0 ? Binding::product : Binding::atom;
      case Op::add:
      case Op::subtract: return Binding::sum;
      case Op::multiply:
      case Op::divide: return Binding::product;
      case Op::power: return Binding::power;
      default: return Binding::atom;
    }
  }

  // Writes a node, in brackets unless it binds at least as tightly as `needed`.
  void write(NodeId id, Binding needed, int depth) {
    if (is_full()) return;
    const std::size_t start = text_.size();
    const std::size_t names_before = names_;
    const bool is_leaf = graph_[id].argument_count == 0;
    if (is_leaf || depth <= detail_.depth) {
      const bool is_bracketed = binding_of(id) < needed;
      if (is_bracketed) text_ += '(';
      write_bare(id, depth + 1);
      if (is_bracketed) text_ += ')';
    }
    // An abbreviated subexpression that shows no name is replaced by dots alone.
    if (is_leaf || names_ > names_before || is_full()) return;
    erased_ += text_.size() - start;
    text_.erase(start).append(needed == Binding::sum ? "..." : "(...)");
  }

  void write_bare(NodeId id, int depth) {
    switch (graph_[id].op) {
      case Op::constant: text_ += format_number(graph_[id].constant, detail_.digits); return;
      case Op::variable:
      case Op::parameter: return write_name(short_name(name_(graph_[id])));
      case Op::add:
      case Op::subtract: return write_sum(id, depth);
      case Op::multiply: return write_product(id, depth);
      case Op::divide: return write_infix(id, Binding::product, "/", Binding::power, depth);
      case Op::power: return write_infix(id, Binding::atom, "**", Binding::atom, depth);
      case Op::assume_range: return write_call("assume_range", id, {}, depth);
      case Op::call: return write_function(id, depth);
    }
  }

  void write_name(const std::string& name) {
    ++names_;
    text_ += name.starts_with('-') ? '(' + name + ')' : name;
  }

  void write_infix(NodeId id, Binding left, const char* symbol, Binding right, int depth) {
    write(operands(id).first, left, depth);
    text_ += symbol;
    write(operands(id).second, right, depth);
  }

  void write_product(NodeId id, int depth) {
    const auto [a, b] = operands(id);
    if (!is_constant(a) || std::abs(graph_[a].constant) != 1) {
      return write_infix(id, Binding::product, "*", Binding::product, depth);
    }
    if (graph_[a].constant < 0) text_ += '-';
    write(b, Binding::product, depth);
  }

  // Returns the terms of a sum in order, without the zero that Python's sum() starts from.
  std::vector<Term> terms_of(NodeId id) const {
    std::vector<Term> terms;
    const auto add = [&](NodeId term, bool is_subtracted) {
      if (!is_constant(term) || graph_[term].constant != 0) terms.push_back({term, is_subtracted});
    };
    for (; is_sum(graph_[id]); id = operands(id).first) add(operands(id).second, graph_[id].op != Op::add);
    add(id, false);
    std::ranges::reverse(terms);
    return terms;
  }

  void write_sum(NodeId id, int depth) {
    const std::vector<Term> terms = terms_of(id);
    const std::size_t shown = terms.size() <= detail_.terms + 1 ? terms.size() : detail_.terms;
    for (std::size_t k = 0; k < shown && !is_full(); ++k) {
      const bool is_subtracted = terms[k].is_subtracted;
      text_ += k == 0 ? (is_subtracted ? "-" : "") : (is_subtracted ? " - " : " + ");
      const std::size_t start = text_.size();
      write(terms[k].node, is_subtracted ? Binding::product : Binding::sum, depth);
      if (k > 0 && text_[start] == '-') {  // a + -2*b reads a - 2*b
        text_[start - 2] = is_subtracted ? '+' : '-';
        text_.erase(start, 1);
      }
    }
    if (shown < terms.size()) text_ += " + ... " + std::to_string(terms.size() - shown) + " more";
  }

  void write_function(NodeId id, int depth) {
    constexpr std::string_view kExternal = "external ";
    const Function& function = *graph_.function(id);
    std::string_view name = function.name();
    if (function.is_selection()) name = "if_then_else";
    if (name == "at_least") name = "maximum";
    if (name == "at_most") name = "minimum";
    if (name.starts_with(kExternal)) name.remove_prefix(kExternal.size());
    write_call(short_name(name), id, parameter_text(function, graph_[id].argument_count, detail_.digits),
               depth);
  }

  void write_call(const std::string& name, NodeId id, const std::string& parameters, int depth) {
    const auto arguments = graph_.arguments(id);
    write_name(name);
    text_ += '(';
    for (std::size_t k = 0; k < arguments.size() && !is_full(); ++k) {
      if (k > 0) text_ += ", ";
      write(arguments[k], Binding::sum, depth);
      if (k == 0 && graph_[id].op == Op::call && graph_.function(id)->is_selection()) text_ += " >= 0";
    }
    text_ += parameters;
    text_ += ')';
  }

  const Graph& graph_;
  const SymbolName& name_;
  Detail detail_;
  std::size_t longest_;
  std::string text_;
  std::size_t names_ = 0;
  std::size_t erased_ = 0;
};

}  // namespace

SymbolName names_in(const ModelState& model) {
  return [&model](const Node& node) {
    return node.op == Op::variable ? model.problem().variables[node.index].name
                                   : model.parameter_name(node.index);
  };
}

std::string expr_text(const Graph& graph, NodeId root, const SymbolName& name, std::size_t longest) {
  std::string text;
  for (const Detail detail : kDetails) {
    Writer writer(graph, name, detail, longest);
    if (writer.run(root)) return writer.text();
    text = writer.text();
  }
  return shortened(std::move(text), longest);
}

// a <= b is stored as a - b <= 0.
std::string constraint_text(const Graph& graph, NodeId body, Interval bounds, const SymbolName& name) {
  if (const Logic logic = logic_of(graph, body, bounds); logic.kind != LogicKind::none) {
    const auto text = [&](NodeId node) { return expr_text(graph, node, name); };
    const std::vector<NodeId>& operands = logic.operands;
    if (logic.kind == LogicKind::only_if) {
      return constraint_text(graph, operands[0], bounds, name) + ", only if " +
             text(logic.condition.variable) + (logic.condition.is_negated ? " == 0" : " == 1");
    }
    if (logic.kind != LogicKind::semicontinuous) return text(body);
    return text(operands[0]) + " is not between " + text(operands[1]) + " and " + text(operands[2]);
  }
  const bool is_equality = bounds == Interval(0);
  if (graph[body].op != Op::subtract || (!is_equality && bounds != Interval(-kInfinity, 0))) {
    return comparison_text(expr_text(graph, body, name), bounds);
  }
  return expr_text(graph, graph.arguments(body)[0], name) + (is_equality ? " == " : " <= ") +
         expr_text(graph, graph.arguments(body)[1], name);
}

std::string comparison_text(const std::string& body, Interval bounds) {
  if (bounds.is_point()) return body + " == " + format_number(bounds.lower);
  if (bounds.upper == kInfinity) return body + " >= " + format_number(bounds.lower);
  const std::string left = bounds.lower == -kInfinity ? "" : format_number(bounds.lower) + " <= ";
  return left + body + " <= " + format_number(bounds.upper);
}

}  // namespace maingo::detail
