//! Brings a network within tighter limits gate by gate, without mapping it again.

use super::Simplifier;
use super::rewire::{Case, CaseCounts, Rewiring};
use crate::aig::Choices;
use crate::base::{Control, Random, Result, Signal};
use crate::map::{self, GatePairs};
use crate::network::{Builder, Name, Network};
use crate::sums::lower_wide_gates;
use crate::tech::{Objective, Technology};
use crate::threshold::Gate;

/// Rewiring and Shannon splits can double the gates for each input that they remove, so a wider gate becomes counters or,
/// where the limits allow none, is mapped.
const MAX_REWIRED_INPUTS: usize = 10;

pub struct Narrowed {
    pub network: Network,
    pub cases: CaseCounts,
    /// Gates that lost a group, were split on an input, or were mapped again.
    pub split_gates: usize,
}

/// With `random`, a random input goes, as in the paper. Without, the one that leaves the fewest gates does.
pub fn narrow(
    network: &Network,
    random: Option<Random>,
    simplifier: &Simplifier<'_>,
    control: &Control,
) -> Result<Narrowed> {
    let technology = simplifier.technology;
    let tidy = network.tidied_unshared(technology);
    let network = lower_wide_gates(&tidy, technology, technology, control)?.unwrap_or(tidy);
    let builder = Builder::new(network.inputs, technology);
    let mut narrower =
        Narrower { builder, simplifier, technology, random, cases: CaseCounts::default(), split_gates: 0 };
    let mut images = network.identity();
    let mut pairs = None;
    control.begin("narrowing", network.gates.len());
    for (node, gate) in network.iter() {
        let mut gate = gate.map(|signal| signal.through(&images));
        let name = network.names[network.place(node)].clone();
        if (MAX_REWIRED_INPUTS + 1..=technology.max_fanin()).contains(&gate.fanin()) && !technology.allows(&gate) {
            gate = simplifier.simplified(&gate).gate;
        }
        images[node] = if gate.fanin() <= MAX_REWIRED_INPUTS || technology.allows(&gate) {
            narrower.add(gate, name)
        } else {
            let pairs = pairs.get_or_insert_with(|| GatePairs::new(technology.prices(Objective::Gates)));
            narrower.add_mapped(&gate, name, pairs, control)?
        };
        control.advance(1)?;
    }
    let Narrower { builder, cases, split_gates, .. } = narrower;
    Ok(Narrowed { network: builder.finish_after(&network, &images), cases, split_gates })
}

struct Narrower<'a> {
    builder: Builder<'a>,
    simplifier: &'a Simplifier<'a>,
    technology: &'a Technology,
    random: Option<Random>,
    cases: CaseCounts,
    split_gates: usize,
}

/// A rewiring of a gate, or of its De Morgan twin, which has other groups and other critical inputs.
struct Choice {
    rewiring: Rewiring,
    is_of_twin: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Estimate {
    gates: usize,
    cost: i64,
}

impl Narrower<'_> {
    fn add_mapped(&mut self, gate: &Gate, name: Name, pairs: &GatePairs<'_>, control: &Control) -> Result<Signal> {
        let aig = Network::of_gate(gate.fanin(), gate.unbound()).to_aig(control)?;
        let mut mapped = map::by_cuts(&Choices::single(&aig), pairs, None, control)?;
        if let Some(top) = mapped.names.last_mut() {
            *top = name;
        }
        self.split_gates += 1;
        Ok(self.builder.append(&mapped, &gate.signal_list())[0])
    }

    /// Only rewirings whose gates are all narrower are taken, so this ends. The rest get a Shannon split.
    fn add(&mut self, gate: Gate, name: Name) -> Signal {
        if self.technology.allows(&gate) {
            return self.builder.add(gate, name);
        }
        let gate = self.simplifier.simplified(&gate).gate;
        if self.technology.allows(&gate) {
            return self.builder.add(gate, name);
        }
        let choice = if self.random.is_some() { self.any_choice(&gate) } else { self.best_choice(&gate) };
        let Some(Choice { rewiring, is_of_twin }) = choice else {
            self.split_gates += 1;
            return self.builder.add_split(&gate);
        };
        match rewiring.case {
            Some(case) => self.cases.count(case),
            None => self.split_gates += 1,
        }
        let mut signals: Vec<Signal> = gate.signals().map(|signal| signal ^ is_of_twin).collect();
        for (place, part) in rewiring.gates.iter().enumerate() {
            let is_top = place + 1 == rewiring.gates.len();
            signals.push(self.add(part.bind(&signals), name.clone().filter(|_| is_top)));
        }
        signals[signals.len() - 1] ^ is_of_twin
    }

    fn if_narrower(&self, rewiring: Rewiring, gate: &Gate) -> Option<Rewiring> {
        let rewiring = rewiring.simplified(self.simplifier);
        rewiring.gates.iter().all(|part| part.fanin() < gate.fanin()).then_some(rewiring)
    }

    fn any_choice(&mut self, gate: &Gate) -> Option<Choice> {
        let random = self.random.as_mut()?;
        let mut removals: Vec<Rewiring> = (0..gate.fanin())
            .map(|place| Rewiring::remove(gate, place, random.pick(Rewiring::cases(gate, place))))
            .collect();
        random.shuffle(&mut removals);
        let rewiring = removals.into_iter().find_map(|removal| self.if_narrower(removal, gate))?;
        Some(Choice { rewiring, is_of_twin: false })
    }

    fn best_choice(&self, gate: &Gate) -> Option<Choice> {
        let mut choices = Vec::new();
        for is_of_twin in [false, true] {
            let own = if is_of_twin { self.technology.complement(gate) } else { gate.clone() };
            let removal = |place: usize| {
                let case = Rewiring::cases(&own, place).iter().find(|&&case| case != Case::AndBefore)?;
                Some(Rewiring::remove(&own, place, *case))
            };
            let rewirings = (0..own.fanin()).filter_map(removal).chain(Rewiring::split(&own));
            let narrower = rewirings.filter_map(|rewiring| self.if_narrower(rewiring, gate));
            choices.extend(narrower.map(|rewiring| Choice { rewiring, is_of_twin }));
        }
        choices.into_iter().min_by_key(|choice| self.estimate(&choice.rewiring))
    }

    /// What the rewiring comes to, once its own gates are narrowed too.
    fn estimate(&self, rewiring: &Rewiring) -> Estimate {
        let mut estimate = Estimate { gates: 0, cost: 0 };
        for part in rewiring.gates.iter().filter(|part| !part.is_wiring()) {
            let excess = part.fanin().saturating_sub(self.technology.max_fanin());
            estimate.gates += if self.technology.allows(part) { 1 } else { 2 + excess };
            estimate.cost += self.technology.cost(part);
        }
        estimate
    }
}
