#include "network/network.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "functions/operators.hpp"
#include "interval/target.hpp"
#include "model/scaled_entry.hpp"

namespace maingo::detail {
namespace {

using Activation = Network::Activation;

constexpr Index kNoUnit = std::numeric_limits<Index>::max();

// A zonotope has a row for each sum and a column for each variable and unit. This many take 64 MB.
constexpr std::size_t kMaxZonotopeSize = 8'000'000;
constexpr std::size_t kMaxZonotopeColumns = 100'000;

// Zero for an entry that is no unit. The sum of a unit is written out, and its terms are not.
std::vector<Index> depths_of_units(const Tape& tape) {
  std::vector<Index> bases(tape.size());  // without scalings
  std::vector<bool> is_term(tape.size());
  for (Index i = 0; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    bases[i] = entry.kind == Kind::linear && entry.argument_count == 1 ? bases[tape.arguments(entry)[0]] : i;
    if (entry.kind != Kind::linear || entry.argument_count == 1) continue;
    for (const Index argument : tape.arguments(entry)) is_term[bases[argument]] = true;
  }
  std::vector<Index> depths(tape.size());
  std::vector<Index> deepest(tape.size());  // among the units that the entry depends on
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    for (const Index argument : tape.arguments(entry)) {
      const Index base = bases[argument];
      const bool is_written_out = entry.is_nonlinear() && tape.entries[base].kind == Kind::linear;
      deepest[i] = std::max(deepest[i], is_written_out ? deepest[base] : depths[base]);
    }
    if (entry.is_nonlinear() || (is_term[i] && entry.argument_count > 1)) depths[i] = deepest[i] + 1;
  }
  return depths;
}

class NetworkBuilder {
 public:
  NetworkBuilder(const Tape& tape, std::span<const Interval> ranges)
      : tape_(tape), ranges_(ranges), unit_of_(tape.size(), kNoUnit) {
    network_.variable_count = tape.variable_count;
    network_.square = power_function(2);
  }

  Network run(const NetworkGoal* goal) {
    std::vector<Index> depths = depths_of_units(tape_);
    if (goal != nullptr) leave_out(goal->outer_entries(), depths);
    std::vector<Index> order;
    for (Index i = 0; i < tape_.size(); ++i) {
      if (depths[i] > 0) order.push_back(i);
    }
    std::ranges::stable_sort(order, {}, [&](Index i) {
      return std::tuple(depths[i], tape_.entries[i].kind, tape_.entries[i].function_index);
    });
    for (std::size_t k = 0; k < order.size(); ++k) {
      add_unit(order[k]);
      if (k + 1 == order.size() || depths[order[k + 1]] != depths[order[k]]) close_layer();
    }
    network_.sums.push_back(goal != nullptr ? Network::Sum{goal->entry(), goal->sign()}
                                            : Network::Sum{tape_.objective});
    for (const TapeConstraint& constraint : tape_.constraints)
      network_.sums.push_back({.entry = constraint.entry, .limits = constraint.bounds});
    close_layer();
    return std::move(network_);
  }

 private:
  struct Term {
    Index entry;  // a variable or a unit
    Interval weight;
  };

  // From the top of the chain down, the entries that nothing else uses.
  void leave_out(std::span<const Index> chain, std::vector<Index>& depths) const {
    for (auto i = chain.rbegin(); i != chain.rend(); ++i) {
      if (std::ranges::count(tape_.argument_pool, *i) > (i == chain.rbegin() ? 0 : 1) ||
          std::ranges::count(tape_.constraints, *i, &TapeConstraint::entry) > 0)
        return;
      depths[*i] = 0;
    }
  }

  void add_unit(Index i) {
    const Entry& entry = tape_.entries[i];
    Network::Unit unit{.entry = i, .first_sum = static_cast<Index>(network_.sums.size())};
    if (entry.kind == Kind::linear) {
      network_.sums.push_back({i});
    } else {
      for (const Index argument : tape_.arguments(entry)) network_.sums.push_back({argument});
      unit.sum_count = entry.argument_count;
      unit.function = entry.kind == Kind::square ? network_.square.get() : entry.function;
      const auto hinge = entry.kind == Kind::call ? entry.function->hinge() : std::nullopt;
      unit.activation = hinge                 ? Activation::hinge
                        : unit.sum_count == 1 ? Activation::curve
                                              : Activation::multivariate;
      unit.hinge = hinge.value_or(HingeLines{});
    }
    unit_of_[i] = static_cast<Index>(network_.units.size());
    network_.units.push_back(unit);
  }

