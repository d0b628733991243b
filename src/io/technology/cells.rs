//! A netlist as instances of named cells, as Verilog, Liberty and genlib must all spell them.

use indexmap::IndexMap;

use crate::base::names::{Namer, brief_list};
use crate::base::{Result, Signal};
use crate::device::{Cell, Chow, Device, Price, Tied};
use crate::legal::{Netlist, Role};
use crate::logic::ones;
use crate::network::Design;
use crate::threshold::Gate;

pub const FREE_INVERTER: &str = "FREE_NOT";

/// What drives a pin: a constant, or a signal which needs the free inverter if it is complemented.
pub type Feed = Signal;

pub struct Instance {
    /// Its place among the cells.
    pub cell: usize,
    pub feeds: Vec<Feed>,
}

pub struct CellNetlist {
    /// The device's listed cells, its inverter and its buffer, and the gates of its formula that are used.
    pub cells: Vec<Cell>,
    /// The inverter's place. Where inversions are free it has no area and no delay.
    pub inverter: usize,
    buffer: Option<usize>,
    /// One for each gate of the design.
    pub instances: Vec<Instance>,
    pub warnings: Vec<String>,
    namer: Namer,
    of_formula: IndexMap<Gate, usize>,
}

/// Letters, digits and `_`, which every format can hold.
pub fn plain_name(name: &str) -> String {
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    if plain.starts_with(|first: char| !first.is_ascii_digit()) { plain } else { format!("_{plain}") }
}

impl CellNetlist {
    /// With no instances.
    pub fn of_device(device: &Device) -> CellNetlist {
        let description = device.description();
        let mut netlist = CellNetlist {
            cells: Vec::new(),
            inverter: 0,
            buffer: None,
            instances: Vec::new(),
            warnings: Vec::new(),
            namer: Namer::default(),
            of_formula: IndexMap::new(),
        };
        let free_inverter = Cell::inverter(FREE_INVERTER, Price::default());
        let inverter = description.inverter.as_ref().unwrap_or(&free_inverter);
        let mut renamed = Vec::new();
        let listed = description.cells.iter().position(|cell| cell == inverter);
        for cell in description.cells.iter().chain(listed.is_none().then_some(inverter)).chain(&description.buffer) {
            let place = netlist.add(cell.clone());
            let own = &netlist.cells[place];
            renamed.extend((own != cell).then(|| format!("{:?} as {}", cell.name, own.name)));
        }
        netlist.inverter = listed.unwrap_or(description.cells.len());
        netlist.buffer = description.buffer.as_ref().map(|_| netlist.cells.len() - 1);
        for threshold in [1, 2].into_iter().filter(|_| description.formula.is_some()) {
            netlist.instance_of(&Gate::of(&[1, 1], threshold), device);
        }
        if !renamed.is_empty() {
            netlist
                .warnings
                .push(format!("some cells or their pins need plainer names; it has {}", brief_list(&renamed)));
        }
        netlist
    }

    /// With the design that has one gate for each instance. It is an error unless the design is legal.
    pub fn of(design: &Design, device: &Device) -> Result<(CellNetlist, Design)> {
        let Netlist { network, roles, .. } = Netlist::required(design, device)?;
        let mut netlist = CellNetlist::of_device(device);
        for (gate, role) in network.gates.iter().zip(roles) {
            let input = gate.terms[0].signal;
            let instance = match (role, netlist.buffer) {
                (Role::Buffer, Some(cell)) => Instance { cell, feeds: vec![input] },
                (Role::Inverter, _) => netlist.inverting(!input),
                _ => netlist.instance_of(gate, device),
            };
            netlist.instances.push(instance);
        }
        Ok((netlist, Design::threshold(design.ports.clone(), network)))
    }

    pub fn inverting(&self, input: Signal) -> Instance {
        let Cell { weights, threshold, .. } = &self.cells[self.inverter];
        // A wider cell inverts on a negative pin, once the others are tied so that this pin decides.
        let pin = weights.iter().position(|&weight| weight < 0).unwrap_or(0);
        let sum = |vector: u64| ones(vector).map(|pin| weights[pin]).sum::<i64>();
        let decides =
            |ties: &u64| ties >> pin & 1 == 0 && sum(*ties) >= *threshold && sum(ties | 1 << pin) < *threshold;
        let ties = (0..1 << weights.len()).find(decides).unwrap_or(0);
        let feed = |place: usize| if place == pin { input } else { Signal::FALSE ^ (ties >> place & 1 == 1) };
        Instance { cell: self.inverter, feeds: (0..weights.len()).map(feed).collect() }
    }

    fn add(&mut self, mut cell: Cell) -> usize {
        cell.name = self.namer.like(&plain_name(&cell.name));
        let mut pins = Namer::default();
        for pin in cell.pins.iter_mut().chain([&mut cell.output]) {
            *pin = pins.like(&plain_name(pin));
        }
        self.cells.push(cell);
        self.cells.len() - 1
    }

    fn instance_of(&mut self, gate: &Gate, device: &Device) -> Instance {
        let (mut inputs, threshold) = gate.signed();
        inputs.sort_by_key(|&(_, weight)| -weight);
        let weights: Vec<i64> = inputs.iter().map(|&(_, weight)| weight).collect();
        let signals: Vec<Signal> = inputs.iter().map(|(node, _)| node.signal()).collect();
        let offer = device.offer(&weights, threshold);
        if let Some(tied) = offer.as_ref().and_then(|offer| offer.cell) {
            let feeds = feeds(tied, &Chow::of(&weights, threshold), &signals, device.has_free_inversions());
            return Instance { cell: tied.cell, feeds };
        }
        let shape = Gate::of(&weights, threshold);
        if !self.of_formula.contains_key(&shape) {
            let numbers: Vec<String> = weights.iter().map(i64::to_string).collect();
            let name = format!("W{}_T{threshold}", numbers.join("_")).replace('-', "n");
            let cell =
                self.add(Cell::new(&name, weights, threshold, offer.map(|offer| offer.price).unwrap_or_default()));
            self.of_formula.insert(shape.clone(), cell);
        }
        Instance { cell: self.of_formula[&shape], feeds: signals }
    }
}

/// The cell that is written under this name, though the device does not list it so.
pub fn written_cell(name: &str, device: &Device) -> Option<Cell> {
    let of_formula = || {
        let (weights, threshold) = name.strip_prefix('W')?.split_once("_T")?;
        let number = |text: &str| text.replace('n', "-").parse::<i32>().ok().map(i64::from);
        let weights: Vec<i64> = weights.split('_').map(number).collect::<Option<_>>()?;
        let threshold = number(threshold)?;
        let price = device.description().formula?.price(&weights, threshold)?;
        Some(Cell::new(name, weights, threshold, price))
    };
    CellNetlist::of_device(device).cells.into_iter().find(|cell| cell.name == name).or_else(of_formula)
}

/// For each pin of a tied cell that has the function of `chow` on `signals`.
fn feeds(tied: &Tied, chow: &Chow, signals: &[Signal], ignores_signs: bool) -> Vec<Feed> {
    let own = Chow::of(&tied.weights, tied.threshold);
    let mut free = vec![Signal::FALSE; signals.len()];
    for (pin, input) in own.order(ignores_signs).into_iter().zip(chow.order(ignores_signs)) {
        free[pin] = signals[input] ^ ((own.leans[pin] < 0) != (chow.leans[input] < 0));
    }
    let mut free = free.into_iter();
    tied.ties.iter().filter_map(|tie| tie.map(|value| Signal::FALSE ^ value).or_else(|| free.next())).collect()
}
