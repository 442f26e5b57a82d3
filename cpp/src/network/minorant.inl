// The body of Minorant. Included by each_target.inl, once per instruction set.
//
// The values at the point are rounded, and serve as exact anchors: what they miss is an error of each
// relation between the moves. Every column stays within [-2, 2], so a rounded update of the matrix costs in
// proportion to the squared norm of its vector.

#include "interval/matrix_product.inl"
#include "interval/vector_math.inl"

class MinorantFit {
 public:
  using Activation = Network::Activation;
  using Bounds = Minorant::State::Bounds;
  using Layer = Network::Layer;

  explicit MinorantFit(Minorant::State& state)
      : state_(state), network_(state.network), zonotope_(state.zonotope), variables_(state.point.size()) {}

  bool run(std::span<const LagrangeTerm> terms) {
    std::ranges::fill(state_.seeds, 0);
    state_.seeds[network_.objective()] = 1;
    for (const LagrangeTerm& term : terms) state_.seeds[term.sum] += term.multiplier;
    descend();
    if (!bound_units()) return false;
    add_rows();
    Interval value = state_.arguments[network_.objective()];
    for (const LagrangeTerm& term : terms) {
      value += term.multiplier * (Interval(state_.arguments[term.sum]) - term.limit);
      loss_ += static_cast<double>(terms.size()) * (1 + std::abs(term.multiplier)) *
               state_.errors[term.sum].anchor;
    }
    add_first_order_losses();
    eliminate_deviations();
    const auto operations = static_cast<double>(3 * network_.units.size() + 8);
    state_.constant = value.lower - 2 * (loss_ + 4 * operations * kEpsilon * matrix_size_) - kTiny;
    state_.constant = below(state_.constant, 2);
    return std::isfinite(state_.constant);
  }

 private:
  static constexpr int kMaxDescentSteps = 3;
  static constexpr double kSettledMove = 0.02;

  // The balancing pivot is for moves in all directions, but the worst move follows the updates that came
  // before.
  static constexpr double kPivotBias = 1.5;

  static constexpr double kTanhError = 8 * kEpsilon;

  std::span<const Layer> hidden_layers() const {
    return std::span(network_.layers).first(network_.layers.size() - 1);
  }
  double* sum_row(Index u) const { return state_.sum_rows.data() + u * state_.stride; }
  double* unit_row(Index u) const { return state_.unit_rows.data() + u * state_.stride; }
  double* matrix_row(std::size_t r) const { return state_.matrix.data() + r * state_.stride; }

  // Each unit has one sum, and the two have the same number.
  bool is_tanh(Index u) const {
    return network_.units[u].activation == Activation::curve &&
           network_.units[u].function->primitive() == Primitive::tanh;
  }

  // How many units from this one on are tanh, up to the end of the layer or of a vector.
  Index tanh_run(Index u, const Layer& layer) const {
    Index count = 0;
    if (!is_tanh(u)) return 0;
    while (count < kWidth && u + count < layer.first_unit + layer.unit_count &&
           network_.units[u + count].function == network_.units[u].function)
      ++count;
    return count;
  }

  // The sum of a row of the layer's weights times the two vectors, or with `Sizes` of the weights' sizes.
  template <bool Sizes>
  double row_product(const Layer& layer, Index r, const double* variables, const double* sources) const {
    const std::size_t stride = padded_to_vectors(layer.sources.size());
    Vec sum{};
    for (std::size_t k = 0; k < stride; k += kWidth) {
      const Vec weight = load(layer.source_weights.data() + r * stride + k);
      sum = mul_add(Sizes ? abs(weight) : weight, load(sources + k), sum);
    }
    for (std::size_t j = 0; j < variables_ && !layer.variable_weights.empty(); j += kWidth) {
      const Vec weight = load(layer.variable_weights.data() + r * variables_ + j);
      sum = mul_add(Sizes ? abs(weight) : weight, load(variables + j), sum);
    }
    return total_of(sum);
  }

