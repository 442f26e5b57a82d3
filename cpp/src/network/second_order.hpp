// Bounds and narrows a node by the least value of its minorant.
#pragma once

#include <span>
#include <vector>

#include "domain/domain.hpp"
#include "network/minorant.hpp"
#include "relax/taylor/quadratic.hpp"

namespace maingo::detail {

class SecondOrderBound {
 public:
  static bool suits(const Network& network) {
    return network.variable_count <= WideQuadratic::kCapacity && Minorant::suits(network);
  }

  SecondOrderBound(const Network& network, const Zonotope& zonotope, InstructionSet set)
      : network_(network), zonotope_(zonotope), minorant_(network, zonotope, set) {}

  // +inf if no point is at most the level, and -inf without a minorant. The descent starts from a point in
  // the zonotope's coordinates, or if that is empty from halfway to the best corner.
  double bound(Domain& domain, double level, std::span<const double> start,
               std::span<const LagrangeTerm> terms, Reason reason);

  // After a finite bound: where the minorant touches, and each variable's share of its error.
  std::span<const double> point() const { return minorant_.point(); }
  std::span<const double> scores() const { return scores_; }

  std::int64_t work() const { return work_ + minorant_.work() + corners_.work(); }

 private:
  static constexpr std::size_t kListedVariables = 12;  // whose corners cost less than the minorant

  const Network& network_;
  const Zonotope& zonotope_;
  Minorant minorant_;
  WideQuadratic quadratic_;
  CornerBound corners_{kListedVariables};
  std::vector<Interval> box_;
  std::vector<double> scores_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
