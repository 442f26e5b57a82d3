// A light branch and bound on a block's small tape, by Taylor models alone. It bounds the objective less the
// prices times the first variables. Its nodes are called cells, to tell them from those of the search.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "domain/interval_propagator.hpp"
#include "relax/taylor/lagrangian.hpp"

namespace maingo::detail {

// The working memory of one thread.
using TaylorLanes = std::array<TaylorBox, kWidestVector>;

class BlockTree {
 public:
  BlockTree(const Tape& tape, InstructionSet set);

  // True if the tape has Taylor models, and a limit on the objective bounds all variables.
  bool is_searchable();

  // Begins anew, with one cell. Points whose value exceeds the level are of no interest.
  void start(std::span<const Interval> box, std::span<const double> prices, double level, TaylorLanes& lanes);

  // Of the first cell. Otherwise there are no Taylor models, but only intervals.
  bool is_bounded() const { return is_bounded_; }

  void lower_level(double level) { level_ = std::min(level_, level); }

  // Splits some of the lowest cells whose bound is below the threshold. False if no split would raise the
  // bound.
  bool step(double threshold, TaylorLanes& lanes);

  // Proven, and at most the level.
  double bound() const;

  // Where the lowest cell is least; empty if no cell is open.
  std::span<const double> best_guess() const;

  // Holds the variable at every feasible point whose value is at most the level.
  Interval hull_of(Index variable) const;

  std::int64_t cells() const { return examined_; }  // since the start
  std::int64_t work() const { return work_ + lagrangian_.work() + propagator_.work(); }

 private:
  struct Cell {
    double bound;
    std::uint32_t slot;  // of its ranges and its point
    Index split;
  };

  bool propagate(std::span<Interval> box);
  Interval income(std::span<const Interval> box) const;
  void examine(std::span<TaylorBox> boxes, std::span<const double> parent_bounds);
  TaylorFinding bound_by_models(TaylorBox& box);
  TaylorFinding bound_by_intervals(TaylorBox& box);
  std::optional<Index> choose_split(const TaylorBox& box, const TaylorFinding& finding) const;
  void store(const TaylorBox& box, const TaylorFinding& finding);

  const Tape& tape_;
  Index size_;
  std::optional<TaylorPlan> plan_;
  std::optional<TaylorSweep> sweep_;
  Lagrangian lagrangian_;
  Domain domain_;
  IntervalPropagator propagator_;
  bool has_points_;

  std::vector<double> prices_;
  double level_ = kInfinity;
  std::vector<Interval> first_ranges_;  // of all entries, in the first cell
  bool is_bounded_ = true;
  std::vector<Cell> heap_;
  std::vector<Cell> unsplittable_;
  std::vector<Interval> ranges_;
  std::vector<double> points_;
  std::vector<std::uint32_t> free_slots_;
  std::int64_t examined_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
