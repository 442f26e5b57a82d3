#include "linked/linked_model.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

std::optional<LinkStructure> links_of(const Model& model) {
  const Tape tape = compile(ModelAccess::state(model)->problem(), 1e-6);
  return find_links(tape, std::span(tape.known_ranges).first(tape.variable_count));
}

}  // namespace

TEST(links_part_the_other_variables_and_all_rows_into_blocks) {
  const LinkStructure structure = links_of(linked_waves(9, 0)).value_or(LinkStructure());
  CHECK(structure.links == std::vector<Index>({0, 1}) && structure.blocks.size() == 10);
  CHECK(structure.blocks.front().variables.empty() && structure.blocks.front().objective.terms.size() == 2);
  for (const BlockOutline& block : std::span(structure.blocks).subspan(1))
    CHECK(block.variables.size() == 2 && block.constraints.size() == 1 && block.objective.terms.size() == 3);
}

TEST(a_row_over_all_blocks_or_a_chain_through_them_leaves_no_links) {
  Model summed = linked_waves(40, 0);
  Model chained = linked_waves(40, 0);
  Expr total = 0;
  for (std::size_t j = 2; j + 2 < summed.variables().size(); j += 2) {
    total = total + summed.variables()[j];
    chained.constrain(chained.variables()[j] <= chained.variables()[j + 2] + 1);
  }
  summed.constrain(total <= 1);
  CHECK(!links_of(summed) && !links_of(chained));
}
