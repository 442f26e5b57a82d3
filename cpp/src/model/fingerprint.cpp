#include "model/fingerprint.hpp"

#include <algorithm>
#include <bit>
#include <vector>

namespace maingo::detail {
namespace {

// Spelled out, so that the enumeration may be reordered.
std::string_view spelling(Op op) {
  switch (op) {
    case Op::constant: return "constant";
    case Op::variable: return "variable";
    case Op::parameter: return "parameter";
    case Op::add: return "+";
    case Op::subtract: return "-";
    case Op::multiply: return "*";
    case Op::divide: return "/";
    case Op::power: return "^";
    case Op::assume_range: return "assume_range";
    case Op::call: return "call";
  }
  return {};
}

// Each node's hash covers its arguments' hashes, and so does not depend on how the nodes are numbered.
std::vector<std::uint64_t> node_hashes(const Graph& graph) {
  std::vector<std::uint64_t> hashes(graph.size());
  std::vector<std::uint64_t> arguments;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    Digest digest;
    digest.text(spelling(node.op));
    if (node.op == Op::constant) digest.number(node.constant);
    if (node.op == Op::variable || node.op == Op::parameter) digest.word(node.index);
    if (node.op == Op::call) digest.function(*graph.function(id));
    arguments.clear();
    for (const NodeId argument : graph.arguments(id)) arguments.push_back(hashes[argument]);
    if (node.op == Op::add || node.op == Op::multiply) std::ranges::sort(arguments);
    for (const std::uint64_t argument : arguments) digest.word(argument);
    hashes[id] = digest.value();
  }
  return hashes;
}

}  // namespace

// The output function of SplitMix64 (Steele, Lea and Flood, 2014), a bijection.
Digest& Digest::word(std::uint64_t word) {
  std::uint64_t z = (state_ ^ word) + 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  state_ = z ^ (z >> 31U);
  return *this;
}

Digest& Digest::number(double number) { return word(std::bit_cast<std::uint64_t>(number + 0.0)); }

Digest& Digest::text(std::string_view text) {
  word(text.size());
  for (const char letter : text) word(static_cast<unsigned char>(letter));
  return *this;
}

Digest& Digest::function(const Function& function) {
  text(function.name()).word(function.parameters().size());
  for (const double parameter : function.parameters()) number(parameter);
  return *this;
}

std::uint64_t fingerprint(const Problem& problem, std::span<const NodeId> outputs) {
  const std::vector<std::uint64_t> hashes = node_hashes(problem.graph);
  Digest digest;
  digest.word(problem.variables.size()).word(problem.parameters.size()).word(problem.constraints.size());
  for (const VariableInfo& variable : problem.variables)
    digest.range(variable.bounds).word(static_cast<std::uint64_t>(variable.is_integer));
  for (const double value : problem.parameters) digest.number(value);
  for (const ConstraintInfo& constraint : problem.constraints) {
    digest.word(hashes[constraint.body]).range(constraint.bounds).number(constraint.tolerance.value_or(0));
    digest.word(static_cast<std::uint64_t>(constraint.relaxation_only));
  }
  digest.word(hashes[problem.objective]).word(static_cast<std::uint64_t>(problem.maximize));
  for (const NodeId output : outputs) digest.word(hashes[output]);
  return digest.value();
}

}  // namespace maingo::detail
