//! What commands change. A copy is cheap, so the dispatcher keeps one to fall back on.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::base::{Result, bail};
use crate::design::Design;
use crate::tech::{Limits, Preset};

const UNDO_STEPS: usize = 100;
/// Older steps are forgotten once the stack holds more nodes than this. The latest is always kept.
const UNDO_NODES: usize = 1_000_000;

#[derive(Clone)]
pub struct Current {
    pub design: Design,
    /// The network as it was last read.
    pub reference: Design,
    /// It comes from a search whose proof did not end, and `verify` has not made up for that.
    pub is_unproven: bool,
    /// The same of the reference, which then proves nothing.
    pub is_reference_unproven: bool,
}

#[derive(Clone, Default)]
pub struct State {
    pub current: Option<Current>,
    undo: Vec<Option<Current>>,
    pub saved: IndexMap<String, Current>,
    pub limits: Limits,
    /// The preset that the limits come from.
    pub preset: Option<Preset>,
    pub variables: Arc<IndexMap<String, String>>,
    pub aliases: Arc<IndexMap<String, String>>,
}

impl State {
    pub fn current(&self) -> Result<&Current> {
        match &self.current {
            Some(current) => Ok(current),
            None => bail!("there is no network; read one first, as in `read FILE` or `read_expr \"f = a*b + c\"`"),
        }
    }

    pub fn design(&self) -> Result<Design> {
        Ok(self.current()?.design.clone())
    }

    /// Every change of the network comes through here, and so can be undone.
    pub fn replace(&mut self, next: Current) {
        self.undo.push(self.current.replace(next));
        let mut nodes = 0;
        let fits = |step: &&Option<Current>| {
            nodes += step.as_ref().map_or(0, |step| step.design.node_count());
            nodes <= UNDO_NODES
        };
        let kept = self.undo.iter().rev().take_while(fits).count().clamp(1, UNDO_STEPS);
        self.undo.drain(..self.undo.len() - kept);
    }

    pub fn start_from(&mut self, design: Design) {
        self.replace(Current { reference: design.clone(), design, is_unproven: false, is_reference_unproven: false });
    }

    pub fn undo(&mut self) -> Result<()> {
        let Some(previous) = self.undo.pop() else { bail!("there is nothing to undo") };
        self.current = previous;
        Ok(())
    }
}
