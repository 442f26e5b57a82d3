// A lower bound on a quadratic that is far from convex, from its values at the corners of a box.
//
// A square with a negative factor is replaced by its chord, and any other by its tangent. What is left is
// least at a corner. Variables are taken out until the corners can be listed: the least value over one
// variable is concave in that variable's slope, and so above its chord, which is exact if the slope keeps its
// sign.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "interval/interval.hpp"

namespace maingo::detail {

class CornerBound {
 public:
  // constant + linear . t + t' matrix t, whose symmetric matrix has rows `stride` apart.
  struct Terms {
    double constant;
    std::span<const double> linear;
    const double* matrix;
    std::size_t stride;
  };

  explicit CornerBound(std::size_t max_listed_variables) : max_listed_(max_listed_variables) {}

  // The tangents touch at `point`. The box lies within [-1, 1], and is narrowed to where the quadratic may be
  // at most the level.
  double lower_bound(const Terms& terms, std::span<const double> point, double level,
                     std::span<Interval> box);

  std::int64_t work() const { return work_; }

 private:
  double& element(std::size_t i, std::size_t j) { return matrix_[i * linear_.size() + j]; }
  void load(const Terms& terms, std::span<const double> point, std::span<const Interval> box);
  void take_out_variables();
  void list_corners();

  std::size_t max_listed_;

  // The multilinear function, on the box scaled to [-1, 1].
  double constant_ = 0;
  std::vector<double> linear_;
  std::vector<double> matrix_;     // each product's whole factor, in both places
  std::vector<double> couplings_;  // the sum of the sizes in each row, over the variables that are left
  std::vector<std::size_t> left_;
  double size_ = 0;

  std::vector<double> values_;
  std::vector<double> slopes_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
