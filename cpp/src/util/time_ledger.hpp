// Where the time of one thread goes. A short activity is timed only now and then, and each reading stands
// for the calls since the last, so that a node need not read the clock.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace maingo::detail {

enum class Activity : std::uint8_t {
  presolve,
  direct_solve,
  relaxations,
  taylor_models,
  taylor_bounds,
  tightening,
  integer_cuts,
  branching,
  local_searches,
  neighborhoods,
  dives,
  layer_bounds,
};

inline constexpr std::array kActivityNames{"presolve",       "whole model",   "relaxations",  "Taylor models",
                                           "Taylor bounds",  "tightening",    "integer cuts", "branching",
                                           "local searches", "neighborhoods", "dives",        "layer bounds"};

using ActivitySeconds = std::array<double, kActivityNames.size()>;

class TimeLedger {
  using Clock = std::chrono::steady_clock;

  struct Account {
    double seconds = 0;
    double typical = 0;        // a running mean of the timed calls
    std::uint32_t calls = 0;   // since the last timed one
    std::uint32_t stride = 1;  // at which call the next is timed
  };

 public:
  // Books its lifetime on the activity, unless it lies within another scope.
  class Scope {
   public:
    Scope(TimeLedger& ledger, Activity activity) : ledger_(ledger) {
      if (ledger_.depth_++ > 0) return;
      Account& account = ledger_.accounts_[static_cast<std::size_t>(activity)];
      if (++account.calls < account.stride) return;
      timed_ = &account;
      start_ = Clock::now();
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() {
      --ledger_.depth_;
      if (timed_ != nullptr)
        ledger_.book(*timed_, std::chrono::duration<double>(Clock::now() - start_).count());
    }

   private:
    TimeLedger& ledger_;
    Account* timed_ = nullptr;
    Clock::time_point start_;
  };

  [[nodiscard]] Scope time(Activity activity) { return {*this, activity}; }

  template <class Work>
  auto time(Activity activity, const Work& work) {
    const Scope scope(*this, activity);
    return work();
  }

  // For a model on which one call of an activity can take as long as thousands of others.
  void time_every_call() { longest_stride_ = 1; }

  void forget(Activity activity) { accounts_[static_cast<std::size_t>(activity)] = {}; }

  // Within a scope the time is booked already, and nothing is added.
  void add(const TimeLedger& other) {
    if (depth_ > 0) return;
    const ActivitySeconds more = other.seconds();
    for (std::size_t k = 0; k < more.size(); ++k) accounts_[k].seconds += more[k];
  }

  ActivitySeconds seconds() const {
    ActivitySeconds totals{};
    std::ranges::transform(accounts_, totals.begin(), [](const Account& account) {
      return account.seconds + account.calls * account.typical;
    });
    return totals;
  }

 private:
  // An activity is timed about once in this much of its own time, which costs a thousandth of it at most.
  static constexpr double kSecondsPerReading = 1e-4;
  static constexpr double kLongestStride = 200;
  static constexpr double kNewestWeight = 0.5;
  static constexpr double kLongestUsual = 10;  // times the typical call

  void book(Account& account, double seconds) const {
    // A rare long call, or one during which the thread slept, says little about the untimed ones.
    const double untimed =
        account.typical == 0 ? seconds : std::min(seconds, kLongestUsual * account.typical);
    account.seconds += seconds + (account.calls - 1) * untimed;
    account.typical += (account.typical == 0 ? 1 : kNewestWeight) * (seconds - account.typical);
    account.calls = 0;
    // The stride grows by steps, since the first calls are no guide to the later ones.
    const double affordable = 1 + kSecondsPerReading / account.typical;
    account.stride =
        static_cast<std::uint32_t>(std::min({longest_stride_, 3.0 * account.stride, affordable}));
  }

  std::array<Account, kActivityNames.size()> accounts_;
  double longest_stride_ = kLongestStride;
  int depth_ = 0;
};

}  // namespace maingo::detail
