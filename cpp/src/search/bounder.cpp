#include "search/bounder.hpp"

#include <algorithm>
#include <cmath>

#include "search/tune.hpp"
#include "tighten/duality.hpp"

namespace maingo::detail {
namespace {

// The objective's column reaches this far beyond its range, relative to its size. Its own bounds would
// otherwise hide the duals that range reduction and branching live on.
constexpr double kObjectiveMargin = 100;

constexpr int kMostRootRounds = 300;

}  // namespace

Bounder::Bounder(const Tape& tape, const Options& options, bool lifts, std::span<const Interval> root_ranges,
                 Propagator& ranges, const Incumbent& incumbent, const Witness& witness, StopWatch& watch)
    : tape_(tape),
      options_(options),
      ranges_(ranges),
      incumbent_(incumbent),
      witness_(witness),
      frontier_(tape, lifts),
      planes_(tape),
      relaxation_(tape, frontier_, planes_, root_ranges),
      linearizer_(tape, frontier_, options, planes_, relaxation_),
      solver_(options, frontier_.columns().size(), watch),
      obbt_(tape, frontier_, options.obbt_min_improvement),
      kelley_(tune("KELLEY", 0.3)),
      objective_column_(frontier_.column_of(tape.objective)),
      point_(frontier_.columns().size()) {}

std::span<const Interval> Bounder::relaxed_ranges() const {
  return relaxation_.has_hidden_nonlinearity() ? linearizer_.ranges() : ranges_.ranges();
}

double Bounder::bound(bool is_nested, bool is_root) {
  double bound = -kInfinity;
  for (int pass = 0;; ++pass) {
    if (!witness_.check(ranges_.propagate(), ranges_.ranges(), "propagation") ||
        !relax(is_nested || pass > 0))
      return kInfinity;
    bound = solve_in_rounds(std::max(bound, relaxed_ranges()[tape_.objective].lower), is_root);
    if (bound > incumbent_.cutoff()) return kInfinity;
    if (!options_.dbbt || !incumbent_.exists() || lp_bound_ == -kInfinity) return bound;
    const double size_before = box_size();
    const bool survives = tighten_by_duals(relaxation_.rows().lp(), solver_, lp_bound_, incumbent_.cutoff(),
                                           frontier_.columns(), ranges_);
    if (!witness_.check(survives, ranges_.ranges(), "duality-based tightening")) return kInfinity;
    if (pass >= tune("PASS", 2) || box_size() > size_before - tune("SHRINK", 1)) return bound;
  }
}

// Falls by one with each halving of a continuous range on which the relaxation depends.
double Bounder::box_size() const {
  constexpr Interval kCountedWidths{1e-9, 1e30};
  double size = 0;
  for (const int column : obbt_.candidates()) {
    const Index entry = frontier_.columns()[column];
    if (!tape_.entries[entry].is_integer) size += std::log2(kCountedWidths.clamp(ranges_[entry].width()));
  }
  return size;
}

bool Bounder::relax(bool is_nested) {
  const bool has_composites = relaxation_.has_hidden_nonlinearity();
  if (has_composites) {
    const bool survives = linearizer_.tighten(ranges_.ranges());
    if (!witness_.check(survives, linearizer_.ranges(), "subgradient tightening")) return false;
  }
  relaxation_.enter(relaxed_ranges(), is_nested);
  if (has_composites) linearizer_.add_first_cuts(incumbent_.point());
  LinearProgram& lp = relaxation_.rows().lp();
  lp.column_lower[objective_column_] -= kObjectiveMargin * (1 + std::abs(lp.column_lower[objective_column_]));
  if (incumbent_.exists()) {
    lp.column_upper[objective_column_] +=
        kObjectiveMargin * (1 + std::abs(lp.column_upper[objective_column_]));
  }
  return true;
}

double Bounder::solve() {
  LinearProgram& lp = relaxation_.rows().lp();
  witness_.check_rows(lp, frontier_.columns());
  lp_bound_ = witness_.check_bound(solver_.solve(lp, incumbent_.cutoff()), "the node LP");
  if (first_work_ == 0) first_work_ = 2 * static_cast<double>(work());
  if (lp_bound_ > incumbent_.cutoff() || lp_bound_ == kInfinity) return lp_bound_;
  const auto x = solver_.point();
  for (std::size_t j = 0; j < point_.size(); ++j) {
    const Interval range = ranges_[frontier_.columns()[j]];
    point_[j] = x.empty() ? range.midpoint() : range.clamp(x[j]);
  }
  multipliers_.assign(solver_.multipliers().begin(), solver_.multipliers().end());
  if (!x.empty()) relaxation_.rows().age(x, multipliers_);
  return lp_bound_;
}

int Bounder::separate(int round) {
  int added = relaxation_.separate(relaxed_ranges(), solver_.point());
  if (!relaxation_.has_hidden_nonlinearity()) return added;
  const bool is_kelley = options_.linearization == Linearization::kelley
                             ? round + 1 < options_.linearization_points
                             : options_.linearization == Linearization::automatic &&
                                   (!frontier_.is_reduced() || (round == 0 && kelley_.is_due()) ||
                                    (round > 0 && round < tune("KR", 8)));
  if (is_kelley) added += linearizer_.separate(solver_.point());
  return added;
}

// Cuts off the LP's point again and again, until that stops closing the gap.
double Bounder::solve_in_rounds(double bound, bool is_root) {
  const double cutoff = incumbent_.cutoff();
  int stalls = 0;
  double last = solve();
  for (int round = 0; last <= cutoff && last < kInfinity; ++round) {
    bound = std::max(bound, last);
    if (round >= (is_root ? kMostRootRounds : tune("ROUNDS", 20)) || solver_.point().empty() ||
        solver_.is_stopped() || separate(round) == 0) {
      return bound;
    }
    const double next = solve();
    const double gap = incumbent_.exists() ? cutoff - last : tune("NOINC", 0.1) * (1 + std::abs(last));
    const bool gains = next - last > (is_root ? tune("RGAIN", 0.002) : tune("GAIN", 0.02)) * gap;
    if (frontier_.is_reduced() && options_.linearization == Linearization::automatic) {
      const bool paid = next - last > tune("KGAIN", 0.3) * gap;
      if (round == 0) kelley_.record(paid);
      if (!paid && next <= cutoff) return std::max(bound, next);
    }
    stalls = gains ? 0 : stalls + 1;
    last = next;
    if (stalls >= (is_root ? tune("RSTALL", 10) : tune("STALL", 2)) && last <= cutoff)
      return std::max(bound, last);
  }
  return kInfinity;
}

double Bounder::add_integer_cuts(double bound) {
  std::vector<bool> is_integer;
  for (const Index entry : frontier_.columns()) is_integer.push_back(tape_.entries[entry].is_integer);
  if (std::ranges::count(is_integer, true) == 0 || bound == -kInfinity) return bound;
  const TableauRow tableau_row = [this](int column, std::vector<double>& multipliers) {
    return solver_.tableau_row(column, multipliers);
  };
  const std::int64_t work_limit =
      work() + static_cast<std::int64_t>(tune("CUTW", 1e7) + tune("CUTF", 10) * work());
  const double first = bound;
  for (int round = 0, stalls = 0;
       round < tune("CUTR", 30) && stalls < tune("CUTS", 3) && work() < work_limit && !solver_.is_stopped();
       ++round) {
    if (solver_.point().empty() ||
        separate_integer_cuts(relaxation_.rows(), is_integer, solver_.point(), tableau_row) == 0)
      break;
    const double next = std::max(bound, this->bound(true, false));
    if (next == kInfinity) return next;
    const double gap = incumbent_.exists() ? incumbent_.cutoff() - bound : 1 + std::abs(bound);
    stalls = next - bound > std::min(0.005 * gap, 0.02 * (next - first)) + 1e-4 * gap ? 0 : stalls + 1;
    bound = next;
  }
  // Cuts slow every node down, so they stay only if they bind and have closed some of the gap.
  const bool paid =
      bound - first > tune("CUTK", 0.02) * (incumbent_.exists()
                                                ? std::min(incumbent_.cutoff() - first, 1 + std::abs(first))
                                                : 0.1 * std::abs(first));
  tune_stat("cut_first", first);
  tune_stat("cut_bound", bound);
  relaxation_.rows().revise([&](RowOrigin& origin, RowView&) {
    return origin.lifetime != Lifetime::global || (paid && origin.idle_solves == 0);
  });
  return std::max(bound, this->bound(true, false));
}

bool Bounder::run_obbt(std::int64_t work_budget) {
  LinearProgram& lp = relaxation_.rows().lp();
  lp.column_lower[objective_column_] = ranges_[tape_.objective].lower;
  lp.column_upper[objective_column_] = ranges_[tape_.objective].upper;
  const bool survives = obbt_.run(relaxation_, solver_, ranges_, solver_.work() + work_budget);
  return witness_.check(survives, ranges_.ranges(), "optimisation-based tightening");
}

bool Bounder::run_probing() {
  bool survives = true;
  for (const int column : obbt_.candidates()) {
    if (!survives || !incumbent_.exists() || solver_.is_stopped()) break;
    survives = probe(relaxation_.rows().lp(), solver_, column, incumbent_.cutoff(),
                     frontier_.columns()[column], ranges_);
  }
  return witness_.check(survives, ranges_.ranges(), "probing");
}

double Bounder::trial_bound(int column, Interval range, std::int64_t iterations) {
  LinearProgram& lp = relaxation_.rows().lp();
  std::swap(lp.column_lower[column], range.lower);
  std::swap(lp.column_upper[column], range.upper);
  const double bound = solver_.solve(lp, incumbent_.cutoff(), iterations);
  lp.column_lower[column] = range.lower;
  lp.column_upper[column] = range.upper;
  return bound;
}

}  // namespace maingo::detail
