// The public interface, name by name and signature by signature. Programs rely on all of it, so this file may
// only grow.
#include <concepts>
#include <ostream>
#include <type_traits>

#include "maingo/maingo.hpp"

using namespace maingo;

namespace {

using E = const Expr&;
using Numbers = std::span<const double>;
using Vector = std::vector<double>;
using Indices = std::vector<std::int32_t>;
using Names = std::vector<std::string>;

// Of fields and methods alike.
template <class Type, class Class, class... Others>
constexpr bool members(Type Class::* /*first*/, Others... /*others*/) {
  return (std::same_as<Type Class::*, Others> && ...);
}

// Picks from overloads, which a deduced parameter cannot.
template <class Type>
constexpr bool functions(std::initializer_list<Type*> list) {
  return list.size() > 0;
}

template <class... Enum>
constexpr bool count_from_zero(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(count_from_zero(Switch::automatic, Switch::on, Switch::off));
static_assert(count_from_zero(NodeSelection::best_first, NodeSelection::depth_first,
                              NodeSelection::breadth_first));
static_assert(count_from_zero(Branching::automatic, Branching::relative_diameter,
                              Branching::absolute_diameter));
static_assert(count_from_zero(BranchingPoint::automatic, BranchingPoint::midpoint, BranchingPoint::relaxation,
                              BranchingPoint::incumbent));
static_assert(count_from_zero(Linearization::automatic, Linearization::midpoint, Linearization::incumbent,
                              Linearization::kelley, Linearization::simplex, Linearization::random));
static_assert(count_from_zero(LpSolverChoice::automatic, LpSolverChoice::builtin, LpSolverChoice::highs));
static_assert(count_from_zero(NlpSolverChoice::automatic, NlpSolverChoice::builtin, NlpSolverChoice::ipopt,
                              NlpSolverChoice::slsqp, NlpSolverChoice::none));
static_assert(count_from_zero(InstructionSet::automatic, InstructionSet::portable, InstructionSet::avx2,
                              InstructionSet::avx512));
static_assert(count_from_zero(Status::optimal, Status::infeasible, Status::unbounded, Status::time_limit,
                              Status::node_limit, Status::memory_limit, Status::interrupted, Status::feasible,
                              Status::unproven));
static_assert(count_from_zero(Structure::lp, Structure::milp, Structure::qp, Structure::miqp, Structure::nlp,
                              Structure::minlp));
static_assert(count_from_zero(Curvature::convex, Curvature::concave, Curvature::convex_concave,
                              Curvature::concave_convex));
static_assert(count_from_zero(LpStatus::optimal, LpStatus::infeasible, LpStatus::unbounded, LpStatus::stopped,
                              LpStatus::failed));

static_assert(std::derived_from<ModelError, std::invalid_argument> &&
              std::derived_from<OptionError, std::invalid_argument> &&
              std::derived_from<CheckpointError, std::runtime_error>);
static_assert(std::same_as<decltype(CheckpointError("").result()), const Result*>);
static_assert(infinity == std::numeric_limits<double>::infinity());
static_assert(std::same_as<NamedValues, std::vector<std::pair<std::string, double>>>);
static_assert(std::same_as<StartPoint, std::vector<std::pair<Variable, double>>>);

// Expressions
static_assert(std::convertible_to<double, Expr> && std::derived_from<Variable, Expr> &&
              std::derived_from<Parameter, Expr>);
static_assert(std::constructible_from<Constraint, double, Expr, double>);
static_assert(functions<Expr(E)>({operator+, operator-}));
static_assert(functions<Expr(E, E)>({operator+, operator-, operator*, operator/, pow}));
static_assert(functions<Expr&(Expr&, E)>({operator+=, operator-=, operator*=, operator/=}));
static_assert(functions<Constraint(E, E)>({operator<=, operator>=, operator==}));
static_assert(functions<Expr(E, double, double)>({assume_range}));
static_assert(functions<Expr(Numbers, const std::vector<Expr>&)>({dot<std::vector<Expr>>}));
static_assert(functions<Expr(Numbers, const std::vector<Variable>&)>({dot<std::vector<Variable>>}));
static_assert(functions<double(Numbers, const Vector&)>({dot<Vector>}));
static_assert(functions<std::vector<std::vector<Expr>>(const OdeFunction&, const std::vector<Expr>&,
                                                       const Vector&, int, OdeMethod)>({odeint}));
static_assert(OdeMethod::euler != OdeMethod::rk4 && OdeMethod::rk4 != OdeMethod::implicit);
static_assert(members<bool() const>(&Expr::is_number));
static_assert(members<double() const>(&Expr::number));
static_assert(members<std::size_t() const>(&Variable::index));
static_assert(members<std::string() const>(&Variable::name));
static_assert(members<double() const>(&Variable::lower, &Variable::upper));
static_assert(members<bool() const>(&Variable::is_integer));
static_assert(members<std::string() const>(&Parameter::name));
static_assert(members<double() const>(&Parameter::value));
static_assert(members<double() const>(&Constraint::lower, &Constraint::upper));
static_assert(members<E() const>(&Constraint::body));

// Functions
static_assert(functions<Expr(E)>({exp,
                                  log,
                                  log10,
                                  sqrt,
                                  xlogx,
                                  erf,
                                  erfc,
                                  sin,
                                  cos,
                                  tan,
                                  asin,
                                  acos,
                                  atan,
                                  sinh,
                                  cosh,
                                  tanh,
                                  coth,
                                  asinh,
                                  acosh,
                                  atanh,
                                  abs,
                                  signed_square,
                                  relu,
                                  sigmoid,
                                  softplus,
                                  matern12,
                                  matern32,
                                  matern52,
                                  squared_exponential,
                                  step,
                                  selu,
                                  normal_pdf,
                                  normal_cdf,
                                  top_hat,
                                  cubic_power_curve,
                                  smooth_power_curve}));
static_assert(functions<Expr(E, E)>({maximum, minimum, lmtd, rlmtd, hypot, x_exp_y}));
static_assert(functions<Expr(const Constraint&, E, E)>({if_then_else}));
static_assert(functions<Expr(E, double, double)>({clip, soft_sign, centerline_deficit}));
static_assert(functions<Expr(E, double)>({x_exp_ax, arrhenius, chebyshev}));
static_assert(functions<Expr(std::span<const Expr>, Numbers)>({weighted_fraction, x_log_sum}));
static_assert(functions<Expr(E, E, E)>({pinch_load}));
static_assert(functions<Expr(E, E, double)>({lower_confidence_bound, expected_improvement,
                                             probability_of_improvement}));
static_assert(functions<Expr(E, E, double, double, double, double, double)>({wake_deficit}));
static_assert(std::same_as<thermo::Coefficients, Numbers>);
static_assert(functions<Expr(E, double, double, double)>(
    {thermo::antoine_pressure, thermo::antoine_temperature, thermo::turton_cost, thermo::nrtl_dtau}));
static_assert(functions<Expr(E, Numbers)>({thermo::extended_antoine_pressure, thermo::ik_cape_pressure}));
static_assert(functions<Expr(E, double, double, Numbers)>({thermo::wagner_pressure}));
static_assert(functions<Expr(E, double, Numbers)>({thermo::aspen_enthalpy, thermo::nasa9_enthalpy,
                                                   thermo::dippr107_enthalpy, thermo::dippr127_enthalpy,
                                                   thermo::dippr106_vaporization}));
static_assert(functions<Expr(E, double, double, double, double, double)>({thermo::watson_vaporization,
                                                                          thermo::nrtl_g, thermo::nrtl_g_tau,
                                                                          thermo::nrtl_g_dtau,
                                                                          thermo::nrtl_dg_tau}));
static_assert(functions<Expr(E, double, double, double, double)>({thermo::nrtl_tau}));
static_assert(functions<Expr(E)>({thermo::ethanol_pressure, thermo::ethanol_vapor_density,
                                  thermo::ethanol_liquid_density}));

// Models
static_assert(std::constructible_from<Model, std::string> && std::movable<Model>);
static_assert(members<std::optional<double>>(&VariableOptions::start));
static_assert(members<double>(&VariableOptions::priority));
static_assert(members<bool>(&ConstraintOptions::relaxation_only));
static_assert(members<std::optional<double>>(&ConstraintOptions::tolerance));
static_assert(members<Variable(std::string, E, E, const VariableOptions&)>(&Model::continuous,
                                                                           &Model::integer));
static_assert(members<Variable(std::string, const VariableOptions&)>(&Model::binary));
static_assert(members<Parameter(const std::string&, double)>(&Model::parameter));
static_assert(
    members<void(const Constraint&, const std::string&, const ConstraintOptions&)>(&Model::constrain));
static_assert(members<void(E)>(&Model::minimize, &Model::maximize));
static_assert(members<void(const std::string&, E)>(&Model::output));
static_assert(members<const std::string&() const>(&Model::name));
static_assert(members<std::vector<Variable>() const>(&Model::variables));
static_assert(members<Result(const Options&, const NamedValues&) const>(&Model::solve));
static_assert(members<LocalResult(const StartPoint&, std::int64_t, const Options&, const NamedValues&) const>(
    &Model::solve_local));
static_assert(members<Result(const StartPoint&, const Options&, const NamedValues&) const>(&Model::simulate));
static_assert(members<Conflict(const Options&, const NamedValues&) const>(&Model::explain_infeasibility));
static_assert(members<Evaluation(const Vector&, const Options&, const NamedValues&) const>(&Model::evaluate));
static_assert(members<Relaxation(E, const std::vector<std::pair<Variable, Range>>&, const StartPoint&) const>(
    &Model::relax));

// Options
static_assert(members<double>(&Options::abs_gap, &Options::rel_gap, &Options::feasibility_tol,
                              &Options::time_limit, &Options::memory_limit, &Options::checkpoint_interval,
                              &Options::obbt_min_improvement));
static_assert(members<std::optional<std::int64_t>>(&Options::node_limit, &Options::root_starts));
static_assert(members<std::int64_t>(&Options::threads, &Options::seed, &Options::linearization_points,
                                    &Options::obbt_root_rounds, &Options::root_nlp_iterations,
                                    &Options::tree_nlp_iterations));
static_assert(members<std::optional<std::string>>(&Options::checkpoint));
static_assert(members<bool>(&Options::log, &Options::first_feasible, &Options::subgradient_tightening,
                            &Options::presolve, &Options::independent_parts, &Options::binary_probing,
                            &Options::semidefinite_cuts, &Options::quotient_cuts,
                            &Options::disjunction_branching, &Options::diagonal_split,
                            &Options::convex_hyperbolas, &Options::univariate_envelopes, &Options::symmetry,
                            &Options::dynamic_programming, &Options::integer_cuts,
                            &Options::convex_relaxation, &Options::diving, &Options::neighborhood_search,
                            &Options::propagation, &Options::dbbt));
static_assert(members<std::optional<double>>(&Options::target_objective, &Options::target_bound));
static_assert(members<NodeSelection>(&Options::node_selection));
static_assert(members<Branching>(&Options::branching));
static_assert(members<BranchingPoint>(&Options::branching_point));
static_assert(members<Linearization>(&Options::linearization));
static_assert(members<Switch>(&Options::lifting, &Options::taylor_models, &Options::obbt, &Options::probing));
static_assert(members<LpSolverChoice>(&Options::lp_solver));
static_assert(members<NlpSolverChoice>(&Options::nlp_solver));
static_assert(members<InstructionSet>(&Options::instruction_set));
static_assert(members<Switch>(&Options::layer_bounds) && members<bool>(&Options::kernel_sums));
static_assert(members<Switch>(&Options::decomposition));
static_assert(members<std::function<bool()>>(&Options::should_stop));
static_assert(members<std::function<void(const Progress&)>>(&Options::on_progress, &Options::on_incumbent));
static_assert(members<std::function<void(const std::string&)>>(&Options::on_warning));
static_assert(members<std::function<std::unique_ptr<LpSolver>()>>(&Options::make_lp_solver,
                                                                  &Options::make_highs));
static_assert(members<std::function<std::unique_ptr<NlpSolver>()>>(&Options::make_nlp_solver));
static_assert(members<Vector>(&Options::debug_point));
static_assert(members<std::uint64_t>(&Progress::nodes, &Progress::open_nodes));
static_assert(members<double>(&Progress::objective, &Progress::bound, &Progress::seconds));
static_assert(members<bool>(&Progress::improved));
static_assert(members<Vector>(&Progress::x));
static_assert(
    std::same_as<OptionValue, std::variant<std::monostate, bool, std::int64_t, double, std::string>>);
static_assert(members<std::string>(&OptionInfo::name, &OptionInfo::type, &OptionInfo::accepts,
                                   &OptionInfo::meaning));
static_assert(members<OptionValue>(&OptionInfo::initial));
static_assert(members<Names>(&OptionInfo::choices));
static_assert(functions<std::vector<OptionInfo>()>({describe_options}));
static_assert(functions<void(Options&, std::string_view, const OptionValue&)>({set_option}));
static_assert(functions<void(const Options&)>({validate}));

// Results
static_assert(members<Status>(&Result::status));
static_assert(members<Structure>(&Result::structure));
static_assert(members<double>(&Result::objective, &Result::bound, &Result::gap, &Result::seconds));
static_assert(members<std::optional<Vector>>(&Result::x));
static_assert(members<NamedValues>(&Result::outputs, &Result::times));
static_assert(members<std::uint64_t>(&Result::nodes));
static_assert(members<bool>(&Result::certified));
static_assert(members<Names>(&Result::unbounded_variables));
static_assert(members<std::vector<Range>>(&Result::open_box));
static_assert(members<std::vector<HistoryPoint>>(&Result::history));
static_assert(members<std::vector<TechniqueStatistics>>(&Result::statistics));
static_assert(members<std::string>(&TechniqueStatistics::name));
static_assert(members<std::int64_t>(&TechniqueStatistics::calls, &TechniqueStatistics::work,
                                    &TechniqueStatistics::cuts, &TechniqueStatistics::points,
                                    &TechniqueStatistics::tightenings, &TechniqueStatistics::prunings));
static_assert(members<GapHolders(const Options&) const>(&Result::explain_gap));
static_assert(members<double(E) const>(&Result::operator[]));
static_assert(members<Vector(const std::vector<Expr>&) const>(&Result::values));
static_assert(std::derived_from<LocalResult, Result>);
static_assert(members<bool>(&LocalResult::converged));
static_assert(members<NamedValues>(&LocalResult::multipliers));
static_assert(members<std::vector<LocalResult>>(&LocalResult::optima));
static_assert(members<double>(&Range::lower, &Range::upper));
static_assert(members<double>(&HistoryPoint::seconds, &HistoryPoint::objective, &HistoryPoint::bound));
static_assert(members<std::uint64_t>(&HistoryPoint::nodes));
static_assert(members<double>(&Evaluation::objective, &Evaluation::violation));
static_assert(members<bool>(&Evaluation::feasible));
static_assert(members<NamedValues>(&Evaluation::residuals, &Evaluation::outputs));
static_assert(members<std::string>(&Evaluation::reason));
[[maybe_unused]] double unpack(const Evaluation& evaluation) {
  const auto& [objective, feasible, violation, residuals, outputs] = evaluation;
  auto [o, f, v, r, named] = Evaluation(evaluation);
  return objective + v;
}
static_assert(members<double>(&Relaxation::lower, &Relaxation::upper, &Relaxation::convex,
                              &Relaxation::concave));
static_assert(members<Vector>(&Relaxation::convex_subgradient, &Relaxation::concave_subgradient));
static_assert(members<std::vector<std::pair<std::string, std::string>>>(&Conflict::constraints));
static_assert(members<NamedValues>(&Conflict::lower_bounds, &Conflict::upper_bounds));
static_assert(members<Names>(&Conflict::integers));
static_assert(members<bool>(&Conflict::objective_domain, &Conflict::minimal));
static_assert(members<NamedValues>(&GapHolders::terms, &GapHolders::variables, &GapHolders::fractional));
static_assert(functions<std::string_view(Status)>({to_string}));
static_assert(functions<std::string_view(Structure)>({to_string}));

template <class... Types>
concept Printable = requires(std::ostream& stream, const Types&... values) { (stream << ... << values); };
static_assert(Printable<Expr, Constraint, Model, Result, Conflict, GapHolders>);
static_assert(Printable<Evaluation>);

// Batches
using Items = std::vector<BatchItem>;
static_assert(members<std::optional<Result>>(&BatchItem::result));
static_assert(members<std::exception_ptr>(&BatchItem::error));
static_assert(std::same_as<ParameterColumns, std::vector<std::pair<std::string, Vector>>>);
static_assert(std::same_as<BatchCallback, std::function<void(std::size_t, const BatchItem&)>>);
static_assert(functions<Items(std::span<const Model>, const Options&, const BatchCallback&)>({solve_batch}));
static_assert(functions<Items(const Model&, std::span<const NamedValues>, const Options&,
                              const BatchCallback&)>({solve_batch}));
static_assert(functions<Items(const Model&, const ParameterColumns&, const Options&, const BatchCallback&)>(
    {solve_batch}));

// External functions
using External = std::shared_ptr<const ExternalFunction>;
using Box = std::span<const Range>;
static_assert(members<double>(&ExternalRelaxation::convex, &ExternalRelaxation::concave));
static_assert(members<Vector>(&ExternalRelaxation::convex_subgradient,
                              &ExternalRelaxation::concave_subgradient));
static_assert(members<std::string() const>(&ExternalFunction::name));
static_assert(members<bool(const ExternalFunction&) const>(&ExternalFunction::same_as));
static_assert(members<double(Numbers) const>(&ExternalFunction::value));
static_assert(members<Vector(Numbers) const>(&ExternalFunction::gradient));
static_assert(members<ExternalRelaxation(Box, Numbers) const>(&ExternalFunction::relax));
static_assert(members<Range(Box) const>(&ExternalFunction::range));
static_assert(functions<Expr(External, std::span<const Expr>)>({apply_external}));
static_assert(functions<External(std::string, std::function<double(double)>, std::function<double(double)>,
                                 Curvature, double)>({univariate_function}));
static_assert(functions<void(const ExternalFunction&, Box, std::size_t, std::uint64_t)>({check_external}));

// LP solvers
static_assert(members<Vector>(&LinearProgram::cost, &LinearProgram::column_lower,
                              &LinearProgram::column_upper, &LinearProgram::row_lower,
                              &LinearProgram::row_upper, &LinearProgram::value, &LinearProgram::row_error));
static_assert(members<Indices>(&LinearProgram::row_start, &LinearProgram::column_index));
static_assert(members<std::vector<std::uint64_t>>(&LinearProgram::row_id, &LinearProgram::row_version));
static_assert(members<std::size_t() const>(&LinearProgram::columns, &LinearProgram::rows));
static_assert(members<void(double, double, double, std::uint64_t, std::uint64_t)>(&LinearProgram::end_row));
static_assert(members<void(std::size_t)>(&LinearProgram::truncate));
static_assert(members<std::int64_t>(&LpLimits::iterations));
static_assert(members<double>(&LpLimits::seconds, &LpLimits::cutoff));
static_assert(members<std::function<bool()>>(&LpLimits::should_stop));
static_assert(members<LpStatus>(&LpSolution::status));
static_assert(members<Vector>(&LpSolution::x, &LpSolution::multipliers));
static_assert(members<std::int64_t>(&LpSolution::iterations, &LpSolution::work));
static_assert(members<Indices>(&ProgramExtension::integer_columns, &ProgramExtension::hessian_start,
                               &ProgramExtension::hessian_index));
static_assert(members<Vector>(&ProgramExtension::hessian_value));
static_assert(members<double>(&ProgramExtension::offset, &ProgramExtension::abs_gap,
                              &ProgramExtension::rel_gap, &ProgramExtension::feasibility_tolerance));
static_assert(members<std::int64_t>(&ProgramExtension::node_limit));
static_assert(std::derived_from<ExtendedSolution, LpSolution>);
static_assert(members<double>(&ExtendedSolution::bound));
static_assert(members<std::int64_t>(&ExtendedSolution::nodes));
static_assert(members<void(const LinearProgram&, const LpLimits&, LpSolution&)>(&LpSolver::solve));
static_assert(members<bool(int, Vector&)>(&LpSolver::tableau_row));
static_assert(members<void(const LinearProgram&, const ProgramExtension&, const LpLimits&,
                           ExtendedSolution&)>(&LpSolver::solve_extended));
static_assert(functions<std::function<std::unique_ptr<LpSolver>()>()>({native_highs}));

// Local solvers
static_assert(members<Indices>(&SparsityPattern::rows, &SparsityPattern::columns));
static_assert(members<Numbers() const>(&NonlinearProgram::lower, &NonlinearProgram::upper,
                                       &NonlinearProgram::constraint_lower,
                                       &NonlinearProgram::constraint_upper));
static_assert(members<bool(std::size_t) const>(&NonlinearProgram::is_linear));
static_assert(members<bool(Numbers, double&, std::span<double>)>(&NonlinearProgram::values));
static_assert(members<const SparsityPattern&()>(&NonlinearProgram::jacobian_pattern,
                                                &NonlinearProgram::hessian_pattern));
static_assert(members<bool(Numbers, std::span<double>, std::span<double>)>(&NonlinearProgram::derivatives));
static_assert(members<bool(Numbers, double, Numbers, std::span<double>)>(&NonlinearProgram::hessian));
static_assert(members<bool()>(&NonlinearProgram::should_stop));
static_assert(members<std::int64_t>(&NlpLimits::iterations));
static_assert(members<double>(&NlpLimits::feasibility_tolerance));
static_assert(members<bool>(&NlpSolution::converged));
static_assert(members<Vector>(&NlpSolution::x, &NlpSolution::multipliers));
static_assert(members<std::int64_t>(&NlpSolution::iterations));
static_assert(members<void(NonlinearProgram&, Numbers, const NlpLimits&, NlpSolution&)>(&NlpSolver::solve));

// Files
static_assert(std::derived_from<FileError, ModelError>);
static_assert(count_from_zero(FileFormat::automatic, FileFormat::lp, FileFormat::mps, FileFormat::nl));
static_assert(members<FileFormat>(&ReadOptions::format));
static_assert(members<std::function<void(const std::string&)>>(&ReadOptions::on_warning));
static_assert(functions<Model(const std::filesystem::path&, const ReadOptions&)>({read}));
static_assert(functions<Model(std::istream&, const std::filesystem::path&, const ReadOptions&)>({read}));
static_assert(requires(std::istream& stream) { read("m.lp"), read(stream, "m.lp"); });

// Logic, editing, and the questions beyond one optimum
using Exprs = std::span<const Expr>;
using Handles = std::vector<ConstraintHandle>;
using Name = const std::string&;
static_assert(members<std::optional<Expr>>(&ConstraintOptions::only_if));
static_assert(members<ConstraintHandle(const Constraint&, Name, ConstraintOptions&&)>(&Model::constrain));
static_assert(members<Variable(std::string, E, E, const VariableOptions&)>(&Model::semicontinuous));
static_assert(
    members<std::vector<Variable>(const std::vector<std::vector<Constraint>>&, Name)>(&Model::either));
static_assert(members<ConstraintHandle(E, E, Name)>(&Model::complementary));
static_assert(members<void(const ConstraintHandle&)>(&Model::remove));
static_assert(members<Handles() const>(&Model::constraints) && members<Expr() const>(&Model::objective));
static_assert(members<Name() const>(&ConstraintHandle::name));
static_assert(members<const Constraint&() const>(&ConstraintHandle::constraint));
static_assert(members<void(E) const>(&Variable::set_lower, &Variable::set_upper));
static_assert(members<void(std::optional<double>) const>(&Variable::set_start));
static_assert(members<std::optional<double>() const>(&Variable::start));
static_assert(members<NamedValues>(&Options::start) && members<std::int64_t>(&Options::solutions) &&
              members<bool>(&Options::logic_rows));
static_assert(members<NamedValues() const>(&Result::named_point));
static_assert(members<std::vector<Result>() const>(&Result::solutions));
static_assert(members<double(const ConstraintHandle&) const>(&Result::dual));
static_assert(members<double(const Variable&) const>(&Result::dual));
static_assert(members<double(const Parameter&) const>(&Result::sensitivity));
static_assert(members<Vector(const Handles&) const>(&Result::duals));
static_assert(members<Vector(const std::vector<Variable>&) const>(&Result::duals));
static_assert(members<Vector(const std::vector<Parameter>&) const>(&Result::sensitivities));
static_assert(members<AllSolutions(double, const Options&, const NamedValues&) const>(&Model::solve_all));
static_assert(members<RobustResult(const NamedRanges&, const Options&, const NamedValues&) const>(
    &Model::solve_robust));
static_assert(members<std::vector<EnclosedSolution>>(&AllSolutions::solutions) &&
              members<bool>(&AllSolutions::complete) && members<Status>(&AllSolutions::status) &&
              members<std::uint64_t>(&AllSolutions::nodes) && members<double>(&AllSolutions::seconds));
static_assert(members<std::vector<Range>>(&EnclosedSolution::box) &&
              std::derived_from<EnclosedSolution, Result>);
static_assert(members<std::vector<NamedValues>>(&RobustResult::worst_cases) &&
              std::derived_from<RobustResult, Result>);
static_assert(functions<Expr(E)>({floor, ceil, thermo::steam_saturation_pressure,
                                  thermo::steam_saturation_temperature}));
static_assert(functions<Expr(E, E)>({atan2, arrhenius}));
static_assert(functions<Expr(E, Numbers, Numbers)>({interp}) && functions<Expr(E, Numbers, Exprs)>({interp}));
static_assert(functions<Expr(Exprs)>({logsumexp}) && functions<std::vector<Expr>(Exprs)>({softmax}) &&
              functions<Expr(Exprs, double)>({norm}));
static_assert(functions<Expr(E, E, E, E)>({thermo::antoine_pressure, thermo::antoine_temperature,
                                           thermo::turton_cost, thermo::nrtl_dtau}));
static_assert(functions<Expr(E, Exprs)>({thermo::extended_antoine_pressure, thermo::ik_cape_pressure}));
static_assert(functions<Expr(E, E, Exprs)>({thermo::aspen_enthalpy, thermo::nasa9_enthalpy,
                                            thermo::dippr107_enthalpy, thermo::dippr127_enthalpy,
                                            thermo::dippr106_vaporization}));
static_assert(functions<Expr(E, E, E, Exprs)>({thermo::wagner_pressure}));
static_assert(functions<Expr(E, E, E, E, E)>({thermo::nrtl_tau}));
static_assert(functions<Expr(E, E, E, E, E, E)>({thermo::watson_vaporization, thermo::nrtl_g,
                                                 thermo::nrtl_g_tau, thermo::nrtl_g_dtau,
                                                 thermo::nrtl_dg_tau}));
static_assert(
    functions<Expr(E)>({thermo::steam_saturated_liquid_enthalpy, thermo::steam_saturated_liquid_entropy,
                        thermo::steam_saturated_vapor_enthalpy, thermo::steam_saturated_vapor_entropy,
                        thermo::steam_saturated_liquid_enthalpy_t, thermo::steam_saturated_liquid_entropy_t,
                        thermo::steam_saturated_vapor_enthalpy_t, thermo::steam_saturated_vapor_entropy_t,
                        thermo::steam_b23_pressure, thermo::steam_b23_temperature,
                        thermo::steam_b2bc_pressure, thermo::steam_b2bc_enthalpy}));
static_assert(functions<Expr(E, E)>({thermo::steam_enthalpy,
                                     thermo::steam_entropy,
                                     thermo::steam_liquid_enthalpy,
                                     thermo::steam_liquid_entropy,
                                     thermo::steam_liquid_temperature_ph,
                                     thermo::steam_liquid_temperature_ps,
                                     thermo::steam_liquid_enthalpy_ps,
                                     thermo::steam_liquid_entropy_ph,
                                     thermo::steam_vapor_enthalpy,
                                     thermo::steam_vapor_entropy,
                                     thermo::steam_vapor_temperature_ph,
                                     thermo::steam_vapor_temperature_ps,
                                     thermo::steam_vapor_enthalpy_ps,
                                     thermo::steam_vapor_entropy_ph,
                                     thermo::steam_wet_enthalpy,
                                     thermo::steam_wet_entropy,
                                     thermo::steam_quality_ph,
                                     thermo::steam_quality_ps,
                                     thermo::steam_wet_enthalpy_ps,
                                     thermo::steam_wet_entropy_ph}));
static_assert(functions<std::vector<Expr>(Exprs, Exprs, Numbers)>({thermo::nrtl_log_gamma}) &&
              functions<std::vector<Expr>(Exprs, Exprs)>({thermo::wilson_log_gamma}));
static_assert(std::constructible_from<thermo::PengRobinson, Numbers, Numbers, Numbers> &&
              std::constructible_from<thermo::PengRobinson, Numbers, Numbers, Numbers, Numbers>);
static_assert(members<std::array<Expr, 2>(Exprs, E, E) const>(&thermo::PengRobinson::mixing) &&
              members<Expr(E, Exprs, E, E, int) const>(&thermo::PengRobinson::residual) &&
              members<std::vector<Expr>(E, Exprs, E, E) const>(&thermo::PengRobinson::log_phi) &&
              members<Expr(E, Exprs, E, E) const>(&thermo::PengRobinson::departure_enthalpy));

// Default arguments
template <class M>
concept HasDefaults = requires(M model, Expr x, Result result, std::span<const Model> models,
                               const ExternalFunction& function) {
  M(), model.continuous("x"), model.integer("n"), model.binary("b"), model.constrain(x <= 1);
  model.solve(), model.solve_local(), model.simulate(), model.explain_infeasibility(), model.evaluate({});
  model.semicontinuous("s", 1), model.either({{x <= 1}}), model.sos1({x, x}), model.sos2(model.variables());
  model.complementary(x, x), model.solve_all(), model.solve_robust({});
  result.explain_gap(), solve_batch(models), solve_batch(model, ParameterColumns());
  solve_batch(model, std::span<const NamedValues>());
  check_external(function, {}), univariate_function("f", {}, {}, Curvature::convex);
};
static_assert(HasDefaults<Model>);

// A new pure virtual method would break the classes that users derive.
struct OwnLpSolver final : LpSolver {
  void solve(const LinearProgram& /*lp*/, const LpLimits& /*limits*/, LpSolution& /*solution*/) override {}
};
struct OwnNlpSolver final : NlpSolver {
  void solve(NonlinearProgram& /*nlp*/, Numbers /*start*/, const NlpLimits& /*limits*/,
             NlpSolution& /*solution*/) override {}
};
struct OwnFunction final : ExternalFunction {
  double value(Numbers /*x*/) const override { return 0; }
  Vector gradient(Numbers /*x*/) const override { return {}; }
  ExternalRelaxation relax(Box /*box*/, Numbers /*point*/) const override { return {}; }
};
static_assert(!std::is_abstract_v<OwnLpSolver> && !std::is_abstract_v<OwnNlpSolver> &&
              !std::is_abstract_v<OwnFunction>);

}  // namespace
