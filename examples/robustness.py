"""How far may the measurements of a sample be off before a classifier changes its mind?

An attack that fails proves nothing. A bound does: if no rival class can reach the score of the true one
anywhere in a box, then the whole box is classified alike. The network here is trained on Fisher's irises;
a PyTorch module or an ONNX file can take its place.
"""

import numpy as np
from sklearn.datasets import load_iris
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import maingo as mg


def least_margin(classifier, sample, label, radius):
    """Minimise the lead of the label over its best rival, with each input off by at most the radius."""
    m = mg.Model()
    x = m.continuous("x", sample - radius, sample + radius, shape=len(sample))
    logits = mg.surrogates.decision_function(classifier, x)
    m.minimize(np.min(logits[label] - np.delete(logits, label)))
    return m.solve()


def main():
    irises = load_iris()
    network = MLPClassifier((12, 12), solver="lbfgs", alpha=1, max_iter=2000, random_state=0)
    classifier = make_pipeline(StandardScaler(), network).fit(irises.data, irises.target)
    sample, label = irises.data[75], irises.target[75]
    print(f"{sample} cm is {irises.target_names[classifier.predict([sample])[0]]}")
    for radius in (0.05, 0.1, 0.2, 0.4):
        r = least_margin(classifier, sample, label, radius)
        if r.bound > 0:
            verdict = f"proven robust, with a margin of at least {r.bound:.2f}"
        elif r.objective < 0:
            verdict = f"{r.x.round(2)} is {irises.target_names[classifier.predict([r.x])[0]]}"
        else:
            verdict = "too close to call"
        print(f"within {radius:4} cm: {verdict}")


if __name__ == "__main__":
    main()
