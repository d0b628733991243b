"""From a QONNX file to a pipelined Verilog module, which passes its test bench in Icarus Verilog.

With no arguments it first trains a small classifier of the digits that scikit-learn ships.
"""

import argparse
import subprocess
from pathlib import Path

import numpy as np
import tlsyn
from onnx_to_aqfp import write_digits_model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", type=Path, help="a QONNX file; the .npz beside it has inputs")
    parser.add_argument("--input-type", help="for a model with float inputs, a datatype such as FIXED<8,3>")
    parser.add_argument("--ranks", type=int, default=4, help="the registers on each path")
    parser.add_argument("--out", type=Path, default=Path("."), help="the folder for the files")
    arguments = parser.parse_args()
    file = arguments.model or arguments.out / "digits.onnx"
    if arguments.model is None:
        write_digits_model(file, file.with_suffix(".npz"))

    model = tlsyn.from_onnx(file, argmax=True, input_type=arguments.input_type)
    circuit = tlsyn.synthesize(model.design, effort=1)
    inputs = np.load(file.with_suffix(".npz"))["inputs"][:50]
    model.write_hardware(circuit, arguments.out / f"{file.stem}.v", ranks=arguments.ranks, inputs=inputs)

    subprocess.run(["iverilog", f"{file.stem}.v", f"{file.stem}_bench.v"], cwd=arguments.out, check=True)
    subprocess.run(["vvp", "a.out"], cwd=arguments.out, check=True)


if __name__ == "__main__":
    main()
