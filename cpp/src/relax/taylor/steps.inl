// The Taylor model of each kind of step, for one box per lane.
//
// Rounding is charged to each step's own error, in proportion to the sizes that went into it. A lane that
// overflows or meets a pole turns NaN, and its box gets no verdict.
//
// The model of an optional step holds at the feasible points where that step is defined. If it fails in a
// lane, the box is affected only once a selection can take the branch that it belongs to.

#include "interval/matrix_product.inl"
#include "interval/vector_math.inl"
#include "relax/taylor/bivariate.inl"
#include "relax/taylor/curves.inl"
#include "relax/taylor/kernel_sums.inl"

// NOLINTBEGIN(*-non-private-member-variables-in-classes): the sweep shares the lanes' state
class StepModels : protected TaylorFields {
 public:
  using Step = TaylorPlan::Step;
  using Term = TaylorPlan::Term;
  using Rule = TaylorPlan::Rule;

  StepModels(const TaylorPlan& plan, TaylorSweep::Memory& memory, std::span<const Interval> known_ranges)
      : plan_(plan), memory_(memory), known_ranges_(known_ranges) {
    const std::size_t vectors = plan.storage + plan.steps.size() + plan.scratch;
    memory.vectors.resize(vectors * kWidth / kWidestVector + 1);
    store_ = reinterpret_cast<Vec*>(memory.vectors.data());  // NOLINT(*-reinterpret-cast): aligned storage
    outcomes_ = adjoints_ = store_ + plan.storage;
    workspace_ = adjoints_ + plan.steps.size();
  }

 protected:
  static constexpr std::size_t kMaxCoefficients = quadratic_coefficients(kMaxTaylorVariables);
  static constexpr double kRounding = 16 * kEpsilon;  // of one product or composition
  static constexpr double kNormRounding = 2 * kMaxCoefficients * kEpsilon;

  // The outcome of an optional step in a lane. A step inherits the largest among those of its arguments.
  static constexpr double kModelled = 0;
  static constexpr double kModelledWithJump = 1;
  static constexpr double kUnknown = 2;
  static constexpr double kUndefined = 3;  // at every feasible point of the box

  Vec outcome_of(const Term& term) const {
    return plan_.steps[term.step].is_optional ? outcomes_[term.step] : splat(kModelled);
  }

  void fail(Bits lanes, std::int64_t step) {
    failed_at_ = (lanes & is_live_) ? Bits{} + step : failed_at_;
    is_live_ &= ~lanes;
  }

  TaylorBox& box_of(std::size_t lane) const { return boxes_[lane < boxes_.size() ? lane : 0]; }

  void model_steps(std::uint32_t first, std::uint32_t end) {
    model_steps(std::span(plan_.steps).subspan(first, end - first));
  }

  [[gnu::noinline]] void model_steps(std::span<const Step> steps) {
    for (const Step& step : steps) {
      Vec* out = store_ + step.offset;
      switch (step.rule) {
        case Rule::variable: variable(step, out); continue;
        case Rule::linear: linear(step, out); break;
        case Rule::product: product(step, out); break;
        case Rule::square: square(step, out); break;
        case Rule::quotient: quotient(step, out); break;
        case Rule::residual: residual(step, out); continue;
        case Rule::selection: selection(step, out); break;
        case Rule::multivariate: multivariate(step, out); break;
        case Rule::kernel_basis: kernel_basis(step, out); continue;
        case Rule::kernel_sum: kernel_sum(step, out); break;
        default: curve(step, out);
      }
      finish(step, out);
    }
  }

