//! Reads AIGER. The header, not the extension, says whether it is binary.

use nom::character::complete::{space0, space1, u64 as number};
use nom::combinator::all_consuming;
use nom::multi::separated_list1;
use nom::sequence::delimited;
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use crate::base::names::Namer;
use crate::base::{Error, Init, NodeId, Result, Signal, bounds};
use crate::design::Design;
use crate::io::Source;
use crate::io::draft::{Draft, DraftRegister, Driver};
use crate::io::source::{decode, excerpt};

/// The letters of the symbol table: inputs, latches, and the five kinds of root.
const KINDS: &str = "ilobcjf";

fn numbers(line: &str) -> IResult<&str, Vec<u64>> {
    all_consuming(delimited(space0, separated_list1(space1, number), space0)).parse(line)
}

struct Reader<'a> {
    source: &'a Source,
    rest: &'a [u8],
    is_binary: bool,
    /// The last line read; 0 once binary data has made lines meaningless.
    line: usize,
    max_variable: usize,
    draft: Draft,
    /// Only an ASCII file can leave gaps between its variables.
    nets: FxHashMap<usize, NodeId>,
    /// Where each justice property starts among their literals, and where the last ends.
    justice_starts: Vec<usize>,
}

/// The mark of an unproven network is within so many bytes of the end.
const COMMENT_BYTES: usize = 1 << 16;

pub fn read(source: &mut Source) -> Result<Design> {
    let mut bytes = source.take_bytes();
    source.note_mark(&String::from_utf8_lossy(&bytes[bytes.len().saturating_sub(COMMENT_BYTES)..]));
    if !bytes.starts_with(b"aig") {
        bytes = decode(&bytes).into_bytes();
    }
    let draft = Draft::new(&source.stem);
    let mut reader = Reader {
        source,
        rest: &bytes,
        is_binary: bytes.starts_with(b"aig"),
        line: 0,
        max_variable: 0,
        draft,
        nets: FxHashMap::default(),
        justice_starts: vec![0],
    };
    let header = reader.header()?;
    let roots = reader.body(header)?;
    reader.symbols(roots)?;
    let draft = reader.draft;
    if header[5..].iter().any(|&count| count > 0) {
        source.warn(1, "properties and constraints are read as ordinary outputs");
    }
    draft.into_design(source)
}

