//! Brings wide gates within the limits, as trees of counters.

use super::build::Yard;
use super::counters::{Counter, fitted};
use super::families::{Families, Member, Weights};
use super::sharing::{Sharing, share};
use crate::base::{Control, NodeId, Result, Signal, bounds};
use crate::network::{Builder, Name, Network};
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::trail::Hint;

/// A narrower gate is better split by other means, and so is an AND or an OR.
const MIN_INPUTS: usize = 11;

/// A sum's digits go this far past its greatest value. A counter cannot know that a carry stays 0, and a proof by
/// equations needs every carry.
const SPARE_DIGITS: u32 = 3;

/// Whether the technology has the two gates of a full adder.
pub fn has_counters(technology: &Technology) -> bool {
    Counter::plain(3).fits(technology)
}

/// Builds the gates that are outside `limits` from the counters that `technology` has. `None` if no such gate is wide, or if
/// there are no counters. Other gates stay as they are. The network must be tidy.
pub fn lower_wide_gates(
    network: &Network,
    limits: &Technology,
    technology: &Technology,
    control: &Control,
) -> Result<Option<Network>> {
    let is_wide = |gate: &Gate| gate.fanin() >= MIN_INPUTS && !gate.is_and() && !gate.is_or() && !gate.repeats_a_node();
    let wide: Vec<NodeId> = network
        .iter()
        .filter(|(_, gate)| is_wide(gate) && fitted(gate, limits).is_none())
        .map(|(node, _)| node)
        .collect();
    if wide.is_empty() || !has_counters(technology) {
        return Ok(None);
    }
    control.begin("sharing counters", 0);
    let Families { families, members } = Families::of(network, &wide);
    let sums: Vec<&Weights> = families.iter().map(|family| &family.sum).collect();
    let sharing = share(&sums, network.node_count(), technology, control)?;

    control.begin("building counters", network.gates.len());
    let digits: usize = sharing.counters.iter().map(|counter| counter.digits.len()).sum();
    let mut lowering = Lowering {
        yard: Yard::new(network.inputs, technology, control),
        images: Signal::identity(network.node_count() + digits),
        is_built: vec![false; sharing.counters.len()],
        totals: vec![None; families.len()],
        sharing: &sharing,
    };
    for ((node, gate), name) in network.iter().zip(&network.names) {
        let lowered =
            members.get(&node).map(|member| lowering.member(member, families[member.family].size, name.clone()));
        let Lowering { yard, images, .. } = &mut lowering;
        images[node] = lowered
            .transpose()?
            .flatten()
            .unwrap_or_else(|| yard.add(gate.map(|signal| signal.through(images)), name.clone()));
        control.advance(1)?;
    }
    let Lowering { yard, mut images, .. } = lowering;
    let Yard { network: mut written, place_values, .. } = yard;
    written.roots = network.roots_through(&images);
    images.truncate(network.node_count());
    written.trail = network.trail_on(Hint::Counters { twins: images.into_iter().map(Some).collect(), place_values });
    Ok(Some(within_limits(&written, technology)))
}

struct Lowering<'a> {
    yard: Yard<'a>,
    /// Of the old nodes, and then of the shared counters' digits.
    images: Vec<Signal>,
    sharing: &'a Sharing,
    is_built: Vec<bool>,
    /// For each family, its sum less the threshold, on the new network.
    totals: Vec<Option<Gate>>,
}

impl Lowering<'_> {
    /// A family of several gates adds its sum up once, and each gate reads the digits.
    fn total(&mut self, family: usize, size: usize) -> Result<Gate> {
        let neuron = &self.sharing.neurons[family];
        for &place in neuron.counters.iter().filter(|&&place| !std::mem::replace(&mut self.is_built[place], true)) {
            let counter = &self.sharing.counters[place];
            let inputs: Vec<Signal> = counter.inputs.iter().map(|input| input.through(&self.images)).collect();
            for (&digit, output) in counter.digits.iter().zip(self.yard.count(&Counter::plain(inputs.len()), &inputs)) {
                self.images[digit] = output;
            }
        }
        let terms = neuron.weights.iter().map(|(&input, &weight)| (self.images[input], weight));
        let total = Gate::new(terms, neuron.threshold);
        let width = total.sow().max(1).ilog2() + 1 + SPARE_DIGITS;
        if size == 1 || width >= bounds::WEIGHT.ilog2() {
            return Ok(total);
        }
        let Some(digits) = self.yard.digits(total.inputs().collect(), 0, width)? else { return Ok(total) };
        let terms = digits.into_iter().zip(0..).map(|(digit, place)| (digit, 1 << place));
        Ok(Gate::new(terms.filter(|&(digit, _)| digit != Signal::FALSE), total.threshold))
    }

    fn member(&mut self, member: &Member, size: usize, name: Name) -> Result<Option<Signal>> {
        let total = match self.totals[member.family].take() {
            Some(total) => total,
            None => self.total(member.family, size)?,
        };
        let own = total.inputs().map(|(signal, weight)| (signal, member.sign * weight));
        let others = member.others.iter().map(|&(input, weight)| (self.images[input], weight));
        let gate = Gate::new(own.chain(others), member.threshold + member.sign * total.threshold);
        self.totals[member.family] = (size > 1).then_some(total);
        self.yard.reaching(gate.inputs().collect(), gate.threshold, name)
    }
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
