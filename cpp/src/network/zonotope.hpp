// Affine forms for all sums of a network, by one matrix product per layer (Singh and others, Fast and
// effective robustness certification, 2018).
//
// The columns t range over [-1, 1]. Variable j is middle + radius t_j. Each unit that is not linear on its
// range is a band about a line, and its place within the band is a column of its own. So no error wraps,
// however deep the network is.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "interval/aligned_vector.hpp"
#include "network/network.hpp"

namespace maingo::detail {

class Zonotope {
 public:
  static constexpr Index kNoColumn = std::numeric_limits<Index>::max();

  enum class Verdict : std::uint8_t { enclosed, empty, unknown };

  // At each feasible point there is a t for which every sum is within its error of center + row . t.
  struct Form {
    double center = 0;
    double error = 0;
    double norm = 0;  // of the row, rounded up
    Interval range;   // within the given one

    bool is_cut() const { return range.lower > center - norm || range.upper < center + norm; }
  };

  // For a unit of one argument, at that t, exactly level + slope (center + row . t) + width t_column.
  struct Band {
    double slope = 0;
    double level = 0;
    double width = 0;
    Index column = kNoColumn;
  };

  // What the vector code works on.
  struct State {
    const Network& network;
    std::size_t stride;  // of the rows, which are zero from `columns` to the end of its vector
    std::size_t columns = 0;
    bool has_kinks = false;
    AlignedVector middles{};
    AlignedVector radii{};
    AlignedVector sum_rows{};
    AlignedVector unit_rows{};
    std::vector<Form> sums{};
    std::vector<Form> units{};  // their ranges are not set
    std::vector<Band> bands{};
    AlignedVector numbers{};
    std::vector<Interval> intervals{};
    std::vector<Index> live_sources{};
    std::int64_t work = 0;
  };

  Zonotope(const Network& network, InstructionSet set);

  // `ranges` holds for each entry of the tape. The verdict is unknown if a unit has no finite band.
  Verdict sweep(std::span<const Interval> ranges);

  std::size_t columns() const { return state_.columns; }
  bool is_smooth() const { return !state_.has_kinks; }  // each hinge keeps to one of its lines
  double middle(Index variable) const { return state_.middles[variable]; }
  double radius(Index variable) const { return state_.radii[variable]; }
  const Form& form(Index sum) const { return state_.sums[sum]; }
  bool may_violate(Index sum) const {
    const Form& own = form(sum);
    return !state_.network.sums[sum].limits.contains({own.center - own.norm, own.center + own.norm});
  }
  const double* row(Index sum) const { return state_.sum_rows.data() + sum * state_.stride; }
  const Band& band(Index unit) const { return state_.bands[unit]; }
  std::int64_t work() const { return state_.work; }

 private:
  State state_;
  InstructionSet set_;
};

}  // namespace maingo::detail
