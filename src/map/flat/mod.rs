//! Maps for the fewest levels, with cuts that are wider than a gate.
//!
//! From the inputs up, each node gets an early form: the function of some cone of it, built afresh for the times at
//! which the cone's leaves can arrive. This is SOP balancing (Mishchenko, Brayton, Jang and Kravets, "Delay Optimization
//! Using SOP Balancing") with threshold gates as the unit of delay. From the roots down, a node then stays a plain AND
//! if that meets its deadline. The result has many gates to spare, which a walk must win back.

mod shallow;

use self::shallow::Shallow;
use crate::aig::{Aig, Window};
use crate::base::{Control, NodeId, Result, Signal};
use crate::network::{Builder, Network};
use crate::tech::Technology;

const MAX_LEAVES: usize = 12;
const MAX_CONE_NODES: usize = 40;

/// A node's function, built from nodes that lie further down.
struct Shortcut {
    leaves: Vec<NodeId>,
    form: Shallow,
}

/// The earliest that each node can be, and the shortcut that it needs for that.
struct Labels<'a> {
    aig: &'a Aig,
    arrivals: Vec<u32>,
    shortcuts: Vec<Option<Shortcut>>,
}

/// `None` if the network would have more than `max_levels`.
pub fn flat(aig: &Aig, max_levels: u32, technology: &Technology, control: &Control) -> Result<Option<Network>> {
    let Some(labels) = Labels::within(aig, max_levels, technology, control)? else { return Ok(None) };
    let shortcuts = labels.needed();
    let mut builder = Builder::new(aig.input_count(), technology);
    let mut images = Signal::identity(aig.node_count());
    for node in aig.ands() {
        images[node] = match &shortcuts[node] {
            Some(Shortcut { leaves, form }) => {
                let inputs: Vec<Signal> = leaves.iter().map(|&leaf| images[leaf]).collect();
                builder.append(&form.network, &inputs)[0]
            }
            None => builder.add_all(aig.fanins(node).map(|fanin| fanin.through(&images)).to_vec()),
        };
    }
    Ok(Some(builder.finish_after_aig(aig, |node| Some(images[node]))))
}

