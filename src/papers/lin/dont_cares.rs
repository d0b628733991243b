//! Cheaper gates through don't cares.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::implication::Implier;
#[cfg(feature = "shell")]
use crate::base::bail;
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::word;
use crate::network::{Builder, Editor, FlipMiter, Network, Observer};
use crate::sat::{Answer, Solver};
use crate::tech::Technology;
use crate::threshold::{Examples, Gate, analysis};

/// A window has this many gates after the target and this many levels before it.
const WINDOW_GATES: usize = 40;
const WINDOW_LEVELS: u32 = 12;
const CONFLICTS: usize = 100;
/// Gates with more inputs, or more vectors to test, are left alone.
const MAX_INPUTS: usize = 16;
const MAX_VECTORS: usize = 600;

/// How don't cares are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum DontCareMethod {
    /// Also windows with SAT, and an ILP beyond six inputs, until nothing improves
    #[default]
    Full,
    /// The paper's own: implication and the six-input library, once over the network
    Paper,
    /// The paper's baseline: the same, but every vector is tested
    BruteForce,
}

pub fn minimize(
    network: &Network,
    method: DontCareMethod,
    technology: &Technology,
    control: &Control,
) -> Result<Network> {
    let mut network = network.tidied_unshared(technology);
    let cost = |network: &Network| network.gates.iter().map(|gate| i128::from(technology.cost(gate))).sum::<i128>();
    loop {
        let mut finder = Finder::new(&network, method);
        let mut improved = false;
        control.begin("finding don't cares", network.gates.len());
        for (node, _) in network.iter() {
            if let Some(gate) = finder.cheaper_gate(node, technology) {
                finder.editor.set(node, gate);
                improved = true;
            }
            control.advance(1)?;
        }
        let next = finder.editor.finish_with(Builder::unshared(network.inputs, technology));
        // Folding a constant into a library cell can take more gates than it saves.
        if !improved || cost(&next) >= cost(&network) {
            return Ok(network);
        }
        network = next;
        if method != DontCareMethod::Full {
            return Ok(network);
        }
    }
}

/// For each vector of a gate's inputs that does not matter: whether it even occurs.
#[cfg(feature = "shell")]
pub fn of_gate(network: &Network, node: NodeId, control: &Control) -> Result<Vec<(u64, bool)>> {
    const MAX_LISTED: usize = 12;
    let fanin = network.gate(node).fanin();
    let live = network.cone_of(&network.roots);
    if fanin > MAX_LISTED || !live[node] {
        bail!("don't cares are listed for gates that an output depends on, of up to {MAX_LISTED} inputs");
    }
    let node =
        NodeId::new(node.index() - live[network.inputs + 1..node.index()].iter().filter(|&&is_live| !is_live).count());
    let mut finder = Finder::new(&network.clone().pruned(), DontCareMethod::Full);
    finder.focus(node);
    let mut found = Vec::new();
    for vector in 0..1 << fanin {
        control.check()?;
        if finder.is_dont_care(node, vector, true) {
            found.push((vector, !finder.is_dont_care(node, vector, false)));
        }
    }
    Ok(found)
}

struct Finder {
    editor: Editor,
    method: DontCareMethod,
    implier: Implier,
    needed_to_observe: Vec<Signal>,
    observer: Observer,
    solver: Solver,
}

impl Finder {
    fn new(network: &Network, method: DontCareMethod) -> Finder {
        let editor = Editor::new(network);
        Finder {
            implier: Implier::new(&editor),
            editor,
            method,
            needed_to_observe: Vec::new(),
            observer: Observer::default(),
            solver: Solver::default(),
        }
    }

    /// Nothing is kept from earlier gates, whose changes would make it stale.
    fn focus(&mut self, node: NodeId) {
        self.needed_to_observe = self.implier.needed_to_observe(&self.editor, node);
        self.observer.load(&self.editor, node, WINDOW_GATES);
        self.solver.reset();
    }

    /// Whether the vector never occurs or, with `observed`, never while the gate is observed.
    fn is_dont_care(&mut self, node: NodeId, vector: u64, observed: bool) -> bool {
        let mut assumed: Vec<Signal> = self
            .editor
            .gate(node)
            .signals()
            .enumerate()
            .map(|(place, signal)| signal ^ (vector >> place & 1 == 0))
            .collect();
        let needed = if observed { self.needed_to_observe.as_slice() } else { &[] };
        assumed.extend(needed);
        if self.method == DontCareMethod::Full {
            let floor = self.editor.level(node).saturating_sub(WINDOW_LEVELS);
            let miter = FlipMiter { editor: &self.editor, observer: &self.observer, trials: &[], floor };
            let all: Vec<Signal> = assumed.iter().copied().chain(observed.then(|| miter.observed())).collect();
            match self.solver.solve(&miter, &all, CONFLICTS) {
                Answer::Unsatisfiable => return true,
                // With no gate cut off below, the vector has been shown to matter as far as implication could see.
                Answer::Satisfiable if floor <= 1 => return false,
                _ => {}
            }
        }
        self.implier.conflicts(&self.editor, assumed)
    }

