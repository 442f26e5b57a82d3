// The rows of the node LP, with where each came from and how long it holds.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "maingo/lp_solver.hpp"
#include "model/tape.hpp"
#include "relax/row.hpp"

namespace maingo::detail {

enum class Lifetime : std::uint8_t {
  permanent,  // part of the model
  global,     // valid everywhere, dropped when idle
  pooled,     // valid everywhere, dropped when idle and added again when violated
  refitted,   // the plane of one lifted entry, fitted anew whenever its arguments' ranges change
  node,       // valid in the current node and those below it
};

struct RowOrigin {
  static constexpr std::size_t kMaxArguments = 2;

  Lifetime lifetime = Lifetime::node;
  Side side = Side::under;
  bool at_upper_x = false;  // which facet of a product
  Index entry = 0;
  std::uint32_t idle_solves = 0;
  std::array<double, kMaxArguments> point{};
  std::array<Interval, kMaxArguments> ranges{};
};

void append_row(LinearProgram& lp, const RowView& row, std::uint64_t id, std::uint64_t version);
RowView row_of(const LinearProgram& lp, std::size_t row);

class RowStore {
 public:
  LinearProgram& lp() { return lp_; }
  const LinearProgram& lp() const { return lp_; }
  std::span<const RowOrigin> origins() const { return origins_; }

  // Permanent rows come before all others.
  std::size_t permanent_rows() const { return permanent_rows_; }
  void add(const RowView& row, const RowOrigin& origin);

  // Counts the solves for which each row has been slack.
  void age(std::span<const double> x, std::span<const double> multipliers);

  // Calls revise(origin, row) for each row that is not permanent. It may change both, and returns false to
  // drop the row. A row keeps its id, so the LP's basis survives.
  template <class Revise>
  void revise(Revise revise) {
    revise_from(permanent_rows_, revise);
  }

  // The same for every row.
  template <class Revise>
  void revise_all(Revise revise) {
    revise_from(0, revise);
  }

 private:
  template <class Revise>
  void revise_from(std::size_t first, Revise revise) {
    detach(first);
    for (std::size_t i = 0; i < detached_origins_.size(); ++i) {
      RowView row = row_of(detached_, i);
      if (revise(detached_origins_[i], row)) reattach(i, row);
    }
  }

  void detach(std::size_t first);
  void reattach(std::size_t i, const RowView& row);

  LinearProgram lp_;
  std::vector<RowOrigin> origins_;
  std::size_t permanent_rows_ = 0;
  std::uint64_t next_stamp_ = 0;
  LinearProgram detached_;
  std::vector<RowOrigin> detached_origins_;
};

}  // namespace maingo::detail
