// Narrows the ranges of a node by its zonotope and its LP. Each function returns false if no point is left.
#pragma once

#include <cstdint>
#include <span>

#include "domain/domain.hpp"
#include "network/network_lp.hpp"

namespace maingo::detail {

class RangeTightener {
 public:
  enum class Depth : std::uint8_t {
    light,  // a few steps over the splits, the constraints and one row for the cut-off
    full,   // whole LPs
  };

  RangeTightener(const Network& network, const Zonotope& zonotope, NetworkLp& lp)
      : network_(network), zonotope_(zonotope), lp_(lp) {}

  // The arguments of the units that have a band get the ranges of their forms.
  bool adopt_ranges(Domain& domain, Reason reason) const;

  // By the reduced costs of a bound that lies `room` below the cut-off.
  bool clip_box(Domain& domain, double room, Reason reason) const;

  // Minimises and maximises the arguments of units over the LP, on which the cut-off has been imposed, from
  // the first layer on. A light round takes only units with a stake. It ends once the LP's work has reached
  // the limit.
  bool tighten_units(Domain& domain, Depth depth, std::span<const double> stakes, std::int64_t work_limit,
                     Reason reason);

  // The mean share that the last round has taken off a range.
  double narrowing() const { return narrowing_; }

 private:
  Interval narrowed(Index unit, NetworkLp::Effort effort);

  const Network& network_;
  const Zonotope& zonotope_;
  NetworkLp& lp_;
  double narrowing_ = 0;
};

}  // namespace maingo::detail
