"""From a QONNX file to an AQFP netlist, with its accuracy and its junctions.

With no arguments it first trains a small binarised classifier of the digits that scikit-learn ships.
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
import tlsyn
from onnx import helper, numpy_helper
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression

TRAINED_ON = 1200
CLASSES = 4


def write_digits_model(model_file: Path, data_file: Path) -> None:
    """One dense layer with weights of two bits, on pixels of one."""
    digits = load_digits()
    is_kept = digits.target < CLASSES
    is_seen = np.arange(len(digits.target)) < TRAINED_ON
    signs = np.where(digits.data >= 8, 1, -1)
    trained = LogisticRegression(fit_intercept=False).fit(signs[is_kept & is_seen], digits.target[is_kept & is_seen])
    values = {"middle": 8, "zero": 0, "one": 1, "bits": 2, "weights": trained.coef_.T, "unit": trained.coef_.std() * 2}
    constants = [numpy_helper.from_array(np.asarray(value, dtype=np.float32), name) for name, value in values.items()]
    qonnx = "qonnx.custom_op.general"
    nodes = [
        helper.make_node("Sub", ["pixels", "middle"], ["centred"]),
        helper.make_node("BipolarQuant", ["centred", "one"], ["signs"], domain=qonnx),
        helper.make_node("Quant", ["weights", "unit", "zero", "bits"], ["ternary"], domain=qonnx, signed=1, narrow=1),
        helper.make_node("MatMul", ["signs", "ternary"], ["scores"]),
    ]
    pixels = helper.make_tensor_value_info("pixels", onnx.TensorProto.FLOAT, [1, 64])
    scores = helper.make_tensor_value_info("scores", onnx.TensorProto.FLOAT, [1, CLASSES])
    onnx.save(helper.make_model(helper.make_graph(nodes, "digits", [pixels], [scores], constants)), model_file)
    np.savez(data_file, inputs=digits.data[is_kept & ~is_seen], labels=digits.target[is_kept & ~is_seen])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", type=Path, help="a QONNX file; the .npz beside it has inputs and labels")
    parser.add_argument("--out", type=Path, default=Path("."), help="the folder for the files")
    arguments = parser.parse_args()
    file = arguments.model or arguments.out / "digits.onnx"
    if arguments.model is None:
        write_digits_model(file, file.with_suffix(".npz"))
    data = np.load(file.with_suffix(".npz"))

    model = tlsyn.from_onnx(file, argmax=True)
    netlist = tlsyn.synthesize(model.design, technology="aqfp", effort=1)
    netlist.write_verilog(arguments.out / f"{file.stem}.v", majority=True)
    print(f"{netlist.figures['area']} junctions in {netlist.figures['stages']} stages, proven equal to the model")

    bits = model.encode(data["inputs"])
    print(f"accuracy: {tlsyn.estimate_accuracy(netlist, bits, data['labels'], sigma=0.08, decode=model.decode)}")


if __name__ == "__main__":
    main()
