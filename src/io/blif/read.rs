//! Reads BLIF, with hierarchy and what Yosys adds.

use indexmap::IndexMap;
use nom::bytes::complete::take_till1;
use nom::character::complete::char;
use nom::combinator::rest;
use nom::sequence::separated_pair;
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use crate::base::names::suggest;
use crate::base::{Init, NodeId, Parameter, ParameterValue, Result, Signal, bounds};
use crate::design::Design;
use crate::io::Source;
use crate::io::draft::hierarchy::{Instance, Model, Top, flatten};
use crate::io::draft::yosys::{self, YosysCell};
use crate::io::draft::{Draft, DraftRegister, Driver, cells};
use crate::io::latch::{self, LatchLine};
use crate::io::source::excerpt;
use crate::io::verilog::is_on;

/// Timing, attributes and other directives that say nothing about the function.
const IGNORED: &str = ".area .delay .wire_load_slope .wire .input_arrival .default_input_arrival .output_required \
    .default_output_required .input_drive .default_input_drive .output_load .default_output_load .max_input_load \
    .default_max_input_load .input_required .output_arrival .and_gate_delay .cycle .clock_event .latch_order .code \
    .attrib .no_merge";

/// What ABC calls the constants, whatever the library.
const CONSTANT_GATES: [(&str, Signal); 2] = [("_const0_", Signal::FALSE), ("_const1_", Signal::TRUE)];

/// No name in a file has a space.
fn in_dont_cares(name: &str) -> String {
    format!("{name} of .exdc")
}

/// They are left out where they depend on something other than the inputs.
fn note_dont_cares(flat: &mut Draft, source: &mut Source) {
    let free: Vec<Option<NodeId>> =
        flat.outputs.iter().map(|&net| flat.find(&in_dont_cares(flat.name_of(net)))).collect();
    if free.iter().all(Option::is_none) {
        return;
    }
    let is_open = flat.nets.iter().any(|net| {
        net.driver == Driver::Nothing && net.name.as_ref().is_some_and(|name| name.ends_with(&in_dont_cares("")))
    });
    if is_open || !flat.registers.is_empty() || !flat.boxes.is_empty() {
        source.warn(
            0,
            "external don't cares are not used, since the circuit has registers or they read more than its inputs",
        );
    } else {
        flat.dont_cares = free.into_iter().map(|net| net.map_or(Signal::FALSE, NodeId::signal)).collect();
    }
}

pub fn read(source: &mut Source, top: Option<&str>) -> Result<Design> {
    let text = source.take_text()?;
    let mut reader =
        Reader { source, models: IndexMap::new(), state: State::Between, cover: None, follows_subcircuit: false };
    let mut joined = String::new();
    let mut first_line = 0;
    for (index, line) in text.lines().chain([""]).enumerate() {
        if joined.is_empty() {
            first_line = index + 1;
        }
        let line = without_comment(line).trim_end();
        reader.source.check_decoded(index + 1, line)?;
        joined.push_str(line.strip_suffix('\\').unwrap_or(line));
        joined.push(' ');
        if !line.ends_with('\\') {
            reader.line(first_line, &joined.split_whitespace().collect::<Vec<&str>>())?;
            joined.clear();
        }
    }
    let lacks_end = reader.state != State::Between;
    let last_words: Vec<&str> = text.trim_end().lines().next_back().unwrap_or_default().split_whitespace().collect();
    if let [".names", _, .., name] = last_words[..]
        && lacks_end
    {
        return Err(source.at(
            text.trim_end().lines().count(),
            format!("the file was cut short: it has no .end, and {name} has no rows"),
        ));
    }
    reader.line(first_line, &[".end"])?;
    let models = reader.link()?;
    let mut flat = flatten(models, top.map_or(Top::First, Top::Named), source)?;
    flat.add_clocks_that_are_read(source)?;
    if let Some(&net) = flat.outputs.iter().find(|&&net| lacks_end && flat.nets[net].driver == Driver::Nothing) {
        return Err(source.at(
            text.lines().count(),
            format!("the file was cut short: it has no .end, and nothing drives {}", flat.name_of(net)),
        ));
    }
    note_dont_cares(&mut flat, source);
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
    /// From the `.cname`, `.param` and `.attr` lines after it.
    name: Option<String>,
    parameters: Vec<Parameter>,
    init: Init,
    is_kept: bool,
}

