//! One signal's truth table.

use super::Design;
use crate::aig::Window;
use crate::base::{Control, NodeId, Result, bail};
use crate::logic::Truth;
use crate::network::Network;

/// A Boolean function of up to 16 inputs. In a vector, bit `i` is the value of input `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub(crate) inputs: Vec<String>,
    pub(crate) table: Truth,
}

/// A signal's name, and its function unless that has too many inputs.
pub struct Extracted {
    #[cfg_attr(not(feature = "shell"), expect(dead_code, reason = "only the shell shows it"))]
    pub name: String,
    pub function: Option<Function>,
}

impl Function {
    /// The most inputs that a function has.
    pub const MAX_INPUTS: usize = Truth::MAX_VARIABLES;

    /// The function with this value on each vector. Its inputs are named `x0`, `x1` and so on.
    pub fn from_fn(inputs: usize, value: impl FnMut(usize) -> bool) -> Result<Function> {
        if inputs > Function::MAX_INPUTS {
            bail!("a function has at most {} inputs", Function::MAX_INPUTS);
        }
        let names = (0..inputs).map(|input| format!("x{input}")).collect();
        Ok(Function { inputs: names, table: Truth::from_fn(inputs, value) })
    }

    /// The names of its inputs.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// Bits of the vector beyond its inputs are ignored.
    pub fn value(&self, vector: usize) -> bool {
        self.table.get(vector % (1 << self.inputs.len()))
    }
}

impl Design {
    /// A port's or a gate's function of the inputs and latches under it. It is an error if there are more than 16.
    pub fn function(&self, name: &str) -> Result<Function> {
        match self.extract(Some(name), 0, &Control::default())?.pop().and_then(|extracted| extracted.function) {
            Some(function) => Ok(function),
            None => bail!("{name} has more than {} inputs", Function::MAX_INPUTS),
        }
    }

    /// The named signal, or every root. In a circuit of at most `all_inputs_up_to` inputs, each function is over all of them.
    pub(crate) fn extract(
        &self,
        name: Option<&str>,
        all_inputs_up_to: usize,
        control: &Control,
    ) -> Result<Vec<Extracted>> {
        let mut names: Vec<&str> = self.ports.roots().collect();
        let aig = match name {
            None => self.aig(control)?,
            Some(name) => {
                names = vec![name];
                let gates = self.as_gates();
                Network { roots: vec![gates.find(name)?], ..gates.mapped()?.clone() }.to_aig(control)?.into()
            }
        };
        let mut supports = Window::supports(&aig, Function::MAX_INPUTS);
        if aig.input_count() <= all_inputs_up_to {
            supports.fill(Some((1..=aig.input_count()).map(NodeId::new).collect()));
        }
        let mut window = Window::default();
        let mut extracted = Vec::new();
        for ((name, &root), support) in names.into_iter().zip(aig.roots()).zip(supports) {
            control.check()?;
            let function = support.map(|support| {
                window.load(&aig, root.node(), &support);
                let inputs = support.iter().map(|&input| self.node_name(input).into()).collect();
                Function { inputs, table: window.truth(root) }
            });
            extracted.push(Extracted { name: name.into(), function });
        }
        Ok(extracted)
    }
}
