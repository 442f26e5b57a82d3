"""The cheapest network between two hot streams and one cold stream, with log-mean temperature differences.

The cold stream passes two stages. In each it may meet either hot stream, or both in parallel; a heater and
two coolers do the rest (the stage-wise superstructure of Yee and Grossmann, 1990). Only the duties and the
choice of exchangers are variables: every temperature follows from a heat balance.

Units: K, kW and k$ per year.
"""

import numpy as np

import maingo as mg

HOT_INLET, HOT_OUTLET, HOT_RATE = np.array([650.0, 590.0]), np.array([370.0, 370.0]), np.array([10.0, 20.0])
COLD_INLET, COLD_OUTLET, COLD_RATE = 410.0, 650.0, 15.0
STEAM, WATER_INLET, WATER_OUTLET = 680.0, 300.0, 320.0
APPROACH = 10.0  # the least temperature difference in an exchanger
SLACK = 300.0  # lifts that rule for an exchanger that is not built
FIXED_COST, AREA_COST, STEAM_COST, WATER_COST = 5.5, 0.3, 0.08, 0.015
STAGES = 2


def area_cost(duty, one_end, other_end):
    # The maxima keep lmtd defined for an exchanger that is not built, whose duty is zero.
    return AREA_COST * duty / mg.lmtd(mg.maximum(one_end, APPROACH), mg.maximum(other_end, APPROACH))


m = mg.Model("heat exchanger network")
largest = np.minimum(HOT_RATE * (HOT_INLET - HOT_OUTLET), COLD_RATE * (COLD_OUTLET - COLD_INLET))
duty = m.continuous("duty", 0, largest, shape=(STAGES, 2))
built = m.binary("built", shape=(STAGES, 2))
m.constrain(duty <= largest * built, name="exists")

# Temperatures at the edges of the stages. The hot streams enter at edge 0, the cold one at the last.
hot = [HOT_INLET - sum(duty[:edge]) / HOT_RATE for edge in range(STAGES + 1)]
cold = [COLD_INLET + duty[edge:].sum() / COLD_RATE for edge in range(STAGES + 1)]

cost = FIXED_COST * built.sum()
for stage in range(STAGES):
    ends = [hot[edge] - cold[edge] for edge in (stage, stage + 1)]
    m.constrain(end + SLACK * (1 - built[stage]) >= APPROACH for end in ends)
    cost += area_cost(duty[stage], *ends).sum()

cooling = HOT_RATE * (hot[-1] - HOT_OUTLET)
heating = COLD_RATE * (COLD_OUTLET - cold[0])
m.constrain([cooling >= 0, heating >= 0])
cost += (WATER_COST * cooling + area_cost(cooling, hot[-1] - WATER_OUTLET, HOT_OUTLET - WATER_INLET)).sum()
cost += STEAM_COST * heating + area_cost(heating, STEAM - cold[0], STEAM - COLD_OUTLET)

m.output("heating", heating)
m.output("cooling", cooling)
m.minimize(cost)
print(m.solve())
