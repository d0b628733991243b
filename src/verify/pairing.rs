//! Two designs as two networks on the same inputs, whose roots must be equal one by one.
//!
//! The roots are the outputs, and each register's data, clock, set and reset, and each black box's inputs.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::kinds::{Clock, Clocked, InitialValues, Kinds, check_boxes};
use super::partners::{self, Partner};
use crate::base::{BlackBox, Literal, Ports, Random, Register, Result, Signal};
use crate::design::Design;
use crate::network::Network;
use crate::threshold::Gate;
use crate::trail::Sketch;

/// The gates that are simulated, in all, to find which registers hold their partner's complement.
const GUESSING_WORK: usize = 50_000_000;

pub struct Pairing {
    /// On the first design's sources.
    pub first: Sketch,
    pub second: Sketch,
    /// What each pair of roots is, for a message.
    pub labels: Vec<String>,
}

/// A pairing, or else why the designs differ whatever their logic is.
pub type Paired = Result<Pairing, String>;

/// One design's logic.
struct Side<'a> {
    ports: &'a Ports,
    network: Network,
    signals: FxHashMap<&'a str, Signal>,
}

impl<'a> Side<'a> {
    /// `sources` has what each of its sources is among `inputs`.
    fn new(design: &'a Design, inputs: usize, sources: &[Signal]) -> Side<'a> {
        let own = Network::of_sketch(&design.sketch());
        let mut network = Network::new(inputs);
        network.roots = own.roots_through(&network.splice(&own, sources));
        let ports = &*design.ports;
        let named =
            ports.roots().zip(network.roots.iter().copied()).chain(ports.sources().zip(sources.iter().copied()));
        let signals = if ports.controls().next().is_some() { named.collect() } else { FxHashMap::default() };
        Side { ports, network, signals }
    }

    fn data(&self, register: usize) -> Signal {
        self.network.roots[self.ports.outputs.len() + register]
    }

    /// Its rise, or its high level, makes the register take its data.
    fn clock(&self, register: &Register) -> Option<Signal> {
        Some(*self.signals.get(register.clock.as_deref()?)? ^ register.trigger?.is_inverted())
    }

    fn clocked(&self, register: &'a Register) -> Clocked<'a> {
        let past_wire = |signal: &Signal| {
            let gate = self.network.is_gate(signal.node()).then(|| self.network.gate(signal.node()))?;
            Some(gate.as_wire()? ^ signal.is_complemented())
        };
        let clock = match std::iter::successors(self.clock(register), past_wire).last() {
            Some(signal) if self.network.is_gate(signal.node()) => Clock::Logic,
            Some(source) => Clock::Source(source),
            None => register.clock.as_deref().map_or(Clock::Unnamed, Clock::Outside),
        };
        Clocked { register, clock }
    }

    /// What forces the register to 0, and what to 1.
    fn forcing(&mut self, register: &Register) -> [Signal; 2] {
        let acting = |control: &Option<Literal>| {
            control.as_ref().map_or(Signal::FALSE, |own| self.signals[own.name.as_str()] ^ own.is_inverted)
        };
        let [reset, set] = [&register.reset, &register.set].map(acting);
        let sets = Gate::and(&[set, !reset]).normalised();
        [reset, sets.as_wire().unwrap_or_else(|| self.network.push(sets, None))]
    }
}

/// The signals that must be equal beyond the outputs and the data, each with its label.
#[derive(Default)]
struct Controls(IndexMap<[Signal; 2], String>);

impl Controls {
    /// A pair and that of the complements are one.
    fn key(pair: [Signal; 2]) -> [Signal; 2] {
        pair.map(|signal| signal ^ pair[0].is_complemented())
    }

    fn add(&mut self, pair: [Signal; 2], label: impl FnOnce() -> String) {
        self.0.entry(Controls::key(pair)).or_insert_with(label);
    }

    /// Takes out a partner for each of the first design's signals, if all have one.
    fn take_partners(&mut self, signals: &[Signal]) -> Option<Vec<Signal>> {
        let partner_of: FxHashMap<Signal, Signal> = self.0.keys().map(|&[ours, theirs]| (ours, theirs)).collect();
        let partner = |ours: &Signal| Some(*partner_of.get(&ours.node().signal())? ^ ours.is_complemented());
        let partners: Vec<Signal> = signals.iter().map(partner).collect::<Option<_>>()?;
        for (&ours, &theirs) in signals.iter().zip(&partners) {
            self.0.swap_remove(&Controls::key([ours, theirs]));
        }
        Some(partners)
    }
}

impl Pairing {
    /// It is an error if the names do not match.
    /// Where the first design has don't cares, both sides are 0.
    pub fn of(first: &Design, second: &Design, by_order: bool, initial_values: InitialValues) -> Result<Paired> {
        let paired = Pairing::whole(first, second, by_order, initial_values)?;
        let Some(cares) = first.cares() else { return Ok(paired) };
        let masked = |sketch: &Sketch| {
            let mut network = Network::of_sketch(sketch);
            let masks = cares.roots_through(&network.splice(&cares, &network.input_signals()));
            for (place, mask) in masks.into_iter().enumerate() {
                network.roots[place] = network.push(Gate::and(&[network.roots[place], mask]).without_constants(), None);
            }
            network.sketch()
        };
        Ok(paired.map(|pairing| Pairing { first: masked(&pairing.first), second: masked(&pairing.second), ..pairing }))
    }

    fn whole(first: &Design, second: &Design, by_order: bool, initial_values: InitialValues) -> Result<Paired> {
        let (ours, theirs) = (&*first.ports, &*second.ports);
        let labels = || ours.roots().map(str::to_owned).collect();
        if ours == theirs {
            return Ok(Ok(Pairing { first: first.sketch(), second: second.sketch(), labels: labels() }));
        }
        if ours.latency != theirs.latency && ours.latency.min(theirs.latency) > 0 {
            return Ok(Err(format!(
                "the first network has a latency of {}, and the second of {}",
                ours.latency, theirs.latency
            )));
        }
        let inputs = partners::places("inputs", &ours.inputs, &theirs.inputs, by_order)?;
        let outputs = partners::places("outputs", &ours.outputs, &theirs.outputs, by_order)?;
        let registers = partners::registers(&ours.registers, &theirs.registers, by_order)?;
        let [own_boxes, other_boxes] = [ours, theirs]
            .map(|ports| ports.boxes.iter().map(|own| own.name.replace('/', ".")).collect::<Vec<String>>());
        let boxes = partners::places("black boxes", &own_boxes, &other_boxes, by_order)?;
        let mut matching = Matching { first, second, inputs, outputs, registers, boxes, by_order, initial_values };
        let boxes_agree = matching.box_pairs().try_for_each(check_boxes);
        Ok(boxes_agree.and_then(|()| {
            matching.guess_complements();
            matching.pairing(labels())
        }))
    }
}

/// For each port, register and black box of the second design, that of the first.
struct Matching<'a> {
    first: &'a Design,
    second: &'a Design,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    registers: Vec<Partner>,
    boxes: Vec<usize>,
    by_order: bool,
    initial_values: InitialValues,
}

impl Matching<'_> {
    fn box_pairs(&self) -> impl Iterator<Item = [&BlackBox; 2]> {
        self.boxes.iter().zip(&self.second.ports.boxes).map(|(&place, theirs)| [&self.first.ports.boxes[place], theirs])
    }

