// Powers as C's `pow` defines them, and with it AMPL, Pyomo and ONNX. maingo's own power with a variable
// exponent needs a base > 0. Theirs is also defined at the base 0 if the exponent is >= 0, with 0^0 = 1, and
// at a negative base if the exponent is an integer.
#pragma once

#include <cstddef>
#include <vector>

#include "io/value_range.hpp"
#include "maingo/expr.hpp"

namespace maingo::detail {

// Whether the operands show at a glance that maingo's power is C's.
bool is_plain_power(const Expr& base, const Expr& exponent);

// Returns pow(base, exponent), with only those cases that the ranges of the two leave open.
Expr c_power(const Expr& base, const Expr& exponent, ValueRange bases, ValueRange exponents);

// Builds the powers of a model, which is built a second time, in the same order, if `review` asks for that.
// The first time, each is maingo's own power. Finding the ranges of all operands at once, in between, keeps
// the work linear in the size of the model.
class FilePowers {
 public:
  explicit FilePowers(bool follows_c) : follows_c_(follows_c) {}

  Expr power(const Expr& base, const Expr& exponent);

  // Returns whether the model must be built again, since a base may be 0 or negative.
  bool review();

 private:
  bool follows_c_;
  bool is_reviewed_ = false;
  std::size_t powers_built_ = 0;
  std::vector<std::size_t> doubtful_;  // the numbers of the powers that were not plain, ascending
  std::vector<Expr> operands_;         // the base and the exponent of each of those
  std::vector<ValueRange> ranges_;     // of the operands
};

}  // namespace maingo::detail
