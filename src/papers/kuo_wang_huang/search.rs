//! Rewiring towards an objective, which the paper leaves to later work.
//!
//! A rewiring always adds gates. It pays when their weights are lighter than the old gate's, or when they can take in the
//! gates below them, or go into the gates above, where the old gate could not.

use super::Simplifier;
use super::rewire::{CaseCounts, Rewired, Rewiring};
use crate::base::{Control, NodeId, Result};
use crate::network::{Builder, Editor, Network};
use crate::papers::zhang_cotofana::absorb;
use crate::tech::{Objective, Technology};
use crate::threshold::Gate;

const MAX_SWEEPS: usize = 4;
const MAX_INPUTS: usize = 10;
const MAX_READERS: usize = 4;

pub fn search(
    network: &Network,
    objective: Objective,
    simplifier: &Simplifier<'_>,
    control: &Control,
) -> Result<Rewired> {
    let technology = simplifier.technology;
    let size = |network: &Network| {
        let figures = network.figures();
        let levels = if objective == Objective::Depth { figures.levels } else { 0 };
        (levels, objective.figure(figures.gates, figures.levels, figures.cost))
    };
    let mut best = Rewired { network: network.tidied_unshared(technology), cases: CaseCounts::default() };
    for _ in 0..MAX_SWEEPS {
        let mut search = RewiringSearch { editor: Editor::new(&best.network), objective, simplifier, technology };
        let mut cases = best.cases;
        control.begin("rewiring", best.network.gates.len());
        for (node, _) in best.network.iter() {
            search.improve(node, &mut cases);
            control.advance(1)?;
        }
        let network = search.editor.finish_with(Builder::unshared(network.inputs, technology));
        if size(&network) >= size(&best.network) {
            break;
        }
        best = Rewired { network, cases };
    }
    Ok(best)
}

struct RewiringSearch<'a> {
    editor: Editor,
    objective: Objective,
    simplifier: &'a Simplifier<'a>,
    technology: &'a Technology,
}

/// A rewiring, with the merges that follow it.
struct Plan {
    /// On the nodes that the editor will give them. The last one takes the old gate's node.
    parts: Vec<Gate>,
    /// The gate's readers with the last part merged in, or none.
    readers: Vec<Gate>,
    saved_area: i64,
    saved_levels: i64,
}

