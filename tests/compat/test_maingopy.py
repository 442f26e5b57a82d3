"""Models that are written for maingopy."""

import builtins
import copy
import csv
import gc
import math
from pathlib import Path

import numpy as np
import pytest

from maingo.compat import maingopy as mp
from maingopy_models import minimizing, mixed, model, rugged, solved, solver


@pytest.mark.parametrize(("kind", "at", "value"), [(41, 500.0, 2.63889776), (42, 1.0, 453.035632)])
def test_saturation_line_has_the_check_values_of_the_standard(kind, at, value):
    found = solver(minimizing(lambda x: mp.iapws(x, kind), (at, at)))
    assert found.evaluate_model_at_point([at])[0][0] == pytest.approx(value, rel=1e-8)


def test_every_function_has_the_values_of_maingopy():
    lines = (Path(__file__).parents[1] / "data" / "maingopy_function_values.csv").read_text().splitlines()
    for row in csv.DictReader(lines[1:]):
        first, *rest = [
            [float(item) for item in text.strip("[]").split()] if "[" in text else float(text)
            for text in row["arguments"].split(";")
        ]
        function, point = getattr(mp, row["function"]), np.ravel(first)

        def objective(*x, function=function, first=first, rest=rest):
            return function(list(x) if isinstance(first, list) else x[0], *rest)

        (value,), _ = solver(minimizing(objective, *zip(point, point, strict=True))).evaluate_model_at_point(
            point
        )
        assert value == pytest.approx(float(row["value"]), rel=1e-10, abs=1e-15), row
        assert float(function(first, *rest)) == pytest.approx(value, rel=1e-14), row


def test_parameters_come_one_by_one_as_a_list_or_by_name():
    expected = mp.antoine_psat(300, 4, 1200, -40)
    assert mp.antoine_psat(300, [4, 1200, -40]) == expected
    assert mp.antoine_psat(300, np.array([4, 1200, -40])) == expected
    assert mp.vapor_pressure(x=300, type=2, p1=4, p2=1200, p3=-40) == expected
    assert mp.vapor_pressure(300, 2, 4, 1200, -40, p5=1) == expected != mp.FFVar(1)


def test_equality_compares_formulas():
    def evaluate(_, x, y):
        answers.extend([x + y == x + y, x == [x, y][0], mp.FFVar(1) + 1 == 2, x == y, x == 0, x == "x"])

    answers = []
    solved(model(evaluate, (0, 1), (0, 1)))
    assert answers == [True, True, True, False, False, False]


def test_a_star_import_leaves_the_built_in_abs():
    names = {}
    exec("from maingo.compat.maingopy import *\nmagnitude = abs", names)
    assert names["magnitude"] is builtins.abs
    assert names["VT_BINARY"] is mp.VT.VT_BINARY
    assert mp.abs(-2) == abs(mp.FFVar(-2)) == 2


def test_an_unused_variable_is_at_its_midpoint_and_stays_whole():
    found = solved(minimizing(lambda x, *_: x * x, (1, 2), (1, 4), (1, 4, mp.VT_INTEGER), (0, math.inf)))
    point = found.get_solution_point()
    assert point[:3] == pytest.approx([1, 2.5, 2])
    assert found.evaluate_model_at_point(point)[1]


def test_the_point_has_the_digits_of_a_local_solver_even_under_a_wide_gap():
    def evaluate(result, x, y):
        result.objective, result.ineq = x**2 + y**2, [mp.exp(x) - y]

    for gap in (1e-2, 1e-5):
        found = solved(model(evaluate, *[(-1e10, 1e10)] * 2, start=[0, 0]), epsilonA=gap, epsilonR=gap)
        x, y = found.get_solution_point()
        assert x + y * y == pytest.approx(0, abs=1e-6)  # the condition of optimality
        assert 0 <= found.get_final_abs_gap() <= gap


def test_each_kind_of_constraint_has_its_own_tolerance():
    def evaluate(result, x, y, z):
        result.ineq, result.eq, result.ineqSquash = x, y, z

    checker = solver(model(evaluate, *[(-1, 1)] * 3), deltaIneq=1e-2, deltaEq=1e-4)
    points = [(9e-3, 9e-5, 0), (2e-2, 0, 0), (0, -2e-4, 0), (0, 0, 1e-200)]
    assert [checker.evaluate_model_at_point(point)[1] for point in points] == [True, False, False, False]
    checker.set_option("deltaIneq", 0.1)
    assert checker.evaluate_model_at_point(points[1])[1]


