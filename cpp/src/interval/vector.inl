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

// NOLINTNEXTLINE(*-reinterpret-cast): the storage is aligned
inline Vec* as_vectors(double* aligned) { return reinterpret_cast<Vec*>(aligned); }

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

// From the first lane to the last.
inline double sum_of(Vec x) {
  double sum = x[0];
  for (std::size_t lane = 1; lane < kWidth; ++lane) sum += x[lane];
  return sum;
}

inline Bits lane_indices() {
  Bits indices{};
  for (std::size_t lane = 0; lane < kWidth; ++lane) indices[lane] = static_cast<std::int64_t>(lane);
  return indices;
}
inline Vec lane_numbers() { return __builtin_convertvector(lane_indices(), Vec); }

// Combines the lanes in pairs, which takes three steps where a loop would take seven.
template <Vec (*Combine)(Vec, Vec)>
inline double reduce(Vec x) {
#if MAINGO_WIDTH == 8
  x = Combine(x, Vec{x[4], x[5], x[6], x[7], x[0], x[1], x[2], x[3]});
  x = Combine(x, Vec{x[2], x[3], x[0], x[1], x[6], x[7], x[4], x[5]});
  return Combine(x, Vec{x[1], x[0], x[3], x[2], x[5], x[4], x[7], x[6]})[0];
#elif MAINGO_WIDTH == 4
  x = Combine(x, Vec{x[2], x[3], x[0], x[1]});
  return Combine(x, Vec{x[1], x[0], x[3], x[2]})[0];
#else
  return Combine(x, Vec{x[1], x[0]})[0];
#endif
}

inline Vec add(Vec a, Vec b) { return a + b; }
inline double total_of(Vec x) { return reduce<add>(x); }
inline double min_of(Vec x) { return reduce<min>(x); }
inline double max_of(Vec x) { return reduce<max>(x); }
