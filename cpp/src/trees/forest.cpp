#include "trees/forest.hpp"

#include <algorithm>
#include <limits>

#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

// Beyond this many ranges, further terms are left to their planes.
constexpr std::size_t kMaxTermRanges = 200'000;

}  // namespace

Forest::Forest(const Tape& tape, std::span<const Interval> root_ranges)
    : sum_of_(tape.size(), kNone), term_of_(tape.size(), kNone) {
  std::vector<Index> known(tape.size(), kNone);
  for (Index i = 0; i < tape.size(); ++i) {
    const Ensemble* ensemble = as_ensemble(tape.entries[i].function);
    if (ensemble == nullptr) continue;
    sum_of_[i] = static_cast<Index>(sums_.size());
    Sum& sum = sums_.emplace_back(Sum{i, ensemble, {}});
    for (const Index argument : tape.arguments(tape.entries[i]))
      sum.features.push_back(feature_for(tape, argument, known));
    node_count_ += std::ssize(ensemble->nodes());
    for (const DecisionNode& node : ensemble->nodes()) {
      if (node.is_leaf()) continue;
      int& count = features_[sum.features[node.argument]].cell_count;
      count = std::max(count, node.last_left + 2);
    }
  }
  for (Feature& feature : features_) {
    feature.first_cell = cell_count_;
    cell_count_ += feature.cell_count;
  }
  find_variables(tape);
  find_terms(tape, root_ranges);
  tabulate_terms(tape, root_ranges);
  mark_dependences(tape);
}

Index Forest::feature_for(const Tape& tape, Index entry, std::vector<Index>& known) {
  if (known[entry] != kNone) return known[entry];
  Feature& feature = features_.emplace_back();
  feature.entry = entry;
  feature.cell = as_cell(tape.entries[entry].function);
  if (feature.cell != nullptr) {
    feature.input = tape.arguments(tape.entries[entry])[0];
    feature.cell_count = feature.cell->count();
  }
  return known[entry] = static_cast<Index>(features_.size() - 1);
}

void Forest::find_variables(const Tape& tape) {
  std::vector<bool> is_taken(tape.variable_count);
  for (Feature& feature : features_) {
    if (feature.cell == nullptr) continue;
    Index i = feature.input;
    while (tape.entries[i].kind == Kind::linear && tape.entries[i].argument_count == 1) {
      const Entry& entry = tape.entries[i];
      feature.offset += feature.scale * entry.offset;
      feature.scale = tight_product(feature.scale, weight_range(entry, tape.weights(entry)[0]));
      i = tape.arguments(entry)[0];
    }
    if (i >= tape.variable_count || is_taken[i] || feature.scale.contains(0.0)) continue;
    is_taken[i] = true;
    feature.variable = i;
  }
  for (Index j = 0; j < tape.variable_count; ++j) {
    if (!is_taken[j]) free_variables_.push_back(j);
  }
}

// A feature's first term is its variable, or else its input. The others follow from earlier ones.
void Forest::find_terms(const Tape& tape, std::span<const Interval> root_ranges) {
  std::vector<Index> feature_of(tape.size(), kNone);
  for (Index f = 0; f < features_.size(); ++f) {
    if (features_[f].variable != kNone) feature_of[features_[f].variable] = f;
  }
  for (Index f = 0; f < features_.size(); ++f) {
    const Index input = features_[f].input;
    if (input != kNone && features_[f].variable == kNone && feature_of[input] == kNone) feature_of[input] = f;
  }
  std::size_t size = 0;
  for (Index i = 0; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    if (feature_of[i] == kNone) {
      if (entry.is_optional || size > kMaxTermRanges || sum_of_[i] != kNone ||
          as_cell(entry.function) != nullptr)
        continue;
      Index only = kNone;
      for (const Index argument : tape.arguments(entry)) {
        if (tape.entries[argument].kind == Kind::linear && tape.entries[argument].argument_count == 0)
          continue;
        const bool differs = feature_of[argument] == kNone || (only != kNone && feature_of[argument] != only);
        only = differs ? kNone : feature_of[argument];
        if (differs) break;
      }
      if (only == kNone) continue;
      feature_of[i] = only;
    }
    const auto count = static_cast<std::size_t>(features_[feature_of[i]].cell_count);
    term_of_[i] = static_cast<Index>(terms_.size());
    terms_.push_back({i, feature_of[i], std::vector(count, root_ranges[i])});
    size += count;
  }
}

