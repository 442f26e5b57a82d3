// The part of the race that decides whether a model with links is decomposed. The other tree is the plain
// one.
#include <algorithm>

#include "drivers/formulation_racing.hpp"

namespace maingo::detail {
namespace {

// The plain tree of a small model goes first. Then the two take turns, each twice as long as the last.
constexpr std::int64_t kFirstTurn = 15'000'000;
constexpr int kTurnsOfDecomposition = 5;
constexpr double kGapToTakeOver = 0.7;  // of the plain tree's

// From so many blocks, the decomposition leads at once if the model is not small: the plain root alone may
// take longer than all of it.
constexpr std::size_t kMinBlocksToLead = 12;

// While it leads, each doubling of its work must leave at most this share of the gap. Otherwise the plain
// tree gets a turn. The first test waits for some nodes.
constexpr double kGapAfterDoubling = 0.8;
constexpr std::int64_t kWorkBeforeTests = 100'000'000;
constexpr std::int64_t kRootsBeforeTests = 30;

// Its bound is second order, and so may lag until the last nodes. It is kept as long as few of its nodes stay
// open: so many for each link, and this share of those that it has bounded.
constexpr double kOpenNodesPerLink = 4;
constexpr double kOpenShare = 0.15;

}  // namespace

// Null if some block cannot be searched, or after a stop, which leaves the choice to a resumed search.
Tree* FormulationRacing::decompose() {
  if (links_) decomposition_ = std::make_unique<Decomposition>(workers_, *links_);
  Tree* tree = decomposition_ ? decomposition_->tree() : nullptr;
  if (tree == nullptr && !workers_.monitor().is_stopped()) drop_decomposition();
  if (tree != nullptr && plan_.restore_nodes) {
    tree->first().skip_root();
    plan_.restore_nodes(tree->first());
  }
  return tree;
}

void FormulationRacing::drop_decomposition() {
  if (decomposed_ != nullptr) workers_.monitor().raise_bound(decomposed_->lower_bound());
  decomposed_ = nullptr;
  decomposition_.reset();
  links_.reset();
}

bool FormulationRacing::leave_stuck_decomposition() {
  if (decomposed_ == nullptr || !decomposed_->is_stuck()) return false;
  drop_decomposition();
  return true;
}

double FormulationRacing::gap_of(const Tree& tree) const {
  return workers_.incumbent().objective() - tree.lower_bound();
}

bool FormulationRacing::is_narrow(const Tree& tree) const {
  return tree.lower_bound() > -kInfinity &&
         static_cast<double>(tree.open_count()) <=
             kOpenNodesPerLink * static_cast<double>(links_->links.size()) +
                 kOpenShare * static_cast<double>(decomposed_nodes_);
}

// It ends early if the tree gets stuck, which no checkpoint should keep.
std::optional<Status> FormulationRacing::advance_decomposed(Tree& tree, std::int64_t work_budget) {
  const std::int64_t work_limit = tree.work() + work_budget;
  const std::uint64_t nodes_before = workers_.monitor().nodes();
  std::optional<Status> reason;
  while (!reason && !tree.is_finished() && !tree.is_stuck() && tree.work() <= work_limit) {
    reason = tree.step(work_limit - tree.work());
    if (!reason && plan_.between_steps && !tree.is_finished() && !tree.is_stuck()) plan_.between_steps(*this);
  }
  decomposed_nodes_ += workers_.monitor().nodes() - nodes_before;
  workers_.monitor().raise_bound(tree.lower_bound());
  return tree.is_stuck() ? std::nullopt : reason;
}

std::optional<Status> FormulationRacing::race_decomposition() {
  const bool is_large = links_ && links_->blocks.size() > kMinBlocksToLead &&
                        workers_.formulation().variables().size() >= kMinVariablesOfMediumModel;
  if (is_large || workers_.options().decomposition == Switch::on) {
    decomposed_ = decompose();
    return std::nullopt;
  }
  Tree* tree = nullptr;
  std::int64_t turn = kFirstTurn;
  for (int k = 0; k < kTurnsOfDecomposition; ++k, turn *= 2) {
    std::optional<Status> reason = advance(*leader_, turn);
    if (reason || leader_->is_finished()) return reason;
    workers_.monitor().raise_bound(leader_->lower_bound());
    if (tree == nullptr) tree = decompose();
    if (tree == nullptr) return std::nullopt;
    reason = advance_decomposed(*tree, k == 0 ? turn : turn / 2);
    if (tree->is_stuck()) break;
    const bool is_ahead =
        tree->lower_bound() > leader_->lower_bound() && !(gap_of(*tree) > kGapToTakeOver * gap_of(*leader_));
    const bool wins_tie =
        k + 1 == kTurnsOfDecomposition && (tree->lower_bound() >= leader_->lower_bound() || is_narrow(*tree));
    if (is_ahead || wins_tie || tree->is_finished()) decomposed_ = tree;
    if (reason || decomposed_ != nullptr) return reason;
  }
  drop_decomposition();
  return std::nullopt;
}

// The decomposition may have been dropped when this returns.
std::optional<Status> FormulationRacing::run_decomposed(std::int64_t work_budget) {
  Tree& tree = *decomposed_;
  if (plan_.is_task) return advance(tree, work_budget);
  const std::int64_t work_limit = tree.work() + work_budget;
  while (!tree.is_finished() && tree.work() <= work_limit) {
    const double gap = gap_of(tree);
    const std::int64_t turn = std::max({tree.work(), kWorkBeforeTests, kRootsBeforeTests * tree.root_work()});
    std::optional<Status> reason = advance_decomposed(tree, std::min(turn, work_limit - tree.work()));
    if (leave_stuck_decomposition()) return settle_space();
    if (reason || tree.is_finished() || tree.work() > work_limit) return reason;
    const auto lags = [&] { return leader_->lower_bound() > tree.lower_bound(); };
    if (!lags() &&
        (gap_of(tree) < kGapAfterDoubling * gap || tree.work() < kRootsBeforeTests * tree.root_work()))
      continue;

    reason = chances_ > 0 ? settle_space() : std::nullopt;
    if (!reason) reason = advance(*leader_, lags() ? turn : turn / 4);
    workers_.monitor().raise_bound(leader_->lower_bound());
    if ((lags() && (leader_->is_finished() || !is_narrow(tree))) || tree.lower_bound() == -kInfinity) {
      drop_decomposition();
      return reason;
    }
    if (reason && reason != Status::unproven) return reason;
  }
  return std::nullopt;
}

}  // namespace maingo::detail
