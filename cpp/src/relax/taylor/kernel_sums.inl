// Taylor models of kernel sums as wholes. Included by sweep.inl.
//
// The weights of an interpolant are large and cancel, so errors that add up term by term swamp its bound.
// Here each term is a cubic in its squared distance, and the sum over the terms is taken before any sign is
// dropped. Only the fourth-order error of the cubics is then added term by term.
//
// In scaled coordinates, the squared distance of a term is its mean plus l + q. The linear part l = w . t is
// the term's own, and q, the sum of h_j (2 t_j^2 - 1) with h_j half the squared radius, is common to all.

class KernelModels : TaylorFields {
 public:
  // `memory` is the storage of the basis' step. It starts with h.
  KernelModels(const KernelBasis& basis, Vec* memory)
      : basis_(basis),
        n_(basis.scales.size()),
        pairs_(n_ * (n_ + 1) / 2),
        stride_(kSlopes + n_),
        half_squares_(memory),
        terms_(memory + n_) {}

  // Fits the cubics, given the model of each variable of the support.
  void fit(std::span<const Vec* const> variables) {
    switch (basis_.profile) {
      case KernelProfile::gaussian: return fit_terms<KernelProfile::gaussian>(variables);
      case KernelProfile::matern12: return fit_terms<KernelProfile::matern12>(variables);
      case KernelProfile::matern32: return fit_terms<KernelProfile::matern32>(variables);
      case KernelProfile::matern52: return fit_terms<KernelProfile::matern52>(variables);
      case KernelProfile::rational: return fit_terms<KernelProfile::rational>(variables);
    }
  }

  // Writes the model of a plain sum. For squares it is the model of a function below them, which comes closer
  // with the fourth power of the box's width.
  void model(const KernelSum& sum, Vec* scratch, Vec* out) {
    has_slopes_ = !sum.factors.empty();
    moments_ = scratch;
    const std::size_t moment_count = (kSlopeMoments + 3 * n_) * (1 + n_ + pairs_);
    powers_ = moments_ + moment_count;
    weights_ = powers_ + kBlock * (1 + n_ + pairs_);
    for (std::size_t r = 0; r < kSlopeMoments + (has_slopes_ ? 3 : 1) * n_; ++r)
      std::fill_n(moment(r), r < kSlopeMoments + n_ ? 1 + n_ + pairs_ : 1 + n_, Vec{});
    std::fill_n(out, kFields + n_ + pairs_, Vec{});
    if (has_slopes_) {
      linearize_squares(sum, out);
    } else {
      for (std::size_t i = 0; i < basis_.size; ++i) weights_[i * (1 + n_)] = splat(sum.weights[i]);
    }
    add_terms(sum, out);
    for (std::size_t first = 0; first < basis_.size; first += kBlock) add_moments(first);
    add_low_orders(out);
    add_third_order(out);
    add_high_orders(out);
    out[kRemainder] = out[kOwnError] *= 1 + static_cast<double>(n_ * pairs_ + basis_.size) * kEpsilon;
    // The lower edge of the model is below the squares too, and keeps later steps nearer to what matters. Its
    // error is then of use for the scores alone.
    if (!has_slopes_) return;
    out[kConstant] -= out[kRemainder] + 2 * kEpsilon * (abs(out[kConstant]) + out[kRemainder]);
    out[kRemainder] = Vec{};
  }

 private:
  // What each term stores. The cubic is in l + q, as is the quadratic that is left when its highest Chebyshev
  // term joins the error.
  enum TermField : std::uint8_t {
    kCubic = 0,
    kQuadratic = 4,
    kCubicError = 7,
    kQuadraticError,
    kTermSize,
    kLeast,
    kMost,
    kSlopes
  };
  static_assert(kSlopes == TaylorPlan::kKernelTermFields);

  // A moment is the sum over the terms of a factor times 1, each w_a, and each w_a w_b with a <= b. Moment k
  // - 1 has the factor of (l + q)^k. Then come, for each t_a, the factors of t_a l^2, t_a (l + q) and t_a (l
  // + q)^2.
  static constexpr std::size_t kSlopeMoments = 3;
  static constexpr std::size_t kBlock = 4;  // terms that are added in one pass over the moments

