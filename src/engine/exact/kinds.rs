//! The gates that exact synthesis chooses from.

use crate::logic::Truth;
use crate::tech::Technology;
use crate::threshold::{CLASSES, Gate};

/// An allowed gate that rises with each input, heaviest first.
pub struct Kind {
    pub gate: Gate,
    pub table: u64,
    /// For each input but the last, whether it can change places with the next.
    pub is_like_next: Vec<bool>,
    /// It is its own De Morgan twin.
    pub is_self_dual: bool,
}

/// Of a gate and its twin only one is here, since any reader can complement it.
pub struct Kinds(pub Vec<Kind>);

impl Kinds {
    pub fn of(technology: &Technology) -> Kinds {
        let kind = |(&table, least): (&u64, &Gate)| {
            let function = Truth::from_words(least.fanin(), [table]);
            let dual = function.dual();
            let gate = technology.cheapest(&function).filter(|gate| !gate.is_wiring() && function <= dual)?;
            let is_like_next = (1..least.fanin()).map(|next| function.swap(next - 1, next) == function).collect();
            Some(Kind { gate, table, is_like_next, is_self_dual: function == dual })
        };
        Kinds(CLASSES.iter().filter_map(kind).collect())
    }
}
