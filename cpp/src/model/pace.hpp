// Lets a long loop ask whether to stop, so seldom that a small model never asks at all.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>

namespace maingo::detail {

// Abandons a step whose result is of no use until it is complete, such as compiling. It is no
// std::exception, so that nothing takes it for the fault of a subsolver.
struct Stopped {};

class Pace {
 public:
  // A unit of work takes about a nanosecond.
  static constexpr std::size_t kWorkBetweenPolls = 2'000'000;
  static constexpr std::size_t kEntryWork = 100;  // to build, copy or relax one entry of a tape
  static constexpr std::size_t kTermWork = 10;

  Pace() = default;  // never stops
  explicit Pace(std::function<bool()> should_stop) : should_stop_(std::move(should_stop)) {}

  // For a loop that may end early. Once true, stays true.
  bool stops_after(std::size_t work) {
    work_ += work;
    if (work_ >= kWorkBetweenPolls) {
      work_ = 0;
      is_stopped_ = is_stopped_ || (should_stop_ && should_stop_());
    }
    return is_stopped_;
  }

  // For a loop that may not.
  void spend(std::size_t work) {
    if (stops_after(work)) throw Stopped();  // NOLINT(bugprone-std-exception-baseclass)
  }

 private:
  std::function<bool()> should_stop_;
  std::size_t work_ = 0;
  bool is_stopped_ = false;
};

}  // namespace maingo::detail
