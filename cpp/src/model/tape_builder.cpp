#include "model/tape_builder.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <tuple>
#include <utility>

#include "functions/operators.hpp"
#include "util/hash.hpp"
#include "util/size_limit.hpp"

namespace maingo::detail {
namespace {

constexpr Index kVacant = std::numeric_limits<Index>::max();
constexpr std::size_t kSmallestEntryTable = 64;
constexpr std::size_t kSmallTape = 16;

// Any other weight becomes a product with a constant, so sweeps may rely on these limits.
constexpr double kSmallestWeight = 1e-150;
constexpr double kLargestWeight = 1e150;
constexpr double kLargestWeightError = 1e-10;

bool is_plain_weight(Interval weight) {
  const Interval size = abs(weight);
  return size.lower >= kSmallestWeight && size.upper <= kLargestWeight &&
         size.width() <= kLargestWeightError * size.lower;
}

enum class Need : std::uint8_t { none, optional, required };

std::vector<Need> needs(const Tape& tape, std::span<const Index> roots) {
  std::vector<Need> need(tape.size(), Need::none);
  std::fill_n(need.begin(), tape.variable_count, Need::required);
  for (const Index root : roots) need[root] = Need::required;
  for (Index i = tape.size(); i-- > tape.variable_count;) {
    const Entry& entry = tape.entries[i];
    Need passed = need[i];
    for (const Index argument : tape.arguments(entry)) {
      need[argument] = std::max(need[argument], passed);
      if (entry.kind == Kind::call && entry.function->is_selection())
        passed = std::min(passed, Need::optional);
    }
  }
  return need;
}

std::vector<Index> order_by_depth(const Tape& tape, std::span<const Need> need) {
  std::vector<std::tuple<Index, Kind, Index, Index>> keys;
  keys.reserve(tape.size());
  std::vector<Index> depth(tape.size(), 0);
  for (Index i = 0; i < tape.size(); ++i) {
    if (need[i] == Need::none) continue;
    const Entry& entry = tape.entries[i];
    for (const Index argument : tape.arguments(entry)) depth[i] = std::max(depth[i], depth[argument] + 1);
    keys.emplace_back(depth[i], entry.kind, entry.function_index, i);
  }
  if (!std::ranges::is_sorted(keys)) std::ranges::stable_sort(keys);  // which is quick on long runs
  std::vector<Index> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return std::get<3>(key); });
  return order;
}

}  // namespace

void AffineForm::scale(Interval factor) {
  for (Term& term : terms) term.weight = tight_product(term.weight, factor);
  offset = tight_product(offset, factor);
}

void AffineForm::add(const AffineForm& other) {
  terms.insert(terms.end(), other.terms.begin(), other.terms.end());
  offset += other.offset;
}

void AffineForm::merge_terms() {
  if (!std::ranges::is_sorted(terms, {}, &Term::entry)) std::ranges::stable_sort(terms, {}, &Term::entry);
  std::size_t kept = 0;
  for (const Term& term : terms) {
    if (kept > 0 && terms[kept - 1].entry == term.entry) {
      terms[kept - 1].weight += term.weight;
    } else {
      terms[kept++] = term;
    }
  }
  terms.resize(kept);
  std::erase_if(terms, [](const Term& term) { return term.weight == Interval(0); });
}

// In a batch of small models, reallocating these vectors would be much of the work.
TapeBuilder::TapeBuilder(WorkCounter counter) : counter_(std::move(counter)) {
  tape_.reserve(kSmallTape, 2 * kSmallTape);
  arguments_.reserve(kSmallTape);
  weights_.reserve(kSmallTape);
}

void TapeBuilder::reserve(std::size_t entries, std::size_t arguments) {
  tape_.reserve(entries, arguments);
  first_users_.resize(entries, kVacant);
}

Index TapeBuilder::variable(Interval bounds, bool is_integer) {
  counter_.spend(WorkCounter::kEntryWork);
  tape_.entries.push_back({.is_integer = is_integer, .offset = 0});
  tape_.known_ranges.push_back(is_integer ? whole_part(bounds) : bounds);
  return tape_.variable_count++;
}

