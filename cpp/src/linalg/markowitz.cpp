#include "linalg/markowitz.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "util/work_counter.hpp"

namespace maingo::detail {
namespace {

constexpr double kMinPivotSize = 1e-10;
constexpr double kMinPivotShare = 0.1;  // of the largest element in its column
constexpr double kCancelledShare = 1e-15;

// The search for a pivot ends after this many rows and columns (Zlatev, 1980).
constexpr int kSearchedLines = 4;

}  // namespace

void Markowitz::CountLists::reset(int size) {
  first_.assign(size + 1, kEnd);
  next_.resize(size);
  previous_.resize(size);
}

void Markowitz::CountLists::insert(int i, int count) {
  next_[i] = std::exchange(first_[count], i);
  previous_[i] = -1 - count;
  if (next_[i] != kEnd) previous_[next_[i]] = i;
}

void Markowitz::CountLists::erase(int i) {
  (previous_[i] < 0 ? first_[-1 - previous_[i]] : next_[previous_[i]]) = next_[i];
  if (next_[i] != kEnd) previous_[next_[i]] = previous_[i];
}

const Elimination& Markowitz::eliminate(const SparseRows& matrix, const std::function<bool()>& should_stop) {
  const std::size_t order = matrix.size();
  steps_.rows.clear();
  steps_.columns.clear();
  steps_.pivots.clear();
  steps_.lower.clear();
  steps_.upper.clear();
  by_rows_.assign_transpose(matrix, order);
  row_counts_.resize(order);
  column_counts_.resize(order);
  for (std::size_t i = 0; i < order; ++i) {
    row_counts_[i] = static_cast<int>(by_rows_[i].size());
    column_counts_[i] = static_cast<int>(matrix[i].size());
  }
  work_ += 25 * std::ssize(row_counts_) + 12 * std::ssize(matrix.values);
  take_column_singletons(matrix);
  take_row_singletons(matrix);
  if (steps_.rows.size() == order) return steps_;

  const int kernel_order = load_kernel(matrix);
  std::int64_t next_poll = work_ + WorkCounter::kWorkBetweenPolls;
  for (Pivot pivot = choose_pivot(kernel_order); pivot.row >= 0; pivot = choose_pivot(kernel_order)) {
    take_kernel_pivot(pivot.row, pivot.column);
    if (work_ < next_poll) continue;
    if (should_stop && should_stop()) break;
    next_poll = work_ + WorkCounter::kWorkBetweenPolls;
  }
  return steps_;
}

void Markowitz::begin_step(int row, int column, double pivot) {
  steps_.rows.push_back(row);
  steps_.columns.push_back(column);
  steps_.pivots.push_back(pivot);
  row_counts_[row] = column_counts_[column] = kDone;
}

// First in, first out, so that the columns which are singletons from the start come before all others.
void Markowitz::take_column_singletons(const SparseRows& matrix) {
  pending_.clear();
  for (int column = 0; column < std::ssize(column_counts_); ++column) {
    if (column_counts_[column] == 1) pending_.push_back(column);
  }
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const int column = pending_[next];
    if (column_counts_[column] != 1) continue;
    const SparseRow elements = matrix[column];
    std::size_t at = 0;
    while (row_counts_[elements.columns[at]] == kDone) ++at;
    if (!(std::abs(elements.values[at]) >= kMinPivotSize)) continue;
    begin_step(elements.columns[at], column, elements.values[at]);
    const SparseRow rest = by_rows_[elements.columns[at]];
    for (std::size_t k = 0; k < rest.size(); ++k) {
      int& count = column_counts_[rest.columns[k]];
      if (count == kDone) continue;
      steps_.upper.append(rest.columns[k], rest.values[k]);
      if (--count == 1) pending_.push_back(rest.columns[k]);
    }
    steps_.upper.end_row();
    steps_.lower.end_row();
  }
}

// A regular matrix leaves no choice of these pivots. One with empty columns does, and gets only large ones.
void Markowitz::take_row_singletons(const SparseRows& matrix) {
  const bool has_choice = std::ranges::count(column_counts_, 0) > 0;
  const double least = has_choice ? kMinPivotShare : kMinPivotSize;
  pending_.clear();
  for (int row = 0; row < std::ssize(row_counts_); ++row) {
    if (row_counts_[row] == 1) pending_.push_back(row);
  }
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const int row = pending_[next];
    if (row_counts_[row] != 1) continue;
    const SparseRow elements = by_rows_[row];
    std::size_t at = 0;
    while (column_counts_[elements.columns[at]] == kDone) ++at;
    if (!(std::abs(elements.values[at]) >= least)) continue;
    begin_step(row, elements.columns[at], elements.values[at]);
    const SparseRow rest = matrix[elements.columns[at]];
    for (std::size_t k = 0; k < rest.size(); ++k) {
      int& count = row_counts_[rest.columns[k]];
      if (count == kDone) continue;
      steps_.lower.append(rest.columns[k], rest.values[k] / elements.values[at]);
      if (--count == 1) pending_.push_back(rest.columns[k]);
    }
    steps_.upper.end_row();
    steps_.lower.end_row();
  }
}

