//! Removes a wire and rectifies.

use super::Simplifier;
use crate::base::{Control, NodeId, Random, Result, Signal, bail};
use crate::network::{Builder, Editor, Network};
use crate::tech::{Limit, Technology};
use crate::threshold::{Gate, analysis};

/// Case 1 lists the least true vectors; with more than this, its rectification keeps every input of the group.
const MAX_VECTORS: usize = 2000;

/// How the function is put right once a wire is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Case {
    /// The wire is not critical: OR the gate with a rectification gate
    #[cfg_attr(feature = "shell", value(name = "1"))]
    Or = 1,
    /// It is critical: AND it with the gate's output
    #[cfg_attr(feature = "shell", value(name = "2"))]
    AndAfter,
    /// It is critical: AND it with each remaining input
    #[cfg_attr(feature = "shell", value(name = "3"))]
    AndBefore,
}

/// Removed wires, by the way in which the function was put right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaseCounts {
    /// By case 1.
    pub or: usize,
    /// By case 2.
    pub and_after: usize,
    /// By case 3.
    pub and_before: usize,
}

impl CaseCounts {
    /// By any case.
    pub fn total(&self) -> usize {
        self.or + self.and_after + self.and_before
    }

    pub(crate) fn count(&mut self, case: Case) {
        match case {
            Case::Or => self.or += 1,
            Case::AndAfter => self.and_after += 1,
            Case::AndBefore => self.and_before += 1,
        }
    }
}

pub struct Rewired {
    pub network: Network,
    pub cases: CaseCounts,
}

/// The gates that replace one gate, on variables that stand for its inputs. The last one gives the output.
pub struct Rewiring {
    pub gates: Vec<Gate>,
    /// `None` where a group is extracted, and no wire removed.
    pub case: Option<Case>,
    /// The one that is the old gate, changed.
    objective: usize,
    inputs: usize,
}

impl Rewiring {
    fn new(gate: &Gate, case: Option<Case>) -> Rewiring {
        Rewiring { gates: Vec::new(), case, objective: 0, inputs: gate.fanin() }
    }

    fn push(&mut self, gate: Gate) -> Signal {
        self.gates.push(gate);
        Signal::input(self.inputs + self.gates.len() - 1)
    }

    fn push_objective(&mut self, gate: Gate) -> Signal {
        self.objective = self.gates.len();
        self.push(gate)
    }

