//! Reads the ISCAS BENCH format, with ABC's `LUT`.

use nom::bytes::complete::take_till1;
use nom::character::complete::{char, space0};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list0;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use super::Source;
use super::draft::{Draft, DraftRegister};
use super::expression::truth_from_hex;
use super::source::excerpt;
use crate::base::{Init, NodeId, Result, Signal, bounds};
use crate::design::Design;
use crate::logic::Truth;

/// `[target =] kind [table] [(arguments)]`
type Statement<'a> = (Option<&'a str>, &'a str, Option<&'a str>, Option<Vec<&'a str>>);

fn name(input: &str) -> IResult<&str, &str> {
    delimited(space0, take_till1(|letter: char| letter.is_whitespace() || "(),=".contains(letter)), space0).parse(input)
}

fn statement(line: &str) -> IResult<&str, Statement<'_>> {
    let arguments = delimited(char('('), separated_list0(char(','), name), (space0, char(')')));
    all_consuming((opt(terminated(name, char('='))), name, opt(name), opt(arguments))).parse(line)
}

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let mut draft = Draft::new(&source.stem);
    let mut joined = String::new();
    for (line, content) in (1..).zip(text.lines()) {
        if joined.is_empty() {
            draft.line = line;
        }
        let content = content.split('#').next().unwrap_or_default().trim();
        source.check_decoded(line, content)?;
        joined.push_str(content);
        // A long list of inputs goes on after a comma.
        if !content.is_empty() && !content.ends_with([',', '(']) {
            add(&mut draft, &std::mem::take(&mut joined), source)?;
        }
    }
    if !joined.is_empty() {
        return Err(source.at(draft.line, "the file ends within this gate"));
    }
    draft.supply(&[("gnd", Signal::FALSE), ("vdd", Signal::TRUE)]);
    draft.into_design(source)
}

fn add(draft: &mut Draft, line: &str, source: &Source) -> Result<()> {
    let number = draft.line;
    let malformed =
        || source.at(number, format!("{} is none of INPUT(x), OUTPUT(x) and x = GATE(a, b)", excerpt(line)));
    let (_, (target, written_kind, table, arguments)) = statement(line).map_err(|_| malformed())?;
    let nets: Vec<NodeId> = arguments.unwrap_or_default().into_iter().map(|name| draft.net(name)).collect();
    let kind: String = written_kind.to_ascii_uppercase();
    let inputs: Vec<Signal> = nets.iter().map(|net| net.signal()).collect();
    let Some(output) = target.map(|name| draft.net(name)) else {
        match kind.as_str() {
            "INPUT" if !nets.is_empty() => nets.iter().try_for_each(|&net| draft.add_input(net, source))?,
            "OUTPUT" if !nets.is_empty() => nets.into_iter().for_each(|net| draft.add_output(net)),
            _ => return Err(malformed()),
        }
        return Ok(());
    };
    let signal = match (kind.as_str(), table, inputs.as_slice()) {
        _ if inputs.len() > bounds::FANIN => {
            return Err(source.at(number, format!("a gate has more than the limit of {} inputs", bounds::FANIN)));
        }
        ("AND" | "NAND", None, [_, ..]) => draft.all(inputs) ^ (kind == "NAND"),
        ("OR" | "NOR", None, [_, ..]) => draft.any(inputs) ^ (kind == "NOR"),
        ("XOR" | "XNOR" | "NXOR", None, [_, ..]) => draft.parity(inputs) ^ (kind != "XOR"),
        ("BUF" | "BUFF" | "NOT" | "INV", None, &[input]) => input ^ !kind.starts_with("BUF"),
        ("VDD" | "GND", None, []) => Signal::FALSE ^ (kind == "VDD"),
        ("MUX", None, &[select, high, low]) => draft.mux(select, high, low),
        // ABC writes a plain flip-flop as a DFFRSE with its other pins grounded.
        ("DFF" | "DFF0" | "DFF1" | "DFFRSE", None, [input, pins @ ..])
            if pins.iter().all(|pin| draft.name_of(pin.node()) == "gnd") =>
        {
            return draft
                .add_register(DraftRegister::plain(input.node(), output, Init::of(Some(kind == "DFF1"))), source);
        }
        ("LUT", Some(table), _) if inputs.len() <= Truth::MAX_VARIABLES => {
            draft.table(&inputs, &truth_from_hex(table, inputs.len()).map_err(|cause| source.at(number, cause))?)
        }
        _ => {
            let known = "AND, NAND, OR, NOR, XOR, XNOR; NOT, BUF and DFF of one input; MUX of three; LUT with a table; VDD and GND";
            return Err(source.at(
                number,
                format!("{} with {} inputs is not a gate; there are {known}", excerpt(written_kind), inputs.len()),
            ));
        }
    };
    draft.drive(output, signal, source)
}