impl Subcircuit {
    fn annotate(&mut self, directive: &str, words: &[&str]) {
        match (directive, words) {
            (".cname", [name]) => self.name = Some((*name).into()),
            (".param", [name, value @ ..]) => self.parameters.push(yosys::parameter(name, &value.join(" "))),
            (".attr", ["init", value @ ("0" | "1")]) => self.init = Init::of(Some(*value == "1")),
            (".attr", ["keep" | "dont_touch", value]) => self.is_kept |= is_on(value),
            (".attr", [name, value]) if let Some(name) = name.strip_prefix(yosys::EXACT_PARAMETER) => {
                let exact = ParameterValue::parse(value.trim_matches('"'));
                if let Some((last, exact)) = self.parameters.last_mut().filter(|last| last.name == name).zip(exact) {
                    last.value = exact.to_string();
                }
            }
            _ => {}
        }
    }

    /// Adds it if it is one of Yosys's cells or of ABC's constants, and tells whether it is.
    fn add_if_built_in(&self, draft: &mut Draft, source: &Source) -> Result<bool> {
        draft.line = self.line;
        if let (Some(&(_, value)), [(_, net)]) =
            (CONSTANT_GATES.iter().find(|gate| gate.0 == self.model), &self.joins[..])
        {
            return draft.drive(*net, value, source).map(|()| true);
        }
        let pin = |name: &str| self.joins.iter().find(|join| join.0 == name).map(|join| join.1);
        draft.add_yosys_cell(&YosysCell { kind: &self.model, pin: &pin, init: self.init }, source)
    }
}

struct Section {
    draft: Draft,
    subcircuits: Vec<Subcircuit>,
    /// The line of its state table.
    state_table: Option<usize>,
    is_black_box: bool,
}

