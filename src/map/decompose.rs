//! Gowda and Vrudhula's decomposition. Each node of a circuit of small covers is factored, and its tree is cut into
//! gates from the leaves up.

use rustc_hash::FxHashMap;

use crate::aig::Aig;
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::{Cube, FactorTree, Truth, isop};
use crate::network::{Builder, Network};
use crate::threshold::{Catalog, Gate, by_tree};

/// Nodes are collapsed only while their covers stay within these, so that none can explode.
const MAX_INPUTS: usize = 12;
const MAX_CUBES: usize = 24;
/// A node with more readers is worth keeping.
const MAX_READERS: usize = 4;

#[derive(Clone, Default)]
struct Node {
    /// In ascending order.
    inputs: Vec<NodeId>,
    function: Option<Truth>,
    gates: usize,
    readers: Vec<NodeId>,
    is_root: bool,
}

struct Circuit<'a> {
    nodes: Vec<Node>,
    catalog: &'a Catalog,
    decomposed: FxHashMap<Truth, Option<Network>>,
}

pub fn decompose(aig: &Aig, catalog: &Catalog, control: &Control) -> Result<Network> {
    let mut circuit =
        Circuit { nodes: vec![Node::default(); aig.node_count()], catalog, decomposed: FxHashMap::default() };
    aig.roots().iter().for_each(|root| circuit.nodes[root.node()].is_root = true);
    for node in aig.ands() {
        let fanins = aig.fanins(node);
        let function = Gate::and(&[0, 1].map(|place| Signal::input(place) ^ fanins[place].is_complemented())).truth(2);
        circuit.set(node, fanins.map(Signal::node).into(), function, 1);
    }
    // Private nodes go first, so that a shared one is judged by its readers' final covers.
    for max_readers in [1, MAX_READERS, MAX_READERS] {
        control.begin("collapsing", aig.and_count());
        for node in aig.ands() {
            circuit.try_to_collapse(node, max_readers);
            control.advance(1)?;
        }
    }
    let mut builder = Builder::new(aig.input_count(), catalog);
    let mut images: Vec<Signal> = (0..aig.node_count()).map(|node| NodeId::new(node).signal()).collect();
    for node in aig.ands() {
        let Node { inputs, function: Some(function), .. } = circuit.nodes[node].clone() else { continue };
        let inputs: Vec<Signal> = inputs.iter().map(|&input| images[input]).collect();
        if let Some(network) = circuit.gates_of(&function) {
            images[node] = builder.append(network, &inputs)[0];
        }
    }
    Ok(builder.finish(aig.roots().iter().map(|root| root.through(&images)).collect()))
}

impl Circuit<'_> {
    fn set(&mut self, node: NodeId, inputs: Vec<NodeId>, function: Truth, gates: usize) {
        for &input in &inputs {
            if self.nodes[input].function.is_some() && !self.nodes[node].inputs.contains(&input) {
                self.nodes[input].readers.push(node);
            }
        }
        let own = &mut self.nodes[node];
        (own.inputs, own.function, own.gates) = (inputs, Some(function), gates);
    }

    /// The smaller decomposition of the function and of its complement.
    fn gates_of(&mut self, function: &Truth) -> Option<&Network> {
        let decomposed = self.decomposed.entry(function.clone()).or_insert_with(|| {
            let phases = [false, true].into_iter().filter_map(|complemented| {
                let network = decompose_cover(
                    &isop(&function.complemented_if(complemented), MAX_CUBES)?,
                    function.variables(),
                    self.catalog,
                )?;
                Some(Network { roots: vec![network.roots[0] ^ complemented], ..network })
            });
            phases.min_by_key(|network| network.gates.len())
        });
        decomposed.as_ref()
    }

    /// Puts a node's function into all its readers, if they then need no more gates than all did before.
    fn try_to_collapse(&mut self, node: NodeId, max_readers: usize) -> Option<()> {
        let mut readers = std::mem::take(&mut self.nodes[node].readers);
        readers.retain(|&reader| self.nodes[reader].inputs.contains(&node));
        readers.sort_unstable();
        readers.dedup();
        self.nodes[node].readers.clone_from(&readers);
        if self.nodes[node].is_root || readers.len() > max_readers {
            return None;
        }
        let mut plan = Vec::new();
        for &reader in &readers {
            let (inputs, function) = self.composed(reader, node)?;
            plan.push((reader, inputs, self.gates_of(&function)?.gates.len(), function));
        }
        let before: usize = readers.iter().chain([&node]).map(|&own| self.nodes[own].gates).sum();
        if plan.iter().map(|step| step.2).sum::<usize>() + usize::from(readers.len() > 1) > before {
            return None;
        }
        plan.into_iter().for_each(|(reader, inputs, gates, function)| self.set(reader, inputs, function, gates));
        self.nodes[node] = Node::default();
        Some(())
    }

    fn composed(&self, reader: NodeId, node: NodeId) -> Option<(Vec<NodeId>, Truth)> {
        let (outer, inner) = (&self.nodes[reader], &self.nodes[node]);
        let mut inputs = [&outer.inputs[..], &inner.inputs].concat();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.len() > MAX_INPUTS + 1 {
            return None;
        }
        let widened = |own: &Node| {
            let places: Vec<usize> =
                own.inputs.iter().map(|input| inputs.partition_point(|other| other < input)).collect();
            own.function.as_ref().map(|function| function.spread(&places, inputs.len()))
        };
        let (outer, inner, place) = (widened(outer)?, widened(inner)?, inputs.partition_point(|&other| other < node));
        let function = &(&inner & &outer.cofactor(place, true)) | &(&!&inner & &outer.cofactor(place, false));
        let support = function.support();
        Some((support.iter().map(|&variable| inputs[variable]).collect(), function.select(&support)))
    }
}

