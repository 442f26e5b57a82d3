#include "nlp/curved_program.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "nlp/vector_ops.hpp"

namespace maingo::detail {
namespace {

// Relative to 1 plus its size, a narrower range leaves no room for a barrier.
constexpr double kFixedColumnWidth = 1e-8;

constexpr std::size_t kOperationsPerCurve = 15;

// Sorts the positions of a matrix into a pattern, and returns the slot of each. A position may repeat.
std::vector<std::int32_t> merge_positions(std::span<const std::pair<int, int>> positions,
                                          SparsityPattern& pattern) {
  std::vector<std::int32_t> order(positions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::int32_t k) { return positions[k]; });
  std::vector<std::int32_t> slots(positions.size());
  for (const std::int32_t k : order) {
    if (pattern.rows.empty() || positions[k] != std::pair(pattern.rows.back(), pattern.columns.back())) {
      pattern.rows.push_back(positions[k].first);
      pattern.columns.push_back(positions[k].second);
    }
    slots[k] = static_cast<std::int32_t>(pattern.rows.size()) - 1;
  }
  return slots;
}

}  // namespace

CurvedProgram::CurvedProgram(const LinearProgram& lp, const SymmetricMatrix& quadratic,
                             const CurvedRows& curved, WorkCounter& counter)
    : counter_(counter), lp_row_count_(lp.rows()) {
  add_columns(lp, quadratic);
  add_linear_rows(lp);
  add_curves(curved);
  counter_.add(10 * (lp.columns() + lp.value.size()));
  lay_out_jacobian();
  lay_out_hessian();
  counter_.add(30 * (jacobian_slots_.size() + hessian_slots_.size()));
}

void CurvedProgram::add_columns(const LinearProgram& lp, const SymmetricMatrix& quadratic) {
  column_values_.resize(lp.columns());
  variable_of_.assign(lp.columns(), kFixed);
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    const Interval range(lp.column_lower[j], lp.column_upper[j]);
    if (range.is_bounded() && range.width() <= kFixedColumnWidth * (1 + range.magnitude())) {
      column_values_[j] = range.midpoint();
      continue;
    }
    variable_of_[j] = static_cast<int>(lower_.size());
    lower_.push_back(range.lower);
    upper_.push_back(range.upper);
  }
  std::vector<double> slopes(lp.columns());
  quadratic.multiply(column_values_, slopes);
  for (std::size_t j = 0; j < lp.columns(); ++j) {
    fixed_cost_ += column_values_[j] * (lp.cost[j] + slopes[j] / 2);
    if (variable_of_[j] == kFixed) continue;
    cost_.push_back(lp.cost[j] + slopes[j]);
    if (quadratic.order() > 0) quadratic_.diagonal.push_back(quadratic.diagonal[j]);
  }
  for (std::size_t k = 0; k < quadratic.values.size(); ++k) {
    const auto [column, row] =
        std::minmax(variable_of_[quadratic.rows[k]], variable_of_[quadratic.columns[k]]);
    if (column != kFixed) quadratic_.append(row, column, quadratic.values[k]);
  }
}

// Returns the sum of the other terms.
double CurvedProgram::append_free_terms(SparseRow terms, SparseRows& rows) const {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (variable_of_[terms.columns[k]] != kFixed)
      rows.append(variable_of_[terms.columns[k]], terms.values[k]);
  }
  rows.end_row();
  return terms.dot(column_values_.data());
}

void CurvedProgram::add_linear_rows(const LinearProgram& lp) {
  for (std::size_t i = 0; i < lp.rows(); ++i) {
    const std::size_t count = lp.row_start[i + 1] - lp.row_start[i];
    const SparseRow terms{std::span(lp.column_index).subspan(lp.row_start[i], count),
                          std::span(lp.value).subspan(lp.row_start[i], count)};
    Interval activity = 0;
    for (std::size_t k = 0; k < count; ++k)
      activity +=
          terms.values[k] * Interval(lp.column_lower[terms.columns[k]], lp.column_upper[terms.columns[k]]);
    const bool is_constant =
        std::ranges::all_of(terms.columns, [&](int j) { return variable_of_[j] == kFixed; });
    if (is_constant || Interval(lp.row_lower[i], lp.row_upper[i]).contains(activity)) continue;
    const double constant = append_free_terms(terms, linear_);
    row_lower_.push_back(lp.row_lower[i] - constant);
    row_upper_.push_back(lp.row_upper[i] - constant);
    lp_rows_.push_back(i);
  }
}

void CurvedProgram::add_curves(const CurvedRows& curved) {
  constexpr double kOne = 1;
  for (const CurvedRows::Row& row : curved.rows) {
    curves_.push_back({row.entry, row.sign, operands_.size(), row.off_argument});
    for (std::size_t k = row.first_argument; k < row.first_argument + curves_.back().arguments(); ++k)
      operand_offsets_.push_back(curved.offsets[k] + append_free_terms(curved.arguments[k], operands_));
    operand_offsets_.push_back(append_free_terms({{&row.column, 1}, {&kOne, 1}}, operands_));
    row_lower_.push_back(-kInfinity);
    row_upper_.push_back(0);
  }
}

