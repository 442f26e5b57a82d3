#include "lp/least_correction.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "linalg/sparse_ldl.hpp"
#include "linalg/sparse_squares.hpp"

namespace maingo::detail {
namespace {

// A row with more pinned columns would make M M' dense, and keeps its multiplier.
constexpr std::size_t kMaxPinnedPerRow = 100;

// The multiplier of an inequality must keep its sign. So below this share of the largest, it moves ever less.
constexpr double kFreelyMovingShare = 1e-3;

constexpr double kMaxNormalMultiplications = 1e8;
constexpr double kWantedCurvatureShare = 1e-3;

// The transpose of M. Each row is one of the LP, within the pinned columns and times a scale.
class Corrections {
 public:
  Corrections(const LinearProgram& lp, std::span<const int> rows, std::span<const int> position,
              std::span<const Interval> multipliers) {
    double largest = kTiny;
    for (const int i : rows)
      largest = std::max(largest, multipliers[i].magnitude() * size_of(lp, i, position));
    for (const int i : rows) {
      const double size = size_of(lp, i, position);
      const double share = multipliers[i].magnitude() * size / (kFreelyMovingShare * largest);
      const bool is_two_sided = Interval(lp.row_lower[i], lp.row_upper[i]).is_bounded();
      if (size > 0) add_row(lp, i, position, (is_two_sided ? 1 : std::min(share, 1.0)) / size);
    }
  }

  UncertainMatrix normal_matrix(std::size_t order, WorkCounter& counter) const {
    UncertainMatrix matrix{std::vector<Interval>(order), {}};
    for (const Row& row : rows_) {
      counter.spend(WorkCounter::kEntryWork * row.terms.size() * row.terms.size());
      for (auto a = row.terms.begin(); a != row.terms.end(); ++a) {
        for (auto b = row.terms.begin(); b <= a; ++b)
          matrix.add(a->position, b->position, a->value * b->value);
      }
    }
    matrix.merge();
    return matrix;
  }

  // Moves the multipliers by M' u, and takes the exact effect of that off the residuals.
  void apply(std::span<const double> u, std::span<Interval> residuals,
             std::span<Interval> multipliers) const {
    for (const Row& row : rows_) {
      double step = 0;
      for (const auto& [position, value] : row.terms) step += value.midpoint() * u[position];
      for (const auto& [position, value] : row.terms) residuals[position] -= step * value;
      multipliers[row.index] += step * Interval(row.scale);
    }
  }

  void widen(double length, std::span<Interval> multipliers) const {
    for (const Row& row : rows_) multipliers[row.index] += Interval::around(0, mul_up(row.scale, length));
  }

 private:
  struct Term {
    int position;
    Interval value;
  };

  struct Row {
    int index;
    double scale;
    std::vector<Term> terms;
  };

  static double size_of(const LinearProgram& lp, int i, std::span<const int> position) {
    double size = 0;
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      if (position[lp.column_index[k]] >= 0) size = std::max(size, std::abs(lp.value[k]));
    }
    return size;
  }

  void add_row(const LinearProgram& lp, int i, std::span<const int> position, double scale) {
    Row row{i, scale, {}};
    for (int k = lp.row_start[i]; k < lp.row_start[i + 1]; ++k) {
      const Interval value = Interval::around(lp.value[k], mul_up(lp.row_error[i], std::abs(lp.value[k])));
      if (position[lp.column_index[k]] >= 0)
        row.terms.push_back({position[lp.column_index[k]], scale * value});
    }
    if (row.terms.size() <= kMaxPinnedPerRow && std::isfinite(scale)) rows_.push_back(std::move(row));
  }

  std::vector<Row> rows_;
};

// Nothing if the normal equations cannot be solved.
std::optional<std::vector<double>> solve_roughly(const UncertainMatrix& normal,
                                                 std::span<const Interval> residuals) {
  const SymmetricMatrix middle = normal.midpoint();
  SparseLdl factors;
  if (!factors.analyze(middle, kMaxNormalMultiplications) ||
      !factors.factor(middle, std::vector<double>(middle.order())))
    return std::nullopt;
  std::vector<double> solution(residuals.size());
  std::ranges::transform(residuals, solution.begin(), &Interval::midpoint);
  factors.solve(solution);
  if (!std::ranges::all_of(solution, [](double x) { return std::abs(x) < std::sqrt(kLargest); }))
    return std::nullopt;
  return solution;
}

}  // namespace

bool enclose_least_correction(const LinearProgram& lp, std::span<const int> rows, std::span<const int> pinned,
                              std::span<const int> position, std::span<const Interval> reduced_costs,
                              std::span<Interval> multipliers, WorkCounter& counter) try {
  const Corrections corrections(lp, rows, position, multipliers);
  const UncertainMatrix normal = corrections.normal_matrix(pinned.size(), counter);
  std::vector<Interval> residuals;
  for (const int j : pinned) residuals.push_back(reduced_costs[j]);
  const auto solution = solve_roughly(normal, residuals);
  const auto curvatures = solution ? prove_curvatures(normal, kWantedCurvatureShare, counter) : std::nullopt;
  if (!curvatures || std::ranges::count(*curvatures, 0.0) > 0) return false;
  corrections.apply(*solution, residuals, multipliers);
  double squared_length = 0;
  for (std::size_t e = 0; e < residuals.size(); ++e)
    squared_length = add_up(squared_length, div_up(square(residuals[e]).upper, (*curvatures)[e]));
  corrections.widen(above(std::sqrt(squared_length)), multipliers);
  return true;
} catch (const Stopped&) {
  return false;
}

}  // namespace maingo::detail
