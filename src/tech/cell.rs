//! A cell: its pins, what it computes or stores, and how long that takes.

use std::sync::Arc;

use super::{Edge, Edges, Lookup, Price, Sense, SetupTime, Table, TimingArc};
use crate::base::{Error, Signal, Trigger};
use crate::logic::Truth;
use crate::threshold::Gate;

/// A listed cell has at most this many inputs.
pub const MAX_PINS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Cell {
    pub name: String,
    pub area: f64,
    pub inputs: Vec<InputPin>,
    pub outputs: Vec<OutputPin>,
    /// Power pins, which a file may join but which change nothing.
    pub supplies: Vec<String>,
    pub storage: Option<Storage>,
    /// What it does is unknown, as for a memory, so its instances are black boxes. Its functions mean nothing.
    pub is_opaque: bool,
    /// Synthesis chooses it only if it is asked to.
    pub is_shunned: bool,
    /// Its file says something of it that tlsyn does not model, so it is an error to use it.
    pub flaw: Option<Flaw>,
    /// Of a flip-flop or a latch of several bits, a cell for each. Its own functions mean nothing.
    pub bits: Vec<Arc<Cell>>,
    /// Of one of those, the name of the whole.
    pub bit_of: Option<String>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Flaw {
    pub file: String,
    pub line: usize,
    pub cause: String,
}

impl Flaw {
    pub fn error(&self) -> Error {
        Error::InFile { file: self.file.clone(), line: Some(self.line), cause: Box::new(self.cause.clone().into()) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct InputPin {
    pub name: String,
    pub capacitance: Edges<f64>,
    pub max_slew: Option<f64>,
    pub setups: Vec<SetupTime>,
    pub bus: Option<BusRange>,
}

/// The indices of a bus, as its library lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct BusRange {
    pub from: i64,
    pub to: i64,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct OutputPin {
    pub name: String,
    pub function: CellFunction,
    pub arcs: Vec<TimingArc>,
    pub max_slew: Option<f64>,
    pub max_load: Option<f64>,
    pub capacitance: Edges<f64>,
    pub bus: Option<BusRange>,
}

/// On the inputs and then, if the cell stores a bit, on that bit.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum CellFunction {
    /// A threshold function of every input, in order.
    Gate(Gate),
    Table(Truth),
    Lookup(Lookup),
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Storage {
    /// On the inputs and the stored bit.
    pub next: Truth,
    /// Its place among the inputs.
    pub clock: usize,
    pub trigger: Trigger,
    pub set: Option<PinControl>,
    pub reset: Option<PinControl>,
    /// The bit is 1 while both act.
    pub set_wins: bool,
    /// While both act, an output of the complement has the value of the bit itself.
    pub has_equal_outputs: bool,
}

/// The pin of an asynchronous set or reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct PinControl {
    pub pin: usize,
    pub is_active_low: bool,
}

impl Storage {
    /// The pins of the clock, the set and the reset.
    pub fn control_pins(&self) -> impl Iterator<Item = usize> {
        [self.set, self.reset].into_iter().flatten().map(|control| control.pin).chain([self.clock])
    }
}

impl InputPin {
    pub fn named(name: &str) -> InputPin {
        InputPin { name: name.into(), ..InputPin::default() }
    }
}

impl OutputPin {
    pub fn new(name: &str, function: CellFunction) -> OutputPin {
        let name = name.into();
        OutputPin { name, function, arcs: Vec::new(), max_slew: None, max_load: None, capacitance: [0.0; 2], bus: None }
    }

    /// Its edges under a load, when all inputs switch at time 0 with this slew. The latest time and the worst slew count.
    pub fn respond(&self, load: Edges<f64>, resistance: f64, slew: f64) -> Edges<Edge> {
        let mut response = [Edge::NEVER; 2];
        for arc in &self.arcs {
            for (edge, own) in response.iter_mut().enumerate() {
                let Some(delay) = &arc.delays[edge] else { continue };
                own.time = own.time.max(delay.at(slew, load[edge]));
                own.slew = own.slew.max(arc.slew(edge, slew, load[edge], resistance));
            }
        }
        response
    }
}

impl Cell {
    /// A threshold gate with signed weights and one delay. Its pins are a, b, c and so on, and its output is y.
    pub fn of_weights(name: &str, weights: &[i64], threshold: i64, price: Price) -> Cell {
        let letter = |pin: usize| char::from(b'a' + pin as u8).to_string();
        let pin_name = |pin: usize| if weights.len() <= MAX_PINS { letter(pin) } else { format!("a{pin}") };
        let mut output = OutputPin::new("y", CellFunction::Gate(Gate::of(weights, threshold)));
        for (pin, &weight) in weights.iter().enumerate() {
            let sense = if weight < 0 { Sense::Opposite } else { Sense::Same };
            output.arcs.push(TimingArc::constant(pin, sense, price.delay));
        }
        let inputs = (0..weights.len()).map(|pin| InputPin::named(&pin_name(pin))).collect();
        Cell { name: name.into(), area: price.area, inputs, outputs: vec![output], ..Cell::default() }
    }

    /// Whether it computes one function of its inputs, and nothing else.
    pub fn is_plain(&self) -> bool {
        self.outputs.len() == 1 && self.storage.is_none() && !self.is_opaque && self.bits.is_empty()
    }

    /// Whether synthesis knows all that it does, and can build with it.
    pub fn can_be_chosen(&self) -> bool {
        !self.is_opaque && self.flaw.is_none() && self.bits.is_empty()
    }

    /// What it computes, if that is one threshold function.
    pub fn gate(&self) -> Option<&Gate> {
        match &self.outputs[..] {
            [OutputPin { function: CellFunction::Gate(gate), .. }] if self.is_plain() => Some(gate),
            _ => None,
        }
    }

    pub fn lookup(&self) -> Option<&Lookup> {
        if let CellFunction::Lookup(lookup) = &self.outputs.first()?.function { Some(lookup) } else { None }
    }

    /// The cell must have no more than [`MAX_PINS`] inputs.
    pub fn truth(&self, output: usize) -> Truth {
        match &self.outputs[output].function {
            CellFunction::Gate(gate) => gate.truth(self.inputs.len()),
            CellFunction::Table(table) => table.clone(),
            CellFunction::Lookup(lookup) => Truth::from_fn(self.inputs.len(), |vector| lookup.value(vector)),
        }
    }

    /// What an output gives, where that is not its function at all times.
    pub fn exact_table(&self, output: usize) -> Option<Truth> {
        let storage = self.storage.as_ref().filter(|storage| storage.has_equal_outputs)?;
        let variable = |place: usize| Truth::variable(self.inputs.len() + 1, place);
        let acts = |control: PinControl| variable(control.pin).complemented_if(control.is_active_low);
        let both = &acts(storage.set?) & &acts(storage.reset?);
        let usual = Some(self.truth(output)).filter(|usual| *usual != variable(self.inputs.len()))?;
        Some(if storage.set_wins { &usual | &both } else { &usual & &both.complemented_if(true) })
    }

    /// The value of a cell that gives only a constant.
    pub fn tie(&self) -> Option<bool> {
        (self.is_plain() && self.inputs.is_empty()).then(|| self.truth(0).get(0))
    }

    /// Whether it inverts, if it is a buffer or an inverter.
    pub fn repeats(&self) -> Option<bool> {
        self.gate().filter(|gate| gate.fanin() == 1)?.as_wire().map(Signal::is_complemented)
    }

    /// Of its slowest pin, when that switches with this slew.
    pub fn delay(&self, slew: f64, load: f64) -> f64 {
        let arcs = self.outputs.iter().flat_map(|output| &output.arcs);
        arcs.flat_map(|arc| arc.delays.iter().flatten()).map(|table| table.at(slew, load)).fold(0.0, f64::max)
    }

    /// Whether every pin has the same delay, whatever the slew and the load.
    pub fn has_one_delay(&self) -> bool {
        let delay = Some(Table::constant(self.delay(0.0, 0.0)));
        let is_whole = |output: &OutputPin| {
            let has_arc = |pin: usize| output.arcs.iter().any(|arc| arc.pin == pin);
            output.arcs.is_empty() || (0..self.inputs.len()).all(has_arc)
        };
        let mut delays = self.outputs.iter().flat_map(|output| &output.arcs).flat_map(|arc| &arc.delays);
        self.outputs.iter().all(is_whole) && delays.all(|own| *own == delay)
    }

    pub fn input(&self, name: &str) -> Option<usize> {
        self.inputs.iter().position(|pin| pin.name == name)
    }

    pub fn output(&self, name: &str) -> Option<usize> {
        self.outputs.iter().position(|pin| pin.name == name)
    }
}
