#include "maingo/result.hpp"

#include <algorithm>
#include <array>
#include <ostream>

#include "api/model_state.hpp"
#include "api/text.hpp"
#include "maingo/errors.hpp"
#include "model/graph_evaluator.hpp"

namespace maingo {
namespace {

using detail::format_number;

// Printing lists no more of anything, so that a large model's result still fits a screen or two.
constexpr std::size_t kMostListed = 40;

void write_field(std::ostream& stream, std::string label, std::string_view value) {
  constexpr std::size_t kLabelWidth = 11;
  label.resize(kLabelWidth, ' ');
  stream << '\n' << label << value;
}

void write_list(std::ostream& stream, const char* heading, const std::vector<std::string>& lines) {
  if (lines.empty()) return;
  stream << '\n' << heading;
  for (std::size_t k = 0; k < std::min(lines.size(), kMostListed); ++k) stream << "\n  " << lines[k];
  if (lines.size() > kMostListed)
    stream << "\n  and " << std::to_string(lines.size() - kMostListed) << " more";
}

std::string assignment(const std::string& name, double value) { return name + " = " + format_number(value); }

std::string membership(const std::string& name, Range range) {
  return name + " in " + detail::format_range(range.lower, range.upper);
}

// The model may have grown since the solve.
void check_was_solved(const detail::Node& node, std::size_t variables, std::size_t parameters) {
  if ((node.op == detail::Op::variable && node.index >= variables) ||
      (node.op == detail::Op::parameter && node.index >= parameters)) {
    throw ModelError("this uses a variable or parameter declared after the solve; solve the model again");
  }
}

}  // namespace

std::string_view to_string(Status status) {
  constexpr std::array kNames{"optimal",      "infeasible",  "unbounded", "time_limit", "node_limit",
                              "memory_limit", "interrupted", "feasible",  "unproven"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Structure structure) {
  constexpr std::array kNames{"LP", "MILP", "QP", "MIQP", "NLP", "MINLP"};
  return kNames.at(static_cast<std::size_t>(structure));
}

double Result::operator[](const Expr& expr) const { return values({expr})[0]; }

std::vector<double> Result::values(const std::vector<Expr>& exprs) const {
  if (!x || !model_) {
    throw ModelError("this result has no point, as its status is " + detail::in_quotes(to_string(status)) +
                     "; check result.x before reading values");
  }
  const detail::Graph& graph = model_->problem().graph;
  std::vector<double> found(exprs.size());
  std::vector<detail::NodeId> roots;
  std::vector<std::size_t> positions;
  for (std::size_t k = 0; k < exprs.size(); ++k) {
    if (exprs[k].is_number()) {
      found[k] = exprs[k].number();
    } else if (const detail::NodeId id = model_->node_of(exprs[k]); graph[id].op == detail::Op::variable) {
      check_was_solved(graph[id], x->size(), parameters_.size());
      found[k] = (*x)[graph[id].index];
    } else {
      roots.push_back(id);
      positions.push_back(k);
    }
  }
  if (roots.empty()) return found;  // reading variables costs nothing, however large the graph
  detail::GraphEvaluator evaluator(graph, roots);
  for (const detail::NodeId id : evaluator.nodes())
    check_was_solved(graph[id], x->size(), parameters_.size());
  evaluator.evaluate(*x, parameters_);
  for (std::size_t k = 0; k < roots.size(); ++k) found[positions[k]] = evaluator[roots[k]];
  return found;
}

std::ostream& operator<<(std::ostream& stream, const Result& result) {
  stream << "status     " << to_string(result.status);
  if (!result.certified) stream << " (the bound is that of HiGHS, not certified)";
  write_field(stream, "objective", result.x ? format_number(result.objective) : "no point");
  write_field(stream, "bound", format_number(result.bound));
  write_field(stream, "gap", format_number(result.gap, 3));
  write_field(stream, "structure", to_string(result.structure));
  write_field(stream, "nodes", std::to_string(result.nodes));
  write_field(stream, "seconds", format_number(result.seconds, 3));
  if (!result.model_) return stream;

  const std::vector<detail::VariableInfo>& variables = result.model_->problem().variables;
  std::vector<std::string> point;
  std::vector<std::string> outputs;
  std::vector<std::string> open;
  if (result.x) {
    for (const double value : *result.x) point.push_back(assignment(variables.at(point.size()).name, value));
    for (const auto& [name, value] : result.outputs) outputs.push_back(assignment(name, value));
  }
  open.reserve(result.open_box.size());
  for (const Range range : result.open_box) open.push_back(membership(variables.at(open.size()).name, range));
  write_list(stream, "point", point);
  write_list(stream, "outputs", outputs);
  write_list(stream, "the gap stays open where", open);
  write_list(stream, "to close the gap, give finite bounds to", result.unbounded_variables);
  return stream;
}

}  // namespace maingo
