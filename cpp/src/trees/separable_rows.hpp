// The objective and the constraints of a node, each bounded below by a weighted sum of ensembles and of terms
// in one feature. Whatever else an entry holds is replaced by its planes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/entry_range.hpp"
#include "trees/forest.hpp"

namespace maingo::detail {

// The sum of constant and of each weight times its entry, for some exact weights within these.
struct SeparableForm {
  struct Part {
    Index entry;
    Interval weight;
  };

  std::vector<Part> parts;     // ensembles, terms, and entries of which only the range is known
  double constant = 0;         // may be -inf
  bool is_other_side = false;  // of the constraint of the form before it
};

class SeparableRows {
 public:
  SeparableRows(const Tape& tape, const Forest& forest, std::span<const Interval> root_ranges);

  // The first form is at most the objective. Each other is at most 0 at the points of the node.
  std::span<const SeparableForm> forms() const { return forms_; }
  bool has_planes() const { return has_planes_; }

  // Fits the planes near these cells. A step below 1 goes only part of the way there from the last fit.
  void fit(std::span<const Interval> ranges, std::span<const int> cells, double step);

  // The least of a weighted term in a cell; +inf if it has no value there.
  static double least_in_cell(const Forest::Term& term, Interval weight, Interval range, int cell) {
    range = intersect(range, term.ranges[cell]);
    return range.is_empty() ? kInfinity : (weight * range).lower;
  }

  std::int64_t work() const { return work_; }

 private:
  struct Row {
    Index entry;
    Side side;                   // `under` if the entry has an upper limit
    std::vector<Index> entries;  // that it depends on, descending
    bool is_link = false;        // it ties a feature's input to that entry's arguments
  };

  bool is_part(Index i) const;
  std::vector<Index> entries_below(Index root, bool opens_root = false) const;
  Index innermost(Index i, std::span<const Interval> ranges, bool& is_monotone);
  void add_links();
  void add_constraint(Index entry, Interval bounds, std::span<const Interval> ranges);
  void move_focus(std::span<const Interval> ranges, std::span<const int> cells, double step);
  double plane(const Entry& entry, Side side, std::span<const Interval> ranges,
               std::span<const double> focus);
  void substitute(Index i, Interval weight, std::span<const Interval> ranges, SeparableForm& form);

  const Tape& tape_;
  const Forest& forest_;
  EntryRanges entry_ranges_;
  std::vector<Row> rows_;
  std::vector<SeparableForm> forms_;
  std::size_t size_ = 0;
  bool has_planes_ = false;
  std::vector<Interval> weights_;
  std::vector<Interval> point_;
  std::vector<double> focus_;
  std::vector<Interval> focus_box_;
  std::vector<double> slopes_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
