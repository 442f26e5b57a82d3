"""The most power from a Rankine cycle on waste heat, in reduced space and in full space.

The flowsheet is written once. In reduced space each state is an expression in the three design variables.
In full space each state is a variable of its own, tied to the others by an equation, as an algebraic
modelling language would have it. The optimum is the same.

Units: bar, K, kJ, kg, s and MW. Steam is an ideal gas and water an ideal liquid.
"""

import maingo as mg

CP_STEAM, CP_WATER, GAS_CONSTANT, LATENT_HEAT = 2.08, 4.18, 0.462, 2480.0
WATER_VOLUME = 0.1  # kJ / (kg bar)
REFERENCE_PRESSURE, CONDENSER_PRESSURE = 0.01, 0.2
GAS_INLET, GAS_OUTLET, GAS_HEAT_RATE = 900.0, 423.0, 200.0
TURBINE_EFFICIENCY, PUMP_EFFICIENCY = 0.9, 0.8


def boiling_point(pressure):
    return 643.748 / (3.5595 - mg.log10(pressure)) + 198.043


T0 = boiling_point(REFERENCE_PRESSURE)


def water_enthalpy(temperature, pressure):
    return CP_WATER * (temperature - T0) + WATER_VOLUME * (pressure - REFERENCE_PRESSURE)


def steam_enthalpy(temperature):
    return LATENT_HEAT + CP_STEAM * (temperature - T0)


def steam_entropy(temperature, pressure):
    expansion = GAS_CONSTANT * mg.log(pressure / REFERENCE_PRESSURE)
    return LATENT_HEAT / T0 + CP_STEAM * mg.log(temperature / T0) - expansion


def build(full_space):
    m = mg.Model()

    def state(name, expr, lower, upper):
        if not full_space:
            return expr
        variable = m.continuous(name, lower, upper)
        m.constrain(variable == expr, name=name)
        return variable

    pressure = m.continuous("pressure", 3, 100)
    flow = m.continuous("flow", 5, 100)
    live_temperature = m.continuous("live_temperature", 400, GAS_INLET - 27)

    # Condenser: saturated water and steam at a fixed pressure, so these are plain numbers.
    cold = boiling_point(CONDENSER_PRESSURE)
    h_water, h_steam = water_enthalpy(cold, CONDENSER_PRESSURE), steam_enthalpy(cold)
    s_water, s_steam = CP_WATER * mg.log(cold / T0), steam_entropy(cold, CONDENSER_PRESSURE)

    # Pump and boiler.
    pump_work = state("pump_work", WATER_VOLUME * (pressure - CONDENSER_PRESSURE) / PUMP_EFFICIENCY, 0, 20)
    boiling = state("boiling", boiling_point(pressure), 350, 700)
    h_boiling = state("h_boiling", water_enthalpy(boiling, pressure), 300, 2000)
    h_live = state("h_live", steam_enthalpy(live_temperature), 2500, 4000)
    s_live = state("s_live", steam_entropy(live_temperature, pressure), 4, 10)
    stack = state("stack", GAS_INLET - flow * (h_live - h_water - pump_work) / GAS_HEAT_RATE, 300, 900)
    pinch = state("pinch", GAS_INLET - flow * (h_live - h_boiling) / GAS_HEAT_RATE, 300, 900)
    m.constrain(live_temperature >= boiling, name="superheated")
    m.constrain(stack >= GAS_OUTLET, name="stack_temperature")
    m.constrain(pinch >= boiling + 15, name="approach")

    # Turbine, which expands into wet steam.
    h_ideal = state(
        "h_ideal", h_water + (s_live - s_water) / (s_steam - s_water) * (h_steam - h_water), 0, 4000
    )
    turbine_work = state("turbine_work", TURBINE_EFFICIENCY * (h_live - h_ideal), 0, 2500)
    quality = state("quality", (h_live - turbine_work - h_water) / (h_steam - h_water), 0, 2)
    m.constrain(mg.Constraint(0.85, quality, 1), name="wetness")

    m.output("steam_quality", quality)
    m.maximize(flow * (turbine_work - pump_work) / 1000)
    return m


if __name__ == "__main__":
    results = {}
    for form, full_space in (("reduced space", False), ("full space", True)):
        model = build(full_space)
        r = results[form] = model.solve()
        print(
            f"{form:14}{len(model.variables):3} variables: {r.status}, {r.objective:.3f} MW, {r.nodes} nodes"
        )
    print(results["reduced space"])
