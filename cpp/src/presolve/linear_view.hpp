// The objective and the constraints of a tape as sums, for the reductions of rows and columns (Achterberg,
// Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming, 2020).
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "model/tape_builder.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// The terms of a sum ascend, so its variables come first. Any other term is opaque.
class LinearView {
 public:
  struct Element {
    std::size_t row;
    Interval weight;
  };

  // It reads the ranges and the constraints' bounds from the tape, so those may change.
  LinearView(const Tape& tape, WorkCounter& counter);

  const AffineForm& row(std::size_t k) const { return rows_[k]; }
  bool is_linear(std::size_t k) const {
    return rows_[k].terms.empty() || rows_[k].terms.back().entry < tape_.variable_count;
  }

  // True if the variable also occurs where its column does not show it.
  bool is_hidden(Index j) const { return is_hidden_[j]; }
  Interval cost(Index j) const { return costs_[j]; }
  std::span<const Element> column(Index j) const {
    return std::span(elements_).subspan(first_element_[j], first_element_[j + 1] - first_element_[j]);
  }

  // The range of a sum of variables within their bounds.
  Interval activity(const AffineForm& sum) const;

 private:
  void find_hidden(const AffineForm& objective);
  void list_columns();

  const Tape& tape_;
  std::vector<AffineForm> rows_;
  std::vector<Interval> costs_;
  std::vector<bool> is_hidden_;
  std::vector<std::size_t> first_element_;
  std::vector<Element> elements_;
};

}  // namespace maingo::detail
