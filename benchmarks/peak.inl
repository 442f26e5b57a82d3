// Multiply-adds on registers alone, in enough chains to hide their latency. Returns how many it has done.
[[gnu::noinline]] inline double run_at_peak() {
  constexpr int kChains = 12;
  constexpr int kRounds = 10'000;
  static volatile double factor = 0.999;
  const Vec scale = splat(factor);
  Vec sums[kChains];
  for (int chain = 0; chain < kChains; ++chain) sums[chain] = splat(chain);
  for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Vec& sum : sums) sum = mul_add(sum, scale, scale);
  }
  for (const Vec sum : sums) factor = sum_of(sum) < 0 ? 0 : factor;
  return static_cast<double>(kChains * kRounds * kWidth);
}
