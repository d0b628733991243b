//! A flip-flop or a transparent latch.

/// A register of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegisterId(u32);

impl RegisterId {
    pub fn new(index: usize) -> RegisterId {
        RegisterId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<T> std::ops::Index<RegisterId> for Vec<T> {
    type Output = T;

    fn index(&self, register: RegisterId) -> &T {
        &self[register.index()]
    }
}

impl<T> std::ops::IndexMut<RegisterId> for Vec<T> {
    fn index_mut(&mut self, register: RegisterId) -> &mut T {
        &mut self[register.index()]
    }
}

/// A register's value at power-up, numbered as in BLIF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Init {
    /// It starts as 0.
    Zero = 0,
    /// It starts as 1.
    One = 1,
    /// Either will do.
    DontCare = 2,
    /// Nothing is known.
    Unknown = 3,
}

impl Init {
    pub(crate) const ALL: [Init; 4] = [Init::Zero, Init::One, Init::DontCare, Init::Unknown];

    /// `None` is unknown.
    pub fn of(value: Option<bool>) -> Init {
        value.map_or(Init::Unknown, |value| Init::ALL[usize::from(value)])
    }

    /// `None` unless it is 0 or 1.
    pub fn value(self) -> Option<bool> {
        matches!(self, Init::Zero | Init::One).then_some(self == Init::One)
    }
}

/// When a register takes its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Trigger {
    /// At the rising edge of its clock.
    Rising,
    /// At the falling edge.
    Falling,
    /// While its clock is 1.
    High,
    /// While its clock is 0.
    Low,
    /// At once, with no clock.
    Asynchronous,
}

impl Trigger {
    pub(crate) const ALL: [Trigger; 5] =
        [Trigger::Rising, Trigger::Falling, Trigger::High, Trigger::Low, Trigger::Asynchronous];

    /// The BLIF keyword.
    pub(crate) fn keyword(self) -> &'static str {
        ["re", "fe", "ah", "al", "as"][self as usize]
    }

    pub(crate) fn is_edge(self) -> bool {
        matches!(self, Trigger::Rising | Trigger::Falling)
    }

    /// Whether it is the falling edge or the low level.
    pub(crate) fn is_inverted(self) -> bool {
        matches!(self, Trigger::Falling | Trigger::Low)
    }

    /// The trigger that acts alike behind an inverter, if there is one.
    pub(crate) fn inverted_if(self, has_inverter: bool) -> Trigger {
        match self {
            _ if !has_inverter => self,
            Trigger::Rising => Trigger::Falling,
            Trigger::Falling => Trigger::Rising,
            Trigger::High => Trigger::Low,
            Trigger::Low => Trigger::High,
            Trigger::Asynchronous => self,
        }
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Trigger::Rising | Trigger::Falling => "flip-flop",
            Trigger::High | Trigger::Low => "latch",
            Trigger::Asynchronous => "latch with no clock",
        }
    }
}

/// A named signal, or its complement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    /// The signal's name.
    pub name: String,
    /// The complement is meant.
    pub is_inverted: bool,
}

/// A flip-flop or a transparent latch, on named signals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Register {
    /// The signal that it stores.
    pub input: String,
    /// The signal that it drives, which is the register's own name.
    pub output: String,
    /// `None` is an edge of the one global clock.
    pub trigger: Option<Trigger>,
    /// `None` is the one global clock.
    pub clock: Option<String>,
    /// While this is 1 so is the register, whatever the clock does.
    pub set: Option<Literal>,
    /// While this is 1 the register is 0, even if it is set too.
    pub reset: Option<Literal>,
    /// Its value at power-up.
    pub init: Init,
    /// Other names for its value, by which another file may know it.
    pub aliases: Vec<Literal>,
    /// The name of the instance that it was read from.
    pub instance: Option<String>,
    /// It is marked `keep`, so nothing drops or moves it.
    pub is_kept: bool,
}

impl Register {
    /// One with no clock, set or reset of its own.
    pub fn plain(input: String, output: String, init: Init) -> Register {
        Register {
            input,
            output,
            trigger: None,
            clock: None,
            set: None,
            reset: None,
            init,
            aliases: Vec::new(),
            instance: None,
            is_kept: false,
        }
    }

    /// The name of the word that it is a bit of.
    pub(crate) fn word(&self) -> &str {
        self.output.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(&self.output, |(word, _)| word)
    }

    pub(crate) fn is_asynchronous(&self) -> bool {
        self.set.is_some() || self.reset.is_some()
    }

    /// The names of its clock, set and reset.
    pub(crate) fn controls(&self) -> impl Iterator<Item = &str> + Clone {
        let forcing = self.set.iter().chain(&self.reset).map(|literal| &literal.name);
        self.clock.iter().chain(forcing).map(String::as_str)
    }
}