impl Section {
    fn new(draft: Draft) -> Section {
        Section { draft, subcircuits: Vec::new(), state_table: None, is_black_box: false }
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
    models: IndexMap<String, Section>,
    state: State,
    cover: Option<Cover>,
    follows_subcircuit: bool,
}

impl Reader<'_> {
    fn line(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let Some((first, rest)) = words.split_first() else { return Ok(()) };
        if !first.starts_with('.') {
            let is_skipped = matches!(self.state, State::InStateTable(_));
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
            (State::InDontCares, ".names") => return self.dont_care_cover(line, rest),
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

    /// The network after `.exdc` shares only the inputs with its model.
    fn dont_care_cover(&mut self, line: usize, names: &[&str]) -> Result<()> {
        let Some((_, Section { draft, .. })) = self.models.last() else { return Ok(()) };
        let is_input = |name: &str| draft.find(name).is_some_and(|net| draft.nets[net].driver == Driver::Input);
        let names: Vec<String> =
            names.iter().map(|&name| if is_input(name) { name.into() } else { in_dont_cares(name) }).collect();
        self.directive(line, ".names", &names.iter().map(String::as_str).collect::<Vec<&str>>())
    }

    fn begin(&mut self, line: usize, name: &str) -> Result<()> {
        let name = if name.is_empty() { &self.source.stem } else { name };
        let section = Section::new(Draft::new(name));
        self.state = State::InModel;
        match self.models.insert(name.into(), section) {
            Some(_) => Err(self.source.at(line, format!("there is already a model named {name}"))),
            None => Ok(()),
        }
    }

    fn directive(&mut self, line: usize, directive: &str, words: &[&str]) -> Result<()> {
        let Some((_, Section { draft, subcircuits, state_table, is_black_box })) = self.models.last_mut() else {
            return Ok(());
        };
        let source = &mut *self.source;
        let follows_subcircuit = std::mem::take(&mut self.follows_subcircuit);
        draft.line = line;
        match (directive, words) {
            (".inputs" | ".input", _) => {
                for word in words {
                    let net = draft.net(word);
                    draft.add_input(net, source)?;
                }
            }
            (".outputs" | ".output", _) => {
                for word in words {
                    let net = draft.net(word);
                    draft.add_output(net);
                }
            }
            (".clock", _) => {
                let nets: Vec<NodeId> = words.iter().map(|word| draft.net(word)).collect();
                draft.clocks.extend(nets);
            }
            (".names", [inputs @ .., _]) if inputs.len() > bounds::FANIN => {
                return Err(source.at(line, format!("a cover has more than the limit of {} inputs", bounds::FANIN)));
            }
            (".names", [inputs @ .., output]) => {
                let inputs = inputs.iter().map(|word| draft.net(word).signal()).collect();
                self.cover =
                    Some(Cover { inputs, output: draft.net(output), letters: Vec::new(), rows: 0, is_off_set: false });
            }
            (".conn" | ".barbuf" | ".short", [from, to]) => {
                let from = draft.net(from);
                let to = draft.net(to);
                draft.drive(to, from.signal(), source)?;
            }
            (".latch", _) => {
                let LatchLine { trigger, clock, init } = latch::parse(words).map_err(|cause| source.at(line, cause))?;
                let clock = clock
                    .map(|place| words[place])
                    .filter(|&clock| clock != latch::NO_CLOCK)
                    .map(|clock| draft.net(clock));
                let input = draft.net(words[0]);
                let output = draft.net(words[1]);
                draft.add_register(
                    DraftRegister { trigger, clock, ..DraftRegister::plain(input, output, init) },
                    source,
                )?;
            }
            (".cname" | ".param" | ".attr", _) => {
                if let Some(last) = subcircuits.last_mut().filter(|_| follows_subcircuit) {
                    last.annotate(directive, words);
                }
                self.follows_subcircuit = follows_subcircuit;
            }
            (".mlatch", [model, pins @ .., clock, init])
                if pins.iter().all(|pin| pin.contains('=')) && !clock.contains('=') =>
            {
                let cell = cells::library_cell(model, source).filter(|cell| cell.storage.is_some());
                let cell = cell.ok_or_else(|| {
                    source.at(line, cells::unknown(source, format!("the file has no logic for the latch {model}")))
                })?;
                let clock_pin = cell.storage.as_ref().map_or(0, |storage| storage.clock);
                let clock = format!("{}={clock}", cell.inputs[clock_pin].name);
                self.directive(line, ".gate", &[&[*model, &clock], pins].concat())?;
                return self.directive(line, ".attr", &["init", init]);
            }
            (".subckt" | ".gate", [model, pins @ ..]) => {
                self.follows_subcircuit = true;
                let mut joins = Vec::new();
                for pin in pins {
                    let (_, (port, net)) = join(pin)
                        .map_err(|_| source.at(line, format!("{} is not of the form PORT=SIGNAL", excerpt(pin))))?;
                    joins.extend((!net.is_empty()).then(|| (port.to_owned(), draft.net(net))));
                }
                subcircuits.push(Subcircuit {
                    model: (*model).into(),
                    line,
                    joins,
                    name: None,
                    parameters: Vec::new(),
                    init: Init::Unknown,
                    is_kept: false,
                });
            }
            (".blackbox", _) => *is_black_box = true,
            (".exdc", _) => {
                self.state = State::InDontCares;
            }
            // A state table beside the logic describes that logic again.
            (".start_kiss", _) => {
                *state_table = Some(line);
                self.state = State::InStateTable(line);
            }
            (".search", _) => return Err(source.at(line, ".search is not followed; put the models into one file")),
            (".names" | ".conn" | ".barbuf" | ".short" | ".subckt" | ".gate" | ".mlatch", _) => {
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
        let (Some(cover), Some((_, section))) = (self.cover.take(), self.models.last_mut()) else { return Ok(()) };
        let rows: Vec<&[u8]> =
            (0..cover.rows).map(|row| &cover.letters[row * cover.inputs.len()..][..cover.inputs.len()]).collect();
        let sum = section.draft.cover(&cover.inputs, &rows);
        section.draft.drive(cover.output, sum ^ cover.is_off_set, self.source)
    }

    /// Finds each subcircuit's model and ports, now that all models are known.
    fn link(mut self) -> Result<Vec<Model>> {
        self.add_library_cells()?;
        self.add_built_in_cells()?;
        for Section { draft, subcircuits, state_table, .. } in self.models.values_mut() {
            draft.supply(&[("$false", Signal::FALSE), ("$true", Signal::TRUE), ("$undef", Signal::FALSE)]);
            let mut roots = draft.outputs.iter().copied().chain(draft.registers.iter().map(|latch| latch.input));
            if let Some(line) = *state_table
                && subcircuits.is_empty()
                && roots.any(|net| draft.nets[net].driver == Driver::Nothing)
            {
                return Err(self
                    .source
                    .at(line, "the model has a state table but not its logic; assign the states and encode it first"));
            }
        }
        let ports: Vec<FxHashSet<NodeId>> = self
            .models
            .values()
            .map(|section| {
                [&section.draft.inputs[..], &section.draft.outputs, &section.draft.clocks]
                    .concat()
                    .into_iter()
                    .collect()
            })
            .collect();
        let instances_of = |section: &Section| {
            section.subcircuits.iter().enumerate().map(|(number, sub)| self.instance(number, sub, &ports)).collect()
        };
        let instances: Vec<Vec<Instance>> = self.models.values().map(instances_of).collect::<Result<_>>()?;
        Ok(self
            .models
            .into_values()
            .zip(instances)
            .map(|(section, instances)| Model { draft: section.draft, instances })
            .collect())
    }

    fn add_built_in_cells(&mut self) -> Result<()> {
        let defined: FxHashSet<String> =
            self.models.iter().filter(|(_, section)| !section.is_black_box).map(|(name, _)| name.clone()).collect();
        for Section { draft, subcircuits, is_black_box, .. } in self.models.values_mut() {
            for sub in std::mem::take(subcircuits) {
                if defined.contains(&sub.model) || !sub.add_if_built_in(draft, self.source)? {
                    subcircuits.push(sub);
                }
            }
            if *is_black_box {
                draft.become_black_box(self.source)?;
            }
        }
        Ok(())
    }

    fn add_library_cells(&mut self) -> Result<()> {
        let mut seen = FxHashSet::default();
        let subcircuits =
            self.models.values().flat_map(|section| &section.subcircuits).filter(|sub| seen.insert(&sub.model));
        let unknown = subcircuits.filter(|sub| self.models.get(&sub.model).is_none_or(|section| section.is_black_box));
        let cells = unknown.filter_map(|sub| cells::model(&sub.model, sub.line, self.source).transpose());
        for draft in cells.collect::<Result<Vec<Draft>>>()? {
            self.models.insert(draft.name.clone(), Section::new(draft));
        }
        Ok(())
    }

    fn instance(&self, number: usize, sub: &Subcircuit, ports: &[FxHashSet<NodeId>]) -> Result<Instance> {
        let Some((model, _, section)) = self.models.get_full(&sub.model) else {
            let cause = cells::unknown(self.source, format!("the file has no logic for the model {}", sub.model));
            return Err(self.source.at(sub.line, cause));
        };
        let mut joins = Vec::new();
        let mut joined = FxHashSet::default();
        for (name, net) in &sub.joins {
            let Some(port) = section.draft.find(name).filter(|port| ports[model].contains(port)) else {
                let known =
                    section.draft.inputs.iter().chain(&section.draft.outputs).map(|&port| section.draft.name_of(port));
                return Err(self
                    .source
                    .at(sub.line, format!("the model {} has no port {name}{}", sub.model, suggest(name, known))));
            };
            if !joined.insert(port) {
                return Err(self.source.at(sub.line, format!("the port {name} is joined twice")));
            }
            joins.push((port, *net));
        }
        let name = sub.name.clone().unwrap_or_else(|| format!("{}_{number}", sub.model));
        Ok(Instance {
            model,
            name,
            line: sub.line,
            joins,
            parameters: sub.parameters.clone(),
            init: sub.init,
            is_kept: sub.is_kept,
        })
    }
}
