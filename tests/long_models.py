"""Models that are one long chain or sum, in many shapes."""

import maingo as mg

# The next link of a chain, from the last link, a variable and a constant in (0, 1) that differs each time.
LINKS = {
    "sum": lambda last, x, c: last + c * x,
    "scaled sum": lambda last, x, c: 0.5 * (last + c * x),
    "difference": lambda last, x, c: c * x - last,
    "product": lambda last, x, c: last * x,
    "polynomial": lambda last, x, c: 0.5 * last * x + c,
    "square": lambda last, x, c: 0.25 * last**2 + 0.5 * x,
    "call": lambda last, x, c: mg.tanh(last + c * x),
    "quotient": lambda last, x, c: x / (1 + last),
    "selection": lambda last, x, c: mg.if_then_else(x >= c, last, c * x),
    "maximum": lambda last, x, c: mg.maximum(last, c * x),
    "distinct maxima": lambda last, x, c: last + mg.maximum(x, c),
    "distinct powers": lambda last, x, c: last + x ** (1 + c),
    "squares": lambda last, x, c: last + (x - c) ** 2,
    "assumption": lambda last, x, c: mg.assume_range(0.5 * (last + x), 0, 1),
}


def chain(shape, length, variables=3, uses_every_link=False):
    """Minimise the last link. Each link may also be constrained."""
    model = mg.Model()
    x = list(model.continuous("x", 0.5, 1, shape=variables))
    last = x[0]
    for k in range(length):
        last = LINKS[shape](last, x[k % variables], (k + 1) / (length + 1))
        if uses_every_link:
            model.constrain(last <= 2 * length)
    model.minimize(last)
    return model
