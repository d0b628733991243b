//! The `.latch` line, which BLIF and `.th` share.

use super::source::excerpt;
use crate::base::{Init, Register, Trigger};

/// The clock of a latch that has a type but no clock of its own.
pub const NO_CLOCK: &str = "NIL";

pub struct LatchLine {
    pub trigger: Option<Trigger>,
    /// The place of the clock among the words.
    pub clock: Option<usize>,
    pub init: Init,
}

/// `words` are those after `.latch`.
pub fn parse(words: &[&str]) -> Result<LatchLine, String> {
    let (trigger, init) = match *words {
        [_, _] => (None, None),
        [_, _, init] => (None, Some(init)),
        [_, _, trigger, _] => (Some(trigger), None),
        [_, _, trigger, _, init] => (Some(trigger), Some(init)),
        _ => return Err("a latch is written `.latch INPUT OUTPUT [TYPE CLOCK] [INITIAL]`".into()),
    };
    let trigger = trigger.map(|word| {
        let known = Trigger::ALL.into_iter().find(|trigger| trigger.keyword().eq_ignore_ascii_case(word));
        known.ok_or_else(|| format!("a latch's type is re, fe, ah, al or as, not {}", excerpt(word)))
    });
    let init = init.map_or(Ok(Init::Unknown), |word| {
        let known = word.parse().ok().and_then(|number: usize| Init::ALL.get(number).copied());
        known.ok_or_else(|| format!("a latch's initial value is 0, 1, 2 or 3, not {}", excerpt(word)))
    });
    let trigger = trigger.transpose()?;
    Ok(LatchLine { trigger, clock: trigger.map(|_| 3), init: init? })
}

pub fn line(latch: &Register, name: impl Fn(&str) -> String) -> String {
    let clock = latch.clock.as_deref().map_or(NO_CLOCK.into(), &name);
    let control = latch.trigger.map(|trigger| format!(" {} {clock}", trigger.keyword())).unwrap_or_default();
    format!(".latch {} {}{control} {}", name(&latch.input), name(&latch.output), latch.init as u8)
}
