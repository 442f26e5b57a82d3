#include "nlp/slack_form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

#include "interval/interval.hpp"
#include "nlp/nlp_point.hpp"

namespace maingo::detail {
namespace {

// The objective and each row are scaled until their largest slope lies in this range, but no further than
// these factors. A small slope may only mean that the start is stationary, so rows are never scaled up.
constexpr double kSteepestScaledSlope = 100;
constexpr double kFlattestScaledObjective = 1;
constexpr Interval kScaleFactors{1e-8, 1e4};

// A bound of this size stands for none.
constexpr double kNominalBound = 1e19;

constexpr double kMaxPushShare = 0.45;  // of a range

double pushed(double value, double lower, double upper, double push) {
  const double width = (upper - lower) * std::min(1.0, kMaxPushShare / push);
  if (lower > -kNominalBound)
    value = std::max(value, lower + push * std::min(std::max(1.0, std::abs(lower)), width));
  if (upper < kNominalBound)
    value = std::min(value, upper - push * std::min(std::max(1.0, std::abs(upper)), width));
  return value;
}

}  // namespace

bool SlackForm::attach(NonlinearProgram& nlp, std::span<const double> x, double margin, bool resets_slacks) {
  resets_slacks_ = resets_slacks;
  nlp_ = &nlp;
  margin_ = margin;
  const SparsityPattern& pattern = nlp.jacobian_pattern();
  std::vector<double> gradient(x.size());
  std::vector<double> jacobian(pattern.rows.size());
  if (!nlp.derivatives(x, gradient, jacobian)) return false;
  const double slope = largest_magnitude(gradient);
  objective_scale_ =
      slope == 0
          ? 1
          : kScaleFactors.clamp(std::clamp(slope, kFlattestScaledObjective, kSteepestScaledSlope) / slope);
  row_scales_.assign(nlp.constraint_lower().size(), kSteepestScaledSlope);
  for (std::size_t k = 0; k < jacobian.size(); ++k)
    row_scales_[pattern.rows[k]] = std::max(row_scales_[pattern.rows[k]], std::abs(jacobian[k]));
  for (double& scale : row_scales_) scale = kScaleFactors.clamp(kSteepestScaledSlope / scale);

  bounds_.clear();
  slack_rows_.clear();
  for (std::size_t j = 0; j < x.size(); ++j) add_bounds(j, nlp.lower()[j], nlp.upper()[j]);
  first_slack_bound_ = bounds_.size();
  for (std::size_t i = 0; i < rows(); ++i) {
    const double lower = nlp.constraint_lower()[i];
    const double upper = nlp.constraint_upper()[i];
    if (upper - lower <= margin) continue;
    add_bounds(size(), row_scales_[i] * (lower - margin), row_scales_[i] * (upper + margin));
    slack_rows_.push_back(static_cast<std::int32_t>(i));
  }
  return true;
}

bool SlackForm::has_curved_rows() const {
  return !std::ranges::all_of(std::views::iota(std::size_t{0}, rows()),
                              [&](std::size_t i) { return nlp_->is_linear(i); });
}

void SlackForm::add_bounds(std::size_t variable, double lower, double upper) {
  if (lower > -kNominalBound) bounds_.push_back({static_cast<std::int32_t>(variable), 1, lower});
  if (upper < kNominalBound) bounds_.push_back({static_cast<std::int32_t>(variable), -1, upper});
}

void SlackForm::push_inside(const NonlinearProgram& nlp, double push, std::span<double> x) {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = pushed(x[j], nlp.lower()[j], nlp.upper()[j], push);
}

bool SlackForm::complete(SlackPoint& point, double push) const {
  point.variables.resize(size());
  if (!evaluate(point)) return false;
  for (std::size_t k = 0; k < slack_rows_.size(); ++k) {
    const std::int32_t i = slack_rows_[k];
    const double scale = row_scales_[i];
    point.variables[program_size() + k] =
        pushed(scale * point.constraints[i], scale * (nlp_->constraint_lower()[i] - margin_),
               scale * (nlp_->constraint_upper()[i] + margin_), push);
  }
  point.distances.clear();
  for (const VariableBound& bound : bounds_) {
    const double rounding = kEpsilon * std::abs(bound.value) + kEpsilon * kEpsilon;
    point.distances.push_back(
        std::max(bound.sign * (point.variables[bound.variable] - bound.value), rounding));
  }
  find_residuals(point);
  point.infeasibility = sum_of_magnitudes(point.residuals);
  return true;
}

bool SlackForm::move(const SlackPoint& from, std::span<const double> step, double length,
                     SlackPoint& to) const {
  constexpr std::size_t kOperationsPerItem = 4;
  counter_.add(kOperationsPerItem * (size() + bounds_.size() + rows()));
  to.variables.resize(size());
  to.distances.resize(bounds_.size());
  for (std::size_t j = 0; j < step.size(); ++j) to.variables[j] = from.variables[j] + length * step[j];
  for (std::size_t k = 0; k < bounds_.size(); ++k)
    to.distances[k] = from.distances[k] + length * bounds_[k].sign * step[bounds_[k].variable];
  if (!evaluate(to)) return false;
  find_residuals(to);
  if (resets_slacks_) reset_slacks(to);
  to.infeasibility = sum_of_magnitudes(to.residuals);
  return std::isfinite(to.infeasibility);
}

bool SlackForm::evaluate(SlackPoint& point) const {
  const auto x = std::span(point.variables).first(program_size());
  const auto lower = nlp_->lower();
  const auto upper = nlp_->upper();
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], lower[j], upper[j]);
  point.constraints.resize(rows());
  const bool is_defined = nlp_->values(x, point.program_objective, point.constraints);
  point.objective = objective_scale_ * point.program_objective;
  return is_defined;
}