  Vec* term(std::size_t i) const { return terms_ + i * stride_; }
  Vec* moment(std::size_t r) const { return moments_ + r * (1 + n_ + pairs_); }
  std::size_t pair(std::size_t a, std::size_t b) const { return 1 + n_ + a * n_ - a * (a + 1) / 2 + b; }
  Vec& cross_term(Vec* out, std::size_t a, std::size_t b) const {
    return out[kFields + 2 * n_ + a * n_ - a * (a + 3) / 2 + b - 1];
  }

  template <KernelProfile Profile>
  Vec kernel(Vec s) const {
    using enum KernelProfile;
    if constexpr (Profile == gaussian) return exp(-s);
    if constexpr (Profile == rational) return exp(-basis_.exponent * log(1 + s));
    const Vec root = sqrt((Profile == matern12 ? 1 : Profile == matern32 ? 3 : 5) * s);
    const Vec decay = exp(-root);
    return Profile == matern12 ? decay : (Profile == matern32 ? 1 + root : 1 + root + (5. / 3) * s) * decay;
  }

  // The cubic interpolates at the Chebyshev points. Its error is the fourth Chebyshev polynomial times a
  // divided difference, which falls with s for a completely monotone function. So it is largest at the least
  // s.
  template <KernelProfile Profile>
  void fit_terms(std::span<const Vec* const> variables) {
    constexpr double kOuter = 0.9238795325112867;  // cos(pi / 8)
    constexpr double kInner = 0.3826834323650898;  // cos(3 pi / 8)
    constexpr double kUnderflow = 1e-250;          // beyond the clamp of exp()
    Vec radii[kMaxTaylorVariables];
    Vec spread{};
    for (std::size_t j = 0; j < n_; ++j) {
      radii[j] = basis_.scales[j] * variables[j][kFields];
      spread += half_squares_[j] = 0.5 * radii[j] * radii[j];
    }
    // A relative change of k is at most (3 + a + 2 sqrt(s)) times that of the distance.
    const double noise =
        (1 + basis_.exponent) * (5 * basis_.distance_error + static_cast<double>(3 * n_ + 96) * kEpsilon);
    for (std::size_t i = 0; i < basis_.size; ++i) {
      Vec* out = term(i);
      Vec least{};
      Vec most{};
      Vec mean = spread;
      Vec reach = spread;
      for (std::size_t j = 0; j < n_; ++j) {
        const Vec offset = basis_.scales[j] * (variables[j][kConstant] - basis_.points[i * n_ + j]);
        const Vec near = max(abs(offset) - radii[j], Vec{});
        const Vec far = abs(offset) + radii[j];
        least = mul_add(near, near, least);
        most = mul_add(far, far, most);
        mean = mul_add(offset, offset, mean);
        reach += abs(out[kSlopes + j] = 2 * offset * radii[j]);
      }
      const double widening = static_cast<double>(2 * n_ + 8) * kEpsilon;
      least = max(least - widening * most, Vec{});
      most = mul_add(most, splat(1 + widening), splat(1e-60));
      const Vec middle = 0.5 * (least + most);
      const Vec radius = 0.5 * (most - least);
      const Vec outer_left = kernel<Profile>(middle - kOuter * radius);
      const Vec inner_left = kernel<Profile>(middle - kInner * radius);
      const Vec inner_right = kernel<Profile>(middle + kInner * radius);
      const Vec outer_right = kernel<Profile>(middle + kOuter * radius);
      const Vec highest = kernel<Profile>(least);
      const Vec t0 = 0.25 * ((outer_right + outer_left) + (inner_right + inner_left));
      const Vec t2 = (0.25 * std::numbers::sqrt2) * ((outer_right + outer_left) - (inner_right + inner_left));
      const Vec t1 = 0.5 * (kOuter * (outer_right - outer_left) + kInner * (inner_right - inner_left));
      const Vec t3 = 0.5 * (kInner * (outer_right - outer_left) - kOuter * (inner_right - inner_left));
      const Vec rounding = (1 + most) * mul_add(highest, splat(noise), splat(kUnderflow));
      const Vec error = abs(highest - (t0 - t1 + t2 - t3)) + rounding;

      const Vec unit = 1 / radius;
      const Vec x = (mean - middle) * unit;
      const Vec level = mul_add(mul_add(2 * t2, x, t1), x, t0 - t2);
      const Vec slope = mul_add(4 * t2, x, t1);
      out[kQuadratic] = level;
      out[kQuadratic + 1] = slope * unit;
      out[kQuadratic + 2] = 2 * t2 * unit * unit;
      out[kCubic] = mul_add(t3 * x, 4 * x * x - 3, level);
      out[kCubic + 1] = mul_add(t3, 12 * x * x - 3, slope) * unit;
      out[kCubic + 2] = mul_add(12 * t3, x, 2 * t2) * unit * unit;
      out[kCubic + 3] = 4 * t3 * unit * unit * unit;
      out[kCubicError] = error;
      out[kQuadraticError] = error + abs(t3);
      const Vec y = 1 + mul_add(reach, unit, abs(x));
      out[kTermSize] = abs(t0) + y * (abs(t1) + y * (2 * abs(t2) + 4 * y * abs(t3))) + error;
      out[kLeast] = max(t0 + t1 + t2 + t3 - error, Vec{});
      out[kMost] = highest + rounding;
    }
  }

