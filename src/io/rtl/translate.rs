//! From Yosys's one-bit cells to a design.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::json::{Bit, Cell, Module, Place, Wire, Written};
use crate::base::names::{is_near, suggest};
use crate::base::{BlackBox, Error, Init, Join, Literal, NodeId, Result, Signal};
use crate::design::Design;
use crate::io::Source;
use crate::io::draft::hierarchy::{Instance, Model, Top, flatten};
use crate::io::draft::yosys::{self, YosysCell};
use crate::io::draft::{Draft, Driver, cells};
use crate::io::source::MAX_WARNINGS;

/// One of the names of a bit.
struct Name<'a> {
    text: String,
    bus: &'a str,
    wire: &'a Wire,
}

struct Translator<'a> {
    draft: Draft,
    nets: FxHashMap<Bit, NodeId>,
    /// The author's names for each net, the best first.
    names: FxHashMap<NodeId, Vec<Name<'a>>>,
    initial_values: FxHashMap<Bit, bool>,
    /// Those of the library's cells.
    models: IndexMap<String, Draft>,
    instances: Vec<Instance>,
}

pub fn design(
    written: &Written,
    top: &str,
    implicit: &IndexMap<String, Place>,
    source: &mut Source,
    warnings: &mut Vec<String>,
) -> Result<Design> {
    let module = written.top(top)?;
    let mut translator = Translator {
        draft: Draft::new(top),
        nets: FxHashMap::default(),
        names: FxHashMap::default(),
        initial_values: FxHashMap::default(),
        models: IndexMap::new(),
        instances: Vec::new(),
    };
    translator.add_nets(module, source)?;
    for (name, cell) in &module.cells {
        // Our own messages have no line here, and Yosys knows it.
        translator.add_cell(name, cell, written, source).map_err(|error| match error {
            Error::InFile { cause, .. } => cell.attributes.error(*cause),
            other => other,
        })?;
    }
    translator.name_registers();
    translator.take_undriven_as_zero(implicit, source, warnings)?;
    let Translator { draft, models, instances, .. } = translator;
    let of_cells = models.into_values().map(|draft| Model { draft, instances: Vec::new() });
    let models = [Model { draft, instances }].into_iter().chain(of_cells).collect();
    flatten(models, Top::First, source)?.into_design(source)
}

impl<'a> Translator<'a> {
    fn net(&mut self, bit: Bit, source: &Source) -> Result<NodeId> {
        match bit {
            Bit::Constant(value) => self.draft.carrier(Signal::FALSE ^ (value == '1'), source),
            Bit::Net(_) => Ok(*self.nets.entry(bit).or_insert_with(|| self.draft.fresh(None))),
        }
    }

    fn add_nets(&mut self, module: &'a Module, source: &Source) -> Result<()> {
        for (bus, wire) in &module.netnames {
            let initial = wire.attributes.init.iter().flat_map(|digits| digits.chars().rev()).zip(&wire.bits);
            self.initial_values
                .extend(initial.filter(|(digit, _)| "01".contains(*digit)).map(|(digit, &bit)| (bit, digit == '1')));
            for (place, &bit) in
                wire.bits.iter().enumerate().filter(|(_, bit)| wire.hide_name == 0 && matches!(bit, Bit::Net(_)))
            {
                source.check_decoded(0, bus)?;
                let net = self.net(bit, source)?;
                self.names.entry(net).or_default().push(Name { text: wire.bit_name(bus, place), bus, wire });
            }
        }
        for (&net, names) in &mut self.names {
            names.sort_by_key(|name| {
                (name.wire.attributes.tlsyn_register.is_none(), !module.ports.contains_key(name.bus), name.text.len())
            });
            self.draft.nets[net].name = Some(names[0].text.as_str().into());
        }
        for is_input in [true, false] {
            for (bus, port) in module.ports.iter().filter(|(_, port)| (port.direction == "input") == is_input) {
                for (place, &bit) in port.bits.iter().enumerate() {
                    self.add_port(port.bit_name(bus, place), bit, is_input, source)?;
                }
            }
        }
        Ok(())
    }

    fn add_port(&mut self, name: String, bit: Bit, is_input: bool, source: &Source) -> Result<()> {
        let net = self.net(bit, source)?;
        if is_input {
            self.draft.nets[net].name = Some(name.into());
            return self.draft.add_input(net, source);
        }
        if self.draft.name_of(net) == name {
            self.draft.add_output(net);
            return Ok(());
        }
        let own = self.draft.fresh(Some(name.into()));
        self.draft.add_output(own);
        self.draft.drive(own, net.signal(), source)
    }

