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

// A checkpoint that cannot be read or written, is damaged, or belongs to another model. The file is
// untouched.
class CheckpointError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace maingo