  template <class Value>
  double* gather(const Layer& layer, double* to, const Value& value_of) const {
    const std::size_t count = layer.sources.size();
    for (std::size_t k = 0; k < count; ++k) to[k] = value_of(layer.sources[k]);
    std::fill(to + count, to + padded_to_vectors(count), 0.0);
    return to;
  }

  // Sets the values at the point, and returns that of the Lagrangian without its limits.
  double evaluate() {
    for (Index j = 0; j < network_.variable_count; ++j)
      state_.inputs[j] = zonotope_.middle(j) + zonotope_.radius(j) * state_.point[j];
    double value = 0;
    for (const Layer& layer : network_.layers) {
      const double* sources =
          gather(layer, state_.scratch.data(), [&](Index u) { return state_.outputs[u]; });
      for (Index r = 0, s = layer.first_sum; r < layer.sum_count; ++r, ++s) {
        state_.arguments[s] =
            network_.sums[s].bias + row_product<false>(layer, r, state_.inputs.data(), sources);
        value += state_.seeds[s] * state_.arguments[s];
      }
      for (Index u = layer.first_unit; u < layer.first_unit + layer.unit_count;) {
        if (const Index count = tanh_run(u, layer)) {
          const Vec output = tanh(load(&state_.arguments[u]));
          store(&state_.outputs[u], output);
          store(&state_.slopes[u], 1 - output * output);
          u += count;
          continue;
        }
        const Function* function = network_.units[u].function;
        const std::span<const double> argument(&state_.arguments[u], 1);
        state_.outputs[u] = function != nullptr ? function->value(argument) : argument[0];
        state_.slopes[u] = 1;
        if (function != nullptr) function->gradient(argument, state_.outputs[u], {&state_.slopes[u], 1});
        state_.work += 20;
        ++u;
      }
      state_.work +=
          static_cast<std::int64_t>(layer.sum_count * (8 + (layer.sources.size() + variables_) / 12));
    }
    return value;
  }

  // Adds the layer's sums, times their adjoints, to a row of this length.
  void add_adjoints(const Layer& layer, const double* weights, std::size_t length, double* row) const {
    const double* adjoints = &state_.sum_adjoints[layer.first_sum];
    for (std::size_t k = 0; k < length; k += kWidth) {
      Vec even = load(row + k);
      Vec odd{};
      Index r = 0;
      for (; r + 1 < layer.sum_count; r += 2) {
        even = mul_add(splat(adjoints[r]), load(weights + r * length + k), even);
        odd = mul_add(splat(adjoints[r + 1]), load(weights + (r + 1) * length + k), odd);
      }
      if (r < layer.sum_count) even = mul_add(splat(adjoints[r]), load(weights + r * length + k), even);
      store(row + k, even + odd);
    }
  }

  void differentiate() {
    std::ranges::fill(state_.unit_adjoints, 0);
    std::ranges::fill(state_.gradient, 0);
    for (auto layer = network_.layers.rbegin(); layer != network_.layers.rend(); ++layer) {
      for (Index s = layer->first_sum; s < layer->first_sum + layer->sum_count; ++s)
        state_.sum_adjoints[s] =
            state_.seeds[s] + (layer->unit_count > 0 ? state_.unit_adjoints[s] * state_.slopes[s] : 0);
      if (!layer->variable_weights.empty())
        add_adjoints(*layer, layer->variable_weights.data(), variables_, state_.gradient.data());
      double* sources =
          gather(*layer, state_.scratch.data(), [&](Index u) { return state_.unit_adjoints[u]; });
      add_adjoints(*layer, layer->source_weights.data(), padded_to_vectors(layer->sources.size()), sources);
      for (std::size_t k = 0; k < layer->sources.size(); ++k)
        state_.unit_adjoints[layer->sources[k]] = sources[k];
    }
    for (Index j = 0; j < network_.variable_count; ++j) state_.gradient[j] *= zonotope_.radius(j);
  }

