#include "model/ensembles.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "functions/ensemble.hpp"
#include "functions/operators.hpp"
#include "model/graph_ranges.hpp"
#include "model/scaling.hpp"

namespace maingo::detail {
namespace {

// An ensemble has level planes, so a step or two are better served by their envelopes. In a larger model that
// also holds for tariffs: trees of one input each, with few splits for each input.
constexpr std::uint32_t kMinSplits = 3;
constexpr std::size_t kMaxVariablesForTariffs = 12;
constexpr std::size_t kMinSplitsPerInput = 8;

// Shared subtrees are unfolded, and trees are walked by recursion. Above these sizes selections stay.
constexpr std::uint32_t kMaxSplitsPerTree = 1U << 17U;
constexpr std::uint32_t kMaxTreeDepth = 256;

// A selection's condition. It holds on the side that the threshold itself belongs to.
struct Comparison {
  NodeId input = 0;
  Threshold threshold;
};

Comparison comparison_of(const Graph& graph, NodeId selection) {
  const NodeId slack = graph.arguments(selection)[0];
  if (graph[slack].op == Op::subtract) {
    const NodeId a = graph.arguments(slack)[0];
    const NodeId b = graph.arguments(slack)[1];
    if (graph[a].op == Op::constant) return {b, {graph[a].constant, true}};
    if (graph[b].op == Op::constant) return {a, {graph[b].constant, false}};
  }
  return {slack, {0, false}};
}

class EnsembleFinder {
 public:
  EnsembleFinder(const Problem& problem, WorkCounter counter)
      : problem_(problem),
        graph_(problem.graph),
        roots_(roots_of(problem)),
        nodes_(graph_.reachable_from(roots_)),
        parts_(graph_.size()),
        counter_(std::move(counter)) {}

  std::optional<Problem> run() {
    count_uses();
    classify();
    if (!pays()) return std::nullopt;
    find_exact_scalings();
    mark_needed();
    return copy();
  }

 private:
  struct Part {
    std::uint32_t splits = 0;  // if it is a tree or a sum of trees, up to kMaxSplitsPerTree
    std::uint32_t depth = 0;
    std::uint32_t uses = 0;
    bool has_two_inputs = false;  // in one tree
    bool is_needed = false;
  };

  struct Input {
    std::vector<Threshold> thresholds;
    std::optional<NodeId> cell;
  };

  bool is_sum(NodeId id) const { return parts_[id].splits > 0 && graph_[id].op == Op::add; }
  bool is_tree(NodeId id) const {
    return graph_[id].op == Op::constant || (parts_[id].splits > 0 && !is_sum(id));
  }

  void count_uses() {
    for (const NodeId root : roots_) ++parts_[root].uses;
    for (const NodeId id : nodes_) {
      for (const NodeId argument : graph_.arguments(id)) ++parts_[argument].uses;
    }
  }

  // A tree needs only the inputs on its path, but an ensemble needs them all.
  bool is_always_defined(NodeId id) {
    if (graph_[id].op == Op::variable) return true;
    if (!ranges_) {
      std::vector<Interval> box(problem_.variables.size());
      std::ranges::transform(problem_.variables, box.begin(), &VariableInfo::bounds);
      ranges_.emplace(graph_, roots_)
          .evaluate(box, std::vector<Interval>(problem_.parameters.begin(), problem_.parameters.end()));
      is_required_ = required_nodes(graph_, roots_);
    }
    return is_required_[id] || ranges_->is_defined(id);
  }

