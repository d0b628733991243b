//! A draft's ports, registers and black boxes, by name.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Draft, DraftRegister, Driver};
use crate::base::names::Namer;
use crate::base::{Literal, NodeId, Ports, Register, Signal};
use crate::io::Source;

pub struct Boundary {
    pub ports: Ports,
    pub sources: Vec<NodeId>,
    pub roots: Vec<NodeId>,
    /// The nets whose names in the ports are not their own.
    new_names: FxHashMap<NodeId, String>,
}

impl Boundary {
    pub fn name<'a>(&'a self, net: NodeId, draft: &'a Draft) -> &'a str {
        self.new_names.get(&net).map_or(draft.name_of(net), String::as_str)
    }
}

impl Draft {
    /// Looks past the buffers and inverters before each instance's clock, set and reset, so that a clock tree is no logic.
    /// Those after a register give it more names. `order` has each net after those that it reads.
    pub(super) fn see_through_wires(&mut self, order: &[NodeId]) {
        if self.registers.iter().all(|register| register.instance.is_none() && register.forcing().next().is_none()) {
            return;
        }
        // For each net, the first of its chain of wires that is named or constant.
        let mut origins = Signal::identity(self.nets.len());
        for &net in order {
            let Some(before) = self.passed_on(net).map(|signal| signal.through(&origins)) else { continue };
            if before.is_constant() || self.nets[before.node()].name.is_some() {
                origins[net] = before;
            }
        }
        let mut aliases: FxHashMap<NodeId, Vec<Literal>> = FxHashMap::default();
        for &net in order
            .iter()
            .filter(|&&net| origins[net].node() != net && self.nets[origins[net].node()].driver == Driver::Register)
        {
            let alias = self.nets[net]
                .name
                .as_deref()
                .map(|name| Literal { name: name.into(), is_inverted: origins[net].is_complemented() });
            aliases.entry(origins[net].node()).or_default().extend(alias);
        }
        for register in &mut self.registers {
            let is_instance = register.instance.is_some();
            let is_seen_through = |signal: Signal| is_instance || self.nets[signal.node()].name.is_none();
            for control in [&mut register.set, &mut register.reset] {
                *control = control
                    .map(|signal| if is_seen_through(signal) { signal.through(&origins) } else { signal })
                    .filter(|&signal| signal != Signal::FALSE);
            }
            if let Some(clock) =
                register.clock.map(|clock| origins[clock]).filter(|clock| is_instance && !clock.is_constant())
            {
                register.clock = Some(clock.node());
                register.trigger = register.trigger.map(|trigger| trigger.inverted_if(clock.is_complemented()));
            }
            if is_instance {
                register.aliases.extend(aliases.remove(&register.output).unwrap_or_default());
            }
        }
    }

    /// What the registers and black boxes read, other than the registers' data.
    pub(super) fn controls(&self) -> impl Iterator<Item = NodeId> {
        let of_registers =
            self.registers.iter().flat_map(|register| register.clock.into_iter().chain(register.forcing()));
        of_registers.chain(self.boxes.iter().flat_map(|own| own.nets(false)).copied())
    }

    pub(super) fn boundary(&self, source: &mut Source) -> Boundary {
        let stored = self.registers.iter().map(|register| register.output);
        let of_boxes = self.boxes.iter().flat_map(|own| own.nets(true)).copied();
        let sources: Vec<NodeId> = self.inputs.iter().copied().chain(stored).chain(of_boxes).collect();
        let mut roots: Vec<NodeId> =
            self.outputs.iter().copied().chain(self.registers.iter().map(|register| register.input)).collect();
        let fixed_roots = roots.len();
        let mut listed: FxHashSet<NodeId> =
            if self.controls().next().is_some() { roots.iter().copied().collect() } else { FxHashSet::default() };
        // A clock that nothing drives comes from outside the design. Any other such signal is a constant.
        let clocks: FxHashSet<NodeId> = self.registers.iter().filter_map(|register| register.clock).collect();
        let is_computed = |net: NodeId| match self.nets[net].driver {
            Driver::And(_) => true,
            Driver::Nothing => !clocks.contains(&net),
            _ => net == NodeId::CONSTANT,
        };
        roots.extend(self.controls().filter(|&net| is_computed(net) && listed.insert(net)));
        let named = self
            .inputs
            .iter()
            .chain(&self.outputs)
            .chain(&sources[self.inputs.len()..])
            .chain(&roots[self.outputs.len()..]);
        let new_names = self.new_names(named.copied().chain(self.controls()).collect(), source);
        let mut boundary = Boundary { ports: Ports::default(), sources, roots, new_names };
        let name = |net: &NodeId| boundary.name(*net, self).to_owned();
        let literal = |signal: Signal| Literal { name: name(&signal.node()), is_inverted: signal.is_complemented() };
        let register = |register: &DraftRegister| Register {
            input: name(&register.input),
            output: name(&register.output),
            trigger: register.trigger,
            clock: register.clock.as_ref().map(name),
            set: register.set.map(literal),
            reset: register.reset.map(literal),
            init: register.init,
            aliases: register.aliases.clone(),
            instance: register.instance.clone(),
            is_kept: register.is_kept,
        };
        boundary.ports = Ports {
            dont_cares: None,
            constraints: None,
            latency: 0,
            name: self.name.clone(),
            inputs: self.inputs.iter().map(name).collect(),
            outputs: self.outputs.iter().map(name).collect(),
            registers: self.registers.iter().map(register).collect(),
            boxes: self.boxes.iter().map(|own| own.map(name)).collect(),
            derived: boundary.roots[fixed_roots..].iter().map(name).collect(),
        };
        boundary
    }

    /// Two nets can have one name, as an escaped Verilog name and a bit of a bus can, or none. The earlier one keeps it.
    fn new_names(&self, mut nets: Vec<NodeId>, source: &mut Source) -> FxHashMap<NodeId, String> {
        // There can be millions of ports, so only the few that need a new name get a copy of it.
        let mut taken: FxHashSet<&str> = FxHashSet::with_capacity_and_hasher(nets.len(), FxBuildHasher);
        let mut seen = vec![false; self.nets.len()];
        nets.retain(|&net| {
            !std::mem::replace(&mut seen[net], true)
                && !self.nets[net].name.as_deref().is_some_and(|name| taken.insert(name))
        });
        let mut namer = if nets.is_empty() { Namer::default() } else { Namer::avoiding(taken) };
        let mut new_names = FxHashMap::default();
        for net in nets {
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
        new_names
    }
}
