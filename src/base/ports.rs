//! A circuit's boundary: its name, ports and latches, which no pass changes.

/// A latch's value at power-up, numbered as in BLIF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Init {
    Zero = 0,
    One = 1,
    DontCare = 2,
    Unknown = 3,
}

impl Init {
    pub const ALL: [Init; 4] = [Init::Zero, Init::One, Init::DontCare, Init::Unknown];
}

/// When a latch takes its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Rising,
    Falling,
    High,
    Low,
    Asynchronous,
}

impl Trigger {
    pub const ALL: [Trigger; 5] =
        [Trigger::Rising, Trigger::Falling, Trigger::High, Trigger::Low, Trigger::Asynchronous];

    /// The BLIF keyword.
    pub fn keyword(self) -> &'static str {
        ["re", "fe", "ah", "al", "as"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Latch {
    /// The name of the signal that it stores.
    pub input: String,
    /// The name of the signal that it drives, which is the latch's own name.
    pub output: String,
    pub trigger: Option<Trigger>,
    /// `None` is the one global clock.
    pub clock: Option<String>,
    pub init: Init,
}

/// The logic's *sources* are the inputs, then the latch outputs. Its *roots* are the outputs, then the latch inputs,
/// then the derived clocks. One name always means one signal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ports {
    pub name: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub latches: Vec<Latch>,
    /// Latch clocks that logic computes. They are roots, or that logic would be swept away.
    pub derived_clocks: Vec<String>,
}

impl Ports {
    pub fn source_count(&self) -> usize {
        self.inputs.len() + self.latches.len()
    }

    pub fn source(&self, position: usize) -> &str {
        self.inputs.get(position).unwrap_or_else(|| &self.latches[position - self.inputs.len()].output)
    }

    pub fn sources(&self) -> impl Iterator<Item = &str> + Clone {
        self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.output)).map(String::as_str)
    }

    pub fn roots(&self) -> impl Iterator<Item = &str> + Clone {
        let stored = self.latches.iter().map(|latch| &latch.input);
        self.outputs.iter().chain(stored).chain(&self.derived_clocks).map(String::as_str)
    }

    /// Every name that the boundary uses, with repeats.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.sources().chain(self.roots()).chain(self.latches.iter().filter_map(|latch| latch.clock.as_deref()))
    }
}
