#include "model/monotone_chain.hpp"

#include <algorithm>

#include "model/entry_range.hpp"

namespace maingo::detail {

MonotoneChain::MonotoneChain(const Tape& tape, std::span<const Interval> ranges, Index entry)
    : tape_(tape), argument_(entry) {
  while (tape.entries[argument_].argument_count == 1 && tape.entries[argument_].kind != Kind::square) {
    const Entry& link = tape.entries[argument_];
    const Index next = tape.arguments(link)[0];
    const Shape shape = link.kind == Kind::call ? link.function->shape(ranges.subspan(next, 1), 0)
                                                : Shape{tape.weights(link)[0] > 0, tape.weights(link)[0] < 0};
    if (!shape.increasing && !shape.decreasing) break;
    falls_ = falls_ == shape.increasing;
    has_call_ = has_call_ || link.kind == Kind::call;
    entries_.push_back(argument_);
    argument_ = next;
  }
  std::ranges::reverse(entries_);
}

Interval MonotoneChain::image(Interval x, std::size_t links) const {
  for (const Index i : entries().first(links)) {
    const Entry& link = tape_.entries[i];
    if (x.is_empty()) break;
    x = link.kind == Kind::linear ? link.offset + weight_range(link, tape_.weights(link)[0]) * x
                                  : link.function->range({&x, 1});
  }
  return x;
}

// Each link is inverted within the image of `within`, which keeps the two sides of a pole apart.
Interval MonotoneChain::preimage(Interval y, Interval within) const {
  for (std::size_t count = entries_.size(); count-- > 0;) {
    const Entry& link = tape_.entries[entries_[count]];
    Interval x = image(within, count);
    if (x.is_empty() || y.is_empty()) return Interval::empty();
    if (link.kind == Kind::linear) {
      x = solve_product(y - link.offset, weight_range(link, tape_.weights(link)[0]), x);
    } else if (!link.function->contract(y, {&x, 1})) {
      return Interval::empty();
    }
    y = x;
  }
  return intersect(y, within);
}

}  // namespace maingo::detail
