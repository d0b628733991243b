//! Reads the ISCAS BENCH format, with ABC's `LUT`.

use nom::bytes::complete::take_till1;
use nom::character::complete::{char, space0};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list0;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use super::Source;
use super::expression::truth_from_hex;
use super::netlist::{NetLatch, Netlist};
use super::source::excerpt;
use crate::base::{Init, NodeId, Result, Signal, bounds};
use crate::logic::Truth;
use crate::network::Design;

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
    let mut netlist = Netlist::new(&source.stem);
    let mut joined = String::new();
    for (line, content) in (1..).zip(text.lines()) {
        if joined.is_empty() {
            netlist.line = line;
        }
        let content = content.split('#').next().unwrap_or_default().trim();
        joined.push_str(content);
        // A long list of inputs goes on after a comma.
        if !content.is_empty() && !content.ends_with([',', '(']) {
            add(&mut netlist, &std::mem::take(&mut joined), source)?;
        }
    }
    if !joined.is_empty() {
        return Err(source.at(netlist.line, "the file ends within this gate"));
    }
    netlist.supply(&[("gnd", Signal::FALSE), ("vdd", Signal::TRUE)]);
    netlist.into_design(source)
}

fn add(netlist: &mut Netlist, line: &str, source: &Source) -> Result<()> {
    let number = netlist.line;
    let malformed =
        || source.at(number, format!("{} is none of INPUT(x), OUTPUT(x) and x = GATE(a, b)", excerpt(line)));
    let (_, (target, written_kind, table, arguments)) = statement(line).map_err(|_| malformed())?;
    let nets: Vec<NodeId> = arguments.unwrap_or_default().into_iter().map(|name| netlist.net(name)).collect();
    let kind: String = written_kind.to_ascii_uppercase();
    let inputs: Vec<Signal> = nets.iter().map(|net| net.signal()).collect();
    let Some(output) = target.map(|name| netlist.net(name)) else {
        match kind.as_str() {
            "INPUT" if !nets.is_empty() => nets.iter().try_for_each(|&net| netlist.add_input(net, source))?,
            "OUTPUT" if !nets.is_empty() => netlist.outputs.extend(nets),
            _ => return Err(malformed()),
        }
        return Ok(());
    };
    let signal = match (kind.as_str(), table, inputs.as_slice()) {
        _ if inputs.len() > bounds::FANIN => {
            return Err(source.at(number, format!("a gate has more than the limit of {} inputs", bounds::FANIN)));
        }
        ("AND" | "NAND", None, [_, ..]) => netlist.all(inputs) ^ (kind == "NAND"),
        ("OR" | "NOR", None, [_, ..]) => netlist.any(inputs) ^ (kind == "NOR"),
        ("XOR" | "XNOR" | "NXOR", None, [_, ..]) => netlist.parity(inputs) ^ (kind != "XOR"),
        ("BUF" | "BUFF" | "NOT" | "INV", None, &[input]) => input ^ !kind.starts_with("BUF"),
        ("VDD" | "GND", None, []) => Signal::FALSE ^ (kind == "VDD"),
        ("MUX", None, &[select, high, low]) => netlist.mux(select, high, low),
        // ABC writes a plain flip-flop as a DFFRSE with its other pins grounded.
        ("DFF" | "DFF0" | "DFF1" | "DFFRSE", None, [input, pins @ ..])
            if pins.iter().all(|pin| netlist.name_of(pin.node()) == "gnd") =>
        {
            return netlist.add_latch(
                NetLatch {
                    input: input.node(),
                    output,
                    trigger: None,
                    clock: None,
                    init: if kind == "DFF1" { Init::One } else { Init::Zero },
                },
                source,
            );
        }
        ("LUT", Some(table), _) if inputs.len() <= Truth::MAX_VARIABLES => {
            netlist.table(&inputs, &truth_from_hex(table, inputs.len()).map_err(|cause| source.at(number, cause))?)
        }
        _ => {
            let known = "AND, NAND, OR, NOR, XOR, XNOR; NOT, BUF and DFF of one input; MUX of three; LUT with a table; VDD and GND";
            return Err(source.at(
                number,
                format!("{} with {} inputs is not a gate; there are {known}", excerpt(written_kind), inputs.len()),
            ));
        }
    };
    netlist.drive(output, signal, source)
}
