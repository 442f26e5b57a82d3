// Appends entries to a tape, finding each one once, and puts the finished tape in order.
#pragma once

#include <span>
#include <vector>

#include "model/function_set.hpp"
#include "model/tape.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// offset + sum of weight * entry, with constants known up to rounding. An entry may occur more than once.
struct AffineForm {
  struct Term {
    Index entry;
    Interval weight;
  };

  std::vector<Term> terms;
  Interval offset;

  static AffineForm of(Index entry, Interval weight = 1) { return {{{entry, weight}}, 0}; }
  static AffineForm constant(Interval value) { return {{}, value}; }

  void scale(Interval factor);
  void add(const AffineForm& other);

  // Sorts the terms, and leaves one per entry and none with weight zero.
  void merge_terms();
};

class TapeBuilder {
 public:
  explicit TapeBuilder(WorkCounter counter = {});

  WorkCounter& counter() { return counter_; }  // for the work that leads to an entry

  // Before any entry: makes room for about so many, which spares a large tape its copying.
  void reserve(std::size_t entries, std::size_t arguments);

  Index variable(Interval bounds, bool is_integer);  // before any other entry
  Index linear(AffineForm form);
  Index product(Index a, Index b);
  Index call(const FunctionPtr& function, std::span<const Index> arguments);

  void assume(Index entry, Interval range);

  // The entry must be defined at a feasible point, even if its value cancels out.
  void require(Index entry);

  // The call stands in a branch, and must be defined wherever that is taken, even if its value cancels out.
  // From now on a sum that loses it, or an entry built on it, gets a term that is zero and has its domain.
  void keep_domain(Index call);

  // Like AffineForm::merge_terms, but adds those terms.
  void merge_terms(AffineForm& form);

  const Tape& tape() const { return tape_; }

  // Drops the entries that nothing needs and renumbers the rest, `outputs` among them.
  Tape finish(Index objective, std::vector<TapeConstraint> constraints, std::span<Index> outputs = {});

 private:
  Index intern(Entry entry, std::span<const Index> arguments, std::span<const double> weights);
  bool keeps_domain(Index entry) const { return entry < keeps_domain_.size() && keeps_domain_[entry]; }
  void mark_domain(Index entry);
  bool are_equal(const Entry& a, const Entry& b) const;
  Index& slot_of(const Entry& entry);
  Index find_or_list_last();

  Tape tape_;
  FunctionSet functions_;
  WorkCounter counter_;
  std::vector<Index> required_;
  std::vector<bool> keeps_domain_;  // per entry, up to the last one that does

  // As in Graph, the first exact entry whose latest argument is k is first_users_[k], and the others are in
  // the table. That has open addressing, and is at most half full.
  std::vector<Index> first_users_;
  std::vector<Index> table_;
  std::size_t listed_ = 0;

  std::vector<Index> arguments_;
  std::vector<double> weights_;
};

}  // namespace maingo::detail
