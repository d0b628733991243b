//! A circuit's boundary: its name, ports, registers and black boxes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Constraints, Parameter, Register, RegisterId, Signal};

/// For each output, the input vectors on which it may be anything, as a small graph of ANDs.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct DontCares {
    /// They are the nodes after the constant and the inputs.
    pub ands: Vec<[Signal; 2]>,
    pub roots: Vec<Signal>,
}

/// An instance of a module whose logic is unknown, such as a memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BlackBox<Net = String> {
    pub name: String,
    pub module: String,
    pub parameters: Vec<Parameter>,
    pub joins: Vec<Join<Net>>,
    /// It is marked `keep`, so it stays a black box even where its logic is known.
    pub is_kept: bool,
}

/// One port of a black box.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Join<Net = String> {
    pub port: String,
    pub is_output: bool,
    /// The lowest bit first.
    pub nets: Vec<Net>,
}

impl<Net> BlackBox<Net> {
    /// The nets on its outputs, or on its inputs.
    pub fn nets(&self, are_outputs: bool) -> impl Iterator<Item = &Net> + Clone {
        self.joins.iter().filter(move |join| join.is_output == are_outputs).flat_map(|join| &join.nets)
    }

    pub fn map<Other>(&self, image: impl Fn(&Net) -> Other) -> BlackBox<Other> {
        let join = |join: &Join<Net>| Join {
            port: join.port.clone(),
            is_output: join.is_output,
            nets: join.nets.iter().map(&image).collect(),
        };
        BlackBox {
            name: self.name.clone(),
            module: self.module.clone(),
            parameters: self.parameters.clone(),
            joins: self.joins.iter().map(join).collect(),
            is_kept: self.is_kept,
        }
    }
}

/// The logic's *sources* are the inputs, then the registers, then the black boxes' outputs. Its *roots* are the outputs,
/// then the registers' inputs, then the derived signals. One name always means one signal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ports {
    pub name: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub registers: Vec<Register>,
    pub boxes: Vec<BlackBox>,
    /// The clocks, sets, resets and inputs of black boxes that logic computes, unless they are roots already.
    pub derived: Vec<String>,
    /// Those that its file states. Only a circuit with no registers and no black boxes has any.
    pub dont_cares: Option<DontCares>,
    pub constraints: Option<Constraints>,
    /// The cycles by which a pipeline's outputs come later than those of the logic that it was made from.
    pub latency: usize,
}

impl Ports {
    /// For a piece of logic that is worked on apart.
    pub fn numbered(inputs: usize, outputs: usize) -> Ports {
        let names = |letter: char, count: usize| (0..count).map(|place| format!("{letter}{place}")).collect();
        Ports { inputs: names('i', inputs), outputs: names('o', outputs), ..Ports::default() }
    }

    pub fn source_count(&self) -> usize {
        self.inputs.len() + self.registers.len() + self.box_nets(true).count()
    }

    pub fn register_ids(&self) -> impl Iterator<Item = RegisterId> + use<> {
        (0..self.registers.len()).map(RegisterId::new)
    }

    /// The source that is a register's value.
    pub fn stored(&self, register: RegisterId) -> Signal {
        Signal::input(self.inputs.len() + register.index())
    }

    /// The register whose value a source is.
    pub fn register_at(&self, source: usize) -> Option<RegisterId> {
        source.checked_sub(self.inputs.len()).filter(|&index| index < self.registers.len()).map(RegisterId::new)
    }

    /// The place among the roots of a register's data.
    pub fn data_root(&self, register: RegisterId) -> usize {
        self.outputs.len() + register.index()
    }

    pub fn source(&self, position: usize) -> &str {
        let Some(place) = position.checked_sub(self.inputs.len()) else { return &self.inputs[position] };
        match place.checked_sub(self.registers.len()) {
            None => &self.registers[place].output,
            Some(place) => self.box_nets(true).nth(place).unwrap_or_default(),
        }
    }

    /// The nets on all black boxes' outputs, or on their inputs.
    pub fn box_nets(&self, are_outputs: bool) -> impl Iterator<Item = &str> + Clone {
        self.boxes.iter().flat_map(move |own| own.nets(are_outputs)).map(String::as_str)
    }

    pub fn sources(&self) -> impl Iterator<Item = &str> + Clone {
        let stored = self.registers.iter().map(|register| &register.output);
        self.inputs.iter().chain(stored).map(String::as_str).chain(self.box_nets(true))
    }

    pub fn roots(&self) -> impl Iterator<Item = &str> + Clone {
        let stored = self.registers.iter().map(|register| &register.input);
        self.outputs.iter().chain(stored).chain(&self.derived).map(String::as_str)
    }

    /// Each name with its signal, given those of the roots.
    pub fn signals<'a>(&'a self, roots: &[Signal]) -> impl Iterator<Item = (&'a str, Signal)> {
        self.roots().zip(roots.iter().copied()).chain(self.sources().zip((0..).map(Signal::input)))
    }

    /// What the registers and black boxes read, other than the registers' data, with repeats.
    pub fn controls(&self) -> impl Iterator<Item = &str> + Clone {
        self.registers.iter().flat_map(Register::controls).chain(self.box_nets(false))
    }

    /// Lists the derived signals, given which names logic computes.
    pub fn derive(&mut self, is_computed: impl Fn(&str) -> bool) {
        if self.controls().next().is_none() {
            return;
        }
        let mut listed: FxHashSet<&str> = self.roots().collect();
        let derived = self.controls().filter(|&name| is_computed(name) && listed.insert(name));
        self.derived = derived.map(str::to_owned).collect();
    }

    /// Lists the derived signals of ports that have lost some registers, and gives their roots among the signals of the old ones.
    pub fn roots_after(&mut self, old: &Ports, old_roots: &[Signal]) -> Vec<Signal> {
        let signals: FxHashMap<&str, Signal> = old.signals(old_roots).collect();
        let data: FxHashMap<&str, Signal> =
            old.register_ids().map(|id| (old.registers[id].output.as_str(), old_roots[old.data_root(id)])).collect();
        let sources: FxHashSet<String> = self.sources().map(str::to_owned).collect();
        self.derived.clear();
        self.derive(|name| signals.contains_key(name) && !sources.contains(name));
        let stored = self.registers.iter().map(|register| data[register.output.as_str()]);
        let derived = self.derived.iter().map(|name| signals[name.as_str()]);
        old_roots[..self.outputs.len()].iter().copied().chain(stored).chain(derived).collect()
    }

    /// Every name that the boundary uses, with repeats.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.sources().chain(self.roots()).chain(self.controls())
    }
}
