#pragma once

#include "model/entry_range.hpp"

namespace maingo::detail {

// weight * entry + offset
struct ScaledEntry {
  Index entry = 0;
  Interval weight = 1;
  Interval offset = 0;
};

// The entry in terms of the first below it that is no sum of one term.
inline ScaledEntry without_scalings(const Tape& tape, Index i) {
  ScaledEntry scaled{i};
  for (const Entry* sum = &tape.entries[i]; sum->kind == Kind::linear && sum->argument_count == 1;
       sum = &tape.entries[scaled.entry]) {
    scaled = {tape.arguments(*sum)[0],
              tight_product(scaled.weight, weight_range(*sum, tape.weights(*sum)[0])),
              scaled.offset + tight_product(scaled.weight, sum->offset)};
  }
  return scaled;
}

}  // namespace maingo::detail
