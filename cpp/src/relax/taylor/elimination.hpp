// A Newton step on the Taylor models of several equalities: combinations of them, each solved for one
// variable.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "relax/taylor/sweep.hpp"

namespace maingo::detail {

class GaussJordanStep {
 public:
  explicit GaussJordanStep(std::size_t variables)
      : n_(variables), count_(quadratic_coefficients(variables)) {}

  void clear() { rows_ = 0; }

  // A model with bounds on both sides, and how far it can be from its linear part. Rows beyond the number of
  // variables are ignored.
  void add(const TaylorModel& model, double reach);

  // Narrows a box within [-1, 1] for each variable. False if no point is left.
  bool narrow(std::span<Interval> box);

  // After narrow(): a split of a variable also narrows those that were solved for, so it earns their scores.
  void pass_scores(std::span<double> scores) const;

  std::int64_t work() const { return work_; }

 private:
  // A row is coefficients . terms + constant = 0, within its error. Its size bounds all that went into it.
  enum Extra : std::uint8_t { kConstant, kError, kSize, kExtras };

  std::span<double> row(std::size_t k) {
    return {numbers_.data() + k * (count_ + kExtras), count_ + kExtras};
  }
  std::span<const double> row(std::size_t k) const {
    return {numbers_.data() + k * (count_ + kExtras), count_ + kExtras};
  }
  bool eliminate_next();
  double reach_of(std::size_t k) const;

  std::size_t n_;
  std::size_t count_;
  std::size_t rows_ = 0;
  std::vector<double> numbers_;
  std::vector<std::size_t> pivots_;  // of the first rows
  std::vector<double> reaches_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
