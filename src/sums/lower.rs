//! Brings wide gates within the limits, as trees of counters.

use super::build::Yard;
use super::counters::{Counter, fitted};
use super::sharing::{Sharing, share};
use crate::base::{Control, NodeId, Result, Signal};
use crate::network::{Builder, Network};
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::trail::Hint;

/// A narrower gate is better split by other means, and so is an AND or an OR.
const MIN_INPUTS: usize = 11;

/// `None` if there is no wide gate outside the limits, or no counter within them. Other gates stay as they are. The network
/// must be tidy.
pub fn lower_wide_gates(network: &Network, technology: &Technology, control: &Control) -> Result<Option<Network>> {
    let is_wide = |gate: &Gate| gate.fanin() >= MIN_INPUTS && !gate.is_and() && !gate.is_or() && !gate.repeats_a_node();
    let wide: Vec<NodeId> = network
        .iter()
        .filter(|(_, gate)| is_wide(gate) && fitted(gate, technology).is_none())
        .map(|(node, _)| node)
        .collect();
    if wide.is_empty() || !Counter::plain(3).fits(technology) {
        return Ok(None);
    }
    control.begin("sharing counters", 0);
    let gates: Vec<&Gate> = wide.iter().map(|&node| network.gate(node)).collect();
    let Sharing { neurons, counters } = share(&gates, network.node_count(), technology, control)?;

    control.begin("building counters", network.gates.len());
    let mut yard = Yard::new(network.inputs, technology, control);
    let mut images =
        Signal::identity(network.node_count() + counters.iter().map(|counter| counter.digits.len()).sum::<usize>());
    let mut is_built = vec![false; counters.len()];
    for ((node, gate), name) in network.iter().zip(&network.names) {
        let mut lowered = None;
        if let Ok(place) = wide.binary_search(&node) {
            let neuron = &neurons[place];
            for &counter in neuron.counters.iter().filter(|&&counter| !std::mem::replace(&mut is_built[counter], true))
            {
                let inputs: Vec<Signal> = counters[counter].inputs.iter().map(|input| input.through(&images)).collect();
                for (&digit, output) in
                    counters[counter].digits.iter().zip(yard.count(&Counter::plain(inputs.len()), &inputs))
                {
                    images[digit] = output;
                }
            }
            let rest =
                Gate::new(neuron.weights.iter().map(|(&input, &weight)| (images[input], weight)), neuron.threshold);
            lowered = yard.reaching(rest.inputs().collect(), rest.threshold, name.clone())?;
        }
        images[node] = lowered.unwrap_or_else(|| yard.add(gate.map(|signal| signal.through(&images)), name.clone()));
        control.advance(1)?;
    }
    let Yard { network: mut written, place_values, .. } = yard;
    written.roots = network.roots_through(&images);
    images.truncate(network.node_count());
    written.trail = network.trail_on(Hint::Counters { twins: images.into_iter().map(Some).collect(), place_values });
    Ok(Some(within_limits(&written, technology)))
}

/// The tidy network, with allowed weights on each gate that has any.
pub fn within_limits(written: &Network, technology: &Technology) -> Network {
    let mut builder = Builder::new(written.inputs, technology);
    let images = written.copy_onto(&written.input_signals(), |gate, name| {
        let allowed = if technology.allows(&gate) { None } else { fitted(&gate, technology) };
        builder.add(allowed.unwrap_or(gate), name)
    });
    builder.finish_after(written, &images)
}
