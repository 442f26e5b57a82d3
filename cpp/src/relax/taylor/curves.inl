// Vector versions of fit_curve for the common functions. Each marks the lanes that it cannot handle as
// irregular, and those go to fit_curve.

using Fit = CurveFit<Vec>;

// The largest value of |t^3 - t| on [-1, 1], rounded up.
inline constexpr double kCubicPeak = 0.385;

// Functions are sampled only where nothing can overflow or underflow.
inline constexpr double kSmallestArgument = 1e-8;
inline constexpr double kLargestArgument = 1e8;

struct Span {
  Vec lower;
  Vec middle;
  Vec upper;
  Vec radius;
};

// Where the fourth derivative keeps its sign, K is a monotone divided difference, and the slopes at the two
// ends give its extremes. That also holds next to a singularity, where bounds on the third derivative fail.
inline void set_cubic_from_slopes(Fit& fit, const Span& x, Vec first_slope, Vec last_slope) {
  const Vec rise = 0.5 * (fit.last - fit.first);
  const Vec bend = fit.last + fit.first - 2 * fit.middle;
  const Vec at_first = 0.5 * (first_slope * x.radius - rise + bend);
  const Vec at_last = 0.5 * (last_slope * x.radius - rise - bend);
  fit.min_cubic = min(at_first, at_last);
  fit.max_cubic = max(at_first, at_last);
}

// Completes the fit of a convex or concave function, monotone unless the caller widens the range. Its sag
// below the chord is at most twice that at the middle. `size` times kEpsilon bounds the error of a value.
inline void finish_one_sided(Fit& fit, const Span& x, Vec first_slope, Vec last_slope, Vec size) {
  const Vec steepest = max(abs(first_slope), abs(last_slope));
  const Vec value_error = kEpsilon * size + kTiny;
  fit.noise = 4 * (value_error + 4 * kEpsilon * steepest * max(abs(x.lower), abs(x.upper)));
  fit.lower = min(fit.first, fit.last) - value_error;
  fit.upper = max(fit.first, fit.last) + value_error;
  set_cubic_from_slopes(fit, x, first_slope, last_slope);
  const Vec sag = 0.5 * (fit.first + fit.last) - fit.middle;
  const Vec cubic = max(-fit.min_cubic, fit.max_cubic);
  const Vec depth = abs(sag) + min(kCubicPeak * cubic, abs(sag));
  fit.band_slope = 0.5 * (fit.last - fit.first) / x.radius;
  fit.band_level = 0.5 * (fit.first + fit.last) - 0.5 * (sag > 0 ? depth : -depth);
  fit.band_error = 0.5 * depth + 4 * fit.noise;
}

inline Bits fit_exp(const Span& x, Fit& fit) {
  fit.first = exp(x.lower);
  fit.middle = exp(x.middle);
  fit.last = exp(x.upper);
  finish_one_sided(fit, x, fit.first, fit.last, 8 * fit.last);
  fit.lower = fit.first * (1 - 8 * kEpsilon);
  return x.lower < -kLargestExponent || x.upper > kLargestExponent;
}

inline Bits fit_log(const Span& x, Fit& fit) {
  fit.first = log(x.lower);
  fit.middle = log(x.middle);
  fit.last = log(x.upper);
  finish_one_sided(fit, x, 1 / x.lower, 1 / x.upper, 8 * (1 + abs(fit.first) + abs(fit.last)));
  return x.lower < kTiny;
}

inline Bits fit_xlogx(const Span& x, Fit& fit) {
  constexpr double kMinValue = -0.3678794411714424;  // -1 / e, rounded down
  const Vec first_slope = log(x.lower) + 1;
  const Vec last_slope = log(x.upper) + 1;
  fit.first = x.lower * (first_slope - 1);
  fit.middle = x.middle * log(x.middle);
  fit.last = x.upper * (last_slope - 1);
  finish_one_sided(fit, x, first_slope, last_slope, 16 * x.upper * (2 + abs(first_slope) + abs(last_slope)));
  fit.lower = first_slope < 1e-9 && last_slope > -1e-9 ? splat(kMinValue) : fit.lower;
  return x.lower < kTiny;
}

