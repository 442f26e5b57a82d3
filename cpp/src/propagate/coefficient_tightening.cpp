// Presolve on the model's linear rows in the root LP. It drops redundant rows and fixed columns, and shrinks
// each big-M coefficient to what its row needs in that case of its binary.
#include <algorithm>
#include <cmath>

#include "plugin/context.hpp"
#include "plugin/propagator.hpp"

namespace maingo::detail {
namespace {

// A row that cuts less than this off the box only repeats what propagation made of it.
constexpr double kRoundingDepth = 1e-12;

// A coefficient must lose this share to be worth a change.
constexpr double kMinShrinking = 1e-3;

// The work on a row grows with the square of its length.
constexpr std::size_t kLongestTightenedRow = 60;

class RowTightener {
 public:
  RowTightener(const LinearProgram& lp, std::span<const Index> columns, const Disjunctions& disjunctions)
      : lp_(lp), columns_(columns), disjunctions_(disjunctions) {}

  // False if the row is redundant.
  bool tighten(RowView& row) {
    draft_.assign(row);
    draft_.fold_fixed_columns([&](int j) { return range_of(j); });
    const Interval reach = activity(Case{});
    const Interval bounds = draft_.view().bounds;
    const bool upper_binds = reach.upper > bounds.upper + kRoundingDepth;
    const bool lower_binds = reach.lower < bounds.lower - kRoundingDepth;
    if (upper_binds != lower_binds && row.columns.size() <= kLongestTightenedRow) {
      if (lower_binds) draft_.negate();
      shrink_coefficients();
    }
    row = draft_.view();
    return upper_binds || lower_binds;
  }

 private:
  Interval range_of(int j) const { return {lp_.column_lower[j], lp_.column_upper[j]}; }

  Interval activity(const Case& within) const {
    const auto columns = draft_.view().columns;
    Interval sum = 0;
    for (std::size_t k = 0; k < columns.size(); ++k)
      sum += tight_product(draft_.view().coefficient(k),
                           within.range(columns_[columns[k]], range_of(columns[k])));
    return sum;
  }

  void shrink_coefficients() {
    for (std::size_t k = 0; k < draft_.view().columns.size(); ++k) {
      const RowView row = draft_.view();
      const bool loose_value = row.values[k] < 0;
      const Case* loose = disjunctions_.case_of(columns_[row.columns[k]], loose_value);
      if (loose == nullptr || loose->is_impossible) continue;
      const double slack =
          std::min(sub_down(row.bounds.upper, activity(*loose).upper), std::abs(row.values[k]));
      if (slack > kMinShrinking * std::abs(row.values[k]))
        draft_.shift_upper_bound_where(row.columns[k], loose_value, -slack);
    }
  }

  const LinearProgram& lp_;
  std::span<const Index> columns_;
  const Disjunctions& disjunctions_;
  Row draft_;
};

class CoefficientTightening final : public Propagator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{context.presolve_timing()}.when(context.is_lifted());
  }

  explicit CoefficientTightening(const PluginContext& context)
      : lp_(context.lp), disjunctions_(context.disjunctions) {}

  // At the root, the LP's column bounds hold in every node to come.
  Result propagate(Domain& /*domain*/, const Turn& turn) override {
    if (turn.timing == Timing::before_root_lp && !lp_.enter(false)) return {Verdict::infeasible};
    RowTightener tightener(lp_.program(), lp_.column_map().columns(), disjunctions_);
    lp_.relaxation().rows().revise_all([&](const RowOrigin& origin, RowView& row) {
      return origin.lifetime != Lifetime::permanent || tightener.tighten(row);
    });
    lp_.forget_multipliers();
    return {Verdict::changed};
  }

 private:
  NodeLp& lp_;
  const Disjunctions& disjunctions_;
};

}  // namespace

PluginSpec coefficient_tightening() { return spec_of<CoefficientTightening>("row tightening", 500); }

}  // namespace maingo::detail
