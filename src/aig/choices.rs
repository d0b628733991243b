//! Several structures of one circuit in one graph, for the mapper to choose from node by node. After Chatterjee,
//! Mishchenko, Brayton, Wang and Kam, "Reducing Structural Bias in Technology Mapping".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::{SmallVec, smallvec};

use super::sweep::{Swept, sweep};
use super::{Aig, AigBuilder, Budget};
use crate::base::{Control, NodeId, Result, Signal};

/// One way to compute a node: the AND of two signals, or its complement.
#[derive(Clone, Copy)]
pub struct Form {
    pub fanins: [Signal; 2],
    pub complemented: bool,
}

/// Nodes come after the fanins of all their forms.
pub struct Choices {
    pub inputs: usize,
    /// Empty for the constant and the inputs.
    pub forms: Vec<SmallVec<[Form; 1]>>,
    pub roots: Vec<Signal>,
}

impl Choices {
    pub fn single(aig: &Aig) -> Choices {
        let mut forms = vec![SmallVec::new(); aig.inputs + 1];
        forms.extend(aig.ands().map(|node| smallvec![Form { fanins: aig.fanins(node), complemented: false }]));
        Choices { inputs: aig.inputs, forms, roots: aig.roots.clone() }
    }

    /// Joins graphs with the same inputs and the same functions at their roots.
    pub fn of(versions: &[&Aig], control: &Control) -> Result<Choices> {
        let mut builder = AigBuilder::new(versions[0].inputs);
        let inputs = builder.inputs();
        let roots: Vec<Signal> = versions.iter().flat_map(|version| builder.append(version, &inputs)).collect();
        let mut swept = sweep(&builder.finish(&roots), Budget { light: 60, heavy: 0 }, control)?;
        swept.roots.truncate(versions[0].roots.len());
        Ok(Choices::ordered(&swept))
    }

    /// Places a class once all its members' fanins are placed. Where classes wait on each other, the earliest one
    /// that has a usable member goes without the rest.
    fn ordered(swept: &Swept) -> Choices {
        let aig = swept.builder.graph();
        let class = |node: NodeId| swept.resolve(node.signal());
        let mut readers: Vec<SmallVec<[NodeId; 4]>> = vec![SmallVec::new(); aig.node_count()];
        let mut members_waiting = vec![0u32; aig.node_count()];
        for node in aig.ands() {
            members_waiting[class(node).node()] += 1;
            aig.fanins(node).iter().for_each(|fanin| readers[class(fanin.node()).node()].push(node));
        }
        let mut fanins_waiting = vec![2u8; aig.node_count()];
        let mut usable: Vec<SmallVec<[Form; 1]>> = vec![SmallVec::new(); aig.node_count()];
        let (mut images, mut placed) = (vec![Signal::FALSE; aig.node_count()], vec![false; aig.node_count()]);
        let mut forms = Vec::new();
        let mut queue: BinaryHeap<_> = (0..=aig.inputs).map(|node| Reverse((false, NodeId::new(node)))).collect();
        while let Some(Reverse((_, next))) = queue.pop() {
            if std::mem::replace(&mut placed[next], true) {
                continue;
            }
            images[next] = NodeId::new(forms.len()).signal();
            forms.push(std::mem::take(&mut usable[next]));
            for &member in &readers[next] {
                fanins_waiting[member] -= 1;
                let own = class(member);
                if fanins_waiting[member] == 0 && aig.is_and(own.node()) {
                    let fanins = aig.fanins(member).map(|fanin| swept.resolve(fanin).through(&images));
                    usable[own.node()].push(Form { fanins, complemented: own.is_complemented() });
                    members_waiting[own.node()] -= 1;
                    queue.push(Reverse((members_waiting[own.node()] > 0, own.node())));
                }
            }
        }
        Choices { inputs: aig.inputs, forms, roots: swept.roots.iter().map(|root| root.through(&images)).collect() }
    }
}
