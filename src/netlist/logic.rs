//! What a netlist computes, as threshold gates.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Holding, Instance, Listing, Netlist};
use crate::base::names::Namer;
use crate::base::{Literal, NodeId, RegisterId, Signal};
use crate::network::{Name, Network};
use crate::tech::PinControl;
use crate::threshold::Gate;

/// A netlist as a `.th` file has it.
#[derive(Clone, Debug, PartialEq)]
pub struct Spelled {
    pub network: Network,
    pub listing: Listing,
}

/// A network in which each net that is in use has a node of its own, and so a name.
pub struct Named {
    pub network: Network,
    /// For each net.
    pub nodes: Vec<Signal>,
}

/// That a signal of the logic is the one of this name.
struct Claim<'a> {
    name: &'a str,
    signal: Signal,
}

fn add_unless_wiring(network: &mut Network, gate: Gate, name: Name) -> Signal {
    gate.as_wire().unwrap_or_else(|| network.push(gate, name))
}

impl Netlist {
    /// What the variables of an instance's functions stand for.
    fn variables(&self, instance: &Instance, images: &[Signal]) -> SmallVec<[Signal; 8]> {
        let stored = instance.holds.map(|holds| self.ports.stored(holds.register) ^ holds.is_complemented);
        instance.inputs.iter().map(|input| input.through(images)).chain(stored).collect()
    }

    /// Adds each output's gate by `add`, and returns the network with the image of each net. Its roots are the registers' data.
    fn expand(&self, mut add: impl FnMut(&mut Network, NodeId, Gate) -> Signal) -> Named {
        let mut network = Network::new(self.ports.source_count());
        let mut nodes = Signal::identity(self.net_count());
        for instance in &self.instances {
            let variables = self.variables(instance, &nodes);
            for (net, piece) in self.outputs(instance).zip(&self.kinds[instance.kind as usize].outputs) {
                let top = piece.onto(&variables, |gate| add_unless_wiring(&mut network, gate, None));
                nodes[net] = add(&mut network, net, top);
            }
        }
        let mut data = vec![Signal::FALSE; if self.holds_registers() { self.ports.registers.len() } else { 0 }];
        for instance in &self.instances {
            let Some((holds, next)) = instance.holds.zip(self.kinds[instance.kind as usize].next.as_ref()) else {
                break;
            };
            let top = next.onto(&self.variables(instance, &nodes), |gate| add_unless_wiring(&mut network, gate, None));
            data[holds.register] = add_unless_wiring(&mut network, top, None) ^ holds.is_complemented;
        }
        Named { network: Network { roots: data, ..network }, nodes }
    }

    /// Each net's signal in the logic.
    pub fn images(&self) -> Vec<Signal> {
        self.expand(|network, _, gate| add_unless_wiring(network, gate, None)).nodes
    }

