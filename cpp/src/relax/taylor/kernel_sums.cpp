#include "relax/taylor/kernel_sums.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

using Profile = KernelBasis::Profile;

// Fewer terms are as well modelled one by one.
constexpr std::size_t kMinKernelTerms = 6;

// Terms whose distances agree this well share a basis.
constexpr double kMaxDistanceError = 1e-12;

constexpr double kMaxKernelExponent = 1e6;
constexpr std::size_t kMaxDistanceParts = 100;

// scale (x - point), for one variable x.
struct Axis {
  Index variable = 0;
  Interval scale;
  Interval point;
};

struct KernelTerm {
  Profile profile = Profile::gaussian;
  double exponent = 0;
  std::vector<Axis> axes;  // by ascending variable
};

// weight * entry + offset
struct Scaled {
  Index entry = 0;
  Interval weight = 1;
  Interval offset = 0;
};

Scaled without_scalings(const Tape& tape, Index i) {
  Scaled scaled{i};
  for (const Entry* sum = &tape.entries[i]; sum->kind == Kind::linear && sum->argument_count == 1;
       sum = &tape.entries[scaled.entry]) {
    scaled = {tape.arguments(*sum)[0],
              tight_product(scaled.weight, weight_range(*sum, tape.weights(*sum)[0])),
              scaled.offset + tight_product(scaled.weight, sum->offset)};
  }
  return scaled;
}

bool add_axis(const Tape& tape, Index i, Interval weight, std::vector<Axis>& axes) {
  if (tape.entries[i].kind != Kind::square || !(weight.lower > 0)) return false;
  const Scaled base = without_scalings(tape, tape.arguments(tape.entries[i])[0]);
  if (base.entry >= tape.variable_count || base.weight.contains(0.0)) return false;
  axes.push_back({base.entry, sqrt(weight) * abs(base.weight), tight_quotient(-base.offset, base.weight)});
  return axes.back().scale.is_bounded() && axes.back().point.is_bounded();
}

std::optional<KernelTerm> kernel_term_of(const Tape& tape, const Entry& call) {
  if (call.kind != Kind::call || call.argument_count != 1 || call.is_optional) return std::nullopt;
  KernelTerm term;
  double factor = 1;  // of the argument, in s
  Interval offset = 0;
  switch (call.function->primitive()) {
    case Primitive::exp: factor = -1; break;
    case Primitive::squared_exponential: factor = 0.5; break;
    case Primitive::matern12: term.profile = Profile::matern12; break;
    case Primitive::matern32: term.profile = Profile::matern32; break;
    case Primitive::matern52: term.profile = Profile::matern52; break;
    default:
      term = {Profile::rational, -call.function->exponent().value_or(0), {}};
      offset = 1;
      if (!(term.exponent > 0 && term.exponent <= kMaxKernelExponent)) return std::nullopt;
  }
  // Points that agree in some coordinates share a part of their sums.
  std::vector<Scaled> pending{{tape.arguments(call)[0], factor}};
  for (std::size_t visits = 0; !pending.empty(); ++visits) {
    const Scaled part = pending.back();
    pending.pop_back();
    const Entry& sum = tape.entries[part.entry];
    if (visits == kMaxDistanceParts || sum.argument_count > kMaxDistanceParts) return std::nullopt;
    if (sum.kind != Kind::linear) {
      if (!add_axis(tape, part.entry, part.weight, term.axes)) return std::nullopt;
      continue;
    }
    offset -= tight_product(part.weight, sum.offset);
    for (std::size_t k = 0; k < sum.argument_count; ++k)
      pending.push_back(
          {tape.arguments(sum)[k], tight_product(part.weight, weight_range(sum, tape.weights(sum)[k]))});
  }
  if (offset != Interval(0)) return std::nullopt;
  std::ranges::sort(term.axes, {}, &Axis::variable);
  const bool repeats = std::ranges::adjacent_find(term.axes, {}, &Axis::variable) != term.axes.end();
  return repeats || term.axes.empty() ? std::nullopt : std::optional(std::move(term));
}

std::uint32_t support_of(const KernelTerm& term) {
  std::uint32_t support = 0;
  for (const Axis& axis : term.axes) support |= 1U << axis.variable;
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
  for (const Axis& axis : term.axes) basis.points.push_back(axis.point.midpoint());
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
        for (const Axis& axis : term.axes) found_.bases.back().scales.push_back(axis.scale.midpoint());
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
