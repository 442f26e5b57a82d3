#include "linalg/sparse_lu.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

constexpr int kMaxLuUpdates = 300;
constexpr unsigned kStepsPerWord = 64;

// Relative to the right-hand side, a smaller element is the residue of a cancellation.
constexpr double kSolveNoise = 1e-14;

// An update's pivot is computed in two ways, which may differ by this share.
constexpr double kMaxPivotDisagreement = 1e-8;

}  // namespace

std::span<const SparseLu::Substitute> SparseLu::factor(const SparseRows& matrix,
                                                       const std::function<bool()>& should_stop) {
  const std::int64_t before = work();
  const Elimination& steps = markowitz_.eliminate(matrix, should_stop);
  number_steps(steps, static_cast<int>(matrix.size()));
  const auto rank = static_cast<int>(steps.rows.size());
  lower_columns_ = steps.lower;
  for (int& row : lower_columns_.columns) row = step_of_row_[row];
  upper_rows_.clear();
  for (int step = 0; step < rank; ++step) {
    const SparseRow rest = steps.upper[step];
    for (std::size_t k = 0; k < rest.size(); ++k) {
      if (const int to = step_of_column_[rest.columns[k]]; to < rank) upper_rows_.append(to, rest.values[k]);
    }
    upper_rows_.end_row();
  }
  lower_columns_.start.resize(order_ + 1, lower_columns_.values.size());
  upper_rows_.start.resize(order_ + kMaxLuUpdates + 1, upper_rows_.values.size());
  lower_rows_.assign_transpose(lower_columns_, order_);
  upper_columns_.assign_transpose(upper_rows_, order_);
  first_lower_step_ =
      static_cast<int>(std::ranges::upper_bound(lower_columns_.start, 0U) - lower_columns_.start.begin()) - 1;

  first_link_.assign(order_ + kMaxLuUpdates, kNone);
  links_.clear();
  row_etas_.clear();
  retired_.clear();
  values_.resize(order_ + kMaxLuUpdates);
  bits_.resize(values_.size() / kStepsPerWord + 1);
  work_ += 20 * order_ + 8 * (std::ssize(lower_rows_.values) + std::ssize(upper_rows_.values));
  factor_work_ = work() - before;
  update_work_ = 0;
  return substitutes_;
}

void SparseLu::number_steps(const Elimination& steps, int order) {
  order_ = order;
  row_of_step_ = steps.rows;
  column_of_step_ = steps.columns;
  step_of_row_.assign(order, kNone);
  step_of_column_.assign(order, kNone);
  inverse_pivots_.assign(order, 1);
  for (int step = 0; step < std::ssize(steps.rows); ++step) {
    step_of_row_[steps.rows[step]] = step_of_column_[steps.columns[step]] = step;
    inverse_pivots_[step] = 1 / steps.pivots[step];
  }
  substitutes_.clear();
  for (int row = 0, column = 0; std::ssize(row_of_step_) < order;) {
    while (step_of_row_[row] != kNone) ++row;
    while (step_of_column_[column] != kNone) ++column;
    step_of_row_[row] = step_of_column_[column] = static_cast<int>(row_of_step_.size());
    row_of_step_.push_back(row);
    column_of_step_.push_back(column);
    substitutes_.push_back({column, row});
  }
}

inline void SparseLu::add(int step, double value) {
  values_[step] += value;
  bits_[static_cast<unsigned>(step) / kStepsPerWord] |= std::uint64_t{1}
                                                        << (static_cast<unsigned>(step) % kStepsPerWord);
}

inline void SparseLu::subtract(SparseRow line, double factor) {
  for (std::size_t k = 0; k < line.size(); ++k) add(line.columns[k], -factor * line.values[k]);
  work_ += 6 + 2 * std::ssize(line.columns);
}

// Visits the marked steps in ascending order, also those that the visits mark. The marks stay.
template <class Visit>
void SparseLu::sweep_up(int first, Visit visit) {
  for (std::size_t word = first / kStepsPerWord; word < bits_.size(); ++word) {
    for (std::uint64_t left = bits_[word]; left != 0;) {
      const int bit = std::countr_zero(left);
      visit(static_cast<int>(word * kStepsPerWord) + bit);
      left = bits_[word] & (~std::uint64_t{1} << static_cast<unsigned>(bit));
    }
  }
}

// The same in descending order, and the marks go.
template <class Visit>
void SparseLu::sweep_down(int first, Visit visit) {
  for (std::size_t word = bits_.size(); word-- > first / kStepsPerWord;) {
    while (bits_[word] != 0) {
      const unsigned bit = std::bit_width(bits_[word]) - 1;
      bits_[word] ^= std::uint64_t{1} << bit;
      visit(static_cast<int>(word * kStepsPerWord + bit));
    }
  }
}