  // Runs the step with masks of its own, and records them as its outcome. Lanes that fail are cleared, so
  // that a zero weight or adjoint removes them without making a NaN.
  void model_optional_step(std::uint32_t s) {
    const Step& step = plan_.steps[s];
    const auto terms = plan_.terms_of(step);
    Vec inherited = splat(kModelled);
    // A selection inherits from a branch only if it can take it, which `selection` decides.
    for (const Term& term : step.rule == Rule::selection ? terms.first(1) : terms)
      inherited = max(inherited, outcome_of(term));
    const Bits box_is_live = is_live_;
    const Bits box_is_empty = is_empty_;
    const Bits box_may_jump = may_jump_;
    is_live_ &= inherited < kUnknown;
    is_empty_ = inherited == kUndefined;
    may_jump_ = inherited == kModelledWithJump;

    model_steps(s, s + 1);

    const Vec modelled = may_jump_ ? splat(kModelledWithJump) : splat(kModelled);
    outcomes_[s] = is_empty_ ? splat(kUndefined) : is_live_ ? modelled : splat(kUnknown);
    Vec* out = store_ + step.offset;
    for (std::size_t c = 0; c < TaylorPlan::storage_of(step); ++c) out[c] = is_live_ ? out[c] : Vec{};
    is_live_ = box_is_live;
    is_empty_ = box_is_empty;
    may_jump_ = box_may_jump;
  }