  // Projected gradient steps with the length of Barzilai and Borwein. Any point is valid, so a few will do.
  void descend() {
    double* moves = state_.scratch.data() + state_.scratch.size() - 2 * variables_;
    double* last_gradient = moves + variables_;
    double length = 0;
    for (int step = 0;; ++step) {
      evaluate();
      differentiate();
      if (step == kMaxDescentSteps) return;
      double moved = 0;
      double bend = 0;
      double steepest = kTiny;
      for (Index j = 0; j < network_.variable_count; ++j) {
        moved += step > 0 ? moves[j] * moves[j] : 0;
        bend += step > 0 ? moves[j] * (state_.gradient[j] - last_gradient[j]) : 0;
        steepest = std::max(steepest, std::abs(state_.gradient[j]));
      }
      length = step == 0 ? 2 / steepest : bend > 0 ? moved / bend : 4 * length;
      double longest = 0;
      for (Index j = 0; j < network_.variable_count; ++j) {
        last_gradient[j] = state_.gradient[j];
        moves[j] = std::clamp(state_.point[j] - length * state_.gradient[j], -1.0, 1.0) - state_.point[j];
        longest = std::isnan(moves[j]) ? -kInfinity : std::max(longest, std::abs(moves[j]));
        if (longest < 0) return;
      }
      if (longest < kSettledMove) return;
      for (Index j = 0; j < network_.variable_count; ++j)
        state_.point[j] = std::clamp(state_.point[j] + moves[j], -1.0, 1.0);
    }
  }

  Interval moves_of(Index u) const { return hull(zonotope_.form(u).range - state_.arguments[u], 0); }

  // Samples both divided differences on either side of the point. Between the samples they are nearly
  // straight: the second derivative of the first is at most 2 max|tanh'''| / 6, and that of the second 2
  // max|tanh''''| / 24.
  void bound_tanh(Index first, Index count) {
    constexpr int kSamples = 4;
    constexpr double kShortestSide = 4e-4;  // beyond which the samples' rounding would outweigh the gain
    constexpr double kChordBend = 2. / 3;
    constexpr double kBendBend = 0.3405;
    Vec sides[2] = {};
    for (Index lane = 0; lane < count; ++lane) {
      const Interval moves = moves_of(first + lane);
      sides[0][lane] = moves.lower;
      sides[1][lane] = moves.upper;
    }
    const Vec reach = max(-sides[0], sides[1]);
    const Vec argument = load(&state_.arguments[first]);
    const Vec value = load(&state_.outputs[first]);
    const Vec slope = load(&state_.slopes[first]);
    Vec chord[2] = {slope, slope};
    Vec bend[2] = {-value * slope, -value * slope};
    Vec widest{};
    Vec noise{};
    for (const int side : {0, 1}) {
      const Vec spacing = max(abs(sides[side]), splat(kShortestSide)) * ((side == 0 ? -1. : 1.) / kSamples);
      const Vec unit = 1 / spacing;
      for (int sample = 1; sample <= kSamples; ++sample) {
        const Vec per_move = unit * (1. / sample);
        const Vec rise = (tanh(mul_add(spacing, splat(sample), argument)) - value) * per_move;
        const Vec curvature = (rise - slope) * per_move;
        chord[0] = min(chord[0], rise);
        chord[1] = max(chord[1], rise);
        bend[0] = min(bend[0], curvature);
        bend[1] = max(bend[1], curvature);
      }
      widest = max(widest, abs(spacing));
      noise = max(noise, (1 + abs(unit)) * (1 + abs(unit)));
    }
    noise *= kTanhError * (8 + abs(argument) + reach);
    const Vec chord_error = mul_add(widest * widest, splat(kChordBend / 8), noise);
    const Vec bend_error = mul_add(widest * widest, splat(kBendBend / 8), noise);
    for (Index lane = 0; lane < count; ++lane) {
      // Both differences are means of derivatives, which bounds them on a range of any width.
      state_.bounds[first + lane] = {
          .bend = intersect({bend[0][lane] - bend_error[lane], bend[1][lane] + bend_error[lane]},
                            {-0.385, 0.385}),
          .chord =
              intersect({chord[0][lane] - chord_error[lane], chord[1][lane] + chord_error[lane]}, {0, 1}),
          .reach = reach[lane],
          .value_error = kTanhError,
          .slope_error = 3 * kTanhError};
    }
    state_.work += 25 * count;
  }