    fn add_cell(&mut self, name: &str, cell: &Cell, written: &Written, source: &Source) -> Result<()> {
        let mut pins: IndexMap<&str, Vec<NodeId>> = IndexMap::new();
        for (port, bits) in cell.connections.iter().filter(|(_, bits)| !bits.is_empty()) {
            pins.insert(port, bits.iter().map(|&bit| self.net(bit, source)).collect::<Result<_>>()?);
        }
        let stored = cell.connections.get("Q").and_then(|bits| bits.first());
        let init = Init::of(stored.and_then(|bit| self.initial_values.get(bit)).copied());
        let pin = |port: &str| pins.get(port).map(|nets| nets[0]);
        if self.draft.add_yosys_cell(&YosysCell { kind: &cell.kind, pin: &pin, init }, source)? {
            return Ok(());
        }
        if ["$eqx", "$nex"].contains(&cell.kind.as_str()) {
            return self.add_exact_comparison(cell, &pins, source);
        }
        let known = cells::box_directions(&cell.kind, source);
        if known.is_none()
            && let Some(model) = cells::model(&cell.kind, 0, source)?
        {
            return self.add_library_cell(name, model, &pins, source);
        }
        if known.is_none() && !written.modules.contains_key(&cell.kind) {
            return Err(source.whole(match cell.kind.starts_with('$') {
                true => Error::Refused(format!(
                    "this becomes Yosys's cell {}, which is no logic and no register",
                    cell.kind
                )),
                false => cells::unknown(source, format!("the files have no module {}", cell.kind)),
            }));
        }
        if let Some((port, _)) = cell
            .port_directions
            .iter()
            .find(|(port, direction)| *direction == "inout" && pins.contains_key(port.as_str()))
        {
            return Err(source.whole(format!("the port {port} of {name} is inout, which logic cannot be joined to")));
        }
        let is_output =
            |port: &str| cell.is_output(port) || known.iter().flatten().any(|join| join.port == port && join.is_output);
        let joins =
            pins.into_iter().map(|(port, nets)| Join { port: port.into(), is_output: is_output(port), nets }).collect();
        let parameters = cell
            .parameters
            .iter()
            .map(|(name, value)| yosys::parameter(name, value.as_str().unwrap_or_default()))
            .collect();
        self.draft.add_box(BlackBox { name: name.into(), module: cell.kind.clone(), parameters, joins }, source)
    }

    /// No signal is ever x or z, so none equals such a bit.
    fn add_exact_comparison(&mut self, cell: &Cell, pins: &IndexMap<&str, Vec<NodeId>>, source: &Source) -> Result<()> {
        let is_signed = cell
            .parameters
            .get("A_SIGNED")
            .and_then(|digits| digits.as_str())
            .is_some_and(|digits| digits.ends_with('1'));
        let side = |port: &str| pins.get(port).map_or(&[][..], Vec::as_slice);
        let bit = |port: &str, place: usize| {
            side(port).get(place).or(side(port).last().filter(|_| is_signed)).map_or(Signal::FALSE, |net| net.signal())
        };
        let has_unknown = cell.connections.values().flatten().any(|bit| matches!(bit, Bit::Constant('x' | 'z')));
        let differences: Vec<Signal> = (0..side("A").len().max(side("B").len()))
            .map(|place| self.draft.xor(bit("A", place), bit("B", place)))
            .collect();
        let differs = if has_unknown { Signal::TRUE } else { self.draft.any(differences) };
        for (place, &net) in side("Y").iter().enumerate() {
            self.draft.drive(net, if place == 0 { differs ^ (cell.kind == "$eqx") } else { Signal::FALSE }, source)?;
        }
        Ok(())
    }

    fn add_library_cell(
        &mut self,
        name: &str,
        model: Draft,
        pins: &IndexMap<&str, Vec<NodeId>>,
        source: &Source,
    ) -> Result<()> {
        let mut joins = Vec::new();
        for (port, nets) in pins {
            let known = model.inputs.iter().chain(&model.outputs).map(|&net| model.name_of(net));
            let own = model
                .find(port)
                .ok_or_else(|| source.whole(format!("{} has no pin {port}{}", model.name, suggest(port, known))))?;
            joins.push((own, nets[0]));
        }
        let model = 1 + self.models.insert_full(model.name.clone(), model).0;
        self.instances.push(Instance {
            model,
            name: name.into(),
            line: 0,
            joins,
            parameters: Vec::new(),
            init: Init::Unknown,
        });
        Ok(())
    }

    /// Another tool's netlist may keep any one of a register's names.
    fn name_registers(&mut self) {
        for register in &mut self.draft.registers {
            let others = self.names.get(&register.output).into_iter().flatten().skip(1);
            register.aliases = others.map(|name| Literal { name: name.text.clone(), is_inverted: false }).collect();
        }
    }

    /// Yosys has already dropped the logic that nothing reads.
    fn take_undriven_as_zero(
        &mut self,
        implicit: &IndexMap<String, Place>,
        source: &Source,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut of_cells = FxHashSet::default();
        let mut read: FxHashSet<NodeId> = self.draft.nets_read().collect();
        for instance in &self.instances {
            for &(port, net) in &instance.joins {
                if self.models[instance.model - 1].outputs.contains(&port) {
                    of_cells.insert(net)
                } else {
                    read.insert(net)
                };
            }
        }
        for net in
            (1..self.draft.nets.len()).map(NodeId::new).filter(|net| read.contains(net) && !of_cells.contains(net))
        {
            if self.draft.nets[net].driver != Driver::Nothing {
                continue;
            }
            let names = self.names.get(&net).map_or(&[][..], Vec::as_slice);
            let mistyped = names.iter().find_map(|name| implicit.get_key_value(name.bus.rsplit('.').next()?));
            // A net that is declared and not driven, beside one of nearly its name that is not declared.
            let is_meant = |typed: &&String| {
                names.iter().any(|name| is_near(typed, name.bus.rsplit('.').next().unwrap_or_default()))
            };
            if let Some(typed) =
                implicit.keys().find(is_meant).filter(|_| mistyped.is_none() && !source.options.takes_undriven_as_zero)
            {
                return Err(implicit[typed]
                    .clone()
                    .error(format!("{typed} is not declared, and nothing drives {}", names[0].text)));
            }
            match (mistyped, names.first()) {
                (Some(_), _) if source.options.takes_undriven_as_zero => {}
                (Some((name, place)), _) => return Err(place.clone().error(Error::Undriven(name.clone()))),
                (None, Some(name)) if warnings.len() < MAX_WARNINGS => {
                    warnings.push(
                        name.wire
                            .attributes
                            .error(format!("nothing drives {}; it is taken as 0", name.text))
                            .to_string(),
                    );
                }
                (None, _) => {}
            }
            self.draft.drive(net, Signal::FALSE, source)?;
        }
        Ok(())
    }
}
