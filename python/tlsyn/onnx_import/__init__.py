"""Quantised ONNX models as threshold networks.

A value inside a model is a chain of monotone real functions on a whole sum of the design's signals (`tensor`).
`operators` follows the graph with such values. Where a layer reads one, `levels` turns each step of the chain into a
threshold on the sum. `readout` makes the outputs.
"""