  bool bound_other(Index u) {
    const Interval moves = moves_of(u);
    Bounds& bounds = state_.bounds[u] = {.bend = 0, .chord = 1, .reach = moves.magnitude()};
    const Function* function = network_.units[u].function;
    if (function == nullptr) return true;
    const Interval point = state_.arguments[u];
    const Interval range = hull(zonotope_.form(u).range, point);
    if (!point.is_bounded() || point.is_empty() || !function->is_defined_on({&range, 1})) return false;
    const Interval both_sides =
        point + Interval::around(0, kTiny);  // at a kink, neither side's slope is enough
    const Interval slope = function->derivative_range(1, both_sides);
    const Interval from_point = 0.5 * function->derivative_range(2, both_sides) +
                                function->derivative_range(3, range) * moves / Interval(6);
    bounds.bend = intersect(0.5 * function->derivative_range(2, range), from_point);
    bounds.chord = intersect(function->derivative_range(1, range), slope + bounds.bend * moves);
    bounds.value_error = function->range({&point, 1}).radius_from(state_.outputs[u]);
    bounds.slope_error = slope.radius_from(state_.slopes[u]);
    state_.work += 400;
    return slope.is_bounded() && bounds.bend.is_bounded() && !bounds.bend.is_empty() &&
           bounds.chord.is_bounded() && !bounds.chord.is_empty();
  }

  bool bound_units() {
    for (const Layer& layer : hidden_layers()) {
      for (Index u = layer.first_unit; u < layer.first_unit + layer.unit_count;) {
        const Index count = tanh_run(u, layer);
        if (count > 0) bound_tanh(u, count);
        if (count == 0 && !bound_other(u)) return false;
        u += std::max<Index>(count, 1);
      }
    }
    return true;
  }

  struct LayerOperands {
    const Layer& layer;
    std::size_t weight_stride;
    double* unit_rows;
    double* sum_rows;
    std::size_t stride;

    double weight(std::size_t row, std::size_t k) const {
      return layer.source_weights[row * weight_stride + k];
    }
    const Vec* source(std::size_t k) const { return as_vectors(unit_rows + layer.sources[k] * stride); }
    Vec* target(std::size_t row) const { return as_vectors(sum_rows + row * stride); }
  };

  // The move of each argument as a row over the columns, and the errors of all sums.
  void add_rows() {
    columns_ = network_.variable_count;
    double* input_sizes = state_.scratch.data() + state_.scratch.size() - 2 * variables_;
    double* radii = input_sizes + variables_;
    for (Index j = 0; j < variables_; ++j) {
      const bool is_variable = j < network_.variable_count;
      radii[j] = is_variable ? zonotope_.radius(j) : 0;
      input_sizes[j] = is_variable ? std::abs(zonotope_.middle(j)) + 3 * radii[j] : 0;
    }
    std::fill_n(state_.magnitudes.begin(), columns_, 1.0);
    for (const Layer& layer : network_.layers) {
      const double* sizes = gather(layer, state_.scratch.data(), [&](Index u) {
        const Bounds& unit = state_.bounds[u];
        return std::abs(state_.outputs[u]) + unit.chord.magnitude() * unit.reach + unit.value_error +
               2 * unit.norm;
      });
      const auto operations =
          static_cast<double>(layer.sources.size() + variables_ + network_.sums.size() + 8);
      for (Index r = 0, s = layer.first_sum; r < layer.sum_count; ++r, ++s) {
        const double size = std::abs(network_.sums[s].bias) + row_product<true>(layer, r, input_sizes, sizes);
        state_.errors[s].anchor = 2 * (network_.sums[s].error + operations * kEpsilon * size) + kTiny;
      }
      if (layer.unit_count > 0) add_layer_rows(layer, radii);
    }
  }

