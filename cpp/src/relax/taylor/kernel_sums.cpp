#include "relax/taylor/kernel_sums.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace maingo::detail {
namespace {

// Fewer terms are as well modelled one by one.
constexpr std::size_t kMinKernelTerms = 6;

// Terms whose distances agree this well share a basis.
constexpr double kMaxDistanceError = 1e-12;

std::uint32_t support_of(const KernelTerm& term) {
  std::uint32_t support = 0;
  for (const KernelAxis& axis : term.axes) support |= 1U << axis.variable;
  return support;
}

// False if the term does not belong to the basis.
bool add_to_basis(const KernelTerm& term, KernelBasis& basis) {
  if (term.profile != basis.profile || term.exponent != basis.exponent || support_of(term) != basis.support)
    return false;
  double scale_error = 0;
  double point_error = 0;
  for (std::size_t j = 0; j < term.axes.size(); ++j) {
    const auto [variable, scale, point] = term.axes[j];
    scale_error = std::max(scale_error, div_up(scale.radius_from(basis.scales[j]), basis.scales[j]));
    point_error = add_up(point_error, mul_up(scale.upper, point.radius_from(point.midpoint())));
  }
  if (!(std::max(scale_error, point_error) <= kMaxDistanceError)) return false;
  basis.distance_error = std::max({basis.distance_error, scale_error, point_error});
  for (const KernelAxis& axis : term.axes) basis.points.push_back(axis.point.midpoint());
  ++basis.size;
  return true;
}

class KernelFinder {
 public:
  KernelFinder(const Tape& tape, std::span<const std::int8_t> drifts) : tape_(tape), drifts_(drifts) {}

  KernelSums run() {
    for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
      if (const auto term = kernel_term_of(tape_, tape_.entries[i])) place(i, *term);
    }
    for (std::size_t basis = 0; basis < found_.bases.size(); ++basis) {
      if (found_.bases[basis].size < kMinKernelTerms) continue;
      for (Index i = tape_.variable_count; i < tape_.size(); ++i) {
        if (tape_.entries[i].kind != Kind::linear || tape_.entries[i].is_optional) continue;
        find_sum(i, basis);
        if (drifts_[i] != 0) find_squares(i, basis);
      }
    }
    return std::move(found_);
  }

 private:
  // A tape with more bases has no kernel sums, but many unrelated terms.
  static constexpr std::size_t kMaxBases = 32;

  struct Place {
    std::size_t basis = SIZE_MAX;
    std::size_t position = 0;
  };

  void place(Index i, const KernelTerm& term) {
    places_.resize(tape_.size());
    for (std::size_t basis = 0; basis < kMaxBases; ++basis) {
      const bool is_new = basis == found_.bases.size();
      if (is_new) {
        found_.bases.push_back({term.profile, term.exponent, support_of(term), {}, {}});
        for (const KernelAxis& axis : term.axes) found_.bases.back().scales.push_back(axis.scale.midpoint());
      }
      if (add_to_basis(term, found_.bases[basis])) {
        places_[i] = {basis, found_.bases[basis].size - 1};
        return;
      }
      if (is_new) return found_.bases.pop_back();
    }
  }

  // Appends a row with the entry's terms of the basis, and returns how many it has.
  std::size_t add_row(Index i, KernelSum& sum) const {
    const std::size_t first = sum.weights.size();
    sum.weights.resize(first + found_.bases[sum.basis].size);
    const Entry& entry = tape_.entries[i];
    const bool is_sum = entry.kind == Kind::linear;
    std::size_t count = 0;
    std::size_t length = 0;
    double norm = 0;
    for (std::size_t k = 0; k < (is_sum ? entry.argument_count : 1); ++k) {
      const Place place = places_[is_sum ? tape_.arguments(entry)[k] : i];
      if (place.basis != sum.basis) continue;
      norm += std::abs(sum.weights[first + place.position] = is_sum ? tape_.weights(entry)[k] : 1);
      length = std::max(length, place.position + 1);
      ++count;
    }
    sum.lengths.push_back(length);
    sum.row_norms.push_back(above(norm, static_cast<double>(count)));
    sum.weight_error = std::max(sum.weight_error, entry.weight_error);
    return count;
  }

  void find_sum(Index i, std::size_t basis) {
    KernelSum sum;
    sum.basis = basis;
    for (const Index term : tape_.arguments(tape_.entries[i])) {
      if (places_[term].basis == basis) sum.terms.push_back(term);
    }
    if (sum.terms.size() < kMinKernelTerms) return;
    add_row(i, sum);
    keep(i, std::move(sum));
  }

  bool is_pure_sum(Index i, std::size_t basis) const {
    const Entry& entry = tape_.entries[i];
    if (entry.kind != Kind::linear) return places_[i].basis == basis;
    return entry.offset == Interval(0) &&
           std::ranges::all_of(tape_.arguments(entry), [&](Index a) { return places_[a].basis == basis; });
  }

  void find_squares(Index i, std::size_t basis) {
    const Entry& entry = tape_.entries[i];
    KernelSum sum;
    sum.basis = basis;
    sum.sign = -drifts_[i];
    sum.weight_error = entry.weight_error;
    for (std::size_t k = 0; k < entry.argument_count; ++k) {
      const Entry& term = tape_.entries[tape_.arguments(entry)[k]];
      const double factor = sum.sign * tape_.weights(entry)[k];
      if (term.kind != Kind::square || factor < 0 || !is_pure_sum(tape_.arguments(term)[0], basis)) continue;
      add_row(tape_.arguments(term)[0], sum);
      sum.factors.push_back(factor);
      sum.terms.push_back(tape_.arguments(entry)[k]);
    }
    if (sum.terms.size() >= kMinKernelTerms) keep(i, std::move(sum));
  }

  void keep(Index i, KernelSum sum) {
    std::ranges::sort(sum.terms);
    found_.sums.emplace(i, std::move(sum));
  }

  const Tape& tape_;
  std::span<const std::int8_t> drifts_;
  std::vector<Place> places_;
  KernelSums found_;
};

}  // namespace

bool has_kernel_terms(const Tape& tape) {
  std::size_t count = 0;
  return tape.size() > 3 * kMinKernelTerms && std::ranges::any_of(tape.entries, [&](const Entry& entry) {
           return kernel_term_of(tape, entry) && ++count == kMinKernelTerms;
         });
}

KernelSums KernelSums::of(const Tape& tape, std::span<const std::int8_t> drifts) {
  return KernelFinder(tape, drifts).run();
}

}  // namespace maingo::detail
