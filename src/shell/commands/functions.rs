//! What the commands on the function of one output share.

use crate::base::{Result, Signal, bail};
use crate::design::{Extracted, Function};
use crate::shell::Shell;
use crate::threshold::Gate;

pub struct Named {
    pub name: String,
    pub function: Function,
}

impl Named {
    /// Calls `report` on the named signal, or on every output. One that is too wide is an error only if it is alone.
    pub fn each(
        shell: &mut Shell,
        name: Option<&str>,
        all_inputs_up_to: usize,
        mut report: impl FnMut(&mut Shell, Named) -> Result<()>,
    ) -> Result<()> {
        let extracted = shell.state.design()?.extract(name, all_inputs_up_to, &shell.control)?;
        let is_alone = extracted.len() == 1;
        let most = Function::MAX_INPUTS;
        for Extracted { name, function } in extracted {
            shell.control.check()?;
            match function {
                Some(function) => report(shell, Named { name, function })?,
                None if is_alone => {
                    bail!(
                        "{name} has more than {most} inputs; name a narrower signal, or map the circuit and use print_gate"
                    )
                }
                None => shell.console.warn(format!("{name} is left out: it has more than {most} inputs")),
            }
        }
        Ok(())
    }

    pub fn literal(&self, literal: Signal) -> String {
        format!("{}{}", if literal.is_complemented() { "!" } else { "" }, self.function.inputs()[literal.position()])
    }

    /// A gate on the function's variables, as `⟨2,1,1;3⟩(a, b, !c)`.
    pub fn gate(&self, gate: &Gate) -> String {
        crate::shell::equations::formula(gate, |literal| {
            if literal.is_constant() { literal.code().to_string() } else { self.literal(literal) }
        })
    }

    pub fn vector(&self, vector: usize) -> String {
        (0..self.function.inputs().len()).map(|input| if vector >> input & 1 == 1 { '1' } else { '0' }).collect()
    }
}
