//! The modules that tlsyn writes generic registers as. They are behavioural, so the reader knows them by name.

use crate::base::{Register, Trigger};

/// The input that is added for registers with no clock of their own, and that the reader takes away again.
pub const GLOBAL_CLOCK: &str = "tlsyn_clock";

/// The kind of a generic register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RegisterModule {
    pub trigger: Option<Trigger>,
    /// It has a set and a reset.
    pub is_asynchronous: bool,
}

/// The kind of register that a module is, if it is one of ours.
pub fn trigger_of(module: &str) -> Option<RegisterModule> {
    let rest = module.strip_prefix("tlsyn_latch")?;
    let keyword = rest.strip_suffix("_sr").unwrap_or(rest);
    let trigger = Trigger::ALL.into_iter().find(|trigger| keyword.strip_prefix('_') == Some(trigger.keyword()));
    (trigger.is_some() || rest.is_empty()).then_some(RegisterModule { trigger, is_asynchronous: keyword != rest })
}

impl RegisterModule {
    pub fn of(register: &Register) -> RegisterModule {
        RegisterModule { trigger: register.trigger, is_asynchronous: register.is_asynchronous() }
    }

    pub fn name(self) -> String {
        let trigger = self.trigger.map(|trigger| format!("_{}", trigger.keyword())).unwrap_or_default();
        format!("tlsyn_latch{trigger}{}", if self.is_asynchronous { "_sr" } else { "" })
    }

    pub fn definition(self) -> String {
        let (events, store) = match self.trigger.unwrap_or(Trigger::Rising) {
            Trigger::Rising => ("posedge clock", "q <= d;"),
            Trigger::Falling => ("negedge clock", "q <= d;"),
            Trigger::High => ("clock or d", "if (clock) q <= d;"),
            Trigger::Low => ("clock or d", "if (!clock) q <= d;"),
            Trigger::Asynchronous => ("d", "q <= d;"),
        };
        let edge = if self.trigger.is_none_or(Trigger::is_edge) { "posedge " } else { "" };
        let (ports, behaviour) = match self.is_asynchronous {
            true => (
                ", input set, input reset",
                // A set that outlasts a reset has no edge of its own at that time.
                format!(
                    "wire sets = set & !reset;\n  \
always @({events} or {edge}sets or {edge}reset) if (reset) q <= 0; else if (sets) q <= 1; else {store}"
                ),
            ),
            false => ("", format!("always @({events}) {store}")),
        };
        format!(
            "\nmodule {} #(parameter INITIAL = 3) (input clock, input d, output reg q{ports});\n  \
initial q = INITIAL < 2 ? INITIAL == 1 : 1'bx;\n  {behaviour}\nendmodule\n",
            self.name()
        )
    }
}