void TapeBuilder::require(Index entry) {
  required_.push_back(entry);
  if (keeps_domain(entry)) keeps_domain_[entry] = false;
}

void TapeBuilder::keep_domain(Index call) {
  const Entry& entry = tape_.entries[call];
  const std::vector<Interval> everywhere(entry.argument_count, Interval::entire());
  if (!entry.function->is_defined_on(everywhere)) mark_domain(call);
}

void TapeBuilder::mark_domain(Index entry) {
  keeps_domain_.resize(tape_.size());
  keeps_domain_[entry] = true;
}

// select(e, 0, 0) is zero where e is defined, and undefined elsewhere.
void TapeBuilder::merge_terms(AffineForm& form) {
  std::vector<Index> lost;
  for (const AffineForm::Term& term : form.terms) {
    if (keeps_domain(term.entry)) lost.push_back(term.entry);
  }
  form.merge_terms();
  std::erase_if(lost, [&](Index entry) {
    return std::ranges::binary_search(form.terms, entry, {}, &AffineForm::Term::entry);
  });
  if (lost.empty()) return;
  const Index zero = intern({.kind = Kind::linear, .is_integer = true, .offset = 0}, {}, {});
  for (const Index entry : lost)
    form.terms.push_back({call(select_function(), std::array{entry, zero, zero}), 1});
  merge_terms(form);
}

Index TapeBuilder::linear(AffineForm form) {
  merge_terms(form);
  for (AffineForm::Term& term : form.terms) {
    if (is_plain_weight(term.weight)) continue;
    const Index factor = intern({.kind = Kind::linear, .offset = term.weight}, {}, {});
    term = {product(factor, term.entry), 1};
  }
  merge_terms(form);
  if (form.terms.size() == 1 && form.terms[0].weight == Interval(1) && form.offset == Interval(0)) {
    return form.terms[0].entry;
  }
  Entry entry{.kind = Kind::linear, .is_integer = is_whole(form.offset), .offset = form.offset};
  arguments_.clear();
  weights_.clear();
  for (const auto& [argument, weight] : form.terms) {
    const double middle = weight.midpoint();
    arguments_.push_back(argument);
    weights_.push_back(middle);
    entry.weight_error = std::max(entry.weight_error, div_up(weight.radius_from(middle), std::abs(middle)));
    entry.is_integer = entry.is_integer && is_whole(weight) && tape_.entries[argument].is_integer;
  }
  return intern(entry, arguments_, weights_);
}

Index TapeBuilder::product(Index a, Index b) {
  const bool is_integer = tape_.entries[a].is_integer && tape_.entries[b].is_integer;
  if (a == b) return intern({.kind = Kind::square, .is_integer = is_integer, .offset = 0}, std::array{a}, {});
  return intern({.kind = Kind::product, .is_integer = is_integer, .offset = 0},
                std::array{std::min(a, b), std::max(a, b)}, {});
}

Index TapeBuilder::call(const FunctionPtr& function, std::span<const Index> arguments) {
  const Index index = functions_.insert(function);
  tape_.largest_arity = std::max(tape_.largest_arity, static_cast<Index>(arguments.size()));
  return intern(
      {.kind = Kind::call, .function_index = index, .function = functions_.list()[index].get(), .offset = 0},
      arguments, {});
}

void TapeBuilder::assume(Index entry, Interval range) { tape_.narrow_known_range(entry, range); }

bool TapeBuilder::are_equal(const Entry& a, const Entry& b) const {
  return a.kind == b.kind && a.function == b.function && a.offset == b.offset &&
         std::ranges::equal(tape_.arguments(a), tape_.arguments(b)) &&
         std::ranges::equal(tape_.weights(a), tape_.weights(b));
}