// With s = sqrt(Order d), the kernel is (1 + s) e^-s for order 3 and (1 + s + s^2 / 3) e^-s for order 5. Both
// are completely monotone in d.
template <int Order>
inline Vec matern(Vec d, Vec& slope) {
  const Vec s = sqrt(Order * d);
  const Vec decay = exp(-s);
  slope = Order == 3 ? -1.5 * decay : (-5. / 6) * (1 + s) * decay;
  return (Order == 3 ? 1 + s : 1 + s + (5. / 3) * d) * decay;
}

template <int Order>
inline Bits fit_matern(const Span& x, Fit& fit) {
  Vec first_slope;
  Vec last_slope;
  fit.middle = matern<Order>(x.middle, first_slope);
  fit.first = matern<Order>(x.lower, first_slope);
  fit.last = matern<Order>(x.upper, last_slope);
  finish_one_sided(fit, x, first_slope, last_slope, splat(32));
  return x.lower < 0 || x.upper > kLargestArgument;
}

inline Vec whole_power(Vec x, int exponent) {
  Vec base = exponent < 0 ? 1 / x : x;
  Vec result = splat(1);
  for (auto rest = static_cast<unsigned>(exponent < 0 ? -exponent : exponent); rest != 0;
       rest >>= 1U, base *= base) {
    if ((rest & 1U) != 0) result *= base;
  }
  return result;
}

inline Bits fit_power(const Span& x, double exponent, bool is_whole, Fit& fit) {
  Vec first_lesser;  // the power with one less in the exponent
  Vec last_lesser;
  if (is_whole) {
    const int whole = static_cast<int>(exponent);
    first_lesser = whole_power(x.lower, whole - 1);
    last_lesser = whole_power(x.upper, whole - 1);
    fit.middle = whole_power(x.middle, whole);
  } else if (exponent == 0.5) {
    first_lesser = 1 / sqrt(x.lower);
    last_lesser = 1 / sqrt(x.upper);
    fit.middle = sqrt(x.middle);
  } else {
    first_lesser = exp(exponent * log(x.lower)) / x.lower;
    last_lesser = exp(exponent * log(x.upper)) / x.upper;
    fit.middle = exp(exponent * log(x.middle));
  }
  fit.first = first_lesser * x.lower;
  fit.last = last_lesser * x.upper;
  const double condition = 16 + (is_whole ? 4 : 100) * std::abs(exponent);  // |log x| is below 19
  finish_one_sided(fit, x, exponent * first_lesser, exponent * last_lesser,
                   condition * max(abs(fit.first), abs(fit.last)));
  if (is_whole && exponent > 1) {
    // Underflow stays below kTiny, so the range may reach zero. An even power is convex across it.
    const bool is_even = static_cast<int>(exponent) % 2 == 0;
    const Bits spans_zero = x.lower < 0 && x.upper > 0;
    const Vec nonnegative = spans_zero ? Vec{} : max(fit.lower, Vec{});
    fit.lower = is_even ? nonnegative : (x.lower >= 0 ? nonnegative : fit.lower);
    const Bits is_huge = x.lower < -kLargestArgument || x.upper > kLargestArgument;
    return is_even ? is_huge : is_huge | spans_zero;
  }
  const Bits is_positive = x.lower > kSmallestArgument && x.upper < kLargestArgument;
  const Bits is_negative = x.upper < -kSmallestArgument && x.lower > -kLargestArgument;
  return ~(is_whole ? is_positive | is_negative : is_positive);
}

// The parabola through these values at the ends and the middle is within `error` of the function.
inline void set_parabola(Fit& fit, Bits lanes, Vec first, Vec middle, Vec last, Vec error) {
  fit.first = lanes ? first : fit.first;
  fit.middle = lanes ? middle : fit.middle;
  fit.last = lanes ? last : fit.last;
  fit.min_cubic = lanes ? Vec{} : fit.min_cubic;
  fit.max_cubic = lanes ? Vec{} : fit.max_cubic;
  fit.noise = lanes ? 0.25 * error : fit.noise;
}

