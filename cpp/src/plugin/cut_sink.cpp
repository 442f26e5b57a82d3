#include <algorithm>
#include <cmath>

#include "plugin/separator.hpp"

namespace maingo::detail {
namespace {

constexpr double kMinEfficacy = 1e-4;
constexpr double kMaxCosine = 0.9;  // between two cuts of one round
constexpr std::size_t kMaxCuts = 100;
constexpr std::size_t kColumnsPerExtraCut = 20;

// A cut may have this many terms, plus this share of the columns.
constexpr double kFreeLength = 20;
constexpr double kMaxDensity = 0.15;

double cosine(const Cut& a, const Cut& b) {
  double product = 0;
  double a_norm = kTiny;
  double b_norm = kTiny;
  for (std::size_t i = 0, k = 0; i < a.columns.size(); ++i) {
    while (k < b.columns.size() && b.columns[k] < a.columns[i]) ++k;
    if (k < b.columns.size() && b.columns[k] == a.columns[i]) product += a.values[i] * b.values[k];
    a_norm += a.values[i] * a.values[i];
  }
  for (const double value : b.values) b_norm += value * value;
  return product / (std::sqrt(a_norm) * std::sqrt(b_norm));
}

// Keeps the deepest cuts that are sparse and point different ways.
void select_cuts(std::vector<Cut>& cuts, std::size_t columns) {
  const double longest = kFreeLength + kMaxDensity * static_cast<double>(columns);
  std::erase_if(cuts, [&](const Cut& cut) {
    return cut.efficacy < kMinEfficacy || static_cast<double>(cut.columns.size()) > longest;
  });
  std::ranges::stable_sort(cuts, {}, [](const Cut& cut) { return -cut.efficacy; });
  std::size_t kept = 0;
  for (std::size_t k = 0; k < cuts.size() && kept < kMaxCuts + columns / kColumnsPerExtraCut; ++k) {
    const auto is_parallel = [&](const Cut& other) { return cosine(cuts[k], other) > kMaxCosine; };
    if (std::ranges::none_of(std::span(cuts).first(kept), is_parallel)) std::swap(cuts[kept++], cuts[k]);
  }
  cuts.resize(kept);
}

}  // namespace

int CutSink::flush(RowStore& rows, Lifetime lifetime) {
  if (proposed_.empty() && added_.empty()) return 0;
  select_cuts(proposed_, rows.lp().columns());
  const auto count = static_cast<int>(proposed_.size() + added_.size());
  for (std::vector<Cut>* cuts : {&proposed_, &added_}) {
    for (Cut& cut : *cuts) {
      cut.bounds.lower = -kInfinity;
      rows.add(cut.view(), {.lifetime = lifetime});
    }
    cuts->clear();
  }
  return count;
}

}  // namespace maingo::detail