  void classify() {
    for (const NodeId id : nodes_) {
      counter_.spend(WorkCounter::kTermWork);
      const auto arguments = graph_.arguments(id);
      if (graph_[id].op == Op::add) {
        const auto joins = [&](NodeId a) {
          return parts_[a].splits > 0 && (!is_sum(a) || parts_[a].uses == 1);
        };
        if (std::ranges::all_of(arguments, joins))
          parts_[id].splits =
              std::min(parts_[arguments[0]].splits + parts_[arguments[1]].splits, kMaxSplitsPerTree);
      } else if (graph_[id].op == Op::call && graph_.function(id)->same_as(*select_function()) &&
                 is_tree(arguments[1]) && is_tree(arguments[2])) {
        const Part& a = parts_[arguments[1]];
        const Part& b = parts_[arguments[2]];
        if (a.splits + b.splits >= kMaxSplitsPerTree || std::max(a.depth, b.depth) >= kMaxTreeDepth ||
            !is_always_defined(comparison_of(graph_, id).input))
          continue;
        parts_[id].splits = a.splits + b.splits + 1;
        parts_[id].depth = std::max(a.depth, b.depth) + 1;
        const Comparison comparison = comparison_of(graph_, id);
        parts_[id].has_two_inputs = std::ranges::any_of(arguments.subspan(1), [&](NodeId branch) {
          return parts_[branch].has_two_inputs ||
                 (parts_[branch].splits > 0 && comparison_of(graph_, branch).input != comparison.input);
        });
        written_[comparison.input].push_back(comparison.threshold.value);
      }
    }
  }

  bool pays() const {
    std::size_t splits = 0;
    for (const auto& [input, thresholds] : written_) splits += thresholds.size();
    if (splits > 0 && splits >= kMinSplitsPerInput * written_.size()) return true;
    const bool is_small = problem_.variables.size() <= kMaxVariablesForTariffs;
    return std::ranges::any_of(parts_, [&](const Part& part) {
      return part.splits >= kMinSplits && (is_small || part.has_two_inputs);
    });
  }

  // So x and 1 - 2 x share their cells, and no rounding blurs on which side of a threshold a bound lies.
  void find_exact_scalings() {
    for (const auto& [input, thresholds] : written_) {
      Scaling scaling(graph_, input);
      if (std::ranges::all_of(thresholds, [&](double t) { return scaling.exact_preimage(t).has_value(); }))
        scalings_.emplace(input, std::move(scaling));
    }
  }

  Comparison unscaled_comparison(NodeId selection) const {
    const Comparison written = comparison_of(graph_, selection);
    const auto found = scalings_.find(written.input);
    if (found == scalings_.end()) return written;
    const Scaling& scaling = found->second;
    return {scaling.base(),
            {scaling.exact_preimage(written.threshold.value).value_or(kNaN),
             written.threshold.is_in_lower_cell == scaling.is_increasing()}};
  }

  std::vector<NodeId> trees_of(NodeId ensemble) const {
    std::vector<NodeId> trees;
    for (std::vector<NodeId> pending{ensemble}; !pending.empty();) {
      const NodeId id = pending.back();
      pending.pop_back();
      if (is_sum(id)) {
        pending.insert(pending.end(), graph_.arguments(id).rbegin(), graph_.arguments(id).rend());
      } else {
        trees.push_back(id);
      }
    }
    return trees;
  }

  void list_thresholds(NodeId tree) {
    if (graph_[tree].op == Op::constant) return;
    counter_.spend(WorkCounter::kTermWork);
    const Comparison comparison = unscaled_comparison(tree);
    parts_[comparison.input].is_needed = true;
    inputs_[comparison.input].thresholds.push_back(comparison.threshold);
    for (const NodeId branch : graph_.arguments(tree).subspan(1)) list_thresholds(branch);
  }

  void mark_needed() {
    for (const NodeId root : roots_) parts_[root].is_needed = true;
    for (auto id = nodes_.rbegin(); id != nodes_.rend(); ++id) {
      if (!parts_[*id].is_needed) continue;
      if (parts_[*id].splits > 0) {
        for (const NodeId tree : trees_of(*id)) list_thresholds(tree);
      } else {
        for (const NodeId argument : graph_.arguments(*id)) parts_[argument].is_needed = true;
      }
    }
    for (auto& [id, input] : inputs_) {
      std::ranges::sort(input.thresholds);
      input.thresholds.erase(std::ranges::unique(input.thresholds).begin(), input.thresholds.end());
    }
  }

