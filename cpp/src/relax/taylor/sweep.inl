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
#include "relax/taylor/error_weights.inl"
#include "relax/taylor/kernel_sums.inl"
#include "relax/taylor/least_squares.inl"
#include "relax/taylor/newton.inl"
#include "relax/taylor/wrapping.inl"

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
    workspace_ = adjoints_ + plan.steps.size();
  }

  // Returns the work per box.
  std::int64_t run(std::span<TaylorBox> boxes, double cutoff) {
    boxes_ = boxes;
    for (TaylorBox& box : boxes) box.models.resize(plan_.model_count());
    ErrorEllipsoid ellipsoid(plan_, store_, workspace_);
    if (plan_.fit) {
      run_fit(*plan_.fit, ellipsoid, cutoff);
    } else {
      advance(static_cast<std::uint32_t>(plan_.steps.size()), ellipsoid);
      give_verdicts(is_live_);
    }
    for (std::size_t k = plan_.fit ? 1 : 0; k < plan_.outputs.size(); ++k)
      report(plan_.outputs[k], k, plan_.output_bounds[k]);
    if (!plan_.blocks.empty()) report_states();
    if (const Bits failed = ~is_live_ & ~is_empty_; !plan_.fit && plan_.traces_errors() && any(failed)) {
      Vec scores[kMaxTaylorVariables + 1] = {};
      trace_failures(failed, splat(1), scores);
      for (std::size_t lane = 0; lane < boxes.size(); ++lane) {
        for (std::size_t j = 0; j <= plan_.variable_count && failed[lane] != 0; ++j)
          boxes[lane].models.front().scores[j] = scores[j][lane];
      }
    }
    return reached_ < plan_.steps.size() ? plan_.steps[reached_].cost_before : plan_.cost;
  }

 private:
  // A block gets a further Newton step while the last has divided a remainder by this much.
  static constexpr double kNewtonGain = 0.7;
  static constexpr int kMaxNewtonSteps = 4;
  static constexpr int kMaxStepsFromAfar = 40;
  static constexpr double kUnexplainedShare = 0.2;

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

  // Models the steps up to `end`, which is not within a block.
  void advance(std::uint32_t end, ErrorEllipsoid& ellipsoid) {
    while (reached_ < end) {
      const std::uint32_t optional =
          next_optional_ < plan_.optional_steps.size() ? plan_.optional_steps[next_optional_] : end;
      const std::uint32_t block = next_block_ < plan_.blocks.size() ? plan_.blocks[next_block_].first : end;
      const std::uint32_t bottleneck =
          next_bottleneck_ < plan_.bottlenecks.size() ? plan_.bottlenecks[next_bottleneck_].end : end;
      const std::uint32_t stop = std::min({optional, block, bottleneck, end});
      model_steps(reached_, stop);
      reached_ = stop;
      if (stop == end) return;
      if (stop == bottleneck) {
        ellipsoid.pass(plan_.bottlenecks[next_bottleneck_++]);
      } else if (stop == block) {
        model_block(plan_.blocks[next_block_]);
        reached_ = plan_.blocks[next_block_++].end();
      } else {
        model_optional_step(reached_++);
        ++next_optional_;
      }
    }
  }

  [[gnu::noinline]] void model_block(const TaylorPlan::Block& block) {
    BlockNewton newton(plan_, block, store_, workspace_);
    is_in_block_ = true;
    const Bits is_unbounded = newton.load(boxes_);
    if (!block.is_curved && any(is_unbounded & is_live_))
      enclose_unbounded_states(block, newton, is_unbounded);
    fail(~newton.start(), block.first);
    const int max_steps = block.is_linear ? 1 : any(is_unbounded) ? kMaxStepsFromAfar : kMaxNewtonSteps;
    for (int round = 1;; ++round) {
      model_steps(block.first + block.size, block.first_solved);
      const Vec ratio = newton.step();
      for (std::uint32_t s = block.first_solved; s < block.end(); ++s)
        finish(plan_.steps[s], store_ + plan_.steps[s].offset);
      if (round == max_steps || !any(is_live_ & (ratio < kNewtonGain))) break;
      newton.restart();
    }
    is_in_block_ = false;
    newton.write(is_live_, boxes_);
  }

  // The block is affine in its states. If a Newton step maps a trial box into its interior, it is a
  // contraction, and so the only solution lies in that box. The trial must hold for the whole box, not only
  // at feasible points.
  void enclose_unbounded_states(const TaylorPlan::Block& block, BlockNewton& newton, Bits lanes) {
    newton.start_trial();
    heeds_known_ranges_ = false;
    model_steps(block.first + block.size, block.first_solved);
    heeds_known_ranges_ = true;
    newton.step();
    fail(lanes & ~newton.end_trial(), block.first_solved);
  }

  void fail(Bits lanes, std::int64_t step) {
    failed_at_ = (lanes & is_live_) ? Bits{} + step : failed_at_;
    is_live_ &= ~lanes;
  }

  // A lane that fails after the rest of the objective keeps the residuals that it has by then.
  [[gnu::noinline]] void run_fit(const TaylorPlan::LeastSquares& fit, ErrorEllipsoid& ellipsoid,
                                 double cutoff) {
    advance(fit.rest.step + 1, ellipsoid);
    const Bits has_rest = is_live_;
    const std::size_t count = quadratic_coefficients(plan_.variable_count);
    Vec coefficients[quadratic_coefficients(kMaxTaylorVariablesOfAnyModel)];
    std::copy_n(aligned(fit.rest, count, scratch_[0]), count, coefficients);
    FitMinorant minorant(plan_, store_, adjoints_);
    Bits is_done{};
    Bits is_lost{};
    Bits failed_at{};
    for (const TaylorPlan::LeastSquares::Stage stage : fit.stages) {
      advance(stage.end, ellipsoid);
      is_done |= minorant.take(stage.residuals, coefficients, cutoff) | ~is_live_;
      const Bits loses_track = is_live_ & ~is_lost & minorant.distrusts_last();
      failed_at = loses_track ? Bits{} + fit.residuals[stage.residuals - 1].step : failed_at;
      is_lost |= loses_track;
      if (!any(~is_done)) break;
    }
    give_verdicts(has_rest);

    Vec constant = store_[fit.rest.offset + kConstant];
    Vec remainder = minorant.add_to(constant, coefficients);
    const std::uint32_t end = std::min(reached_, fit.end_of_sample);
    for (std::uint32_t s = 0; s < end; ++s)
      adjoints_[s] = plan_.steps[s].rule == Rule::residual ? adjoints_[s] : Vec{};
    adjoints_[fit.rest.step] = splat(1);
    Vec scores[kMaxTaylorVariables + 1] = {};
    const Vec sampled = weigh_errors(end, scores);
    Vec others{};
    for (const Term& term : std::span(fit.residuals).first(minorant.count())) {
      if (term.step >= end)
        others = mul_add(abs(adjoints_[term.step]), store_[term.offset + kRemainder], others);
    }
    for (std::size_t j = 0; j <= plan_.variable_count; ++j) scores[j] *= 1 + others / sampled;
    // What the residuals at hand leave of the gap goes to whatever has spoilt the others.
    failed_at_ = is_lost ? failed_at : failed_at_;
    const Vec unexplained = cutoff < kInfinity ? max(cutoff - minorant.estimate(), Vec{}) : splat(1);
    const Bits needs_more = (is_lost | ~is_live_) & ~is_empty_ & (unexplained > 0);
    if (any(needs_more)) trace_failures(needs_more, kUnexplainedShare * unexplained, scores);
    remainder = (remainder + sampled + others) * (1 + plan_.adjoint_rounding);
    write_model(0, {constant, remainder, minorant.lower_bound(), splat(kInfinity), coefficients, scores});
    for (std::size_t lane = 0; lane < boxes_.size(); ++lane) {
      TaylorBox& box = boxes_[lane];
      if (box.verdict == TaylorBox::Verdict::modelled && !(remainder[lane] < kLargestSize))
        box.verdict = TaylorBox::Verdict::unknown;
    }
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

  void give_verdicts(Bits is_modelled) const {
    using Verdict = TaylorBox::Verdict;
    for (std::size_t lane = 0; lane < boxes_.size(); ++lane) {
      boxes_[lane].verdict = is_empty_[lane] != 0     ? Verdict::empty
                             : is_modelled[lane] != 0 ? Verdict::modelled
                                                      : Verdict::unknown;
      boxes_[lane].has_failed = is_live_[lane] == 0;
      boxes_[lane].may_jump = may_jump_[lane] != 0;
    }
  }

  struct LaneModels {
    Vec constant;
    Vec remainder;
    Vec lower;
    Vec upper;
    const Vec* coefficients;
    const Vec* scores;
  };

  void write_model(std::size_t lane, const LaneModels& from, TaylorModel& model) const {
    model.constant = from.constant[lane];
    model.remainder = from.remainder[lane];
    model.range = {from.lower[lane], from.upper[lane]};
    model.coefficients.resize(quadratic_coefficients(plan_.variable_count));
    for (std::size_t c = 0; c < model.coefficients.size(); ++c)
      model.coefficients[c] = from.coefficients[c][lane];
    for (std::size_t j = 0; j <= plan_.variable_count; ++j) model.scores[j] = from.scores[j][lane];
  }

  void write_model(std::size_t k, const LaneModels& from) const {
    for (std::size_t lane = 0; lane < boxes_.size(); ++lane) write_model(lane, from, boxes_[lane].models[k]);
  }

  // The adjoints hold the weights of a sum of the steps before `end`.
  Vec weigh_errors(std::uint32_t end, Vec* scores) {
    if (plan_.blocks.empty()) return ErrorWeights(plan_, store_, adjoints_, scores).weigh<true>(end);
    Vec* blames = workspace_ + end;
    std::copy_n(adjoints_, end, workspace_);
    std::fill_n(blames, end, Vec{});
    ErrorWeights(plan_, store_, workspace_, scores).trace(end, blames);
    return ErrorWeights(plan_, store_, adjoints_, scores).weigh<false>(end);
  }

  // Scores the variables by what has made these lanes fail: the spread of an argument, as near a pole.
  [[gnu::noinline]] void trace_failures(Bits lanes, Vec amounts, Vec* scores) {
    std::uint32_t end = 0;
    for (std::size_t lane = 0; lane < kWidth; ++lane)
      end = std::max(end, static_cast<std::uint32_t>(lanes[lane] & failed_at_[lane]));
    if (plan_.fit && end > plan_.fit->end_of_sample) {
      scores[plan_.variable_count] += lanes ? amounts : Vec{};
      return;
    }
    Vec* blames = workspace_ + end;
    std::fill_n(workspace_, 2 * end, Vec{});
    ErrorWeights weights(plan_, store_, workspace_, scores);
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      if (lanes[lane] == 0) continue;
      const Vec amount = lane_indices() == static_cast<std::int64_t>(lane) ? amounts : Vec{};
      const Step& step = plan_.steps[failed_at_[lane]];
      if (step.rule == Rule::state) scores[plan_.variable_count] += amount;
      for (const Term& term : plan_.terms_of(step))
        blames[term.step] += weights.blame_variables(plan_.steps[term.step], amount);
    }
    weights.trace(end, blames);
  }

  LaneModels models_of(const Term& output, bool is_weighed, Vec* scores) {
    const Vec* in = store_ + output.offset;
    std::fill_n(scores, plan_.variable_count + 1, Vec{});
    Vec remainder = in[kRemainder];
    if (is_weighed && !plan_.steps[output.step].is_affine()) {
      std::fill_n(adjoints_, output.step, Vec{});
      adjoints_[output.step] = splat(1);
      remainder = min(weigh_errors(output.step + 1, scores), remainder);
    }
    const Vec* coefficients = aligned(output, quadratic_coefficients(plan_.variable_count), scratch_[0]);
    return {in[kConstant], remainder, in[kLower], in[kUpper], coefficients, scores};
  }

  void report(const Term& output, std::size_t k, Interval bounds) {
    const Bits is_modelled = output.step < reached_ ? is_live_ : Bits{};
    for (std::size_t lane = 0; lane < boxes_.size(); ++lane)
      boxes_[lane].models[k].bounds = is_modelled[lane] != 0 ? bounds : Interval::entire();
    if (!any(is_modelled)) return;
    const Step& step = plan_.steps[output.step];
    const Vec* in = store_ + output.offset;
    const Interval known = step.entry ? known_ranges_[*step.entry] : Interval::entire();
    const bool may_bind = k == 0 || plan_.has_convex_objective ||
                          any(is_live_ & (in[kLower] <= known.lower || in[kUpper] >= known.upper));
    Vec scores[kMaxTaylorVariables + 1];
    write_model(k, models_of(output, may_bind, scores));
  }

  // The range that a state came with is a constraint, where its model shows that this cuts off a part of the
  // box.
  [[gnu::noinline]] void report_states() {
    std::size_t rows[kWidth];
    std::fill_n(rows, kWidth, plan_.outputs.size());
    for (const TaylorPlan::Block& block : std::span(plan_.blocks).first(next_block_)) {
      for (std::uint32_t k = 0; k < block.size; ++k) {
        const Step& step = plan_.steps[block.first_solved + k];
        const Vec* in = store_ + step.offset;
        const Vec reach = in[kLinearNorm] + in[kQuadraticNorm] - in[kRemainder];
        std::optional<LaneModels> models;
        Vec scores[kMaxTaylorVariables + 1];
        for (std::size_t lane = 0; lane < boxes_.size(); ++lane) {
          const Interval range = boxes_[lane].states[block.first_state + k].range;
          const double middle = in[kConstant][lane];
          if (is_live_[lane] == 0 || rows[lane] == plan_.model_count() ||
              !(middle + reach[lane] > range.upper || middle - reach[lane] < range.lower))
            continue;
          if (!models) {
            models = models_of({block.first_solved + k, step.offset, step.count, TaylorPlan::kSameLayout, 1},
                               !plan_.fit, scores);
          }
          TaylorModel& model = boxes_[lane].models[rows[lane]++];
          write_model(lane, *models, model);
          model.bounds = range;
        }
      }
    }
    for (std::size_t lane = 0; lane < boxes_.size(); ++lane) {
      for (std::size_t k = rows[lane]; k < plan_.model_count(); ++k)
        boxes_[lane].models[k].bounds = Interval::entire();
    }
  }

  const TaylorPlan& plan_;
  TaylorSweep::Memory& memory_;
  std::span<const Interval> known_ranges_;
  std::span<TaylorBox> boxes_;
  Vec* store_;
  Vec* adjoints_;
  Vec* outcomes_;  // shares the adjoints' storage, which the forward sweep does not need
  Vec* workspace_;
  std::uint32_t reached_ = 0;  // the steps before it have been modelled
  std::size_t next_optional_ = 0;
  std::size_t next_block_ = 0;
  std::size_t next_bottleneck_ = 0;
  bool is_in_block_ = false;
  bool heeds_known_ranges_ = true;
  Bits is_live_ = ~Bits{};
  Bits is_empty_{};
  Bits may_jump_{};
  Bits failed_at_{};  // the step, in a lane that is not live
  Vec scratch_[2][kMaxCoefficients];
};

inline std::int64_t sweep(const TaylorPlan& plan, TaylorSweep::Memory& memory, std::span<TaylorBox> boxes,
                          std::span<const Interval> known_ranges, double cutoff) {
  std::int64_t work = 0;
  for (std::size_t first = 0; first < boxes.size(); first += kWidth) {
    const auto batch = boxes.subspan(first, std::min(kWidth, boxes.size() - first));
    work += std::ssize(batch) * Lanes(plan, memory, known_ranges).run(batch, cutoff);
  }
  return work;
}