// Moves x to the values, and returns the size of noise.
double SparseLu::load(SparseVector& x, std::span<const int> step_of) {
  double largest = 0;
  for (const int i : x.places()) {
    add(step_of[i], x[i]);
    largest = std::max(largest, std::abs(x[i]));
  }
  work_ += 3 * std::ssize(bits_) + 4 * std::ssize(x.places());
  x.clear();
  return kSolveNoise * largest;
}

void SparseLu::list_nonzeros(double noise, std::vector<Term>& terms) {
  terms.clear();
  sweep_up(0, [&](int step) {
    if (std::abs(values_[step]) > noise && inverse_pivots_[step] != 0) terms.push_back({step, values_[step]});
  });
  work_ += 4 * std::ssize(terms);
}

void SparseLu::solve(SparseVector& x, bool prepares_update) {
  const double noise = load(x, step_of_row_);
  sweep_up(first_lower_step_, [&](int step) {
    if (std::abs(values_[step]) > noise) subtract(lower_columns_[step], values_[step]);
  });
  for (int k = 0; k < std::ssize(retired_); ++k) {
    const double sum = std::exchange(values_[retired_[k]], 0) + row_etas_[k].dot(values_.data());
    if (sum != 0) add(order_ + k, sum);
  }
  work_ += 4 * std::ssize(retired_) + std::ssize(row_etas_.values);
  update_work_ += 4 * std::ssize(retired_) + std::ssize(row_etas_.values) + std::ssize(links_) / 2;
  if (prepares_update) list_nonzeros(noise, spike_);
  sweep_down(0, [&](int step) {
    const double sum = std::exchange(values_[step], 0);
    if (std::abs(sum) <= noise || inverse_pivots_[step] == 0) return;
    const double value = sum * inverse_pivots_[step];
    x.set(column_of_step_[step], value);
    subtract(upper_columns_[step], value);
  });
}

void SparseLu::solve_transposed(SparseVector& x, bool prepares_update) {
  const double noise = load(x, step_of_column_);
  sweep_up(0, [&](int step) {
    const double value = values_[step] =
        std::abs(values_[step]) <= noise ? 0 : values_[step] * inverse_pivots_[step];
    if (value == 0) return;
    subtract(upper_rows_[step], value);
    for (int k = first_link_[step]; k != kNone; k = links_[k].next) {
      add(links_[k].step, -value * links_[k].value);
      work_ += 3;
    }
  });
  if (prepares_update) list_nonzeros(0, inverse_row_);
  for (auto k = static_cast<int>(retired_.size()); k-- > 0;) {
    const double value = std::exchange(values_[order_ + k], 0);
    if (std::abs(value) <= noise) continue;
    add(retired_[k], value);
    subtract(row_etas_[k], -value);
    update_work_ += 2 * std::ssize(row_etas_[k].columns);
  }
  work_ += 2 * std::ssize(retired_);
  sweep_down(0, [&](int step) {
    const double value = std::exchange(values_[step], 0);
    if (std::abs(value) <= noise) return;
    x.set(row_of_step_[step], value);
    subtract(lower_rows_[step], value);
  });
}

// The rows of U, weighted by one row of its inverse, add up to a row whose only element lies in the new
// column. Factoring again pays once the updates have cost the solves as much as it takes.
bool SparseLu::update(int column, double pivot) {
  if (std::ssize(retired_) == kMaxLuUpdates || update_work_ > factor_work_) return false;
  const int old_step = step_of_column_[column];
  const int new_step = order_ + static_cast<int>(retired_.size());
  if (inverse_row_.empty() || inverse_row_.front().step != old_step) return false;
  const double unit = 1 / inverse_row_.front().value;
  for (const Term& term : spike_) values_[term.step] = term.value;
  double diagonal = 0;
  for (const Term& term : inverse_row_) {
    diagonal += unit * term.value * values_[term.step];
    if (term.step != old_step) row_etas_.append(term.step, unit * term.value);
  }
  row_etas_.end_row();
  for (const Term& term : spike_) {
    values_[term.step] = 0;
    if (term.step == old_step) continue;
    upper_columns_.append(term.step, term.value);
    links_.push_back({new_step, first_link_[term.step], term.value});
    first_link_[term.step] = static_cast<int>(links_.size()) - 1;
  }
  upper_columns_.end_row();
  work_ += 50 + 8 * std::ssize(spike_) + 4 * std::ssize(inverse_row_);
  const double expected = pivot / inverse_pivots_[old_step];
  retired_.push_back(old_step);
  inverse_pivots_[old_step] = 0;
  inverse_pivots_.push_back(1 / diagonal);
  column_of_step_.push_back(column);
  step_of_column_[column] = new_step;
  return std::abs(diagonal - expected) < kMaxPivotDisagreement * std::abs(expected);
}

}  // namespace maingo::detail