Index& TapeBuilder::slot_of(const Entry& entry) {
  std::uint64_t hash = mix_number(mix(static_cast<std::uint64_t>(entry.kind) << 32U, entry.function_index),
                                  entry.offset.lower);
  for (const Index argument : tape_.arguments(entry)) hash = mix(hash, argument);
  for (const double weight : tape_.weights(entry)) hash = mix_number(hash, weight);
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = mix(hash, 0) & mask;
  while (table_[slot] != kVacant && !are_equal(tape_.entries[table_[slot]], entry)) slot = (slot + 1) & mask;
  return table_[slot];
}

// Returns the first entry that equals the last, which is exact.
Index TapeBuilder::find_or_list_last() {
  const Index last = tape_.size() - 1;
  const Entry& entry = tape_.entries.back();
  if (entry.argument_count > 0) {
    if (first_users_.size() < last) first_users_.resize(std::max<std::size_t>(2 * last, kSmallTape), kVacant);
    Index& first_user = first_users_[std::ranges::max(tape_.arguments(entry))];
    if (first_user == kVacant) first_user = last;
    if (first_user == last || are_equal(tape_.entries[first_user], entry)) return first_user;
  }
  if (2 * listed_ >= table_.size()) {
    const std::size_t size = std::max(kSmallestEntryTable, 4 * table_.size());
    for (const Index i : std::exchange(table_, std::vector(size, kVacant))) {
      counter_.spend(WorkCounter::kEntryWork);
      if (i != kVacant) slot_of(tape_.entries[i]) = i;
    }
  }
  Index& slot = slot_of(entry);
  if (slot != kVacant) return slot;
  ++listed_;
  return slot = last;
}

Index TapeBuilder::intern(Entry entry, std::span<const Index> arguments, std::span<const double> weights) {
  counter_.spend(WorkCounter::kEntryWork + WorkCounter::kTermWork * arguments.size());
  check_item_count(tape_.entries.size() + 1, "variables and operations");
  check_item_count(tape_.argument_pool.size() + arguments.size(), "operands");
  tape_.append(entry, arguments, weights, Interval::entire());
  const Index last = tape_.size() - 1;
  // Rounded constants that look alike may still differ, so only exact entries are shared.
  const Index first = entry.weight_error == 0 && entry.offset.is_point() ? find_or_list_last() : last;
  if (first == last) {
    if (!keeps_domain_.empty() && std::ranges::any_of(arguments, [&](Index a) { return keeps_domain(a); }))
      mark_domain(last);
    return last;
  }
  tape_.argument_pool.resize(tape_.entries.back().first_argument);
  tape_.weight_pool.resize(tape_.argument_pool.size());
  tape_.entries.pop_back();
  tape_.known_ranges.pop_back();
  return first;
}

Tape TapeBuilder::finish(Index objective, std::vector<TapeConstraint> constraints, std::span<Index> outputs) {
  std::vector<Index> roots = required_;
  roots.push_back(objective);
  roots.insert(roots.end(), outputs.begin(), outputs.end());
  for (const TapeConstraint& constraint : constraints) roots.push_back(constraint.entry);
  const std::vector<Need> need = needs(tape_, roots);

  Tape result;
  result.functions = functions_.list();
  result.reserve(tape_.size(), tape_.argument_pool.size());
  result.variable_count = tape_.variable_count;
  result.largest_arity = tape_.largest_arity;
  std::vector<Index> renumbered(tape_.size());
  for (const Index i : order_by_depth(tape_, need)) {
    Entry entry = tape_.entries[i];
    counter_.spend(WorkCounter::kEntryWork + WorkCounter::kTermWork * entry.argument_count);
    entry.is_optional = need[i] == Need::optional;
    arguments_.clear();
    for (const Index argument : tape_.arguments(entry)) arguments_.push_back(renumbered[argument]);
    renumbered[i] = result.size();
    // An assumption says nothing about the stand-in value of an entry that is undefined.
    result.append(entry, arguments_, tape_.weights(entry),
                  entry.is_optional ? Interval::entire() : tape_.known_ranges[i]);
  }
  result.objective = renumbered[objective];
  for (Index& output : outputs) output = renumbered[output];
  for (TapeConstraint& constraint : constraints) constraint.entry = renumbered[constraint.entry];
  result.constraints = std::move(constraints);
  return result;
}

}  // namespace maingo::detail
