//! Named nets in any order, as the Boolean formats give them, and their conversion to a design.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Source;
use crate::aig::AigBuilder;
use crate::base::names::Namer;
use crate::base::{Init, Latch, NodeId, Ports, Result, Signal, Trigger, bounds};
use crate::logic::{Cube, Formula, Truth, balanced, factor, isop};
use crate::network::Design;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Driver {
    Nothing,
    Input,
    Latch,
    And([Signal; 2]),
}

#[derive(Clone)]
pub struct Net {
    pub name: Option<Rc<str>>,
    /// Where it is driven, or else first named.
    pub line: usize,
    pub driver: Driver,
}

#[derive(Clone)]
pub struct NetLatch {
    pub input: NodeId,
    pub output: NodeId,
    pub trigger: Option<Trigger>,
    pub clock: Option<NodeId>,
    pub init: Init,
}

/// Net 0 is the constant, so edges between nets are ordinary signals.
#[derive(Clone)]
pub struct Netlist {
    pub name: String,
    pub nets: Vec<Net>,
    by_name: FxHashMap<Rc<str>, NodeId>,
    pub inputs: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    pub latches: Vec<NetLatch>,
    /// Nets that are declared as clocks, and not as inputs.
    pub clocks: Vec<NodeId>,
    /// The line being read.
    pub line: usize,
}

impl Netlist {
    pub fn new(name: &str) -> Netlist {
        let nets = vec![Net { name: None, line: 0, driver: Driver::Input }];
        Netlist {
            name: name.into(),
            nets,
            by_name: FxHashMap::default(),
            inputs: vec![],
            outputs: vec![],
            latches: vec![],
            clocks: vec![],
            line: 0,
        }
    }

