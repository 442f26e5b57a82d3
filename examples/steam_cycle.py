"""The most efficient regenerative Rankine cycle whose turbine exhaust stays dry enough, on the steam tables.

Steam that is bled from the turbine heats the feedwater in an open tank. The design is the pressure and the
temperature of the live steam, and the pressure of the bleed.

Units: MPa, K, kJ and kg.
"""

import maingo as mg
from maingo import thermo

CONDENSER_PRESSURE = 0.008
TURBINE_EFFICIENCY, PUMP_EFFICIENCY = 0.88, 0.8


def pumped(low, high):
    """Return the enthalpy of water that boils at the low pressure, before and after a pump."""
    before = thermo.steam_saturated_liquid_enthalpy(low)
    ideal = thermo.steam_liquid_enthalpy_ps(high, thermo.steam_saturated_liquid_entropy(low))
    return before, before + (ideal - before) / PUMP_EFFICIENCY


def build():
    m = mg.Model()
    p = m.continuous("live_pressure", 2, 16)
    t = m.continuous("live_temperature", 600, 820)
    p_bleed = m.continuous("bleed_pressure", 0.05, 2)

    m.constrain(t >= thermo.steam_saturation_temperature(p), name="superheated")
    h_live, s_live = thermo.steam_vapor_enthalpy(p, t), thermo.steam_vapor_entropy(p, t)

    # The ideal expansion ends in superheated steam at the bleed, and in wet steam at the condenser.
    m.constrain(s_live >= thermo.steam_saturated_vapor_entropy(p_bleed), name="dry_bleed")
    h_bleed = h_live - TURBINE_EFFICIENCY * (h_live - thermo.steam_vapor_enthalpy_ps(p_bleed, s_live))
    h_out = h_live - TURBINE_EFFICIENCY * (h_live - thermo.steam_wet_enthalpy_ps(CONDENSER_PRESSURE, s_live))
    quality = thermo.steam_quality_ph(CONDENSER_PRESSURE, h_out)
    m.constrain(quality >= 0.87, name="wetness")

    h_condensate, h_cold = pumped(CONDENSER_PRESSURE, p_bleed)
    h_tank, h_feed = pumped(p_bleed, p)
    bled = (h_tank - h_cold) / (h_bleed - h_cold)

    m.output("bled_share", bled)
    m.output("exhaust_quality", quality)
    m.maximize(1 - (1 - bled) * (h_out - h_condensate) / (h_live - h_feed))
    return m


if __name__ == "__main__":
    print(build().solve())
