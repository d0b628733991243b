//! Gives a draft its ports, instances and registers.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::faults::Faults;
use super::logic::{Leaf, Logic};
use super::names::Names;
use crate::base::{BlackBox, Error, Init, Join, Literal, NodeId, Parameter, ParameterValue, Result, Signal};
use crate::design::Design;
use crate::io::Source;
use crate::io::draft::hierarchy::{self, Model, Top, flatten};
use crate::io::draft::yosys::YosysCell;
use crate::io::draft::{Draft, DraftRegister, cells};
use crate::io::rtl::bits::{Elaborated, Instance, Named, Node, Pin, Stored};
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{Digit, Direction, Value};
use crate::io::rtl::text::unscaled;

struct Translator<'a> {
    design: &'a Elaborated<'a>,
    source: &'a Source,
    names: &'a Names<'a>,
    logic: Logic<'a>,
    /// The named net that stands for a signal of the draft.
    carriers: FxHashMap<Signal, NodeId>,
    initial: FxHashMap<NodeId, bool>,
    /// Those of the library's cells.
    models: IndexMap<String, Draft>,
    instances: Vec<hierarchy::Instance>,
}

pub fn design(
    design: &Elaborated<'_>,
    top: &str,
    implicit: &IndexMap<String, Place>,
    source: &mut Source,
    warnings: &mut Vec<String>,
) -> Result<Design> {
    let names = Names::new(design);
    let mut translator = Translator {
        design,
        source,
        names: &names,
        logic: Logic::new(&design.graph, Draft::new(top)),
        carriers: FxHashMap::default(),
        initial: design.initial_by_attributes(),
        models: IndexMap::new(),
        instances: Vec::new(),
    };
    translator.add_ports()?;
    for instance in &design.instances {
        // A draft's own messages have no line here.
        translator.add_instance(instance).map_err(|error| match error {
            Error::InFile { cause, line: None, .. } => instance.place.error(*cause),
            other => other,
        })?;
    }
    translator.add_registers()?;
    let is_live = translator.drop_unread_registers();
    let Translator { mut logic, models, instances, .. } = translator;
    Faults { graph: &design.graph, names: &names, implicit, source }.settle(&mut logic, &is_live, warnings)?;
    let of_cells = models.into_values().map(|draft| Model { draft, instances: Vec::new() });
    let models = [Model { draft: logic.draft, instances }].into_iter().chain(of_cells).collect();
    flatten(models, Top::First, source)?.into_design(source)
}

fn parameter(name: &str, value: &Value<'_>, instance: &Instance<'_>) -> Result<Parameter> {
    let letter = |digit: &Digit| match digit {
        Digit::Zero => '0',
        Digit::One => '1',
        Digit::Unknown => 'x',
        Digit::Floating | Digit::Any => 'z',
    };
    let value = match *value {
        _ if name.starts_with('$') => {
            return Err(instance.place.error(format!("give the parameters of {} by name", instance.name)));
        }
        Value::Number { ref digits, is_signed } => {
            ParameterValue::Number { digits: digits.iter().rev().map(letter).collect(), is_signed }
        }
        Value::Text(text) => ParameterValue::Text(text.into()),
        Value::Real(decimals) => ParameterValue::Real(unscaled(decimals).ok_or_else(|| {
            instance.place.error(format!("Yosys rounds the parameter {name} of {}; give it as a number", instance.name))
        })?),
    };
    Ok(Parameter { name: name.into(), value: value.to_string() })
}