  void add_layer_rows(const Layer& layer, const double* radii) {
    const std::size_t vectors = padded_to_vectors(columns_) / kWidth;
    multiply(LayerOperands{layer, padded_to_vectors(layer.sources.size()), state_.unit_rows.data(),
                           sum_row(layer.first_unit), state_.stride},
             layer.unit_count, vectors, layer.sources.size());
    state_.work += static_cast<std::int64_t>(layer.unit_count * (40 + columns_ * layer.sources.size() / 40));
    const bool feeds_curves = &layer != &hidden_layers().back();
    for (Index r = 0, u = layer.first_unit; r < layer.unit_count; ++r, ++u) {
      Vec* row = as_vectors(sum_row(u));
      for (std::size_t j = 0; j < variables_ && !layer.variable_weights.empty(); j += kWidth)
        row[j / kWidth] =
            mul_add(load(&layer.variable_weights[r * variables_ + j]), load(radii + j), row[j / kWidth]);
      Vec norm{};
      Vec typical{};
      for (std::size_t v = 0; v < vectors; ++v) {
        const Vec scaled = row[v] * load(&state_.magnitudes[v * kWidth]);
        norm += abs(row[v]);
        typical = mul_add(scaled, scaled, typical);
      }
      for (std::size_t v = vectors; v < state_.stride / kWidth; ++v) row[v] = Vec{};
      state_.errors[u].norm = total_of(norm);
      state_.bounds[u].column = 0;
      if (feeds_curves) add_unit_row(u, std::sqrt(total_of(typical)));
    }
  }

  // The unit moves by its mean slope times its argument's row, plus a deviation that takes up all errors.
  void add_unit_row(Index u, double typical_move) {
    Bounds& unit = state_.bounds[u];
    const double error = state_.errors[u].anchor;
    const double slope = unit.chord.midpoint();
    const double spread = unit.chord.radius_from(slope);
    const double slack = 2 * (unit.chord.magnitude() * error + unit.value_error) + kLeastSlack;
    const double width = 0.501 * (spread * (unit.reach + error) + slack);
    const Vec* from = as_vectors(sum_row(u));
    Vec* to = as_vectors(unit_row(u));
    for (std::size_t v = 0; v < state_.stride / kWidth; ++v) to[v] = slope * from[v];
    unit.column = static_cast<Index>(columns_++);
    unit_row(u)[unit.column] = width;
    unit.norm = std::abs(slope) * state_.errors[u].norm + width;
    unit.sector = above(spread / width);
    unit.slack = above(slack / width);
    state_.magnitudes[unit.column] = unit.sector * typical_move + unit.slack;
  }

  void add_first_order_losses() {
    for (Index s = 0; s < network_.sums.size(); ++s) {
      double weight = std::abs(state_.sum_adjoints[s]) + std::abs(state_.seeds[s]);
      if (s < network_.units.size()) {
        const Bounds& unit = state_.bounds[s];
        loss_ += std::abs(state_.unit_adjoints[s]) * (unit.value_error + unit.slope_error * unit.reach);
        loss_ += 4 * kEpsilon * weight * unit.reach;
      }
      loss_ += weight * state_.errors[s].anchor;
    }
  }

  // Takes the column out of the matrix, and returns what that costs its unit's factor of the squared move.
  double eliminate(const Bounds& unit) {
    const std::size_t k = unit.column;
    double* row = matrix_row(k);
    const double diagonal = row[k];
    for (std::size_t c = k; c < padded_to_vectors(k + 1); ++c) row[c] = 0;
    Vec norm{};
    Vec typical{};
    for (std::size_t c = 0; c < k; c += kWidth) {
      const Vec scaled = load(row + c) * load(&state_.magnitudes[c]);
      norm += abs(load(row + c));
      typical = mul_add(scaled, scaled, typical);
    }
    // This pivot balances what the two sides of the inequality cost at a typical move.
    const double pivot =
        std::max({kPivotBias * std::sqrt(total_of(typical)) / state_.magnitudes[k], diagonal, kLeastSlack});
    const double multiplier = sub_up(pivot, diagonal);
    const double factor = -1 / pivot;
    for (std::size_t r = 0; r < k; ++r) {
      const Vec weight = splat(factor * row[r]);
      double* to = matrix_row(r);
      for (std::size_t c = 0; c <= r; c += kWidth)
        store(to + c, mul_add(weight, load(row + c), load(to + c)));
    }
    matrix_size_ -= factor * total_of(norm) * total_of(norm);
    loss_ += multiplier * unit.slack * (4 + 3 * unit.slack);
    state_.work += static_cast<std::int64_t>(20 + k * (k + 24) / 40);
    return above(multiplier * unit.sector * unit.sector, 2);
  }

