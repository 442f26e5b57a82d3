// Keeps the remainders of a recursion from wrapping.
//
// A remainder that is an interval forgets how the errors of several states depend on one another, and so
// grows by a factor at each step, even where the recursion damps every error. Here the errors of the steps at
// a bottleneck lie in an ellipsoid, which the next segment maps linearly and enlarges by its own errors
// (Houska, Villanueva and Chachuat, 2015).
//
// For any weights s_i > 0, a sum of ellipsoids with matrices Q_i lies in that of (sum of s_i) (sum of Q_i /
// s_i). The roots of the traces give the least trace.
class ErrorEllipsoid : TaylorFields {
 public:
  ErrorEllipsoid(const TaylorPlan& plan, Vec* store, Vec* scratch)
      : plan_(plan), store_(store), adjoints_(scratch) {}

  // The bottlenecks come in order. Narrows the remainders and ranges of this one's steps.
  void pass(const Bottleneck& bottleneck) {
    const Segment& segment = bottleneck.segment;
    const std::size_t m = bottleneck.steps.size();
    std::fill_n(adjoints_, segment.slots * m, Vec{});
    for (std::size_t k = 0; k < m; ++k) adjoints_[segment.results[k] * m + k] = splat(1);
    weigh_segment(segment, store_, m, adjoints_);

    Vec box[kWidest];
    std::fill_n(box, m, splat(kSmallestRadius));
    add_errors(segment.roundings, store_, adjoints_, m, box);
    Vec weights = map_inputs(bottleneck.inputs, m);
    weights += add_box(box, m);
    for (std::size_t i = 0; i < bottleneck.inputs; ++i) {
      for (std::size_t k = 0; k < m; ++k) box[k] = mul_add(abs(adjoints_[i * m + k]), radii_[i], box[k]);
    }
    for (const Segment::Source& source : segment.sources)
      weights += add_line(adjoints_ + source.slot * m, store_[source.error], m, box);

    const double rounding = 1 + kRounding * static_cast<double>(m * (segment.slots + 8));
    for (std::size_t k = 0; k < m; ++k) {
      for (std::size_t l = 0; l < k; ++l) shape_[l][k] = shape_[k][l] *= weights;
      shape_[k][k] *= rounding * weights;
      Vec* out = store_ + plan_.steps[bottleneck.steps[k]].offset;
      radii_[k] = min(rounding * sqrt(shape_[k][k]), min(rounding * box[k], out[kRemainder]));
      narrow(radii_[k], out);
    }
  }

 private:
  static constexpr std::size_t kWidest = kMaxBottleneckWidth;
  static constexpr double kRounding = 4 * kEpsilon;
  static constexpr double kSmallestRadius = 1e-100;  // whose square does not underflow

  // Replaces Q by J Q J' / s, and returns s. The rounding of that product is within a multiple of u u', where
  // u is |J| times the roots of Q's diagonal; m times its diagonal covers it.
  Vec map_inputs(std::size_t inputs, std::size_t m) {
    Vec half[kWidest][kWidest];
    Vec reach[kWidest];
    std::fill_n(reach, m, Vec{});
    for (std::size_t i = 0; i < inputs; ++i) {
      const Vec root = sqrt(shape_[i][i]);
      for (std::size_t k = 0; k < m; ++k) {
        Vec sum{};
        for (std::size_t j = 0; j < inputs; ++j) sum = mul_add(shape_[i][j], adjoints_[j * m + k], sum);
        half[k][i] = sum;
        reach[k] = mul_add(abs(adjoints_[i * m + k]), root, reach[k]);
      }
    }
    Vec trace = splat(kSmallestRadius * kSmallestRadius);
    for (std::size_t k = 0; k < m; ++k) {
      for (std::size_t l = 0; l <= k; ++l) {
        Vec sum{};
        for (std::size_t i = 0; i < inputs; ++i) sum = mul_add(half[k][i], adjoints_[i * m + l], sum);
        shape_[k][l] = sum;
      }
      shape_[k][k] += kRounding * static_cast<double>(m * (inputs + 1)) * reach[k] * reach[k];
      trace += shape_[k][k];
    }
    const Vec weight = sqrt(trace);
    const Vec inverse = 1 / weight;
    for (std::size_t k = 0; k < m; ++k) {
      for (std::size_t l = 0; l <= k; ++l) shape_[k][l] *= inverse;
    }
    return weight;
  }

  // A box is the sum of its axes.
  Vec add_box(const Vec* radii, std::size_t m) {
    Vec weight{};
    for (std::size_t k = 0; k < m; ++k) {
      shape_[k][k] += radii[k];
      weight += radii[k];
    }
    return weight;
  }

  // Adds the multiples of the direction up to `length`, to the ellipsoid and to the box.
  Vec add_line(const Vec* direction, Vec length, std::size_t m, Vec* box) {
    Vec square = splat(kSmallestRadius * kSmallestRadius);
    for (std::size_t k = 0; k < m; ++k) square = mul_add(direction[k], direction[k], square);
    const Vec norm = sqrt(square);
    const Vec factor = length / norm;
    for (std::size_t k = 0; k < m; ++k) {
      box[k] = mul_add(abs(direction[k]), length, box[k]);
      const Vec scaled = factor * direction[k];
      for (std::size_t l = 0; l <= k; ++l) shape_[k][l] = mul_add(scaled, direction[l], shape_[k][l]);
    }
    return norm * length;
  }

  static void narrow(Vec remainder, Vec* out) {
    out[kRemainder] = remainder;
    const Vec spread = out[kLinearNorm] + out[kQuadraticNorm] + remainder;
    out[kSize] = abs(out[kConstant]) + spread;
    const Vec reach = mul_add(out[kSize], splat(4 * kEpsilon), spread);
    // The ends must not cross, since the steps that follow take the lane as live.
    out[kLower] = min(max(out[kConstant] - reach, out[kLower]), out[kUpper]);
    out[kUpper] = max(min(out[kConstant] + reach, out[kUpper]), out[kLower]);
  }

  const TaylorPlan& plan_;
  Vec* store_;
  Vec* adjoints_;
  Vec shape_[kWidest][kWidest];  // Q: the errors are Q^(1/2) times a vector of norm at most 1
  Vec radii_[kWidest];           // they also lie in this box
};
