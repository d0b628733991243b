"""Trains a binarised classifier of odd and even digits, brings it to a device's limits, and proves it."""

import numpy as np
import tlsyn
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression

TRAINED_ON = 1200


def main() -> None:
    digits = load_digits()
    pixels = (digits.data > 7).astype(int)
    is_odd = digits.target % 2

    # One hidden neuron for each digit, and one output that weighs them.
    hidden = [
        LogisticRegression(C=10, max_iter=1000).fit(pixels[:TRAINED_ON], digits.target[:TRAINED_ON] == digit)
        for digit in range(10)
    ]
    first = (np.vstack([model.coef_ for model in hidden]), -np.hstack([model.intercept_ for model in hidden]))
    [(weights, thresholds)] = tlsyn.round_layers([first], bits=4).layers
    features = pixels @ weights.T >= thresholds
    output = LogisticRegression().fit(features[:TRAINED_ON], is_odd[:TRAINED_ON])
    [(votes, quorum)] = tlsyn.round_layers([(output.coef_, -output.intercept_)], bits=4).layers
    predictions = features @ votes.T >= quorum
    print(f"accuracy on unseen digits: {np.mean(predictions[TRAINED_ON:, 0] == is_odd[TRAINED_ON:]):.1%}")

    network = tlsyn.from_layers([(weights, thresholds), (votes, quorum)], name="odd")
    built = tlsyn.synthesize(network, max_fanin=8, max_sow=16, effort=1)
    print(built)
    print(f"proven equal: {bool(tlsyn.verify(built, network))}")
    print(f"same predictions: {np.array_equal(built.simulate(pixels), predictions)}")
    print(f"yield at sigma 0.04: {tlsyn.estimate_yield(built, 0.04, trials=50).share:.0%}")


if __name__ == "__main__":
    main()