impl Reader<'_> {
    fn fault(&self, cause: impl Into<Error>) -> Error {
        self.source.at(self.line, cause)
    }

    /// The next line that is not blank.
    fn next_line(&mut self) -> Option<String> {
        while !self.rest.is_empty() {
            let length = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
            let (line, rest) = self.rest.split_at(length);
            let is_numbered = self.line > 0 || self.draft.nets.len() == 1;
            self.rest = rest;
            self.line += usize::from(is_numbered);
            self.draft.line = self.line;
            if !line.trim_ascii().is_empty() {
                return Some(decode(line.trim_ascii()));
            }
        }
        None
    }

    fn row(&mut self, what: &str, counts: std::ops::RangeInclusive<usize>) -> Result<Vec<usize>> {
        let line = self.next_line().ok_or_else(|| self.fault(format!("the file ends where {what} should be")))?;
        let parsed =
            numbers(&line).ok().map(|(_, row)| row.into_iter().map(|number| number as usize).collect::<Vec<usize>>());
        parsed
            .filter(|row| counts.contains(&row.len()))
            .ok_or_else(|| self.fault(format!("{} is not {what}", excerpt(&line))))
    }

    /// M, I, L, O, A, B, C, J and F.
    fn header(&mut self) -> Result<[usize; 9]> {
        let line = self.next_line().unwrap_or_default();
        let counts = line.strip_prefix("aig").or(line.strip_prefix("aag")).and_then(|counts| numbers(counts).ok());
        let Some((_, counts)) = counts.filter(|(_, counts)| (5..=9).contains(&counts.len())) else {
            return Err(self.fault("an AIGER file starts with `aig` or `aag` and five to nine counts"));
        };
        let header: [usize; 9] =
            std::array::from_fn(|place| counts.get(place).map_or(0, |&count| count.min(1 << 40) as usize));
        let [max_variable, inputs, latches, outputs, ands, ..] = header;
        let roots = outputs + header[5..].iter().sum::<usize>();
        if inputs.max(roots) + latches > bounds::PORTS || inputs + latches + ands > bounds::NODES {
            return Err(self.fault(format!(
                "the header claims more than the limits of {} nodes and {} ports",
                bounds::NODES,
                bounds::PORTS
            )));
        }
        if max_variable < inputs + latches + ands {
            return Err(self.fault("the header's largest variable is below its inputs, latches and ANDs together"));
        }
        if 2 * (latches + roots + ands) + if self.is_binary { 0 } else { inputs } > self.rest.len() + 1 {
            return Err(self.fault("the file is cut short: it is too small for what its header claims"));
        }
        self.max_variable = if self.is_binary { inputs + latches + ands } else { max_variable };
        for _ in (0..self.max_variable).take_while(|_| self.is_binary) {
            _ = self.draft.fresh(None);
        }
        Ok(header)
    }

    fn signal(&mut self, literal: usize) -> Result<Signal> {
        if literal / 2 > self.max_variable {
            return Err(self.fault(format!("literal {literal} is past the largest variable, {}", self.max_variable)));
        }
        if self.is_binary || literal < 2 {
            return Ok(Signal::from_code(literal));
        }
        Ok(self.nets.entry(literal / 2).or_insert_with(|| self.draft.fresh(None)).signal() ^ (literal % 2 == 1))
    }

    fn defined(&mut self, literal: usize) -> Result<NodeId> {
        let net = self.signal(literal)?.node();
        if literal < 2 || literal % 2 == 1 || self.draft.nets[net].driver != Driver::Nothing {
            return Err(
                self.fault(format!("literal {literal} cannot be defined: it is constant, odd or already defined"))
            );
        }
        Ok(net)
    }

    /// A net of its own for a root, so that it can have its own name.
    fn root(&mut self, literal: usize) -> Result<NodeId> {
        let signal = self.signal(literal)?;
        let net = self.draft.fresh(None);
        self.draft.drive(net, signal, self.source).map(|()| net)
    }

    /// Returns the roots of each kind.
    fn body(
        &mut self,
        [_, inputs, latches, outputs, ands, bad, constraints, justice, fairness]: [usize; 9],
    ) -> Result<Vec<Vec<NodeId>>> {
        for input in 1..=inputs {
            let literal = if self.is_binary { 2 * input } else { self.row("an input", 1..=1)?[0] };
            let net = self.defined(literal)?;
            self.draft.add_input(net, self.source)?;
        }
        for latch in 1..=latches {
            let row = if self.is_binary {
                [vec![2 * (inputs + latch)], self.row("a latch", 1..=2)?].concat()
            } else {
                self.row("a latch", 2..=3)?
            };
            let init = match row.get(2) {
                None | Some(0) => Init::Zero,
                Some(1) => Init::One,
                Some(&own) if own == row[0] => Init::Unknown,
                Some(other) => {
                    return Err(self.fault(format!("a latch resets to 0, 1 or its own literal, not {other}")));
                }
            };
            let output = self.defined(row[0])?;
            let input = self.root(row[1])?;
            self.draft.add_register(DraftRegister::plain(input, output, init), self.source)?;
        }
        let mut roots = Vec::new();
        for (kind, mut count) in [outputs, bad, constraints, justice, fairness].into_iter().enumerate() {
            if kind == 3 {
                count = 0;
                for _ in 0..justice {
                    count = count.saturating_add(self.row("the size of a justice property", 1..=1)?[0]);
                    self.justice_starts.push(count);
                }
            }
            roots.push(
                (0..count)
                    .map(|_| self.row("an output", 1..=1).and_then(|row| self.root(row[0])))
                    .collect::<Result<Vec<NodeId>>>()?,
            );
        }
        for variable in inputs + latches + 1..=inputs + latches + ands {
            let row = if self.is_binary { self.binary_and(2 * variable)?.to_vec() } else { self.row("an AND", 3..=3)? };
            let net = self.defined(row[0])?;
            let fanins = [self.signal(row[1])?, self.signal(row[2])?];
            self.draft.set_driver(net, Driver::And(fanins), self.source)?;
        }
        let undefined = self
            .nets
            .iter()
            .filter(|&(_, &net)| self.draft.nets[net].driver == Driver::Nothing)
            .min_by_key(|&(_, &net)| net);
        match undefined {
            Some((variable, &net)) => {
                Err(self.source.at(self.draft.nets[net].line, format!("literal {} is never defined", 2 * variable)))
            }
            None => Ok(roots),
        }
    }

    fn binary_and(&mut self, literal: usize) -> Result<[usize; 3]> {
        self.line = 0;
        self.draft.line = 0;
        let mut row = [literal; 3];
        for place in 1..3 {
            let length = self
                .rest
                .iter()
                .position(|byte| byte & 0x80 == 0)
                .ok_or_else(|| self.fault("the file is cut short within its ANDs"))?;
            let (bytes, rest) = self.rest.split_at(length + 1);
            let delta =
                (length < 5).then(|| bytes.iter().rev().fold(0, |delta, byte| delta << 7 | usize::from(byte & 0x7f)));
            let fanin = delta.and_then(|delta| row[place - 1].checked_sub(delta)).filter(|&fanin| fanin < literal);
            row[place] = fanin.ok_or_else(|| self.fault(format!("the AND with literal {literal} is damaged")))?;
            self.rest = rest;
        }
        Ok(row)
    }

    fn symbols(&mut self, roots: Vec<Vec<NodeId>>) -> Result<()> {
        let latches: Vec<NodeId> = self.draft.registers.iter().map(|latch| latch.output).collect();
        self.draft.outputs = roots.concat();
        let lists = [vec![self.draft.inputs.clone(), latches], roots].concat();
        // Yosys lists every name of a signal in its one symbol.
        let has_aliases = String::from_utf8_lossy(self.rest).contains("\nc\nGenerated by Yosys");
        while let Some(line) = self
            .next_line()
            .filter(|line| !line.starts_with('c') || line[1..].starts_with(|letter: char| letter.is_ascii_digit()))
        {
            let symbol = line.split_once([' ', '\t']).and_then(|(key, name)| {
                let list = &lists[KINDS.find(key.chars().next()?)?];
                let place: usize = key[1..].parse().ok()?;
                let starts = &self.justice_starts;
                let nets = if key.starts_with('j') {
                    list.get(*starts.get(place)?..*starts.get(place + 1)?)
                } else {
                    list.get(place).map(std::slice::from_ref)
                };
                Some((nets?, name.trim_start()))
            });
            let (nets, name) = symbol.ok_or_else(|| {
                self.fault(format!("{} is not the symbol of a port or latch that the header counts", excerpt(&line)))
            })?;
            self.source.check_decoded(self.line, name)?;
            let name = name.split(|letter| has_aliases && letter == ' ').next().unwrap_or(name);
            for (place, &net) in nets.iter().enumerate() {
                self.draft.nets[net].name =
                    Some(if nets.len() == 1 { name.into() } else { format!("{name}[{place}]").into() });
            }
        }
        // An output may repeat a name when it is the very signal that has it.
        let mut named: FxHashMap<std::rc::Rc<str>, (Driver, NodeId)> = FxHashMap::default();
        for &net in lists[..2].iter().flatten() {
            named.extend(
                self.draft.nets[net].name.clone().map(|name| (name, (Driver::And([net.signal(), Signal::TRUE]), net))),
            );
        }
        for output in &mut self.draft.outputs {
            let net = &self.draft.nets[*output];
            if let Some(&mut (driver, first)) =
                net.name.clone().map(|name| named.entry(name).or_insert((net.driver, *output)))
            {
                *output = if driver == net.driver { first } else { *output };
            }
        }
        let mut namer = Namer::avoiding(named.keys().map(AsRef::as_ref));
        for (letter, list) in KINDS.chars().zip(&lists) {
            for (position, &net) in list.iter().enumerate() {
                self.source.control.check()?;
                // These differ from each other, so the namer need not keep millions of them.
                let plain = format!("{letter}{position}");
                self.draft.nets[net].name.get_or_insert_with(|| {
                    if named.contains_key(plain.as_str()) { namer.like(&plain) } else { plain }.into()
                });
            }
        }
        for latch in self.draft.registers.clone() {
            self.draft.nets[latch.input].name =
                Some(namer.like(&format!("{}_in", self.draft.name_of(latch.output))).into());
        }
        Ok(())
    }
}
