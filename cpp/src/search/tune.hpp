#pragma once
#include <cstdlib>
#define tune(name, fallback)                                                               \
  ([] {                                                                                    \
    static const double v = std::getenv(name) ? std::atof(std::getenv(name)) : (fallback); \
    return v;                                                                              \
  }())
#include <cstdio>
#include <map>
#include <string>
inline std::map<std::string, double>& tune_stats() {
  static std::map<std::string, double> s;
  return s;
}
#define tune_stat(name, amount)            \
  ([&] {                                   \
    static double& v = tune_stats()[name]; \
    v += (amount);                         \
  }())
inline void tune_dump() {
  if (!std::getenv("STATS")) return;
  for (auto& [k, v] : tune_stats()) {
    if (v != 0) std::printf("%s=%.4g ", k.c_str(), v);
    v = 0;
  }
  std::puts("");
  std::fflush(stdout);
}
