#include "network/second_order.hpp"

#include <algorithm>

namespace maingo::detail {

double SecondOrderBound::bound(Domain& domain, double level, std::span<const double> start,
                               std::span<const LagrangeTerm> terms, Reason reason) {
  const Index n = network_.variable_count;
  WideQuadratic::Point t{};
  for (Index j = 0; j < n; ++j)
    t[j] = !start.empty()                               ? std::clamp(start[j], -1.0, 1.0)
           : zonotope_.row(network_.objective())[j] > 0 ? -0.5
                                                        : 0.5;
  if (!minorant_.fit(t, terms)) return -kInfinity;
  quadratic_.assign(minorant_, minorant_.point());
  std::ranges::copy(minorant_.point(), t.begin());
  quadratic_.descend(t);
  box_.assign(n, {-1, 1});
  const double bound =
      quadratic_.raise_by_corners(quadratic_.lower_bound(t, level, box_), t, level, box_, corners_);
  work_ += std::int64_t{n} * n * (8 + n / 8);
  if (bound > level) return kInfinity;
  scores_.resize(n);
  for (Index j = 0; j < n; ++j) {
    if (box_[j].is_empty() || !domain.tighten(j, zonotope_.middle(j) + zonotope_.radius(j) * box_[j], reason))
      return kInfinity;
    scores_[j] = (minorant_.scores()[j] + quadratic_.coupling(j)) * box_[j].width();
  }
  return bound;
}

}  // namespace maingo::detail
