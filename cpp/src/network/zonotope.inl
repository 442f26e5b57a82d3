// The body of Zonotope. Included by each_target.inl, once per instruction set.

#include "interval/matrix_product.inl"
#include "interval/vector_math.inl"
#include "relax/taylor/curves.inl"

class ZonotopeSweep {
 public:
  using Activation = Network::Activation;
  using Form = Zonotope::Form;
  using Verdict = Zonotope::Verdict;

  ZonotopeSweep(Zonotope::State& state, std::span<const Interval> ranges)
      : state_(state), network_(state.network), ranges_(ranges) {}

  Verdict run() {
    for (Index j = 0; j < network_.variable_count; ++j) {
      state_.middles[j] = ranges_[j].midpoint();
      state_.radii[j] = ranges_[j].radius_from(state_.middles[j]);
    }
    state_.columns = network_.variable_count;
    state_.has_kinks = false;
    for (const Network::Layer& layer : network_.layers) {
      if (const Verdict verdict = add_sums(layer); verdict != Verdict::enclosed) return verdict;
      add_units(layer);
    }
    return Verdict::enclosed;
  }

 private:
  static constexpr double kLargestSize = 1e100;
  static constexpr double kRounding = 8 * kEpsilon;  // of one band

  // The errors of linear units wrap from layer to layer. From this share of its size, one gets a column.
  static constexpr double kLargestCarriedError = 1e-10;

  struct LayerOperands {
    const double* weights;
    std::size_t weight_stride;
    const Index* live;  // positions among the sources
    const Index* sources;
    double* unit_rows;
    double* sum_rows;
    std::size_t stride;

    double weight(std::size_t row, std::size_t k) const { return weights[row * weight_stride + live[k]]; }
    const Vec* source(std::size_t k) const { return as_vectors(unit_rows + sources[live[k]] * stride); }
    Vec* target(std::size_t row) const { return as_vectors(sum_rows + row * stride); }
  };

  static double size_of(const Form& form) { return std::abs(form.center) + form.norm + form.error; }
  double* sum_row(Index sum) const { return state_.sum_rows.data() + sum * state_.stride; }
  double* unit_row(Index unit) const { return state_.unit_rows.data() + unit * state_.stride; }
  std::size_t vectors() const { return padded_to_vectors(state_.columns) / kWidth; }

  Verdict add_sums(const Network::Layer& layer) {
    const std::size_t sources = padded_to_vectors(layer.sources.size());
    const std::size_t variables = layer.variable_weights.empty() ? 0 : state_.middles.size();
    const double rounding = static_cast<double>(sources + variables + 4) * kEpsilon;
    double* centers = state_.numbers.data();
    double* errors = centers + state_.stride;
    state_.live_sources.clear();
    for (Index k = 0; k < sources; ++k) {
      const Form source = k < layer.sources.size() ? state_.units[layer.sources[k]] : Form();
      centers[k] = source.center;
      errors[k] = source.error + rounding * size_of(source);
      if (source.norm > 0) state_.live_sources.push_back(k);
    }
    row_vectors_ = vectors();
    multiply(
        LayerOperands{layer.source_weights.data(), sources, state_.live_sources.data(), layer.sources.data(),
                      state_.unit_rows.data(), sum_row(layer.first_sum), state_.stride},
        layer.sum_count, row_vectors_, state_.live_sources.size());
    state_.work += static_cast<std::int64_t>(
        layer.sum_count * (30 + (state_.columns * state_.live_sources.size() + 10 * state_.stride) / 40));

    for (Index r = 0; r < layer.sum_count; ++r) {
      Vec* row = as_vectors(sum_row(layer.first_sum + r));
      Vec center{};
      Vec error{};
      Vec norm{};
      for (std::size_t k = 0; k < sources; k += kWidth) {
        const Vec weight = load(layer.source_weights.data() + r * sources + k);
        center = mul_add(weight, load(centers + k), center);
        error = mul_add(abs(weight), load(errors + k), error);
      }
      for (std::size_t j = 0; j < variables; j += kWidth) {
        const Vec weight = load(layer.variable_weights.data() + r * variables + j);
        const Vec middle = load(&state_.middles[j]);
        const Vec radius = load(&state_.radii[j]);
        center = mul_add(weight, middle, center);
        error = mul_add(abs(weight), rounding * (abs(middle) + radius), error);
        row[j / kWidth] = mul_add(weight, radius, row[j / kWidth]);
      }
      for (std::size_t v = 0; v < row_vectors_; ++v) norm += abs(row[v]);
      for (std::size_t v = row_vectors_; v < state_.stride / kWidth; ++v) row[v] = Vec{};

      const Network::Sum& sum = network_.sums[layer.first_sum + r];
      Form& form = state_.sums[layer.first_sum + r];
      form.center = sum.bias + total_of(center);
      form.error = (total_of(error) + sum.error + rounding * std::abs(sum.bias)) * (1 + rounding) + kTiny;
      form.norm = total_of(norm) * (1 + static_cast<double>(state_.stride) * kEpsilon);
      if (!(size_of(form) < kLargestSize)) return Verdict::unknown;
      const double reach = form.norm + form.error + 4 * kEpsilon * size_of(form);
      form.range = intersect(sum.sign > 0 ? ranges_[sum.entry] : -ranges_[sum.entry],
                             {form.center - reach, form.center + reach});
      if (form.range.is_empty()) return Verdict::empty;
    }
    return Verdict::enclosed;
  }

