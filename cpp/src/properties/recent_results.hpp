// The last few results of a costly pure function. A bound asks for the same ones many times, and neighbouring
// nodes share most of their ranges.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace maingo::detail {

// Keep one per thread. An owner is named by its address, so it must live as long as the program.
template <class Result, std::size_t Arguments>
class RecentResults {
 public:
  // The reference holds until the next call.
  template <class Compute>
  const Result& of(const void* owner, const std::array<double, Arguments>& arguments,
                   const Compute& compute) {
    std::uint64_t hash = std::bit_cast<std::uintptr_t>(owner);
    for (const double argument : arguments)
      hash = (std::rotl(hash, 32) ^ std::bit_cast<std::uint64_t>(argument)) * kMixer;
    Slot& slot = slots_[hash >> (64U - kBits)];
    if (slot.owner != owner || slot.arguments != arguments) slot = {owner, arguments, compute()};
    return slot.result;
  }

 private:
  static constexpr unsigned kBits = 7;
  static constexpr std::uint64_t kMixer = 0x9e3779b97f4a7c15;

  struct Slot {
    const void* owner = nullptr;
    std::array<double, Arguments> arguments{};
    Result result{};
  };

  std::array<Slot, std::size_t{1} << kBits> slots_;
};

}  // namespace maingo::detail