    /// The nets on the outputs of both designs' black boxes, or on their inputs, in the order of the second.
    fn box_nets(&self, are_outputs: bool) -> impl Iterator<Item = [&str; 2]> {
        self.box_pairs().flat_map(move |[ours, theirs]| {
            theirs.joins.iter().filter(move |join| join.is_output == are_outputs).flat_map(move |join| {
                let own = ours.joins.iter().filter(move |own| own.port == join.port).flat_map(|own| &own.nets);
                own.zip(&join.nets).map(|(ours, theirs)| [ours.as_str(), theirs.as_str()])
            })
        })
    }

    /// For each source of the second design.
    fn sources(&self) -> Vec<Signal> {
        let ports = &self.first.ports;
        let stored = self
            .registers
            .iter()
            .map(|partner| Signal::input(ports.inputs.len() + partner.place) ^ partner.is_complemented);
        let of_boxes: FxHashMap<&str, usize> =
            ports.box_nets(true).zip(ports.inputs.len() + ports.registers.len()..).collect();
        let from_boxes = self.box_nets(true).map(|[ours, _]| Signal::input(of_boxes[ours]));
        self.inputs.iter().copied().map(Signal::input).chain(stored).chain(from_boxes).collect()
    }

    /// Takes the other polarity wherever that makes the designs agree on more random vectors. A wrong guess can only fail.
    fn guess_complements(&mut self) {
        let guessed: Vec<usize> = (0..self.registers.len()).filter(|&place| self.registers[place].is_guessed).collect();
        if guessed.is_empty() {
            return;
        }
        let mut random = Random::new(1);
        let words: Vec<u64> = (0..self.first.ports.source_count()).map(|_| random.word()).collect();
        let wanted = self.first.simulate(|source| words[source]);
        let differences = |matching: &Matching<'_>| -> u32 {
            let sources = matching.sources();
            let found = matching.second.simulate(|source| words[sources[source].position()] ^ sources[source].mask());
            let of_outputs = matching.outputs.iter().map(|&place| wanted[place]);
            let data = |partner: &Partner| {
                wanted[matching.first.ports.outputs.len() + partner.place]
                    ^ (Signal::FALSE ^ partner.is_complemented).mask()
            };
            of_outputs
                .chain(matching.registers.iter().map(data))
                .zip(found)
                .map(|(wanted, found)| (wanted ^ found).count_ones())
                .sum()
        };
        let mut least = differences(self);
        let tries = (GUESSING_WORK / self.second.node_count()).min(4 * guessed.len());
        for &place in guessed.iter().cycle().take(tries) {
            if least == 0 {
                return;
            }
            self.registers[place].is_complemented ^= true;
            let found = differences(self);
            self.registers[place].is_complemented ^= found >= least;
            least = least.min(found);
        }
    }

    /// For each output of the first design, and then the data of each of its registers, that of the second.
    fn fixed_roots(&self, first: &Ports, second: &Side<'_>) -> Vec<Signal> {
        let own_outputs = &second.network.roots[..second.ports.outputs.len()];
        // An output may be listed twice, so the first design's are looked up in turn.
        let names = self.outputs.iter().map(|&place| first.outputs[place].as_str());
        let by_name: FxHashMap<&str, Signal> = names.zip(own_outputs.iter().copied()).collect();
        let mut roots: Vec<Signal> = match self.by_order {
            true => own_outputs.into(),
            false => first.outputs.iter().map(|name| by_name[name.as_str()]).collect(),
        };
        roots.resize(first.outputs.len() + first.registers.len(), Signal::FALSE);
        for (other, partner) in self.registers.iter().enumerate() {
            roots[first.outputs.len() + partner.place] = second.data(other) ^ partner.is_complemented;
        }
        roots
    }

    /// The error says how two registers differ in kind.
    fn controls<'a>(&self, first: &mut Side<'a>, second: &mut Side<'a>) -> Result<Controls, String> {
        let mut controls = Controls::default();
        let Matching { initial_values, by_order, .. } = *self;
        let mut kinds = Kinds { initial_values, by_order, inputs: first.ports.inputs.len(), unnamed: [None; 2] };
        for (other, &Partner { place, is_complemented, .. }) in self.registers.iter().enumerate() {
            let [ours, theirs] = [&first.ports.registers[place], &second.ports.registers[other]];
            let label = |role: &str| format!("{} (its {role})", ours.output);
            kinds.check([first.clocked(ours), second.clocked(theirs)], is_complemented)?;
            if let [Some(ours), Some(theirs)] = [first.clock(ours), second.clock(theirs)] {
                controls.add([ours, theirs], || label("clock"));
            }
            let [ours, theirs] = [first.forcing(ours), second.forcing(theirs)];
            for (value, role) in ["reset", "set"].into_iter().enumerate() {
                controls.add([ours[value], theirs[value ^ usize::from(is_complemented)]], || label(role));
            }
        }
        for [ours, theirs] in self.box_nets(false) {
            controls.add([first.signals[ours], second.signals[theirs]], || ours.into());
        }
        Ok(controls)
    }

    /// The roots come in three parts: the outputs and the data, the first design's derived signals, and the other controls.
    fn pairing(&self, mut labels: Vec<String>) -> Paired {
        let inputs = self.first.ports.source_count();
        let mut first = Side::new(self.first, inputs, &(0..inputs).map(Signal::input).collect::<Vec<Signal>>());
        let mut second = Side::new(self.second, inputs, &self.sources());
        let mut roots = self.fixed_roots(first.ports, &second);
        let mut controls = self.controls(&mut first, &mut second)?;
        // The first design's trail is of use only with all its own roots, so they stay if each has a partner.
        roots.extend(controls.take_partners(&first.network.roots[roots.len()..]).unwrap_or_default());
        first.network.roots.truncate(roots.len());
        labels.truncate(roots.len());
        // The two sides number their gates apart, so only a source is the same on both.
        let needs_proof = |[ours, theirs]: &[Signal; 2]| ours != theirs || ours.node().index() > inputs;
        for ([ours, theirs], label) in controls.0.into_iter().filter(|(pair, _)| needs_proof(pair)) {
            first.network.roots.push(ours);
            roots.push(theirs);
            labels.push(label);
        }
        second.network.roots = roots;
        Ok(Pairing { first: first.network.sketch(), second: second.network.sketch(), labels })
    }
}
