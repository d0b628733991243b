//! Names for the gates of a finished network.

use rustc_hash::FxHashMap;

use super::Network;
use crate::base::names::Namer;
use crate::base::{NodeId, Ports, Signal};

impl Network {
    /// Gives every gate a name. A port's name goes to the gate that drives it without an inverter, and to no other.
    pub fn named(mut self, ports: &Ports) -> Network {
        let mut drivers: FxHashMap<&str, Option<Signal>> = ports.names().map(|name| (name, None)).collect();
        drivers.extend(ports.roots().zip(self.roots.iter().copied().map(Some)));
        let mut namer = Namer::avoiding(ports.names().chain(self.names.iter().flatten().map(AsRef::as_ref)));
        for (node, name) in (self.inputs + 1..).map(NodeId::new).zip(&mut self.names) {
            match name.as_deref().and_then(|name| drivers.get_key_value(name)) {
                Some((&port, &driver)) if driver == Some(node.signal()) => {
                    drivers.remove(port);
                }
                Some((&port, _)) => *name = Some(namer.like(&format!("{port}_n")).into()),
                None => {}
            }
        }
        for (port, root) in ports.roots().zip(&self.roots) {
            if self.is_gate(root.node()) && !root.is_complemented() {
                let place = self.place(root.node());
                if self.names[place].is_none() && drivers.remove(port).is_some() {
                    self.names[place] = Some(port.into());
                }
            }
        }
        for name in self.names.iter_mut().filter(|name| name.is_none()) {
            *name = Some(namer.numbered("n").into());
        }
        self
    }

    /// The name of a source, or of a gate.
    pub fn name_of<'a>(&'a self, node: NodeId, ports: &'a Ports) -> &'a str {
        match node.index() {
            0 => "0",
            _ if self.is_gate(node) => self.names[self.place(node)].as_deref().unwrap_or_default(),
            number => ports.source(number - 1),
        }
    }
}