void SlackForm::find_residuals(SlackPoint& point) const {
  const auto lower = nlp_->constraint_lower();
  const auto upper = nlp_->constraint_upper();
  point.residuals.resize(rows());
  point.worst_violation = 0;
  for (std::size_t i = 0; i < rows(); ++i) {
    const double value = point.constraints[i];
    const double level = upper[i] - lower[i] <= margin_ ? std::midpoint(lower[i], upper[i]) : 0;
    point.residuals[i] = row_scales_[i] * (value - level);
    point.worst_violation = std::max({point.worst_violation, lower[i] - value, value - upper[i]});
  }
  const auto slacks = std::span(point.variables).subspan(program_size());
  for (std::size_t k = 0; k < slacks.size(); ++k) point.residuals[slack_rows_[k]] -= slacks[k];
}

// Moves the slack of a one-sided row to the row's value if that lies further inside. This lowers both the
// infeasibility and the barrier (Byrd, Gilbert and Nocedal, 2000).
void SlackForm::reset_slacks(SlackPoint& point) const {
  const std::size_t first_slack = program_size();
  for (std::size_t k = first_slack_bound_; k < bounds_.size(); ++k) {
    const VariableBound& bound = bounds_[k];
    if (k + 1 < bounds_.size() && bounds_[k + 1].variable == bound.variable) {
      ++k;
      continue;
    }
    double& residual = point.residuals[slack_rows_[bound.variable - first_slack]];
    if (bound.sign * residual <= 0) continue;
    point.variables[bound.variable] += residual;
    point.distances[k] += std::abs(residual);
    residual = 0;
  }
}

bool SlackForm::differentiate(const SlackPoint& point, std::vector<double>& gradient,
                              std::vector<double>& jacobian) const {
  const auto x = std::span(point.variables).first(program_size());
  const SparsityPattern& pattern = nlp_->jacobian_pattern();
  gradient.assign(size(), 0);
  jacobian.resize(pattern.rows.size());
  if (!nlp_->derivatives(x, std::span(gradient).first(x.size()), jacobian)) return false;
  for (double& slope : gradient) slope *= objective_scale_;
  for (std::size_t k = 0; k < jacobian.size(); ++k) jacobian[k] *= row_scales_[pattern.rows[k]];
  return true;
}

void SlackForm::add_row_gradients(std::span<const double> jacobian, std::span<const double> multipliers,
                                  std::span<double> sum) const {
  const SparsityPattern& pattern = nlp_->jacobian_pattern();
  for (std::size_t k = 0; k < jacobian.size(); ++k)
    sum[pattern.columns[k]] += jacobian[k] * multipliers[pattern.rows[k]];
  const auto tail = sum.subspan(program_size());
  for (std::size_t k = 0; k < tail.size(); ++k) tail[k] -= multipliers[slack_rows_[k]];
}

bool SlackForm::hessian(const SlackPoint& point, std::span<const double> multipliers,
                        std::vector<double>& values) {
  program_multipliers_.resize(rows());
  for (std::size_t i = 0; i < rows(); ++i) program_multipliers_[i] = row_scales_[i] * multipliers[i];
  values.resize(nlp_->hessian_pattern().rows.size());
  return nlp_->hessian(std::span(point.variables).first(program_size()), objective_scale_,
                       program_multipliers_, values);
}

}  // namespace maingo::detail
