//! A design, and what Python asks of one directly. The tuples get their names on the Python side.

use pyo3::prelude::*;
use tlsyn::{Control, Error, Signal, Verdict, VerifyOptions, YieldOptions};

use crate::running::{exception, interruptible};

/// A row of weights on the layer before, and the threshold.
type Neuron = (Vec<i64>, i64);
/// A name, each input's name and signed weight, and the threshold.
type NamedGate = (String, Vec<(String, i64)>, i64);
/// The output that differs or is undecided, and in the first case the vector.
type Doubt = (String, Option<Vec<(String, bool)>>);

#[pyclass(frozen)]
pub struct Design(pub tlsyn::Design);

#[pymethods]
impl Design {
    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Design> {
        py.detach(|| tlsyn::Design::from_bytes(bytes)).map(Design).map_err(exception)
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        self.0.to_bytes().map_err(exception)
    }

    #[staticmethod]
    fn from_layers(
        name: &str,
        inputs: Vec<String>,
        outputs: Vec<String>,
        layers: Vec<Vec<Neuron>>,
    ) -> PyResult<Design> {
        let inputs: Vec<&str> = inputs.iter().map(String::as_str).collect();
        let outputs: Vec<&str> = outputs.iter().map(String::as_str).collect();
        let design = tlsyn::Design::build(name, &inputs, &outputs, |gates, sources| {
            let mut signals: Vec<Signal> = sources.to_vec();
            for layer in layers {
                let add = |(weights, threshold): Neuron| {
                    gates.add(signals.iter().copied().zip(weights).filter(|&(_, weight)| weight != 0), threshold)
                };
                signals = layer.into_iter().map(add).collect::<tlsyn::Result<_>>()?;
            }
            Ok(signals)
        });
        design.map(Design).map_err(exception)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn inputs(&self) -> Vec<String> {
        self.0.inputs().to_vec()
    }

    fn outputs(&self) -> Vec<String> {
        self.0.outputs().to_vec()
    }

    fn gates(&self) -> PyResult<Vec<NamedGate>> {
        let view = self.0.view().map_err(exception)?;
        let mut gates = Vec::new();
        for (node, gate) in view.gates() {
            let mut inputs = Vec::new();
            let mut threshold = gate.threshold();
            for (signal, weight) in gate.inputs() {
                // A complemented input adds its weight unless it is 1.
                if signal.is_complemented() {
                    threshold -= weight;
                }
                if let Some(name) = view.name(signal.node()).filter(|_| !signal.is_constant()) {
                    inputs.push((name.into(), if signal.is_complemented() { -weight } else { weight }));
                }
            }
            gates.push((view.name(node).unwrap_or_default().into(), inputs, threshold));
        }
        Ok(gates)
    }

    /// `bits` holds one vector after another, a byte a bit. So does the result.
    fn simulate(&self, py: Python<'_>, bits: &[u8], vectors: usize) -> PyResult<Vec<u8>> {
        let control = Control::default();
        let width = bits.len() / vectors.max(1);
        interruptible(py, &control, || {
            let mut results = Vec::new();
            for vector in 0..vectors {
                if control.is_cancelled() {
                    return Err(Error::Cancelled);
                }
                let values: Vec<bool> = bits[vector * width..][..width].iter().map(|&bit| bit != 0).collect();
                results.extend(self.0.evaluate(&values)?.into_iter().map(u8::from));
            }
            Ok(results)
        })
    }

    fn verify(
        &self,
        py: Python<'_>,
        other: &Design,
        by_order: bool,
        conflicts: Option<usize>,
    ) -> PyResult<Option<Doubt>> {
        let mut options = VerifyOptions::default();
        options.by_order = by_order;
        options.conflicts = conflicts.unwrap_or(options.conflicts);
        match interruptible(py, &options.control, || tlsyn::verify(&self.0, &other.0, &options))? {
            Verdict::Equivalent => Ok(None),
            Verdict::Different { output, vector, .. } => Ok(Some((output, Some(vector)))),
            Verdict::Undecided { output, .. } => Ok(Some((output, None))),
            other => Err(exception(Error::Fault(format!("an unknown verdict: {other}")))),
        }
    }

    /// The circuits that work, and those that stay unproven.
    fn estimate_yield(
        &self,
        py: Python<'_>,
        sigma: f64,
        relative: bool,
        trials: usize,
        seed: u64,
    ) -> PyResult<(usize, usize)> {
        let mut options = YieldOptions::default();
        options.sigma = sigma;
        options.relative = relative;
        options.trials = trials;
        options.seed = seed;
        let found = interruptible(py, &options.control, || tlsyn::estimate_yield(&self.0, &options))?;
        Ok((found.working, found.unproven))
    }
}