  // Rows of the squares' matrix times the vectors that start at `from`, one for each term.
  struct RowOperands {
    const double* weights;
    std::size_t row_stride;
    std::size_t depth_stride;
    const Vec* from;
    Vec* to;
    std::size_t width;

    double weight(std::size_t row, std::size_t k) const {
      return weights[row * row_stride + k * depth_stride];
    }
    const Vec* source(std::size_t k) const { return from + k * width; }
    Vec* target(std::size_t row) const { return to + row * width; }
  };

  // For any u, v^2 >= 2 u v - u^2. Each row v gets for u its own affine model, so that the squares become a
  // kernel sum whose weights are affine in t. A part of u shrinks if its error would cost more than leaving
  // it out.
  void linearize_squares(const KernelSum& sum, Vec* out) {
    const std::size_t width = 1 + n_;
    const std::size_t size = basis_.size;
    const std::size_t rows = sum.factors.size();
    Vec* const affine = weights_ + (size + kBlock) * width;
    for (std::size_t i = 0; i < size; ++i) {
      weights_[i * width] = term(i)[kQuadratic];
      for (std::size_t a = 0; a < n_; ++a)
        weights_[i * width + 1 + a] = term(i)[kQuadratic + 1] * term(i)[kSlopes + a];
    }
    for (std::size_t r = 0; r < rows; r += kTileRows) {
      const std::size_t count = std::min(kTileRows, rows - r);
      const std::size_t depth = *std::max_element(&sum.lengths[r], &sum.lengths[r] + count);
      multiply(RowOperands{&sum.weights[r * size], size, 1, weights_, affine + r * width, width}, count,
               width, depth);
    }

    Vec rounded{};
    for (std::size_t r = 0; r < rows; ++r) {
      Vec* u = affine + r * width;
      Vec level_error{};
      Vec slope_error{};
      for (std::size_t i = 0; i < sum.lengths[r]; ++i) {
        const Vec weight = splat(std::abs(sum.weights[r * size + i]));
        level_error = mul_add(weight, term(i)[kCubicError], level_error);
        slope_error = mul_add(weight, term(i)[kQuadraticError], slope_error);
      }
      Vec norm{};
      for (std::size_t a = 1; a <= n_; ++a) norm += abs(u[a]);
      u[0] *= max(1 - level_error / abs(u[0]), Vec{});
      const Vec kept = max(1 - slope_error / norm, Vec{});
      for (std::size_t a = 1; a <= n_; ++a) u[a] *= kept;
      norm = mul_add(kept, norm, abs(u[0]));
      rounded = mul_add(sum.factors[r] * norm, norm + 2 * sum.row_norms[r], rounded);

      out[kConstant] -= sum.factors[r] * u[0] * u[0];
      for (std::size_t a = 0; a < n_; ++a) {
        const Vec scaled = sum.factors[r] * u[1 + a];
        out[kFields + a] -= 2 * scaled * u[0];
        Vec* quadratic = moment(1) + pair(a, a);
        for (std::size_t b = a; b < n_; ++b) quadratic[b - a] -= scaled * u[1 + b];
      }
      for (std::size_t a = 0; a <= n_; ++a) u[a] *= 2 * sum.factors[r];
    }
    out[kOwnError] = rounded * (static_cast<double>(rows + pairs_ + 16) * kEpsilon + 3 * sum.weight_error);

    for (std::size_t i = 0, first = 0; i < size; i += kTileRows) {
      while (first + 1 < rows && sum.lengths[first] <= i) ++first;
      multiply(RowOperands{&sum.weights[first * size + i], 1, size, affine + first * width,
                           weights_ + i * width, width},
               std::min(kTileRows, size - i), width, rows - first);
    }
  }

