// Taylor models of the states of an implicit block, by Newton's method on the models.
//
// A state starts as the middle of its range, with the radius as its error. At any solution the equalities g
// meet their levels, so for any matrix C the states x equal x - C (g - levels). With C the inverse of the
// slopes of g along the states' errors, those errors cancel to first order. Nothing is assumed of existence
// or uniqueness: the models hold at every solution within the ranges, and are narrow only if those lie close.
class BlockNewton : TaylorFields {
 public:
  using Step = TaylorPlan::Step;

  BlockNewton(const TaylorPlan& plan, const TaylorPlan::Block& block, Vec* store, Vec* scratch)
      : plan_(plan),
        block_(block),
        store_(store),
        m_(block.size),
        count_(plan.steps[block.first].count),
        inverse_(scratch),
        lowers_(scratch + 2 * m_ * m_),
        uppers_(lowers_ + m_),
        errors_(uppers_ + m_),
        adjoints_(errors_ + m_) {}

  // Takes the ranges of the states. True where one of them is practically unbounded.
  Bits load(std::span<const TaylorBox> boxes) {
    Bits is_unbounded{};
    for (std::size_t k = 0; k < m_; ++k) {
      for (std::size_t lane = 0; lane < kWidth; ++lane) {
        const Interval range = boxes[lane < boxes.size() ? lane : 0].states[block_.first_state + k].range;
        lowers_[k][lane] = range.lower;
        uppers_[k][lane] = range.upper;
      }
      is_unbounded |= uppers_[k] - lowers_[k] > kWidestRange;
    }
    return is_unbounded;
  }

  // False where a state is unbounded.
  Bits start() {
    Bits is_bounded = ~Bits{};
    for (std::size_t k = 0; k < m_; ++k) {
      set_range(lowers_[k], uppers_[k], state(k));
      is_bounded &= state(k)[kSize] < kLargestSize;
    }
    return is_bounded;
  }

  // The states get a box around zero that is large against all that enters the block.
  void start_trial() {
    trial_radius_ = splat(1);
    for (std::uint32_t s = block_.first + block_.size; s < block_.first_solved; ++s) {
      trial_radius_ = max(splat(std::abs(plan_.steps[s].constant)), trial_radius_);
      for (const TaylorPlan::Term& term : plan_.terms_of(plan_.steps[s])) {
        if (term.step < block_.first) trial_radius_ = max(store_[term.offset + kSize], trial_radius_);
      }
    }
    trial_radius_ *= kTrialFactor;
    for (std::size_t k = 0; k < m_; ++k) set_range(-trial_radius_, trial_radius_, state(k));
  }

  // After a step: true where it has led into the interior of the trial box, which then bounds the ranges.
  Bits end_trial() {
    Bits is_inside = ~Bits{};
    for (std::size_t k = 0; k < m_; ++k) {
      Vec reach = abs(solved(k)[kConstant]) + solved(k)[kRemainder];
      for (std::size_t c = kFields; c < kFields + count_; ++c) reach += abs(solved(k)[c]);
      is_inside &= reach < 0.99 * trial_radius_;
    }
    for (std::size_t k = 0; k < m_; ++k) {
      // A range beyond the trial box has no solution, so any other may stand for it.
      lowers_[k] = is_inside ? min(max(lowers_[k], -trial_radius_), trial_radius_) : lowers_[k];
      uppers_[k] = is_inside ? max(min(uppers_[k], trial_radius_), -trial_radius_) : uppers_[k];
    }
    return is_inside;
  }

  // The solved states have their ranges.
  void write(Bits is_live, std::span<TaylorBox> boxes) const {
    for (std::size_t k = 0; k < m_; ++k) {
      const Vec* in = solved(k);
      const Bits is_stuck = ~is_live | (in[kRemainder] > kLooseShare * (in[kUpper] - in[kLower]));
      for (std::size_t lane = 0; lane < boxes.size(); ++lane) {
        TaylorBox::State& to = boxes[lane].states[block_.first_state + k];
        to.is_stuck = is_stuck[lane] != 0;
        if (is_live[lane] != 0) to.narrowed = {in[kLower][lane], in[kUpper][lane]};
      }
    }
  }

  // The equalities have been modelled. Writes the solved states, but for their norms. Returns the least ratio
  // of a new remainder to the old one.
  Vec step() {
    invert_slopes();
    weigh_errors();
    Vec least = splat(1);
    for (std::size_t k = 0; k < m_; ++k) least = min(solve(k), least);
    return least;
  }

  // The solved states become those of the next step. One whose model is wider than its range starts anew.
  void restart() {
    for (std::size_t k = 0; k < m_; ++k) {
      const Vec* from = solved(k);
      Vec* to = state(k);
      const Bits is_wide = from[kRemainder] > 0.5 * (from[kUpper] - from[kLower]);
      set_range(from[kLower], from[kUpper], to);
      for (const Field field : {kConstant, kRemainder, kSize, kLinearNorm, kQuadraticNorm})
        to[field] = is_wide ? to[field] : from[field];
      for (std::size_t c = kFields; c < kFields + count_; ++c) to[c] = is_wide ? Vec{} : from[c];
      to[kOwnError] = to[kRemainder];
    }
  }

 private:
  static constexpr double kWidestRange = 1e9;
  static constexpr double kTrialFactor = 1e3;
  static constexpr double kLooseShare = 0.25;  // of its range, that a state's model leaves unexplained

  void set_range(Vec lower, Vec upper, Vec* out) const {
    const Vec middle = 0.5 * lower + 0.5 * upper;
    out[kLower] = lower;
    out[kUpper] = upper;
    out[kConstant] = middle;
    out[kOwnError] = out[kRemainder] = max(upper - middle, middle - lower) * (1 + 2 * kEpsilon) + kTiny;
    out[kSize] = abs(middle) + out[kRemainder];
    out[kLinearNorm] = out[kQuadraticNorm] = Vec{};
    std::fill_n(out + kFields, count_, Vec{});
  }

