//! Matches the gates of two threshold networks before any is expanded, since a wide gate is hard to prove as ANDs.

use rustc_hash::FxHashMap;

use super::pairing::Pairing;
use crate::base::{Control, NodeId, Result, Signal};
use crate::network::Network;
use crate::threshold::{Gate, analysis};

/// Gates on the same inputs with the same signs that are compared with a new one, weights against weights.
const MAX_RIVALS: usize = 4;

/// One network with both, in which equal gates on the same inputs are one. Its roots are the pairs of roots that
/// are still apart, and with it come their places in the pairing.
pub fn unmatched(
    first: &Network,
    second: &Network,
    pairing: &Pairing,
    control: &Control,
) -> Result<(Network, Vec<usize>)> {
    let mut joint =
        Joint { network: Network::new(first.inputs), identical: FxHashMap::default(), by_inputs: FxHashMap::default() };
    let inputs: Vec<Signal> = (0..first.inputs).map(Signal::input).collect();
    let (ours, theirs) = (joint.append(first, &inputs, control)?, joint.append(second, &pairing.sources, control)?);
    let pair = |place: usize| [ours[pairing.roots[place].0], theirs[pairing.roots[place].1]];
    let places: Vec<usize> = (0..pairing.roots.len()).filter(|&place| pair(place)[0] != pair(place)[1]).collect();
    Ok((Network { roots: places.iter().flat_map(|&place| pair(place)).collect(), ..joint.network }, places))
}

struct Joint {
    network: Network,
    identical: FxHashMap<Gate, Signal>,
    by_inputs: FxHashMap<Vec<Signal>, Vec<NodeId>>,
}

impl Joint {
    fn append(&mut self, network: &Network, inputs: &[Signal], control: &Control) -> Result<Vec<Signal>> {
        let mut images = [&[Signal::FALSE], inputs].concat();
        for gate in &network.gates {
            control.check()?;
            images.push(self.add(gate.map(|signal| signal.through(&images)).merged()));
        }
        Ok(network.roots.iter().map(|root| root.through(&images)).collect())
    }

    fn add(&mut self, gate: Gate) -> Signal {
        let upright = |gate: Gate| {
            let complemented = gate.signals().next().is_some_and(Signal::is_complemented);
            (if complemented { gate.complement() } else { gate }, complemented)
        };
        let (gate, complemented) = upright(gate);
        if let Some(known) = gate.as_wire().or_else(|| self.identical.get(&gate).copied()) {
            return known ^ complemented;
        }
        let (lean, flipped) =
            upright(if gate.fanin() <= 64 { analysis::without_useless_inputs(&gate) } else { gate.clone() });
        let signal = lean.as_wire().unwrap_or_else(|| self.find_or_add(lean)) ^ flipped;
        self.identical.insert(gate, signal);
        signal ^ complemented
    }

    fn find_or_add(&mut self, gate: Gate) -> Signal {
        let rivals = self.by_inputs.entry(gate.signals().collect()).or_default();
        let is_equal =
            |rival: &Gate| crate::threshold::reduce::safely(rival) == gate || rival.equals(&gate) == Some(true);
        match rivals.iter().take(MAX_RIVALS).find(|&&rival| is_equal(self.network.gate(rival))) {
            Some(rival) => rival.signal(),
            None => {
                let signal = self.network.push(gate, None);
                rivals.push(signal.node());
                signal
            }
        }
    }
}
