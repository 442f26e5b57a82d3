"""Each intrinsic as its definition reads, for mpmath or, spelled out, for expressions.

`f` supplies the elementary functions. A complex result or a ZeroDivisionError means undefined.
"""

import bisect
import functools
import itertools
from types import SimpleNamespace

import mpmath

import maingo as mg
from steam_definitions import steam_definitions

ELEMENTARY = ["exp", "log", "log10", "sqrt", "erf", "erfc", "coth", "floor", "ceil", "atan2"]
ELEMENTARY += [f"{a}{name}{h}" for a in ("", "a") for name in ("sin", "cos", "tan") for h in ("", "h")]
SATURATION = [0.11670521452767e4, -0.72421316703206e6, -0.17073846940092e2, 0.12020824702470e5]
SATURATION += [-0.32325550322333e7, 0.14915108613530e2, -0.48232657361591e4, 0.40511340542057e6]
SATURATION += [-0.23855557567849, 0.65017534844798e3]


def _holding(condition, value):
    return value if condition else mpmath.nan


def _between_knots(x, knots, values):
    k = min(max(bisect.bisect(knots, x), 1), len(knots) - 1)
    share = (x - knots[k - 1]) / (mpmath.mpf(knots[k]) - knots[k - 1])
    return (1 - share) * values[k - 1] + share * values[k]


EXACT = SimpleNamespace(
    **{name: getattr(mpmath, name) for name in (*ELEMENTARY, "expm1", "log1p", "pi")},
    max=max,
    min=min,
    dot=mpmath.fdot,
    interp=_between_knots,
    at_least=lambda x, knot, then, otherwise: then() if x >= knot else otherwise(),
    needs=lambda holds, value: _holding(holds(), value),
)
SPELLED_OUT = SimpleNamespace(
    **{name: getattr(mg, name) for name in ELEMENTARY},
    expm1=lambda x: mg.exp(x) - 1,
    log1p=lambda x: mg.log(1 + x),
    pi=float(mpmath.pi),
    max=mg.maximum,
    min=mg.minimum,
    dot=lambda pairs: sum(a * b for a, b in pairs),
    interp=mg.interp,
    at_least=lambda x, knot, then, otherwise: mg.if_then_else(x >= knot, then(), otherwise()),
    needs=lambda holds, value: value,
)