  Vec* state(std::size_t k) const { return store_ + plan_.steps[block_.first + k].offset; }
  Vec* solved(std::size_t k) const { return store_ + plan_.steps[block_.first_solved + k].offset; }

  // Row k of C is the right half of this.
  Vec* row(std::size_t k) const { return inverse_ + 2 * m_ * k; }

  // By Gauss and Jordan, with the pivots of each lane. A singular lane turns NaN.
  void invert_slopes() {
    const Segment& segment = block_.segment;
    std::fill_n(adjoints_, segment.slots * m_, Vec{});
    for (std::size_t j = 0; j < m_; ++j) adjoints_[segment.results[j] * m_ + j] = splat(1);
    weigh_segment(segment, store_, m_, adjoints_);
    for (std::size_t j = 0; j < m_; ++j) {
      for (std::size_t k = 0; k < m_; ++k) {
        row(j)[k] = adjoints_[k * m_ + j];
        row(j)[m_ + k] = splat(j == k ? 1 : 0);
      }
    }
    for (std::size_t k = 0; k < m_; ++k) {
      Vec* pivot = row(k);
      for (std::size_t j = k + 1; j < m_; ++j) {
        const Bits swaps = abs(row(j)[k]) > 4 * abs(pivot[k]);
        if (!any(swaps)) continue;
        for (std::size_t c = k; c < 2 * m_; ++c) {
          const Vec other = row(j)[c];
          row(j)[c] = swaps ? pivot[c] : other;
          pivot[c] = swaps ? other : pivot[c];
        }
      }
      const Vec scale = 1 / pivot[k];
      for (std::size_t c = k + 1; c < 2 * m_; ++c) pivot[c] *= scale;
      for (std::size_t j = 0; j < m_; ++j) {
        const Vec factor = -row(j)[k];
        if (j == k || !any(factor != 0)) continue;
        for (std::size_t c = k + 1; c < 2 * m_; ++c) row(j)[c] = mul_add(factor, pivot[c], row(j)[c]);
      }
    }
  }

  // Those of x - C g.
  void weigh_errors() {
    const Segment& segment = block_.segment;
    std::fill_n(adjoints_, segment.slots * m_, Vec{});
    for (std::size_t k = 0; k < m_; ++k) {
      adjoints_[k * m_ + k] = splat(1);
      for (std::size_t j = 0; j < m_; ++j) adjoints_[segment.results[j] * m_ + k] -= row(k)[m_ + j];
    }
    weigh_segment(segment, store_, m_, adjoints_);
    std::fill_n(errors_, m_, Vec{});
    add_errors(segment.sources, store_, adjoints_, m_, errors_);
    add_errors(segment.roundings, store_, adjoints_, m_, errors_);
    for (std::size_t l = 0; l < m_; ++l) {
      for (std::size_t k = 0; k < m_; ++k)
        errors_[k] = mul_add(abs(adjoints_[l * m_ + k]), state(l)[kRemainder], errors_[k]);
    }
  }

  Vec solve(std::size_t k) {
    const auto equalities = plan_.terms_of(plan_.steps[block_.first_solved + k]).subspan(1);
    const Vec* old = state(k);
    Vec* out = solved(k);
    Vec* slopes = out + kFields + count_;
    Vec size = old[kSize];
    Vec slack{};
    for (std::size_t j = 0; j < m_; ++j) {
      const Interval level = block_.levels[j];
      const Vec weight = abs(row(k)[m_ + j]);
      size = mul_add(weight, store_[equalities[j].offset + kSize] + level.magnitude(), size);
      slack = mul_add(weight, splat(level.radius_from(level.midpoint())), slack);
    }
    const Vec own = (slack + size * plan_.adjoint_rounding) * (1 + plan_.adjoint_rounding) + kTiny;
    const Vec remainder = errors_[k] * (1 + plan_.adjoint_rounding) + own;
    const Bits moves = remainder < old[kRemainder];

    // Where the state stays as it is, the errors that have spoilt the step are to blame for its remainder.
    Vec* traced = store_ + block_.newton_slopes + k * (m_ + 1);
    const Bits is_regular = remainder < kInfinity;
    traced[0] = is_regular ? min(old[kRemainder] / remainder, splat(1)) : splat(1);
    for (std::size_t j = 0; j < m_; ++j) traced[1 + j] = is_regular ? -traced[0] * row(k)[m_ + j] : Vec{};

    std::copy_n(old, kFields + count_, out);
    slopes[0] = splat(1);
    for (std::size_t j = 0; j < m_; ++j) {
      const Vec slope = slopes[1 + j] = moves ? -row(k)[m_ + j] : Vec{};
      const Vec* from = store_ + equalities[j].offset;
      out[kConstant] = mul_add(slope, from[kConstant] - block_.levels[j].midpoint(), out[kConstant]);
      for (std::size_t c = kFields; c < kFields + count_; ++c) out[c] = mul_add(slope, from[c], out[c]);
    }
    out[kOwnError] = moves ? own : Vec{};
    out[kRemainder] = moves ? remainder : old[kRemainder];
    return remainder / old[kRemainder];
  }

  const TaylorPlan& plan_;
  const TaylorPlan::Block& block_;
  Vec* store_;
  std::size_t m_;
  std::size_t count_;
  Vec* inverse_;
  Vec* lowers_;
  Vec* uppers_;
  Vec* errors_;
  Vec* adjoints_;
  Vec trial_radius_{};
};