  // `positions` numbers the inputs in the order in which they are met.
  void unfold(NodeId tree, std::map<NodeId, std::int32_t>& positions, std::vector<DecisionNode>& nodes) {
    counter_.spend(WorkCounter::kTermWork);
    if (graph_[tree].op == Op::constant) return nodes.push_back({.value = graph_[tree].constant});
    const auto [input, threshold] = unscaled_comparison(tree);
    const std::vector<Threshold>& thresholds = inputs_[input].thresholds;
    const auto last_left = std::ranges::lower_bound(thresholds, threshold) - thresholds.begin();
    const auto position = positions.emplace(input, static_cast<std::int32_t>(positions.size())).first;
    const std::size_t split = nodes.size();
    nodes.push_back({position->second, static_cast<std::int32_t>(last_left)});
    unfold(graph_.arguments(tree)[threshold.is_in_lower_cell ? 1 : 2], positions, nodes);
    nodes[split].right = static_cast<std::uint32_t>(nodes.size());
    unfold(graph_.arguments(tree)[threshold.is_in_lower_cell ? 2 : 1], positions, nodes);
  }

  // Presolve may turn a variable's bounds into a row, whose widening must not open the cells beyond them.
  NodeId call_cell(const std::vector<Threshold>& thresholds, NodeId input, Graph& target) const {
    const auto function = std::make_shared<const Cell>(thresholds);
    const NodeId cell = target.call(function, std::array{input});
    if (target[input].op != Op::variable) return cell;
    const Interval bounds = problem_.variables[target[input].index].bounds;
    if (bounds.is_empty()) return cell;
    const Interval cells = function->range(std::array{bounds});
    return target.operation(Op::assume_range,
                            std::array{cell, target.constant(cells.lower), target.constant(cells.upper)});
  }

  NodeId call_ensemble(NodeId id, std::span<const NodeId> copies, Graph& target) {
    std::map<NodeId, std::int32_t> positions;
    std::vector<DecisionNode> nodes;
    std::vector<std::uint32_t> roots;
    for (const NodeId tree : trees_of(id)) {
      roots.push_back(static_cast<std::uint32_t>(nodes.size()));
      unfold(tree, positions, nodes);
    }
    std::vector<NodeId> cells(positions.size());
    for (const auto& [node, position] : positions) {
      Input& input = inputs_[node];
      if (!input.cell) input.cell = call_cell(input.thresholds, copies[node], target);
      cells[position] = *input.cell;
    }
    return target.call(std::make_shared<const Ensemble>(std::move(nodes), std::move(roots)), cells);
  }

  Problem copy() {
    Problem result{{}, problem_.variables, problem_.parameters, problem_.constraints, 0, problem_.maximize};
    std::vector<NodeId> copies(graph_.size());
    std::vector<NodeId> arguments;
    for (const NodeId id : nodes_) {
      if (!parts_[id].is_needed) continue;
      arguments.assign(graph_.arguments(id).begin(), graph_.arguments(id).end());
      for (NodeId& argument : arguments) argument = copies[argument];
      copies[id] = parts_[id].splits > 0 ? call_ensemble(id, copies, result.graph)
                                         : result.graph.copy_of(graph_, id, arguments);
    }
    result.objective = copies[problem_.objective];
    for (ConstraintInfo& constraint : result.constraints) constraint.body = copies[constraint.body];
    return result;
  }

  const Problem& problem_;
  const Graph& graph_;
  std::vector<NodeId> roots_;
  std::vector<NodeId> nodes_;
  std::vector<Part> parts_;
  std::map<NodeId, std::vector<double>> written_;  // the thresholds on each input as written
  std::map<NodeId, Scaling> scalings_;
  std::map<NodeId, Input> inputs_;
  std::optional<GraphRanges> ranges_;
  std::vector<bool> is_required_;
  WorkCounter counter_;
};

}  // namespace

std::optional<Problem> with_ensembles(const Problem& problem, WorkCounter counter) {
  if (std::ranges::none_of(problem.graph.functions(), [](const FunctionPtr& f) { return f->is_selection(); }))
    return std::nullopt;
  return EnsembleFinder(problem, std::move(counter)).run();
}

}  // namespace maingo::detail