  struct SquareOperands {
    const double* factors;
    double* rows;
    double* matrix;
    std::size_t stride;
    std::size_t first_row;

    double weight(std::size_t row, std::size_t k) const { return factors[k * stride + first_row + row]; }
    const Vec* source(std::size_t k) const { return as_vectors(rows + k * stride); }
    Vec* target(std::size_t row) const { return as_vectors(matrix + row * stride); }
  };

  // Adds the square of each row of the layer, times the factor that its unit's row now holds it with.
  void add_squares(const Layer& layer, std::size_t columns) {
    double* block = matrix_row(state_.stride);
    for (std::size_t r = 0; r < columns; r += kTileRows) {
      const std::size_t count = std::min(kTileRows, columns - r);
      const std::size_t vectors = (r + count + kWidth - 1) / kWidth;
      multiply(SquareOperands{unit_row(layer.first_unit), sum_row(layer.first_unit), block, state_.stride, r},
               count, vectors, layer.unit_count);
      for (std::size_t k = 0; k < count; ++k) {
        Vec* to = as_vectors(matrix_row(r + k));
        for (std::size_t v = 0; v < vectors; ++v) to[v] += as_vectors(block + k * state_.stride)[v];
      }
    }
    state_.work += static_cast<std::int64_t>(layer.unit_count * columns * (columns + 16) / 80);
  }

  void eliminate_deviations() {
    std::fill_n(state_.matrix.begin(), columns_ * state_.stride, 0.0);
    std::ranges::fill(state_.scores, 0);
    const auto layers = hidden_layers();
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
      for (Index u = layer->first_unit + layer->unit_count; u-- > layer->first_unit;) {
        const Bounds& unit = state_.bounds[u];
        const double own = (state_.unit_adjoints[u] * unit.bend).lower;
        const double error = state_.errors[u].anchor;
        const double norm = state_.errors[u].norm;
        const double cost = unit.column > 0 ? eliminate(unit) : 0;
        const double factor = sub_down(own, cost);
        columns_ -= static_cast<std::size_t>(unit.column > 0);
        loss_ += std::abs(own) * error * (2 * unit.reach + error);
        matrix_size_ += std::abs(factor) * norm * norm;
        for (std::size_t v = 0; v < state_.stride / kWidth; ++v)
          as_vectors(unit_row(u))[v] = factor * as_vectors(sum_row(u))[v];
        const double excess = (cost + 0.5 * std::abs(state_.unit_adjoints[u]) * unit.bend.width()) * norm;
        for (Index j = 0; j < network_.variable_count; ++j)
          state_.scores[j] += excess * std::abs(sum_row(u)[j]);
      }
      add_squares(*layer, columns_);
    }
  }

  // Keeps a deviation from vanishing, and its square from underflow.
  static constexpr double kLeastSlack = 1e-100;

  Minorant::State& state_;
  const Network& network_;
  const Zonotope& zonotope_;
  std::size_t variables_;  // padded
  std::size_t columns_ = 0;
  double loss_ = 0;         // by rounding, to be taken off the constant
  double matrix_size_ = 0;  // the sum of the sizes of all updates
};

inline bool fit_minorant(Minorant::State& state, std::span<const LagrangeTerm> terms) {
  return MinorantFit(state).run(terms);
}