  // Appends the sum's terms, without their scalings, and returns its offset.
  Interval list_terms(const Network::Sum& sum, std::vector<Term>& terms) const {
    const ScaledEntry outer = without_scalings(tape_, sum.entry);
    const Interval factor = tight_product(outer.weight, sum.sign);
    const Entry& entry = tape_.entries[outer.entry];
    Interval offset = tight_product(outer.offset, sum.sign);
    if (entry.kind != Kind::linear) {
      terms.push_back({outer.entry, factor});
      return offset;
    }
    offset += tight_product(factor, entry.offset);
    for (std::size_t k = 0; k < entry.argument_count; ++k) {
      const Interval weight = tight_product(factor, weight_range(entry, tape_.weights(entry)[k]));
      const ScaledEntry term = without_scalings(tape_, tape_.arguments(entry)[k]);
      const Entry& base = tape_.entries[term.entry];
      const bool is_constant = base.kind == Kind::linear && base.argument_count == 0;
      offset += tight_product(weight, is_constant ? term.offset + term.weight * base.offset : term.offset);
      if (!is_constant) terms.push_back({term.entry, tight_product(weight, term.weight)});
    }
    return offset;
  }

  void close_layer() {
    Network::Layer layer;
    if (!network_.layers.empty()) {
      const Network::Layer& last = network_.layers.back();
      layer.first_sum = last.first_sum + last.sum_count;
      layer.first_unit = last.first_unit + last.unit_count;
    }
    layer.sum_count = static_cast<Index>(network_.sums.size()) - layer.first_sum;
    layer.unit_count = static_cast<Index>(network_.units.size()) - layer.first_unit;
    const auto sums = std::span(network_.sums).subspan(layer.first_sum);

    std::vector<std::vector<Term>> rows(sums.size());
    std::vector<Index> places(layer.first_unit, kNoUnit);
    bool has_variables = false;
    for (std::size_t r = 0; r < sums.size(); ++r) {
      const Interval offset = list_terms(sums[r], rows[r]);
      sums[r].bias = offset.midpoint();
      sums[r].error = offset.radius_from(sums[r].bias);
      for (const Term& term : rows[r]) {
        if (term.entry < tape_.variable_count) {
          has_variables = true;
        } else if (Index& place = places[unit_of_[term.entry]]; place == kNoUnit) {
          place = static_cast<Index>(layer.sources.size());
          layer.sources.push_back(unit_of_[term.entry]);
        }
      }
    }
    const std::size_t variable_stride = has_variables ? padded_to_vectors(tape_.variable_count) : 0;
    const std::size_t source_stride = padded_to_vectors(layer.sources.size());
    layer.variable_weights.resize(sums.size() * variable_stride);
    layer.source_weights.resize(sums.size() * source_stride);
    for (std::size_t r = 0; r < sums.size(); ++r) {
      for (const auto& [entry, weight] : rows[r]) {
        double& stored = entry < tape_.variable_count
                             ? layer.variable_weights[r * variable_stride + entry]
                             : layer.source_weights[r * source_stride + places[unit_of_[entry]]];
        const Interval total = weight + stored;
        stored = total.midpoint();
        sums[r].error = add_up(sums[r].error, mul_up(total.radius_from(stored), ranges_[entry].magnitude()));
      }
    }
    network_.layers.push_back(std::move(layer));
  }

  const Tape& tape_;
  std::span<const Interval> ranges_;
  std::vector<Index> unit_of_;
  Network network_;
};

}  // namespace

bool Network::fits(const Tape& tape, std::span<const Interval> ranges) {
  const std::vector<Index> depths = depths_of_units(tape);
  std::size_t sums = 1 + tape.constraints.size();
  std::size_t columns = tape.variable_count;
  for (Index i = 0; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    if (!ranges[i].is_bounded() || entry.is_optional ||
        (entry.kind == Kind::call && entry.function->is_selection()))
      return false;
    columns += static_cast<std::size_t>(depths[i] > 0);
    sums += entry.is_nonlinear() ? entry.argument_count : static_cast<std::size_t>(depths[i] > 0);
  }
  return tape.variable_count > 0 && columns <= kMaxZonotopeColumns && sums * columns <= kMaxZonotopeSize;
}

Network Network::of(const Tape& tape, std::span<const Interval> ranges, const NetworkGoal* goal) {
  return NetworkBuilder(tape, ranges).run(goal);
}

}  // namespace maingo::detail