// The minimax parabola of a hinge errs up to four times less than its band, and the bends of a layer's
// parabolas partly cancel. With x from the kink along the longer side, of length L, the hinge less that
// side's line is jump * max(-x, 0). Its parabola is jump * h (x (x - L) + L^2 / 8) and errs by jump * h L^2
// / 8. Here h = d / (d + L / 2)^2, and d is the length of the shorter side, but at most L / 2.
inline void fit_hinge_parabola(const Span& x, const TaylorPlan::Step& step, Vec kink, Vec rounding,
                               Fit& fit) {
  const Bits is_right_longer = x.upper - kink > kink - x.lower;
  const Vec longer = max(x.upper - kink, kink - x.lower);
  const Vec shorter = min(min(x.upper - kink, kink - x.lower), 0.5 * longer);
  const Vec sum = shorter + 0.5 * longer;
  const Vec bend = (step.right_slope - step.left_slope) * (shorter / sum / sum);
  const Vec slope = is_right_longer ? splat(step.right_slope) : splat(step.left_slope);
  const Vec height = 0.125 * bend * longer * longer;
  Vec values[3] = {x.lower, x.middle, x.upper};
  for (Vec& value : values) {
    const Vec along = is_right_longer ? value - kink : kink - value;
    value =
        (slope == 0 ? splat(step.constant) : slope * value) + mul_add(bend * along, along - longer, height);
  }
  set_parabola(fit, shorter > kSmallestArgument, values[0], values[1], values[2], abs(height) + 8 * rounding);
}

inline Bits fit_hinge(const Span& x, const TaylorPlan::Step& step, Fit& fit) {
  const Vec knot = splat(step.constant);
  const Vec kink = min(max(knot, x.lower), x.upper);
  Vec values[3] = {x.lower, x.upper, kink};
  for (Vec& value : values) {
    const Vec slope = value < knot ? splat(step.left_slope) : splat(step.right_slope);
    value = slope == 0 ? knot : slope * value;
  }
  fit.lower = min(min(values[0], values[1]), values[2]);
  fit.upper = max(max(values[0], values[1]), values[2]);
  fit.noise = splat(kInfinity);
  fit.band_slope = 0.5 * (values[1] - values[0]) / x.radius;
  const Vec chord = 0.5 * (values[0] + values[1]);
  const Vec sag = chord + fit.band_slope * (kink - x.middle) - values[2];
  fit.band_level = chord - 0.5 * sag;
  const Vec rounding =
      16 * kEpsilon * (abs(x.lower) + abs(x.upper) + abs(fit.lower) + abs(fit.upper)) + kTiny;
  fit.band_error = 0.5 * abs(sag) + rounding;
  fit_hinge_parabola(x, step, kink, rounding, fit);
  return Bits{};
}

// On a wide range the bounds on the third derivative are loose. The Chebyshev series of the interpolant at
// nine points is not: its first three terms are the parabola, and the others bound the error. The interpolant
// itself errs by at most r^9 / (2^7 9!) times the ninth derivative, which is below 7936, and below 16500
// exp(-2 |x|).
inline void fit_wide_tanh(const Span& x, Bits is_wide, Fit& fit) {
  constexpr double kCosines[] = {1, 0.9238795325112867, 0.7071067811865476, 0.3826834323650898, 0};
  const auto cosine = [&](int eighths) {
    const int folded = std::abs((eighths + 8) % 16 - 8);
    return folded <= 4 ? kCosines[folded] : -kCosines[8 - folded];
  };
  Vec even[5] = {0.5 * (fit.last + fit.first), {}, {}, {}, fit.middle};
  Vec odd[5] = {0.5 * (fit.last - fit.first)};
  for (int j = 1; j < 4; ++j) {
    const Vec right = tanh(x.middle + kCosines[j] * x.radius);
    const Vec left = tanh(x.middle - kCosines[j] * x.radius);
    even[j] = right + left;
    odd[j] = right - left;
  }
  Vec terms[9];
  Vec error = 32 * fit.noise;
#pragma GCC unroll 9
  for (int k = 0; k < 9; ++k) {
    Vec sum{};
#pragma GCC unroll 5
    for (int j = 0; j < 5; ++j) sum = mul_add(k % 2 == 0 ? even[j] : odd[j], splat(cosine(k * j)), sum);
    terms[k] = (k % 8 == 0 ? 0.125 : 0.25) * sum;
    error += k > 2 ? abs(terms[k]) : Vec{};
  }
  const Vec nearest = x.lower > 0 ? fit.first : x.upper < 0 ? -fit.last : Vec{};
  const Vec derivative = min(splat(7936), 16500 * (1 + 1e-12 - nearest) / (1 + nearest));
  const Vec cube = x.radius * x.radius * x.radius;
  error += derivative * cube * cube * cube * (1.001 / (128 * 362880.));
  const Vec present =
      0.125 * abs(fit.min_cubic + fit.max_cubic) + 0.5 * kCubicPeak * (fit.max_cubic - fit.min_cubic);
  set_parabola(fit, is_wide && error < present, terms[0] - terms[1] + terms[2], terms[0] - terms[2],
               terms[0] + terms[1] + terms[2], error);
}

