"""Rankine cycles on the steam tables, written as for maingopy. Units are MPa, K, kJ/kg and kW.

A gas turbine's exhaust raises the steam. Each cycle maximises its net power, or minimises its cost per MWh.
"""

GAS_INLET, GAS_OUTLET, GAS_CAPACITY = 900.0, 448.0, 200.0  # K, K, kW/K
PINCH, APPROACH = 15.0, 10.0
TURBINE, PUMP = 0.9, 0.8  # isentropic efficiencies
CONDENSER = 0.01
DRIEST = 0.85


def pumped(f, low, high):
    """Return the enthalpy of saturated liquid, and the work that brings it to the higher pressure."""
    h = f.iapws(low, 411)
    return h, (f.iapws(high, f.iapws(low, 415), 15) - h) / PUMP


def expanded(f, h, s, pressure, kind=49):
    return h - TURBINE * (h - f.iapws(pressure, s, kind))


def wetness(f, h):
    """Return the inequality that keeps the turbine's exhaust dry enough."""
    return (f.iapws(f.FFVar(CONDENSER), f.FFVar(DRIEST), 43) - h) / 1000


def boiler(f, p, t, flow, h_feed, reheat=0.0):
    """Return the live steam's enthalpy and entropy, the gas temperatures and the boiler's inequalities."""
    boiling = f.iapws(p, 42)
    h, s = f.iapws(p, t, 21), f.iapws(p, t, 22)
    at_pinch = GAS_INLET - flow * (h + reheat - f.iapws(p, boiling - APPROACH, 11)) / GAS_CAPACITY
    outlet = GAS_INLET - flow * (h + reheat - h_feed) / GAS_CAPACITY
    limits = [(boiling + PINCH - at_pinch) / 100, (GAS_OUTLET - outlet) / 100, (boiling - t) / 100]
    return h, s, (at_pinch, outlet), limits


def basic(f, p, t, flow):
    h_water, pump = pumped(f, f.FFVar(CONDENSER), p)
    h, s, _, limits = boiler(f, p, t, flow, h_water + pump)
    h_out = expanded(f, h, s, f.FFVar(CONDENSER))
    return -flow * (h - h_out - pump), [*limits, wetness(f, h_out)]


def regenerative(f, p, t, flow, p_bleed, with_cost=False):
    h_water, first_pump = pumped(f, f.FFVar(CONDENSER), p_bleed)
    h_tank, second_pump = pumped(f, p_bleed, p)
    h, s, (at_pinch, outlet), limits = boiler(f, p, t, flow, h_tank + second_pump)
    h_bleed, h_out = expanded(f, h, s, p_bleed), expanded(f, h, s, f.FFVar(CONDENSER))
    share = (h_tank - h_water - first_pump) / f.lb_func(h_bleed - h_water - first_pump, 100)
    power = flow * (h - share * h_bleed - (1 - share) * (h_out + first_pump) - second_pump)
    limits += [wetness(f, h_out), (h_bleed - f.iapws(p_bleed, 413)) / 1000]
    if not with_cost:
        return -power, limits
    boiling, feed = f.iapws(p, 42), f.iapws(p, h_tank + second_pump, 13)
    ends = [f.max(d, f.FFVar(PINCH)) for d in (GAS_INLET - t, at_pinch - boiling, outlet - feed)]
    areas = [
        GAS_CAPACITY * f.max(drop, f.FFVar(1.0)) / 0.05 * f.rlmtd(hot, cold)
        for drop, hot, cold in [(GAS_INLET - at_pinch, *ends[:2]), (at_pinch - outlet, *ends[1:])]
    ]
    investment = sum(9000 * f.pow(f.lb_func(area, 1), 0.8) for area in areas)
    return (0.05 * investment + 2.6e6) / (70_000 + f.max(power, f.FFVar(0.0))), limits


def costed(f, *design):
    return regenerative(f, *design, with_cost=True)


def reheated(f, p, t, flow, p_reheat, t_reheat):
    h_water, pump = pumped(f, f.FFVar(CONDENSER), p)
    s_live = f.iapws(p, t, 22)
    h_cold = expanded(f, f.iapws(p, t, 21), s_live, p_reheat, 25)
    h_hot = f.iapws(p_reheat, t_reheat, 21)
    h, _, _, limits = boiler(f, p, t, flow, h_water + pump, h_hot - h_cold)
    s_hot = f.iapws(p_reheat, t_reheat, 22)
    h_out = expanded(f, h_hot, s_hot, f.FFVar(CONDENSER))
    limits += [f.iapws(p_reheat, 417) - s_live, p_reheat - p, (h_cold - h_hot) / 1000]
    limits += [wetness(f, h_out), s_hot - f.iapws(f.FFVar(CONDENSER), 417)]
    return -flow * (h - h_cold + h_hot - h_out - pump), limits


def by_enthalpy(f, p, flow):
    """The gas leaves at its lowest temperature, which fixes the live steam's enthalpy."""
    h_water, pump = pumped(f, f.FFVar(CONDENSER), p)
    h = f.bounding_func(h_water + pump + GAS_CAPACITY * (GAS_INLET - GAS_OUTLET) / flow, 2700, 3750)
    boiling = f.iapws(p, 42)
    at_pinch = GAS_INLET - flow * (h - f.iapws(p, boiling - APPROACH, 11)) / GAS_CAPACITY
    h_out = expanded(f, h, f.iapws(p, h, 26), f.FFVar(CONDENSER))
    limits = [(boiling + PINCH - at_pinch) / 100, (f.iapws(p, h, 23) - 873) / 100]
    limits += [(f.iapws(p, 413) - h) / 1000, wetness(f, h_out)]
    return -flow * (h - h_out - pump), limits


LIVE_STEAM = {"p": (0.3, 10), "t": (450, 873), "flow": (5, 100)}
CYCLES = {
    "by_enthalpy": (by_enthalpy, {"p": (0.3, 10), "flow": (25.5, 36)}),
    "basic": (basic, LIVE_STEAM),
    "regenerative": (regenerative, LIVE_STEAM | {"p_bleed": (0.02, 0.3)}),
    "costed": (costed, LIVE_STEAM | {"p_bleed": (0.02, 0.3)}),
    "reheated": (reheated, LIVE_STEAM | {"p": (3, 16), "p_reheat": (0.3, 4), "t_reheat": (450, 873)}),
}


def model(maingopy, name):
    """Return the cycle as a model of the given module."""
    cycle, bounds = CYCLES[name]

    class Cycle(maingopy.MAiNGOmodel):
        def get_variables(self):
            return [maingopy.OptimizationVariable(maingopy.Bounds(*b), key) for key, b in bounds.items()]

        def evaluate(self, variables):
            result = maingopy.EvaluationContainer()
            result.objective, result.ineq = cycle(maingopy, *variables)
            return result

    return Cycle()