impl<'a> Labels<'a> {
    fn within(aig: &'a Aig, max_levels: u32, technology: &Technology, control: &Control) -> Result<Option<Labels<'a>>> {
        let mut labels = Labels { aig, arrivals: vec![0; aig.node_count()], shortcuts: Vec::new() };
        labels.shortcuts.resize_with(aig.node_count(), || None);
        let mut window = Window::default();
        for node in aig.ands() {
            control.check()?;
            let shortcut = labels.shortcut(node, &mut window, technology);
            let arrival = shortcut.as_ref().map_or(labels.as_plain_and(node), |shortcut| shortcut.form.level);
            if arrival > max_levels {
                return Ok(None);
            }
            labels.arrivals[node] = arrival;
            labels.shortcuts[node] = shortcut;
        }
        Ok(Some(labels))
    }

    fn as_plain_and(&self, node: NodeId) -> u32 {
        let [first, second] = self.aig.fanins(node).map(|fanin| self.arrivals[fanin.node()]);
        1 + first.max(second)
    }

    /// Grows a cone by its latest leaf, until it has a form that is earlier than a plain AND.
    fn shortcut(&self, top: NodeId, window: &mut Window, technology: &Technology) -> Option<Shortcut> {
        let plain = self.as_plain_and(top);
        let mut cone = Vec::new();
        let mut leaves = vec![top];
        let mut opened = top;
        while self.aig.is_and(opened) && cone.len() < MAX_CONE_NODES {
            cone.push(opened);
            leaves.extend(self.aig.fanins(opened).map(Signal::node));
            leaves.retain(|leaf| !cone.contains(leaf));
            leaves.sort_unstable();
            leaves.dedup();
            opened = *leaves.iter().max_by_key(|&&leaf| self.arrivals[leaf])?;
            if leaves.len() > MAX_LEAVES || self.arrivals[opened] + 1 >= plain {
                continue;
            }
            window.load(self.aig, top, &leaves);
            let arrivals: Vec<u32> = leaves.iter().map(|&leaf| self.arrivals[leaf]).collect();
            if let Some(form) = shallow::build(&window.truth(top.signal()), &arrivals, technology)
                && form.level < plain
            {
                return Some(Shortcut { leaves, form });
            }
        }
        None
    }

    /// The shortcuts without which some root would be later than the latest must be.
    fn needed(mut self) -> Vec<Option<Shortcut>> {
        let roots = || self.aig.roots().iter().map(|root| root.node());
        let depth = roots().map(|root| self.arrivals[root]).max().unwrap_or(0);
        let mut deadlines = vec![u32::MAX; self.aig.node_count()];
        for root in roots() {
            deadlines[root] = depth;
        }
        for node in self.aig.ands().rev() {
            let deadline = deadlines[node];
            if self.as_plain_and(node) <= deadline {
                self.shortcuts[node] = None;
            }
            if let Some(Shortcut { leaves, form }) = &self.shortcuts[node] {
                let is_read = form.network.cone_of(&form.network.roots);
                let own_deadlines = form.network.deadlines(deadline);
                for (&leaf, input) in leaves.iter().zip(form.network.input_signals()) {
                    if is_read[input.node()] {
                        deadlines[leaf] = deadlines[leaf].min(own_deadlines[input.node()]);
                    }
                }
            } else {
                for fanin in self.aig.fanins(node).map(Signal::node) {
                    deadlines[fanin] = deadlines[fanin].min(deadline - 1);
                }
            }
        }
        self.shortcuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::aig::AigBuilder;
    use crate::base::Random;
    use crate::logic::Truth;
    use crate::tech::Limits;

    fn mapped(aig: &Aig, max_levels: u32, technology: &Technology) -> Option<Network> {
        flat(aig, max_levels, technology, &Control::default()).unwrap()
    }

    fn random_graph(inputs: usize, random: &mut Random) -> Aig {
        let mut builder = AigBuilder::new(inputs);
        let mut signals = builder.inputs();
        for _ in 0..40 {
            let recent = random.pick(&signals[signals.len() - 3..]) ^ random.chance(0.5);
            let other = random.pick(&signals) ^ random.chance(0.5);
            signals.push(if random.chance(0.2) { builder.xor(recent, other) } else { builder.and(recent, other) });
        }
        builder.finish(&signals[signals.len() - 4..])
    }

    #[test]
    fn the_function_and_the_limits_are_kept() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let limits = Limits {
                max_fanin: random.pick(&[2, 3, 4, 6, 9]),
                max_weight: random.pick(&[0, 1, 2]),
                ..Limits::default()
            };
            let technology = Technology::new(&limits).unwrap();
            let aig = random_graph(10, &mut random);
            let network = mapped(&aig, u32::MAX, &technology).unwrap();
            assert!(network.violations(&technology).is_none());
            assert!(network.depth() <= aig.depth());
            for index in 0..16 {
                let input = |variable| Truth::variable_word(variable, index);
                let value = |root: Signal, words: &[u64]| words[root.node()] ^ root.mask();
                let (before, after) = (aig.simulate(input), network.simulate(input));
                for (&old, &new) in aig.roots().iter().zip(&network.roots) {
                    assert_eq!(value(old, &before), value(new, &after));
                }
            }
        }
    }

    #[test]
    fn a_chain_of_six_products_takes_two_levels() {
        let mut builder = AigBuilder::new(12);
        let mut sum = Signal::FALSE;
        for pair in builder.inputs().chunks(2) {
            let product = builder.and(pair[0], pair[1]);
            sum = builder.or(sum, product);
        }
        let aig = builder.finish(&[sum]);
        let technology = Technology::new(&Limits::default()).unwrap();
        assert_eq!(mapped(&aig, 2, &technology).map(|network| network.depth()), Some(2));
        assert!(mapped(&aig, 1, &technology).is_none());
    }
}
