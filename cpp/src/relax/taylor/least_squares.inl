// A quadratic below a sum of squares, from the Taylor models of its residuals.
//
// For any number w, r^2 = 2 w r - w^2 + (r - w)^2. The first part is linear in r, so its error shrinks with w
// and cancels between residuals. If r is within n of an affine l, the last is at least k (l - w)^2 / (1 + k)
// - k n^2, for any k >= 0. The w are the residuals where the affine parts fit best, shrunk by their errors.
// So a residual that is poorly known drops out, as do those that have not been modelled at all.
class FitMinorant : TaylorFields {
 public:
  using Term = TaylorPlan::Term;

  // It keeps a number per residual in `adjoints`.
  FitMinorant(const TaylorPlan& plan, const Vec* store, Vec* adjoints)
      : fit_(plan.fit.value()),
        n_(std::min<std::size_t>(plan.variable_count, kCapacity - 1)),
        store_(store),
        adjoints_(adjoints) {
    point_[n_] = splat(1);
  }

  // Takes the residuals up to this count. True where the others are not worth their work, since the box can
  // be pruned without them or will not be with them. `rest` has the coefficients of all variables.
  Bits take(std::size_t count, const Vec* rest, double cutoff) {
    Vec trust{};
    for (const Term& term : std::span(fit_.residuals).first(count).subspan(count_)) {
      const Vec* in = store_ + term.offset;
      trust = trust_in(in, abs(in[kConstant]) + 0.5 * in[kLinearNorm]);
      add(term, trust * trust);
    }
    count_ = count;
    descend(rest);
    const Vec misfit = sqrt(max(value(), Vec{}));
    estimate_ = store_[fit_.rest.offset + kLower] + misfit * misfit;
    const Vec proven = max(misfit - sqrt(doubt_), Vec{});
    const Vec bound = proven * proven;
    const Vec loss = misfit * misfit - bound;
    const Vec room = cutoff - store_[fit_.rest.offset + kLower];
    const double growth = static_cast<double>(fit_.residuals.size()) / static_cast<double>(count);
    const Bits is_loose = loss > kLooseShare * misfit * misfit && growth * loss > kTellingShare * room &&
                          growth * bound < room && cutoff < kInfinity;
    distrusts_last_ = trust < kLeastTrust && doubt_ > kTellingShare * room;
    return bound > room || is_loose || distrusts_last_;
  }

  // Where the last residual is so poorly known that later ones will be of no use either.
  Bits distrusts_last() const { return distrusts_last_; }

  // Of the least objective with the residuals taken; not proven.
  Vec estimate() const { return estimate_; }

  // Adds the minorant of the squares that it has taken to a model, but for the residuals' errors, and leaves
  // their weights in the adjoints. Returns a bound on the rounding.
  Vec add_to(Vec& constant, Vec* coefficients) {
    const auto residuals = std::span(fit_.residuals).first(count_);
    for (int round = 0; round < kReweightings && any(doubt_ > kNegligibleDoubt * value()); ++round) {
      reweigh(residuals);
      descend(coefficients);
    }
    const Vec stiffness = affordable_stiffness(residuals);
    const std::size_t count = quadratic_coefficients(n_);
    clear();
    Vec size = abs(constant);
    for (std::size_t c = 0; c < count; ++c) size += abs(coefficients[c]);
    for (const Term& term : residuals) {
      const Vec* in = store_ + term.offset;
      const Vec w = adjoints_[term.step] * affine_value(in);
      const Vec k = stiffness * adjoints_[term.step];
      const Vec share = k / (1 + k);
      const Vec reach = in[kQuadraticNorm] + in[kRemainder];
      const Vec loss = kStiffnessRounding * k * reach * reach;
      const Vec slope = adjoints_[term.step] = 2 * term.weight * w;
      constant += slope * in[kConstant] - term.weight * (w * w + loss);
      for (std::size_t c = 0; c < count; ++c)
        coefficients[c] = mul_add(slope, in[kFields + c], coefficients[c]);
      add_square(in, in[kConstant] - w, term.weight * share);
      const Vec affine_size = abs(in[kConstant]) + in[kLinearNorm] + abs(w);
      size += abs(slope) * in[kSize] + term.weight * (w * w + loss + share * affine_size * affine_size);
    }
    constant += at(n_, n_);
    for (std::size_t i = 0, c = 2 * n_; i < n_; ++i) {
      constant += 0.5 * at(i, i);
      coefficients[i] += 2 * at(n_, i);
      coefficients[n_ + i] += 0.5 * at(i, i);
      for (std::size_t j = i + 1; j < n_; ++j, ++c) coefficients[c] += 2 * at(j, i);
    }
    return size * (2 * kEpsilon * static_cast<double>(count_ + n_ + 16)) + kTiny;
  }

