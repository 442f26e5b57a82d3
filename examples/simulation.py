"""Simulate a cooled reactor with an exothermic reaction, and find all of its steady states."""

import maingo as mg

FEED_TEMPERATURE = 350.0  # K
ADIABATIC_RISE = 209.0  # K, at full conversion
COOLING = 2.09  # heat transfer, relative to the heat capacity of the flow
RESIDENCE_TIME = 1.0  # min

m = mg.Model("reactor")
coolant = m.parameter("coolant", 300.0)
conversion = m.continuous("conversion", 0, 1)
temperature = m.continuous("temperature", 280, 500)

rate = 7.2e10 * mg.exp(-8750 / temperature) * (1 - conversion)
removed = COOLING * (temperature - coolant)
m.constrain(conversion == RESIDENCE_TIME * rate, name="mass")
m.constrain(ADIABATIC_RISE * conversion == temperature - FEED_TEMPERATURE + removed, name="energy")
m.output("removed", removed)

# Two equalities fix the two variables. Each run starts from the one before.
point = None
for value in (280.0, 290.0, 300.0, 310.0):
    r = m.simulate(point, parameters={coolant: value})
    point = r.x
    print(f"coolant {value:.0f} K: {r[temperature]:.1f} K, conversion {r[conversion]:.3f}")

# A simulation gives one root. With no objective every root is a local optimum, so a multistart lists them.
states = m.solve_local(starts=100).optima
print("steady states at 300 K:", ", ".join(f"{t:.1f} K" for t in sorted(s[temperature] for s in states)))
