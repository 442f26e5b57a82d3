#include "model/incidence.hpp"

#include <algorithm>
#include <utility>

#include "functions/operators.hpp"
#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

class RowScanner {
 public:
  RowScanner(const Tape& tape, std::span<const Interval> ranges)
      : tape_(tape), ranges_(ranges), stamps_(tape.size()), slopes_(tape.size()), masks_(tape.size()) {}

  std::size_t visits() const { return visits_; }

  std::vector<Incidence::Occurrence> scan(Index root) {
    using Dependence = Incidence::Dependence;
    list_entries(root);
    find_masks();
    find_slopes(root);
    std::vector<Incidence::Occurrence> found;
    for (std::size_t k = 0; k < entries_.size() && entries_[k] < tape_.variable_count; ++k) {
      const Index j = entries_[k];
      if (tape_.entries[j].is_integer) continue;
      const bool is_affine = (masks_[root].curved & bit_of(k)) == 0;
      const Dependence dependence = slopes_[j].contains(0.0)                 ? Dependence::general
                                    : (masks_[root].nested & bit_of(k)) == 0 ? Dependence::plain
                                    : is_affine                              ? Dependence::affine
                                                                             : Dependence::monotone;
      found.push_back({j, dependence, is_affine, slopes_[j]});
    }
    return found;
  }

 private:
  // Of the variables that an entry holds: all, those within a nonlinear term, and those in which it is not
  // affine.
  struct Masks {
    std::uint64_t all = 0;
    std::uint64_t nested = 0;
    std::uint64_t curved = 0;
  };

  // Variables that share a bit are rated as the worst of them.
  static std::uint64_t bit_of(std::size_t place) { return std::uint64_t{1} << (place % 64); }

  void list_entries(Index root) {
    stamps_[root] = ++stamp_;
    entries_.assign(1, root);
    for (std::size_t next = 0; next < entries_.size(); ++next) {
      for (const Index a : tape_.arguments(tape_.entries[entries_[next]])) {
        if (std::exchange(stamps_[a], stamp_) != stamp_) entries_.push_back(a);
        ++visits_;
      }
    }
    std::ranges::sort(entries_);
  }

  void find_masks() {
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      const Entry& entry = tape_.entries[entries_[k]];
      const auto arguments = tape_.arguments(entry);
      Masks masks{entry.kind == Kind::variable ? bit_of(k) : 0};
      for (const Index a : arguments)
        masks = {masks.all | masks_[a].all, masks.nested | masks_[a].nested, masks.curved | masks_[a].curved};
      if (entry.is_nonlinear()) {
        masks.nested = masks.all;
        masks.curved |= entry.kind == Kind::product ? masks_[arguments[0]].all & masks_[arguments[1]].all
                        : entry.is_call_of(*quotient_function()) ? masks_[arguments[1]].all
                                                                 : masks.all;
      }
      masks_[entries_[k]] = masks;
      slopes_[entries_[k]] = 0;
    }
  }

  Interval partial(Index i, std::size_t k) const {
    const Entry& entry = tape_.entries[i];
    const auto arguments = tape_.arguments(entry);
    if (entry.kind == Kind::linear) return weight_range(entry, tape_.weights(entry)[k]);
    if (entry.kind == Kind::product) return ranges_[arguments[1 - k]];
    if (entry.kind == Kind::square) return 2 * ranges_[arguments[0]];
    if (entry.is_call_of(*quotient_function()))
      return (k == 0 ? Interval(1) : -ranges_[i]) / ranges_[arguments[1]];
    return arguments.size() == 1 ? entry.function->derivative_range(1, ranges_[arguments[0]])
                                 : Interval::entire();
  }

  void find_slopes(Index root) {
    slopes_[root] = 1;
    for (std::size_t place = entries_.size(); place-- > 0;) {
      const Index i = entries_[place];
      const auto arguments = tape_.arguments(tape_.entries[i]);
      for (std::size_t k = 0; k < arguments.size(); ++k) slopes_[arguments[k]] += slopes_[i] * partial(i, k);
    }
  }

  const Tape& tape_;
  std::span<const Interval> ranges_;
  std::vector<Index> stamps_;
  std::vector<Interval> slopes_;
  std::vector<Masks> masks_;
  std::vector<Index> entries_;  // of the row, ascending
  Index stamp_ = 0;
  std::size_t visits_ = 0;
};

}  // namespace

std::optional<Incidence> Incidence::of(const Tape& tape, std::span<const Interval> ranges) {
  constexpr std::size_t kMaxVisitsPerTerm = 30;
  Incidence incidence;
  incidence.equalities.resize(tape.variable_count);
  RowScanner scanner(tape, ranges);
  for (std::size_t k = 0; k < tape.constraints.size(); ++k) {
    if (!is_equality(tape.constraints[k])) continue;
    for (const Occurrence& occurrence :
         incidence.occurrences.emplace_back(scanner.scan(tape.constraints[k].entry)))
      incidence.equalities[occurrence.variable].push_back(static_cast<Index>(incidence.constraints.size()));
    incidence.constraints.push_back(k);
    if (scanner.visits() > kMaxVisitsPerTerm * tape.argument_pool.size()) return std::nullopt;
  }
  return incidence;
}

}  // namespace maingo::detail