def test_an_active_squash_constraint_holds_exactly():
    def evaluate(result, x, y):
        result.objective, result.ineqSquash = -x - 2 * y, x * x + y * y - 2

    found = solved(model(evaluate, (0, 3), (0, 3)), epsilonA=1e-6, epsilonR=1e-6)
    objective, violation = found.evaluate_model_at_solution_point()
    assert found.get_status() == mp.GLOBALLY_OPTIMAL
    assert objective == pytest.approx(-math.sqrt(10), abs=1e-5)
    assert violation <= 0


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, mp.GLOBALLY_OPTIMAL),
        ({"BAB_maxIterations": 0}, mp.FEASIBLE_POINT),
        ({"BAB_maxNodes": 1}, mp.FEASIBLE_POINT),
        ({"maxTime": 0}, mp.NO_FEASIBLE_POINT_FOUND),
        ({"maxwTime": 0, "maxTime": -1}, mp.NO_FEASIBLE_POINT_FOUND),
        ({"terminateOnFeasiblePoint": True}, mp.FEASIBLE_POINT),
        ({"PRE_pureMultistart": True}, mp.FEASIBLE_POINT),
        ({"targetUpperBound": 10}, mp.BOUND_TARGETS),
        ({"targetLowerBound": -100}, mp.BOUND_TARGETS),
    ],
    ids=str,
)
def test_limits_and_targets_give_their_return_codes(options, code):
    found = solver(rugged(), **options)
    assert found.get_status() == mp.NOT_SOLVED_YET
    assert found.solve() == code == found.get_status()


def test_a_point_that_is_not_there_is_an_error():
    found = solver(model(lambda result, x: result.ineq.append(x * x + 1), (0, 1)))
    with pytest.raises(mp.MAiNGOException, match="call solve"):
        found.get_final_LBD()
    assert found.solve() == mp.INFEASIBLE
    with pytest.raises(mp.MAiNGOException, match="INFEASIBLE"):
        found.get_objective_value()
    assert solved(minimizing(lambda n: n, (0.2, 0.8, mp.VT_INTEGER))).get_status() == mp.INFEASIBLE


def test_an_unbounded_model_is_not_called_optimal():
    found = solved(minimizing(lambda x: x, (-math.inf, 0)))
    assert (found.get_status(), found.get_final_LBD()) == (mp.FEASIBLE_POINT, -math.inf)


def test_without_an_objective_any_feasible_point_will_do():
    found = solved(model(lambda result, x: result.eq.append(x * x - 2), (0, 2)))
    assert found.get_status() == mp.FEASIBLE_POINT
    assert found.get_solution_point() == pytest.approx([math.sqrt(2)])


def test_a_second_solve_sees_changed_data_and_a_new_model_forgets_the_result():
    data = {"target": 1}
    found = solved(minimizing(lambda x: (x - data["target"]) ** 2, (0, 3)))
    data["target"] = 2
    found.solve()
    assert found.get_solution_point() == pytest.approx([2])
    found.set_model(mixed())
    assert found.get_status() == mp.NOT_SOLVED_YET


def test_native_options_and_results_are_within_reach():
    found = solver(rugged())
    reports = []
    assert found.solve(node_limit=2, on_progress=reports.append) == mp.FEASIBLE_POINT
    assert reports[0].improved
    assert found.native_result.status == "node_limit"
    assert [variable.name for variable in solver(mixed()).native_model.variables] == [
        "x",
        "x2",
        "x_2",
        "unused",
    ]


def test_numbers_keep_double_precision():
    assert solver(minimizing(lambda x: 0.1 * x + 1 / 3, (0, 1))).evaluate_model_at_point([1])[0] == [
        0.1 + 1 / 3
    ]


@pytest.mark.parametrize(
    ("objective", "ranges", "optimum"),
    [
        (lambda x: (x - 3) ** 2 + 1, [(-math.inf, math.inf)], 1),
        (lambda x: x - mp.log(x), [(0, 4)], 1),
        (mp.xlog, [(0, 1)], -1 / math.e),
        (lambda x, y: -mp.lmtd(x, y), [(0, 2), (0, 2)], -2),
        (mp.acos, [(-1, 1)], 0),
        (lambda x: mp.cheb(x, 3), [(-0.9, 0.9)], -1),
        (lambda t: mp.aspen_hig(t, 1, 1, -1, 0, 0, 0, 0) + 0.9 * t, [(1, 3)], 0.7),
    ],
)
def test_infinite_bounds_domain_edges_and_odd_shapes_are_solved(objective, ranges, optimum):
    found = solved(minimizing(objective, *ranges), epsilonA=1e-5, epsilonR=1e-5)
    assert found.get_status() == mp.GLOBALLY_OPTIMAL
    assert found.get_objective_value() == pytest.approx(optimum, abs=1e-4)
    assert found.get_final_LBD() <= optimum + 1e-12


def test_an_alias_keeps_its_value_and_an_appended_output_is_reported():
    def evaluate(result, x):
        alias = total = copy.deepcopy(x)
        total += 1
        result.output.append(mp.OutputVariable("alias", alias))
        result.out.append(mp.OutputVariable(total, "total"))

    found = solver(model(evaluate, (0, 3)))
    gc.collect()  # the solver holds the only reference to the model
    assert found.evaluate_additional_outputs_at_point([2]) == [("alias", 2), ("total", 3)]