// In terms of y = tanh^2, the third derivative is -2 + 8 y - 6 y^2, and the fourth changes sign at y = 0 and
// 2 / 3.
inline Bits fit_tanh(const Span& x, Fit& fit) {
  constexpr double kValueError = 8 * kEpsilon;
  constexpr double kWideTanh = 0.2;
  fit.first = tanh(x.lower);
  fit.middle = tanh(x.middle);
  fit.last = tanh(x.upper);
  fit.lower = fit.first - kValueError;
  fit.upper = fit.last + kValueError;
  fit.noise = 8 * kValueError * (1 + abs(x.lower) + abs(x.upper));
  const Vec first_square = fit.first * fit.first;
  const Vec last_square = fit.last * fit.last;
  set_cubic_from_slopes(fit, x, 1 - first_square, 1 - last_square);

  const Bits spans_zero = x.lower < 0 && x.upper > 0;
  const Vec min_square = spans_zero ? Vec{} : min(first_square, last_square);
  const Vec max_square = max(first_square, last_square);
  const Bits spans_peak = min_square < 0.6667 && max_square > 0.6666;
  const Vec at_min = mul_add(min_square, mul_add(min_square, splat(-6), splat(8)), splat(-2));
  const Vec at_max = mul_add(max_square, mul_add(max_square, splat(-6), splat(8)), splat(-2));
  const Vec scale = x.radius * x.radius * x.radius * (1. / 6);
  const Bits turns = spans_zero | spans_peak;
  fit.min_cubic = turns ? scale * (min(at_min, at_max) - 1e-12) : fit.min_cubic;
  fit.max_cubic =
      turns ? scale * ((spans_peak ? splat(2. / 3) : max(at_min, at_max)) + 1e-12) : fit.max_cubic;

  // tanh less the chord peaks where tanh = +-sqrt(1 - slope), if that is in the range, and else at the ends.
  const Vec slope = min(max(0.5 * (fit.last - fit.first) / x.radius, splat(1e-8)), splat(1));
  const Vec touch = sqrt(1 - slope);
  const Vec where = 0.5 * log((1 + touch) * (1 + touch) / slope);
  const Vec peak = touch - slope * where;
  const Vec at_first = fit.first - slope * x.lower;
  const Vec at_last = fit.last - slope * x.upper;
  const Vec top = max(where >= x.lower && where <= x.upper ? peak : at_first, max(at_first, at_last));
  const Vec bottom = min(-where >= x.lower && -where <= x.upper ? -peak : at_first, min(at_first, at_last));
  fit.band_slope = slope;
  fit.band_level = 0.5 * (top + bottom) + slope * x.middle;
  fit.band_error = 0.5 * (top - bottom) + 4 * fit.noise;
  if (const Bits is_wide = x.radius > kWideTanh; any(is_wide)) fit_wide_tanh(x, is_wide, fit);
  return Bits{};
}