  void add_units(const Network::Layer& layer) {
    const Index end = layer.first_unit + layer.unit_count;
    for (Index u = layer.first_unit; u < end;) {
      switch (network_.units[u].activation) {
        case Activation::identity: set_band(u++, 1, 0, 0); break;
        case Activation::hinge: add_hinge(u++); break;
        case Activation::curve: u = add_curves(u, end); break;
        case Activation::multivariate: add_multivariate(u++);
      }
    }
  }

  void add_hinge(Index u) {
    const auto [knot, left, right] = network_.units[u].hinge;
    const Interval z = state_.sums[network_.units[u].first_sum].range;
    if (z.lower >= knot || z.upper <= knot) {
      const int slope = z.lower >= knot ? right : left;
      set_band(u, slope, slope == 0 ? knot : 0, 0);
      return;
    }
    state_.has_kinks = true;

    // The band holds the function less the line at both ends and at the kink, whatever the slope.
    const double first = left == 0 ? knot : left * z.lower;
    const double last = right == 0 ? knot : right * z.upper;
    const double slope = std::clamp((last - first) / z.width(), -1.0, 1.0);
    const double kink = (left == 0 ? knot : left * knot) - slope * knot;
    const double lowest = std::min({first - slope * z.lower, last - slope * z.upper, kink});
    const double highest = std::max({first - slope * z.lower, last - slope * z.upper, kink});
    set_band(u, slope, 0.5 * (lowest + highest),
             0.5 * (highest - lowest) + kRounding * z.magnitude() + kTiny);
  }

  // Takes a vector of units with one function, and returns the next unit.
  Index add_curves(Index first, Index end) {
    const Function* function = network_.units[first].function;
    Index count = 1;
    while (count < kWidth && first + count < end && network_.units[first + count].function == function)
      ++count;
    Span x{};
    Bits is_live{};
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      const Interval z = state_.sums[network_.units[first + (lane < count ? lane : 0)].first_sum].range;
      x.lower[lane] = z.lower;
      x.upper[lane] = z.upper;
      is_live[lane] = lane < count ? -1 : 0;
    }
    x.middle = 0.5 * (x.lower + x.upper);
    x.radius = 0.5 * (x.upper - x.lower);
    Fit fit;
    const TaylorPlan::Step step = TaylorPlan::step_for(*function);
    fit_step(step, x, is_live, fit);
    state_.work += count * (step.rule == TaylorPlan::Rule::other ? 400 : 30);

