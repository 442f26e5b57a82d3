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
constexpr std::int64_t kUnlimitedWork = std::int64_t{1} << 60U;

}  // namespace

Search::Search(const Problem& problem, const Tape& tape, const Tape& widened, const Options& options,
               Propagator& ranges, Incumbent& incumbent, Witness& witness, Monitor& monitor)
    : tape_(widened),
      options_(options),
      ranges_(ranges),
      incumbent_(incumbent),
      witness_(witness),
      monitor_(monitor),
      root_(ranges.state()),
      bounder_(widened, options, root_.ranges, ranges, incumbent, witness, monitor.watch()),
      brancher_(widened, problem.variables, options, root_.ranges, bounder_, incumbent),
      heuristics_(tape, widened, problem.variables, options, root_, incumbent, monitor.watch()),
      pool_(options.node_selection, brancher_.coordinates().size()),
      obbt_(tune("OBE", 0.5)),
      probing_(0.5),
      current_(Lineage{}),
      root_bound_(ranges[widened.objective].lower) {}

std::optional<Status> Search::run() {
  if (const auto reason = check_limits()) return reason;
  branch(process_root());
  while (current_ || !pool_.empty()) {
    if (const auto reason = check_limits()) return reason;
    const bool is_nested = current_.has_value();
    if (is_nested || select()) branch(process(is_nested));
  }
  return finds_ray() ? std::optional(Status::unbounded) : std::nullopt;
}

std::optional<Status> Search::check_limits() {
  if (const auto reason = monitor_.check(pool_.size(), [this] { return lower_bound(); })) return reason;
  if (static_cast<double>(pool_.bytes()) > kBytesPerMegabyte * options_.memory_limit)
    return Status::memory_limit;
  if (finds_ray()) return Status::unbounded;
  if (!is_pruned(stuck_.bound) && monitor_.nodes() >= give_up_at_) return Status::unproven;
  return std::nullopt;
}

bool Search::finds_ray() {
  if (root_bound_ > -kInfinity || incumbent_.improvements() < next_ray_check_) return false;
  next_ray_check_ = 2 * incumbent_.improvements();
  return proves_unbounded(tape_, incumbent_.point(), root_point_);
}

double Search::lower_bound() const {
  double bound = std::min(pool_.lowest_bound(), stuck_.bound);
  if (current_) bound = std::min(bound, current_->bound);
  return std::max(std::min(bound, incumbent_.bound_beyond_cutoff()), root_bound_);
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
  monitor_.count_node();
  witness_.enter({}, {}, incumbent_.cutoff());
  double bound = bounder_.bound(false, true);
  root_bound_ = std::max(root_bound_, std::min(bound, incumbent_.bound_beyond_cutoff()));
  if (is_pruned(bound)) return bound;
  root_point_.assign(bounder_.point().begin(), bounder_.point().end());
  heuristics_.try_start();
  heuristics_.at_root(root_point_);
  if (is_pruned(bound) || monitor_.is_satisfied()) return bound;
  if (incumbent_.exists()) bound = apply_cutoff() ? std::max(bound, bounder_.bound(true, true)) : kInfinity;
  bound = tighten_root(bound);
  if (is_pruned(bound) || !ranges_.propagate()) return kInfinity;
  root_bound_ = std::max(root_bound_, std::min(bound, incumbent_.bound_beyond_cutoff()));
  std::ranges::copy(ranges_.ranges(), root_.ranges.begin());
  root_cutoff_ = incumbent_.cutoff();
  read_box(root_.ranges, root_box_);
  return bound;
}

double Search::tighten_root(double bound) {
  for (std::int64_t round = 0; round < options_.obbt_root_rounds && !is_pruned(bound); ++round) {
    const auto budget = static_cast<std::int64_t>(tune("ROB", 3e7)) + 5 * work() / (round + 1);
    if (!bounder_.run_obbt(budget)) return kInfinity;
    const bool paid = bounder_.obbt_halvings() > tune("RHALV", 0.5);
    bound = std::max(bound, bounder_.bound(true, true));
    if (is_pruned(bound) || !paid) break;
    heuristics_.at_node(bounder_.point(), work());
    if (!apply_cutoff()) return kInfinity;
  }
  return bound;
}

