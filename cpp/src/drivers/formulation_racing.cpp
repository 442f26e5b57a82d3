#include "drivers/formulation_racing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/overlap.hpp"
#include "model/structure.hpp"
#include "network/leading_bounds.hpp"
#include "relax/taylor/plan.hpp"
#include "relax/taylor/tiny.hpp"

namespace maingo::detail {
namespace {

// The reduced space goes first if a small model has many terms per variable, or a larger model more calls of
// other entries than this.
constexpr Index kMaxVariablesOfSmallModel = 12;
constexpr double kComposedCallsPerVariable = 1.5;

// A large model is lifted all the same if its calls are local ones, as on a grid, and not those of wide
// layers.
constexpr Index kLongestSparseSum = 8;
constexpr double kCallsPerLongSum = 20;

constexpr Index kMaxRivalVariables = 100;

constexpr std::int64_t kRivalColumnsPerVariable = 20;
constexpr std::int64_t kMaxRivalColumns = 500;

// The work comes in slices, each twice as long as the last. The other space, the rival, gets half a slice at
// its first turn and a quarter at the others.
constexpr std::int64_t kFirstSlice = 30'000'000;
constexpr int kRivalChances = 3;
constexpr double kOvertakingShare = 0.7;

// A leader that leaves at most this share of its gap over the second half of the first slice often ends
// within the next, and so the rival waits for that.
constexpr double kConvergingShare = 0.5;

// How often the search pauses for its heuristics.
constexpr std::int64_t kSlicesPerDoubling = 16;

// The reduced space suits a tape with many functions for each variable, and Taylor models make it fast.
bool prefers_lifting(const Tape& tape) {
  const auto count = [&](auto predicate) {
    return static_cast<double>(std::ranges::count_if(tape.entries, predicate));
  };
  const double composed = count([&](const Entry& entry) {
    return entry.kind == Kind::call && std::ranges::any_of(tape.arguments(entry), [&](Index argument) {
             return argument >= tape.variable_count;
           });
  });
  if (tape.variable_count <= kMaxVariablesOfSmallModel) return !has_many_terms_per_variable(tape);
  const bool is_sparse =
      count([](const Entry& entry) { return entry.argument_count > kLongestSparseSum; }) * kCallsPerLongSum <=
      composed;
  return composed <= kComposedCallsPerVariable * tape.variable_count ||
         (tape.variable_count > kMaxRivalVariables && is_sparse);
}

// The other space must be cheap enough to try: an LP with few columns, or few rows to back-substitute.
bool is_in_doubt(const Tape& tape, bool is_lifted) {
  const auto nonlinear = std::ranges::count_if(tape.entries, &Entry::is_nonlinear);

  return nonlinear > 0 && (is_lifted ? tape.variable_count <= kMaxRivalVariables
                                     : nonlinear <= std::min(kRivalColumnsPerVariable * tape.variable_count,
                                                             kMaxRivalColumns));
}

}  // namespace

FormulationRacing::FormulationRacing(WorkerPool& workers, RacingPlan plan)
    : workers_(workers), plan_(std::move(plan)) {
  const Tape& tape = workers.formulation().relaxed();
  if (!plan_.lifts) links_ = links_to_split(workers.formulation(), workers.options());
  const Switch lifting = workers.options().lifting;
  if (lifting != Switch::automatic) plan_.lifts = lifting == Switch::on;
  const bool has_lead = !plan_.lifts && choose_leading_bounds(tape, workers.formulation().root().ranges(),
                                                              workers.options()) != LeadingBounds::none;
  // Only integers can make the lifted space better than a leading relaxator, by its cuts.
  if (has_lead && std::ranges::none_of(tape.entries, &Entry::is_integer)) plan_.lifts = false;
  // The reduced space sweeps the tape once for each row.
  if (!plan_.lifts && !has_lead && has_overlapping_rows(tape)) plan_.lifts = true;
  const bool lifts = plan_.lifts
                         ? *plan_.lifts
                         : !has_lead && prefers_lifting(tape) &&
                               !is_tiny(tape, workers.formulation().root().ranges(), workers.options());
  if (!plan_.lifts && is_in_doubt(tape, lifts)) chances_ = kRivalChances;
  leader_ = new_tree(lifts);
  if (links_ && plan_.is_task) decomposed_ = decompose();
}

std::unique_ptr<Tree> FormulationRacing::new_tree(bool lifts) {
  auto tree = std::make_unique<Tree>(workers_, lifts);
  if (plan_.restore_nodes) {
    tree->first().disown_root();
    plan_.restore_nodes(tree->first());
  }
  return tree;
}

std::optional<Status> FormulationRacing::advance(Tree& tree, std::int64_t work_budget) {
  const std::int64_t work_limit = tree.work() + work_budget;
  while (!tree.is_finished() && tree.work() <= work_limit) {
    if (const auto reason = tree.step(work_limit - tree.work())) return reason;
    if (plan_.between_steps && !tree.is_finished()) plan_.between_steps(*this);
  }
  return std::nullopt;
}

// The lifted space starts slowly, with cuts and probing at the root. So without Taylor models, the reduced
// space must close a share of its gap.
bool FormulationRacing::overtakes(const Tree& rival) const {
  const double bound = leader_->lower_bound();
  const double gap = workers_.incumbent().objective() - bound;
  const bool needs_margin = !rival.is_lifted() && std::isfinite(gap) &&
                            workers_.formulation().relaxed().variable_count > kMaxTaylorVariablesOfAnyModel;
  return rival.lower_bound() > bound + (needs_margin ? kOvertakingShare * gap : 0);
}

std::optional<Status> FormulationRacing::settle() {
  const std::optional<Status> reason = links_ ? race_decomposition() : std::nullopt;
  return reason || links_ ? reason : settle_space();
}

std::optional<Status> FormulationRacing::settle_space() {
  std::unique_ptr<Tree> rival;
  for (auto slice = kFirstSlice; chances_ > 0; --chances_, slice *= 2) {
    std::optional<Status> reason = advance(*leader_, slice / 2);
    const double bound_at_half = leader_->lower_bound();
    if (!reason) reason = advance(*leader_, slice / 2);
    if (reason || leader_->is_finished()) return reason;
    const double gap_at_half = workers_.incumbent().objective() - bound_at_half;
    if (slice == kFirstSlice && gap_at_half < kInfinity && gap_of(*leader_) < kConvergingShare * gap_at_half)
      continue;
    workers_.monitor().raise_bound(leader_->lower_bound());
    const bool is_first = !rival;
    if (is_first) rival = new_tree(!leader_->is_lifted());
    reason = advance(*rival, slice / (is_first ? 2 : 4));
    workers_.monitor().raise_bound(rival->lower_bound());
    const bool rival_gives_up = reason == Status::unproven || (rival->is_finished() && rival->is_stuck());
    if (rival_gives_up) break;
    if (rival->is_finished() || (!reason && overtakes(*rival))) leader_.swap(rival);
    if (reason || leader_->is_finished()) return reason;
  }
  chances_ = 0;
  plan_.restore_nodes = nullptr;  // which frees its nodes
  return std::nullopt;
}

std::optional<Status> FormulationRacing::run(std::int64_t work_budget) {
  if (decomposed_ != nullptr) {
    const std::optional<Status> reason = run_decomposed(work_budget);
    if (reason || decomposed_ != nullptr) return reason;
  }
  Tree& tree = *leader_;
  if (tree.is_finished() || !tree.wants_pauses()) return advance(tree, work_budget);
  const std::int64_t work_limit = tree.work() + work_budget;
  while (tree.work() <= work_limit) {
    const std::optional<Status> reason = advance(tree, kFirstSlice + tree.work() / kSlicesPerDoubling);
    if (reason || tree.is_finished()) return reason;
    tree.pause();
  }
  return std::nullopt;
}

}  // namespace maingo::detail
