// Rates the splits of a node by the bands that they would narrow. A unit's stake is the most that its band
// can cost the bound. A split of its argument removes that, and a split of a variable a part of every unit's
// stake.
#pragma once

#include <span>
#include <vector>

#include "domain/split_proposal.hpp"
#include "network/network_lp.hpp"

namespace maingo::detail {

class SplitRating {
 public:
  SplitRating(const Network& network, const Zonotope& zonotope)
      : network_(network), zonotope_(zonotope), stakes_(network.units.size()) {}

  // Either sets the stakes: by the multipliers of an LP that has been solved for the objective, or by the
  // zonotope alone. `gap` is what the bound lacks.
  void weigh_by_lp(NetworkLp& lp, double gap);
  void weigh_by_zonotope(double gap);

  std::span<const double> stakes() const { return stakes_; }

  // True if most of the stakes are on units of several arguments, whose bands get no cuts.
  bool blames_multivariate_units() const;

  // The variables come first, in their order.
  std::span<const SplitProposal> propose(bool splits_units);

  // The same for variables with these scores.
  std::span<const SplitProposal> propose(std::span<const double> scores);

  // Of the last proposals.
  void scale_gains(double factor) {
    for (SplitProposal& proposal : proposals_) proposal.gain *= factor;
  }

  std::int64_t work() const { return work_; }

 private:
  void add_constraint_stakes(double gap);

  const Network& network_;
  const Zonotope& zonotope_;
  std::vector<double> stakes_;  // per unit
  std::vector<SplitProposal> proposals_;
  std::vector<double> scores_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
