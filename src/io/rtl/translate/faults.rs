//! What is wrong only if an output depends on it: a loop, a net with no driver, and a net with two.

use indexmap::IndexMap;

use super::logic::{Leaf, Logic};
use super::names::{Name, Names};
use crate::base::names::is_near;
use crate::base::{Error, NodeId, Result, Signal, sort};
use crate::io::Source;
use crate::io::draft::{Driver, loop_through};
use crate::io::rtl::bits::{Graph, Node};
use crate::io::rtl::place::Place;
use crate::io::source::MAX_WARNINGS;

pub struct Faults<'a> {
    pub graph: &'a Graph,
    pub names: &'a Names<'a>,
    /// The nets that the source uses without declaring them.
    pub implicit: &'a IndexMap<String, Place>,
    pub source: &'a Source,
}

impl Faults<'_> {
    /// Leaves the draft with no loop, and with 0 on each net that nothing drives. `is_live` is for each net.
    pub fn settle(&self, logic: &mut Logic<'_>, is_live: &[bool], warnings: &mut Vec<String>) -> Result<()> {
        for &Leaf { node, net } in logic.leaves.iter().filter(|leaf| is_live[leaf.net.index()]) {
            let names = self.names.of_node(node);
            match self.graph.nodes[node] {
                Node::Undriven => self.check_undriven(names, warnings)?,
                Node::Contested => return Err(self.at(names.first(), |name| format!("{name} has two drivers"))),
                Node::Loop => return Err(self.at(names.first(), loop_through)),
                _ => continue,
            }
            logic.draft.nets[net].driver = Driver::And([Signal::FALSE, Signal::TRUE]);
        }
        for (net, _) in logic.draft.nets.iter_mut().zip(is_live).skip(1).filter(|&(_, &is_live)| !is_live) {
            net.driver = Driver::Nothing;
        }
        let draft = &logic.draft;
        let fanins = |net: usize| draft.fanins(NodeId::new(net)).map(NodeId::index);
        let Err(mut cycle) = sort(draft.nets.len(), 0..draft.nets.len(), fanins) else { return Ok(()) };
        cycle.sort_unstable();
        let is_on_cycle =
            |&node: &NodeId| logic.net_of(node).is_some_and(|net| cycle.binary_search(&net.index()).is_ok());
        let mut nodes = (0..self.graph.nodes.len()).map(NodeId::new).filter(is_on_cycle);
        Err(self.at(nodes.find_map(|node| self.names.of_node(node).first()), loop_through))
    }

    fn at(&self, name: Option<&Name<'_>>, cause: impl Fn(&str) -> String) -> Error {
        name.map_or_else(|| self.source.whole(cause("a net")), |name| name.place().error(cause(&name.text())))
    }

    fn check_undriven(&self, names: &[Name<'_>], warnings: &mut Vec<String>) -> Result<()> {
        let own_names = || names.iter().filter_map(|name| name.wire.name.rsplit('.').next());
        let is_forgiven = self.source.options.takes_undriven_as_zero;
        let is_own = |typed: &str| own_names().any(|own| typed.rsplit('.').next() == Some(own));
        if let Some((typed, place)) = self.implicit.iter().find(|(typed, _)| is_own(typed)) {
            return if is_forgiven { Ok(()) } else { Err(place.error(Error::Undriven(typed.clone()))) };
        }
        let Some(first) = names.first() else { return Ok(()) };
        // A net that is declared and not driven, beside one of nearly its name that is not declared.
        let meant = self.implicit.iter().find(|(typed, _)| own_names().any(|own| is_near(typed, own)));
        if let Some((typed, place)) = meant.filter(|_| !is_forgiven) {
            return Err(place.error(format!("{typed} is not declared, and nothing drives {}", first.text())));
        }
        if warnings.len() < MAX_WARNINGS {
            warnings.push(self.at(Some(first), |name| format!("nothing drives {name}; it is taken as 0")).to_string());
        }
        Ok(())
    }
}
