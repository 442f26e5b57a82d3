// What the splits that a relaxator proposes have gained, against what it had expected of them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace maingo::detail {

class ProposalRecord {
 public:
  // The gain counts up to the parent's gap, and so tells nothing of an estimate beyond that.
  void record(bool is_variable, double expected, double gain, double gap) {
    count_ = std::min(count_ + 1, kMemory);
    share_ += (gain / gap - share_) / count_;
    if (expected > gap) return;
    Kind& kind = kinds_[is_variable ? 1 : 0];
    kind.count = std::min(kind.count + 1, kMemory);
    kind.root += (std::sqrt(std::clamp(gain / expected, 0.0, kLargestRatio)) - kind.root) / kind.count;
  }

  // The factor for an expected gain. It averages square roots, since two fair children make a smaller tree
  // than a good and a poor one.
  double calibration(bool is_variable) const {
    const double root = kinds_[is_variable ? 1 : 0].root;
    return root * root + kLeastFactor;
  }

  double mean_share() const { return share_ + kLeastFactor; }

 private:
  static constexpr double kMemory = 200;  // children
  static constexpr double kLargestRatio = 4;
  static constexpr double kLeastFactor = 1e-3;

  // Each starts from a guess that counts as two children.
  struct Kind {
    double root = 0.7;
    double count = 2;
  };

  std::array<Kind, 2> kinds_;
  double share_ = 0.1;
  double count_ = 2;
};

}  // namespace maingo::detail
