"""A small mixed-integer model with several local minima."""

import maingo as mg

m = mg.Model()
x = m.continuous("x", -3, 3)
n = m.integer("n", 1, 5)
duty = mg.exp(x) * n  # an intermediate, not a variable
m.constrain(duty <= 12, name="duty")
m.minimize(mg.sin(3 * x) + (n - 2.4) ** 2 + 0.1 * x**2)

r = m.solve()
print(r)
print("duty:", r[duty])
