"""The steam tables as their definition reads, for mpmath or for expressions.

The terms and the limits are the library's own. tests/functions/test_steam.py holds them against the standard.
"""

import functools
import itertools

from maingo._core import intrinsics, steam_table

PRESSURES, BOILING = (611.212677e-6, 100), (611.212677e-6, 16.529164253)
LIQUID = {"t": (273.15, 623.15), "h": (-1, 1672), "s": (-0.01, 3.78)}
VAPOR = {"t": (273.15, 1073.15), "h": (2500, 4161), "s": (5.04, 11.93)}
BOUNDARIES = {
    "b23_pressure": (623.15, 863.15),
    "b23_temperature": (16.529164252, 100),
    "b2bc_pressure": (2778, 3517),
    "b2bc_enthalpy": (6.5, 100),
}


def _domain(name, operands):
    if name in BOUNDARIES:
        return [BOUNDARIES[name]]
    if name.startswith(("wet", "quality", "saturated")):
        ranges = {"p": BOILING, "t": LIQUID["t"], "quality": (0, 1), "h": (100, 2800), "s": (0.5, 8)}
    else:
        ranges = {"p": PRESSURES} | (LIQUID if name.startswith("liquid") else VAPOR)
    return [ranges[operand] for operand in operands]


# A box for each function but those of the saturation line. It is the domain, if that is a bounded box.
DOMAINS = {
    entry.name: _domain(entry.name.removeprefix("thermo.steam_"), entry.operand_names.split(", "))
    for entry in intrinsics()
    if entry.name.startswith("thermo.steam_") and "saturation" not in entry.name
}


def state_of(name, shares):
    """Return the arguments at these shares of their ranges. Low pressures get more room than high ones."""
    return [
        lower + (upper - lower) * share ** (3 if lower < 1e-3 < upper and lower > 0 else 1)
        for (lower, upper), share in zip(DOMAINS[name], shares, strict=False)
    ]


def steam_definitions(f, saturation_pressure, saturation_temperature):
    table_of = functools.cache(steam_table)

    def within(name, function):
        def checked(*x):
            ranges = DOMAINS[f"thermo.steam_{name}"]
            if f.needs(lambda: all(a <= v <= b for v, (a, b) in zip(x, ranges, strict=True)), 0) != 0:
                return f.needs(lambda: False, 0)
            return function(*x)

        return checked

    def equation(table, index, p, w):
        total = table["log_weight"] * f.log(p)
        for (x_scale, x_shift), (y_scale, y_shift), terms in table["equations"][index]:
            x, y = x_scale * p + x_shift, y_scale * w + y_shift
            powers = {j: y**j for j in {j for _, j, _ in terms}}
            for i, row in itertools.groupby(terms, key=lambda term: term[0]):
                total += x**i * f.dot([(n, powers[j]) for _, j, n in row])
        return total

    def b2bc_pressure(h):
        return 0.90584278514723e3 - 0.67955786399241 * h + 0.12809002730136e-3 * h**2

    def b23_temperature(p):
        return 0.57254459862746e3 + f.sqrt((p - 0.13918839778870e2) / 0.10192970039326e-2)

    def surface(is_vapor, is_entropy, is_backward, p, y):
        table, inner = table_of(is_vapor, is_entropy, is_backward), y
        for limit, choose in ((table["lower"], f.max), (table["upper"], f.min)):
            if limit:
                inner = choose(inner, f.interp(p, limit[: len(limit) // 2], limit[len(limit) // 2 :]))
        a, b, c = (
            functools.partial(equation, table, k, p, inner if is_backward else 1 / inner) for k in range(3)
        )
        margin = inner - 5.85 if is_entropy else b2bc_pressure(inner) - p
        value = (
            f.at_least(-p, -4, a, lambda: f.at_least(margin, 0, b, c)) if is_vapor and is_backward else a()
        )
        return value + table["outer_slope"] * (y - inner)

    own = {
        "b23_pressure": lambda t: 0.34805185628969e3 - 0.11671859879975e1 * t + 0.10192970039326e-2 * t**2,
        "b23_temperature": b23_temperature,
        "b2bc_pressure": b2bc_pressure,
        "b2bc_enthalpy": lambda p: (
            0.26526571908428e4 + f.sqrt((p - 0.45257578905948e1) / 0.12809002730136e-3)
        ),
    }
    phases, properties = ("liquid", "vapor"), (("enthalpy", "h"), ("entropy", "s"))
    for (is_vapor, phase), (is_entropy, (name, y)) in itertools.product(
        enumerate(phases), enumerate(properties)
    ):
        on_line = functools.partial(equation, table_of(is_vapor, is_entropy, False), 0)
        own[f"{phase}_{name}"] = functools.partial(surface, is_vapor, is_entropy, False)
        own[f"{phase}_temperature_p{y}"] = functools.partial(surface, is_vapor, is_entropy, True)
        own[f"saturated_{phase}_{name}"] = lambda p, g=on_line: g(p, 1 / saturation_temperature(p))
        own[f"saturated_{phase}_{name}_t"] = lambda t, g=on_line: g(saturation_pressure(t), 1 / t)
    own = {name: within(name, function) for name, function in own.items()}

    def by_temperature(phase, name, y, p, value):
        t = own[f"{phase}_temperature_p{y}"](p, value)
        lower, upper = (LIQUID if phase == "liquid" else VAPOR)["t"]
        return own[f"{phase}_{name}"](p, f.min(f.max(t, lower), upper) + 0 * t)

    def of_either_phase(name, p, t):
        end = BOILING[1]
        boiling = saturation_temperature(f.min(p, end))
        first = boiling + b23_temperature(f.max(p, end)) - b23_temperature(end + 0 * p) - 1e-8
        return f.at_least(
            t - first, 0, lambda: own[f"vapor_{name}"](p, t), lambda: own[f"liquid_{name}"](p, t)
        )

    def wet(name, p, quality):
        return (1 - quality) * own[f"saturated_liquid_{name}"](p) + quality * own[f"saturated_vapor_{name}"](
            p
        )

    def quality_at(name, p, value):
        liquid = own[f"saturated_liquid_{name}"](p)
        return (value - liquid) / (own[f"saturated_vapor_{name}"](p) - liquid)

    for (name, y), (other, z) in itertools.permutations(properties):
        own[name] = within(name, functools.partial(of_either_phase, name))
        own[f"wet_{name}"] = functools.partial(wet, name)
        own[f"quality_p{y}"] = functools.partial(quality_at, name)
        own[f"wet_{name}_p{z}"] = lambda p, v, a=name, b=other: wet(a, p, quality_at(b, p, v))
        for phase in phases:
            own[f"{phase}_{name}_p{z}"] = functools.partial(by_temperature, phase, name, z)
    return {f"thermo.steam_{name}": function for name, function in own.items()}
