#include "lp/basis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "util/work_counter.hpp"

namespace maingo::detail {
namespace {

// The smallest pivot with which a row that has moved keeps its position.
constexpr double kReplacementPivot = 1e-2;

}  // namespace

bool Basis::StopPoll::is_asked() {
  if (basis_.work() - polled_at_ < WorkCounter::kWorkBetweenPolls) return false;
  polled_at_ = basis_.work();
  return should_stop_ && should_stop_();
}

void Basis::clear(std::size_t columns) {
  columns_ = static_cast<int>(columns);
  keys_.resize(columns);
  expression_.reset(columns);
  response_.reset(columns);
  active_.resize(columns);
  position_.assign(std::max(columns, position_.size()), kInactive);
  for (int j = 0; j < columns_; ++j) active_[j] = position_[j] = j;
  pivots_ = 0;
}

void Basis::copy_active(const Basis& other) {
  clear(other.active_.size());
  active_ = other.active_;
  position_ = other.position_;
  keys_ = other.keys_;
  is_copied_ = true;
}

void Basis::assume_active(const LinearProgram& lp, std::span<const int> constraints) {
  clear(lp.columns());
  std::ranges::fill(active_, kInactive);
  position_.assign(lp.columns() + lp.rows(), kInactive);
  for (int p = 0; p < std::ssize(constraints); ++p) activate(lp, constraints[p], p);
  is_copied_ = true;
}

void Basis::start(const LinearProgram& lp, std::span<const double> /*scales*/,
                  const std::function<bool()>& /*should_stop*/) {
  clear(lp.columns());
  position_.resize(lp.columns() + lp.rows(), kInactive);
}

void Basis::adopt(const LinearProgram& lp, std::span<const double> scales,
                  const std::function<bool()>& should_stop) {
  if (lp.columns() != active_.size()) {
    start(lp, scales, should_stop);
    return;
  }
  position_.resize(columns_);
  position_.resize(columns_ + lp.rows(), kInactive);
  pending_.clear();
  int active_rows = 0;
  for (int p = 0; p < columns_; ++p) {
    if (active_[p] < columns_) continue;
    ++active_rows;
    auto row = static_cast<std::size_t>(active_[p] - columns_);
    if (row >= lp.rows() || lp.row_id[row] != keys_[p].id) {
      row = std::ranges::lower_bound(lp.row_id, keys_[p].id) - lp.row_id.begin();
    }
    const bool is_present = row < lp.rows() && lp.row_id[row] == keys_[p].id;
    active_[p] = is_present ? columns_ + static_cast<int>(row) : kInactive;
    if (is_present) position_[active_[p]] = p;
    if (!is_present || lp.row_version[row] != keys_[p].version) pending_.push_back(p);
  }
  StopPoll stop(*this, should_stop);
  if (std::exchange(is_copied_, false) ||
      prefers_refactoring(static_cast<int>(pending_.size()), active_rows) ||
      !std::ranges::all_of(pending_, [&](int p) {
        return !stop.is_asked() && (replace_row(lp, p, scales) || release(lp, p, scales));
      })) {
    refactor(lp, scales, should_stop);
  }
}

bool Basis::replace_row(const LinearProgram& lp, int position, std::span<const double> scales) {
  const int constraint = active_[position];
  if (constraint == kInactive) return false;
  express(lp, constraint, expression_);
  if (std::abs(expression_[position]) < kReplacementPivot) return false;  // 1 if the row had not moved
  return exchange(lp, constraint, position, scales);
}

// Hands the position to the bound of the column that responds most to it.
bool Basis::release(const LinearProgram& lp, int position, std::span<const double> scales) {
  direction(position, response_);
  int best = kInactive;
  double largest = 0;
  for (const int j : response_.places()) {
    if (std::abs(response_[j]) > largest * scales[j]) {
      largest = std::abs(response_[j]) / scales[j];
      best = j;
    }
  }
  if (best == kInactive) return false;
  express(lp, best, expression_);
  return pivot(lp, best, position, expression_, response_, scales);
}

bool Basis::exchange(const LinearProgram& lp, int constraint, int position, std::span<const double> scales) {
  direction(position, response_);
  return pivot(lp, constraint, position, expression_, response_, scales);
}

}  // namespace maingo::detail
