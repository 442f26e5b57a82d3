"""Models in which a few variables link many blocks. All data are invented."""

import math
import random

import maingo as mg


def reactors(scenarios, seed=0, full_space=False, objective_variable=False, copies=False):
    """A reactor and its cooler are built now; each scenario then chooses a temperature and a feed."""
    draw = random.Random(seed).uniform
    m = mg.Model()
    volume, area = m.continuous("volume", 1, 30), m.continuous("area", 0.5, 20)

    def named(name, value, lower=-math.inf, upper=math.inf):
        if not full_space:
            return value
        variable = m.continuous(name, lower, upper)
        m.constrain(variable == value)
        return variable

    cost = 0.6 * volume**0.6 + 0.5 * area**0.6
    for s in range(scenarios):
        a, b, coolant, price = draw(0.7, 1.3), draw(0.7, 1.3), draw(285, 305), draw(16, 24)
        t, feed = m.continuous(f"t{s}", 320, 400), m.continuous(f"feed{s}", 0.5, 5)
        v = volume
        if copies:
            v = m.continuous(f"volume{s}", 1, 30)
            m.constrain(v == volume)
        k1 = named(f"k1_{s}", a * 0.4 * mg.exp(5000 * (1 / 360 - 1 / t)), 0)
        k2 = named(f"k2_{s}", b * 0.1 * mg.exp(8000 * (1 / 360 - 1 / t)), 0)
        left = named(f"left{s}", 1 / (1 + k1 * v / feed), 0, 1)
        made = named(f"made{s}", (1 - left) / (1 + k2 * v / feed), 0, 1)
        m.constrain(200 * feed * (1 - left) - feed * (t - 300) <= area * (t - coolant))
        cost += named(f"cost{s}", 3 * feed + 0.01 * feed * (t - 300) - price * feed * made) / scenarios
    if objective_variable:
        z = m.continuous("z", -1000, 1000)
        m.constrain(z == cost if objective_variable == "equal" else z >= cost)
        cost = z
    m.minimize(cost)
    return m


def balances(scenarios, seed=0):
    """Each block has an equality that defines no variable explicitly."""
    draw = random.Random(seed).uniform
    m = mg.Model()
    volume = m.continuous("volume", 1, 30)
    cost = 0.8 * volume**0.6
    for s in range(scenarios):
        t, feed, c = m.continuous(f"t{s}", 0, 2), m.continuous(f"f{s}", 0.5, 5), m.continuous(f"c{s}", 0, 1)
        m.constrain(feed * (1 - c) == draw(0.1, 0.3) * mg.exp(t) * volume * c**2)
        cost += (4 * feed + t * t * feed - draw(8, 12) * feed * (1 - c)) / scenarios
    m.minimize(cost)
    return m


def pumps(periods, seed=0):
    """A whole number of pumps of one size is bought; each period runs some, and may fall short."""
    draw = random.Random(seed).uniform
    m = mg.Model()
    bought, size = m.integer("bought", 1, 5), m.continuous("size", 1, 6)
    cost = 0.7 * bought * size**0.7
    for s in range(periods):
        running, speed = m.integer(f"running{s}", 0, 5), m.continuous(f"speed{s}", 0.4, 1)
        shortage = m.continuous(f"shortage{s}", 0, math.inf)
        m.constrain(running <= bought)
        m.constrain(running * size * speed + shortage >= draw(1, 10))
        cost += (running * (0.5 + size * speed**3) + 6 * shortage) / periods
    m.minimize(cost)
    return m


def waves(blocks, seed=0):
    """Each block has several local optima, and which is the best depends on the links."""
    draw = random.Random(seed).uniform
    m = mg.Model()
    x, w = m.continuous("x", -2, 2), m.continuous("w", 0.5, 2)
    cost = 0.05 * x * x + 0.2 * (w - 1) ** 2
    for s in range(blocks):
        y = m.continuous(f"y{s}", -3, 3)
        cost += (mg.sin(3 * w * y + draw(0, 2)) + 0.4 * (y - x - draw(-1, 1)) ** 2) / blocks
    m.minimize(cost)
    return m


def demands(scenarios, seed=0, most=6):
    """Small links leave some blocks no point, and the optimum lies on the edge of that region."""
    draw = random.Random(seed).uniform
    m = mg.Model()
    a, b = m.continuous("a", 0.1, 6), m.continuous("b", 0.1, 6)
    cost = 2 * a**0.8 + 3 * b**0.8
    for s in range(scenarios):
        u, v = m.continuous(f"u{s}", 0, 1), m.continuous(f"v{s}", 0, 1)
        m.constrain(draw(1, 2) * mg.sqrt(a * b) * u + draw(0.5, 1) * mg.log(1 + b) * v >= draw(2, most))
        cost += (u * u * a + v * (2 - v)) / (4 * scenarios)
    m.minimize(cost)
    return m


def noisy_inputs(points, seed=0):
    """An error-in-variables fit: each point has its true input as a variable."""
    rng = random.Random(seed)
    m = mg.Model()
    top, half, decay = m.continuous("top", 0.5, 5), m.continuous("half", 0.1, 4), m.continuous("decay", 0, 1)
    cost = 0
    for s in range(points):
        true = rng.uniform(0.3, 5)
        seen = true + rng.gauss(0, 0.05)
        rate = 2 * true / (1 + true) * math.exp(-0.2 * true) + rng.gauss(0, 0.03)
        x = m.continuous(f"x{s}", seen - 0.2, seen + 0.2)
        cost += ((x - seen) / 0.05) ** 2 + ((top / (1 + half / x) * mg.exp(-decay * x) - rate) / 0.03) ** 2
    m.minimize(cost)
    return m
