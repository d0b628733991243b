"""Quantised ONNX models as threshold networks.

A value inside a model is a chain of monotone real functions on a whole sum of the design's signals (`tensor`).
`graph` loads the nodes that `catalogue` allows, and `tracing` makes operations of them. Where a layer reads a
value, `levels` turns each step of the chain into a threshold on the sum. `readout` makes the outputs.
"""
