//! A circuit as users see it: either kind of network, with its ports.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Figures, Network, Violations};
use crate::aig::Aig;
use crate::base::names::{Namer, suggest};
use crate::base::{Control, NodeId, Ports, Result, Signal, bail, phrases};
use crate::technology::Technology;
use crate::trail::{Sketch, Trail};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Logic {
    Boolean(Arc<Aig>),
    Threshold(Arc<Network>),
}

/// A circuit: a Boolean or a threshold network between named ports and latches.
///
/// A design never changes, and a clone shares its memory. Passes return a new one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    pub(crate) ports: Arc<Ports>,
    pub(crate) logic: Logic,
}

impl Design {
    /// The circuit's name.
    pub fn name(&self) -> &str {
        &self.ports.name
    }

    /// The names of the inputs, in order.
    pub fn inputs(&self) -> &[String] {
        &self.ports.inputs
    }

    /// The names of the outputs, in order.
    pub fn outputs(&self) -> &[String] {
        &self.ports.outputs
    }

    /// The figures of a threshold network; `None` for a Boolean one.
    pub fn figures(&self) -> Option<Figures> {
        self.network().map(Network::figures)
    }

    /// The gates that are outside the technology's limits, if there are any.
    pub fn violations(&self, technology: &Technology) -> Option<Violations> {
        self.network()?.violations(technology)
    }

    pub(crate) fn boolean(ports: Arc<Ports>, aig: Aig) -> Design {
        Design { ports, logic: Logic::Boolean(Arc::new(aig)) }
    }

    /// Gives every gate a name. A port's name goes to the gate that drives it without an inverter, and to no other.
    pub(crate) fn threshold(ports: Arc<Ports>, mut network: Network) -> Design {
        let mut drivers: FxHashMap<&str, Option<Signal>> = ports.names().map(|name| (name, None)).collect();
        drivers.extend(ports.roots().zip(network.roots.iter().copied().map(Some)));
        let mut namer = Namer::avoiding(ports.names().chain(network.names.iter().flatten().map(AsRef::as_ref)));
        for (node, name) in (network.inputs + 1..).map(NodeId::new).zip(&mut network.names) {
            match name.as_deref().and_then(|name| drivers.get_key_value(name)) {
                Some((&port, &driver)) if driver == Some(node.signal()) => {
                    drivers.remove(port);
                }
                Some((&port, _)) => *name = Some(namer.like(&format!("{port}_n")).into()),
                None => {}
            }
        }
        for (port, root) in ports.roots().zip(&network.roots) {
            if network.is_gate(root.node()) && !root.is_complemented() {
                let place = network.place(root.node());
                if network.names[place].is_none() && drivers.remove(port).is_some() {
                    network.names[place] = Some(port.into());
                }
            }
        }
        for name in network.names.iter_mut().filter(|name| name.is_none()) {
            *name = Some(namer.numbered("n").into());
        }
        Design { ports, logic: Logic::Threshold(Arc::new(network)) }
    }

    /// This design with the result of a pass that worked under `technology`.
    pub(crate) fn with_network(&self, network: Network, technology: &Technology) -> Design {
        self.succeeded_by(network.with_listed_cells(technology))
    }

    /// This design with a network that was made from its own.
    pub(crate) fn succeeded_by(&self, mut network: Network) -> Design {
        network.trail = self.trail().continued_by(self.sketch(), &network.trail);
        Design::threshold(Arc::clone(&self.ports), network)
    }

    pub(crate) fn with_aig(&self, mut aig: Aig) -> Design {
        aig.trail = self.trail().continued_by(self.sketch(), &aig.trail);
        Design::boolean(Arc::clone(&self.ports), aig)
    }

    pub(crate) fn trail(&self) -> &Trail {
        match &self.logic {
            Logic::Boolean(aig) => &aig.trail,
            Logic::Threshold(network) => &network.trail,
        }
    }

    pub(crate) fn sketch(&self) -> Sketch {
        match &self.logic {
            Logic::Boolean(aig) => aig.sketch(),
            Logic::Threshold(network) => network.sketch(),
        }
    }

    pub(crate) fn network(&self) -> Option<&Network> {
        match &self.logic {
            Logic::Threshold(network) => Some(network),
            Logic::Boolean(_) => None,
        }
    }

    pub(crate) fn mapped(&self) -> Result<&Network> {
        match self.network() {
            Some(network) => Ok(network),
            None => bail!("{}", phrases::IS_BOOLEAN),
        }
    }

    pub(crate) fn aig(&self, control: &Control) -> Result<Arc<Aig>> {
        match &self.logic {
            Logic::Boolean(aig) => Ok(Arc::clone(aig)),
            Logic::Threshold(network) => network.to_aig(control).map(Arc::new),
        }
    }

    /// Either kind as gates: an AND node is the gate ⟨1,1;2⟩.
    pub(crate) fn as_gates(&self) -> Design {
        let Logic::Boolean(aig) = &self.logic else { return self.clone() };
        Design::threshold(Arc::clone(&self.ports), Network::of_sketch(&aig.sketch()))
    }

    pub(crate) fn roots(&self) -> &[Signal] {
        match &self.logic {
            Logic::Boolean(aig) => aig.roots(),
            Logic::Threshold(network) => &network.roots,
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        match &self.logic {
            Logic::Boolean(aig) => aig.node_count(),
            Logic::Threshold(network) => network.node_count(),
        }
    }

    /// The roots' values on 64 vectors.
    pub(crate) fn simulate(&self, source_word: impl FnMut(usize) -> u64) -> Vec<u64> {
        let values = match &self.logic {
            Logic::Boolean(aig) => aig.simulate(source_word),
            Logic::Threshold(network) => network.simulate(source_word),
        };
        self.roots().iter().map(|root| values[root.node()] ^ root.mask()).collect()
    }

    /// The name of a source, or of a gate.
    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        match self.network() {
            _ if node == NodeId::CONSTANT => "0",
            Some(network) if network.is_gate(node) => network.names[network.place(node)].as_deref().unwrap_or_default(),
            _ => self.ports.source(node.index() - 1),
        }
    }

    /// A signal's name, with `!` if it is complemented.
    pub(crate) fn signal_name(&self, signal: Signal) -> String {
        match signal {
            Signal::TRUE => "1".into(),
            _ => format!("{}{}", if signal.is_complemented() { "!" } else { "" }, self.node_name(signal.node())),
        }
    }

    /// Every name with its signal: gates, then roots, then sources.
    pub(crate) fn signals(&self) -> impl Iterator<Item = (&str, Signal)> {
        let gates =
            self.network().into_iter().flat_map(Network::iter).map(|(node, _)| (self.node_name(node), node.signal()));
        gates
            .chain(self.ports.roots().zip(self.roots().iter().copied()))
            .chain(self.ports.sources().zip((0..).map(Signal::input)))
    }

    pub(crate) fn find(&self, name: &str) -> Result<Signal> {
        match self.signals().find(|&(own, _)| own == name) {
            Some((_, signal)) => Ok(signal),
            None => bail!("there is no signal named {name}{}", suggest(name, self.signals().map(|(name, _)| name))),
        }
    }

    /// The gate of this name, or the one that drives the port of this name.
    pub(crate) fn find_gate(&self, name: &str) -> Result<NodeId> {
        let network = self.mapped()?;
        let node = self.find(name)?.node();
        if !network.is_gate(node) {
            bail!("{name} is not a gate, nor driven by one");
        }
        Ok(node)
    }
}
