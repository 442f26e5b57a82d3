#include "search/screen.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/tune.hpp"

namespace maingo::detail {

Screen::Screen(const Tape& tape, TaylorPlan plan, const Options& options,
               std::span<const Interval> root_ranges)
    : plan_(std::move(plan)),
      root_ranges_(root_ranges),
      sweep_(plan_, options.instruction_set),
      lagrangian_(tape, kernels(options.instruction_set)),
      boxes_(kBatch) {}

void Screen::model(std::size_t count) {
  constexpr std::int64_t kNodeOverhead = 300;
  sweep_.run(std::span(boxes_).first(count), root_ranges_);
  work_ += static_cast<std::int64_t>(count) * (plan_.cost + kNodeOverhead);
  examined_ += static_cast<std::int64_t>(count);
}

TaylorFinding Screen::examine(std::size_t slot, double cutoff) {
  switch (boxes_[slot].verdict) {
    case TaylorBox::Verdict::empty: return {.bound = kInfinity};
    case TaylorBox::Verdict::unknown: return {};
    default: return lagrangian_.examine(boxes_[slot], cutoff);
  }
}

// Halving every range divides the error by about 2^kOrder, which gives the size of the subtree at stake.
bool Screen::is_lp_worthwhile(const TaylorFinding& finding, double cutoff, double lp_work) {
  const double kOrder = tune("ORDER", 2.5);
  const double margin = finding.estimate - cutoff;
  const double excess = margin > 0 ? std::log2((finding.estimate - finding.bound) / margin) : kClasses;
  last_class_ = static_cast<std::size_t>(std::clamp<double>(excess, 0, kClasses));
  Record& record = records_[last_class_];
  const double level = margin > 0 ? static_cast<double>(last_class_) + 0.5 : tune("NOM", 3);
  const double subtree = std::min(2 * std::exp2(level * plan_.variable_count / kOrder), tune("SUBMAX", 200));
  const double screen_work = static_cast<double>(work()) / static_cast<double>(examined_);
  const double saving = (record.prunings + 0.5) / (record.tries + 1) * subtree * screen_work;
  record.skips += 1;
  return saving > lp_work || record.skips * screen_work > tune("EXPL", 50) * lp_work;
}

void Screen::record_lp(bool pruned) {
  constexpr double kMemory = 0.98;
  Record& record = records_[last_class_];
  record = {kMemory * record.tries + 1, kMemory * record.prunings + (pruned ? 1 : 0), 0};
}

}  // namespace maingo::detail
