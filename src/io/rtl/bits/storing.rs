//! What processes store, and when. It is gathered module by module, and worked out once all logic is there.

use rustc_hash::FxHashMap;

use super::elaborated::Stored;
use super::graph::{Graph, Node, is_unknown};
use super::latches::{Latch, Meaning, meaning};
use super::levels::{Level, Levels};
use super::resets::{Clocking, FlipFlop, Update};
use super::scope::Scope;
use crate::base::{NodeId, Result, Signal, Trigger};
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{Assignment, Bit, Event, Process};

struct Target {
    update: Update,
    name: String,
    is_kept: bool,
}

/// One `always` block.
struct Block {
    /// Each as the signal that rises. With none, the block follows every change.
    edges: Vec<Signal>,
    targets: Vec<Target>,
    place: Place,
}

/// What an `initial` block or a declaration gives a bit.
struct Start {
    target: Target,
    place: Place,
}

#[derive(Default)]
pub struct Storing {
    blocks: Vec<Block>,
    starts: Vec<Start>,
}

pub fn edges(process: &Process<'_>, scope: &Scope<'_>) -> Vec<Signal> {
    let rising = |event: Event| match event {
        Event::Edge { signal, is_falling } => Some(scope.signal(signal) ^ is_falling),
        _ => None,
    };
    process.rules.iter().filter_map(|rule| rising(rule.event)).collect()
}

fn bits(updates: &[Assignment]) -> impl Iterator<Item = (&Bit, &Bit)> {
    updates.iter().flat_map(|update| update.target.iter().zip(&update.value))
}

impl Target {
    fn new(scope: &Scope<'_>, target: Bit, value: Bit) -> Target {
        Target {
            update: Update { bit: scope.signal(target).node(), next: scope.signal(value) },
            name: scope.name(target),
            is_kept: matches!(target, Bit::Wire(own) if scope.module.wires[own.wire].attributes.is_kept),
        }
    }
}

impl Storing {
    pub fn add(&mut self, graph: &mut Graph, scope: &Scope<'_>, process: &Process<'_>) -> Result<()> {
        let place = process.attributes.place.or(&scope.module.attributes.place);
        let line = process.attributes.initial_line;
        if line.is_some() || process.rules.iter().any(|rule| rule.event == Event::PowerUp) {
            return self.add_initial(graph, scope, process, &Place { line: line.or(place.line), ..place.clone() });
        }
        let mut block = Block { edges: edges(process, scope), targets: Vec::new(), place: place.clone() };
        // The rule of each edge has the same updates.
        for (&target, &value) in process.rules.iter().take(1).flat_map(|rule| bits(&rule.updates)) {
            let node = scope.signal(target).node();
            match graph.nodes[node] {
                Node::Pending | Node::Contested => graph.nodes[node] = Node::Contested,
                // Yosys's own temporaries, and the variables of functions, keep nothing.
                _ if is_unknown(scope.signal(value)) => scope.drive(graph, target, scope.signal(value))?,
                _ => {
                    scope.drive(graph, target, Signal::FALSE)?;
                    graph.nodes[node] = Node::Pending;
                    block.targets.push(Target::new(scope, target, value));
                }
            }
        }
        self.blocks.push(block);
        Ok(())
    }

    /// Its rule for all times has the bits that no other process gives a value.
    fn add_initial(
        &mut self,
        graph: &mut Graph,
        scope: &Scope<'_>,
        process: &Process<'_>,
        place: &Place,
    ) -> Result<()> {
        for rule in &process.rules {
            for (&target, &value) in bits(&rule.updates) {
                let own = Target::new(scope, target, value);
                if graph.resolved(own.update.next).node() == own.update.bit {
                    continue;
                }
                // Several such blocks may share the counter of their loops.
                let is_given = || self.starts.iter().rev().any(|start| start.target.update.bit == own.update.bit);
                if rule.event == Event::Always && (matches!(graph.nodes[own.update.bit], Node::Undriven) || !is_given())
                {
                    scope.drive(graph, target, own.update.next)?;
                }
                self.starts.push(Start { target: own, place: place.clone() });
            }
        }
        Ok(())
    }

    /// `initial` has the values that attributes give, and gets those of the processes.
    pub fn finish(
        self,
        graph: &mut Graph,
        levels: &mut Levels,
        mut initial: FxHashMap<NodeId, bool>,
    ) -> Result<Vec<Stored>> {
        for Start { target, place } in &self.starts {
            match levels.of(graph, target.update.next) {
                Level::Is(value) => drop(initial.insert(target.update.bit, value)),
                Level::Unknown => {}
                Level::Varies => {
                    return Err(place.error(format!("the initial value of {} is not constant", target.name)));
                }
            }
        }
        let mut found = Found { registers: Vec::new(), initial };
        let (plain, clocked): (Vec<Block>, Vec<Block>) =
            self.blocks.into_iter().partition(|block| block.edges.is_empty());
        // No bit is joined to its logic before all are understood, so that each process is judged alone.
        let targets = plain.into_iter().flat_map(|block| block.targets);
        let uncontested: Vec<Target> =
            targets.filter(|own| matches!(graph.nodes[own.update.bit], Node::Pending)).collect();
        let meanings: Vec<Meaning> =
            uncontested.iter().map(|own| meaning(graph, own.update.bit, own.update.next)).collect();
        for (target, meaning) in uncontested.into_iter().zip(meanings) {
            match meaning {
                Meaning::Logic(value) => graph.join(target.update.bit, value),
                Meaning::Latch(Latch { gate, data, set, reset }) => {
                    found.add(graph, target, Trigger::High, gate, FlipFlop { data, set, reset });
                }
            }
        }
        for Block { edges, targets, place } in clocked.into_iter().filter(|block| !block.targets.is_empty()) {
            let updates: Vec<Update> = targets.iter().map(|target| target.update).collect();
            let mut clocking = Clocking::of(graph, edges, &updates).ok_or_else(|| {
                place
                    .error("this process has two clocks; of its edges, all but one must be tested first, as resets are")
            })?;
            for target in targets {
                let flip_flop = clocking.flip_flop(graph, target.update);
                found.add(graph, target, Trigger::Rising, clocking.clock, flip_flop);
            }
        }
        Ok(found.registers)
    }
}

struct Found {
    registers: Vec<Stored>,
    initial: FxHashMap<NodeId, bool>,
}

impl Found {
    fn add(&mut self, graph: &mut Graph, target: Target, trigger: Trigger, clock: Signal, inputs: FlipFlop) {
        let Target { update: Update { bit: node, .. }, name, is_kept } = target;
        if matches!(graph.nodes[node], Node::Contested) {
            return;
        }
        graph.nodes[node] = Node::Stored(self.registers.len());
        let FlipFlop { data, set, reset } = inputs;
        let init = self.initial.get(&node).copied();
        self.registers.push(Stored { name, node, data, trigger, clock, set, reset, init, is_kept });
    }
}