/// A tree's variables stand for signals, and each gate that is cut off adds a variable.
struct Cutter<'a> {
    builder: Builder<'a>,
    catalog: &'a Catalog,
    signals: Vec<Signal>,
}

/// A tree that is one gate: with the tree's own weights, and as the allowed gate on the real signals.
struct Whole {
    tree: FactorTree,
    weights: Gate,
    gate: Gate,
}

/// `None` if it takes more variables than a cube has.
fn decompose_cover(cover: &[Cube], variables: usize, catalog: &Catalog) -> Option<Network> {
    let mut cutter = Cutter {
        builder: Builder::new(variables, catalog),
        catalog,
        signals: (0..variables).map(Signal::input).collect(),
    };
    let whole = cutter.reduce(FactorTree::of(cover))?;
    let root = cutter.builder.add(whole.gate, None);
    Some(cutter.builder.finish(vec![root]))
}

impl Cutter<'_> {
    fn literal_for(&mut self, signal: Signal) -> Option<FactorTree> {
        let known = self.signals.iter().position(|own| own.node() == signal.node());
        self.signals.extend(known.is_none().then_some(signal));
        let variable = known.unwrap_or(self.signals.len() - 1);
        (variable < Cube::MAX_VARIABLES)
            .then(|| FactorTree::And(Cube::of(Signal::input(variable) ^ (self.signals[variable] != signal))))
    }

    fn whole(&self, tree: &FactorTree, weights: Gate) -> Option<Whole> {
        Some(Whole { gate: self.catalog.refit(&weights.bind(&self.signals))?, tree: tree.clone(), weights })
    }

    /// The ILP settles what the tree's weight rule misses.
    fn settled(&self, tree: &FactorTree) -> Option<Gate> {
        let literals: Vec<Signal> = tree.support().literals().collect();
        let renumbered = |cube: &Cube| {
            cube.literals()
                .map(|literal| Cube::of(Signal::input(literals.partition_point(|&own| own < literal))))
                .fold(Cube::ONE, Cube::times)
        };
        let cover: Vec<Cube> = tree.cover().iter().map(renumbered).collect();
        Some(
            self.catalog
                .cheapest(&(literals.len() <= MAX_INPUTS).then(|| Cube::truth(&cover, literals.len()))?)?
                .bind(&literals),
        )
    }

    /// Cuts gates off the tree until the rest is one gate.
    fn reduce(&mut self, mut tree: FactorTree) -> Option<Whole> {
        loop {
            let FactorTree::Node(literal, children) = tree else {
                if let Some(whole) = self.whole(&tree, by_tree::identify(&tree).ok()?) {
                    return Some(whole);
                }
                tree = self.narrowed(&tree)?;
                continue;
            };
            let [quotient, remainder] = *children;
            let wholes = [self.reduce(quotient)?, self.reduce(remainder)?];
            let mut children = wholes.each_ref().map(|whole| whole.tree.clone());
            let joined = by_tree::join(literal, &children, &wholes.each_ref().map(|whole| whole.weights.clone()));
            let node = FactorTree::Node(literal, Box::new(children.clone()));
            if let Some(whole) =
                joined.ok().or_else(|| self.settled(&node)).and_then(|weights| self.whole(&node, weights))
            {
                return Some(whole);
            }
            // The two restructuring rules: the child with more inputs becomes a literal, and the tree is ordered afresh.
            let sizes = children.each_ref().map(|child| child.support().size());
            let larger = usize::from(sizes[1] >= sizes[0]);
            let cover = if sizes[larger] > 1 {
                let signal = self.builder.add(wholes[larger].gate.clone(), None);
                children[larger] = self.literal_for(signal)?;
                FactorTree::Node(literal, Box::new(children)).cover()
            } else {
                let product = self.all(children[0].support().times(Cube::of(literal)).literals());
                [self.literal_for(product)?.cover(), children[1].cover()].concat()
            };
            tree = FactorTree::of(&cover);
        }
    }

    fn all(&mut self, literals: impl Iterator<Item = Signal>) -> Signal {
        self.builder
            .add_all(literals.map(|literal| self.signals[literal.position()] ^ literal.is_complemented()).collect())
    }

    /// A leaf that is too wide for one gate, with some of its literals made into one.
    fn narrowed(&mut self, leaf: &FactorTree) -> Option<FactorTree> {
        let is_or = matches!(leaf, FactorTree::Or(_));
        let taken = leaf.support().literals().take(self.catalog.max_fanin());
        let part = self.all(taken.clone().map(|literal| literal ^ is_or)) ^ is_or;
        let rest = leaf
            .support()
            .without(taken.map(Cube::of).fold(Cube::ONE, Cube::times))
            .times(self.literal_for(part)?.support());
        Some(if is_or && rest.size() > 1 { FactorTree::Or(rest) } else { FactorTree::And(rest) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::tests::cover;
    use crate::threshold::Limits;

    /// Their Figure 9.
    #[test]
    fn ab_plus_cd_is_two_gates() {
        let network = decompose_cover(&cover("ab + cd"), 4, &Catalog::new(&Limits::none()).unwrap()).unwrap();
        assert_eq!(network.gates.iter().map(Gate::to_string).collect::<Vec<_>>(), ["⟨1,1;2⟩", "⟨1,1,2;2⟩"]);
    }
}
