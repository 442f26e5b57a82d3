// The body of TaylorSweep. Included by each_target.inl, once per instruction set.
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

class Lanes : TaylorFields {
 public:
  using Step = TaylorPlan::Step;
  using Term = TaylorPlan::Term;
  using Rule = TaylorPlan::Rule;

  Lanes(const TaylorPlan& plan, TaylorSweep::Memory& memory, std::span<const Interval> known_ranges)
      : plan_(plan), memory_(memory), known_ranges_(known_ranges) {
    const std::size_t vectors = plan.storage + plan.steps.size() + plan.scratch;
    memory.vectors.resize(vectors * kWidth / kWidestVector + 1);
    store_ = reinterpret_cast<Vec*>(memory.vectors.data());  // NOLINT(*-reinterpret-cast): aligned storage
    outcomes_ = adjoints_ = store_ + plan.storage;
  }

  void run(std::span<TaylorBox> boxes) {
    const std::span steps(plan_.steps);
    std::size_t next = 0;
    for (const std::uint32_t s : plan_.optional_steps) {
      model_steps(steps.subspan(next, s - next), boxes);
      model_optional_step(s);
      next = s + 1;
    }
    model_steps(steps.subspan(next), boxes);
    for (std::size_t lane = 0; lane < boxes.size(); ++lane) {
      using Verdict = TaylorBox::Verdict;
      boxes[lane].verdict = is_empty_[lane] != 0  ? Verdict::empty
                            : is_live_[lane] != 0 ? Verdict::modelled
                                                  : Verdict::unknown;
      boxes[lane].may_jump = may_jump_[lane] != 0;
      boxes[lane].models.resize(plan_.outputs.size());
    }
    for (std::size_t k = 0; k < plan_.outputs.size() && any(is_live_); ++k) report(k, boxes);
  }

 private:
  static constexpr std::size_t kMaxCoefficients = quadratic_coefficients(kMaxTaylorVariables);
  static constexpr double kRounding = 16 * kEpsilon;  // of one product or composition
  static constexpr double kNormRounding = 2 * kMaxCoefficients * kEpsilon;
  static constexpr double kLargestSize = 1e100;

  // The outcome of an optional step in a lane. A step inherits the largest among those of its arguments.
  static constexpr double kModelled = 0;
  static constexpr double kModelledWithJump = 1;
  static constexpr double kUnknown = 2;
  static constexpr double kUndefined = 3;  // at every feasible point of the box

  Vec outcome_of(const Term& term) const {
    return plan_.steps[term.step].is_optional ? outcomes_[term.step] : splat(kModelled);
  }