  void variable(const Step& step, Vec* out) {
    const int j = std::countr_zero(step.support);
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      TaylorBox& box = box_of(lane);
      out[kLower][lane] = box.ranges[j].lower;
      out[kUpper][lane] = box.ranges[j].upper;
      out[kConstant][lane] = box.middle[j] = box.ranges[j].midpoint();
      out[kFields][lane] = box.radius[j] = box.ranges[j].radius_from(box.middle[j]);
    }
    out[kLinearNorm] = out[kFields];
    out[kSize] = abs(out[kConstant]) + out[kFields];
    out[kRemainder] = out[kQuadraticNorm] = out[kOwnError] = Vec{};
    is_live_ &= out[kSize] < kLargestSize;
  }

  // In a lane that has failed it is zero, which is below any square.
  void residual(const Step& step, Vec* out) {
    const Term& term = plan_.terms[step.first_term];
    const Vec* coefficients = aligned(term, step.count, scratch_[0]);
    for (std::size_t c = 0; c < kFields; ++c) out[c] = is_live_ ? store_[term.offset + c] : Vec{};
    for (std::size_t c = 0; c < step.count; ++c) out[kFields + c] = is_live_ ? coefficients[c] : Vec{};
    out[kOwnError] = out[kRemainder] * plan_.adjoint_rounding;
    out[kFields + step.count] = is_live_ ? splat(1) : Vec{};
  }

  KernelModels kernel_models(std::size_t basis) const {
    return {plan_.kernel_bases[basis], store_ + plan_.basis_offsets[basis]};
  }

  [[gnu::noinline]] void kernel_basis(const Step& step, Vec* out) const {
    const Vec* variables[kMaxTaylorVariables];
    std::size_t count = 0;
    for (std::uint32_t rest = plan_.kernel_bases[step.kernel].support; rest != 0; rest &= rest - 1)
      variables[count++] = store_ + plan_.steps[std::countr_zero(rest)].offset;
    kernel_models(step.kernel).fit({variables, count});
    out[kOwnError] = Vec{};
  }

  [[gnu::noinline]] void kernel_sum(const Step& step, Vec* out) const {
    const KernelSum& sum = plan_.kernel_sums[step.kernel];
    kernel_models(sum.basis).model(sum, workspace_, out);
  }

  // The steps of a layer, and their terms, are evenly spaced.
  struct LayerOperands {
    const Term* terms;
    std::size_t term_count;
    Vec* sources;
    Vec* targets;
    std::size_t spacing;

    double weight(std::size_t row, std::size_t k) const { return terms[row * term_count + k].weight; }
    const Vec* source(std::size_t k) const { return sources + terms[k].offset; }
    Vec* target(std::size_t row) const { return targets + row * spacing; }
  };

  [[gnu::noinline]] void sum_layer(const Step& first, Vec* out) const {
    multiply(LayerOperands{&plan_.terms[first.first_term], first.term_count, store_ + kFields, out + kFields,
                           TaylorPlan::storage_of(first)},
             first.layer_rows, first.count, first.dense_terms);
  }

  template <std::size_t Count>
  void sum_dense_terms(std::span<const Term> terms, std::size_t first, Vec* coefficients) const {
    Vec sums[Count] = {};
    for (const Term& term : terms) {
      const Vec* from = store_ + term.offset + kFields + first;
#pragma GCC unroll 8
      for (std::size_t c = 0; c < Count; ++c) sums[c] = mul_add(splat(term.weight), from[c], sums[c]);
    }
    for (std::size_t c = 0; c < Count; ++c) coefficients[first + c] = sums[c];
  }

  void add_term(const Term& term, Vec weight, Vec* coefficients) const {
    const Vec* from = store_ + term.offset + kFields;
    if (term.map == TaylorPlan::kSameLayout) {
      for (std::size_t c = 0; c < term.count; ++c)
        coefficients[c] = mul_add(weight, from[c], coefficients[c]);
      return;
    }
    const std::uint16_t* map = plan_.maps.data() + term.map;
    for (std::size_t c = 0; c < term.count; ++c)
      coefficients[map[c]] = mul_add(weight, from[c], coefficients[map[c]]);
  }

  void linear(const Step& step, Vec* out) const {
    const auto terms = plan_.terms_of(step);
    Vec constant = splat(step.constant);
    Vec lower = constant;
    Vec upper = constant;
    Vec size = abs(constant);
    Vec remainder{};
    for (const Term& term : terms) {
      const Vec* from = store_ + term.offset;
      const Vec weight = splat(term.weight);
      const auto flips = static_cast<std::size_t>(term.weight < 0);
      constant = mul_add(weight, from[kConstant], constant);
      lower = mul_add(weight, from[kLower + flips], lower);
      upper = mul_add(weight, from[kUpper - flips], upper);
      remainder = mul_add(abs(weight), from[kRemainder], remainder);
      size = mul_add(abs(weight), from[kSize], size);
    }
    const Vec error = mul_add(size, splat(step.relative_error), splat(step.constant_error + kTiny));
    out[kConstant] = constant;
    out[kLower] = lower - error;
    out[kUpper] = upper + error;
    out[kOwnError] = error;
    out[kRemainder] = remainder + 2 * error;

    const auto dense = terms.first(step.dense_terms);
    if (step.layer_rows > 1) sum_layer(step, out);
    std::size_t c = step.layer_rows == 1 ? 0 : step.count;
    for (; c + 8 <= step.count; c += 8) sum_dense_terms<8>(dense, c, out + kFields);
    switch (step.count - c) {
      case 7: sum_dense_terms<7>(dense, c, out + kFields); break;
      case 6: sum_dense_terms<6>(dense, c, out + kFields); break;
      case 5: sum_dense_terms<5>(dense, c, out + kFields); break;
      case 4: sum_dense_terms<4>(dense, c, out + kFields); break;
      case 3: sum_dense_terms<3>(dense, c, out + kFields); break;
      case 2: sum_dense_terms<2>(dense, c, out + kFields); break;
      case 1: sum_dense_terms<1>(dense, c, out + kFields); break;
      default: break;
    }
    for (const Term& term : terms.subspan(step.dense_terms))
      add_term(term, splat(term.weight), out + kFields);
  }

  // The term's coefficients in the layout of the step, by way of `scratch` if they are not so already.
  const Vec* aligned(const Term& term, std::size_t count, Vec* scratch) const {
    if (term.map == TaylorPlan::kSameLayout && term.count == count) return store_ + term.offset + kFields;
    for (std::size_t c = 0; c < count; ++c) scratch[c] = Vec{};
    add_term(term, splat(1), scratch);
    return scratch;
  }

  // How far the argument can be from its constant, and how much of that is not linear.
  static Vec deviation(const Vec* in) { return max(in[kUpper] - in[kConstant], in[kConstant] - in[kLower]); }
  static Vec beyond_linear(const Vec* in) { return in[kQuadraticNorm] + in[kRemainder]; }

  // Half of each term t_i (2 t_i^2 - 1) or t_i^2 t_j in (linear part of a) (quadratic part of b) is linear,
  // in the basis of Chebyshev. Adds that half to `folded`, and returns what it takes off the bound by norms.
  static Vec fold_cubic(const Vec* a, const Vec* b, std::size_t n, Vec* folded) {
    Vec saved{};
    for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
      const Vec half = 0.5 * a[i];
      Vec own = half * b[n + i];
      saved += abs(own);
      for (std::size_t j = i + 1; j < n; ++j, ++c) {
        const Vec to_i = 0.5 * a[j] * b[c];
        const Vec to_j = half * b[c];
        own += to_i;
        folded[j] += to_j;
        saved += abs(to_i) + abs(to_j);
      }
      folded[i] += own;
    }
    return saved * (1 - 4 * kNormRounding);
  }

  // Takes the folded terms where their bound is below `loss`, that on all that the model drops. Returns the
  // smaller of the two.
  static Vec take_folded(const Vec* folded, std::size_t n, Vec factor, Vec folded_loss, Vec loss, Vec* to) {
    const Bits takes = folded_loss < loss;
    for (std::size_t i = 0; i < n; ++i) to[i] = takes ? mul_add(factor, folded[i], to[i]) : to[i];
    return takes ? folded_loss : loss;
  }

  void product(const Step& step, Vec* out) {
    const auto terms = plan_.terms_of(step);
    const bool overlaps = (plan_.steps[terms[0].step].support & plan_.steps[terms[1].step].support) != 0;
    multiply_models(step, store_ + terms[0].offset, aligned(terms[0], step.count, scratch_[0]),
                    store_ + terms[1].offset, aligned(terms[1], step.count, scratch_[1]), overlaps, out);
  }

  // x / y = c + (x - c y) / y, for the c at which the constant of the new numerator vanishes.
  [[gnu::noinline]] void quotient(const Step& step, Vec* out) {
    const auto terms = plan_.terms_of(step);
    const Vec* x = store_ + terms[0].offset;
    const Vec* y = store_ + terms[1].offset;
    const Vec* inverse = store_ + terms[2].offset;
    const Vec corners[4] = {x[kLower] * inverse[kLower], x[kLower] * inverse[kUpper],
                            x[kUpper] * inverse[kLower], x[kUpper] * inverse[kUpper]};
    Vec lower = min(min(corners[0], corners[1]), min(corners[2], corners[3]));
    Vec upper = max(max(corners[0], corners[1]), max(corners[2], corners[3]));
    narrow_share(terms[0].step, plan_.steps[terms[1].step], lower, upper);
    const Vec c = max(min(x[kConstant] / y[kConstant], upper), lower);

    Vec* a = scratch_[0];
    std::fill_n(a, step.count, Vec{});
    add_term(terms[0], splat(1), a);
    add_term(terms[1], -c, a);
    Vec top[kFields];
    const Vec rounding = kRounding * mul_add(abs(c), y[kSize], x[kSize]) + kTiny;
    top[kConstant] = x[kConstant] - c * y[kConstant];
    top[kRemainder] = mul_add(abs(c), y[kRemainder], x[kRemainder]) + rounding;
    const Vec spread = set_norms(step, a, top);
    const Vec reach = mul_add(top[kSize], splat(4 * kEpsilon), spread);
    top[kLower] = max(top[kConstant] - reach, x[kLower] - max(c * y[kLower], c * y[kUpper]) - rounding);
    top[kUpper] = min(top[kConstant] + reach, x[kUpper] - min(c * y[kLower], c * y[kUpper]) + rounding);

    multiply_models(step, top, a, inverse, aligned(terms[2], step.count, scratch_[1]), true, out);
    Vec* slopes = out + kFields + step.count;
    const Vec error = kRounding * (abs(c) + top[kSize] * inverse[kSize]) + 2 * rounding * abs(slopes[0]);
    out[kConstant] += c;
    out[kLower] = max(lower - kRounding * abs(lower) - kTiny, out[kLower] + c - error);
    out[kUpper] = min(upper + kRounding * abs(upper) + kTiny, out[kUpper] + c + error);
    out[kOwnError] += error;
    out[kRemainder] += error;
    slopes[2] = slopes[1];
    slopes[1] = -c * slopes[0];
  }

  // x / (w x + r) rises with x >= 0 and falls with r >= 0.
  void narrow_share(std::uint32_t amount, const Step& total, Vec& lower, Vec& upper) const {
    const auto terms = plan_.terms_of(total);
    const auto own = std::ranges::find(terms, amount, &Term::step);
    if (total.rule != Rule::linear || own == terms.end() || !(own->weight > 0)) return;
    const Vec* x = store_ + own->offset;
    Vec least = splat(total.constant);
    Vec most = least;
    for (const Term& term : terms) {
      const auto flips = static_cast<std::size_t>(term.weight < 0);
      if (term.step == amount) continue;
      least = mul_add(splat(term.weight), store_[term.offset + kLower + flips], least);
      most = mul_add(splat(term.weight), store_[term.offset + kUpper - flips], most);
    }
    const Vec error = store_[total.offset + kOwnError];
    least -= error;
    const Bits applies = x[kLower] >= 0 && least >= 0;
    lower = applies ? max(x[kLower] / (own->weight * x[kLower] + most + error), lower) : lower;
    upper = applies ? min(x[kUpper] / (own->weight * x[kUpper] + least), upper) : upper;
  }

  // The factors are given by their fields, and by their coefficients in the layout of the step.
  [[gnu::always_inline]] static void multiply_models(const Step& step, const Vec* x, const Vec* a,
                                                     const Vec* y, const Vec* b, bool overlaps, Vec* out) {
    const Vec x0 = x[kConstant];
    const Vec y0 = y[kConstant];
    const std::size_t n = step.variables;
    Vec* to = out + kFields;
    Vec constant = x0 * y0;
    for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
      const Vec half_square = 0.5 * a[i] * b[i];
      constant += half_square;
      to[i] = mul_add(y0, a[i], x0 * b[i]);
      to[n + i] = mul_add(y0, a[n + i], mul_add(x0, b[n + i], half_square));
      for (std::size_t j = i + 1; j < n; ++j, ++c) {
        to[c] = mul_add(a[i], b[j], a[j] * b[i]) + mul_add(y0, a[c], x0 * b[c]);
      }
    }
    const Vec rounding = mul_add(x[kSize] * y[kSize], splat(2 * kRounding), splat(kTiny));
    const Vec corners[4] = {x[kLower] * y[kLower], x[kLower] * y[kUpper], x[kUpper] * y[kLower],
                            x[kUpper] * y[kUpper]};
    out[kConstant] = constant;
    out[kLower] = min(min(corners[0], corners[1]), min(corners[2], corners[3])) - rounding;
    out[kUpper] = max(max(corners[0], corners[1]), max(corners[2], corners[3])) + rounding;
    Vec loss = min(deviation(x) * beyond_linear(y) + y[kLinearNorm] * beyond_linear(x),
                   deviation(y) * beyond_linear(x) + x[kLinearNorm] * beyond_linear(y));
    if (overlaps) {
      Vec folded[kMaxTaylorVariables];
      for (std::size_t i = 0; i < n; ++i) folded[i] = Vec{};
      const Vec saved = fold_cubic(a, b, n, folded) + fold_cubic(b, a, n, folded);
      const Vec by_norms =
          (x[kLinearNorm] + beyond_linear(x)) * beyond_linear(y) + y[kLinearNorm] * beyond_linear(x);
      loss = take_folded(folded, n, splat(1), by_norms - saved, loss, to);
    }
    out[kOwnError] = rounding + loss;
    out[kRemainder] = out[kOwnError] + abs(y0) * x[kRemainder] + abs(x0) * y[kRemainder];
    to[step.count] = y0;
    to[step.count + 1] = x0;
  }

  // What is lost when the square of the argument's deviation is replaced by that of its linear part.
  static Vec truncation(const Vec* in) { return (deviation(in) + in[kLinearNorm]) * beyond_linear(in); }

  // out = level + slope d + bend d^2 within `error`, where d is the argument less its constant.
  void compose(const Step& step, Vec level, Vec slope, Vec bend, Vec error, Vec* out) const {
    const Term& term = plan_.terms[step.first_term];
    const Vec* in = store_ + term.offset;
    const Vec* a = in + kFields;
    const std::size_t n = step.variables;
    const bool is_affine = term.count == n;
    Vec* to = out + kFields;
    for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
      const Vec twice = 2 * bend * a[i];
      const Vec half_square = 0.25 * twice * a[i];
      level += half_square;
      to[i] = slope * a[i];
      to[n + i] = is_affine ? half_square : mul_add(slope, a[n + i], half_square);
      for (std::size_t j = i + 1; j < n; ++j, ++c)
        to[c] = is_affine ? twice * a[j] : mul_add(slope, a[c], twice * a[j]);
    }
    // The square of what lies beyond the linear part is not negative, so half of it can go to the constant.
    const Vec half = 0.5 * beyond_linear(in) * beyond_linear(in);
    const Vec centered = (mul_add(2 * in[kLinearNorm], beyond_linear(in), half)) * (1 + kRounding);
    const Bits centers = centered < truncation(in);
    Vec loss = centers ? centered : truncation(in);
    Vec shift = centers ? half : Vec{};
    if (!is_affine) {
      Vec folded[kMaxTaylorVariables];
      for (std::size_t i = 0; i < n; ++i) folded[i] = Vec{};
      const Vec saved = 2 * fold_cubic(a, a, n, folded);
      shift = centered - saved < loss ? half : shift;
      loss = take_folded(folded, n, 2 * bend, centered - saved, loss, to);
    }
    error = mul_add(abs(bend), loss, error);
    out[kConstant] = mul_add(bend, shift, level);
    out[kOwnError] = error;
    out[kRemainder] = mul_add(abs(slope), in[kRemainder], error);
    to[step.count] = slope;
  }

  void square(const Step& step, Vec* out) const {
    const Vec* in = store_ + plan_.terms[step.first_term].offset;
    const Vec nearest = max(max(in[kLower], -in[kUpper]), Vec{});
    const Vec farthest = max(-in[kLower], in[kUpper]);
    const Vec rounding = mul_add(in[kSize] * in[kSize], splat(2 * kRounding), splat(kTiny));
    out[kLower] = max(nearest * nearest - rounding, Vec{});
    out[kUpper] = farthest * farthest + rounding;
    compose(step, in[kConstant] * in[kConstant], 2 * in[kConstant], splat(1), rounding, out);
  }

  void curve(const Step& step, Vec* out) const {
    const Vec* in = store_ + plan_.terms[step.first_term].offset;
    const Span x{in[kLower], 0.5 * (in[kLower] + in[kUpper]), in[kUpper], 0.5 * (in[kUpper] - in[kLower])};
    Fit fit;
    fit_step(step, x, is_live_, fit);
    out[kLower] = fit.lower;
    out[kUpper] = fit.upper;
    const Vec offset = in[kConstant] - x.middle;
    const Vec reach = abs(offset) + in[kLinearNorm] + beyond_linear(in);

    // A constant always fits. A NaN loses every comparison, so a fit that failed is never taken.
    Vec level = 0.5 * (fit.lower + fit.upper);
    Vec error = 0.5 * (fit.upper - fit.lower) + kRounding * (abs(fit.lower) + abs(fit.upper));
    const Vec band_error = fit.band_error + kRounding * (abs(fit.band_level) + abs(fit.band_slope) * reach);
    const Vec lasting = is_in_block_ ? Vec{} : in[kRemainder];  // Newton's method cancels it
    const Vec band_total = mul_add(abs(fit.band_slope), lasting, band_error);
    const Bits takes_band = band_total < error;
    level = takes_band ? mul_add(fit.band_slope, offset, fit.band_level) : level;
    Vec slope = takes_band ? fit.band_slope : Vec{};
    const Vec total = takes_band ? band_total : error;
    error = takes_band ? band_error : error;

    // The mean of K goes into the slope, by way of t^3 - t = (4 t^3 - 3 t) / 4 - t / 4.
    const Vec cubic = 0.5 * (fit.min_cubic + fit.max_cubic);
    const Vec unit = 1 / x.radius;
    const Vec rise = (0.5 * (fit.last - fit.first) - 0.25 * cubic) * unit;
    const Vec bend = (0.5 * (fit.last + fit.first) - fit.middle) * unit * unit;
    const Vec parabola_slope = mul_add(2 * bend, offset, rise);
    const Vec size = abs(fit.first) + abs(fit.middle) + abs(fit.last) + abs(cubic) +
                     (abs(rise) + abs(bend) * reach) * reach;
    const Vec parabola_error = 0.25 * abs(cubic) + 0.5 * kCubicPeak * (fit.max_cubic - fit.min_cubic) +
                               4 * fit.noise + 2 * kRounding * size;
    const Bits takes_parabola =
        mul_add(abs(parabola_slope), lasting, parabola_error) + 0.7 * abs(bend) * truncation(in) <
        total;  // folding recovers part of the truncation
    level = takes_parabola ? mul_add(mul_add(bend, offset, rise), offset, fit.middle) : level;
    slope = takes_parabola ? parabola_slope : slope;
    compose(step, level, slope, takes_parabola ? bend : Vec{},
            (takes_parabola ? parabola_error : error) + kTiny, out);
  }

  // Where both branches can be taken, the value is within its remainder of one of the two polynomials, and so
  // within the larger remainder plus half their distance of their mean. All of that is the step's own error:
  // a slope along a branch would rely on its model at points where it may be undefined.
  [[gnu::noinline]] void selection(const Step& step, Vec* out) {
    const auto terms = plan_.terms_of(step);
    const Vec* condition = store_ + terms[0].offset;
    const Vec* x = store_ + terms[1].offset;
    const Vec* y = store_ + terms[2].offset;
    const Bits may_hold = condition[kUpper] >= step.constant;
    const Bits may_fail = condition[kLower] < step.constant;
    const Bits takes_x = may_hold & (outcome_of(terms[1]) != kUndefined);
    const Bits takes_y = may_fail & (outcome_of(terms[2]) != kUndefined);
    const Vec inherited = max(takes_x ? outcome_of(terms[1]) : splat(kModelled),
                              takes_y ? outcome_of(terms[2]) : splat(kModelled));
    const Bits takes_both = takes_x & takes_y;
    is_empty_ |= is_live_ & ~(takes_x | takes_y);
    is_live_ &= (takes_x | takes_y) & (inherited < kUnknown);
    const Vec lower = out[kLower] = takes_both ? min(x[kLower], y[kLower]) : takes_x ? x[kLower] : y[kLower];
    const Vec upper = out[kUpper] = takes_both ? max(x[kUpper], y[kUpper]) : takes_x ? x[kUpper] : y[kUpper];

    const Vec* a = aligned(terms[1], step.count, scratch_[0]);
    const Vec* b = aligned(terms[2], step.count, scratch_[1]);
    const Vec offset = abs(x[kConstant] - y[kConstant]);
    Vec variation{};
    for (std::size_t c = 0; c < step.count; ++c) variation += abs(a[c] - b[c]);
    may_jump_ |= (may_hold & may_fail) | (inherited == kModelledWithJump);
    const Vec mean_error =
        0.5 * (1 + kNormRounding) * (offset + variation) + max(x[kRemainder], y[kRemainder]);
    const Vec constant_error = 0.5 * (upper - lower);
    const Bits takes_constant = takes_both & (constant_error < mean_error);

    const Vec x_slope = (takes_x & ~takes_y) ? splat(1) : Vec{};
    const Vec y_slope = (takes_y & ~takes_x) ? splat(1) : Vec{};
    const Vec half = (takes_both & ~takes_constant) ? splat(0.5) : Vec{};
    const Vec x_weight = x_slope + half;
    const Vec y_weight = y_slope + half;
    Vec* to = out + kFields;
    for (std::size_t c = 0; c < step.count; ++c) to[c] = x_weight * a[c] + y_weight * b[c];
    out[kConstant] =
        takes_constant ? 0.5 * (lower + upper) : x_weight * x[kConstant] + y_weight * y[kConstant];
    const Vec rounding = kRounding * (x[kSize] + y[kSize]) + kTiny;
    out[kOwnError] = takes_both ? (takes_constant ? constant_error : mean_error) + rounding : Vec{};
    out[kRemainder] = out[kOwnError] + x_slope * x[kRemainder] + y_slope * y[kRemainder];
    to[step.count] = Vec{};
    to[step.count + 1] = x_slope;
    to[step.count + 2] = y_slope;
  }

  void multivariate(const Step& step, Vec* out) {
    const auto terms = plan_.terms_of(step);
    if (const auto* function = dynamic_cast<const Bivariate*>(step.function)) {
      return BivariateModel(*function, store_ + terms[0].offset, store_ + terms[1].offset, is_live_)
          .write(step, aligned(terms[0], step.count, scratch_[0]), aligned(terms[1], step.count, scratch_[1]),
                 out);
    }
    const std::size_t arity = terms.size();
    memory_.intervals.resize(2 * arity);
    memory_.numbers.resize(3 * arity);
    const auto box = std::span(memory_.intervals).first(arity);
    const auto centers = std::span(memory_.numbers).first(arity);
    const auto slopes = std::span(memory_.numbers).subspan(arity, arity);
    for (std::size_t c = 0; c < kFields + step.count + arity; ++c) out[c] = Vec{};
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      if (is_live_[lane] == 0) continue;
      for (std::size_t k = 0; k < arity; ++k) {
        const Vec* in = store_ + terms[k].offset;
        box[k] = {in[kLower][lane], in[kUpper][lane]};
        centers[k] = in[kConstant][lane];
      }
      const Interval range = step.function->range(box);
      out[kLower][lane] = range.lower;
      out[kUpper][lane] = range.upper;
      if (range.is_empty()) continue;
      Interval band = fit_band(*step.function, box, centers, slopes, std::span(memory_.intervals).last(arity),
                               std::span(memory_.numbers).last(arity));
      if (!(band.width() < range.width())) {
        band = range;
        std::ranges::fill(slopes, 0);
      }
      out[kConstant][lane] = band.midpoint();
      out[kOwnError][lane] = band.radius_from(band.midpoint());
      for (std::size_t k = 0; k < arity; ++k) out[kFields + step.count + k][lane] = slopes[k];
    }
    for (std::size_t k = 0; k < arity; ++k) {
      const Vec slope = out[kFields + step.count + k];
      add_term(terms[k], slope, out + kFields);
      out[kOwnError] +=
          static_cast<double>(arity) * kRounding * abs(slope) * store_[terms[k].offset + kSize] + kTiny;
      out[kRemainder] += abs(slope) * store_[terms[k].offset + kRemainder];
    }
    out[kRemainder] += out[kOwnError];
  }

  // Also the size. Returns how far the model reaches from its constant.
  static Vec set_norms(const Step& step, const Vec* coefficients, Vec* out) {
    Vec linear_norm{};
    Vec quadratic_norm{};
    for (std::size_t c = 0; c < step.variables; ++c) linear_norm += abs(coefficients[c]);
    for (std::size_t c = step.variables; c < step.count; ++c) quadratic_norm += abs(coefficients[c]);
    out[kLinearNorm] = linear_norm *= 1 + kNormRounding;
    out[kQuadraticNorm] = quadratic_norm *= 1 + kNormRounding;
    const Vec spread = linear_norm + quadratic_norm + (out[kRemainder] *= 1 + kRounding);
    out[kSize] = abs(out[kConstant]) + spread;
    return spread;
  }

  // Sets the norms, and narrows the range by the model and by what is known.
  void finish(const Step& step, Vec* out) {
    const Vec spread = set_norms(step, out + kFields, out);
    out[kOwnError] = mul_add(out[kRemainder], splat(plan_.adjoint_rounding), out[kOwnError]);
    const Vec size = out[kSize];
    const Vec reach = mul_add(size, splat(4 * kEpsilon), spread);
    Vec lower = out[kLower];
    Vec upper = out[kUpper];
    if (step.entry && heeds_known_ranges_) {
      if (step.drift >= 0) lower = max(lower, splat(known_ranges_[*step.entry].lower));
      if (step.drift <= 0) upper = min(upper, splat(known_ranges_[*step.entry].upper));
    }
    const Bits is_sound = size < kLargestSize;
    out[kLower] = lower = is_sound ? max(lower, out[kConstant] - reach) : lower;
    out[kUpper] = upper = is_sound ? min(upper, out[kConstant] + reach) : upper;
    is_empty_ |= is_live_ & (lower > upper);
    fail(~(is_sound & (lower <= upper)), &step - plan_.steps.data());
  }

  const TaylorPlan& plan_;
  TaylorSweep::Memory& memory_;
  std::span<const Interval> known_ranges_;
  std::span<TaylorBox> boxes_;
  Vec* store_;
  Vec* adjoints_;
  Vec* outcomes_;  // shares the adjoints' storage, which the forward sweep does not need
  Vec* workspace_;
  bool is_in_block_ = false;
  bool heeds_known_ranges_ = true;
  Bits is_live_ = ~Bits{};
  Bits is_empty_{};
  Bits may_jump_{};
  Bits failed_at_{};  // the step, in a lane that is not live
  Vec scratch_[2][kMaxCoefficients];
};
// NOLINTEND(*-non-private-member-variables-in-classes)
