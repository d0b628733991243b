//! Reads BLIF, with hierarchy and what Yosys adds.

use indexmap::IndexMap;
use nom::bytes::complete::take_till1;
use nom::character::complete::char;
use nom::combinator::rest;
use nom::sequence::separated_pair;
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use crate::base::names::suggest;
use crate::base::{NodeId, Result, Signal, bounds};
use crate::io::hierarchy::{Instance, Model, Top, flatten};
use crate::io::netlist::{Driver, NetLatch, Netlist};
use crate::io::source::excerpt;
use crate::io::{Source, latch, parts};
use crate::network::Design;

/// Timing, attributes and other directives that say nothing about the function.
const IGNORED: &str = ".area .delay .wire_load_slope .wire .input_arrival .default_input_arrival .output_required \
    .default_output_required .input_drive .default_input_drive .output_load .default_output_load .max_input_load \
    .default_max_input_load .input_required .output_arrival .and_gate_delay .cycle .clock_event .latch_order .code \
    .cname .attr .param .attrib .no_merge";

const CONVERT: &str = "convert it first: berkeley-abc -c \"read_library CELLS.genlib; read IN.blif; strash; write_blif OUT.blif\", \
    or yosys -p \"read_liberty CELLS.lib; read_blif IN.blif; synth -flatten -auto-top; dffunmap; write_blif OUT.blif\"";

const CONVERT_YOSYS_CELL: &str = "convert it first, which makes an asynchronous reset synchronous: \
    yosys -p \"read_blif IN.blif; synth -flatten -auto-top; async2sync; dffunmap; write_blif OUT.blif\"";

pub fn read(source: &mut Source, top: Option<&str>) -> Result<Design> {
    let text = source.take_text()?;
    let mut reader = Reader { source, models: IndexMap::new(), state: State::Between, cover: None };
    let mut joined = String::new();
    let mut first_line = 0;
    for (index, line) in text.lines().chain([""]).enumerate() {
        if joined.is_empty() {
            first_line = index + 1;
        }
        let line = without_comment(line).trim_end();
        joined.push_str(line.strip_suffix('\\').unwrap_or(line));
        joined.push(' ');
        if !line.ends_with('\\') {
            reader.line(first_line, &joined.split_whitespace().collect::<Vec<&str>>())?;
            joined.clear();
        }
    }
    reader.line(first_line, &[".end"])?;
    let models = reader.link()?;
    let mut flat = flatten(models, top.map_or(Top::First, Top::Named), source)?;
    flat.add_clocks_that_are_read(source)?;
    flat.into_design(source)
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default()
}

/// `formal=actual`.
fn join(word: &str) -> IResult<&str, (&str, &str)> {
    separated_pair(take_till1(|letter| letter == '='), char('='), rest).parse(word)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Between,
    InModel,
    InDontCares,
    /// Since this line.
    InStateTable(usize),
}

struct Subcircuit {
    model: String,
    line: usize,
    joins: Vec<(String, NodeId)>,
}

struct Draft {
    netlist: Netlist,
    subcircuits: Vec<Subcircuit>,
    /// The line of its state table.
    state_table: Option<usize>,
    is_black_box: bool,
}

impl Draft {
    fn new(netlist: Netlist) -> Draft {
        Draft { netlist, subcircuits: Vec::new(), state_table: None, is_black_box: false }
    }
}

struct Cover {
    inputs: Vec<Signal>,
    output: NodeId,
    /// The rows, end to end.
    letters: Vec<u8>,
    rows: usize,
    is_off_set: bool,
}

struct Reader<'a> {
    source: &'a mut Source,
    models: IndexMap<String, Draft>,
    state: State,
    cover: Option<Cover>,
}

