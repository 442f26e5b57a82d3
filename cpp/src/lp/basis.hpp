// A vertex of an LP as n active constraints, each a column's bound or a row, with some form of their inverse.
//
// Inactive rows take no part, so cuts come and go for free, and a row whose coefficients moved costs one
// pivot. Column j and row i are the constraints j and n + i; an active one holds a position below n.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "linalg/sparse_vector.hpp"
#include "maingo/lp_solver.hpp"

namespace maingo::detail {

class Basis {
 public:
  static constexpr int kInactive = -1;

  Basis() = default;
  Basis(const Basis&) = delete;
  Basis& operator=(const Basis&) = delete;
  virtual ~Basis() = default;

  // Carries as much of the last basis as it can over to this LP. `scales` are the constraints' typical sizes.
  void adopt(const LinearProgram& lp, std::span<const double> scales,
             const std::function<bool()>& should_stop);

  // Rebuilds the inverse, dropping rows that have become dependent.
  // A stop leaves the remaining rows out of the basis.
  virtual void refactor(const LinearProgram& lp, std::span<const double> scales,
                        const std::function<bool()>& should_stop) = 0;

  // Starts from the active constraints of another basis, of an LP with the same columns.
  void copy_active(const Basis& other);

  // Starts from these constraints, of which there are at most as many as columns. They may be dependent.
  void assume_active(const LinearProgram& lp, std::span<const int> constraints);

  // Forgets every active row.
  virtual void clear(std::size_t columns);

  int constraint_at(int position) const { return active_[position]; }
  int position_of(int constraint) const { return position_[constraint]; }
  std::span<const int> positions() const { return position_; }
  int pivots_since_refactor() const { return pivots_; }

  // How the constraint's value responds to that of each position.
  virtual void express(const LinearProgram& lp, int constraint, SparseVector& result) = 0;

  // result += the same for the linear function with these coefficients on the columns.
  virtual void add_expression(std::span<const double> coefficients, std::span<double> result) = 0;

  // How each column responds to one position.
  virtual void direction(int position, SparseVector& result) = 0;

  // The same for these steps of several positions.
  virtual void combine_directions(const SparseVector& steps, SparseVector& result) = 0;

  // x += the response to the given changes of the positions.
  virtual void move(std::span<const double> changes, std::span<double> x) = 0;

  // Makes the constraint active at the position, given the last results of express() and direction(). The
  // direction may go on with rows, after the columns. False if other positions had to change as well.
  virtual bool pivot(const LinearProgram& lp, int constraint, int position, const SparseVector& expression,
                     const SparseVector& response, std::span<const double> scales) = 0;

  virtual std::int64_t work() const { return work_; }

 protected:
  // Polls for a stop each time the work has grown by kWorkBetweenPolls.
  class StopPoll {
   public:
    StopPoll(const Basis& basis, const std::function<bool()>& should_stop)
        : basis_(basis), should_stop_(should_stop), polled_at_(basis.work()) {}

    bool is_asked();

   private:
    const Basis& basis_;
    const std::function<bool()>& should_stop_;
    std::int64_t polled_at_;
  };

  // The first basis of an LP.
  virtual void start(const LinearProgram& lp, std::span<const double> scales,
                     const std::function<bool()>& should_stop);

  // To a pivot for each of the active rows that have changed.
  virtual bool prefers_refactoring(int changed_rows, int active_rows) const = 0;

  // Keeps the books of a pivot.
  void activate(const LinearProgram& lp, int constraint, int position) {
    if (active_[position] != kInactive) position_[active_[position]] = kInactive;
    active_[position] = constraint;
    position_[constraint] = position;
    if (constraint >= columns_)
      keys_[position] = {lp.row_id[constraint - columns_], lp.row_version[constraint - columns_]};
  }

  // A pivot on the constraint that expression_ holds.
  bool exchange(const LinearProgram& lp, int constraint, int position, std::span<const double> scales);

  int columns_ = 0;
  std::vector<int> active_;  // kInactive where a row has left the LP
  std::vector<int> position_;
  int pivots_ = 0;
  std::int64_t work_ = 0;
  SparseVector expression_;
  SparseVector response_;
  std::vector<int> pending_;

 private:
  struct RowKey {
    std::uint64_t id = 0;
    std::uint64_t version = 0;
  };

  bool replace_row(const LinearProgram& lp, int position, std::span<const double> scales);
  bool release(const LinearProgram& lp, int position, std::span<const double> scales);

  bool is_copied_ = false;    // so that there is no inverse yet
  std::vector<RowKey> keys_;  // of the rows in active_
};

}  // namespace maingo::detail
