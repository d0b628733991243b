//! Finds gates that agree with the one in focus wherever both matter, so that one gate might do the work of two.
//!
//! No other move leads there, since a fit gives the cheapest gate for a target, never one that does more than it must.

use smallvec::SmallVec;

use super::workbench::Workbench;
use crate::base::{NodeId, Random, Signal, vectorised};

/// The readers that are looked at: of each input of the focus, and of the focus itself.
const SIBLINGS: usize = 40;
const READERS: usize = 8;
/// A partner's merit, beside 1 for each input that it shares: for mattering where the focus does, and against each input.
const OVERLAP: f64 = 3.0;
const INPUT: f64 = 0.3;

pub struct Partner {
    /// In the phase in which it agrees with the focus.
    pub signal: Signal,
    merit: f64,
}

/// Among the gates that share an input or a reader with the focus, the likeliest first.
pub fn of_focus(bench: &Workbench<'_>, random: &mut Random) -> SmallVec<[Partner; 16]> {
    let editor = &bench.stock.editor;
    let focus = bench.focus.node;
    let own = editor.gate(focus);
    let needs = bench.focus.target[0];
    let siblings = own.nodes().flat_map(|fanin| editor.readers(fanin).iter().copied().take(SIBLINGS).chain([fanin]));
    let spouses = editor.readers(focus).iter().take(READERS).flat_map(|&reader| editor.gate(reader).nodes());
    let is_movable = |&node: &NodeId| node != focus && editor.is_gate(node) && !editor.is_root(node);
    let mut partners: SmallVec<[Partner; 16]> = SmallVec::new();
    vectorised(
        #[inline(always)]
        || {
            let own_count = (needs.off | needs.on).count();
            for other in siblings.chain(spouses).filter(is_movable) {
                let care = bench.cares.of(other, 0);
                let values = bench.simulation.patterns.of(other.signal(), 0);
                let along = care & (needs.on & values | needs.off & !values);
                let against = care & (needs.on & !values | needs.off & values);
                let gate = editor.gate(other);
                if !(along.is_empty() || against.is_empty())
                    || !bench.stock.is_usable(other)
                    || gate.reads(focus)
                    || partners.iter().any(|known| known.signal.node() == other)
                {
                    continue;
                }
                let shared = gate.nodes().filter(|&fanin| own.reads(fanin)).count();
                let overlap = (along | against).count();
                let share = f64::from(overlap) / f64::from(own_count.min(care.count()) + 1);
                let merit = shared as f64 + OVERLAP * share - INPUT * gate.fanin() as f64 + random.unit();
                let is_complemented = if overlap == 0 { random.chance(0.5) } else { along.is_empty() };
                partners.push(Partner { signal: other.signal() ^ is_complemented, merit });
            }
        },
    );
    partners.sort_by(|first, second| second.merit.total_cmp(&first.merit));
    partners
}
