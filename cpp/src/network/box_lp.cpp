#include "network/box_lp.hpp"

#include <algorithm>
#include <cmath>

#include "interval/rounding.hpp"

#define MAINGO_TARGET_FILE "network/box_lp.inl"
#include "interval/each_target.inl"

namespace maingo::detail {
namespace {

// Beyond this many binding cuts a step costs too much, and the solve stops with the bound that it has.
constexpr std::size_t kMaxBindingCuts = 1024;

}  // namespace

void BoxLp::reset(std::size_t columns, std::size_t first_own_column, std::span<const double* const> rows,
                  std::span<const double> norms) {
  State& lp = state_;
  lp.columns = padded_to_vectors(columns);
  lp.forms = padded_to_vectors(rows.size());
  lp.capacity = padded_to_vectors(std::min({columns, 2 * rows.size(), kMaxBindingCuts}) + 3);
  lp.first_own_column = first_own_column;
  lp.rows.assign(rows.begin(), rows.end());
  lp.norms.assign(norms.begin(), norms.end());
  lp.transposed.assign(lp.columns * lp.forms, 0);
  for (Index form = 0; form < rows.size(); ++form) {
    if (rows[form] != nullptr) set_form(form, rows[form], norms[form]);
  }
  for (AlignedVector* cuts : {&lp.form_weights, &lp.column_weights, &lp.limits})
    cuts->assign(kCutsPerForm * lp.forms, 0);
  lp.focus.assign(lp.forms, 1);
  lp.slots = 0;
  lp.point.assign(std::max(lp.columns, first_own_column + lp.forms), 0);
  for (AlignedVector* row : {&lp.reduced_costs, &lp.pivot_row, &lp.ratios}) row->resize(lp.columns);
  lp.values.resize(lp.forms);
  lp.multipliers.resize(lp.capacity);
  lp.inverse.resize(lp.capacity * lp.capacity);
  lp.scratch.resize(3 * lp.capacity + 2 * lp.columns);
  lp.terms.resize(lp.capacity + lp.columns);
  lp.work += static_cast<std::int64_t>(300 + lp.columns * lp.forms / 3);
}

void BoxLp::set_form(Index form, const double* row, double norm) {
  state_.rows[form] = row;
  state_.norms[form] = norm;
  double* to = state_.transposed.data() + form;
  const std::size_t stride = state_.forms;
  for (std::size_t j = 0, end = state_.columns; j < end; ++j) to[j * stride] = row[j];
}

// The scale makes violations comparable. The limit makes up for the rounding of the weights.
void BoxLp::set_cut(Index form, std::size_t slot, Cut cut) {
  const double size = std::abs(cut.form_weight) * state_.norms[form] + std::abs(cut.column_weight);
  const double scale = 1 / size;
  const double limit = cut.limit * scale;
  if (!(limit < 1) || !(scale * std::abs(cut.form_weight) < kLargest) || !std::isfinite(limit)) return;
  const std::size_t place = slot * state_.forms + form;
  state_.form_weights[place] = cut.form_weight * scale;
  state_.column_weights[place] = cut.column_weight * scale;
  state_.limits[place] = limit + 2 * kEpsilon * (1 + std::abs(limit));
  state_.slots = std::max(state_.slots, slot + 1);
}

void BoxLp::start(const double* row, double norm, double sign) {
  state_.cost = row;
  state_.cost_norm = norm;
  state_.sign = sign;
  const auto start = MAINGO_FOR_TARGET(set_, start_box_lp);
  start(state_);
}

BoxLp::Status BoxLp::solve(double level, int max_steps) {
  const auto solve = MAINGO_FOR_TARGET(set_, solve_box_lp);
  return solve(state_, level, max_steps);
}

double BoxLp::prove() {
  const auto prove = MAINGO_FOR_TARGET(set_, prove_box_lp);
  return prove(state_);
}

}  // namespace maingo::detail
