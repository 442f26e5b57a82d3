#include "lp/dense_basis.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

// Below this, relative to the scales, an element is the residue of a cancellation. Zeroing it keeps the
// inverse sparse.
constexpr double kResidue = 1e-14;

// The smallest pivot, relative to its row, that a warm start accepts.
constexpr double kCrashPivot = 1e-5;

// A scattered update beats a vector loop when at most one element in this many is set.
constexpr int kScatterRatio = 6;

constexpr std::size_t kWordBits = 64;

constexpr int kMinRefactorInterval = 200;

}  // namespace

void DenseBasis::clear(std::size_t columns) {
  Basis::clear(columns);
  stride_ = (columns + 7) / 8 * 8;
  if (stride_ % 64 == 0) stride_ += 8;  // keeps a column from falling into few cache sets
  inverse_.resize(columns * stride_);
  words_ = (columns + kWordBits - 1) / kWordBits;
  patterns_.assign(columns * words_, 0);
  updated_.resize(words_);
}

bool DenseBasis::prefers_refactoring(int changed_rows, int active_rows) const {
  return 2 * changed_rows > active_rows || pivots_ > std::max(kMinRefactorInterval, 2 * active_rows);
}

void DenseBasis::refactor(const LinearProgram& lp, std::span<const double> scales,
                          const std::function<bool()>& should_stop) {
  pending_.clear();
  for (const int constraint : active_) {
    if (constraint >= columns_) pending_.push_back(constraint);
  }
  const auto length = [&](int constraint) {
    return lp.row_start[constraint - columns_ + 1] - lp.row_start[constraint - columns_];
  };
  // Short rows first, for less fill.
  std::ranges::sort(pending_, {}, [&](int constraint) { return std::pair(length(constraint), constraint); });
  was_basic_.resize(columns_);
  for (int j = 0; j < columns_; ++j) was_basic_[j] = static_cast<char>(position_[j] == kInactive);
  clear(columns_);
  StopPoll stop(*this, should_stop);
  for (const int constraint : pending_) {
    if (stop.is_asked()) break;
    express(lp, constraint, expression_);
    int best = kInactive;
    double largest = kCrashPivot * scales[constraint];
    for (const int p : expression_.places()) {
      if (was_basic_[p] != 0 && std::abs(expression_[p]) * scales[p] > largest) {
        largest = std::abs(expression_[p]) * scales[p];
        best = p;
      }
    }
    if (best == kInactive) continue;
    was_basic_[best] = 0;
    exchange(lp, constraint, best, scales);
  }
  pivots_ = 0;
}

void DenseBasis::add_column_expression(int column, double weight, std::span<double> result) {
  if (position_[column] != kInactive) {
    result[position_[column]] += weight;
  } else {
    kernels_.axpy(weight, inverse_row(column), result.data(), columns_);
    work_ += 5 + columns_ / 6;
  }
}

void DenseBasis::express(const LinearProgram& lp, int constraint, SparseVector& result) {
  result.assign([&](std::span<double> values) {
    if (constraint < columns_) {
      add_column_expression(constraint, 1, values);
      return;
    }
    const int row = constraint - columns_;
    for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k)
      add_column_expression(lp.column_index[k], lp.value[k], values);
  });
  work_ += columns_;
}

void DenseBasis::add_expression(std::span<const double> coefficients, std::span<double> result) {
  for (int j = 0; j < columns_; ++j) {
    if (coefficients[j] != 0) add_column_expression(j, coefficients[j], result);
  }
}

// Calls visit(column, response) where that is not zero, and clears the other bits of the pattern.
template <class Visit>
void DenseBasis::each_response(int position, Visit visit) {
  const std::span<std::uint64_t> words = pattern(position);
  for (std::size_t w = 0; w < words_; ++w) {
    work_ += 2 + 4 * std::popcount(words[w]);
    for (std::uint64_t left = words[w]; left != 0; left &= left - 1) {
      const int bit = std::countr_zero(left);
      const int j = static_cast<int>(w * kWordBits) + bit;
      const double response = position_[j] == kInactive ? inverse_row(j)[position] : 0;
      if (response == 0) {
        words[w] ^= std::uint64_t{1} << static_cast<unsigned>(bit);
      } else {
        visit(j, response);
      }
    }
  }
  if (active_[position] != kInactive && active_[position] < columns_) visit(active_[position], 1.0);
}

void DenseBasis::direction(int position, SparseVector& result) {
  result.clear();
  each_response(position, [&](int j, double response) { result.set(j, response); });
}

void DenseBasis::combine_directions(const SparseVector& steps, SparseVector& result) {
  result.clear();
  for (const int p : steps.places())
    each_response(p, [&](int j, double response) { result.add(j, steps[p] * response); });
}

void DenseBasis::move(std::span<const double> changes, std::span<double> x) {
  nonzeros_.clear();
  for (int p = 0; p < columns_; ++p) {
    if (changes[p] != 0) nonzeros_.push_back(p);
  }
  if (std::ssize(nonzeros_) * kScatterRatio <= columns_) {
    for (const int p : nonzeros_)
      each_response(p, [&](int j, double response) { x[j] += response * changes[p]; });
    return;
  }
  for (int j = 0; j < columns_; ++j) {
    if (position_[j] != kInactive) {
      x[j] += changes[position_[j]];
    } else {
      x[j] += kernels_.dot(inverse_row(j), changes.data(), columns_);
      work_ += 5 + columns_ / 6;
    }
  }
}

bool DenseBasis::pivot(const LinearProgram& lp, int constraint, int position, const SparseVector& expression,
                       const SparseVector& response, std::span<const double> scales) {
  const int leaving = active_[position];
  if (leaving != kInactive && leaving < columns_) std::fill_n(inverse_row(leaving), columns_, 0.0);
  activate(lp, constraint, position);

  const std::span<const int> places = expression.places();
  const double* values = expression.values().data();
  const bool is_sparse = std::ssize(places) * kScatterRatio <= columns_;
  const double reciprocal = 1 / expression[position];
  std::ranges::fill(updated_, 0);
  for (const int j : response.places()) {
    if (j >= columns_) break;
    if (position_[j] != kInactive) continue;
    double* row = inverse_row(j);
    const double factor = response[j] * reciprocal;
    if (std::abs(factor) * scales[constraint] < kResidue * scales[j]) {
      row[position] = 0;
      continue;
    }
    if (is_sparse) {
      for (const int p : places) row[p] -= factor * values[p];
    } else {
      kernels_.axpy(-factor, values, row, columns_);
    }
    row[position] = factor;
    updated_[j / kWordBits] |= std::uint64_t{1} << (j % kWordBits);
    work_ += 5 + (is_sparse ? std::ssize(places) : columns_ / 5);
  }
  for (const int p : places) {
    const std::span<std::uint64_t> words = pattern(p);
    for (std::size_t w = 0; w < words.size(); ++w) words[w] |= updated_[w];
  }
  work_ += 20 + std::ssize(places) * static_cast<std::int64_t>(2 + words_ / 2);
  ++pivots_;
  return true;
}

}  // namespace maingo::detail