  // By the ranges of the residuals alone.
  Vec lower_bound() const {
    Vec sum{};
    for (const Term& term : std::span(fit_.residuals).first(count_)) {
      const Vec nearest = max(max(store_[term.offset + kLower], -store_[term.offset + kUpper]), Vec{});
      sum = mul_add(term.weight * nearest, nearest, sum);
    }
    const Vec rest = store_[fit_.rest.offset + kLower];
    return rest + sum - (abs(rest) + sum) * (kEpsilon * static_cast<double>(count_ + 4)) - kTiny;
  }

  std::size_t count() const { return count_; }

 private:
  static constexpr std::size_t kCapacity = kMaxTaylorVariablesOfAnyModel + 1;

  // The quadratic terms and the remainder of a residual count by these shares, since they partly cancel in
  // the sum.
  static constexpr double kDoubtOfCurvature = 0.1;
  static constexpr double kDoubtOfRemainder = 0.75;
  static constexpr int kReweightings = 2;
  static constexpr double kSmallestResidual =
      0.3;  // against the mean; one that vanishes by chance keeps its weight
  static constexpr double kNegligibleDoubt = 1e-4;
  static constexpr double kLeastTrust = 0.1;

  // A subset is not extended while its errors take the first share of its misfit and, extrapolated, the
  // second of the cut-off. Splits end that state.
  static constexpr double kLooseShare = 0.7;
  static constexpr double kTellingShare = 0.05;

  // The curvature may cost the bound this share of the errors that it has anyway.
  static constexpr double kAffordableLoss = 0.1;
  static constexpr double kMaxStiffness = 1e4;
  static constexpr double kStiffnessRounding = 1 + 16 * kMaxStiffness * kEpsilon;

  static constexpr int kDescents = 2;
  static constexpr double kRidge = 1e-10;

