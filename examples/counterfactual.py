"""The least change to a refused loan application that gets it approved, with proof that none is less.

The classifier is a pipeline over named columns. The applicant's age is fixed, the amount and the savings are
continuous, the term is one of a few whole numbers, and the security is a choice among categories.
"""

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import maingo as mg

APPLICANT = {"age": 30, "amount": 40.0, "savings": 5.0, "years": 3, "security": "none"}
EFFORTS = {"none": 0, "guarantor": 6, "house": 25}  # in the units of the amount


def train():
    """Learn from made-up decisions."""
    random, count = np.random.default_rng(0), 600
    past = pd.DataFrame(
        {
            "age": random.integers(20, 70, count),
            "amount": random.uniform(5, 60, count),
            "savings": random.uniform(0, 30, count),
            "years": random.choice([2, 3, 5, 10], count),
            "security": random.choice(list(EFFORTS), count),
        }
    )
    cover = past.savings + past.age / 10 + past.security.map({"none": 0, "guarantor": 9, "house": 20})
    approved = cover + random.normal(0, 3, count) > past.amount * (0.5 + 1 / past.years)
    columns = make_column_transformer((OneHotEncoder(), ["years", "security"]), remainder=StandardScaler())
    network = MLPClassifier((8,), activation="tanh", solver="lbfgs", alpha=1, max_iter=2000, random_state=0)
    return make_pipeline(columns, network).fit(past, approved)


def main():
    classifier = train()
    m = mg.Model()
    amount = m.continuous("amount", 5, APPLICANT["amount"])
    savings = m.continuous("savings", APPLICANT["savings"], 30)
    years = m.integer("years", 2, 10)  # the encoder admits only the terms that it has seen
    security = m.binary("security", shape=len(EFFORTS))
    m.constrain(security.sum() == 1)
    changes = {"amount": amount, "savings": savings, "years": years}
    application = APPLICANT | changes | {"security": dict(zip(EFFORTS, security, strict=True))}
    m.constrain(mg.surrogates.predict_proba(classifier, application)[1] >= 0.8)
    m.minimize(
        (APPLICANT["amount"] - amount)
        + 2 * (savings - APPLICANT["savings"])
        + abs(years - APPLICANT["years"])
        + security @ list(EFFORTS.values())
    )
    r = m.solve()

    proposal = APPLICANT | {name: r[variable] for name, variable in changes.items()}
    proposal["security"] = list(EFFORTS)[r[security].argmax()]
    both = pd.DataFrame([APPLICANT, proposal], index=["refused", "proposed"])
    print(both.assign(approval=classifier.predict_proba(both)[:, 1]).round(2))
    print(f"status {r.status}: the effort is {r.objective:.2f}, and none is below {r.bound:.2f}")


if __name__ == "__main__":
    main()
