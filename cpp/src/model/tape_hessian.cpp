#include "model/tape_hessian.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

constexpr std::int64_t kEntryHessianCost = 6;
constexpr std::int64_t kShareCost = 3;

bool is_nonlinear(const Entry& entry) { return entry.kind != Kind::variable && entry.kind != Kind::linear; }

std::vector<bool> entries_under_nonlinear(const Tape& tape) {
  std::vector<bool> under(tape.size());
  for (Index i = tape.size(); i-- > 0;) {
    if (!under[i] && !is_nonlinear(tape.entries[i])) continue;
    for (const Index argument : tape.arguments(tape.entries[i])) under[argument] = true;
  }
  return under;
}

// Collects variables, each once.
class VariableSet {
 public:
  explicit VariableSet(Index count) : present_(count) {}

  void insert(Index variable) {
    if (present_[variable] == 0) members_.push_back(variable);
    present_[variable] = 1;
  }

  // Appends the members in ascending order, and leaves the set empty.
  template <class List>
  void move_to(List& list) {
    std::ranges::sort(members_);
    list.insert(list.end(), members_.begin(), members_.end());
    for (const Index variable : members_) present_[variable] = 0;
    members_.clear();
  }

 private:
  std::vector<std::uint8_t> present_;
  std::vector<Index> members_;
};

}  // namespace

TapeHessian::TapeHessian(const Tape& tape)
    : tape_(tape), shares_(tape.variable_count), dense_(tape.variable_count) {
  find_gradient_patterns();
  find_shares();
  find_pattern();
}

double TapeHessian::estimate_cost(const Tape& tape) {
  const std::vector<bool> under = entries_under_nonlinear(tape);
  std::vector<double> variables(tape.size(), 1);
  double cost = 0;
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    double total = 0;
    for (const Index argument : tape.arguments(entry)) total += variables[argument];
    variables[i] = std::min<double>(total, tape.variable_count);
    cost += kEntryHessianCost + (under[i] ? total : 0);
    if (is_nonlinear(entry)) cost += total * (kShareCost + total / 2);
  }
  return cost;
}

void TapeHessian::find_gradient_patterns() {
  const std::vector<bool> under = entries_under_nonlinear(tape_);
  VariableSet set(tape_.variable_count);
  start_.assign(1, 0);
  for (Index i = 0; i < tape_.size(); ++i) {
    if (i < tape_.variable_count) {
      set.insert(i);
    } else if (under[i]) {
      for (const Index argument : tape_.arguments(tape_.entries[i])) {
        for (const Index variable : variables_of(argument)) set.insert(variable);
        cost_ += 1 + std::ssize(variables_of(argument));
      }
    }
    set.move_to(variables_);
    start_.push_back(variables_.size());
    cost_ += kEntryHessianCost;
  }
  slopes_.assign(variables_.size(), 1);
}

void TapeHessian::find_shares() {
  std::size_t term = 0;
  for (const Entry& entry : tape_.entries) {
    if (!is_nonlinear(entry)) continue;
    const auto arguments = tape_.arguments(entry);
    for (std::size_t a = 0; a < arguments.size(); ++a) {
      for (std::size_t b = 0; b < arguments.size(); ++b, ++term) {
        if (entry.kind == Kind::product && a == b) continue;
        for (std::size_t slot = start_[arguments[a]]; slot < start_[arguments[a] + 1]; ++slot) {
          shares_[variables_[slot]].push_back({term, slot, arguments[b]});
        }
      }
    }
  }
  term_weights_.resize(term);
}

void TapeHessian::find_pattern() {
  VariableSet set(tape_.variable_count);
  for (Index row = 0; row < tape_.variable_count; ++row) {
    for (const Share& share : shares_[row]) {
      cost_ += kShareCost;
      for (const Index column : variables_of(share.right)) {
        if (column > row) break;
        set.insert(column);
        ++cost_;
      }
    }
    set.move_to(pattern_.columns);
    pattern_.rows.resize(pattern_.columns.size(), static_cast<std::int32_t>(row));
  }
}

void TapeHessian::evaluate(TapeEvaluator& point, const TapeDerivatives& derivatives,
                           std::span<const double> adjoints, std::span<double> result) {
  propagate_gradients(derivatives);
  weigh_terms(point, adjoints);
  std::size_t next = 0;
  for (Index row = 0; row < tape_.variable_count; ++row) {
    for (const Share& share : shares_[row]) {
      if (term_weights_[share.term] == 0) continue;
      const double weight = term_weights_[share.term] * slopes_[share.left_slot];
      for (std::size_t k = start_[share.right]; k < start_[share.right + 1] && variables_[k] <= row; ++k) {
        dense_[variables_[k]] += weight * slopes_[k];
      }
    }
    for (; next < result.size() && pattern_.rows[next] == static_cast<std::int32_t>(row); ++next) {
      result[next] = dense_[pattern_.columns[next]];
      dense_[pattern_.columns[next]] = 0;
    }
  }
}

void TapeHessian::propagate_gradients(const TapeDerivatives& derivatives) {
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    if (start_[i] == start_[i + 1]) continue;
    const auto arguments = tape_.arguments(tape_.entries[i]);
    const auto partials = derivatives.partials(tape_.entries[i]);
    for (std::size_t a = 0; a < arguments.size(); ++a) {
      if (partials[a] == 0) continue;
      for (std::size_t k = start_[arguments[a]]; k < start_[arguments[a] + 1]; ++k) {
        dense_[variables_[k]] += partials[a] * slopes_[k];
      }
    }
    for (std::size_t k = start_[i]; k < start_[i + 1]; ++k) {
      slopes_[k] = dense_[variables_[k]];
      dense_[variables_[k]] = 0;
    }
  }
}

void TapeHessian::weigh_terms(TapeEvaluator& point, std::span<const double> adjoints) {
  std::span<double> remaining = term_weights_;
  for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
    const Entry& entry = tape_.entries[i];
    if (!is_nonlinear(entry)) continue;
    const auto weights = remaining.first(std::size_t{entry.argument_count} * entry.argument_count);
    remaining = remaining.subspan(weights.size());
    if (adjoints[i] == 0 || std::isnan(point.values()[i])) {
      std::ranges::fill(weights, 0);
    } else if (entry.kind == Kind::call) {
      entry.function->hessian(point.argument_values(entry), point.values()[i], weights);
      for (double& weight : weights) weight = std::isfinite(weight) ? adjoints[i] * weight : 0;
    } else {
      std::ranges::fill(weights, entry.kind == Kind::square ? 2 * adjoints[i] : adjoints[i]);
    }
  }
}

}  // namespace maingo::detail
