//! From a draft to a design.

use std::sync::Arc;

use super::boundary::Boundary;
use super::{Draft, Driver};
use crate::aig::AigBuilder;
use crate::base::{DontCares, Error, NodeId, Result, Signal, sort};
use crate::design::Design;
use crate::io::Source;

/// Deals with a signal that is read, and that nothing drives. One that is neither declared nor dead is a mistake.
pub fn take_as_zero(name: &str, line: usize, is_declared: bool, is_live: bool, source: &mut Source) -> Result<()> {
    if is_declared {
        source.warn(line, format!("nothing drives {name}; it is taken as 0"));
    } else if is_live && !source.options.takes_undriven_as_zero {
        return Err(source.at(line, Error::Undriven(name.into())));
    }
    Ok(())
}

pub fn loop_through(name: &str) -> String {
    format!("there is a combinational cycle through {name}")
}

impl Draft {
    /// Refuses a cycle. A file that has only a library's cells becomes a netlist.
    pub fn into_design(self, source: &mut Source) -> Result<Design> {
        self.finish(false, source)
    }

    /// If it `may_be_majority`, a file of majority gates is taken gate for gate under a technology.
    pub fn finish(mut self, may_be_majority: bool, source: &mut Source) -> Result<Design> {
        self.check_size(source)?;
        let order = self.order(source)?;
        self.see_through_wires(&order);
        for register in &mut self.registers {
            register
                .clock
                .take_if(|clock| self.global_clock.is_some() && self.nets[*clock].name.as_deref() == self.global_clock);
        }
        let mut boundary = self.boundary(source);
        self.check_undriven(&order, &boundary, source)?;
        let mut builder = AigBuilder::new(boundary.sources.len());
        let mut images = vec![Signal::FALSE; self.nets.len()];
        for (&net, input) in boundary.sources.iter().zip(builder.inputs()) {
            images[net] = input;
        }
        for &net in &order {
            if let Driver::And([first, second]) = self.nets[net].driver {
                images[net] = builder.and(first.through(&images), second.through(&images));
            }
        }
        if self.dont_cares.iter().any(|signal| signal.through(&images) != Signal::FALSE) {
            let free = builder
                .graph()
                .cone(&self.dont_cares.iter().map(|signal| signal.through(&images)).collect::<Vec<Signal>>());
            boundary.ports.dont_cares = Some(DontCares {
                ands: free.ands().map(|node| free.fanins(node)).collect(),
                roots: free.roots().to_vec(),
            });
        }
        let aig = builder.finish(&boundary.roots.iter().map(|&root| images[root]).collect::<Vec<Signal>>());
        let Some(device) = source.options.device.clone() else {
            return Ok(Design::boolean(Arc::new(boundary.ports), aig));
        };
        let boolean = Design::boolean(Arc::new(boundary.ports.clone()), aig);
        if !self.cells.is_empty() {
            return self.as_netlist(boolean, &boundary, &order, &device, source);
        }
        let gates = (may_be_majority && !device.is_library())
            .then(|| self.as_majority_gates(&boolean, &boundary, &order))
            .flatten();
        Ok(gates.unwrap_or(boolean))
    }

    /// The nets that are driven or read, each after those that it reads.
    fn order(&self, source: &Source) -> Result<Vec<NodeId>> {
        let roots = self
            .outputs
            .iter()
            .copied()
            .chain(self.registers.iter().map(|register| register.input))
            .chain(self.controls());
        let driven = (0..self.nets.len()).filter(|&net| self.nets[net].driver != Driver::Nothing);
        let order = sort(self.nets.len(), roots.map(NodeId::index).chain(driven), |net| {
            self.fanins(NodeId::new(net)).map(NodeId::index)
        });
        let order = order.map_err(|cycle| {
            let net =
                cycle.iter().map(|&net| &self.nets[net]).find(|net| net.name.is_some()).unwrap_or(&self.nets[cycle[0]]);
            source.at(net.line, loop_through(net.name.as_deref().unwrap_or("this line")))
        })?;
        source.control.check()?;
        Ok(order.into_iter().map(NodeId::new).collect())
    }

    fn check_undriven(&self, order: &[NodeId], boundary: &Boundary, source: &mut Source) -> Result<()> {
        let mut is_live = vec![false; self.nets.len()];
        let mut is_read = vec![false; self.nets.len()];
        for &root in &boundary.roots {
            is_live[root] = true;
        }
        for &net in order.iter().rev() {
            for fanin in self.fanins(net) {
                is_live[fanin] |= is_live[net];
                is_read[fanin] = true;
            }
        }
        for &net in
            order.iter().filter(|&&net| self.nets[net].driver == Driver::Nothing && (is_read[net] || is_live[net]))
        {
            take_as_zero(self.name_of(net), self.nets[net].line, self.nets[net].is_declared, is_live[net], source)?;
        }
        Ok(())
    }
}
