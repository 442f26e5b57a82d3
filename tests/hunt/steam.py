"""General models whose functions are mostly those of the steam tables."""

from hunt.kinds import Kind
from steam_definitions import DOMAINS, state_of


class Steam(Kind):
    def __init__(self, seed):
        super().__init__(seed)
        self.family = "library"

    def call(self):
        """The planted state lies anywhere in the domain, so often beyond the function's region."""
        if self.chance(0.2):
            return super().call()
        name, arguments = self.rng.choice(list(DOMAINS)), []
        state = state_of(name, [self.rng.random(), self.rng.random()])
        for (lower, upper), target in zip(DOMAINS[name], state, strict=True):
            node, weight = self.pick(), self.number() * min(upper - lower, abs(target)) / 10
            arguments.append(self.total([node], [weight], float(target - weight * self.values[node])))
        node = self.apply(name, *arguments)
        return None if node is None else self.total([node], [10 / max(float(abs(self.values[node])), 10)])
