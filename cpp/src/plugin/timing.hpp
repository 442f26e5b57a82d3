// The moments at which a search calls its plug-ins.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace maingo::detail {

// Each comment names the kinds of plug-in that are called.
enum class Timing : std::uint8_t {
  // At the root, in this order. A worker's first root is the only one with those that name it.
  before_root,        // propagators, whose ranges then count as those of the model
  before_first_root,  // heuristics, before any relaxation
  before_root_lp,     // propagators; then relaxators, which may add rows to the LP
  first_root,         // heuristics, after those of `root`
  root,               // relaxators in place of the LP; then heuristics and propagators, after the first bound
  root_nonlinear_cuts,  // separators, in rounds
  root_integer_cuts,    // separators, in rounds
  root_after_cuts,      // propagators

  // At the root again, between two nodes.
  new_cutoff,      // propagators, after a better point
  root_again,      // propagators, after a new LP, each time the search has grown several times longer
  unbounded_root,  // heuristics, if there is a point but no finite bound

  // Around each LP, at the root too.
  before_lp,  // propagators, again and again while one has changed the node
  lp_round,   // separators, after each solve
  after_lp,   // propagators, which may use the LP's duals

  // At each node.
  node,         // relaxators; then heuristics; and after the LP, propagators and branching rules
  without_lp,   // propagators and branching rules, where another relaxator has made the LP needless
  last_chance,  // heuristics and propagators, if no rule could split the node
  stuck,        // heuristics, if even that has not helped

  pause,        // heuristics, now and then in a long search
  beside_root,  // heuristics, again and again on the other threads, with no relaxation
};

class Timings {
 public:
  constexpr Timings() = default;
  constexpr Timings(std::initializer_list<Timing> timings) {
    for (const Timing timing : timings) bits_ |= bit(timing);
  }

  constexpr bool has(Timing timing) const { return (bits_ & bit(timing)) != 0; }

  constexpr bool is_empty() const { return bits_ == 0; }

  // These if the condition holds, and else none.
  constexpr Timings when(bool condition) const { return condition ? *this : Timings(); }

  friend constexpr Timings operator|(Timings a, Timings b) {
    a.bits_ |= b.bits_;
    return a;
  }

 private:
  static constexpr std::uint32_t bit(Timing timing) { return 1U << static_cast<unsigned>(timing); }

  std::uint32_t bits_ = 0;
};

}  // namespace maingo::detail
