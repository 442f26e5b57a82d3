"""One specimen, solved in several ways. Every claim of every result is held against every known point."""

import collections
import contextlib
import math
import random
import warnings

import mpmath
import numpy as np

import maingo as mg
from hunt import sampling, scip
from hunt.catalogue import generate
from hunt.judge import EXACTLY, assess, make_exact
from hunt.specimen import DIGITS, EXPRESSIONS, BeyondJudge
from hunt.stalls import find_stall
from hunt.statement import NODE_LIMIT, TOLERANCE, build, changes, plain, varied

OBJECTIVE_ACCURACY = 1e-6  # as the manual promises, relative to 1 plus the size
JUDGE_ERROR = mpmath.mpf(10) ** -30
HIGHS_ERROR = 1e-6  # in a bound that is not certified
TIME_LIMIT = 20  # seconds; far beyond what NODE_LIMIT nodes should take
NODE_LIMITS = {"superstructure": 20 * NODE_LIMIT}  # only a tree that lasts gives a structure its own search
STALL_KINDS = ("bounded", "process")


class Fault(Exception):
    pass


def available_backends():
    model = mg.Model()
    model.minimize(mg.sin(model.continuous("x", 0, 1)))
    choices = [("lp_solver", "highs"), ("nlp_solver", "ipopt"), ("nlp_solver", "slsqp")]
    for key, value in choices + [("instruction_set", name) for name in ("portable", "avx2", "avx512")]:
        with contextlib.suppress(ImportError, mg.OptionError):
            model.solve(**{key: value})
            yield key, value


class Run:
    """A result, in the terms of the specimen."""

    def __init__(self, specimen, statement, result):
        self.statement, self.result = statement, result
        self.bound = result.bound / statement.objective_scale
        self.point = self.lifted = None
        if result.x is not None:
            stated = dict(zip(statement.order, result.x.tolist(), strict=True))
            scales = statement.variable_scales
            self.point = [mpmath.mpf(stated[j]) * scales.get(j, 1) for j in range(len(specimen.variables))]
            self.lifted = {node: stated[node] for node in statement.lifted}

    def fault(self, what):
        r = self.result
        return Fault(f"{what}\n{r.status}, {r.objective} with bound {r.bound} at {r.x}\n{self.statement}")


def is_certain(test):
    """At an identity such as exp(log(x)) = x the judge's rounding decides, which varies with the digits."""
    for digits in (DIGITS, DIGITS + 17, DIGITS + 61, 2 * DIGITS + 3, 15 * DIGITS):
        with mpmath.workdps(digits):
            if not test():
                return False
    return True


def check_point(specimen, run):
    result, scale = run.result, run.statement.objective_scale
    if result.status == "time_limit":
        raise run.fault("slow")
    if run.point is None:
        if result.status in ("optimal", "unbounded"):
            raise run.fault("no point")
        return
    distance = (result.objective - result.bound) * math.copysign(1, scale)
    gaps = {"abs_gap": 1e-6, "rel_gap": 1e-4} | run.statement.options
    allowed = max(gaps["abs_gap"], gaps["rel_gap"] * abs(result.objective))
    if not 0 <= distance <= (allowed if result.status == "optimal" else math.inf):
        raise run.fault("bad gap")

    def is_bad():
        verdict = assess(specimen, run.point, run.lifted)
        error = abs(scale * verdict.objective - result.objective)
        return verdict.violation > TOLERANCE * (1 + 1e-15) or error > OBJECTIVE_ACCURACY * (
            1 + abs(result.objective)
        )

    if is_certain(is_bad):
        raise run.fault(f"bad point: {assess(specimen, run.point, run.lifted)[2:]}")


def check_claim(specimen, run, verdict):
    """Hold the bound, or the verdict `infeasible`, against a point."""
    error = JUDGE_ERROR if run.result.certified else HIGHS_ERROR

    def beats_bound(verdict):
        return verdict is not None and verdict.objective + error * (1 + abs(verdict.objective)) < run.bound

    def reassessed():
        return assess(specimen, verdict.point)

    if verdict.violation > 100 * TOLERANCE or not beats_bound(verdict):
        return
    if run.result.status == "infeasible" and is_certain(lambda: reassessed().violation < TOLERANCE):
        raise run.fault(f"feasible within the tolerance: {[float(x) for x in verdict.point]}")
    if is_certain(lambda: beats_bound(make_exact(specimen, reassessed()))):
        exact = make_exact(specimen, verdict)
        raise run.fault(f"bound beaten: {float(exact.objective)} at {[float(x) for x in exact.point]}")