    pub fn fresh(&mut self, name: Option<Rc<str>>) -> NodeId {
        self.nets.push(Net { name, line: self.line, driver: Driver::Nothing });
        NodeId::new(self.nets.len() - 1)
    }

    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.by_name.get(name).copied()
    }

    pub fn net(&mut self, name: &str) -> NodeId {
        self.find(name).unwrap_or_else(|| {
            let name: Rc<str> = name.into();
            let net = self.fresh(Some(Rc::clone(&name)));
            self.by_name.insert(name, net);
            net
        })
    }

    pub fn name_of(&self, net: NodeId) -> &str {
        self.nets[net].name.as_deref().unwrap_or("a signal")
    }

    pub fn check_size(&self, source: &Source) -> Result<()> {
        if self.nets.len() > bounds::NODES {
            return Err(source.at(self.line, format!("the circuit has more than the limit of {} nodes", bounds::NODES)));
        }
        if self.inputs.len().max(self.outputs.len()) + self.latches.len() > bounds::PORTS {
            return Err(source.at(self.line, format!("the circuit has more than the limit of {} ports", bounds::PORTS)));
        }
        source.control.check()
    }

    pub fn set_driver(&mut self, net: NodeId, driver: Driver, source: &Source) -> Result<()> {
        let name = self.name_of(net);
        let earlier = self.nets[net].line;
        match self.nets[net].driver {
            Driver::Nothing => (self.nets[net].driver, self.nets[net].line) = (driver, self.line),
            Driver::Input => return Err(source.at(self.line, format!("{name} is already an input (line {earlier})"))),
            _ => return Err(source.at(self.line, format!("{name} already has a driver (line {earlier})"))),
        }
        self.check_size(source)
    }

    pub fn drive(&mut self, net: NodeId, signal: Signal, source: &Source) -> Result<()> {
        self.set_driver(net, Driver::And([signal, Signal::TRUE]), source)
    }

    /// Drives the nets that go by the names of constants, where nothing else does.
    pub fn supply(&mut self, constants: &[(&str, Signal)]) {
        for &(name, value) in constants {
            if let Some(net) = self.find(name).filter(|&net| self.nets[net].driver == Driver::Nothing) {
                self.nets[net].driver = Driver::And([value, Signal::TRUE]);
            }
        }
    }

    pub fn add_input(&mut self, net: NodeId, source: &Source) -> Result<()> {
        self.inputs.push(net);
        self.set_driver(net, Driver::Input, source)
    }

    /// A declared clock that is read as data is an input like any other.
    pub fn add_clocks_that_are_read(&mut self, source: &Source) -> Result<()> {
        if self.clocks.is_empty() {
            return Ok(());
        }
        let mut read: FxHashSet<NodeId> =
            self.outputs.iter().copied().chain(self.latches.iter().map(|latch| latch.input)).collect();
        for net in &self.nets {
            if let Driver::And(fanins) = net.driver {
                read.extend(fanins.map(Signal::node));
            }
        }
        for clock in std::mem::take(&mut self.clocks) {
            if read.contains(&clock) && self.nets[clock].driver == Driver::Nothing {
                self.add_input(clock, source)?;
            }
        }
        Ok(())
    }

    pub fn add_latch(&mut self, latch: NetLatch, source: &Source) -> Result<()> {
        self.set_driver(latch.output, Driver::Latch, source)?;
        self.latches.push(latch);
        Ok(())
    }

    pub fn and(&mut self, first: Signal, second: Signal) -> Signal {
        Formula::trivial_and([first.min(second), first.max(second)]).unwrap_or_else(|| {
            self.nets.push(Net { name: None, line: self.line, driver: Driver::And([first, second]) });
            NodeId::new(self.nets.len() - 1).signal()
        })
    }

    pub fn or(&mut self, first: Signal, second: Signal) -> Signal {
        !self.and(!first, !second)
    }

    pub fn xor(&mut self, first: Signal, second: Signal) -> Signal {
        self.mux(first, !second, second)
    }

    pub fn mux(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        if high == low {
            return high;
        }
        let high = self.and(select, high);
        let low = self.and(!select, low);
        self.or(high, low)
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::TRUE, |first, second| self.and(first, second))
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| self.or(first, second))
    }

    pub fn parity(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| self.xor(first, second))
    }

    /// A sum of rows of `0`, `1` and `-`, one letter an input. It is factored where the inputs fit a cube.
    pub fn cover(&mut self, inputs: &[Signal], rows: &[&[u8]]) -> Signal {
        let literals = |row: &[u8]| -> Vec<Signal> {
            row.iter()
                .enumerate()
                .filter(|&(_, &letter)| letter != b'-')
                .map(|(place, &letter)| Signal::input(place) ^ (letter == b'0'))
                .collect()
        };
        let mut rows: Vec<Vec<Signal>> = rows.iter().map(|row| literals(row)).collect();
        let mut used: Vec<usize> = rows.iter().flatten().map(|literal| literal.position()).collect();
        used.sort_unstable();
        used.dedup();
        if used.len() > Cube::MAX_VARIABLES || rows.len() == 1 {
            let products: Vec<Signal> = rows
                .drain(..)
                .map(|row| self.all(row.iter().map(|literal| inputs[literal.position()] ^ literal.is_complemented())))
                .collect();
            return self.any(products);
        }
        let variable = |literal: &Signal| {
            Cube::of(
                Signal::input(used.partition_point(|&place| place < literal.position())) ^ literal.is_complemented(),
            )
        };
        let cubes: Vec<Cube> = rows.iter().map(|row| row.iter().map(variable).fold(Cube::ONE, Cube::times)).collect();
        let inputs: Vec<Signal> = used.iter().map(|&place| inputs[place]).collect();
        factor(&cubes, inputs.len()).build(&inputs, |first, second| self.and(first, second))
    }

    pub fn table(&mut self, inputs: &[Signal], function: &Truth) -> Signal {
        factor(&isop(function, usize::MAX).unwrap_or_default(), inputs.len())
            .build(inputs, |first, second| self.and(first, second))
    }

    /// Refuses a cycle. An undriven net that is read becomes 0, with a warning.
    pub fn into_design(self, source: &mut Source) -> Result<Design> {
        self.check_size(source)?;
        let sources: Vec<NodeId> =
            self.inputs.iter().copied().chain(self.latches.iter().map(|latch| latch.output)).collect();
        let mut roots: Vec<NodeId> =
            self.outputs.iter().copied().chain(self.latches.iter().map(|latch| latch.input)).collect();
        let mut listed: FxHashSet<NodeId> = roots.iter().copied().collect();
        let fixed_roots: usize = roots.len();
        let clocks = self.latches.iter().filter_map(|latch| latch.clock);
        roots.extend(clocks.filter(|&clock| matches!(self.nets[clock].driver, Driver::And(_)) && listed.insert(clock)));

        let mut builder = AigBuilder::new(sources.len());
        let mut images = vec![Signal::FALSE; self.nets.len()];
        for (&net, input) in sources.iter().zip(builder.inputs()) {
            images[net] = input;
        }
        let fanins =
            |net: usize| if let Driver::And(fanins) = self.nets[net].driver { fanins.to_vec() } else { Vec::new() };
        let driven = (0..self.nets.len()).filter(|&net| self.nets[net].driver != Driver::Nothing);
        let order = sort(self.nets.len(), roots.iter().map(|root| root.index()).chain(driven), |net| {
            fanins(net).into_iter().map(|fanin| fanin.node().index())
        });
        let order = order.map_err(|cycle| {
            let net =
                cycle.iter().map(|&net| &self.nets[net]).find(|net| net.name.is_some()).unwrap_or(&self.nets[cycle[0]]);
            source.at(net.line, loop_through(net.name.as_deref().unwrap_or("this line")))
        })?;
        source.control.check()?;
        for net in order.into_iter().map(NodeId::new) {
            match self.nets[net].driver {
                Driver::And([first, second]) => {
                    images[net] = builder.and(first.through(&images), second.through(&images))
                }
                Driver::Nothing => source.warn(self.nets[net].line, undriven(self.name_of(net))),
                Driver::Input | Driver::Latch => {}
            }
        }
        let aig = builder.finish(&roots.iter().map(|&root| images[root]).collect::<Vec<Signal>>());
        Ok(Design::boolean(Arc::new(self.ports(&roots[fixed_roots..], source)), aig))
    }

    /// Two nets can have one name, as an escaped Verilog name and a bit of a bus can, or none.
    fn ports(&self, derived_clocks: &[NodeId], source: &mut Source) -> Ports {
        let latch_nets = self
            .latches
            .iter()
            .map(|latch| latch.output)
            .chain(self.latches.iter().flat_map(|latch| [latch.input].into_iter().chain(latch.clock)));
        let boundary: Vec<NodeId> = self.inputs.iter().chain(&self.outputs).copied().chain(latch_nets).collect();
        // There can be millions of ports, so only the few that need a new name get a copy of it.
        let mut taken: FxHashSet<&str> = FxHashSet::with_capacity_and_hasher(boundary.len(), FxBuildHasher);
        let mut seen = vec![false; self.nets.len()];
        let mut unnamed = boundary;
        unnamed.retain(|&net| {
            !std::mem::replace(&mut seen[net], true)
                && !self.nets[net].name.as_deref().is_some_and(|name| taken.insert(name))
        });
        let mut namer = if unnamed.is_empty() { Namer::default() } else { Namer::avoiding(taken) };
        let mut new_names = FxHashMap::default();
        for net in unnamed {
            let Some(name) = &self.nets[net].name else {
                new_names.insert(net, namer.numbered("latch_in"));
                continue;
            };
            let renamed = namer.like(name);
            source.warn(
                self.nets[net].line,
                format!("two different signals are named {name}; this one becomes {renamed}"),
            );
            new_names.insert(net, renamed);
        }
        let name = |net: NodeId| new_names.get(&net).cloned().unwrap_or_else(|| self.name_of(net).into());
        let named = |nets: &[NodeId]| nets.iter().copied().map(name).collect();
        let latch = |latch: &NetLatch| Latch {
            input: name(latch.input),
            output: name(latch.output),
            trigger: latch.trigger,
            clock: latch.clock.map(name),
            init: latch.init,
        };
        let inputs = named(&self.inputs);
        let outputs = named(&self.outputs);
        let latches = self.latches.iter().map(latch).collect();
        Ports { name: self.name.clone(), inputs, outputs, latches, derived_clocks: named(derived_clocks) }
    }
}

pub fn undriven(name: &str) -> String {
    format!("nothing drives {name}; it is taken as 0")
}

pub fn loop_through(name: &str) -> String {
    format!("there is a combinational cycle through {name}")
}

/// The items that `starts` reach, each after those that it needs; or else the items of a cycle.
pub fn sort<Needs: Iterator<Item = usize>>(
    count: usize,
    starts: impl Iterator<Item = usize>,
    needs: impl Fn(usize) -> Needs,
) -> Result<Vec<usize>, Vec<usize>> {
    let mut entered = vec![false; count];
    let mut placed = vec![false; count];
    let mut order = Vec::new();
    let mut path = Vec::new();
    for start in starts {
        if !std::mem::replace(&mut entered[start], true) {
            path.push((start, needs(start)));
        }
        while let Some((item, rest)) = path.last_mut() {
            match rest.find(|&needed| !placed[needed]) {
                Some(needed) if entered[needed] => {
                    return Err(path.iter().map(|step| step.0).skip_while(|&item| item != needed).collect());
                }
                Some(needed) => {
                    entered[needed] = true;
                    path.push((needed, needs(needed)));
                }
                None => {
                    placed[*item] = true;
                    order.push(*item);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}