def test_numpy_works_on_lists_of_variables():
    weights = np.array([[1.0, -2.0], [0.5, 4.0]])
    built = minimizing(
        lambda *x: np.sum(np.float32(2) * (weights @ x)) + (x[0] * weights).sum(), (0, 1), (0, 1)
    )
    assert solver(built).evaluate_model_at_point(np.ones(2)) == ([10.5], True)


def test_ctrl_c_keeps_the_best_point():
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    found = solver(rugged(40))
    with pytest.raises(KeyboardInterrupt):
        found.solve(on_incumbent=press_ctrl_c)
    assert found.get_status() == mp.FEASIBLE_POINT
    assert found.get_final_LBD() <= found.get_objective_value()


@pytest.mark.parametrize(
    ("evaluate", "error", "message"),
    [
        (lambda r, x: setattr(r, "objective", [x, -x]), mp.MAiNGOException, "2 objectives"),
        (lambda r, x: setattr(r, "inequality", [x]), AttributeError, "inequality"),
        (lambda r, x: r.eq.push_back(x == 1), TypeError, "write a - b"),
        (lambda r, x: r.ineq.push_back(x <= 1), TypeError, r"push_back\(a - b\)"),
        (lambda r, x: r.ineq.push_back(x, x), TypeError, "as a list"),
        (lambda r, x: math.exp(x), TypeError, "maingopy.exp"),
        (lambda r, x: x * math.nan, mp.MAiNGOException, "NaN"),
        (lambda r, x: mp.antoine_psat(x, [1, 2]), TypeError, "antoine_psat: expected 3"),
        (lambda r, x: mp.vapor_pressure(x, 2, 1, 2, p2=3), TypeError, "each once"),
        (lambda r, x: mp.saturation_temperature(x, 1, 1, 2, 3), mp.MAiNGOException, "no type 1"),
        (lambda r, x: mp.OptimizationVariable(mp.VT_INTEGER, "n"), mp.MAiNGOException, "give it Bounds"),
        (lambda r, x: mp.OptimizationVariable("x", mp.Bounds(0, 1)), TypeError, "in that order"),
        (lambda r, x: mp.iapws(x, 11), mp.MAiNGOException, "iapws of one argument has no type 11; give one"),
        (lambda r, x: mp.iapws(x, x), mp.MAiNGOException, "type of iapws must be a plain number"),
    ],
)
def test_mistakes_and_missing_features_are_named(evaluate, error, message):
    with pytest.raises(error, match=message):
        solved(model(evaluate, (1, 2)))


def test_lists_of_the_wrong_length_are_refused():
    with pytest.raises(mp.MAiNGOException, match="get_initial_point gave 2 values for 1"):
        solved(model(lambda *_: None, (0, 1), start=[0, 0]))
    with pytest.raises(mp.MAiNGOException, match="1 values for 4"):
        solver(mixed()).evaluate_model_at_point([0])
    with pytest.raises(ValueError, match="add up to 1"):
        mp.TwoStageModel(1, 1, [[1], [2]], [0.3, 0.3])


def test_options_for_growing_data_sets_do_nothing_to_a_plain_objective():
    found = solved(minimizing(lambda x: (x - 1) ** 2, (0, 4)), growing_augmentFreq=2, growing_approach=1)
    assert found.get_solution_point() == pytest.approx([1], abs=1e-3)


@pytest.mark.parametrize(("has_objective", "best"), [(False, [3, 14]), (True, [0, 0])])
def test_terms_per_data_point_add_up_to_a_missing_objective(has_objective, best):
    def evaluate(result, x):
        result.objective_per_data.push_back([mp.sqr(x - measured) for measured in (1, 2, 6)])
        if has_objective:
            result.objective = x

    found = solved(model(evaluate, (0, 5)), growing_initPercentage=0.5)
    assert found.get_status() == mp.GLOBALLY_OPTIMAL
    assert [*found.get_solution_point(), found.get_objective_value()] == pytest.approx(best, abs=1e-4)


def test_a_derived_vapour_fraction_is_capped_as_in_maingopy():
    found = [float(mp.iapws(1, y, kind)) for y, kind in [(700, 47), (2900, 47), (8, 49), (500, 410)]]
    assert found == pytest.approx([0, 1, 2777.11954, 2.13843], rel=1e-6)


def test_a_model_without_variables_is_refused_when_it_is_set():
    with pytest.raises(mp.MAiNGOException, match="no variables"):
        mp.MAiNGO(minimizing(lambda: 1))


def test_watson_with_its_reference_at_the_critical_point_is_defined_from_there_on():
    found = solved(minimizing(lambda t: t + mp.watson_dhvap(t, 2.0, 1.0, 1.0, 2.0, 1.0), (1, 3)))
    assert found.get_objective_value() == pytest.approx(2, abs=1e-2)