    /// What the terminals, and the registers' clocks, sets and resets, are joined to.
    /// `is_idle` says whether a signal keeps a set or a reset that is not in use from acting.
    fn claims(&self, images: &[Signal], is_idle: impl Fn(Signal) -> bool) -> Result<Vec<Claim<'_>>, String> {
        let of_terminals =
            self.terminals.iter().map(|(name, terminal)| Claim { name, signal: terminal.signal.through(images) });
        let mut claims: Vec<Claim<'_>> = of_terminals.collect();
        for instance in &self.instances {
            let cell = self.cell(instance);
            let Some((Holding { register, is_complemented }, storage)) = instance.holds.zip(cell.storage.as_ref())
            else {
                break;
            };
            let register = &self.ports.registers[register];
            let unfit = || format!("the cell {} is not the kind of register that {} is", cell.name, register.output);
            let on_pin = |pin: usize| instance.inputs[pin].through(images);
            let trigger = register.trigger.unwrap_or(crate::base::Trigger::Rising);
            let has_inverter = trigger != storage.trigger;
            if trigger != storage.trigger.inverted_if(has_inverter) || has_inverter && register.clock.is_none() {
                return Err(unfit());
            }
            claims.extend(
                register.clock.as_deref().map(|name| Claim { name, signal: on_pin(storage.clock) ^ has_inverter }),
            );
            let pins: [Option<PinControl>; 2] =
                if is_complemented { [storage.reset, storage.set] } else { [storage.set, storage.reset] };
            for (wanted, pin) in [&register.set, &register.reset].into_iter().zip(pins) {
                let acts = pin.map_or(Signal::FALSE, |control| on_pin(control.pin) ^ control.is_active_low);
                match wanted {
                    Some(Literal { name, is_inverted }) => claims.push(Claim { name, signal: acts ^ *is_inverted }),
                    None if is_idle(acts) => {}
                    None => return Err(unfit()),
                }
            }
            if register.set.is_some() && register.reset.is_some() && storage.set_wins != is_complemented {
                return Err(unfit());
            }
        }
        Ok(claims)
    }

    /// Sets the logic, and returns each net's signal in it. No proof looks at a second reader of a named signal, so that is
    /// checked here: only buffers and inverters may lie between the two.
    pub(super) fn derive_logic(&mut self) -> Result<Vec<Signal>, String> {
        if self.holds_registers() {
            let held = self.instances.iter().map_while(|instance| instance.holds).map(|holds| holds.register);
            let held: Vec<RegisterId> = held.collect();
            if held.len() != self.ports.registers.len() || FxHashSet::from_iter(&held).len() != held.len() {
                return Err("each register needs one cell".into());
            }
        }
        let Named { mut network, nodes } =
            self.expand(|network, net, gate| add_unless_wiring(network, gate, self.names[net].clone()));
        let mut signals: FxHashMap<&str, Signal> = self.ports.sources().zip((0..).map(Signal::input)).collect();
        let data_names = self.ports.registers.iter().map(|register| register.input.as_str());
        let data: FxHashMap<&str, Signal> = data_names.zip(network.roots.iter().copied()).collect();
        let roots: FxHashSet<&str> = self.ports.roots().collect();
        for Claim { name, signal } in self.claims(&nodes, |acts| acts == Signal::FALSE)? {
            let is_known = signals.contains_key(name) || roots.contains(name);
            let is_joined =
                if is_known { *signals.entry(name).or_insert(signal) == signal } else { signal == Signal::FALSE };
            if !is_joined {
                return Err(format!("not all that reads {name} is joined to it"));
            }
        }
        let held = self.ports.outputs.len()..self.ports.outputs.len() + network.roots.len();
        let root = |(place, name): (usize, &str)| match held.contains(&place) {
            true => Ok(network.roots[place - held.start]),
            false => signals.get(name).or(data.get(name)).copied().ok_or_else(|| format!("no cell drives {name}")),
        };
        network.roots = self.ports.roots().enumerate().map(root).collect::<Result<_, String>>()?;
        self.logic = network;
        Ok(nodes)
    }

    /// Every cell as gates, buffers and inverters too, with the names that files use.
    pub fn named(&self) -> Named {
        let readers = self.readers();
        let mut namer = Namer::avoiding(self.ports.names().chain(self.names.iter().flatten().map(AsRef::as_ref)));
        let Named { mut network, nodes } = self.expand(|network, net, gate| {
            let driver = self.driver(net);
            let held =
                driver.and_then(|instance| instance.holds).map(|holds| &self.ports.registers[holds.register].output);
            let is_only_net =
                |name: &String| self.terminals.get(name).is_none_or(|terminal| terminal.signal == net.signal());
            let name = match (gate.as_wire(), held) {
                (Some(stored), Some(_)) if readers[net] == 0 => return stored,
                (Some(stored), Some(name)) if !stored.is_complemented() && is_only_net(name) => return stored,
                _ if self.names[net].is_some() => self.names[net].clone(),
                (Some(stored), Some(name)) => {
                    Some(namer.like(&format!("{name}_{}", if stored.is_complemented() { "n" } else { "q" })).into())
                }
                // A buffer that took a port's name would be read as a mere wire.
                (Some(read), None) if !self.is_listed => {
                    Some(namer.numbered(if read.is_complemented() { "inv" } else { "buf" }).into())
                }
                _ => None,
            };
            network.push(gate, name)
        });
        // One name is one signal, so the first to claim it stands for all.
        let mut signals: FxHashMap<&str, Signal> = self.ports.sources().zip((0..).map(Signal::input)).collect();
        let data = self
            .ports
            .registers
            .iter()
            .zip(&network.roots)
            .map(|(register, &signal)| Claim { name: &register.input, signal });
        for Claim { name, signal } in self.claims(&nodes, |_| true).unwrap_or_default().into_iter().chain(data) {
            signals.entry(name).or_insert(signal);
        }
        network.roots = self.ports.roots().map(|name| signals[name]).collect();
        Named { network: network.named(&self.ports), nodes }
    }

    pub(super) fn spell(&self) -> Spelled {
        let named = self.named();
        let listing = self.listing(&named, self.is_listed);
        let Named { mut network, .. } = named;
        // Without its wiring it is the logic again, gate for gate.
        let mut twins: Vec<Option<Signal>> = Signal::identity(network.inputs + 1).into_iter().map(Some).collect();
        let mut images = network.identity();
        for (node, gate) in network.iter() {
            match gate.map(|signal| signal.through(&images)).without_constants().as_wire() {
                Some(signal) => images[node] = signal,
                None => twins.push(Some(node.signal())),
            }
        }
        twins.resize(self.logic.node_count(), None);
        network.trail = self.logic.trail_to(&network, twins);
        Spelled { network, listing }
    }
}