  // The lower triangle of a quadratic form in (t, 1).
  Vec& at(std::size_t i, std::size_t j) { return form_[i * (i + 1) / 2 + j]; }
  Vec element(std::size_t i, std::size_t j) const {
    return form_[std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j)];
  }

  void clear() {
    std::fill_n(form_, (n_ + 1) * (n_ + 2) / 2, Vec{});
    doubt_ = Vec{};
  }

  static Vec doubt_of(const Vec* in) {
    return mul_add(splat(kDoubtOfCurvature), in[kQuadraticNorm], kDoubtOfRemainder * in[kRemainder]);
  }
  static Vec trust_in(const Vec* in, Vec size) { return size / (size + doubt_of(in) + kTiny); }

  Vec affine_value(const Vec* in) const {
    Vec sum = in[kConstant];
    for (std::size_t j = 0; j < n_; ++j) sum = mul_add(in[kFields + j], point_[j], sum);
    return sum;
  }

  void add_square(const Vec* in, Vec constant, Vec weight) {
    Vec* to = form_;
    for (std::size_t i = 0; i <= n_; ++i) {
      const Vec factor = weight * (i < n_ ? in[kFields + i] : constant);
      for (std::size_t j = 0; j < std::min(i + 1, n_); ++j, ++to) *to = mul_add(factor, in[kFields + j], *to);
    }
    *to = mul_add(weight * constant, constant, *to);
  }

  void add(const Term& term, Vec trust) {
    const Vec* in = store_ + term.offset;
    adjoints_[term.step] = trust;
    add_square(in, in[kConstant], term.weight * trust);
    doubt_ = mul_add(term.weight * trust * doubt_of(in), doubt_of(in), doubt_);
  }

  // A step of iteratively reweighted least squares towards the best w, which is l less its error.
  void reweigh(std::span<const Term> residuals) {
    Vec total = splat(kTiny);
    for (const Term& term : residuals) total = mul_add(splat(term.weight), adjoints_[term.step], total);
    const Vec floor = kSmallestResidual * sqrt(max(value(), Vec{}) / total);
    clear();
    for (const Term& term : residuals) {
      const Vec* in = store_ + term.offset;
      add(term, trust_in(in, adjoints_[term.step] * (abs(affine_value(in)) + floor)));
    }
  }

  // The k of a residual that is fully trusted.
  Vec affordable_stiffness(std::span<const Term> residuals) const {
    Vec errors{};
    Vec losses = splat(kTiny);
    for (const Term& term : residuals) {
      const Vec* in = store_ + term.offset;
      const Vec weight = term.weight * adjoints_[term.step];
      const Vec reach = in[kQuadraticNorm] + in[kRemainder];
      errors = mul_add(weight * abs(affine_value(in)), doubt_of(in), errors);
      losses = mul_add(weight * reach, reach, losses);
    }
    return min(2 * kAffordableLoss * errors / losses, splat(kMaxStiffness));
  }

  Vec half_slope(std::size_t i) const {
    Vec sum{};
    for (std::size_t j = 0; j <= n_; ++j) sum = mul_add(element(i, j), point_[j], sum);
    return sum;
  }

  Vec value() const {
    Vec sum{};
    for (std::size_t i = 0; i <= n_; ++i) sum = mul_add(half_slope(i), point_[i], sum);
    return sum;
  }

  static Vec within_box(Vec t) { return min(max(t, splat(-1)), splat(1)); }

  // Towards the least of the form plus a linear term: a sweep of coordinate descent, and a Newton step on its
  // face. A NaN ends on the boundary.
  void descend(const Vec* linear) {
    for (int round = 0; round < kDescents; ++round) {
      for (std::size_t i = 0; i < n_; ++i)
        point_[i] = within_box(point_[i] - (half_slope(i) + 0.5 * linear[i]) / (at(i, i) + kTiny));
      step_on_face(linear);
    }
  }

  void step_on_face(const Vec* linear) {
    Vec rows[kCapacity][kCapacity];
    Vec step[kCapacity];
    for (std::size_t i = 0; i < n_; ++i) {
      step[i] = -half_slope(i) - 0.5 * linear[i];
      for (std::size_t j = 0; j <= i; ++j) rows[i][j] = at(i, j);
      rows[i][i] = at(i, i) * (1 + kRidge) + kTiny;
    }
    for (std::size_t k = 0; k < n_; ++k) {
      const Vec inverse = rows[k][k] = abs(point_[k]) < 1 ? 1 / rows[k][k] : Vec{};
      for (std::size_t i = k + 1; i < n_; ++i) {
        const Vec factor = -rows[i][k] * inverse;
        step[i] = mul_add(factor, step[k], step[i]);
        for (std::size_t j = k + 1; j <= i; ++j) rows[i][j] = mul_add(factor, rows[j][k], rows[i][j]);
      }
    }
    Vec length = splat(1);
    for (std::size_t k = n_; k-- > 0;) {
      for (std::size_t i = k + 1; i < n_; ++i) step[k] -= rows[i][k] * step[i];
      step[k] *= rows[k][k];
      length = min((1 + 1e-12 - (step[k] > 0 ? point_[k] : -point_[k])) / abs(step[k]), length);
    }
    for (std::size_t k = 0; k < n_; ++k) point_[k] = within_box(mul_add(length, step[k], point_[k]));
  }

  const TaylorPlan::LeastSquares& fit_;
  std::size_t n_;
  const Vec* store_;
  Vec* adjoints_;
  std::size_t count_ = 0;
  Vec form_[kCapacity * (kCapacity + 1) / 2] = {};
  Vec point_[kCapacity] = {};
  Vec estimate_{};
  Bits distrusts_last_{};
  Vec doubt_{};  // the weighted sum of the squared errors
};