    // A constant always fits. A NaN loses the comparison, so a band that failed is never taken.
    const Vec half_range = 0.5 * (fit.upper - fit.lower) + kRounding * (abs(fit.lower) + abs(fit.upper));
    const Vec band_error =
        fit.band_error + kRounding * (abs(fit.band_level) + abs(fit.band_slope * x.middle));
    const Bits takes_band = band_error < half_range;
    const Vec slope = takes_band ? fit.band_slope : Vec{};
    const Vec level = takes_band ? fit.band_level - fit.band_slope * x.middle : 0.5 * (fit.lower + fit.upper);
    const Vec width = (takes_band ? band_error : half_range) + kTiny;
    for (Index lane = 0; lane < count; ++lane) set_band(first + lane, slope[lane], level[lane], width[lane]);
    return first + count;
  }

  // The unit is within `width` of level + slope times its argument.
  void set_band(Index u, double slope, double level, double width) {
    const Index sum = network_.units[u].first_sum;
    const Form& in = state_.sums[sum];
    const Vec* from = as_vectors(sum_row(sum));
    Vec* to = as_vectors(unit_row(u));
    Form& out = state_.units[u];
    out.center = level + slope * in.center;
    out.norm = std::abs(slope) * in.norm;
    out.error = std::abs(slope) * in.error;
    state_.bands[u] = {slope, level, 0, Zonotope::kNoColumn};
    const bool is_linear = width == 0 && out.error <= kLargestCarriedError * size_of(out);
    if (is_linear && slope == 0) return;
    for (std::size_t v = 0; v < state_.stride / kWidth; ++v) to[v] = slope * from[v];
    state_.work += static_cast<std::int64_t>(10 + state_.stride / 16);
    if (is_linear) return;

    // The column makes the band exact, so only the rounding of the row is left as an error.
    state_.bands[u].width = (width + out.error) * (1 + kRounding) + kTiny;
    out.error = kRounding * (std::abs(level) + std::abs(slope) * size_of(in)) + kTiny;
    add_column(u);
  }

  void add_column(Index u) {
    Zonotope::Band& band = state_.bands[u];
    band.column = static_cast<Index>(state_.columns++);
    unit_row(u)[band.column] = band.width;
    state_.units[u].norm = (state_.units[u].norm + band.width) * (1 + kRounding);
  }

  // Writes slopes, and returns the range of the unit less those times the distances from the centers.
  Interval fit_plane(const Network::Unit& unit, std::span<const double> centers, std::span<double> slopes,
                     std::span<double> scratch) {
    const auto box = std::span(state_.intervals).first(unit.sum_count);
    for (Index k = 0; k < unit.sum_count; ++k) box[k] = state_.sums[unit.first_sum + k].range;
    if (unit.function == nullptr) {
      slopes[0] = centers[1];
      slopes[1] = centers[0];
      return Interval(centers[0]) * centers[1] + (box[0] - centers[0]) * (box[1] - centers[1]);
    }
    const Interval range = unit.function->range(box);
    const Interval band = range.is_empty()
                              ? Interval::entire()
                              : fit_band(*unit.function, box, centers, slopes,
                                         std::span(state_.intervals).last(unit.sum_count), scratch);
    if (band.width() < range.width()) return band;
    std::ranges::fill(slopes, 0);
    return range.is_empty() ? Interval::entire() : range;
  }

  void add_multivariate(Index u) {
    const Network::Unit& unit = network_.units[u];
    const std::size_t arity = unit.sum_count;
    state_.intervals.resize(2 * arity);
    state_.numbers.resize(std::max(state_.numbers.size(), 3 * arity));
    const auto centers = std::span(state_.numbers).first(arity);
    const auto slopes = std::span(state_.numbers).subspan(arity, arity);
    for (Index k = 0; k < arity; ++k) centers[k] = state_.sums[unit.first_sum + k].range.midpoint();
    Interval level = fit_plane(unit, centers, slopes, std::span(state_.numbers).subspan(2 * arity, arity));

    Vec* to = as_vectors(unit_row(u));
    for (std::size_t v = 0; v < state_.stride / kWidth; ++v) to[v] = Vec{};
    double norm = 0;
    for (Index k = 0; k < arity; ++k) {
      const Form& in = state_.sums[unit.first_sum + k];
      const Vec* from = as_vectors(sum_row(unit.first_sum + k));
      for (std::size_t v = 0; v < row_vectors_; ++v) to[v] = mul_add(splat(slopes[k]), from[v], to[v]);
      level += slopes[k] * (Interval::around(in.center, in.error) - centers[k]);
      norm += std::abs(slopes[k]) * in.norm;
    }
    const double rounding = static_cast<double>(arity) * kRounding;
    state_.units[u] = {level.midpoint(), rounding * norm + kTiny, norm * (1 + rounding), {}};
    state_.bands[u] = {.width = level.radius_from(level.midpoint())};
    add_column(u);
    state_.work += static_cast<std::int64_t>(arity * (150 + state_.stride / 16));
  }

  Zonotope::State& state_;
  const Network& network_;
  std::span<const Interval> ranges_;
  std::size_t row_vectors_ = 0;  // in which the sums of the present layer can be other than zero
};

inline Zonotope::Verdict sweep_zonotope(Zonotope::State& state, std::span<const Interval> ranges) {
  return ZonotopeSweep(state, ranges).run();
}