  // The constants of the terms, their errors, and for a plain sum its range.
  void add_terms(const KernelSum& sum, Vec* out) const {
    Vec size{};
    for (std::size_t i = 0; i < basis_.size; ++i) {
      const Vec* own = term(i);
      const Vec* weight = weights_ + i * (1 + n_);
      Vec norm{};
      for (std::size_t a = 0; has_slopes_ && a < n_; ++a) {
        out[kFields + a] = mul_add(weight[1 + a], own[kQuadratic], out[kFields + a]);
        norm += abs(weight[1 + a]);
      }
      out[kConstant] = mul_add(weight[0], own[kCubic], out[kConstant]);
      out[kOwnError] += abs(weight[0]) * own[kCubicError] + norm * own[kQuadraticError];
      size = mul_add(abs(weight[0]) + norm, own[kTermSize], size);
      out[kLower] = mul_add(weight[0], weight[0] < 0 ? own[kMost] : own[kLeast], out[kLower]);
      out[kUpper] = mul_add(weight[0], weight[0] < 0 ? own[kLeast] : own[kMost], out[kUpper]);
    }
    const double relative = static_cast<double>(basis_.size + pairs_ + 32) * kEpsilon + sum.weight_error;
    const Vec rounding = mul_add(size, splat(relative), splat(kTiny));
    out[kOwnError] += rounding;
    out[kLower] = has_slopes_ ? splat(-kInfinity) : out[kLower] - 2 * rounding;
    out[kUpper] = has_slopes_ ? splat(kInfinity) : out[kUpper] + 2 * rounding;
  }

  // Adds the block's powers, each term's times its factor, to a part of a moment.
  void accumulate(const Vec (&factors)[kBlock], Vec* sums, std::size_t first, std::size_t end) const {
    const Vec* powers = powers_;
    for (std::size_t c = first; c < end; ++c) {
      const Vec* power = powers + c * kBlock;
      sums[c] = mul_add(factors[0], power[0], mul_add(factors[1], power[1], sums[c])) +
                mul_add(factors[2], power[2], factors[3] * power[3]);
    }
  }

  void add_moments(std::size_t first) {
    const std::size_t all = 1 + n_ + pairs_;
    const Vec* own[kBlock];
    const Vec* weight[kBlock];
    for (std::size_t k = 0; k < kBlock; ++k) {
      own[k] = term(std::min(first + k, basis_.size - 1));
      weight[k] = weights_ + (first + k) * (1 + n_);
      if (first + k >= basis_.size) std::fill_n(weights_ + (first + k) * (1 + n_), 1 + n_, Vec{});
      powers_[k] = splat(1);
    }
    for (std::size_t a = 0; a < n_; ++a) {
      for (std::size_t k = 0; k < kBlock; ++k) powers_[(1 + a) * kBlock + k] = own[k][kSlopes + a];
    }
    Vec* product = powers_ + (1 + n_) * kBlock;
    for (std::size_t a = 1; a <= n_; ++a) {
      Vec left[kBlock];
      for (std::size_t k = 0; k < kBlock; ++k) left[k] = powers_[a * kBlock + k];
      for (std::size_t b = a; b <= n_; ++b, product += kBlock) {
        for (std::size_t k = 0; k < kBlock; ++k) product[k] = left[k] * powers_[b * kBlock + k];
      }
    }
    Vec factors[kBlock];
    for (std::size_t degree = 1; degree <= 3; ++degree) {
      for (std::size_t k = 0; k < kBlock; ++k) factors[k] = weight[k][0] * own[k][kCubic + degree];
      accumulate(factors, moment(degree - 1), 0, degree == 1 ? 1 + n_ : all);
    }
    for (std::size_t a = 0; a < n_; ++a) {
      Vec cubic[kBlock];
      for (std::size_t k = 0; k < kBlock; ++k) cubic[k] = factors[k] * own[k][kSlopes + a];
      for (std::size_t degree = 1; has_slopes_ && degree <= 2; ++degree) {
        Vec sloped[kBlock];
        for (std::size_t k = 0; k < kBlock; ++k) sloped[k] = weight[k][1 + a] * own[k][kQuadratic + degree];
        accumulate(sloped, moment(kSlopeMoments + degree * n_ + a), 0, 1 + n_);
        for (std::size_t k = 0; degree == 2 && k < kBlock; ++k) cubic[k] += sloped[k];
      }
      // Without slopes the cubic form is symmetric, and a sixth of it is enough.
      accumulate(cubic, moment(kSlopeMoments + a), has_slopes_ ? 1 + n_ : pair(a, a), all);
    }
  }

