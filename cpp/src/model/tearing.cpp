#include "model/tearing.hpp"

#include <algorithm>
#include <utility>

namespace maingo::detail {
namespace {

using Dependence = Incidence::Dependence;
using Occurrence = Incidence::Occurrence;

constexpr std::size_t kBeamWidth = 12;

// What a state is worth, against one that its equality gives explicitly.
double worth_of(Dependence dependence) {
  return dependence == Dependence::plain ? 1 : dependence == Dependence::affine ? 0.8 : 0.5;
}

// A set of inputs, and all that follows from them.
class Closure {
 public:
  Closure(const Incidence& incidence, Dependence least)
      : incidence_(&incidence),
        least_(least),
        is_known_(incidence.equalities.size()),
        open_(incidence.equalities.size()) {
    std::vector<bool> may_be_state(is_known_.size());
    unknowns_.reserve(incidence.occurrences.size());
    for (const auto& occurrences : incidence.occurrences) {
      unknowns_.push_back(occurrences.size());
      for (const Occurrence& x : occurrences)
        may_be_state[x.variable] = may_be_state[x.variable] || x.dependence >= least;
    }
    for (Index j = 0; j < is_known_.size(); ++j) {
      if (may_be_state[j]) continue;
      inputs_.push_back(j);
      learn(j);
    }
    for (Index row = 0; row < unknowns_.size(); ++row) solve_if_single(row);
    follow(0);
  }

  void add_input(Index j) {
    inputs_.push_back(j);
    const std::size_t first = solved_.size();
    learn(j);
    for (const Index row : incidence_->equalities[j]) solve_if_single(row);
    follow(first);
  }

  bool is_known(Index j) const { return is_known_[j] != 0; }
  bool is_complete() const { return open_ == 0; }
  std::size_t input_count() const { return inputs_.size(); }
  bool knows_the_same(const Closure& other) const { return is_known_ == other.is_known_; }

  // The states, and a part for each equality that is near to giving one.
  double progress() const {
    double sum = worth_;
    for (const std::size_t count : unknowns_) sum += count > 1 ? 1 / static_cast<double>(count * count) : 0;
    return sum;
  }

  StateBlocks blocks() const {
    StateBlocks result{inputs_, unknowns_.size() - solved_.size(), {}};
    std::ranges::sort(result.inputs);
    result.blocks.reserve(solved_.size());
    for (const auto& [j, row] : solved_) result.blocks.push_back({{j}, {incidence_->constraints[row]}});
    return result;
  }

 private:
  void learn(Index j) {
    is_known_[j] = 1;
    --open_;
    for (const Index row : incidence_->equalities[j]) --unknowns_[row];
  }

  void solve_if_single(Index row) {
    if (unknowns_[row] != 1) return;
    const Occurrence& last = *std::ranges::find_if(
        incidence_->occurrences[row], [&](const Occurrence& x) { return !is_known(x.variable); });
    if (last.dependence < least_) return;
    worth_ += worth_of(last.dependence);
    solved_.emplace_back(last.variable, row);
    learn(last.variable);
  }

  void follow(std::size_t first) {
    for (std::size_t k = first; k < solved_.size(); ++k) {
      for (const Index row : incidence_->equalities[solved_[k].first]) solve_if_single(row);
    }
  }

  const Incidence* incidence_;
  Dependence least_;
  double worth_ = 0;
  std::vector<char> is_known_;
  std::vector<std::size_t> unknowns_;  // per equality
  std::size_t open_;
  std::vector<Index> inputs_;
  std::vector<std::pair<Index, Index>> solved_;  // a state and its equality
};

}  // namespace

std::optional<StateBlocks> tear(const Incidence& incidence, Index max_inputs, Dependence least) {
  struct Extension {
    std::pair<bool, double> progress;
    std::size_t parent;
    Index input;
  };
  std::vector<Closure> beam{Closure(incidence, least)};
  Closure trial = beam.front();
  std::vector<Extension> extensions;
  while (!beam.front().is_complete() && beam.front().input_count() < max_inputs) {
    extensions.clear();
    for (std::size_t parent = 0; parent < beam.size(); ++parent) {
      for (Index j = 0; j < incidence.equalities.size(); ++j) {
        if (beam[parent].is_known(j)) continue;
        trial = beam[parent];
        trial.add_input(j);
        extensions.push_back({{trial.is_complete(), trial.progress()}, parent, j});
      }
    }
    std::ranges::stable_sort(extensions, std::greater(), &Extension::progress);
    std::vector<Closure> next;
    for (const Extension& extension : extensions) {
      trial = beam[extension.parent];
      trial.add_input(extension.input);
      if (std::ranges::none_of(next, [&](const Closure& kept) { return kept.knows_the_same(trial); }))
        next.push_back(trial);
      if (next.size() == kBeamWidth) break;
    }
    beam = std::move(next);
  }
  if (!beam.front().is_complete() || beam.front().input_count() > max_inputs) return std::nullopt;
  return beam.front().blocks();
}

}  // namespace maingo::detail
