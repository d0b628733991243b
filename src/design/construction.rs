//! Networks that a program makes gate by gate. Nothing here trusts its arguments.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Design;
use crate::base::{Ports, Result, Signal, bail, bounds};
use crate::network::Network;
use crate::threshold::Gate;

/// The gates of a network that is being made, by [`Design::build`] or [`Design::rebuild`].
#[derive(Debug)]
pub struct Gates(Network);

impl Gates {
    /// Adds a gate that is 1 when the weights of its true inputs reach `threshold`, and returns its output. Weights may
    /// have either sign.
    pub fn add(&mut self, inputs: impl IntoIterator<Item = (Signal, i64)>, threshold: i64) -> Result<Signal> {
        let gate = Gate::with_weights(inputs, threshold)?;
        if self.0.node_count() > bounds::NODES {
            bail!("the circuit has more than the limit of {} nodes", bounds::NODES);
        }
        gate.signals().try_for_each(|input| self.check(input))?;
        Ok(self.0.push(gate, None))
    }

    fn check(&self, signal: Signal) -> Result<()> {
        if signal.node().index() >= self.0.node_count() {
            bail!("a signal belongs to another network");
        }
        Ok(())
    }
}

impl Design {
    /// Makes a threshold network. `gates` is given a signal for each input, and returns one for each output.
    pub fn build(
        name: &str,
        inputs: &[&str],
        outputs: &[&str],
        gates: impl FnOnce(&mut Gates, &[Signal]) -> Result<Vec<Signal>>,
    ) -> Result<Design> {
        let mut names = FxHashSet::default();
        if let Some(repeated) = inputs.iter().chain(outputs).find(|&name| !names.insert(name)) {
            bail!("two ports are named {repeated}");
        }
        let mut made = Gates(Network::new(inputs.len()));
        let roots = gates(&mut made, &(0..inputs.len()).map(Signal::input).collect::<Vec<Signal>>())?;
        if roots.len() != outputs.len() {
            bail!("there are {} signals for {} outputs", roots.len(), outputs.len());
        }
        roots.iter().try_for_each(|&root| made.check(root))?;
        let [inputs, outputs] = [inputs, outputs].map(|names| names.iter().map(|&name| name.to_owned()).collect());
        let ports = Ports { name: name.into(), inputs, outputs, ..Ports::default() };
        Ok(Design::threshold(Arc::new(ports), Network { roots, ..made.0 }))
    }

    /// Makes a threshold network again, from the inputs up, with the same ports and latches. `replace` is given each
    /// gate, already on the signals of the new network, and returns the signal that stands for it. A new gate that is
    /// returned takes the old one's name.
    pub fn rebuild(&self, mut replace: impl FnMut(&mut Gates, &Gate) -> Result<Signal>) -> Result<Design> {
        let old = self.mapped()?;
        let mut made = Gates(Network::new(old.inputs));
        let mut images = old.identity();
        for ((node, gate), name) in old.iter().zip(&old.names) {
            let first_new = made.0.node_count();
            let image = replace(&mut made, &gate.map(|signal| signal.through(&images)))?;
            made.check(image)?;
            if image.node().index() >= first_new && !image.is_complemented() {
                let place = made.0.place(image.node());
                made.0.names[place].clone_from(name);
            }
            images[node] = image;
        }
        let (mut network, places) = Network { roots: old.roots_through(&images), ..made.0 }.pruned_with_twins();
        network.trail = old.trail_to(&network, images.iter().map(|image| image.through_some(&places)).collect());
        Ok(self.succeeded_by(network))
    }

    /// The value of each output, given that of each input. Registers count as further inputs and outputs, in order,
    /// and after them the outputs of black boxes as inputs.
    pub fn evaluate(&self, inputs: &[bool]) -> Result<Vec<bool>> {
        let words: Vec<u64> = inputs.iter().map(|&value| value.into()).collect();
        Ok(self.evaluate_words(&words)?.iter().map(|word| word & 1 == 1).collect())
    }

    /// As [`Design::evaluate`], on 64 vectors at once: each has one bit of every word.
    pub fn evaluate_words(&self, inputs: &[u64]) -> Result<Vec<u64>> {
        if inputs.len() != self.ports.source_count() {
            bail!("there are {} values for {} inputs and latches", inputs.len(), self.ports.source_count());
        }
        let mut words = self.simulate(|source| inputs[source]);
        words.truncate(self.ports.outputs.len() + self.ports.registers.len());
        Ok(words)
    }
}