impl Translator<'_> {
    fn stored_name(&self, stored: &Stored) -> String {
        let own = self.names.of(stored.node.signal()).next().filter(|_| stored.name.starts_with('$'));
        own.map_or_else(|| stored.name.clone(), |name| name.text())
    }

    /// A named net with the signal's value, where the author has a name for that.
    fn carrier(&mut self, signal: Signal) -> Result<NodeId> {
        let signal = self.design.graph.resolved(signal);
        let value = self.logic.signal(signal);
        self.name_leaves();
        if let Some(&net) = self.carriers.get(&value) {
            return Ok(net);
        }
        let name = self.names.of(signal).next().filter(|name| !value.is_constant() && !name.wire.is_port);
        let net = self.logic.draft.fresh(name.map(|name| name.text().into()));
        self.carriers.insert(value, net);
        self.logic.draft.drive(net, value, self.source).map(|()| net)
    }

    /// Names the inputs, the registers and the outputs of instances that have been met since the last time.
    fn name_leaves(&mut self) {
        for place in (0..self.logic.leaves.len()).rev() {
            let Leaf { node, net } = self.logic.leaves[place];
            let name = match self.design.graph.nodes[node] {
                _ if self.carriers.contains_key(&net.signal()) => break,
                Node::Stored(register) => Some(self.stored_name(&self.design.registers[register])),
                Node::Source => self.names.of(node.signal()).next().map(|name| name.text()),
                _ => None,
            };
            self.logic.draft.nets[net].name = name.map(Into::into);
            self.carriers.insert(net.signal(), net);
        }
    }

    fn add_ports(&mut self) -> Result<()> {
        let mut ports: Vec<&Named<'_>> = self.design.wires.iter().filter(|named| named.is_port).collect();
        ports.sort_by_key(|port| (port.wire.direction != Some(Direction::Input), port.wire.position));
        for port in ports {
            for (place, &bit) in port.bits.iter().enumerate() {
                let name = port.wire.bit_name(&port.name, place);
                let value = self.logic.signal(bit);
                self.name_leaves();
                let draft = &mut self.logic.draft;
                if port.wire.direction == Some(Direction::Input) {
                    draft.nets[value.node()].name = Some(name.into());
                    draft.add_input(value.node(), self.source)?;
                } else if !value.is_complemented()
                    && draft.nets[value.node()].name.as_deref() == Some(&name)
                    && !draft.inputs.contains(&value.node())
                {
                    draft.add_output(value.node());
                } else {
                    let net = draft.fresh(Some(name.into()));
                    draft.add_output(net);
                    draft.drive(net, value, self.source)?;
                    self.carriers.entry(value).or_insert(net);
                }
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, instance: &Instance<'_>) -> Result<()> {
        let source = self.source;
        let mut joins = Vec::new();
        for Pin { port, direction, bits } in &instance.pins {
            let nets = bits.iter().map(|&bit| self.carrier(bit)).collect::<Result<_>>()?;
            joins.push(Join { port: (*port).into(), is_output: *direction == Direction::Output, nets });
        }
        if instance.module.starts_with("$_") {
            let stored =
                instance.pins.iter().find(|pin| pin.port == "Q").and_then(|pin| self.initial.get(&pin.bits[0].node()));
            let pin = |port: &str| joins.iter().find(|join| join.port == port).map(|join| join.nets[0]);
            let cell = YosysCell { kind: instance.module, pin: &pin, init: Init::of(stored.copied()) };
            if !self.logic.draft.add_yosys_cell(&cell, source)? {
                return Err(
                    source.whole(format!("tlsyn does not model Yosys's cell {} with these pins", instance.module))
                );
            }
            return Ok(());
        }
        let is_kept = instance.cell.attributes.is_kept;
        let stays = cells::box_directions(instance.module, source).is_some();
        let Some(model) = cells::model(instance.module, 0, source)?.filter(|_| !stays) else {
            let parameters = instance.cell.parameters.iter().map(|(name, value)| parameter(name, value, instance));
            let mut parameters: Vec<Parameter> = parameters.collect::<Result<_>>()?;
            parameters.sort();
            let own =
                BlackBox { name: instance.name.clone(), module: instance.module.into(), parameters, joins, is_kept };
            return self.logic.draft.add_box(own, source);
        };
        if let Some(name) = instance.cell.parameters.keys().next() {
            return Err(source.whole(format!("{} has no parameter {name}", instance.module)));
        }
        if let Some(wide) = joins.iter().find(|join| join.is_output && join.nets.len() > 1) {
            return Err(source.whole(format!("the pin {} of {} has one bit", wide.port, instance.module)));
        }
        let joins = joins.iter().filter_map(|join| Some((model.find(&join.port)?, join.nets[0]))).collect();
        let model = 1 + self.models.insert_full(model.name.clone(), model).0;
        let line = instance.place.line.unwrap_or(0);
        self.instances.push(hierarchy::Instance {
            model,
            name: instance.name.clone(),
            line,
            joins,
            parameters: Vec::new(),
            init: Init::Unknown,
            is_kept,
        });
        Ok(())
    }

    /// A clock, a set or a reset. An inverter before it is its polarity.
    fn control(&mut self, signal: Signal) -> Result<Signal> {
        let inverts = self.design.graph.resolved(signal).is_complemented();
        let value = self.logic.signal(signal);
        self.name_leaves();
        let inverts =
            if self.carriers.contains_key(&value.node().signal()) { value.is_complemented() } else { inverts };
        Ok(self.carrier(signal ^ inverts)?.signal() ^ inverts)
    }

    /// Those that are kept or read, and in turn those that they read.
    fn add_registers(&mut self) -> Result<()> {
        for stored in self.design.registers.iter().filter(|stored| stored.is_kept) {
            self.carrier(stored.node.signal())?;
        }
        let mut registers: Vec<(usize, DraftRegister)> = Vec::new();
        let mut next = 0;
        while let Some(&Leaf { node, net }) = self.logic.leaves.get(next) {
            next += 1;
            let Node::Stored(place) = self.design.graph.nodes[node] else { continue };
            registers.push((place, self.register(&self.design.registers[place], net)?));
        }
        registers.sort_by_key(|(place, _)| *place);
        registers.into_iter().try_for_each(|(_, register)| self.logic.draft.add_register(register, self.source))
    }

    fn register(&mut self, stored: &Stored, output: NodeId) -> Result<DraftRegister> {
        let clock = self.control(stored.clock)?;
        let mut forcing = |signal: Signal| {
            let acts = self.logic.signal(signal) != Signal::FALSE;
            acts.then(|| self.control(signal)).transpose()
        };
        let set = forcing(stored.set)?;
        let reset = forcing(stored.reset)?;
        // Another tool's netlist may keep any one of a register's names.
        let own_name = self.stored_name(stored);
        let names = self.names.of(stored.node.signal()).map(|name| name.text()).filter(|name| *name != own_name);
        Ok(DraftRegister {
            aliases: names.map(|name| Literal { name, is_inverted: false }).collect(),
            trigger: Some(stored.trigger.inverted_if(clock.is_complemented())),
            clock: Some(clock.node()),
            set,
            reset,
            is_kept: stored.is_kept,
            ..DraftRegister::plain(self.carrier(stored.data)?, output, Init::of(stored.init))
        })
    }

    /// Constants can cut a register off after it was met. Returns for each net whether anything that stays depends on it.
    fn drop_unread_registers(&mut self) -> Vec<bool> {
        let draft = &mut self.logic.draft;
        let by_output: FxHashMap<NodeId, &DraftRegister> =
            draft.registers.iter().map(|own| (own.output, own)).collect();
        let mut open: Vec<NodeId> = [&draft.inputs[..], &draft.outputs].concat();
        open.extend(draft.registers.iter().filter(|register| register.is_kept).map(|register| register.output));
        open.extend(draft.boxes.iter().flat_map(|own| &own.joins).flat_map(|join| &join.nets));
        open.extend(self.instances.iter().flat_map(|instance| &instance.joins).map(|&(_, net)| net));
        let mut is_live = vec![false; draft.nets.len()];
        while let Some(net) = open.pop() {
            if std::mem::replace(&mut is_live[net], true) {
                continue;
            }
            open.extend(draft.fanins(net));
            open.extend(by_output.get(&net).into_iter().flat_map(|register| register.nets_read()));
        }
        draft.registers.retain(|register| is_live[register.output]);
        is_live
    }
}
