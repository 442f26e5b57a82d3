// The backward sweeps, which weigh each step's own error by its effect on an output.
//
// Adjoints are rounded. What that misses at a step is a multiple of its arguments' errors, and the forward
// sweep has charged it to the step's own error.

// Turns the adjoints of a segment's results, `width` for each slot, into those of all its slots.
inline void weigh_segment(const Segment& segment, const Vec* store, std::size_t width, Vec* adjoints) {
  for (const Segment::Edge& edge : segment.edges) {
    const Vec slope = edge.slope == 0 ? splat(edge.weight) : store[edge.slope];
    const Vec* from = adjoints + edge.user * width;
    Vec* to = adjoints + edge.argument * width;
    for (std::size_t k = 0; k < width; ++k) to[k] = mul_add(slope, from[k], to[k]);
  }
}

// Adds to each sum what the sources contribute to its error.
inline void add_errors(std::span<const Segment::Source> sources, const Vec* store, const Vec* adjoints,
                       std::size_t width, Vec* sums) {
  for (const Segment::Source& source : sources) {
    const Vec error = store[source.error];
    const Vec* from = adjoints + source.slot * width;
    for (std::size_t k = 0; k < width; ++k) sums[k] = mul_add(abs(from[k]), error, sums[k]);
  }
}

class ErrorWeights : TaylorFields {
 public:
  using Step = TaylorPlan::Step;
  using Rule = TaylorPlan::Rule;

  // `scores` has a share for each variable. The last is that of no variable or, in a plan with blocks, of the
  // states.
  ErrorWeights(const TaylorPlan& plan, const Vec* store, Vec* adjoints, Vec* scores)
      : plan_(plan), store_(store), adjoints_(adjoints), scores_(scores) {}

  // Bounds the error of a sum of steps before `end`, whose weights are in the adjoints. A lane may have
  // failed at a step on which its sum does not depend.
  template <bool Scores>
  Vec weigh(std::uint32_t end) {
    Vec remainder{};
    for (std::uint32_t s = end; s-- > plan_.variable_count;) {
      const Step& step = plan_.steps[s];
      const Vec adjoint = adjoints_[s];
      const Vec error = adjoint != 0 ? abs(adjoint) * store_[step.offset + kOwnError] : Vec{};
      remainder += error;
      pass_on(step, adjoint, store_ + step.offset + kFields + step.count);
      if (Scores && step.rule == Rule::kernel_sum) blame_kernel_sum(step, error);
      if (!Scores || step.rule == Rule::linear || step.rule == Rule::residual) continue;
      for (const TaylorPlan::Term& term : plan_.terms_of(step))
        scores_[plan_.variable_count] += blame_variables(plan_.steps[term.step], error);
    }
    const double allowance = 4 * kEpsilon * static_cast<double>(end);
    return mul_add(remainder, splat(allowance), remainder + kTiny);
  }

  // Scores alone, where remainders breed further errors: what an argument's remainder causes is traced back
  // to the sources of that remainder. `blames` holds such an amount per step, and is used up.
  void trace(std::uint32_t end, Vec* blames) {
    auto block = plan_.blocks.rbegin();  // the last that starts at or before the step
    for (std::uint32_t s = end; s-- > plan_.variable_count;) {
      while (block != plan_.blocks.rend() && block->first > s) ++block;
      const Step& step = plan_.steps[s];
      const Vec* own = store_ + step.offset;
      const Vec extra = blames[s] > 0 ? blames[s] / own[kRemainder] : Vec{};
      const Vec adjoint = adjoints_[s] + (adjoints_[s] < 0 ? -extra : extra);
      if (step.rule == Rule::solved_state) {
        const Vec* newton = store_ + block->newton_slopes + (s - block->first_solved) * (block->size + 1);
        pass_on(step, adjoint, newton);
        continue;
      }
      const Vec error = adjoint != 0 ? abs(adjoint) * own[kOwnError] : Vec{};
      if (step.rule == Rule::state) {
        const Vec* last = store_ + plan_.steps[s + block->first_solved - block->first].offset;
        scores_[plan_.variable_count] += last[kRemainder] > kStuckShare * own[kRemainder] ? error : Vec{};
        continue;
      }
      pass_on(step, adjoint, own + kFields + step.count);
      if (step.rule == Rule::linear || step.rule == Rule::residual) continue;
      const auto terms = plan_.terms_of(step).first(step.rule == Rule::quotient ? 2 : step.term_count);
      // A state that is merely multiplied is narrowed by narrowing its factor.
      const bool is_inner = block != plan_.blocks.rend() && s < block->first_solved;
      const auto is_outer = [&](const TaylorPlan::Term& term) {
        return !is_inner || term.step < block->first;
      };
      const bool is_scaling =
          terms.size() == 2 && (is_outer(terms[1]) || (step.rule == Rule::product && is_outer(terms[0])));
      for (const TaylorPlan::Term& term : terms) {
        const Vec rest = blame_variables(plan_.steps[term.step], error);
        if (!is_scaling || is_outer(term)) blames[term.step] += rest;
      }
    }
  }

  // Divides the error by how much each variable moves the argument, and returns the share of its remainder.
  Vec blame_variables(const Step& argument, Vec error) {
    const Vec* in = store_ + argument.offset;
    const std::size_t n = argument.variables;
    if (n == 0) return Vec{};
    if (n == 1 && plan_.blocks.empty()) {
      scores_[std::countr_zero(argument.support)] += error;
      return Vec{};
    }
    const Bits matters = error != 0;
    const Vec unit = error / (in[kLinearNorm] + (in[kQuadraticNorm] + in[kRemainder]) + kTiny);
    std::size_t i = 0;
    for (std::uint32_t rest = argument.support; rest != 0; rest &= rest - 1, ++i) {
      const Vec share = abs(in[kFields + i]) + (argument.count > n ? 2 * abs(in[kFields + n + i]) : Vec{});
      scores_[std::countr_zero(rest)] += matters ? unit * share : Vec{};
    }
    return matters ? unit * in[kRemainder] : Vec{};
  }

 private:
  // A state is to blame for its error only if the last Newton step has left this much of it.
  static constexpr double kStuckShare = 0.7;

  void pass_on(const Step& step, Vec adjoint, const Vec* slopes) {
    const auto terms = plan_.terms_of(step);
    if (step.rule == Rule::linear) {
      for (const TaylorPlan::Term& term : terms)
        adjoints_[term.step] = mul_add(adjoint, splat(term.weight), adjoints_[term.step]);
      return;
    }
    for (std::size_t k = 0; k < terms.size(); ++k)
      adjoints_[terms[k].step] += adjoint != 0 ? adjoint * slopes[k] : Vec{};
  }

  // The error of a kernel sum grows with the box's diagonal, in units of the length scales.
  void blame_kernel_sum(const Step& step, Vec error) {
    const Vec* half_squares = store_ + plan_.basis_offsets[plan_.kernel_sums[step.kernel].basis];
    Vec total = splat(kTiny);
    for (std::size_t i = 0; i < step.variables; ++i) total += half_squares[i];
    const Vec unit = error / total;
    for (std::uint32_t rest = step.support; rest != 0; rest &= rest - 1, ++half_squares)
      scores_[std::countr_zero(rest)] += unit * *half_squares;
  }

  const TaylorPlan& plan_;
  const Vec* store_;
  Vec* adjoints_;
  Vec* scores_;
};
