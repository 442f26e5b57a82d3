#pragma once

#include <stdexcept>

namespace maingo {

// A model that cannot be built as asked. The message names the cause and what to write instead.
class ModelError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

// An unknown option, or a value that the option does not take.
class OptionError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace maingo