def check_ray(specimen, run, runs):
    if run.result.status != "unbounded":
        return
    if all(v.upper - v.lower < math.inf for v in specimen.variables):
        raise run.fault("a ray in a bounded box")
    has_bound = any(other.bound > -math.inf for other in runs)
    # A ray from a point that uses the tolerance says nothing of the exact problem.
    if has_bound and assess(specimen, run.point, run.lifted).violation == 0:
        raise run.fault("unbounded, but with a finite bound when stated otherwise")


def check_acceptance(specimen):
    """The planted point of a stable recursion is well conditioned, so the checker must not refuse it."""
    model = build(specimen, plain(specimen))
    for variable, value in zip(model.variables, specimen.planted, strict=True):
        model.constrain(variable == value)
    if model.solve(node_limit=NODE_LIMIT).x is None:
        raise Fault("the planted point is refused")


class Hunt:
    """`functions` may replace an intrinsic, to plant a fault."""

    def __init__(self, variations=2, scip_period=0, functions=EXPRESSIONS, watches=True):
        self.variations, self.scip_period = variations, scip_period
        self.functions, self.watches = functions, watches
        self.changes = changes(list(available_backends()))
        self.counts = collections.Counter()
        self.node_limit = NODE_LIMIT

    def solve(self, specimen, statement, known):
        """The best known point that the solver accepts as feasible is its debug point."""
        model = build(specimen, statement, self.functions)
        options = (
            {"node_limit": self.node_limit, "time_limit": TIME_LIMIT} | specimen.options | statement.options
        )
        feasible = sorted((v for v in known if v.violation < TOLERANCE / 1000), key=lambda v: v.objective)
        scales = statement.variable_scales
        points = [[float(v.values[node]) / scales.get(node, 1) for node in statement.order] for v in feasible]
        points = [point for point in points if all(map(math.isfinite, point))]
        # With a debug point, no model would go whole to HiGHS.
        watches = self.watches and not (options.get("lp_solver") == "highs" and len(specimen.rows) % 3)
        for point in [*points[: 3 * watches], []]:
            try:
                result = model.solve(debug_point=point, **options)
            except (RuntimeError, ValueError) as error:
                if isinstance(error, mg.OptionError) and str(error).startswith("debug_point"):
                    continue
                raise Fault(f"{error}\ndebug point {point}\n{statement}") from None
            self.counts.update(["solves", f"status {result.status}", f"change {statement.change}"])
            if "structures" in result.statistics and result.statistics["structures"].work:
                self.counts["solves that search a structure"] += 1
            if "state bounds" in result.statistics and result.statistics["state bounds"].tightenings:
                self.counts["solves that bound states"] += 1
            self.counts["solves with a debug point"] += bool(point)
            return Run(specimen, statement, result)
        raise AssertionError("unreachable")

    def examine(self, seed, kind="general"):
        """Raise Fault if an answer for this seed's specimen is wrong, or its search stalls."""
        with mpmath.workdps(DIGITS), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # outside solvers may fail on these models
            specimen = generate(seed, kind)
            self.examine_specimen(specimen, seed, kind)
            if kind in STALL_KINDS and (stall := find_stall(specimen, self.counts)):
                raise Fault(stall)

    def examine_specimen(self, specimen, seed, kind):
        rng, known = random.Random(-seed), []
        self.node_limit = NODE_LIMITS.get(kind, NODE_LIMIT)

        def learn(points):
            for point in points:
                with contextlib.suppress(BeyondJudge):
                    known.append(assess(specimen, point))

        sampler = np.random.default_rng(seed)
        learn([specimen.planted, *sampling.best_points(specimen, specimen.planted, sampler)])
        runs = [self.solve(specimen, plain(specimen), known)]
        if kind == "big_m":
            runs.append(Run(specimen, plain(specimen), build(specimen, plain(specimen)).solve()))
            self.counts["default answers that are certified"] += runs[-1].result.certified
        if runs[0].point:
            learn([runs[0].point, *sampling.best_points(specimen, list(map(float, runs[0].point)), sampler)])
        if self.scip_period and seed % self.scip_period == 0 and (point := scip.best_point(specimen)):
            learn([point])
            self.counts["models with a point from SCIP"] += 1
        for _ in range(self.variations):
            runs.append(self.solve(specimen, varied(specimen, rng, self.changes), known))
            learn([runs[-1].point] if runs[-1].point else [])

        if kind == "recursion" and known[0].violation == 0:
            check_acceptance(specimen)
        for run in runs:
            try:
                check_point(specimen, run)
                check_ray(specimen, run, runs)
                for verdict in known:
                    check_claim(specimen, run, verdict)
            except BeyondJudge:
                self.counts["solves beyond the judge's range"] += 1
        self.counts["models"] += 1
        self.counts["models enumerated"] += sampling.is_enumerable(specimen)
        self.counts["models with an exactly feasible point"] += any(v.violation <= EXACTLY for v in known)
