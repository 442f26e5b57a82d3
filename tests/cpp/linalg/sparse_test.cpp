#include <cmath>
#include <vector>

#include "harness.hpp"
#include "linalg/sparse_ldl.hpp"
#include "linalg/sparse_squares.hpp"
#include "random.hpp"

using namespace maingo::detail;

namespace {

// The least eigenvalue is shift + 2 - 2 cos(pi / (order + 1)).
UncertainMatrix second_differences(int order, double shift) {
  UncertainMatrix matrix{std::vector<Interval>(order, 2 + shift), {}};
  for (int i = 1; i < order; ++i) matrix.add(i, i - 1, -1);
  matrix.merge();
  return matrix;
}

UncertainMatrix sparse_gram(Random& random, int order) {
  UncertainMatrix matrix{std::vector<Interval>(order, 0.01), {}};
  for (int k = 0; k < 2 * order; ++k) {
    const int i = random.below(order);
    const int j = (i + 1 + random.below(order - 1)) % order;
    const Interval a = random.uniform(-2, 2);
    const Interval b = random.uniform(-2, 2);
    matrix.add(i, i, a * a);
    matrix.add(j, j, b * b);
    matrix.add(i, j, a * b);
  }
  matrix.merge();
  return matrix;
}

}  // namespace

TEST(sparse_ldl_solves_a_quasi_definite_system_and_shows_its_inertia) {
  Random random(1);
  SymmetricMatrix matrix = sparse_gram(random, 60).midpoint();
  for (int row = 60; row < 80; ++row) {
    matrix.diagonal.push_back(-1e-3);
    for (int k = 0; k < 3; ++k) matrix.append(row, 20 * k + random.below(20), random.uniform(-1, 1));
  }
  std::vector<double> x(80);
  for (double& element : x) element = random.uniform(-1, 1);
  std::vector<double> b(80);
  matrix.multiply(x, b);
  SparseLdl factors;
  CHECK(!factors.analyze(matrix, 100));
  CHECK(factors.analyze(matrix, 1e9) && factors.factor(matrix, std::vector<double>(80)));
  CHECK(std::ranges::count_if(factors.pivots(), [](double pivot) { return pivot < 0; }) == 20);
  factors.solve(b);
  for (int i = 0; i < 80; ++i) CHECK_NEAR(b[i], x[i], 1e-8);
}

TEST(sparse_squares_and_their_leftover_enclose_the_form) {
  Random random(2);
  WorkCounter counter;
  for (int trial = 0; trial < 200; ++trial) {
    const int order = 2 + random.below(40);
    UncertainMatrix matrix = sparse_gram(random, order);
    const UncertainMatrix member = matrix;
    for (auto& element : matrix.elements) element.value += Interval(0, trial % 2 == 0 ? 1e-4 : 0);
    const auto squares = factor_into_squares(matrix, 1e-6, 1e9, counter);
    CHECK(squares.has_value(), trial);
    std::vector<double> x(order);
    for (double& element : x) element = random.uniform(-1, 1);
    Interval difference = 0;
    for (const auto& [i, j, value] : member.elements) difference += 2 * value * x[i] * x[j];
    for (int i = 0; i < order; ++i) {
      const SparseRow row = squares->bases[i];
      Interval base = 0;
      for (std::size_t k = 0; k < row.size(); ++k) base += Interval(row.values[k]) * x[row.columns[k]];
      difference += (member.diagonal[i] - squares->leftover[i]) * square(x[i]) - square(base);
    }
    CHECK(difference.contains(0.0) && (trial % 2 == 0 || difference.width() < 1e-10), trial,
          difference.lower);
  }
}

TEST(sparse_curvatures_are_proven_on_the_right_side_of_the_least_eigenvalue_only) {
  constexpr int kOrder = 5000;
  const double least = 2 - 2 * std::cos(std::acos(-1.0) / (kOrder + 1));
  WorkCounter counter;
  const auto curvatures = prove_curvatures(second_differences(kOrder, -0.9 * least), 1e-6, counter);
  CHECK(curvatures.has_value());
  CHECK(std::ranges::min(*curvatures) > 0 && std::ranges::max(*curvatures) <= 0.1 * least);
  CHECK(!prove_curvatures(second_differences(kOrder, -1.001 * least), 1e-6, counter));

  UncertainMatrix uncertain = second_differences(kOrder, 0);
  for (auto& element : uncertain.elements) element.value = Interval::around(-1, least);
  CHECK(!prove_curvatures(uncertain, 1e-6, counter));
}
