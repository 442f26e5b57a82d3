// How much of a tape is a network. A neuron is a call of a sum of several terms, beside others of the same
// terms.
#pragma once

#include <span>

#include "model/tape.hpp"

namespace maingo::detail {

// With fewer, a model is not treated as a network.
inline constexpr Index kMinNeurons = 8;

struct LayerOutline {
  // The ranges hold for each entry.
  static LayerOutline of(const Tape& tape, std::span<const Interval> ranges);

  Index nonlinear_entries = 0;
  Index multivariate_entries = 0;
  Index curves = 0;  // calls of one argument that are no hinges
  Index neurons = 0;
  Index depth = 0;  // the most neurons on one path

  // Among the neurons.
  Index usual_activations = 0;
  Index hinges = 0;
  Index undecided_hinges = 0;  // whose range holds their kink
};

// True for a call of tanh, of a sigmoid, or of a hinge that is flat on one side.
bool is_usual_activation(const Entry& entry);

}  // namespace maingo::detail
