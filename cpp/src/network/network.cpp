#include "network/network.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "functions/operators.hpp"
#include "interval/target.hpp"
#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

using Activation = Network::Activation;

constexpr Index kNoUnit = std::numeric_limits<Index>::max();

// A zonotope has a row for each sum and a column for each variable and unit. This many take 64 MB.
constexpr std::size_t kMaxZonotopeSize = 8'000'000;
constexpr std::size_t kMaxZonotopeColumns = 100'000;

// So many functions of sums over the same terms make a layer.
constexpr Index kMinLayerWidth = 3;

bool is_short_sum(const Entry& entry) { return entry.kind == Kind::linear && entry.argument_count <= 1; }

// Zero for an entry that is no unit.
std::vector<Index> depths_of_units(const Tape& tape) {
  std::vector<bool> is_term(tape.size());
  for (const Entry& entry : tape.entries) {
    if (entry.kind != Kind::linear) continue;
    for (const Index argument : tape.arguments(entry)) is_term[argument] = true;
  }
  std::vector<Index> depths(tape.size());
  std::vector<Index> deepest(tape.size());  // among the units that the entry depends on
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    for (const Index a : tape.arguments(entry)) {
      deepest[i] = std::max(deepest[i], entry.is_nonlinear() && tape.entries[a].kind == Kind::linear
                                            ? deepest[a]
                                            : std::max(deepest[a], depths[a]));
    }
    if (entry.is_nonlinear() || (is_term[i] && !is_short_sum(entry))) depths[i] = deepest[i] + 1;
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

  Network run() {
    const std::vector<Index> depths = depths_of_units(tape_);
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
    network_.sums.push_back({tape_.objective});
    for (const TapeConstraint& constraint : tape_.constraints) network_.sums.push_back({constraint.entry});
    close_layer();
    return std::move(network_);
  }

 private:
  struct Term {
    Index entry;  // a variable or a unit
    Interval weight;
  };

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

  // Appends the entry's terms, with sums of one term written out, and returns its offset.
  Interval list_terms(Index i, std::vector<Term>& terms) const {
    const Entry& sum = tape_.entries[i];
    if (sum.kind != Kind::linear) {
      terms.push_back({i, 1});
      return 0;
    }
    Interval offset = sum.offset;
    for (std::size_t k = 0; k < sum.argument_count; ++k) {
      Term term{tape_.arguments(sum)[k], weight_range(sum, tape_.weights(sum)[k])};
      const Entry* inner = &tape_.entries[term.entry];
      for (; is_short_sum(*inner); inner = &tape_.entries[term.entry]) {
        offset += term.weight * inner->offset;
        if (inner->argument_count == 0) break;
        term = {tape_.arguments(*inner)[0], term.weight * weight_range(*inner, tape_.weights(*inner)[0])};
      }
      if (!is_short_sum(*inner)) terms.push_back(term);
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
      const Interval offset = list_terms(sums[r].entry, rows[r]);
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

// Sums of one layer are told by their last term, which a few zero weights seldom change.
Network::Outline Network::outline_of(const Tape& tape, std::span<const Interval> ranges) {
  const auto last_term_of = [&](const Entry& call) -> std::optional<Index> {
    if (call.kind != Kind::call || call.argument_count != 1) return std::nullopt;
    const Entry* sum = &tape.entries[tape.arguments(call)[0]];
    if (sum->kind == Kind::linear && sum->argument_count == 1) sum = &tape.entries[tape.arguments(*sum)[0]];
    if (sum->kind != Kind::linear || sum->argument_count < 2) return std::nullopt;
    return std::ranges::max(tape.arguments(*sum));
  };
  std::vector<Index> widths(tape.size());
  for (const Entry& entry : tape.entries) {
    if (const auto last = last_term_of(entry)) ++widths[*last];
  }
  Outline outline;
  std::vector<Index> depths(tape.size());
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    for (const Index argument : tape.arguments(entry)) depths[i] = std::max(depths[i], depths[argument]);
    outline.nonlinear_units += static_cast<Index>(entry.is_nonlinear());
    if (const auto last = last_term_of(entry); last && widths[*last] >= kMinLayerWidth) {
      ++outline.neurons;
      const auto hinge = entry.function->hinge();
      const Interval range = ranges[tape.arguments(entry)[0]];
      outline.usual_activations += static_cast<Index>(hinge ? hinge->left_slope * hinge->right_slope == 0
                                                            : entry.function->primitive() == Primitive::tanh);
      outline.undecided_hinges +=
          static_cast<Index>(hinge && range.lower < hinge->knot && hinge->knot < range.upper);
      outline.depth = std::max(outline.depth, ++depths[i]);
    }
  }
  return outline;
}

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

Network Network::of(const Tape& tape, std::span<const Interval> ranges) {
  return NetworkBuilder(tape, ranges).run();
}

}  // namespace maingo::detail
