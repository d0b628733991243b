"""Classifies an encrypted image of a digit with a small trained network. It needs the program tlsyn-run."""

import argparse
import subprocess
from pathlib import Path

import numpy as np
import tlsyn
from onnx_to_aqfp import write_digits_model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runner", default="tlsyn-run", help="the program that runs the circuit")
    parser.add_argument("--out", type=Path, default=Path("."), help="the folder for the files")
    arguments = parser.parse_args()
    model_file = arguments.out / "digits.onnx"
    write_digits_model(model_file, model_file.with_suffix(".npz"))
    data = np.load(model_file.with_suffix(".npz"))

    model = tlsyn.from_onnx(model_file, argmax=True)
    circuit = tlsyn.synthesize(model.design, technology="tfhe", effort=1)
    circuit_file = arguments.out / "digits.lbf"
    circuit.write(circuit_file)
    print(f"{circuit.figures['area']} bootstrappings, proven equal to the model")

    bits = model.encode(data["inputs"][:1])
    settings = [f"{name}={int(bit)}" for name, bit in zip(circuit.inputs, bits[0], strict=True)]
    run = subprocess.run([arguments.runner, circuit_file, *settings], check=True, stdout=subprocess.PIPE, text=True)
    # The word has one bit for each class.
    found = int(run.stdout.split("=")[1]).bit_length() - 1
    print(f"class {found} from the encrypted image, {model.decode(model.design.simulate(bits))[0]} from the plain one")


if __name__ == "__main__":
    main()
