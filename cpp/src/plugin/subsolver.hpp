// Lets a plug-in search a part of the model with a tree of its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "domain/domain.hpp"

namespace maingo::detail {

// What a nested search is for. nested_options() turns it into options.
enum class Profile : std::uint8_t {
  neighborhood,  // a better point, soon
  dive,          // a first point, soon
  component,     // a proof for an independent part of the model
  structure,     // a proof for one value of each integer
  audit,         // a proof of an outside solver's answer
  feasibility,   // any point, or a proof that there is none
  auxiliary,     // a whole solve of another problem than the user's
  thread,        // a share of the open nodes, on a further thread
  task,          // the same in another process
};

// The search of the points with one value of each integer, which has been presolved for those values.
class StructureSearch {
 public:
  struct Progress {
    double bound = -kInfinity;  // proven; +inf if no such point beats the cut-off
    std::int64_t work = 0;
    bool has_ended = false;  // it has finished or given up
  };

  virtual ~StructureSearch() = default;

  virtual std::size_t variable_count() const = 0;
  virtual std::size_t bytes() const = 0;  // of its open nodes

  // Goes on for about this much work. What it finds goes to the solution pool.
  virtual Progress advance(std::int64_t work_budget) = 0;
};

class Subsolver {
 public:
  struct Result {
    bool is_exhausted = true;  // the search has ended by itself
    std::int64_t work = 0;
  };

  // Searches the points of the model that meet the fixings, for about this much work. What it finds goes to
  // the solution pool.
  virtual Result solve(std::span<const BoundChange> fixings, Profile profile, std::int64_t work_budget) = 0;

  // False where presolve is off, or must be since the whole tolerance counts.
  virtual bool may_presolve() const = 0;

  // The fixings give each integer a value. Null if a stop has come.
  virtual std::unique_ptr<StructureSearch> open_structure(std::span<const BoundChange> fixings) = 0;

 protected:
  ~Subsolver() = default;
};

}  // namespace maingo::detail
