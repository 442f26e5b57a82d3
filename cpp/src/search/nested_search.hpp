// The Subsolver of a search: a new tree on the same formulation, which shares the solution pool and the
// clock.
#pragma once

#include "plugin/subsolver.hpp"
#include "search/context.hpp"
#include "search/structure_search.hpp"

namespace maingo::detail {

class NestedSearch final : public Subsolver {
 public:
  // Each search starts from the root of that domain, and from the rows and the basis of that LP.
  NestedSearch(const SearchContext& parent, const Domain& domain, const NodeLp& lp)
      : parent_(parent), domain_(domain), lp_(lp) {}

  Result solve(std::span<const BoundChange> fixings, Profile profile, std::int64_t work_budget) override;

  bool may_presolve() const override { return parent_.may_presolve; }
  std::unique_ptr<StructureSearch> open_structure(std::span<const BoundChange> fixings) override {
    return open_structure_search(parent_, fixings);
  }

 private:
  const SearchContext& parent_;
  const Domain& domain_;
  const NodeLp& lp_;
};

}  // namespace maingo::detail