    /// The cases that apply to the input at `place`, the default first.
    pub fn cases(gate: &Gate, place: usize) -> &'static [Case] {
        if gate.terms[place].weight >= gate.threshold {
            &[Case::AndAfter]
        } else if analysis::critical_inputs(gate).contains(&place) {
            &[Case::AndAfter, Case::AndBefore]
        } else {
            &[Case::Or]
        }
    }

    /// The case must apply.
    pub fn remove(gate: &Gate, place: usize, case: Case) -> Rewiring {
        let mut rewiring = Rewiring::new(gate, Some(case));
        let gate = gate.unbound();
        let target = Signal::input(place);
        let weight = gate.terms[place].weight;
        let threshold = gate.threshold;
        let (alone, group): (Vec<_>, Vec<_>) =
            gate.cofactor(place, false).inputs().partition(|&(_, weight)| weight >= threshold);
        match case {
            // A group of one input has nothing left to AND with, so the wire is ORed back in as it was grouped.
            Case::AndAfter if weight >= threshold => {
                let rest = rewiring.push_objective(gate.cofactor(place, false));
                rewiring.push(Gate::or(&[rest, target]));
            }
            Case::Or => {
                let rest = rewiring.push_objective(gate.cofactor(place, false));
                let whole_group = Gate::new(group.into_iter().chain([(target, weight)]), threshold);
                let vectors = analysis::critical_vectors(&whole_group, true, MAX_VECTORS);
                let with_target = vectors.iter().filter(|vector| vector.last() == Some(&true));
                let is_collected =
                    |own: usize| vectors.len() == MAX_VECTORS || with_target.clone().any(|vector| vector[own]);
                let collected =
                    whole_group.inputs().enumerate().filter(|&(own, _)| is_collected(own)).map(|(_, input)| input);
                let lost = rewiring.push(Gate::new(collected, threshold));
                rewiring.push(Gate::or(&[rest, lost]));
            }
            Case::AndAfter => {
                let rest = rewiring.push_objective(Gate::new(group, threshold - weight));
                let rectified = rewiring.push(Gate::and(&[target, rest]));
                if !alone.is_empty() {
                    rewiring.push_objective(Gate::new(alone.into_iter().chain([(rectified, threshold)]), threshold));
                }
            }
            Case::AndBefore => {
                let gated: Vec<(Signal, i64)> = group
                    .into_iter()
                    .map(|(input, weight)| (rewiring.push(Gate::and(&[target, input])), weight))
                    .collect();
                rewiring.push_objective(Gate::new(alone.into_iter().chain(gated), threshold - weight));
            }
        }
        rewiring
    }

    /// Extracts the group of inputs that are below the threshold as a decomposition gate.
    pub fn split(gate: &Gate) -> Option<Rewiring> {
        let mut rewiring = Rewiring::new(gate, None);
        let threshold = gate.threshold;
        let (alone, group): (Vec<_>, Vec<_>) = gate.unbound().inputs().partition(|&(_, weight)| weight >= threshold);
        (!alone.is_empty() && !group.is_empty()).then(|| {
            let extracted = rewiring.push(Gate::new(group, threshold));
            rewiring.push_objective(Gate::new([(extracted, threshold)].into_iter().chain(alone), threshold));
            rewiring
        })
    }

    /// Simplifies each gate, which also drops inputs that have become useless.
    pub fn simplified(mut self, simplifier: &Simplifier<'_>) -> Rewiring {
        for gate in self.gates.iter_mut() {
            *gate = simplifier.simplified(gate).gate;
        }
        self
    }

    /// A limit that this would break anew, or in more gates than the one that it replaces did.
    fn would_break(&self, old: &Gate, technology: &Technology) -> Option<(&Gate, Limit)> {
        let mut broken = self
            .gates
            .iter()
            .filter(|gate| !technology.allows(gate))
            .filter_map(|gate| Some((gate, technology.broken_by(gate)?)));
        let anew = self.gates.iter().find_map(|gate| Some((gate, technology.newly_broken(gate, old)?)));
        anew.or_else(|| broken.nth(1))
    }

    /// Returns the node of the changed gate, which keeps the name unless that is wanted for a port.
    fn apply(&self, editor: &mut Editor, node: NodeId) -> NodeId {
        let objective = editor.splice(node, &editor.gate(node).signal_list(), &self.gates)[self.objective];
        if !editor.is_root(node) && !editor.gate(objective).is_wiring() {
            editor.swap_names(node, objective);
        }
        objective
    }
}

/// The network with one gate replaced. It must be tidy.
pub fn replace(network: &Network, node: NodeId, rewiring: Rewiring, simplifier: &Simplifier<'_>) -> Result<Network> {
    let technology = simplifier.technology;
    let rewiring = rewiring.simplified(simplifier);
    if let Some((gate, limit)) = rewiring.would_break(network.gate(node), technology) {
        bail!("this would need the gate {gate}, which is outside {limit}");
    }
    let mut editor = Editor::new(network);
    rewiring.apply(&mut editor, node);
    Ok(editor.finish_with(Builder::unshared(network.inputs, technology)))
}

/// The paper's experiment: random wires of gates with more than two inputs, never a wire that a rewiring added, and
/// either case for a critical one. Wires can run out.
pub fn at_random(
    network: &Network,
    count: usize,
    seed: u64,
    simplifier: &Simplifier<'_>,
    control: &Control,
) -> Result<Rewired> {
    let technology = simplifier.technology;
    let network = network.tidied_unshared(technology);
    let mut editor = Editor::new(&network);
    let mut random = Random::new(seed);
    let mut wires: Vec<(NodeId, Signal)> =
        network.iter().flat_map(|(node, gate)| gate.signals().map(move |signal| (node, signal))).collect();
    random.shuffle(&mut wires);
    // Where each original gate's remaining wires now end.
    let mut homes: Vec<NodeId> = (0..network.node_count()).map(NodeId::new).collect();
    let mut cases = CaseCounts::default();
    control.begin("rewiring", count.min(wires.len()));
    for (original, signal) in wires {
        let gate = editor.gate(homes[original]).clone();
        let Some(place) = gate.signals().position(|own| own == signal).filter(|_| gate.fanin() > 2) else { continue };
        if cases.total() == count {
            break;
        }
        let case = random.pick(Rewiring::cases(&gate, place));
        let rewiring = Rewiring::remove(&gate, place, case).simplified(simplifier);
        if rewiring.would_break(&gate, technology).is_none() {
            homes[original] = rewiring.apply(&mut editor, homes[original]);
            cases.count(case);
        }
        control.advance(1)?;
    }
    Ok(Rewired { network: editor.finish_with(Builder::unshared(network.inputs, technology)), cases })
}
