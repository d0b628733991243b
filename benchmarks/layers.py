#!/usr/bin/env python3
"""Write a network of neurons with random weights of -1, 0 and 1, as in `layers.py 784 64 10 > net.th`."""

import argparse
import random


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=int)
    parser.add_argument("widths", type=int, nargs="+", help="the neurons of each layer")
    arguments = parser.parse_args()
    chance = random.Random(1)
    signals = [f"x{place}" for place in range(arguments.inputs)]
    print(".model layers")
    print(".input", *signals)
    for layer, width in enumerate(arguments.widths):
        neurons = [f"n{layer}_{place}" for place in range(width)]
        for neuron in neurons:
            weights = [chance.choice((-1, 0, 1)) for _ in signals]
            print(".threshold", *signals, neuron)
            print(*weights, sum(weights) // 2)
        signals = neurons
    print(".output", *signals)
    print(".end")


if __name__ == "__main__":
    main()