void Forest::tabulate_terms(const Tape& tape, std::span<const Interval> root_ranges) {
  EntryRanges evaluator(tape);
  std::vector<Interval> ranges(root_ranges.begin(), root_ranges.end());
  for (Term& term : terms_) {
    const Feature& feature = features_[term.feature];
    const Entry& entry = tape.entries[term.entry];
    for (int k = 0; k < feature.cell_count; ++k) {
      Interval& range = term.ranges[k];
      if (term.entry == feature.variable) {
        range = intersect(range, variable_range(feature, {k, k}));
      } else if (term.entry == feature.input) {
        range = intersect(range, feature.cell->closure(k, k));
      } else {
        for (const Index argument : tape.arguments(entry)) {
          if (term_of_[argument] == kNone) continue;
          ranges[argument] = terms_[term_of_[argument]].ranges[k];
          if (ranges[argument].is_empty()) range = Interval::empty();
        }
        if (!range.is_empty()) range = intersect(range, evaluator.evaluate(entry, ranges));
      }
      if (entry.is_integer && !range.is_empty()) range = whole_part(range);
    }
  }
}

void Forest::mark_dependences(const Tape& tape) {
  holds_trees_.resize(tape.size());
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    if (sum_of_[i] != kNone ||
        std::ranges::any_of(tape.arguments(tape.entries[i]), [&](Index a) { return holds_trees(a); }))
      holds_trees_[i] = 1;
  }
  feeds_curve_.resize(tape.size());
  for (Index i = tape.size(); i-- > tape.variable_count;) {
    const Entry& entry = tape.entries[i];
    if (sum_of_[i] != kNone || as_cell(entry.function) != nullptr ||
        !(entry.is_nonlinear() || feeds_curve(i)))
      continue;
    for (const Index argument : tape.arguments(entry)) feeds_curve_[argument] = 1;
  }
}

// A constant may lie beyond the last cell that a tree tells apart.
bool Forest::read_box(std::span<const Interval> ranges, std::vector<CellRange>& box) const {
  box.clear();
  for (const Feature& feature : features_) {
    const Interval cells = whole_part(ranges[feature.entry]);
    if (cells.is_empty()) return false;
    const Interval all(0, feature.cell_count - 1);
    box.push_back({static_cast<int>(all.clamp(cells.lower)), static_cast<int>(all.clamp(cells.upper))});
  }
  return true;
}

Interval Forest::variable_range(const Feature& feature, CellRange cells) {
  const Interval shifted = feature.cell->closure(cells.first, cells.last) - feature.offset;
  return feature.scale == Interval(1) ? shifted : shifted / feature.scale;
}

std::optional<CellSplit> Forest::open_split(std::span<const CellRange> box) const {
  std::optional<CellSplit> best;
  int least_depth = std::numeric_limits<int>::max();
  for (const Sum& sum : sums_) {
    const auto nodes = sum.ensemble->nodes();
    for (std::uint32_t k : sum.ensemble->roots()) {
      for (int depth = 0; depth < least_depth && !nodes[k].is_leaf(); ++depth) {
        const Index feature = sum.features[nodes[k].argument];
        if (nodes[k].goes_left(box[feature].first) && !nodes[k].goes_left(box[feature].last)) {
          best = {feature, nodes[k].last_left};
          least_depth = depth;
        }
        k = nodes[k].goes_left(box[feature].first) ? k + 1 : nodes[k].right;
      }
    }
  }
  return best;
}

std::vector<CellRange> Forest::plateau_of(std::span<const int> cells) const {
  std::vector<CellRange> box;
  box.reserve(features_.size());
  for (const Feature& feature : features_) box.push_back({0, feature.cell_count - 1});
  for (const Sum& sum : sums_) {
    const auto nodes = sum.ensemble->nodes();
    for (std::uint32_t k : sum.ensemble->roots()) {
      while (!nodes[k].is_leaf()) {
        const Index f = sum.features[nodes[k].argument];
        if (nodes[k].goes_left(cells[f])) {
          box[f].last = std::min(box[f].last, nodes[k++].last_left);
        } else {
          box[f].first = std::max(box[f].first, nodes[k].last_left + 1);
          k = nodes[k].right;
        }
      }
    }
  }
  return box;
}

double Forest::value(const Sum& sum, std::span<const int> cells) const {
  std::vector<double> arguments;
  arguments.reserve(sum.features.size());
  for (const Index feature : sum.features) arguments.push_back(cells[feature]);
  return sum.ensemble->value(arguments);
}

}  // namespace maingo::detail
