//! What can be told of two registers, or two black boxes, without their logic.

use crate::base::{BlackBox, Parameter, Register, Signal, Trigger};

/// What [`verify`](crate::verify) asks of the initial values of two registers that correspond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialValues {
    /// Both are unknown, or both are the same.
    #[default]
    Agree,
    /// The first design is the reference. The second may know a value that it does not.
    SecondKnowsNoLess,
    /// Nothing.
    Ignored,
}

/// What makes a register take its data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clock<'a> {
    /// The one clock of all registers that name none.
    Unnamed,
    /// One with a name, which is no signal of the design.
    Outside(&'a str),
    /// A source, which is complemented for a falling edge or a low level.
    Source(Signal),
    Logic,
}

pub struct Clocked<'a> {
    pub register: &'a Register,
    pub clock: Clock<'a>,
}

/// Compares pairs of registers. Each error says how they differ.
pub struct Kinds<'a> {
    pub initial_values: InitialValues,
    pub by_order: bool,
    /// The sources before the registers.
    pub inputs: usize,
    /// For each design, the other's clock that its unnamed one stands for.
    pub unnamed: [Option<Clock<'a>>; 2],
}

impl<'a> Kinds<'a> {
    pub fn check(&mut self, pair: [Clocked<'a>; 2], is_complemented: bool) -> Result<(), String> {
        let [ours, theirs] = pair.each_ref().map(|own| own.register);
        let difference =
            self.initial_difference(ours, theirs, is_complemented).or_else(|| self.clock_difference(&pair));
        difference.map_or(Ok(()), |difference| Err(format!("the register {} {difference}", ours.output)))
    }

    fn initial_difference(&self, ours: &Register, theirs: &Register, is_complemented: bool) -> Option<String> {
        let only_in = |side: &str| Some(format!("has an initial value only in the {side} network"));
        match (self.initial_values, ours.init.value(), theirs.init.value().map(|value| value != is_complemented)) {
            (InitialValues::Ignored, ..) | (InitialValues::SecondKnowsNoLess, None, _) | (_, None, None) => None,
            (_, Some(ours), Some(theirs)) => (ours != theirs).then(|| "has another initial value".into()),
            (_, Some(_), None) => only_in("first"),
            (_, None, Some(_)) => only_in("second"),
        }
    }

    fn clock_difference(&mut self, pair: &[Clocked<'a>; 2]) -> Option<String> {
        let triggers = pair.each_ref().map(|own| own.register.trigger.unwrap_or(Trigger::Rising));
        let [own, other] = triggers.map(Trigger::in_words);
        if own != other {
            return Some(format!("is a {own} in the first network and a {other} in the second"));
        }
        if triggers[0] == Trigger::Asynchronous {
            return None;
        }
        let clocks = pair.each_ref().map(|own| own.clock);
        let is_other_edge = match clocks {
            [Clock::Source(ours), Clock::Source(theirs)] => ours == !theirs,
            [Clock::Source(_) | Clock::Logic, Clock::Source(_) | Clock::Logic] => false,
            [Clock::Source(source), _] => source.is_complemented() != triggers[1].is_inverted(),
            [_, Clock::Source(source)] => source.is_complemented() != triggers[0].is_inverted(),
            _ => triggers[0] != triggers[1],
        };
        if is_other_edge {
            return Some(format!(
                "is on another {} of its clock",
                if triggers[0].is_edge() { "edge" } else { "level" }
            ));
        }
        let is_same_clock = match clocks {
            [Clock::Unnamed, other] => {
                self.stands_for(0, other) && (other != Clock::Unnamed || self.stands_for(1, other))
            }
            [other, Clock::Unnamed] => self.stands_for(1, other),
            [Clock::Outside(ours), Clock::Outside(theirs)] => ours == theirs || self.by_order,
            [Clock::Outside(_), _] | [_, Clock::Outside(_)] => false,
            // The proof compares those.
            _ => true,
        };
        (!is_same_clock).then(|| "is on another clock".into())
    }

    /// Whether one design's unnamed clock can be this one of the other's.
    fn stands_for(&mut self, design: usize, other: Clock<'a>) -> bool {
        let other = match other {
            Clock::Source(source) if source.is_constant() || source.position() >= self.inputs => return false,
            Clock::Source(source) => Clock::Source(source.node().signal()),
            Clock::Logic => return false,
            other => other,
        };
        *self.unnamed[design].get_or_insert(other) == other
    }
}

pub fn check_boxes([ours, theirs]: [&BlackBox; 2]) -> Result<(), String> {
    let ports = |own: &BlackBox| {
        let mut joins: Vec<_> =
            own.joins.iter().map(|join| (join.port.clone(), join.is_output, join.nets.len())).collect();
        joins.sort();
        joins
    };
    let parameters = |own: &BlackBox| {
        let mut parameters: Vec<Parameter> = own.parameters.iter().map(Parameter::normalised).collect();
        parameters.sort();
        parameters
    };
    let differences = [
        ("module", ours.module != theirs.module),
        ("parameters", parameters(ours) != parameters(theirs)),
        ("ports", ports(ours) != ports(theirs)),
    ];
    match differences.into_iter().find(|(_, differs)| *differs) {
        Some((part, _)) => Err(format!("the black box {} differs in its {part}", ours.name)),
        None => Ok(()),
    }
}