impl RewiringSearch<'_> {
    fn area<'g>(&self, gates: impl IntoIterator<Item = &'g Gate>) -> i64 {
        let of_gate = |gate: &Gate| match self.objective {
            Objective::Cost => self.technology.cost(gate),
            objective => self.technology.area(gate, objective),
        };
        gates.into_iter().map(of_gate).sum()
    }

    fn improve(&mut self, node: NodeId, cases: &mut CaseCounts) {
        self.editor.update_level(node);
        let gate = self.editor.gate(node);
        if !(3..=MAX_INPUTS).contains(&gate.fanin()) {
            return;
        }
        let removals = (0..gate.fanin()).flat_map(|place| {
            Rewiring::cases(gate, place).iter().map(move |&case| Rewiring::remove(gate, place, case))
        });
        let plans = removals.filter_map(|removal| Some((removal.case?, self.plan(node, removal)?)));
        let best = plans.max_by_key(|(_, plan)| (plan.saved_area, plan.saved_levels));
        let Some((case, Plan { mut parts, readers, .. })) = best else { return };
        let Some(top) = parts.pop() else { return };
        cases.count(case);
        for part in parts {
            self.editor.add(part);
        }
        self.editor.set(node, top);
        for (reader, merged) in self.editor.readers(node).to_vec().into_iter().zip(readers) {
            if self.editor.is_live(reader) {
                self.editor.set(reader, merged);
            }
        }
    }

    /// `None` unless it improves the objective.
    fn plan(&self, node: NodeId, rewiring: Rewiring) -> Option<Plan> {
        let gate = self.editor.gate(node);
        let parts = self.placed(gate, rewiring.simplified(self.simplifier))?;
        let saved_area = self.area([gate]) - self.area(&parts);
        let mut plan = Plan { parts, readers: Vec::new(), saved_area, saved_levels: 0 };
        for fanin in gate.nodes() {
            self.take_in(&mut plan, fanin);
        }
        self.hand_up(&mut plan, node);
        if self.objective == Objective::Depth {
            plan.saved_levels = self.saved_levels(&plan, node)?;
        }
        (plan.saved_area > 0 || (plan.saved_area == 0 && plan.saved_levels > 0)).then_some(plan)
    }

    /// The rewiring's real gates, if there are several and all are allowed.
    fn placed(&self, gate: &Gate, rewiring: Rewiring) -> Option<Vec<Gate>> {
        let mut signals = gate.signal_list();
        let mut parts = Vec::new();
        let mut ends_in_gate = false;
        for part in &rewiring.gates {
            let part = part.bind(&signals);
            let wire = part.as_wire();
            signals.push(wire.unwrap_or(NodeId::new(self.editor.node_count() + parts.len()).signal()));
            ends_in_gate = wire.is_none();
            parts.extend(ends_in_gate.then_some(part));
        }
        let is_sound = |part: &Gate| self.technology.allows(part) && !part.signals().any(|input| input.is_constant());
        (ends_in_gate && parts.len() > 1 && parts.iter().all(is_sound)).then_some(parts)
    }

    /// Merges a gate that nothing else reads into the parts.
    fn take_in(&self, plan: &mut Plan, fanin: NodeId) -> Option<()> {
        if !self.editor.is_gate(fanin) || self.editor.is_root(fanin) || self.editor.readers(fanin).len() > 1 {
            return None;
        }
        let child = self.editor.gate(fanin);
        let with_child = |part: &Gate| match part.nodes().any(|input| input == fanin) {
            true => absorb(part, fanin, child, self.technology),
            false => Some(part.clone()),
        };
        let parts: Vec<Gate> = plan.parts.iter().map(with_child).collect::<Option<_>>()?;
        let saved = self.area(&plan.parts) + self.area([child]) - self.area(&parts);
        (saved > 0).then(|| {
            plan.parts = parts;
            plan.saved_area += saved;
        })
    }

    /// Merges the last part into all the readers.
    fn hand_up(&self, plan: &mut Plan, node: NodeId) -> Option<()> {
        if self.editor.is_root(node) || self.editor.readers(node).len() > MAX_READERS {
            return None;
        }
        let top = plan.parts.last()?;
        let old = self.editor.readers(node).iter().map(|&reader| self.editor.gate(reader));
        let merged: Vec<Gate> =
            old.clone().map(|reader| absorb(reader, node, top, self.technology)).collect::<Option<_>>()?;
        let saved = self.area(old) + self.area([top]) - self.area(&merged);
        (saved > 0).then(|| {
            plan.readers = merged;
            plan.saved_area += saved;
        })
    }

    /// `None` if a gate that others read would come later than it does.
    fn saved_levels(&self, plan: &Plan, node: NodeId) -> Option<i64> {
        let level_of = |gate: &Gate, part_levels: &[u32]| {
            let of_input = |input: NodeId| match input.index().checked_sub(self.editor.node_count()) {
                Some(part) => part_levels[part],
                None => self.editor.level(input),
            };
            gate.levels() + gate.nodes().map(of_input).max().unwrap_or(0)
        };
        let mut part_levels = Vec::new();
        for part in &plan.parts {
            part_levels.push(level_of(part, &part_levels));
        }
        if plan.readers.is_empty() {
            return self.editor.level(node).checked_sub(*part_levels.last()?).map(i64::from);
        }
        let saved = |(&reader, merged): (&NodeId, &Gate)| {
            level_of(self.editor.gate(reader), &[]).checked_sub(level_of(merged, &part_levels)).map(i64::from)
        };
        self.editor.readers(node).iter().zip(&plan.readers).map(saved).sum()
    }
}
