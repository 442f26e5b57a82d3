// Checks the points that a search finds, keeps the best, and sets the cut-off from it. Objectives are in the
// tape's sense.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "domain/incumbent.hpp"
#include "maingo/options.hpp"
#include "model/checker.hpp"
#include "model/tape_evaluator.hpp"
#include "plugin/primal_heuristic.hpp"
#include "presolve/definitions.hpp"
#include "search/objective_grid.hpp"

namespace maingo::detail {

class SolutionPool final : public Incumbent, public SolutionSink {
 public:
  SolutionPool(const Problem& problem, const Substitution& presolved, const Options& options);

  // For a model that has been presolved twice: `presolved` comes from the tape of `first`.
  SolutionPool(const Problem& problem, const Substitution& first, const Substitution& presolved,
               const Options& options);

  const Problem& problem() const { return problem_; }
  const Substitution& presolved() const { return presolved_; }

  // As Checker::stop_with. A copy for another thread needs a counter of its own.
  void stop_with(WorkCounter counter) { checker_.stop_with(std::move(counter)); }

  // Takes a point in the presolved variables. Keeps it if the checker accepts it on the model as written, and
  // it is better.
  bool offer(std::span<const double> point) override;

  // Takes a point in the model's variables. Returns its objective, or NaN if the checker refuses it.
  double offer_model_point(std::span<const double> point);

  // Takes what is better in another pool of the same run: its point, its cut-off or both.
  void merge(const SolutionPool& other);

  // For a tree that has been pruned by this cut-off, with the bound beyond it.
  void inherit_cutoff(double cutoff, double bound_beyond);

  const std::vector<double>& model_point() const { return model_point_; }

  // The bound that holds for all points beyond the cut-off. It closes the gap, unless an inherited cut-off
  // leaves a wider one.
  double bound_beyond_cutoff() const { return bound_beyond_cutoff_; }
  bool closes_gap(double bound) const { return exists() && bound >= closing_bound_; }
  bool has_wider_gap() const { return exists() && !closes_gap(bound_beyond_cutoff_); }

 private:
  void restore_twice(std::span<const double> point);
  double check_candidate();
  void accept(double objective, std::span<const double> point);
  void lower_cutoff();

  const Problem& problem_;
  const Substitution& presolved_;
  const Options& options_;
  Checker checker_;
  TapeEvaluator values_;
  const Substitution* first_ = nullptr;
  std::optional<TapeEvaluator> first_values_;
  std::vector<double> first_point_;
  ObjectiveGrid grid_;
  std::vector<double> candidate_;
  std::vector<double> model_point_;
  double bound_beyond_cutoff_ = kInfinity;
  double closing_bound_ = kInfinity;
};

}  // namespace maingo::detail
