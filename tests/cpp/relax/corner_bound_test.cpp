#include "relax/taylor/corner_bound.hpp"

#include <vector>

#include "harness.hpp"
#include "random_model.hpp"

using namespace maingo::detail;

TEST(the_corner_bound_keeps_each_point_and_is_exact_without_convex_squares) {
  for (int trial = 0; trial < trials(3000); ++trial) {
    Random random(trial);
    const std::size_t n = 1 + random.below(8);
    const bool is_concave = random.chance(0.5);
    std::vector<double> linear;
    std::vector<double> touch;
    std::vector<double> matrix(n * n);
    std::vector<Interval> box;
    for (std::size_t i = 0; i < n; ++i) {
      linear.push_back(random.uniform(-1, 1) * (random.chance(0.3) ? 10 : 1));
      touch.push_back(random.member({-1, 1}));
      box.push_back(random.chance(0.5) ? Interval(-1, 1)
                                       : hull(random.member({-1, 1}), random.member({-1, 1})));
      for (std::size_t j = 0; j <= i; ++j)
        matrix[i * n + j] = matrix[j * n + i] =
            random.chance(0.2) ? 0 : random.uniform(-1, j == i && is_concave ? 0 : 1);
    }
    const auto value_at = [&](const std::vector<double>& t) {
      Interval sum = 0.5;
      for (std::size_t i = 0; i < n; ++i) {
        sum += Interval(linear[i]) * t[i];
        for (std::size_t j = 0; j < n; ++j) sum += Interval(matrix[i * n + j]) * t[i] * t[j];
      }
      return sum.upper;
    };
    std::vector<std::vector<double>> points((1U << n) + 50);
    double least = kInfinity;
    for (std::size_t k = 0; k < points.size(); ++k) {
      for (std::size_t i = 0; i < n; ++i)
        points[k].push_back(k >> n != 0         ? random.member(box[i])
                            : (k >> i) % 2 == 0 ? box[i].lower
                                                : box[i].upper);
      least = std::min(least, value_at(points[k]));
    }
    const std::size_t listed = random.below(10);
    const double level = least + (random.chance(0.3) ? 0 : random.uniform(0, 2));
    const double bound = CornerBound(listed).lower_bound({0.5, linear, matrix.data(), n}, touch, level, box);
    CHECK(bound <= least && (!is_concave || listed < n || bound > least - 1e-9), trial, bound, least);
    for (const std::vector<double>& point : points) {
      for (std::size_t i = 0; i < n && value_at(point) <= level; ++i)
        CHECK(box[i].contains(point[i]), trial, i);
    }
  }
}
