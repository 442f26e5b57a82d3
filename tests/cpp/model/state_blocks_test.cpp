#include "model/state_blocks.hpp"

#include <vector>

#include "model/tearing.hpp"
#include "taylor_samples.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

std::vector<Interval> root_ranges_of(const Tape& tape) {
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges));
  return ranges;
}

// Each state depends on the one before it; in a ring, the first also on the last.
Tape tape_of_chain(int length, bool is_ring) {
  Model model;
  const Expr rate = model.continuous("rate", 1, 2);
  std::vector<Expr> x;
  for (int k = 0; k < length; ++k) x.emplace_back(model.continuous("x" + std::to_string(k), 0, 1));
  model.constrain(x[0] * rate == (is_ring ? 0.5 * x.back() : 0 * rate) + 0.1);
  for (int k = length - 1; k > 0; --k) model.constrain(x[k] + rate * (x[k] * x[k]) == x[k - 1]);
  model.minimize(x.back());
  return tape_of(model);
}

}  // namespace

TEST(blocks_come_in_the_order_of_their_dependence) {
  const Tape tape = tape_of_chain(30, false);
  const StateBlocks found = StateBlocks::of(tape, root_ranges_of(tape), 3).value();
  CHECK(found.inputs == std::vector<Index>{0} && found.tears == 0 && found.is_long_sequence());
  for (Index k = 0; k < 30; ++k) CHECK(found.blocks.at(k).states == std::vector<Index>{k + 1}, k);
}

TEST(a_recycle_is_one_block_until_it_is_torn) {
  const Tape tape = tape_of_chain(30, true);
  const StateBlocks whole = StateBlocks::decompose(tape, root_ranges_of(tape), 3).value();
  CHECK(whole.blocks.size() == 1 && whole.blocks[0].states.size() == 30 && !whole.is_long_sequence());
  const StateBlocks torn = StateBlocks::of(tape, root_ranges_of(tape), 3).value();
  CHECK(torn.inputs.size() == 2 && torn.tears == 1 && torn.blocks.size() == 29);
}

TEST(an_equality_is_rated_by_how_it_holds_each_variable) {
  Model model;
  const Expr plain = model.continuous("plain", -1, 1);
  const Expr affine = model.continuous("affine", 1, 2);
  const Expr monotone = model.continuous("monotone", 1, 2);
  const Expr general = model.continuous("general", -1, 1);
  model.constrain(2 * plain + affine * exp(monotone) + general * general == 5);
  const Tape tape = tape_of(model);
  const Incidence incidence = Incidence::of(tape, root_ranges_of(tape)).value();
  for (const Incidence::Occurrence& occurrence : incidence.occurrences.at(0))
    CHECK(static_cast<Index>(occurrence.dependence) == 3 - occurrence.variable, occurrence.variable);
  CHECK(tear(incidence, 3, Incidence::Dependence::affine).value().blocks.at(0).states.at(0) == 0);
  CHECK(!tear(incidence, 2, Incidence::Dependence::general));
}
