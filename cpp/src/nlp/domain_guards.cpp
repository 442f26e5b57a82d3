#include "nlp/domain_guards.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// How far inside an edge a guard stands, relative to max(1, |edge|): well above the rounding of a linear
// row, and well below the tolerance of a constraint that pins the entry to the edge.
constexpr double kMargin = 1e-10;

double margin_at(double edge) { return kMargin * std::max(1.0, std::abs(edge)); }

class GuardFinder {
 public:
  explicit GuardFinder(const Tape& tape) : tape_(tape), natural_(tape.size(), Interval::empty()) {}

  std::vector<DomainGuard> find() {
    allowed_ = tape_.known_ranges;
    for (Index i = 0; i < tape_.size(); ++i) {
      const Entry& entry = tape_.entries[i];
      if (entry.kind == Kind::variable) natural_[i] = tape_.known_ranges[i];
      if (entry.kind == Kind::linear) natural_[i] = affine_range(entry);
      if (entry.kind == Kind::call && !entry.is_optional) guard_arguments(entry);
    }
    std::vector<DomainGuard> guards;
    for (Index i = 0; i < tape_.size(); ++i) {
      if (natural_[i].is_empty() || tape_.entries[i].is_optional || allowed_[i].contains(natural_[i]))
        continue;
      guards.push_back({i, allowed_[i]});
    }
    return guards;
  }

 private:
  // Rounded to nearest, so that a sum of non-negative terms is not taken to cross zero.
  Interval affine_range(const Entry& entry) const {
    Interval range = entry.offset.midpoint();
    const auto arguments = tape_.arguments(entry);
    const auto weights = tape_.weights(entry);
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      const Interval term = natural_[arguments[k]];
      if (term.is_empty()) return term;
      if (weights[k] == 0) continue;
      range.lower += weights[k] * (weights[k] > 0 ? term.lower : term.upper);
      range.upper += weights[k] * (weights[k] > 0 ? term.upper : term.lower);
    }
    return range;
  }

  void guard_arguments(const Entry& entry) {
    const auto arguments = tape_.arguments(entry);
    const auto is_affine = [&](Index argument) { return !natural_[argument].is_empty(); };
    if (entry.function->is_selection() || std::ranges::none_of(arguments, is_affine)) return;
    domain_.clear();
    for (const Index argument : arguments) {
      domain_.push_back(is_affine(argument) ? natural_[argument] : Interval::entire());
    }
    if (entry.function->is_defined_on(domain_) || !entry.function->contract(Interval::entire(), domain_))
      return;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      if (!is_affine(arguments[k])) continue;
      const Interval natural = natural_[arguments[k]];
      // A variable can rest exactly on a closed edge, while a row may be rounded across it.
      const bool is_row = arguments[k] >= tape_.variable_count;
      const auto inset = [&](double edge, bool cuts) {
        return std::isfinite(edge) && ((cuts && is_row) || is_open(entry, k, edge)) ? margin_at(edge) : 0;
      };
      const auto [lower, upper] = domain_[k];
      const Interval guard(lower + inset(lower, lower > natural.lower),
                           upper - inset(upper, upper < natural.upper));
      const Interval allowed = intersect(allowed_[arguments[k]], guard);
      if (!allowed.is_empty()) allowed_[arguments[k]] = allowed;
    }
  }

  bool is_open(const Entry& entry, std::size_t argument, double edge) {
    const Interval whole = domain_[argument];
    domain_[argument] = edge;
    const bool open = entry.function->range(domain_).is_empty();
    domain_[argument] = whole;
    return open;
  }

  const Tape& tape_;
  std::vector<Interval> natural_;  // over the variables' bounds; empty unless the entry is affine
  std::vector<Interval> allowed_;
  std::vector<Interval> domain_;
};

}  // namespace

std::vector<DomainGuard> find_domain_guards(const Tape& tape) { return GuardFinder(tape).find(); }

}  // namespace maingo::detail
