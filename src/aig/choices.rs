//! Several structures of one circuit in one graph, for the mapper to choose from node by node. After Chatterjee,
//! Mishchenko, Brayton, Wang and Kam, "Reducing Structural Bias in Technology Mapping".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::sweep::{Swept, sweep};
use super::{Aig, AigBuilder, Cut};
use crate::base::{Control, NodeId, Result, Signal};
use crate::trail::Twins;

const CONFLICTS: usize = 60;

/// One way to compute a node: the AND of two signals, or its complement.
#[derive(Clone, Copy)]
pub struct Alternative {
    pub fanins: [Signal; 2],
    pub complemented: bool,
}

/// Nodes come after the fanins of all their alternatives.
pub struct Choices<'a> {
    pub inputs: usize,
    /// Empty for the constant and the inputs.
    pub alternatives: Vec<SmallVec<[Alternative; 1]>>,
    pub roots: Vec<Signal>,
    /// The first of the structures, which a mapping's trail goes on from, and the place of each of its nodes.
    pub source: &'a Aig,
    pub places: Twins,
    /// For some nodes, a cut that the mapper should see even if it would not come upon it.
    pub offers: FxHashMap<NodeId, Cut>,
}

impl<'a> Choices<'a> {
    pub fn single(aig: &'a Aig) -> Choices<'a> {
        let mut alternatives = vec![SmallVec::new(); aig.inputs + 1];
        alternatives
            .extend(aig.ands().map(|node| smallvec![Alternative { fanins: aig.fanins(node), complemented: false }]));
        let places = Signal::identity(aig.node_count()).into_iter().map(Some).collect();
        Choices {
            inputs: aig.inputs,
            alternatives,
            roots: aig.roots.clone(),
            source: aig,
            places,
            offers: FxHashMap::default(),
        }
    }

    /// For each node, its readers in the first structure, and at least 1.
    pub fn reader_estimates(&self) -> Vec<f32> {
        let mut readers = vec![0f32; self.alternatives.len()];
        let first_alternatives = self.alternatives.iter().filter_map(|alternatives| alternatives.first());
        for signal in first_alternatives.flat_map(|alternative| alternative.fanins).chain(self.roots.iter().copied()) {
            readers[signal.node()] += 1.0;
        }
        readers.into_iter().map(|readers| readers.max(1.0)).collect()
    }

    /// Joins graphs with the same inputs and the same functions at their roots.
    pub fn of(versions: &[&'a Aig], control: &Control) -> Result<Choices<'a>> {
        let mut builder = AigBuilder::new(versions[0].inputs);
        let copies: Vec<Vec<Signal>> = versions.iter().map(|version| builder.copy(version)).collect();
        let mut roots = Vec::new();
        for (version, images) in versions.iter().zip(&copies) {
            roots.extend(version.roots.iter().map(|root| root.through(images)));
        }
        let (joint, places) = builder.graph().cone_with_twins(&roots);
        let source_images: Twins = copies[0].iter().map(|image| image.through_some(&places)).collect();
        Ok(Choices::ordered(&sweep(&joint, CONFLICTS, control)?, versions[0], &source_images))
    }

    /// Places a class once all its members' fanins are placed. Where classes wait on each other, the earliest one
    /// that has a usable member goes without the rest.
    fn ordered(swept: &Swept, source: &'a Aig, source_images: &[Option<Signal>]) -> Choices<'a> {
        let aig = swept.builder.graph();
        let class = |node: NodeId| swept.resolve(node.signal());
        let mut readers: Vec<SmallVec<[NodeId; 4]>> = vec![SmallVec::new(); aig.node_count()];
        let mut members_waiting = vec![0u32; aig.node_count()];
        for node in aig.ands() {
            members_waiting[class(node).node()] += 1;
            for fanin in aig.fanins(node).iter() {
                readers[class(fanin.node()).node()].push(node);
            }
        }
        let mut fanins_waiting = vec![2u8; aig.node_count()];
        let mut usable: Vec<SmallVec<[Alternative; 1]>> = vec![SmallVec::new(); aig.node_count()];
        let mut images = vec![Signal::FALSE; aig.node_count()];
        let mut placed = vec![false; aig.node_count()];
        let mut alternatives = Vec::new();
        let mut queue: BinaryHeap<_> = (0..=aig.inputs).map(|node| Reverse((false, NodeId::new(node)))).collect();
        while let Some(Reverse((_, next))) = queue.pop() {
            if std::mem::replace(&mut placed[next], true) {
                continue;
            }
            images[next] = NodeId::new(alternatives.len()).signal();
            alternatives.push(std::mem::take(&mut usable[next]));
            for &member in &readers[next] {
                fanins_waiting[member] -= 1;
                let own = class(member);
                if fanins_waiting[member] == 0 && aig.is_and(own.node()) {
                    let fanins = aig.fanins(member).map(|fanin| swept.resolve(fanin).through(&images));
                    usable[own.node()].push(Alternative { fanins, complemented: own.is_complemented() });
                    members_waiting[own.node()] -= 1;
                    queue.push(Reverse((members_waiting[own.node()] > 0, own.node())));
                }
            }
        }
        let place = |image: &Option<Signal>| Some((*image)?.through(&swept.images).through(&images));
        let places: Twins = source_images.iter().map(place).collect();
        let roots = source.roots.iter().filter_map(|root| root.through_some(&places)).collect();
        Choices { inputs: aig.inputs, alternatives, roots, source, places, offers: FxHashMap::default() }
    }
}