int Markowitz::load_kernel(const SparseRows& matrix) {
  const auto order = static_cast<int>(matrix.size());
  kernel_columns_.resize(order);
  kernel_rows_.resize(order);
  largest_.assign(order, -1);
  multiples_.assign(order, 0);
  rows_by_count_.reset(order);
  columns_by_count_.reset(order);
  for (int row = 0; row < order; ++row) {
    if (row_counts_[row] == kDone) continue;
    kernel_rows_[row].clear();
    rows_by_count_.insert(row, row_counts_[row]);
  }
  for (int column = 0; column < order; ++column) {
    if (column_counts_[column] == kDone) continue;
    kernel_columns_[column].clear();
    columns_by_count_.insert(column, column_counts_[column]);
    const SparseRow elements = matrix[column];
    for (std::size_t k = 0; k < elements.size(); ++k) {
      if (row_counts_[elements.columns[k]] == kDone) continue;
      kernel_columns_[column].push_back({elements.columns[k], elements.values[k]});
      kernel_rows_[elements.columns[k]].push_back(column);
    }
    work_ += 20 + 8 * std::ssize(elements.columns);
  }
  return order - static_cast<int>(steps_.rows.size());
}

double Markowitz::least_pivot(int column) {
  double& largest = largest_[column];
  if (largest < 0) {
    largest = 0;
    for (const Element& element : kernel_columns_[column])
      largest = std::max(largest, std::abs(element.value));
  }
  return std::max(kMinPivotShare * largest, kMinPivotSize);
}

// Looks at the shortest columns and rows, for the acceptable element that can cause the least fill.
Markowitz::Pivot Markowitz::choose_pivot(int most) {
  Pivot best;
  int searched = 0;
  const auto consider = [&](const Element& element, int column) {
    const std::int64_t fill = std::int64_t{row_counts_[element.row] - 1} * (column_counts_[column] - 1);
    if (fill < best.fill && std::abs(element.value) >= least_pivot(column))
      best = {element.row, column, fill};
  };
  const auto is_settled = [&](std::int64_t count) {
    return best.row >= 0 && (++searched >= kSearchedLines || best.fill <= (count - 1) * (count - 1));
  };
  for (int count = 1; count <= most; ++count) {
    for (int column = columns_by_count_.first(count); column != CountLists::kEnd;
         column = columns_by_count_.next(column)) {
      for (const Element& element : kernel_columns_[column]) consider(element, column);
      work_ += 10 + 3 * count;
      if (is_settled(count)) return best;
    }
    for (int row = rows_by_count_.first(count), next = 0; row != CountLists::kEnd; row = next) {
      next = rows_by_count_.next(row);
      for (const int column : kernel_rows_[row]) {
        if (column_counts_[column] == kDone) continue;
        consider(*std::ranges::find(kernel_columns_[column], row, &Element::row), column);
        work_ += 10 + column_counts_[column] / 2;
      }
      if (is_settled(count)) return best;
      if (best.row >= 0) continue;
      // A row without a pivot is set aside until it changes, or it would be searched at every step.
      rows_by_count_.erase(row);
      rows_by_count_.insert(row, 0);
    }
  }
  return best;
}

void Markowitz::take_kernel_pivot(int row, int column) {
  const double pivot = std::ranges::find(kernel_columns_[column], row, &Element::row)->value;
  rows_by_count_.erase(row);
  columns_by_count_.erase(column);
  begin_step(row, column, pivot);
  for (const Element& element : kernel_columns_[column]) {
    if (element.row == row) continue;
    rows_by_count_.erase(element.row);
    --row_counts_[element.row];
    if (const double multiple = element.value / pivot; multiple != 0)
      steps_.lower.append(element.row, multiple);
  }
  steps_.lower.end_row();
  const SparseRow multiples = steps_.lower[steps_.lower.size() - 1];
  for (const int other : kernel_rows_[row]) {
    if (column_counts_[other] == kDone) continue;
    std::vector<Element>& elements = kernel_columns_[other];
    const auto in_row = std::ranges::find(elements, row, &Element::row);
    const double factor = std::exchange(*in_row, Element(elements.back())).value;
    elements.pop_back();
    if (factor != 0) {
      steps_.upper.append(other, factor);
      if (multiples.size() > 0) subtract_pivot_column(other, factor, multiples);
    }
    largest_[other] = -1;
    columns_by_count_.erase(other);
    columns_by_count_.insert(other, column_counts_[other] = static_cast<int>(elements.size()));
    work_ += 25 + 2 * std::ssize(elements) + 3 * std::ssize(multiples.columns);
  }
  steps_.upper.end_row();
  for (const Element& element : kernel_columns_[column]) {
    if (element.row != row) rows_by_count_.insert(element.row, row_counts_[element.row]);
  }
  work_ += 60 + 12 * std::ssize(multiples.columns);
}

void Markowitz::subtract_pivot_column(int column, double factor, SparseRow multiples) {
  for (std::size_t k = 0; k < multiples.size(); ++k) multiples_[multiples.columns[k]] = multiples.values[k];
  std::vector<Element>& elements = kernel_columns_[column];
  for (Element& element : elements) {
    const double value = element.value - factor * std::exchange(multiples_[element.row], 0);
    element.value = std::abs(value) > kCancelledShare * std::abs(element.value) ? value : 0;
  }
  for (const int row : multiples.columns) {
    if (multiples_[row] == 0) continue;
    elements.push_back({row, -factor * std::exchange(multiples_[row], 0)});
    kernel_rows_[row].push_back(column);
    ++row_counts_[row];
  }
}

}  // namespace maingo::detail
