// A vector of MAINGO_WIDTH doubles. Included by each_target.inl, once per instruction set.

inline constexpr std::size_t kWidth = MAINGO_WIDTH;
using Vec = double __attribute__((vector_size(kWidth * sizeof(double))));
using Bits = std::int64_t __attribute__((vector_size(kWidth * sizeof(double))));

inline Vec splat(double x) { return x - Vec{}; }

inline Vec load(const double* from) {
  Vec result;
  std::memcpy(&result, from, sizeof result);
  return result;
}
inline void store(double* to, Vec x) { std::memcpy(to, &x, sizeof x); }

inline Bits to_bits(Vec x) { return __builtin_bit_cast(Bits, x); }
inline Vec from_bits(Bits x) { return __builtin_bit_cast(Vec, x); }

inline Vec abs(Vec x) { return from_bits(to_bits(x) & INT64_MAX); }

// Both give b if either is NaN.
inline Vec min(Vec a, Vec b) { return a < b ? a : b; }
inline Vec max(Vec a, Vec b) { return a > b ? a : b; }

// a * b + c. Error bounds allow for two roundings.
inline Vec mul_add(Vec a, Vec b, Vec c) {
#if MAINGO_WIDTH == 8
  return _mm512_fmadd_pd(a, b, c);
#elif MAINGO_WIDTH == 4
  return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

inline double sum_of(Vec x) {
  double sum = x[0];
  for (std::size_t lane = 1; lane < kWidth; ++lane) sum += x[lane];
  return sum;
}
