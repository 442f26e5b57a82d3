"""Design a reactor with a flash and a recycle, written as equations in all its streams.

A -> B -> C in a stirred tank. The outflow is flashed, its vapour is sold by its purity in B, and most of its
liquid returns. Of the twelve variables only four are free. maingo finds that by itself.
The data are invented.
"""

import math

import maingo as mg

ANTOINE = [(4.65, 1435.3, -64.8), (4.42, 1312.3, -32.4), (4.55, 1351.6, -93.3)]  # log10 of bar, K
PRESSURE = 1.013  # bar

m = mg.Model()
reactor_temperature = m.continuous("reactor_temperature", 330, 400)
volume = m.continuous("volume", 1, 20)
purge = m.continuous("purge", 0.1, 0.5)
flash_temperature = m.continuous("flash_temperature", 330, 375)

flow = m.continuous("flow", 1, 10)  # out of the reactor, per unit of fresh A
vapour_fraction = m.continuous("vapour_fraction", 0.05, 0.9)
outflow = [m.continuous(f"outflow_{name}", 1e-4, 1) for name in "ABC"]
liquid = [m.continuous(f"liquid_{name}", 1e-5, 1) for name in "ABC"]

volatilities = [mg.exp(math.log(10) * (a - b / (flash_temperature + c))) / PRESSURE for a, b, c in ANTOINE]
for z, x, k in zip(outflow, liquid, volatilities, strict=True):
    m.constrain(x * (1 + vapour_fraction * (k - 1)) == z)
m.constrain(sum(outflow) == 1)
m.constrain(sum(liquid) == 1)

forming = 0.4 * mg.exp(5000 * (1 / 360 - 1 / reactor_temperature)) * volume * outflow[0]
decaying = 0.1 * mg.exp(7000 * (1 / 360 - 1 / reactor_temperature)) * volume * outflow[1]
recycle = (1 - purge) * flow * (1 - vapour_fraction)
m.constrain(flow == 1 + recycle)
m.constrain(flow * outflow[0] == 1 + recycle * liquid[0] - forming)
m.constrain(flow * outflow[1] == recycle * liquid[1] + forming - decaying)

product, purity = flow * vapour_fraction, volatilities[1] * liquid[1]
m.maximize(10 * product * purity**2 - 0.3 * product - 0.15 * volume**0.6 - 0.05 * recycle)

result = m.solve()
print(result)
print(f"purity {result[purity]:.3f}, recycle {result[recycle]:.2f}")
assert result.status == "optimal"
