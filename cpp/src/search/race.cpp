#include "search/race.hpp"

#include <algorithm>
#include <memory>

#include "search/neighbourhoods.hpp"

namespace maingo::detail {
namespace {

// Beyond these, the reduced space goes first. A call counts as two terms.
constexpr double kTermsPerScreenedVariable = 3;
constexpr double kComposedCallsPerVariable = 1.5;

constexpr Index kMostRivalVariables = 100;
constexpr std::int64_t kRivalColumnsPerVariable = 20;
constexpr std::int64_t kMostRivalColumns = 500;

// Each slice is twice the last. The rival gets half of the first, and a quarter of the others.
constexpr std::int64_t kFirstSlice = 30'000'000;
constexpr int kRivalChances = 3;

// How often the search pauses for neighbourhoods.
constexpr std::int64_t kSlicesPerDoubling = 16;

// The reduced space suits a tape with many functions for each variable, and Taylor models make it fast.
bool prefers_lifting(const Tape& tape) {
  const auto count = [&](auto predicate) {
    return static_cast<double>(std::ranges::count_if(tape.entries, predicate));
  };
  const double calls = count([](const Entry& entry) { return entry.kind == Kind::call; });
  const double composed = count([&](const Entry& entry) {
    return entry.kind == Kind::call && std::ranges::any_of(tape.arguments(entry), [&](Index argument) {
             return argument >= tape.variable_count;
           });
  });
  if (tape.variable_count <= kMostTaylorVariables)
    return calls + count([](const Entry& entry) { return entry.is_nonlinear(); }) <=
           kTermsPerScreenedVariable * tape.variable_count;
  return composed <= kComposedCallsPerVariable * tape.variable_count;
}

// The other space must be cheap enough to try: an LP with few columns, or few rows to back-substitute.
bool is_in_doubt(const Tape& tape, bool is_lifted) {
  const auto nonlinear = std::ranges::count_if(tape.entries, &Entry::is_nonlinear);
  return nonlinear > 0 && (is_lifted ? tape.variable_count <= kMostRivalVariables
                                     : nonlinear <= std::min(kRivalColumnsPerVariable * tape.variable_count,
                                                             kMostRivalColumns));
}

std::optional<Status> run_to_end(Search& search, const SearchContext& context) {
  Neighbourhoods neighbourhoods(context);
  if (!search.is_lifted() || !neighbourhoods.applies()) return search.run(kUnlimitedWork);
  while (true) {
    const std::optional<Status> reason = search.run(kFirstSlice + search.work() / kSlicesPerDoubling);
    if (reason || search.is_finished()) return reason;
    neighbourhoods.explore(search.relaxed_point(), search.work(), search.node_work() + 1);
  }
}

SearchResult result_of(const Search& search, std::optional<Status> reason, double known_bound) {
  return {reason, std::max(search.lower_bound(), known_bound), search.stuck()};
}

}  // namespace

SearchResult race(const SearchContext& context) {
  const Switch lifting = context.options.lifting;
  const bool is_lifted =
      lifting == Switch::automatic ? prefers_lifting(context.relaxed) : lifting == Switch::on;
  auto leader = std::make_unique<Search>(context, is_lifted);
  std::unique_ptr<Search> rival;
  double known_bound = -kInfinity;
  auto slice = kFirstSlice;
  int chances = lifting == Switch::automatic && is_in_doubt(context.relaxed, is_lifted) ? kRivalChances : 0;
  for (; chances > 0; --chances, slice *= 2) {
    std::optional<Status> reason = leader->run(slice);
    if (reason || leader->is_finished()) return result_of(*leader, reason, known_bound);
    known_bound = std::max(known_bound, leader->lower_bound());
    const bool is_first = !rival;
    if (is_first) rival = std::make_unique<Search>(context, !is_lifted);
    reason = rival->run(slice / (is_first ? 2 : 4));
    const bool rival_gives_up = reason == Status::unproven || (rival->is_finished() && rival->is_stuck());
    if (rival_gives_up) break;
    if (reason || rival->is_finished()) return result_of(*rival, reason, known_bound);
    known_bound = std::max(known_bound, rival->lower_bound());
    if (rival->lower_bound() > leader->lower_bound()) leader.swap(rival);
  }
  rival.reset();
  const std::optional<Status> reason = run_to_end(*leader, context);
  return result_of(*leader, reason, known_bound);
}

}  // namespace maingo::detail