impl Reader<'_> {
    fn line(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let Some((first, rest)) = words.split_first() else { return Ok(()) };
        if !first.starts_with('.') {
            let is_skipped = matches!(self.state, State::InDontCares | State::InStateTable(_));
            return if is_skipped { Ok(()) } else { self.row(line, words) };
        }
        self.end_cover()?;
        let directive = first.to_ascii_lowercase();
        match (self.state, directive.as_str()) {
            (State::InStateTable(start), ".model" | ".end") => {
                return Err(self.source.at(start, ".start_kiss has no .end_kiss"));
            }
            (_, ".model") => return self.begin(line, &rest.join(" ")),
            (_, ".end") => self.state = State::Between,
            (State::InStateTable(_), ".end_kiss") => self.state = State::InModel,
            (State::InDontCares | State::InStateTable(_), _) => {}
            (State::Between, _) if !self.models.is_empty() => {
                return Err(self.source.at(line, format!("{} comes after .end, outside any model", excerpt(first))));
            }
            (state, _) => {
                if state == State::Between {
                    self.begin(line, "")?;
                }
                return self.directive(line, &directive, rest);
            }
        }
        Ok(())
    }

    fn begin(&mut self, line: usize, name: &str) -> Result<()> {
        let name = if name.is_empty() { &self.source.stem } else { name };
        let draft = Draft::new(Netlist::new(name));
        self.state = State::InModel;
        match self.models.insert(name.into(), draft) {
            Some(_) => Err(self.source.at(line, format!("there is already a model named {name}"))),
            None => Ok(()),
        }
    }

    fn directive(&mut self, line: usize, directive: &str, words: &[&str]) -> Result<()> {
        let Some((_, Draft { netlist, subcircuits, state_table, is_black_box })) = self.models.last_mut() else {
            return Ok(());
        };
        let source = &mut *self.source;
        netlist.line = line;
        match (directive, words) {
            (".inputs" | ".input", _) => {
                for word in words {
                    let net = netlist.net(word);
                    netlist.add_input(net, source)?;
                }
            }
            (".outputs" | ".output", _) => {
                let nets: Vec<NodeId> = words.iter().map(|word| netlist.net(word)).collect();
                netlist.outputs.extend(nets);
            }
            (".clock", _) => {
                let nets: Vec<NodeId> = words.iter().map(|word| netlist.net(word)).collect();
                netlist.clocks.extend(nets);
            }
            (".names", [inputs @ .., _]) if inputs.len() > bounds::FANIN => {
                return Err(source.at(line, format!("a cover has more than the limit of {} inputs", bounds::FANIN)));
            }
            (".names", [inputs @ .., output]) => {
                let inputs = inputs.iter().map(|word| netlist.net(word).signal()).collect();
                self.cover = Some(Cover {
                    inputs,
                    output: netlist.net(output),
                    letters: Vec::new(),
                    rows: 0,
                    is_off_set: false,
                });
            }
            (".conn" | ".barbuf" | ".short", [from, to]) => {
                let from = netlist.net(from);
                let to = netlist.net(to);
                netlist.drive(to, from.signal(), source)?;
            }
            (".latch", _) => {
                let (trigger, clock, init) = latch::parse(words).map_err(|cause| source.at(line, cause))?;
                let clock = clock
                    .map(|place| words[place])
                    .filter(|&clock| clock != latch::NO_CLOCK)
                    .map(|clock| netlist.net(clock));
                let input = netlist.net(words[0]);
                let output = netlist.net(words[1]);
                netlist.add_latch(NetLatch { input, output, trigger, clock, init }, source)?;
            }
            (".subckt" | ".gate", [model, pins @ ..]) => {
                let mut joins = Vec::new();
                for pin in pins {
                    let (_, (port, net)) = join(pin)
                        .map_err(|_| source.at(line, format!("{} is not of the form PORT=SIGNAL", excerpt(pin))))?;
                    joins.extend((!net.is_empty()).then(|| (port.to_owned(), netlist.net(net))));
                }
                subcircuits.push(Subcircuit { model: (*model).into(), line, joins });
            }
            (".blackbox", _) => *is_black_box = true,
            (".exdc", _) => {
                source.warn(line, "external don't cares are not used: each output is its on-set");
                self.state = State::InDontCares;
            }
            // A state table beside the logic describes that logic again.
            (".start_kiss", _) => {
                *state_table = Some(line);
                self.state = State::InStateTable(line);
            }
            (".mlatch", _) => {
                return Err(source.at(line, format!("this BLIF has latches from a cell library; {CONVERT}")));
            }
            (".search", _) => return Err(source.at(line, ".search is not followed; put the models into one file")),
            (".names" | ".conn" | ".barbuf" | ".short" | ".subckt" | ".gate", _) => {
                return Err(source.at(line, format!("{directive} has the wrong number of names")));
            }
            _ if IGNORED.split_whitespace().any(|known| known == directive) => {}
            _ => return Err(source.at(line, format!("{} is not a BLIF directive", excerpt(directive)))),
        }
        Ok(())
    }

    fn row(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let fault = |cause: String| Err(self.source.at(line, cause));
        let Some(cover) = &mut self.cover else {
            return fault(format!("{} is neither a directive nor a row of .names", excerpt(words[0])));
        };
        let pattern = words[..words.len() - 1].concat();
        let value = words[words.len() - 1];
        if let Some(letter) = pattern.chars().find(|letter| !"01-".contains(*letter)) {
            return fault(format!("a row holds only 0, 1 and -, not {}", excerpt(&letter.to_string())));
        }
        if pattern.len() != cover.inputs.len() || !["0", "1"].contains(&value) {
            return fault(format!(
                "this row needs {} input values, a space, and an output of 0 or 1",
                cover.inputs.len()
            ));
        }
        if cover.rows > 0 && cover.is_off_set != (value == "0") {
            return fault("rows for output 1 and for output 0 are mixed in one cover".into());
        }
        cover.letters.extend(pattern.bytes());
        cover.rows += 1;
        cover.is_off_set = value == "0";
        Ok(())
    }

    fn end_cover(&mut self) -> Result<()> {
        let (Some(cover), Some((_, draft))) = (self.cover.take(), self.models.last_mut()) else { return Ok(()) };
        let rows: Vec<&[u8]> =
            (0..cover.rows).map(|row| &cover.letters[row * cover.inputs.len()..][..cover.inputs.len()]).collect();
        let sum = draft.netlist.cover(&cover.inputs, &rows);
        draft.netlist.drive(cover.output, sum ^ cover.is_off_set, self.source)
    }

    /// Finds each subcircuit's model and ports, now that all models are known.
    fn link(mut self) -> Result<Vec<Model>> {
        self.add_library_cells()?;
        for Draft { netlist, subcircuits, state_table, .. } in self.models.values_mut() {
            netlist.supply(&[("$false", Signal::FALSE), ("$true", Signal::TRUE)]);
            let mut roots = netlist.outputs.iter().copied().chain(netlist.latches.iter().map(|latch| latch.input));
            if let Some(line) = *state_table
                && subcircuits.is_empty()
                && roots.any(|net| netlist.nets[net].driver == Driver::Nothing)
            {
                return Err(self
                    .source
                    .at(line, "the model has a state table but not its logic; assign the states and encode it first"));
            }
        }
        let ports: Vec<FxHashSet<NodeId>> = self
            .models
            .values()
            .map(|draft| {
                [&draft.netlist.inputs[..], &draft.netlist.outputs, &draft.netlist.clocks]
                    .concat()
                    .into_iter()
                    .collect()
            })
            .collect();
        let instances_of = |draft: &Draft| {
            draft.subcircuits.iter().enumerate().map(|(number, sub)| self.instance(number, sub, &ports)).collect()
        };
        let instances: Vec<Vec<Instance>> = self.models.values().map(instances_of).collect::<Result<_>>()?;
        Ok(self
            .models
            .into_values()
            .zip(instances)
            .map(|(draft, instances)| Model { netlist: draft.netlist, instances })
            .collect())
    }

    fn add_library_cells(&mut self) -> Result<()> {
        let mut seen = FxHashSet::default();
        let subcircuits =
            self.models.values().flat_map(|draft| &draft.subcircuits).filter(|sub| seen.insert(&sub.model));
        let unknown = subcircuits.filter(|sub| self.models.get(&sub.model).is_none_or(|draft| draft.is_black_box));
        let cells = unknown.filter_map(|sub| parts::model(&sub.model, sub.line, self.source).transpose());
        for netlist in cells.collect::<Result<Vec<Netlist>>>()? {
            self.models.insert(netlist.name.clone(), Draft::new(netlist));
        }
        Ok(())
    }

    fn instance(&self, number: usize, sub: &Subcircuit, ports: &[FxHashSet<NodeId>]) -> Result<Instance> {
        let Some((model, _, draft)) = self.models.get_full(&sub.model).filter(|(_, _, draft)| !draft.is_black_box)
        else {
            let is_of_yosys = sub.model.starts_with('$');
            let advice = if is_of_yosys {
                format!("if it is a Yosys cell, {CONVERT_YOSYS_CELL}")
            } else {
                parts::advice(self.source, CONVERT)
            };
            let cause = format!("the file has no logic for the model {}; {advice}", sub.model);
            return Err(self.source.at(sub.line, cause));
        };
        let mut joins = Vec::new();
        let mut joined = FxHashSet::default();
        for (name, net) in &sub.joins {
            let Some(port) = draft.netlist.find(name).filter(|port| ports[model].contains(port)) else {
                let known =
                    draft.netlist.inputs.iter().chain(&draft.netlist.outputs).map(|&port| draft.netlist.name_of(port));
                return Err(self
                    .source
                    .at(sub.line, format!("the model {} has no port {name}{}", sub.model, suggest(name, known))));
            };
            if !joined.insert(port) {
                return Err(self.source.at(sub.line, format!("the port {name} is joined twice")));
            }
            joins.push((port, *net));
        }
        Ok(Instance { model, name: format!("{}_{number}", sub.model), line: sub.line, joins })
    }
}
