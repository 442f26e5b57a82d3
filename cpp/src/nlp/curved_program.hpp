// An LP as a nonlinear program, with a convex quadratic added to its objective, or convex rows to its own.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "linalg/sparse_rows.hpp"
#include "linalg/symmetric_matrix.hpp"
#include "maingo/lp_solver.hpp"
#include "maingo/nlp_solver.hpp"
#include "model/tape.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// Each row says sign * (f(arguments) - column) <= 0, with arguments that are affine in the LP's columns. A
// square that a binary switches off has the share for which it is on as a second argument, and f is then its
// perspective.
struct CurvedRows {
  struct Row {
    const Entry* entry;  // a square or a call
    double sign;
    int column;
    std::size_t first_argument;
    std::optional<double> off_argument = {};  // of such a square
  };

  std::vector<Row> rows;
  SparseRows arguments;
  std::vector<double> offsets;  // of the arguments
};

class CurvedProgram final : public NonlinearProgram {
 public:
  // The objective is cost . x + x' quadratic x / 2; an empty matrix stands for zero. Fixed columns and
  // redundant rows are left out. It keeps no reference to the LP.
  CurvedProgram(const LinearProgram& lp, const SymmetricMatrix& quadratic, const CurvedRows& curved,
                WorkCounter& counter);

  // Between values of the LP's columns and of the variables.
  std::vector<double> reduce(std::span<const double> columns) const;
  std::vector<double> expand(std::span<const double> x) const;

  // Under the sign rule of LpSolution, one for each row of the LP.
  std::vector<double> lp_multipliers(std::span<const double> multipliers) const;

  // The multiplier of the tangent that stands for a curved row at x, whose arguments it writes.
  double tangent(std::size_t row, std::span<const double> x, std::span<const double> multipliers,
                 std::vector<double>& arguments);

  std::span<const double> lower() const override { return lower_; }
  std::span<const double> upper() const override { return upper_; }
  std::span<const double> constraint_lower() const override { return row_lower_; }
  std::span<const double> constraint_upper() const override { return row_upper_; }
  bool is_linear(std::size_t constraint) const override { return constraint < linear_.size(); }
  bool values(std::span<const double> x, double& objective, std::span<double> constraints) override;
  const SparsityPattern& jacobian_pattern() override { return jacobian_pattern_; }
  bool derivatives(std::span<const double> x, std::span<double> gradient,
                   std::span<double> jacobian) override;
  const SparsityPattern& hessian_pattern() override { return hessian_pattern_; }
  bool hessian(std::span<const double> x, double objective_weight, std::span<const double> multipliers,
               std::span<double> result) override;
  bool should_stop() override { return counter_.should_stop(); }

 private:
  static constexpr int kFixed = -1;

  // A curved row is a function of its operands: the arguments, and last the column.
  struct Curve {
    const Entry* entry;
    double sign;
    std::size_t first_operand;
    std::optional<double> off_argument;

    std::size_t arguments() const { return off_argument ? 2 : entry->argument_count; }
    std::size_t operands() const { return arguments() + 1; }
    bool is_cone() const {
      return entry->kind == Kind::call && entry->function->primitive() == Primitive::hypot;
    }
  };

  void add_columns(const LinearProgram& lp, const SymmetricMatrix& quadratic);
  double append_free_terms(SparseRow terms, SparseRows& rows) const;
  void add_linear_rows(const LinearProgram& lp);
  void add_curves(const CurvedRows& curved);
  void lay_out_jacobian();
  void lay_out_hessian();
  template <class Visit>
  void each_hessian_term(const Curve& curve, Visit visit) const;
  double evaluate(const Curve& curve, std::span<const double> x);
  void differentiate(const Curve& curve);
  void differentiate_twice(const Curve& curve);

  WorkCounter& counter_;
  std::vector<int> variable_of_;       // per column
  std::vector<double> column_values_;  // of those that are fixed
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> cost_;
  double fixed_cost_ = 0;
  SymmetricMatrix quadratic_;

  SparseRows linear_;
  std::vector<std::size_t> lp_rows_;  // of those
  std::size_t lp_row_count_;
  std::vector<Curve> curves_;
  SparseRows operands_;
  std::vector<double> operand_offsets_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;

  SparsityPattern jacobian_pattern_;
  SparsityPattern hessian_pattern_;
  std::vector<std::int32_t> jacobian_slots_;  // per term of an operand
  std::vector<std::int32_t> hessian_slots_;   // per element of the quadratic, and then per term of a curve

  // Of the curve at hand.
  std::vector<double> point_;
  double function_value_ = 0;
  std::vector<double> slopes_;
  std::vector<double> curvatures_;  // a full matrix over the arguments, or for a cone over the operands
};

}  // namespace maingo::detail
