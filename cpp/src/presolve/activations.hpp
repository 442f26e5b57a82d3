// Gives the activations of a network the forms that its bounds know, however they were written:
//   a maximum or minimum of two terms, or a selection between two multiples of its condition, a ReLU;
//   a sigmoid, also as 1 / (1 + exp(x)), a tanh;
//   a term times its sigmoid or its normal distribution function, one function of that term.
#pragma once

#include <optional>

#include "presolve/pass.hpp"

namespace maingo::detail {

class ActivationPass {
 public:
  std::optional<AffineForm> operator()(PassContext& context, Index i);

 private:
  bool is_network(const PassContext& context);

  std::optional<bool> is_network_;
};

}  // namespace maingo::detail
