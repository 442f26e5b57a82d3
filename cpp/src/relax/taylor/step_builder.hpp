// Appends steps to a Taylor plan, and lays out their coefficients.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "relax/taylor/plan.hpp"

namespace maingo::detail {

class StepBuilder {
 public:
  // How long the model of a step is valid.
  enum class Scope : std::uint8_t {
    lasting,
    block,      // until its block is solved
    transient,  // until its storage is reused
  };

  StepBuilder(const Tape& tape, TaylorPlan& plan) : tape_(tape), plan_(plan), step_of_(tape.size()) {}

  // Before any step. True if there are some, which are then taken as wholes.
  bool find_kernel_sums(std::span<const Interval> ranges);

  // All but those that only kernel sums use. An entry that nothing uses is there for its domain.
  std::vector<bool> needed_entries(std::span<const Index> outputs) const;

  std::uint32_t position() const { return static_cast<std::uint32_t>(plan_.steps.size()); }
  std::uint32_t& step_of(Index entry) { return step_of_[entry]; }
  void set_scope(Scope scope) { scope_ = scope; }

  // The inputs come first, and each entry after its arguments.
  void add_entry(Index i);
  std::uint32_t add_sum_without(const Entry& sum, const std::vector<bool>& is_left_out);
  std::uint32_t add_step(TaylorPlan::Step step, std::span<const std::uint32_t> sources,
                         std::span<const double> weights);

  // A step, as a term of one with this support.
  TaylorPlan::Term term(std::uint32_t source, double weight, std::uint32_t support);

  void reuse_transient_storage() { transient_storage_ = 0; }

  // After all steps.
  void place_transient_steps();
  void find_layers();  // sums that stand together and have the same dense terms

 private:
  bool is_in_kernel_sum(Index i, Index argument) const;
  std::uint32_t add_kernel_step(TaylorPlan::Rule rule, std::size_t kernel, std::uint32_t support);
  std::uint32_t add_kernel_sum(const KernelSum& sum);
  void plan_quotient(const Entry& entry, TaylorPlan::Step& step);
  std::uint32_t map(std::uint32_t from, std::uint32_t to);

  const Tape& tape_;
  TaylorPlan& plan_;
  Scope scope_ = Scope::lasting;
  std::vector<std::uint32_t> step_of_;
  std::vector<std::uint32_t> sources_;
  std::vector<double> weights_;
  std::vector<std::int8_t> drifts_;
  std::multimap<Index, KernelSum> kernel_sums_;
  std::map<std::uint32_t, std::uint32_t> reciprocals_;  // of steps
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> known_maps_;
  std::vector<std::uint32_t> transient_steps_;
  std::uint32_t transient_storage_ = 0;
  std::uint32_t transient_peak_ = 0;
};

}  // namespace maingo::detail
