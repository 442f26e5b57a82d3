// The body of TaylorSweep: it takes the steps, blocks and stages of a plan in order, and reports the outputs.
// Included by each_target.inl, once per instruction set.

#include "relax/taylor/steps.inl"
// These use the vector mathematics that the steps bring.
#include "relax/taylor/error_weights.inl"
#include "relax/taylor/least_squares.inl"
#include "relax/taylor/newton.inl"
#include "relax/taylor/wrapping.inl"

class Lanes : StepModels {
 public:
  using StepModels::StepModels;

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
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      if (lanes[lane] != 0) end = std::max(end, static_cast<std::uint32_t>(failed_at_[lane]));
    }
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

  std::uint32_t reached_ = 0;  // the steps before it have been modelled
  std::size_t next_optional_ = 0;
  std::size_t next_block_ = 0;
  std::size_t next_bottleneck_ = 0;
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