// sin(x + phase pi / 2). Its third derivative is minus its slope, and its fourth is itself.
inline Bits fit_wave(const Span& x, int phase, Fit& fit) {
  constexpr double kValueError = 8 * kEpsilon;
  constexpr double kTurnsPerRadian = 0.5 / std::numbers::pi;
  const WavePoint first = wave(x.lower, phase);
  const WavePoint last = wave(x.upper, phase);
  fit.first = first.value;
  fit.middle = wave(x.middle, phase).value;
  fit.last = last.value;
  finish_one_sided(fit, x, first.slope, last.slope, splat(kValueError / kEpsilon));

  // Whether the range may hold a point that lies this share of a period after a rising zero.
  const auto meets = [&](double share) {
    const Vec turns = mul_add(x.middle, splat(kTurnsPerRadian), splat(0.25 * phase - share));
    return abs(turns - ((turns + kWholeShift) - kWholeShift)) <= kTurnsPerRadian * x.radius + 1e-10;
  };
  fit.lower = meets(0.75) ? splat(-1) : max(fit.lower, splat(-1));
  fit.upper = meets(0.25) ? splat(1) : min(fit.upper, splat(1));
  fit.noise = 8 * kValueError * (1 + abs(x.lower) + abs(x.upper));

  // Across a zero the function is neither convex nor concave, and its slope peaks.
  const Bits rises = meets(0);
  const Bits falls = meets(0.5);
  const Bits turns = rises | falls;
  const Vec scale = x.radius * x.radius * x.radius * (-1. / 6);
  const Vec min_cubic = scale * ((rises ? splat(1) : max(first.slope, last.slope)) + 1e-12);
  const Vec max_cubic = scale * ((falls ? splat(-1) : min(first.slope, last.slope)) - 1e-12);
  fit.min_cubic = turns ? min_cubic : fit.min_cubic;
  fit.max_cubic = turns ? max_cubic : fit.max_cubic;
  const Vec chord = 0.5 * (fit.first + fit.last);
  const Vec sag = chord - fit.middle;
  const Vec band_error = 0.5 * abs(sag) + kCubicPeak * max(-min_cubic, max_cubic) + 4 * fit.noise;
  fit.band_level = turns ? chord - 0.5 * sag : fit.band_level;
  fit.band_error = turns ? band_error : fit.band_error;
  return x.lower < -kLargestAngle || x.upper > kLargestAngle;
}

inline void fit_lanes_singly(const Function& function, const Span& x, Bits lanes, Fit& fit) {
  for (std::size_t lane = 0; lane < kWidth; ++lane) {
    if (lanes[lane] == 0) continue;
    const CurveFit<double> one = fit_curve(function, {x.lower[lane], x.upper[lane]});
    fit.lower[lane] = one.lower;
    fit.upper[lane] = one.upper;
    fit.first[lane] = one.first;
    fit.middle[lane] = one.middle;
    fit.last[lane] = one.last;
    fit.min_cubic[lane] = one.min_cubic;
    fit.max_cubic[lane] = one.max_cubic;
    fit.noise[lane] = one.noise;
    fit.band_level[lane] = one.band_level;
    fit.band_slope[lane] = one.band_slope;
    fit.band_error[lane] = one.band_error;
  }
}

// Only the `live` lanes hold a bounded, non-empty range.
inline void fit_step(const TaylorPlan::Step& step, const Span& x, Bits live, Fit& fit) {
  using Rule = TaylorPlan::Rule;
  Bits irregular = ~Bits{};
  switch (step.rule) {
    case Rule::exp: irregular = fit_exp(x, fit); break;
    case Rule::log: irregular = fit_log(x, fit); break;
    case Rule::xlogx: irregular = fit_xlogx(x, fit); break;
    case Rule::tanh: irregular = fit_tanh(x, fit); break;
    case Rule::sin: irregular = fit_wave(x, 0, fit); break;
    case Rule::cos: irregular = fit_wave(x, 1, fit); break;
    case Rule::matern32: irregular = fit_matern<3>(x, fit); break;
    case Rule::matern52: irregular = fit_matern<5>(x, fit); break;
    case Rule::whole_power: irregular = fit_power(x, step.constant, true, fit); break;
    case Rule::real_power: irregular = fit_power(x, step.constant, false, fit); break;
    case Rule::hinge: irregular = fit_hinge(x, step, fit); break;
    default: break;
  }
  if (any(irregular & live)) fit_lanes_singly(*step.function, x, irregular & live, fit);
}
