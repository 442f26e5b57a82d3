// Counts the work of local searches, and asks now and then whether to stop.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>

namespace maingo::detail {

class Effort {
 public:
  static constexpr std::int64_t kNanosecondsPerUnit = 2;  // measured over models of all sizes

  explicit Effort(std::function<bool()> should_stop) : should_stop_(std::move(should_stop)) {}

  // A unit is about one scalar operation with its loads.
  void spend(std::int64_t units) { work_ += units; }
  void spend(std::size_t units) { work_ += static_cast<std::int64_t>(units); }
  std::int64_t work() const { return work_; }

  // Asks the caller at once. The answer yes stands until resume().
  bool poll() {
    polled_at_ = work_;
    stopped_ = stopped_ || (should_stop_ && should_stop_());
    return stopped_;
  }

  // Cheap enough for an inner loop.
  bool should_stop() { return work_ - polled_at_ < kWorkBetweenPolls ? stopped_ : poll(); }

  void stop() { stopped_ = true; }
  void resume() { stopped_ = false; }

 private:
  static constexpr std::int64_t kWorkBetweenPolls = 500'000;

  std::function<bool()> should_stop_;
  std::int64_t work_ = 0;
  std::int64_t polled_at_ = 0;
  bool stopped_ = false;
};

}  // namespace maingo::detail