  // From the moment of t_a (l + q)^degree: at 0 the factor of t_a q^degree, at 1 + b that of t_a t_b.
  Vec sloped(std::size_t degree, std::size_t a, std::size_t c) const {
    return has_slopes_ ? moment(kSlopeMoments + degree * n_ + a)[c] : Vec{};
  }

  void add_low_orders(Vec* out) const {
    for (std::size_t a = 0; a < n_; ++a) {
      const Vec half_diagonal = 0.5 * (moment(1)[pair(a, a)] + sloped(1, a, 1 + a));
      out[kConstant] += half_diagonal;
      out[kFields + a] += moment(0)[1 + a];
      out[kFields + n_ + a] = mul_add(moment(0)[0], half_squares_[a], half_diagonal);
      for (std::size_t b = a + 1; b < n_; ++b)
        cross_term(out, a, b) = 2 * moment(1)[pair(a, b)] + sloped(1, a, 1 + b) + sloped(1, b, 1 + a);
    }
  }

  // Three times an element of the symmetric cubic form, for a <= b <= c.
  Vec cubic_element(std::size_t a, std::size_t b, std::size_t c) const {
    const Vec first = moment(kSlopeMoments + a)[pair(b, c)];
    return has_slopes_ ? first + moment(kSlopeMoments + b)[pair(a, c)] + moment(kSlopeMoments + c)[pair(a, b)]
                       : 3 * first;
  }

  // In the basis of Chebyshev, part of each cubic term with a square is linear. The rest is error.
  void add_third_order(Vec* out) const {
    Vec error{};
    for (std::size_t a = 0; a < n_; ++a) {
      const Vec with_q = 2 * moment(1)[1 + a] + sloped(1, a, 0);
      const Vec cube = (1. / 3) * cubic_element(a, a, a);
      Vec linear = 0.75 * cube + 0.5 * with_q * half_squares_[a];
      error += abs(0.25 * cube + 0.5 * with_q * half_squares_[a]);
      for (std::size_t b = 0; b < n_; ++b) {
        if (b == a) continue;
        const Vec half = 0.5 * (a < b ? cubic_element(a, b, b) : cubic_element(b, b, a));
        linear += half;
        error += abs(mul_add(with_q, half_squares_[b], half));
        for (std::size_t c = b + 1; b > a && c < n_; ++c) error += 2 * abs(cubic_element(a, b, c));
      }
      out[kFields + a] += linear;
    }
    out[kOwnError] += error;
  }

  // The terms with q^2, l^2 q, l q^2 and q^3. With Q the largest |q|, q^2 is within Q^2 / 2 of Q^2 / 2.
  void add_high_orders(Vec* out) const {
    Vec spread{};
    for (std::size_t a = 0; a < n_; ++a) spread += half_squares_[a];
    const Vec half_square = 0.5 * spread * spread;
    Vec with_q{};
    Vec with_square = abs(moment(1)[0]) + 2 * spread * abs(moment(2)[0]);
    Vec trace{};
    out[kConstant] = mul_add(moment(1)[0], half_square, out[kConstant]);
    for (std::size_t a = 0; a < n_; ++a) {
      const Vec linear = 3 * moment(2)[1 + a] + sloped(2, a, 0);
      out[kFields + a] = mul_add(linear, half_square, out[kFields + a]);
      with_square += abs(linear);
      const Vec half_diagonal = 1.5 * moment(2)[pair(a, a)] + sloped(2, a, 1 + a);
      trace += half_diagonal;
      with_q += abs(half_diagonal);
      for (std::size_t b = a + 1; b < n_; ++b)
        with_q += abs(6 * moment(2)[pair(a, b)] + 2 * (sloped(2, a, 1 + b) + sloped(2, b, 1 + a)));
    }
    for (std::size_t a = 0; a < n_; ++a) out[kFields + n_ + a] += trace * half_squares_[a];
    out[kOwnError] += with_q * spread + with_square * half_square;
  }

  const KernelBasis& basis_;
  std::size_t n_;
  std::size_t pairs_;
  std::size_t stride_;
  Vec* half_squares_;
  Vec* terms_;

  // While a sum is modelled.
  bool has_slopes_ = false;
  Vec* moments_ = nullptr;
  Vec* powers_ = nullptr;
  Vec* weights_ = nullptr;  // for each term, a constant and the slopes along t
};
