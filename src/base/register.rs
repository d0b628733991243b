//! A flip-flop or a transparent latch.

/// A register's value at power-up, numbered as in BLIF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Init {
    Zero = 0,
    One = 1,
    DontCare = 2,
    Unknown = 3,
}

impl Init {
    pub const ALL: [Init; 4] = [Init::Zero, Init::One, Init::DontCare, Init::Unknown];

    pub fn of(value: Option<bool>) -> Init {
        value.map_or(Init::Unknown, |value| Init::ALL[usize::from(value)])
    }

    pub fn value(self) -> Option<bool> {
        matches!(self, Init::Zero | Init::One).then_some(self == Init::One)
    }
}

/// When a register takes its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

    pub fn is_edge(self) -> bool {
        matches!(self, Trigger::Rising | Trigger::Falling)
    }

    /// Whether it is the falling edge or the low level.
    pub fn is_inverted(self) -> bool {
        matches!(self, Trigger::Falling | Trigger::Low)
    }

    /// The trigger that acts alike behind an inverter, if there is one.
    pub fn inverted_if(self, has_inverter: bool) -> Trigger {
        match self {
            _ if !has_inverter => self,
            Trigger::Rising => Trigger::Falling,
            Trigger::Falling => Trigger::Rising,
            Trigger::High => Trigger::Low,
            Trigger::Low => Trigger::High,
            Trigger::Asynchronous => self,
        }
    }

    pub fn in_words(self) -> &'static str {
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
    pub name: String,
    pub is_inverted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Register {
    /// The signal that it stores.
    pub input: String,
    /// The signal that it drives, which is the register's own name.
    pub output: String,
    pub trigger: Option<Trigger>,
    /// `None` is the one global clock.
    pub clock: Option<String>,
    /// While this is 1 so is the register, whatever the clock does.
    pub set: Option<Literal>,
    /// While this is 1 the register is 0, even if it is set too.
    pub reset: Option<Literal>,
    pub init: Init,
    /// Other names for its value, by which another file may know it.
    pub aliases: Vec<Literal>,
    /// The name of the instance that it was read from.
    pub instance: Option<String>,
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
        }
    }

    pub fn is_asynchronous(&self) -> bool {
        self.set.is_some() || self.reset.is_some()
    }

    /// The names of its clock, set and reset.
    pub fn controls(&self) -> impl Iterator<Item = &str> + Clone {
        let forcing = self.set.iter().chain(&self.reset).map(|literal| &literal.name);
        self.clock.iter().chain(forcing).map(String::as_str)
    }
}
