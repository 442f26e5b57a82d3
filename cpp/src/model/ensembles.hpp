// Finds decision trees in a graph: nested if_then_else that compare an input with a number, and end in
// numbers.
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// The same problem, with each tree or sum of trees as an Ensemble of the Cells of its inputs. All ensembles
// share the cells of an input. Nothing if there are no trees, or only ones that their envelopes serve better.
std::optional<Problem> with_ensembles(const Problem& problem, WorkCounter counter = {});

}  // namespace maingo::detail