// A better incumbent narrows every node at once.
void Search::update_root() {
  root_cutoff_ = incumbent_.cutoff();
  ranges_.restore(root_);
  witness_.enter({}, {}, root_cutoff_);
  is_root_empty_ = is_root_empty_ || !witness_.check(apply_cutoff() && ranges_.propagate(), ranges_.ranges(),
                                                     "root propagation");
  if (is_root_empty_) return;
  std::ranges::copy(ranges_.ranges(), root_.ranges.begin());
  read_box(root_.ranges, root_box_);
}

// Loads the next open node into the propagator. False if it is pruned on sight.
bool Search::select() {
  if (incumbent_.cutoff() < root_cutoff_) update_root();
  box_ = root_box_;
  const Lineage lineage = pool_.pop(box_);
  if (is_root_empty_ || is_pruned(lineage.bound)) return false;
  ranges_.restore(root_);
  for (std::size_t c = 0; c < box_.size(); ++c) {
    if (!ranges_.narrow(brancher_.coordinates()[c], box_[c])) return false;
  }
  current_ = lineage;
  return true;
}

double Search::process(bool is_nested) {
  const Lineage lineage = current_.value_or(Lineage{});
  monitor_.count_node();
  witness_.enter(ranges_.ranges(), brancher_.coordinates(), incumbent_.cutoff());
  double bound = apply_cutoff() ? std::max(witness_.check_bound(lineage.bound, "the parent"),
                                           bounder_.bound(is_nested, false))
                                : kInfinity;
  brancher_.learn(lineage, bound);
  if (is_pruned(bound)) return bound;
  heuristics_.at_node(bounder_.point(), work());
  return is_pruned(bound) ? bound : tighten(bound);
}

// The tightening that needs many LPs. It pays if it gains more than branching would for the same work.
double Search::tighten(double bound) {
  const std::int64_t before = work();
  const double node_work = static_cast<double>(before - obbt_work_) / static_cast<double>(monitor_.nodes());
  const bool is_automatic = options_.obbt == Switch::automatic;
  if (options_.obbt == Switch::on || (is_automatic && obbt_.is_due())) {
    const bool survives =
        apply_cutoff() &&
        bounder_.run_obbt(is_automatic ? static_cast<std::int64_t>(100 * node_work) : kUnlimitedWork);
    bound = survives ? std::max(bound, bounder_.bound(true, false)) : kInfinity;
    const double halvings = bounder_.obbt_halvings() + (is_pruned(bound) ? 3 : 0);
    obbt_work_ += work() - before;
    obbt_.record(halvings * node_work * tune("OBV", 1) > static_cast<double>(work() - before));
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

void Search::branch(double bound) {
  const std::uint32_t depth = current_.value_or(Lineage{}).depth + 1;
  current_.reset();
  if (is_pruned(bound)) return;
  read_box(ranges_.ranges(), box_);
  if (root_box_.empty()) root_box_.assign(box_.size(), Interval::entire());
  const std::optional<Split> split = brancher_.choose(ranges_.ranges(), bound);
  if (!split) {
    if (is_pruned(stuck_.bound)) give_up_at_ = 2 * monitor_.nodes() + kNodesAfterStuck;
    if (bound < stuck_.bound) stuck_ = {bound, {ranges_.box().begin(), ranges_.box().end()}};
    return;
  }
  const auto child = [&](bool is_upper) {
    const Split::Child& part = split->children[static_cast<std::size_t>(is_upper)];
    const bool was_tried = part.bound > -kInfinity;
    return std::pair(Lineage{std::max(bound, part.bound), depth, split->coordinate,
                             was_tried ? 0 : static_cast<float>(part.distance), is_upper},
                     part.range);
  };
  auto first = child(split->prefers_upper);
  auto second = child(!split->prefers_upper);
  if (is_pruned(first.first.bound)) std::swap(first, second);
  const bool plunges = !is_pruned(first.first.bound) && should_plunge(first.first.bound);
  push(second.first, second.second);
  if (!plunges) {
    push(first.first, first.second);
  } else if (ranges_.narrow(brancher_.coordinates()[split->coordinate], first.second)) {
    current_ = first.first;
  }
}

}  // namespace maingo::detail
