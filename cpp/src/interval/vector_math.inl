// Elementary functions on vectors. Include after vector.inl. Errors are in units of kEpsilon.

inline Vec sqrt(Vec x) {
#if MAINGO_WIDTH == 8
  return _mm512_maskz_sqrt_pd(0xff, x);
#elif MAINGO_WIDTH == 4
  return _mm256_sqrt_pd(x);
#else
  return Vec{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
}

inline bool any(Bits mask) {
  std::int64_t found = 0;
  for (std::size_t lane = 0; lane < kWidth; ++lane) found += mask[lane];
  return found != 0;
}

inline constexpr double kLog2High = 0x1.62e42feep-1;  // 32 bits, so its multiples are exact
inline constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
inline constexpr double kWholeShift = 0x1.8p52;  // adding it rounds to a whole number, kept in the low bits
inline constexpr double kLargestExponent = 600;

// Relative error below 4 for |x| <= kLargestExponent; other arguments are clamped to that. With
// x = k log 2 + r and |r| <= 0.35, the Taylor series of degree 13 errs by 1e-17.
inline Vec exp(Vec x) {
  x = min(splat(kLargestExponent), max(splat(-kLargestExponent), x));
  const Vec shifted = mul_add(x, splat(0x1.71547652b82fep0), splat(kWholeShift));
  const Vec k = shifted - kWholeShift;
  const Vec r = mul_add(k, splat(-kLog2Low), mul_add(k, splat(-kLog2High), x));
  const Vec r2 = r * r;
  const Vec r4 = r2 * r2;
  const Vec low =
      mul_add(r2, mul_add(r, splat(1. / 120), splat(1. / 24)), mul_add(r, splat(1. / 6), splat(0.5)));
  const Vec middle = mul_add(r2, mul_add(r, splat(1. / 362880), splat(1. / 40320)),
                             mul_add(r, splat(1. / 5040), splat(1. / 720)));
  const Vec high = mul_add(r2, mul_add(r, splat(1. / 6227020800), splat(1. / 479001600)),
                           mul_add(r, splat(1. / 39916800), splat(1. / 3628800)));
  const Vec series = 1 + mul_add(r2, mul_add(r4, mul_add(r4, high, middle), low), r);
  return series * from_bits(((to_bits(shifted) + 1023) & 2047) << 52U);
}

// Absolute error below 4 (1 + |log x|) for a positive normal x. With x = 2^k m and m within a factor
// sqrt(2) of 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1), whose series to s^21 errs by 1e-18.
inline Vec log(Vec x) {
  constexpr std::int64_t kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr std::int64_t kMantissa = 0x000fffffffffffff;
  const Bits offset = (to_bits(x) & INT64_MAX) - kRootHalf;
  const Vec k = from_bits((offset >> 52U) + to_bits(splat(kWholeShift))) - kWholeShift;
  const Vec m = from_bits((offset & kMantissa) + kRootHalf);
  const Vec s = (m - 1) / (m + 1);
  const Vec s2 = s * s;
  Vec series = splat(2. / 21);
#pragma GCC unroll 10
  for (int power = 19; power > 0; power -= 2) series = mul_add(series, s2, splat(2. / power));
  return mul_add(k, splat(kLog2High), mul_add(k, splat(kLog2Low), series * s));
}

// Absolute error below 6.
inline Vec tanh(Vec x) { return 1 - 2 / (exp(2 * x) + 1); }

inline constexpr double kHalfPiHigh = 0x1.921fb544p0;  // 33 bits, so its multiples are exact
inline constexpr double kHalfPiLow = 0x1.0b4611a626331p-34;
inline constexpr double kLargestAngle = 1e5;

struct WavePoint {
  Vec value;
  Vec slope;
};

// The sine of x + phase pi / 2, and its derivative. Absolute errors below 4 for |x| <= kLargestAngle. With
// x = k pi / 2 + r and |r| <= 0.79, the Taylor series of degrees 17 and 16 err by 3e-18.
inline WavePoint wave(Vec x, int phase) {
  const Vec shifted = mul_add(x, splat(2 / std::numbers::pi), splat(kWholeShift));
  const Vec k = shifted - kWholeShift;
  const Vec r = mul_add(k, splat(-kHalfPiLow), mul_add(k, splat(-kHalfPiHigh), x));
  const Vec r2 = r * r;
  Vec sine = splat(1);
  Vec cosine = splat(1);
#pragma GCC unroll 8
  for (int power = 16; power > 0; power -= 2) {
    sine = mul_add(sine, r2 * (-1. / (power * (power + 1))), splat(1));
    cosine = mul_add(cosine, r2 * (-1. / (power * (power - 1))), splat(1));
  }
  sine *= r;
  const Bits quadrant = (to_bits(shifted) & 3) + phase;
  const Bits is_odd = (quadrant & 1) != 0;
  const Vec sign = (quadrant & 2) != 0 ? splat(-1) : splat(1);
  return {sign * (is_odd ? cosine : sine), sign * (is_odd ? -sine : cosine)};
}
