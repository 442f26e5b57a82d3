// The Taylor model of a call of a Bivariate function. Included by steps.inl.

class BivariateModel : TaylorFields {
 public:
  // Fits the function to the ranges of its two arguments, one live lane at a time.
  BivariateModel(const Bivariate& function, const Vec* x, const Vec* y, Bits live) : in_{x, y} {
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      if (live[lane] != 0) fit_lane(function, lane);
    }
  }

  // `a` and `b` are the arguments' coefficients, in the layout of the step.
  void write(const TaylorPlan::Step& step, const Vec* a, const Vec* b, Vec* out) const {
    const std::size_t n = step.variables;
    Vec* to = out + kFields;
    Vec level = level_;
    for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
      const Vec along_a = mul_add(2 * bends_[0], a[i], twist_ * b[i]);
      const Vec along_b = mul_add(2 * bends_[1], b[i], twist_ * a[i]);
      const Vec half_square = 0.25 * mul_add(along_a, a[i], along_b * b[i]);
      level += half_square;
      to[i] = mul_add(slopes_[0], a[i], slopes_[1] * b[i]);
      to[n + i] = mul_add(slopes_[0], a[n + i], mul_add(slopes_[1], b[n + i], half_square));
      for (std::size_t j = i + 1; j < n; ++j, ++c)
        to[c] = mul_add(slopes_[0], a[c], slopes_[1] * b[c]) + mul_add(along_a, a[j], along_b * b[j]);
    }
    out[kConstant] = level;
    out[kLower] = lower_;
    out[kUpper] = upper_;
    out[kOwnError] = error_;
    out[kRemainder] = error_ + abs(slopes_[0]) * in_[0][kRemainder] + abs(slopes_[1]) * in_[1][kRemainder];
    to[step.count] = slopes_[0];
    to[step.count + 1] = slopes_[1];
  }

 private:
  static constexpr double kRounding = 32 * kEpsilon;

  void fit_lane(const Bivariate& function, std::size_t lane) {
    std::array<Interval, 2> box;
    std::array<double, 2> constants{};
    std::array<double, 2> linear{};
    std::array<double, 2> rest{};
    std::array<double, 2> deviation{};
    for (std::size_t k = 0; k < 2; ++k) {
      box[k] = {in_[k][kLower][lane], in_[k][kUpper][lane]};
      constants[k] = in_[k][kConstant][lane];
      linear[k] = in_[k][kLinearNorm][lane];
      rest[k] = in_[k][kQuadraticNorm][lane] + in_[k][kRemainder][lane];
      deviation[k] = box[k].radius_from(constants[k]);
    }
    const Interval range = function.range(box);
    lower_[lane] = range.lower;
    upper_[lane] = range.upper;
    if (range.is_empty()) return;
    level_[lane] = range.midpoint();
    error_[lane] = range.radius_from(range.midpoint());
    const std::optional<QuadraticFit> found = function.quadratic_fit(box);
    if (!found) return;

    // In the terms of second order, each argument's deviation is replaced by its linear part.
    const QuadraticFit fit = found->about(constants, box);
    double error = fit.error + std::abs(fit.twist) * std::min(deviation[0] * rest[1] + linear[1] * rest[0],
                                                              deviation[1] * rest[0] + linear[0] * rest[1]);
    double inherited = 0;
    for (std::size_t k = 0; k < 2; ++k) {
      error += std::abs(fit.bends[k]) * (deviation[k] + linear[k]) * rest[k];
      inherited += std::abs(fit.slopes[k]) * in_[k][kRemainder][lane];
    }
    error += kRounding * (error + fit.size({linear[0] + rest[0], linear[1] + rest[1]})) + kTiny;
    if (!(error + inherited < error_[lane])) return;
    level_[lane] = fit.level;
    error_[lane] = error;
    twist_[lane] = fit.twist;
    for (std::size_t k = 0; k < 2; ++k) {
      slopes_[k][lane] = fit.slopes[k];
      bends_[k][lane] = fit.bends[k];
    }
  }

  const Vec* in_[2];
  Vec lower_{};
  Vec upper_{};
  Vec level_{};
  Vec slopes_[2]{};
  Vec bends_[2]{};
  Vec twist_{};
  Vec error_{};
};