void CurvedProgram::lay_out_jacobian() {
  for (std::size_t i = 0; i < linear_.size(); ++i)
    jacobian_pattern_.rows.resize(linear_.start[i + 1], static_cast<std::int32_t>(i));
  jacobian_pattern_.columns = linear_.columns;
  std::vector<std::pair<int, int>> positions;
  for (std::size_t i = 0; i < curves_.size(); ++i) {
    for (std::size_t k = 0; k < curves_[i].operands(); ++k) {
      for (const int j : operands_[curves_[i].first_operand + k].columns)
        positions.emplace_back(static_cast<int>(linear_.size() + i), j);
    }
  }
  jacobian_slots_ = merge_positions(positions, jacobian_pattern_);
}

// Calls visit(element of curvatures_, weight, row, column) for the lower triangle.
template <class Visit>
void CurvedProgram::each_hessian_term(const Curve& curve, Visit visit) const {
  const std::size_t count = curve.is_cone() ? curve.operands() : curve.arguments();
  for (std::size_t pair = 0; pair < count * count; ++pair) {
    const SparseRow first = operands_[curve.first_operand + pair / count];
    const SparseRow second = operands_[curve.first_operand + pair % count];
    for (std::size_t a = 0; a < first.size(); ++a) {
      for (std::size_t b = 0; b < second.size(); ++b) {
        if (first.columns[a] >= second.columns[b])
          visit(pair, first.values[a] * second.values[b], first.columns[a], second.columns[b]);
      }
    }
  }
}

void CurvedProgram::lay_out_hessian() {
  std::vector<std::pair<int, int>> positions;
  positions.reserve(quadratic_.order() + quadratic_.values.size() + curves_.size());
  for (int j = 0; j < std::ssize(quadratic_.diagonal); ++j) positions.emplace_back(j, j);
  for (std::size_t k = 0; k < quadratic_.values.size(); ++k)
    positions.emplace_back(quadratic_.rows[k], quadratic_.columns[k]);
  for (const Curve& curve : curves_)
    each_hessian_term(curve,
                      [&](std::size_t, double, int row, int column) { positions.emplace_back(row, column); });
  hessian_slots_ = merge_positions(positions, hessian_pattern_);
}

std::vector<double> CurvedProgram::reduce(std::span<const double> columns) const {
  std::vector<double> x;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (const int k = variable_of_[j]; k != kFixed) x.push_back(std::clamp(columns[j], lower_[k], upper_[k]));
  }
  return x;
}

std::vector<double> CurvedProgram::expand(std::span<const double> x) const {
  std::vector<double> columns = column_values_;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (variable_of_[j] != kFixed) columns[j] = x[variable_of_[j]];
  }
  return columns;
}

std::vector<double> CurvedProgram::lp_multipliers(std::span<const double> multipliers) const {
  std::vector<double> result(lp_row_count_);
  for (std::size_t i = 0; i < lp_rows_.size(); ++i) result[lp_rows_[i]] = -multipliers[i];
  return result;
}

// A cone's row has the slope 2 r along the norm, with r the norm over the column. Where the tangent with that
// multiplier leaves the column a reduced cost, the column rests at 0.
double CurvedProgram::tangent(std::size_t row, std::span<const double> x, std::span<const double> multipliers,
                              std::vector<double>& arguments) {
  const Curve& curve = curves_[row];
  evaluate(curve, x);
  arguments.assign(point_.begin(), point_.end() - 1);
  if (const auto off = curve.off_argument) arguments = {*off + (point_[0] - *off) / point_[1]};
  const double factor = curve.is_cone() ? 2 * std::hypot(point_[0], point_[1]) / point_[2] : 1;
  return -factor * multipliers[linear_.size() + row];
}

// The norm has no slope at the tip of its cone, so its row is (a^2 + b^2) / w - w, which is smooth for w > 0.
double CurvedProgram::evaluate(const Curve& curve, std::span<const double> x) {
  point_.resize(curve.operands());
  for (std::size_t k = 0; k < point_.size(); ++k)
    point_[k] = operand_offsets_[curve.first_operand + k] + operands_[curve.first_operand + k].dot(x.data());
  if (curve.is_cone()) {
    point_[2] = std::max(point_[2], kEpsilon * kEpsilon);
    function_value_ = (point_[0] * point_[0] + point_[1] * point_[1]) / point_[2];
  } else if (const auto off = curve.off_argument) {
    point_[1] = std::max(point_[1], kEpsilon * kEpsilon);
    function_value_ = (point_[0] - *off) * ((point_[0] - *off) / point_[1] + 2 * *off) + *off * *off;
  } else if (curve.entry->kind == Kind::square) {
    function_value_ = point_[0] * point_[0];
  } else {
    function_value_ = curve.entry->function->value(std::span(point_).first(curve.entry->argument_count));
  }
  return curve.sign * (function_value_ - point_.back());
}