    /// Their Algorithm 1: only critical vectors are tested. When one is a don't care, the vectors behind it that
    /// have become critical take its place. Returns the critical vectors that matter.
    fn boundary(&mut self, node: NodeId, value: bool) -> Option<Vec<u64>> {
        let gate = self.editor.gate(node).clone();
        let packed = |vector: &Vec<bool>| vector.iter().rfold(0u64, |packed, &bit| packed << 1 | u64::from(bit));
        let mut queue: VecDeque<u64> =
            analysis::critical_vectors(&gate, value, MAX_VECTORS + 1).iter().map(packed).collect();
        let output = |vector: u64| {
            crate::logic::ones(vector).map(|place| gate.terms[place].weight).sum::<i64>() >= gate.threshold
        };
        let neighbours = |vector: u64, bit: bool| {
            (0..gate.fanin())
                .filter(move |place| (vector >> place & 1 == 1) == bit)
                .map(move |place| vector ^ 1 << place)
        };
        let mut critical = Vec::new();
        let mut free = FxHashSet::default();
        while let Some(vector) = queue.pop_front() {
            if critical.len() + free.len() + queue.len() >= MAX_VECTORS {
                return None;
            } else if self.is_dont_care(node, vector, true) {
                free.insert(vector);
                let is_critical = |&behind: &u64| {
                    neighbours(behind, value).all(|nearer| output(nearer) != value || free.contains(&nearer))
                };
                queue.extend(neighbours(vector, !value).filter(is_critical));
            } else {
                critical.push(vector);
            }
        }
        Some(critical)
    }

    fn all_that_matter(&mut self, node: NodeId) -> Examples {
        let gate = self.editor.gate(node);
        let function = gate.unbound().truth(gate.fanin());
        let mut examples = Examples::default();
        for vector in 0..1 << function.variables() {
            if !self.is_dont_care(node, vector, true) {
                examples[function.get(vector as usize)].push(vector);
            }
        }
        examples
    }

    fn cheaper_gate(&mut self, node: NodeId, technology: &Technology) -> Option<Gate> {
        let old = self.editor.gate(node).clone();
        let max_inputs = if self.method == DontCareMethod::Full { MAX_INPUTS } else { word::VARIABLES };
        if old.is_wiring() || old.fanin() > max_inputs {
            return None;
        }
        self.focus(node);
        let examples = match self.method {
            DontCareMethod::BruteForce => self.all_that_matter(node),
            _ => Examples { off: self.boundary(node, false)?, on: self.boundary(node, true)? },
        };
        let new = if old.fanin() <= word::VARIABLES {
            let [off, on] =
                [&examples.off, &examples.on].map(|vectors| vectors.iter().fold(0, |set, vector| set | 1 << vector));
            technology.cheapest_between(on, off, old.fanin())?
        } else {
            technology.cheapest_meeting(&examples, old.fanin())?
        };
        (technology.cost(&new) < technology.cost(&old)).then(|| new.bind(&old.signals().collect::<Vec<Signal>>()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text's account of its Figure 3: g2 is seen only while g1 is 0, and its vectors 01 and 00 both make g1 1.
    #[test]
    fn algorithm_1_follows_the_papers_example() {
        let [first, second, other] = [0, 1, 2].map(Signal::input);
        let mut network = Network::new(3);
        let g1 = network.push(Gate::or(&[!first, other]), None);
        let g2 = network.push(Gate::or(&[first, second]), None);
        network.roots = vec![network.push(Gate::or(&[g1, g2]), None)];
        let mut finder = Finder::new(&network, DontCareMethod::Paper);
        finder.focus(g2.node());
        assert_eq!(finder.needed_to_observe, [!g1]);
        // The first input is the lowest bit.
        let free: Vec<u64> = (0..4).filter(|&vector| finder.is_dont_care(g2.node(), vector, true)).collect();
        assert_eq!(free, [0b00, 0b10]);
        assert_eq!(finder.boundary(g2.node(), true), Some(vec![0b01]));
        assert_eq!(finder.boundary(g2.node(), false), Some(vec![]));
    }
}