def definitions(f):
    """Return {registry name: function of the same operands}."""

    def poly(x, p):
        return sum(c * x**i for i, c in enumerate(p))

    def dot(x, w):
        return sum(a * b for a, b in zip(x, w, strict=True))

    def zero():
        return 0

    def step(x):
        return f.at_least(x, 0, lambda: 1, zero)

    def interp(x, knots, values):
        pieces = zip(itertools.pairwise(knots), itertools.pairwise(values), strict=True)
        return values[0] + sum((f.min(f.max(x, a), b) - a) * (v - u) / (b - a) for (a, b), (u, v) in pieces)

    # Equation 29 of IAPWS-IF97, solved for either unknown.
    def steam_pressure(t):
        n = SATURATION
        theta = t + n[8] / (t - n[9])
        a, b, c = (poly(theta, p) for p in ((n[1], n[0], 1), n[4:1:-1], n[7:4:-1]))
        return f.needs(lambda: 273.15 <= t <= 647.096, (2 * c / (f.sqrt(b**2 - 4 * a * c) - b)) ** 4)

    def steam_temperature(pressure):
        n = SATURATION
        e, g, h = (poly(pressure**0.25, p) for p in ((n[5], n[2], 1), n[6::-3], n[7::-3]))
        d = 2 * h / (-g - f.sqrt(g**2 - 4 * e * h))
        root = (n[9] + d - f.sqrt((n[9] + d) ** 2 - 4 * (n[8] + n[9] * d))) / 2
        return f.needs(lambda: 611.212677e-6 <= pressure <= 22.064, root)

    def cdf(x):
        return f.erfc(-x / f.sqrt(2)) / 2

    def pdf(x):
        return f.exp(-(x**2) / 2) / f.sqrt(2 * f.pi)

    def lmtd(x, y):
        if f is EXACT and x == y > 0:
            return x
        return f.needs(lambda: x > 0 and y > 0, (x - y) / (f.log(x) - f.log(y)))

    def matern(nu, p):
        return lambda d: poly(f.sqrt(nu * d), p) * f.exp(-f.sqrt(nu * d)) / p[0]

    def chebyshev(x, n):
        pair = functools.reduce(lambda t, _: (t[1], 2 * x * t[1] - t[0]), range(int(n)), (1, x))
        return f.needs(lambda: abs(x) <= 1, pair[0])

    def improvement(mean, sigma, best):
        if f is EXACT and sigma <= 0:
            return _holding(sigma == 0, max(best - mean, 0))
        return (best - mean) * cdf((best - mean) / sigma) + sigma * pdf((best - mean) / sigma)

    def probability(mean, sigma, best):
        if f is EXACT and sigma <= 0:
            return _holding(sigma == 0, int(mean < best))
        return cdf((best - mean) / sigma)

    def of_mixture(x, w, value):
        return f.needs(lambda: x[0] >= 0 and dot(x[1:], w[1:]) >= 0, value)

    def centerline(x, start, degree):
        u, w = (x - start) / (1 - start), 1 - start
        quintic = u**3 * (10 - 15 * u + 6 * u**2 + 2 * w * (4 - 7 * u + 3 * u**2) + 3 * w**2 * (1 - u) ** 2)
        ramp = {0: 0, 1: u, 5: quintic}[int(degree)]
        return f.at_least(x, 1, lambda: 1 / x**2, lambda: f.at_least(x, start, lambda: ramp, zero))

    def wake(x, r, a, alpha, radius, degree, gaussian):
        r0 = radius * f.sqrt((1 - a) / (1 - 2 * a))
        w = r0 + alpha * x
        profile = f.exp(-((r / w) ** 2)) if gaussian else step(1 - abs(r / w))
        return 2 * a * centerline(w / r0, 1 - alpha * radius / r0, degree) * profile

    def smooth_power(x):
        low = x**2 * (1.378300020831773 + 0.158205207484756 * x)
        high = 1 + (x - 1) ** 3 * (18.670944034722282 + 28.407497538574532 * (x - 1))
        between = f.at_least(x, 0.643650793650794, lambda: high, lambda: low)
        return f.at_least(x, 0, lambda: f.at_least(x, 1, lambda: 1, lambda: between), zero)

    def change(q):
        return lambda t, t0, p: q(t, p) - q(t0, p)

    def u_sum(t, critical, coefficients, exponents):
        return sum(c * (1 - t / critical) ** e for c, e in zip(coefficients, exponents, strict=True))

    def tau(t, a, b, e, g):
        return a + b / t + e * f.log(t) + g * t

    def dtau(t, b, e, g):
        return g - b / t**2 + e / t

    def big_g(t, *p):
        return f.exp(-p[4] * tau(t, *p[:4]))

    thermo = {
        "antoine_pressure": lambda t, a, b, c: f.needs(lambda: t + c > 0, 10 ** (a - b / (t + c))),
        "antoine_temperature": lambda p, a, b, c: b / (a - f.log10(p)) - c,
        "extended_antoine_pressure": lambda t, p: f.needs(
            lambda: t + p[2] > 0,
            f.exp(p[0] + p[1] / (t + p[2]) + p[3] * t + p[4] * f.log(t) + p[5] * t ** p[6]),
        ),
        "wagner_pressure": lambda t, tc, pc, p: pc * f.exp(u_sum(t, tc, p, (1, 1.5, 2.5, 5)) * tc / t),
        "ik_cape_pressure": lambda t, p: f.exp(poly(t, p)),
        "aspen_enthalpy": change(lambda t, p: sum(c * t**i / i for i, c in enumerate(p, 1))),
        "nasa9_enthalpy": change(
            lambda t, p: -p[0] / t + p[1] * f.log(t) + sum(c * t**i / i for i, c in enumerate(p[2:], 1))
        ),
        "dippr107_enthalpy": change(
            lambda t, p: p[0] * t + p[1] * p[2] * f.coth(p[2] / t) - p[3] * p[4] * f.tanh(p[4] / t)
        ),
        "dippr127_enthalpy": change(
            lambda t, p: p[0] * t + sum(p[i] * p[i + 1] / f.expm1(p[i + 1] / t) for i in (1, 3, 5))
        ),
        "watson_vaporization": lambda t, tc, a, b, t0, h: f.at_least(
            t, tc, zero, lambda: h * ((1 - t / tc) / (1 - t0 / tc)) ** (a + b * (1 - t / tc))
        ),
        "dippr106_vaporization": lambda t, tc, p: f.at_least(
            t, tc, zero, lambda: p[0] * (1 - t / tc) ** poly(t / tc, p[1:])
        ),
        "turton_cost": lambda x, *k: 10 ** poly(f.log10(x), k),
        "nrtl_tau": tau,
        "nrtl_dtau": dtau,
        "nrtl_g": big_g,
        "nrtl_g_tau": lambda t, *p: big_g(t, *p) * tau(t, *p[:4]),
        "nrtl_g_dtau": lambda t, *p: big_g(t, *p) * dtau(t, *p[1:4]),
        "nrtl_dg_tau": lambda t, *p: -p[4] * big_g(t, *p) * dtau(t, *p[1:4]) * tau(t, *p[:4]),
        "ethanol_pressure": lambda t: (
            62.68
            * f.exp(514.71 / t * u_sum(t, 514.71, (-8.94161, 1.61761, -51.1428, 53.136), (1, 1.5, 3.4, 3.7)))
        ),
        "ethanol_vapor_density": lambda t: (
            273.195 * f.exp(u_sum(t, 514.71, (-1.75362, -10.5323, -37.6407, -129.762), (0.21, 1.1, 3.4, 10)))
        ),
        "ethanol_liquid_density": lambda t: (
            273.195
            * (
                1
                + u_sum(t, 514.71, (9.00921, -23.1668, 30.9092, -16.5459, 3.64294), (0.5, 0.8, 1.1, 1.5, 3.3))
            )
        ),
    }

    def on_positive(function):
        return lambda t, *p: f.needs(lambda: t > 0, function(t, *p))

    return {
        **{name: getattr(f, name) for name in ELEMENTARY},
        **{f"thermo.{name}": on_positive(function) for name, function in thermo.items()},
        "xlogx": lambda x: x if f is EXACT and x == 0 else x * f.log(x),
        "abs": abs,
        "maximum": f.max,
        "minimum": f.min,
        "signed_square": lambda x: x * abs(x),
        "relu": lambda x: f.max(x, 0),
        "sigmoid": lambda x: 1 / (1 + f.exp(-x)),
        "softplus": lambda x: f.log1p(f.exp(x)),
        "lmtd": lmtd,
        "rlmtd": lambda x, y: 1 / lmtd(x, y),
        "matern12": matern(1, [1]),
        "matern32": matern(3, [1, 1]),
        "matern52": matern(5, [3, 3, 1]),
        "squared_exponential": lambda d: f.needs(lambda: d >= 0, f.exp(-d / 2)),
        "hypot": lambda x, y: f.sqrt(x**2 + y**2),
        "floor": f.floor,
        "ceil": f.ceil,
        "atan2": f.atan2,
        "interp": interp,
        **steam_definitions(f, steam_pressure, steam_temperature),
        "thermo.steam_saturation_pressure": steam_pressure,
        "thermo.steam_saturation_temperature": steam_temperature,
        "step": step,
        "if_then_else": lambda slack, a, b: f.at_least(slack, 0, lambda: a, lambda: b),
        "clip": lambda x, lower, upper: f.min(f.max(x, lower), upper),
        "assume_range": lambda x, lower, upper: x,
        "x_exp_ax": lambda x, a: x * f.exp(a * x),
        "x_exp_y": lambda x, y: x * f.exp(y),
        "arrhenius": lambda x, k: f.exp(-k / x),
        "soft_sign": lambda x, a, b: x / f.sqrt(a + b * x**2),
        "selu": lambda x: 1.050701022148 * f.at_least(x, 0, lambda: x, lambda: 1.673263192177 * f.expm1(x)),
        "chebyshev": chebyshev,
        "weighted_fraction": lambda x, w: of_mixture(x, w, x[0] / dot(x, w)),
        "x_log_sum": lambda x, w: of_mixture(x, w, x[0] * f.log(dot(x, w))),
        "pinch_load": lambda hot, cold, pinch: f.max(hot - pinch, 0) - f.max(cold - pinch, 0),
        "normal_pdf": pdf,
        "normal_cdf": cdf,
        "lower_confidence_bound": lambda mean, sigma, kappa: mean - kappa * sigma,
        "expected_improvement": improvement,
        "probability_of_improvement": probability,
        "top_hat": lambda x: step(1 - abs(x)),
        "centerline_deficit": centerline,
        "wake_deficit": wake,
        "cubic_power_curve": lambda x: f.min(f.max(x, 0), 1) ** 3,
        "smooth_power_curve": smooth_power,
    }


def with_arguments(entry, arguments, number=float, operands=None):
    """Return the operands, by default the entry's example, with the given arguments in their places."""
    source = iter(arguments)
    fill = {
        "argument": lambda _: next(source),
        "arguments": lambda _: list(itertools.islice(source, 3)),
        "parameter": number,
        "parameters": lambda example: [number(item) for item in example],
    }
    return [fill[kind](example) for kind, example in zip(entry.kinds, operands or entry.example, strict=True)]


def arity(entry):
    return entry.kinds.count("argument") + 3 * entry.kinds.count("arguments")
