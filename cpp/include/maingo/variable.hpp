#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "maingo/expr.hpp"

namespace maingo {
namespace detail {
class ModelState;
}

class Variable : public Expr {
 public:
  // Its place in the order of declaration, as in Result::x.
  std::size_t index() const { return index_; }
  std::string name() const;
  double lower() const;
  double upper() const;
  bool is_integer() const;

 private:
  friend class detail::ModelState;
  Variable(Expr expr, std::shared_ptr<const detail::ModelState> model, std::size_t index);

  std::shared_ptr<const detail::ModelState> model_;
  std::size_t index_;
};

// A named number that each solve may set anew.
class Parameter : public Expr {
 public:
  std::string name() const;
  // As declared.
  double value() const;

 private:
  friend class detail::ModelState;
  Parameter(Expr expr, std::shared_ptr<const detail::ModelState> model, std::size_t index);

  std::shared_ptr<const detail::ModelState> model_;
  std::size_t index_;
};

}  // namespace maingo
