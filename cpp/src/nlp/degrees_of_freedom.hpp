// Whether the equalities of a model determine its variables, judged by which variables each one holds.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "interval/interval.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

struct DegreesOfFreedom {
  std::size_t free_variables = 0;
  std::size_t equalities = 0;  // that hold a free variable
  // What a largest pairing of equalities with their variables leaves over. Both are empty if the model is
  // fully specified.
  std::vector<Index> undetermined_variables;
  std::vector<std::size_t> surplus_equalities;  // places among the constraints
};

DegreesOfFreedom count_degrees_of_freedom(const Tape& tape, std::span<const Interval> box);

}  // namespace maingo::detail