void CurvedProgram::differentiate(const Curve& curve) {
  const std::size_t count = curve.arguments();
  slopes_.assign(count + 1, -1);
  if (curve.is_cone()) {
    slopes_ = {2 * point_[0] / point_[2], 2 * point_[1] / point_[2], -1 - function_value_ / point_[2]};
  } else if (const auto off = curve.off_argument) {
    const double ratio = (point_[0] - *off) / point_[1];
    slopes_ = {2 * (ratio + *off), -ratio * ratio, -1};
  } else if (curve.entry->kind == Kind::square) {
    slopes_[0] = 2 * point_[0];
  } else {
    curve.entry->function->gradient(std::span(point_).first(count), function_value_,
                                    std::span(slopes_).first(count));
  }
}

void CurvedProgram::differentiate_twice(const Curve& curve) {
  const std::size_t count = curve.arguments();
  curvatures_.assign(count * count, 2);
  if (curve.is_cone()) {
    const double a = point_[0] / point_[2];
    const double b = point_[1] / point_[2];
    curvatures_ = {1, 0, -a, 0, 1, -b, -a, -b, a * a + b * b};
    for (double& element : curvatures_) element *= 2 / point_[2];
  } else if (const auto off = curve.off_argument) {
    const double ratio = (point_[0] - *off) / point_[1];
    curvatures_ = {1, -ratio, -ratio, ratio * ratio};
    for (double& element : curvatures_) element *= 2 / point_[1];
  } else if (curve.entry->kind == Kind::call) {
    curve.entry->function->hessian(std::span(point_).first(count), function_value_, curvatures_);
  }
}

bool CurvedProgram::values(std::span<const double> x, double& objective, std::span<double> constraints) {
  counter_.add(x.size() + linear_.values.size() + quadratic_.values.size() +
               kOperationsPerCurve * curves_.size());
  objective = std::inner_product(x.begin(), x.end(), cost_.begin(), fixed_cost_);
  for (std::size_t j = 0; j < quadratic_.order(); ++j) objective += quadratic_.diagonal[j] * x[j] * x[j] / 2;
  for (std::size_t k = 0; k < quadratic_.values.size(); ++k)
    objective += quadratic_.values[k] * x[quadratic_.rows[k]] * x[quadratic_.columns[k]];
  for (std::size_t i = 0; i < linear_.size(); ++i) constraints[i] = linear_[i].dot(x.data());
  for (std::size_t i = 0; i < curves_.size(); ++i) constraints[linear_.size() + i] = evaluate(curves_[i], x);
  return std::isfinite(objective) && all_finite(constraints);
}

bool CurvedProgram::derivatives(std::span<const double> x, std::span<double> gradient,
                                std::span<double> jacobian) {
  counter_.add(x.size() + jacobian.size() + quadratic_.values.size() +
               2 * kOperationsPerCurve * curves_.size());
  std::ranges::fill(gradient, 0);
  quadratic_.multiply(x, gradient);
  for (std::size_t j = 0; j < x.size(); ++j) gradient[j] += cost_[j];
  std::fill(std::ranges::copy(linear_.values, jacobian.begin()).out, jacobian.end(), 0);
  auto slot = jacobian_slots_.begin();
  for (const Curve& curve : curves_) {
    evaluate(curve, x);
    differentiate(curve);
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
      for (const double weight : operands_[curve.first_operand + k].values)
        jacobian[*slot++] += curve.sign * slopes_[k] * weight;
    }
  }
  return all_finite(jacobian);
}

// A multiplier of the wrong sign would make the convex program look indefinite, and counts by its size.
bool CurvedProgram::hessian(std::span<const double> x, double objective_weight,
                            std::span<const double> multipliers, std::span<double> result) {
  counter_.add(2 * hessian_slots_.size() + 2 * kOperationsPerCurve * curves_.size());
  std::ranges::fill(result, 0);
  auto slot = hessian_slots_.begin();
  for (const auto* part : {&quadratic_.diagonal, &quadratic_.values}) {
    for (const double value : *part) result[*slot++] += objective_weight * value;
  }
  for (std::size_t i = 0; i < curves_.size(); ++i) {
    evaluate(curves_[i], x);
    differentiate_twice(curves_[i]);
    const double factor = curves_[i].sign * std::abs(multipliers[linear_.size() + i]);
    each_hessian_term(curves_[i], [&](std::size_t element, double weight, int, int) {
      result[*slot++] += factor * weight * curvatures_[element];
    });
  }
  return all_finite(result);
}

}  // namespace maingo::detail
