//! Leads from a tree of adders of any shape to the one gate that it computes, in steps that are each easy to prove.
//!
//! A decision diagram of a count grows as the square of its inputs. But the XORs in a cone show how it groups the bits of
//! each weight. Counters in the same groups have the cone's signals, so a sweep joins the two, and their equations add up to
//! the gate.

mod steps;
mod tree;

use tree::Tree;

use crate::base::{Control, Result};
use crate::network::Network;
use crate::threshold::Gate;

/// A network of just `gate`, whose weights are 1, with a trail from the cone. `None` if the cone shows no such tree. The trail
/// is a guess, which a proof must follow.
pub fn recounted(cone: &Network, gate: &Gate, control: &Control) -> Result<Option<Network>> {
    // A half adder of the complements is another circuit, so it matters which of the two the cone counts.
    let mut forms = [false, true];
    if 2 * gate.signals().filter(|signal| signal.is_complemented()).count() > gate.fanin() {
        forms.reverse();
    }
    for is_dual in forms {
        let gate = if is_dual { gate.complement() } else { gate.clone() };
        if let Some(tree) = Tree::of(cone, &gate.signal_list(), control)? {
            return Ok(Some(steps::Steps { cone, tree: &tree, gate: &gate, is_dual }.taken()));
        }
    }
    Ok(None)
}
