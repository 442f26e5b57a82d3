#include "search/search.hpp"

#include <algorithm>
#include <cmath>

#include "search/ray.hpp"
#include "search/tune.hpp"

namespace maingo::detail {
namespace {

// Once a node is stuck the bound cannot pass it, so the search goes on only for a while, for better points.
constexpr std::uint64_t kNodesAfterStuck = 5000;

constexpr double kBytesPerMegabyte = 1e6;

}  // namespace

Search::Search(const SearchContext& context, bool lifts)
    : model_tape_(context.tape),
      tape_(context.relaxed),
      options_(context.options),
      ranges_(context.root),
      incumbent_(context.incumbent),
      witness_(context.witness),
      monitor_(context.monitor),
      root_(ranges_.state()),
      bounder_(tape_, options_, lifts, root_.ranges, ranges_, incumbent_, witness_, monitor_.watch()),
      brancher_(tape_, context.variables, options_, root_.ranges, bounder_, incumbent_),
      heuristics_(context.heuristics),
      pool_(options_.node_selection, brancher_.coordinates().size()),
      probing_(0.5),
      screening_(tune("SCR", 0.1)),
      promises_(0.1, 50),
      current_(Lineage{}),
      root_bound_(ranges_[tape_.objective].lower) {}

void Search::start() {
  has_started_ = true;
  branch(process_root(), false);
  root_visit_work_ = root_work_ = work();
  if (options_.taylor_models == Switch::off || is_finished()) return;
  if (auto plan = TaylorPlan::of(tape_)) screen_.emplace(tape_, *std::move(plan), options_, root_.ranges);
}

void Search::count_node() {
  ++nodes_;
  monitor_.count_node();
}

std::optional<Status> Search::run(std::int64_t work_budget) {
  const std::int64_t work_limit = work() + work_budget;
  while (!is_finished()) {
    if (work() > work_limit) return std::nullopt;
    if (const auto reason = check_limits()) return reason;
    if (has_started_ && !current_) revisit_root();
    if (!has_started_) {
      start();
    } else if (current_) {
      branch(process(true), true);
    } else if (screen_ &&
               (options_.taylor_models == Switch::on || bounder_.frontier().is_reduced() ||
                static_cast<double>(screen_->work()) < tune("SCS", 0.2) * static_cast<double>(work()) ||
                screening_.is_due())) {
      screen_batch();
    } else if (Lineage lineage; pop(lineage, box_) && load(lineage)) {
      branch(process(false), true);
    }
  }
  return finds_ray() ? std::optional(Status::unbounded) : std::nullopt;
}

std::optional<Status> Search::check_limits() {
  if (const auto reason = monitor_.check(pool_.size(), [this] { return lower_bound(); })) return reason;
  if (static_cast<double>(pool_.bytes()) > kBytesPerMegabyte * options_.memory_limit)
    return Status::memory_limit;
  if (finds_ray()) return Status::unbounded;
  if (is_stuck() && nodes_ >= give_up_at_) return Status::unproven;
  return std::nullopt;
}

bool Search::finds_ray() {
  if (root_bound_ > -kInfinity || incumbent_.improvements() < next_ray_check_) return false;
  next_ray_check_ = 2 * incumbent_.improvements();
  return proves_unbounded(model_tape_, incumbent_.point(), root_point_);
}

double Search::lower_bound() const {
  tune_stat("w_all", work());
  tune_stat("w_heur", heuristics_.work());
  tune_stat("w_obbt", obbt_work_);
  tune_stat("w_prop", ranges_.work());
  tune_stat("w_screen", screen_ ? screen_->work() : 0);
  tune_stat("lpnodes", lp_nodes_);
  double bound = std::min(pool_.lowest_bound(), stuck_.bound);
  if (current_) bound = std::min(bound, current_->bound);
  bound = std::max(bound, root_bound_);
  return is_pruned(bound) ? std::max(incumbent_.bound_beyond_cutoff(), root_bound_) : bound;
}

void Search::read_box(std::span<const Interval> ranges, std::vector<Interval>& box) const {
  box.clear();
  for (const Index entry : brancher_.coordinates()) box.push_back(ranges[entry]);
}

bool Search::apply_cutoff() {
  witness_.lower_cutoff(incumbent_.cutoff());
  return ranges_.narrow(tape_.objective, {-kInfinity, incumbent_.cutoff()});
}

// The first bound comes before any cut-off, so that it can be reported however close it is.
double Search::process_root() {
  count_node();
  witness_.enter({}, {}, incumbent_.cutoff());
  double bound = apply_cutoff() ? bounder_.bound(false, true) : kInfinity;
  root_bound_ = std::max(root_bound_, std::min(bound, incumbent_.bound_beyond_cutoff()));
  if (is_pruned(bound)) return bound;
  root_point_.assign(bounder_.point().begin(), bounder_.point().end());
  heuristics_.at_root(root_point_);
  if (is_pruned(bound) || monitor_.is_satisfied()) return bound;
  if (!apply_cutoff()) return kInfinity;
  if (!bounder_.frontier().is_reduced()) {
    if (incumbent_.exists()) bound = std::max(bound, bounder_.bound(true, true));
    if (options_.integer_cuts && !is_pruned(bound)) bound = bounder_.add_integer_cuts(bound);
  }
  bound = tighten_root(bound, static_cast<std::int64_t>(tune("ROB", 3e6) + tune("ROBF", 2) * work()));
  return adopt_root(bound) ? bound : kInfinity;
}

double Search::tighten_root(double bound, std::int64_t work_budget) {
  const std::int64_t work_limit = work() + work_budget;
  root_obbt_cutoff_ = incumbent_.cutoff();
  is_root_obbt_done_ = true;
  for (std::int64_t round = 0; round < options_.obbt_root_rounds && !is_pruned(bound); ++round) {
    if (!bounder_.run_obbt(work_limit - work())) return kInfinity;
    is_root_obbt_done_ = work() < work_limit;
    const double halvings = bounder_.obbt_halvings();
    if (halvings > 0) bound = std::max(bound, bounder_.bound(true, true));
    if (is_pruned(bound) || halvings < tune("RHALV", 0.5) || !is_root_obbt_done_) break;
    heuristics_.at_node(bounder_.point(), work());
    if (!apply_cutoff()) return kInfinity;
  }
  return bound;
}

// Makes the propagator's ranges those of the root. False if no point is left in it.
bool Search::adopt_root(double bound) {
  root_cutoff_ = incumbent_.cutoff();
  is_root_empty_ = is_pruned(bound) || !witness_.check(apply_cutoff() && ranges_.propagate(),
                                                       ranges_.ranges(), "root propagation");
  if (is_root_empty_) return false;
  root_bound_ = std::max(root_bound_, std::min(bound, incumbent_.bound_beyond_cutoff()));
  std::ranges::copy(ranges_.ranges(), root_.ranges.begin());
  read_box(root_.ranges, root_box_);
  return true;
}

// What narrows the root narrows every node at once: a better incumbent, and OBBT that was too dear before.
void Search::revisit_root() {
  constexpr std::int64_t kGrowthBetweenVisits = 6;
  const bool has_news = incumbent_.cutoff() < root_obbt_cutoff_ || !is_root_obbt_done_;
  const bool runs_obbt =
      has_news && work() > kGrowthBetweenVisits * root_visit_work_ && !bounder_.frontier().is_reduced();
  if (is_root_empty_ || (!runs_obbt && incumbent_.cutoff() == root_cutoff_)) return;
  ranges_.restore(root_);
  witness_.enter({}, {}, incumbent_.cutoff());
  double bound = root_bound_;
  if (runs_obbt) {
    const std::int64_t before = work();
    bound = apply_cutoff() ? tighten_root(bounder_.bound(false, true), before / 3) : kInfinity;
    root_work_ += work() - before;
    root_visit_work_ = work();
  }
  adopt_root(bound);
}

// Takes the next open node. False if it is pruned on sight.
bool Search::pop(Lineage& lineage, std::vector<Interval>& box) {
  box = root_box_;
  lineage = pool_.pop(box);
  if (is_root_empty_ || is_pruned(lineage.bound)) return false;
  for (std::size_t c = 0; c < box.size(); ++c) {
    box[c] = intersect(box[c], root_box_[c]);
    if (box[c].is_empty()) return false;
  }
  count_node();
  return true;
}

// Puts box_ into the propagator.
bool Search::load(const Lineage& lineage) {
  ranges_.restore(root_);
  for (std::size_t c = 0; c < box_.size(); ++c) {
    if (!ranges_.narrow(brancher_.coordinates()[c], box_[c])) return false;
  }
  current_ = lineage;
  return true;
}

void Search::screen_batch() {
  std::array<Lineage, Screen::kBatch> lineages;
  std::size_t count = 0;
  while (count < Screen::kBatch && !pool_.empty() && !monitor_.is_out_of_nodes()) {
    if (!pop(lineages[count], batch_[count])) continue;
    std::copy_n(batch_[count].begin(), tape_.variable_count, screen_->box(count).begin());
    ++count;
  }
  screen_->model(count);
  for (std::size_t slot = 0; slot < count; ++slot) follow_up(lineages[slot], slot);
}

void Search::follow_up(Lineage lineage, std::size_t slot) {
  box_.swap(batch_[slot]);
  witness_.enter(box_, brancher_.coordinates(), incumbent_.cutoff());
  const TaylorFinding finding = screen_->examine(slot, incumbent_.cutoff());
  witness_.check(!is_pruned(finding.bound), screen_->box(slot), "the Taylor model");
  screening_.record(is_pruned(finding.bound));
  lineage.bound = std::max(lineage.bound, witness_.check_bound(finding.bound, "the Taylor model"));
  lineage.distance = 0;
  if (is_pruned(lineage.bound)) return;
  std::ranges::copy(screen_->box(slot), box_.begin());
  const bool is_modelled = finding.bound > -kInfinity;
  if (is_modelled && finding.seems_feasible && finding.estimate < incumbent_.cutoff() && promises_.is_due()) {
    const std::uint64_t before = incumbent_.improvements();
    heuristics_.at_node(finding.point, work());
    promises_.record(incumbent_.improvements() > before);
  }
  const double lp_work = lp_nodes_ > 0 ? lp_work_ / lp_nodes_ : bounder_.first_work();
  if (is_modelled && !screen_->is_lp_worthwhile(finding, incumbent_.cutoff(), lp_work)) {
    if (const auto split = brancher_.choose(box_, finding)) {
      divide(*split, lineage.bound, lineage.depth + 1, false);
      return;
    }
  }
  const std::int64_t before = work();
  const double bound = load(lineage) ? process(false) : kInfinity;
  lp_nodes_ += 1;
  lp_work_ += static_cast<double>(work() - before);
  if (is_modelled) screen_->record_lp(is_pruned(bound));
  branch(bound, false);
}

double Search::process(bool is_nested) {
  const Lineage lineage = current_.value_or(Lineage{});
  if (is_nested) count_node();
  read_box(ranges_.ranges(), box_);
  witness_.enter(box_, brancher_.coordinates(), incumbent_.cutoff());
  double bound = apply_cutoff() ? std::max(witness_.check_bound(lineage.bound, "the parent"),
                                           bounder_.bound(is_nested, false))
                                : kInfinity;
  brancher_.learn(lineage, bound);
  if (is_pruned(bound)) return bound;
  heuristics_.at_node(bounder_.point(), work());
  return is_pruned(bound) ? bound : tighten(bound);
}

// The tightening that needs many LPs. It gets the larger a share of the work, the more it gains for it.
double Search::tighten(double bound) {
  const std::int64_t before = work();
  const auto tree_work = static_cast<double>(before - root_work_ - obbt_work_);
  const bool is_automatic = options_.obbt == Switch::automatic;
  if (options_.obbt == Switch::on ||
      (is_automatic && static_cast<double>(obbt_work_) < obbt_share_ * tree_work &&
       nodes_ > tune("OBN", 20))) {
    const double node_work = tree_work / static_cast<double>(nodes_);
    const bool survives =
        apply_cutoff() &&
        bounder_.run_obbt(is_automatic ? static_cast<std::int64_t>(100 * node_work) : kUnlimitedWork);
    bound = survives ? std::max(bound, bounder_.bound(true, false)) : kInfinity;
    const double halvings = bounder_.obbt_halvings() + (is_pruned(bound) ? 3 : 0);
    obbt_work_ += work() - before;
    const double yield = halvings * node_work * tune("OBV", 1) / static_cast<double>(work() - before + 1);
    obbt_share_ = std::clamp(0.8 * obbt_share_ + 0.2 * yield * yield, 0.02, tune("OBMAX", 3));
  }
  if (!is_pruned(bound) && incumbent_.exists() &&
      (options_.probing == Switch::on ||
       (options_.probing == Switch::automatic && tune("PROBE", 0) > 0 && probing_.is_due()))) {
    bound = bounder_.run_probing() ? std::max(bound, bounder_.bound(true, false)) : kInfinity;
    probing_.record(is_pruned(bound));
  }
  return bound;
}

// Going on with a child saves the work of loading a node, and reaches feasible points sooner.
bool Search::should_plunge(double bound) const {
  if (options_.node_selection != NodeSelection::best_first)
    return options_.node_selection == NodeSelection::depth_first;
  const double lowest = pool_.lowest_bound();
  if (bound <= lowest) return true;
  if (bounder_.frontier().is_reduced()) return false;
  return !incumbent_.exists() || bound - lowest <= tune("PLUNGE", 0.5) * (incumbent_.cutoff() - lowest);
}

void Search::push(const Lineage& lineage, Interval range) {
  if (is_pruned(lineage.bound)) return;
  box_[lineage.coordinate] = range;
  pool_.push(lineage, box_, root_box_);
}

void Search::branch(double bound, bool may_plunge) {
  const std::uint32_t depth = current_.value_or(Lineage{}).depth + 1;
  current_.reset();
  if (is_pruned(bound)) return;
  read_box(ranges_.ranges(), box_);
  if (root_box_.empty()) root_box_.assign(box_.size(), Interval::entire());
  std::optional<Split> split = brancher_.choose(ranges_.ranges(), bound);
  if (!split) {  // the node may have shrunk since its LP, and its last point must not go untried
    bound = std::max(bound, bounder_.bound(true, false));
    if (!is_pruned(bound)) heuristics_.insist(bounder_.point());
    if (is_pruned(bound)) return;
    read_box(ranges_.ranges(), box_);
    split = brancher_.choose(ranges_.ranges(), bound);
  }
  if (!split) {
    if (is_pruned(stuck_.bound)) give_up_at_ = 2 * nodes_ + kNodesAfterStuck;
    if (bound < stuck_.bound) stuck_ = {bound, {ranges_.box().begin(), ranges_.box().end()}};
    return;
  }
  divide(*split, bound, depth, may_plunge);
}

// Splits box_. A plunge goes on in the propagator, which must hold that node.
void Search::divide(const Split& split, double bound, std::uint32_t depth, bool may_plunge) {
  const auto child = [&](bool is_upper) {
    const Split::Child& part = split.children[static_cast<std::size_t>(is_upper)];
    const bool was_tried = part.bound > -kInfinity;
    return std::pair(Lineage{std::max(bound, part.bound), depth, split.coordinate,
                             was_tried ? 0 : static_cast<float>(part.distance), is_upper},
                     part.range);
  };
  auto first = child(split.prefers_upper);
  auto second = child(!split.prefers_upper);
  if (is_pruned(first.first.bound)) std::swap(first, second);
  const bool plunges = may_plunge && !is_pruned(first.first.bound) && should_plunge(first.first.bound);
  push(second.first, second.second);
  if (!plunges) {
    push(first.first, first.second);
  } else if (ranges_.narrow(brancher_.coordinates()[split.coordinate], first.second)) {
    current_ = first.first;
  }
}

}  // namespace maingo::detail
