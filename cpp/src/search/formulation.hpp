// All that is derived from the model before a search: the presolved tapes and their propagated root. It
// depends on no incumbent, so every thread, process and run that works on one tree starts from the same.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "domain/domain.hpp"
#include "model/problem.hpp"
#include "presolve/definitions.hpp"
#include "util/selected.hpp"
#include "util/stop_watch.hpp"

namespace maingo::detail {

// The share of their tolerance by which the constraints are widened.
enum class Widening : std::uint8_t { thin, full };

// Its tapes keep every optimum, but its search may keep only one of several that are symmetric. That is
// barred under a saved tree with another signature, whose open nodes may hold only another of them.
class Formulation {
 public:
  // Throws Stopped if the watch stops a long presolve.
  Formulation(const Problem& problem, const Tape& tape, const Options& options, StopWatch& watch,
              Widening widening, std::optional<std::uint64_t> saved_signature = std::nullopt);
  Formulation(const Formulation&) = delete;  // the domains point at the tapes
  Formulation& operator=(const Formulation&) = delete;
  ~Formulation() = default;

  const Substitution& presolved() const { return presolved_; }
  std::span<const VariableInfo> variables() const { return variables_; }
  std::span<const double> debug_point() const { return debug_point_; }

  // Of a value per variable of the model, those of the presolved tape's.
  template <class Value>
  std::vector<Value> kept(const std::vector<Value>& values) const {
    return selected(values, presolved_.kept);
  }

  // True if propagation leaves no point. What follows is then missing.
  bool is_empty() const { return !root_; }
  const Tape& widened() const { return widened_; }
  const Domain& widened_root() const { return widened_root_; }
  const Tape& relaxed() const { return relaxed_; }  // reformulated and widened
  const Domain& root() const { return *root_; }

  bool keeps_every_optimum() const { return keeps_every_optimum_; }

  double widening_share() const { return widening_share_; }
  bool is_presolved() const { return is_presolved_; }

  // Equal only for formulations whose entries mean the same, and which keep the same optima.
  std::uint64_t signature() const;

 private:
  Substitution presolved_;
  std::vector<VariableInfo> variables_;
  std::vector<double> debug_point_;
  Tape widened_;
  Domain widened_root_;
  Tape relaxed_;
  std::optional<Domain> root_;
  bool keeps_every_optimum_;
  double widening_share_;
  bool is_presolved_;
};

}  // namespace maingo::detail
