//! Circuits for encrypted computing as plain data, for a program that runs them.

use rustc_hash::FxHashMap;

use crate::base::{NodeId, Result};
use crate::design::Design;
use crate::netlist::{Bootstrapping, FreshSum};
use crate::tech::{Device, LookupRules};

/// A weight on a signal. The signals are the inputs, and then the results of the steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// Its number, from 0.
    pub signal: usize,
    /// It is not 0.
    pub weight: i64,
}

/// A weighted sum of bits, which costs no bootstrapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sum {
    /// No signal is in two of them.
    pub terms: Vec<Term>,
    /// It is added.
    pub constant: i64,
}

/// A bootstrapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// Of inputs and earlier steps.
    pub sum: Sum,
    /// The result for each value of the sum, from 0 on.
    pub table: Vec<bool>,
}

/// An output of a [`Program`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// That of its port.
    pub name: String,
    /// A signal, its complement or a constant.
    pub sum: Sum,
}

/// A netlist of bootstrappings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// The names of the ports.
    pub inputs: Vec<String>,
    /// Each after those that it reads.
    pub steps: Vec<Step>,
    /// In the order of the ports.
    pub outputs: Vec<Output>,
}

/// The technology of keys whose tables tell so many values apart, and whose sums may have weights of this 2-norm.
pub fn technology(values: usize, max_norm: f64) -> Result<Device> {
    Device::of_lookups("these keys", LookupRules { values, max_norm })
}

/// The design must be a netlist under a technology of tables.
pub fn program(design: &Design) -> Result<Program> {
    let netlist = design.netlist().filter(|netlist| netlist.device.lookup_rules().is_some());
    let netlist = netlist.ok_or("this is no netlist of bootstrappings; `tl_synth --tech tfhe` makes one")?;
    let ports = &netlist.ports;
    let sums = netlist.sums();
    let fresh = (1..=ports.inputs.len()).map(NodeId::new).chain(sums.bootstrappings.iter().map(|own| own.net));
    let numbers: FxHashMap<NodeId, usize> = fresh.zip(0..).collect();
    let numbered = |sum: &FreshSum| Sum {
        terms: sum.weights.iter().map(|(net, &weight)| Term { signal: numbers[net], weight }).collect(),
        constant: sum.constant,
    };
    let step = |own: &Bootstrapping<'_>| Step { sum: numbered(&own.sum), table: own.table.into() };
    let output =
        |name: &String| Output { name: name.clone(), sum: numbered(&sums.of_signal(netlist.terminals[name].signal)) };
    Ok(Program {
        inputs: ports.inputs.clone(),
        steps: sums.bootstrappings.iter().map(step).collect(),
        outputs: ports.outputs.iter().map(output).collect(),
    })
}