  [[gnu::noinline]] void model_steps(std::span<const Step> steps, std::span<TaylorBox> boxes) {
    for (const Step& step : steps) {
      Vec* out = store_ + step.offset;
      switch (step.rule) {
        case Rule::variable: variable(step, boxes, out); continue;
        case Rule::linear: linear(step, out); break;
        case Rule::product: product(step, out); break;
        case Rule::square: square(step, out); break;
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

    model_steps({&step, 1}, {});

    const Vec modelled = may_jump_ ? splat(kModelledWithJump) : splat(kModelled);
    outcomes_[s] = is_empty_ ? splat(kUndefined) : is_live_ ? modelled : splat(kUnknown);
    Vec* out = store_ + step.offset;
    for (std::size_t c = 0; c < TaylorPlan::storage_of(step); ++c) out[c] = is_live_ ? out[c] : Vec{};
    is_live_ = box_is_live;
    is_empty_ = box_is_empty;
    may_jump_ = box_may_jump;
  }

  void variable(const Step& step, std::span<TaylorBox> boxes, Vec* out) {
    const Index j = step.entry.value_or(0);
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      TaylorBox& box = boxes[lane < boxes.size() ? lane : 0];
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
    kernel_models(sum.basis).model(sum, adjoints_ + plan_.steps.size(), out);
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
    const Vec* x = store_ + terms[0].offset;
    const Vec* y = store_ + terms[1].offset;
    const Vec* a = aligned(terms[0], step.count, scratch_[0]);
    const Vec* b = aligned(terms[1], step.count, scratch_[1]);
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
    if ((plan_.steps[terms[0].step].support & plan_.steps[terms[1].step].support) != 0) {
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
    Vec loss = truncation(in);
    if (!is_affine) {
      Vec folded[kMaxTaylorVariables];
      for (std::size_t i = 0; i < n; ++i) folded[i] = Vec{};
      const Vec saved = 2 * fold_cubic(a, a, n, folded);
      loss = take_folded(folded, n, 2 * bend,
                         (2 * in[kLinearNorm] + beyond_linear(in)) * beyond_linear(in) - saved, loss, to);
    }
    error = mul_add(abs(bend), loss, error);
    out[kConstant] = level;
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
    const Vec band_total = mul_add(abs(fit.band_slope), in[kRemainder], band_error);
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
        mul_add(abs(parabola_slope), in[kRemainder], parabola_error) + 0.7 * abs(bend) * truncation(in) <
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

  // Sets the norms, and narrows the range by the model and by what is known.
  void finish(const Step& step, Vec* out) {
    Vec linear_norm{};
    Vec quadratic_norm{};
    for (std::size_t c = 0; c < step.variables; ++c) linear_norm += abs(out[kFields + c]);
    for (std::size_t c = step.variables; c < step.count; ++c) quadratic_norm += abs(out[kFields + c]);
    out[kLinearNorm] = linear_norm *= 1 + kNormRounding;
    out[kQuadraticNorm] = quadratic_norm *= 1 + kNormRounding;
    const Vec spread = linear_norm + quadratic_norm + (out[kRemainder] *= 1 + kRounding);
    const Vec size = out[kSize] = abs(out[kConstant]) + spread;
    const Vec reach = mul_add(size, splat(4 * kEpsilon), spread);
    Vec lower = out[kLower];
    Vec upper = out[kUpper];
    if (step.entry) {
      if (step.drift >= 0) lower = max(lower, splat(known_ranges_[*step.entry].lower));
      if (step.drift <= 0) upper = min(upper, splat(known_ranges_[*step.entry].upper));
    }
    const Bits is_sound = size < kLargestSize;
    out[kLower] = lower = is_sound ? max(lower, out[kConstant] - reach) : lower;
    out[kUpper] = upper = is_sound ? min(upper, out[kConstant] + reach) : upper;
    is_empty_ |= is_live_ & (lower > upper);
    is_live_ &= is_sound & (lower <= upper);
  }

  // The error of each step reaches the output times its adjoint. Adjoints are rounded too, but by far less
  // than the allowance on the forward remainder, which weighs each path by its size.
  Vec weigh_errors(std::uint32_t output, Vec* scores) {
    for (std::uint32_t s = 0; s < output; ++s) adjoints_[s] = Vec{};
    adjoints_[output] = splat(1);
    Vec remainder{};
    for (std::uint32_t s = output + 1; s-- > plan_.variable_count;) {
      const Step& step = plan_.steps[s];
      const Vec* own = store_ + step.offset;
      const Vec adjoint = adjoints_[s];
      const Vec error = abs(adjoint) * own[kOwnError];
      remainder += error;
      const auto terms = plan_.terms_of(step);
      if (step.rule == Rule::kernel_sum) spread_kernel_score(step, error, scores);
      if (step.rule == Rule::linear) {
        for (const Term& term : terms)
          adjoints_[term.step] = mul_add(adjoint, splat(term.weight), adjoints_[term.step]);
        continue;
      }
      for (std::size_t k = 0; k < terms.size(); ++k) {
        adjoints_[terms[k].step] = mul_add(adjoint, own[kFields + step.count + k], adjoints_[terms[k].step]);
        spread_score(plan_.steps[terms[k].step], error, scores);
      }
    }
    const Vec forward = store_[plan_.steps[output].offset + kRemainder];
    const double allowance = 4 * kEpsilon * static_cast<double>(plan_.terms.size() + plan_.steps.size());
    return min(mul_add(forward, splat(allowance), remainder + kTiny), forward);
  }

  // Divides the error among the variables, by how much each moves the argument; the share of its remainder
  // goes to none of them.
  void spread_score(const Step& argument, Vec error, Vec* scores) const {
    const Vec* in = store_ + argument.offset;
    const std::size_t n = argument.variables;
    if (n == 0) return;
    if (n == 1) {
      scores[std::countr_zero(argument.support)] += error;
      return;
    }
    const Vec unit = error / (in[kLinearNorm] + beyond_linear(in) + kTiny);
    scores[plan_.variable_count] = mul_add(unit, in[kRemainder], scores[plan_.variable_count]);
    std::size_t i = 0;
    for (std::uint32_t rest = argument.support; rest != 0; rest &= rest - 1, ++i) {
      const Vec share = abs(in[kFields + i]) + (argument.count > n ? 2 * abs(in[kFields + n + i]) : Vec{});
      Vec& target = scores[std::countr_zero(rest)];
      target = mul_add(unit, share, target);
    }
  }

  // The error of a kernel sum grows with the box's diagonal, in units of the length scales.
  void spread_kernel_score(const Step& step, Vec error, Vec* scores) const {
    const Vec* half_squares = store_ + plan_.basis_offsets[plan_.kernel_sums[step.kernel].basis];
    Vec total = splat(kTiny);
    for (std::size_t i = 0; i < step.variables; ++i) total += half_squares[i];
    const Vec unit = error / total;
    for (std::uint32_t rest = step.support; rest != 0; rest &= rest - 1, ++half_squares)
      scores[std::countr_zero(rest)] += unit * *half_squares;
  }

  void report(std::size_t k, std::span<TaylorBox> boxes) {
    const Term& output = plan_.outputs[k];
    const Step& step = plan_.steps[output.step];
    const Vec* in = store_ + output.offset;
    const std::size_t count = quadratic_coefficients(plan_.variable_count);
    const Vec* coefficients = aligned(output, count, scratch_[0]);
    Vec scores[kMaxTaylorVariables + 1];
    std::fill_n(scores, plan_.variable_count + 1, Vec{});
    const Interval known = step.entry ? known_ranges_[*step.entry] : Interval::entire();
    const bool may_bind = k == 0 || plan_.has_convex_objective ||
                          any(is_live_ & (in[kLower] <= known.lower || in[kUpper] >= known.upper));
    const Vec remainder =
        may_bind && step.count > step.variables ? weigh_errors(output.step, scores) : in[kRemainder];
    for (std::size_t lane = 0; lane < boxes.size(); ++lane) {
      TaylorModel& model = boxes[lane].models[k];
      model.constant = in[kConstant][lane];
      model.remainder = remainder[lane];
      model.range = {in[kLower][lane], in[kUpper][lane]};
      model.coefficients.resize(count);
      for (std::size_t c = 0; c < count; ++c) model.coefficients[c] = coefficients[c][lane];
      for (std::size_t j = 0; j <= plan_.variable_count; ++j) model.scores[j] = scores[j][lane];
    }
  }

  const TaylorPlan& plan_;
  TaylorSweep::Memory& memory_;
  std::span<const Interval> known_ranges_;
  Vec* store_;
  Vec* adjoints_;
  Vec* outcomes_;  // shares the adjoints' storage, which the forward sweep does not need
  Bits is_live_ = ~Bits{};
  Bits is_empty_{};
  Bits may_jump_{};
  Vec scratch_[2][kMaxCoefficients];
};

inline void sweep(const TaylorPlan& plan, TaylorSweep::Memory& memory, std::span<TaylorBox> boxes,
                  std::span<const Interval> known_ranges) {
  for (std::size_t first = 0; first < boxes.size(); first += kWidth) {
    Lanes(plan, memory, known_ranges).run(boxes.subspan(first, std::min(kWidth, boxes.size() - first)));
  }
}
