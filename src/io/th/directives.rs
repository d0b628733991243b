//! The directives that tlsyn adds to `.th` for registers, black boxes and netlists, both ways.

use super::words::{Word, quoted, spell};
use crate::base::{BlackBox, Join, Literal, Parameter, Ports, Register};
use crate::io::{latch, push_line};
use crate::netlist::{Feed, ListedCell, Listing, Pinned, Staged};
use crate::tech::Stage;

/// Each directive, with what follows it.
pub const FORMS: [(&str, &str); 15] = [
    (".set", "SIGNAL high|low"),
    (".reset", "SIGNAL high|low"),
    (".alias", "NAME high|low"),
    (".instance", "NAME"),
    (".keep", "register|box"),
    (".box", "MODULE INSTANCE"),
    (".in", "PORT SIGNAL…"),
    (".out", "PORT SIGNAL…"),
    (".param", "NAME VALUE"),
    (".cell", "CELL INSTANCE PIN NET…"),
    (".holds", "REGISTER high|low"),
    (".wire", "NAME NET"),
    (".stage", "N NAME…"),
    (".cycle", "N"),
    (".latency", "N"),
];

/// No netlist that fits in memory has a later stage.
const LAST_STAGE: Stage = 1 << 28;

fn literal(name: &Word<'_>, level: &Word<'_>) -> Option<Literal> {
    (level.is("high") || level.is("low")).then(|| Literal { name: name.name(), is_inverted: level.is("low") })
}

fn pinned(name: &Word<'_>, net: &Word<'_>) -> Pinned {
    let feed = match net.text.strip_prefix('!').filter(|_| !net.is_quoted) {
        _ if net.is("0") || net.is("1") => Feed::Constant(net.is("1")),
        Some(name) => Feed::Net(Literal { name: name.into(), is_inverted: true }),
        None => Feed::net(&net.text),
    };
    Pinned { name: name.name(), feed }
}

/// Takes in one of the [`FORMS`]. `None` if its words are wrong, or it lacks the line that it adds to.
pub fn read(directive: &str, words: &[Word<'_>], ports: &mut Ports, listing: &mut Listing) -> Option<()> {
    let clocked = |register: &&mut Register| {
        register.clock.is_some() && register.trigger != Some(crate::base::Trigger::Asynchronous)
    };
    match (directive, words) {
        (".set", [name, level]) => ports.registers.last_mut().filter(clocked)?.set = Some(literal(name, level)?),
        (".reset", [name, level]) => ports.registers.last_mut().filter(clocked)?.reset = Some(literal(name, level)?),
        (".alias", [name, level]) => ports.registers.last_mut()?.aliases.push(literal(name, level)?),
        (".instance", [name]) => ports.registers.last_mut()?.instance = Some(name.name()),
        (".keep", [kind]) if kind.is("register") => ports.registers.last_mut()?.is_kept = true,
        (".keep", [kind]) if kind.is("box") => ports.boxes.last_mut()?.is_kept = true,
        (".box", [module, name]) => {
            ports.boxes.push(BlackBox { name: name.name(), module: module.name(), ..BlackBox::default() })
        }
        (".in" | ".out", [port, nets @ ..]) if !nets.is_empty() => {
            let join =
                Join { port: port.name(), is_output: directive == ".out", nets: nets.iter().map(Word::name).collect() };
            ports.boxes.last_mut()?.joins.push(join);
        }
        (".param", [name, value]) if is_value(&value.text) => {
            ports.boxes.last_mut()?.parameters.push(Parameter { name: name.name(), value: value.name() })
        }
        (".cell", [cell, instance, pins @ ..]) if pins.len() % 2 == 0 => {
            let pins = pins.chunks(2).map(|pair| pinned(&pair[0], &pair[1])).collect();
            listing.cells.push(ListedCell { cell: cell.name(), instance: instance.name(), pins, holds: None });
        }
        (".holds", [name, level]) => listing.cells.last_mut()?.holds = Some(literal(name, level)?),
        (".wire", [name, net]) => listing.wires.push(pinned(name, net)),
        (".stage", [stage, nets @ ..]) => {
            let stage = stage.text.parse().ok().filter(|stage| (0..=LAST_STAGE).contains(stage))?;
            listing.stages.extend(nets.iter().map(|net| Staged { net: net.name(), stage }));
        }
        (".cycle", [stages]) => {
            listing.cycle = stages.text.parse().ok().filter(|own| (1..=LAST_STAGE).contains(own))?
        }
        (".latency", [cycles]) => ports.latency = cycles.text.parse::<u32>().ok()? as usize,
        _ => return None,
    }
    Some(())
}

/// Whether it is a number or one string, and so can be written into Verilog as it is.
fn is_value(text: &str) -> bool {
    match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => {
            !inner.replace("\\\\", "").replace("\\\"", "").ends_with('\\')
                && !inner.replace("\\\\", "").replace("\\\"", "").contains(['"', '\n', '\r'])
        }
        None => {
            !text.is_empty() && text.chars().all(|letter| letter.is_ascii_alphanumeric() || "'_-.".contains(letter))
        }
    }
}

fn push_literal(text: &mut String, directive: &str, literal: &Literal) {
    push_line!(text, "{directive} {} {}", spell(&literal.name), if literal.is_inverted { "low" } else { "high" });
}

pub fn write_boundary(text: &mut String, ports: &Ports) {
    if ports.latency > 0 {
        push_line!(text, ".latency {}", ports.latency);
    }
    for register in &ports.registers {
        push_line!(
            text,
            "{}",
            latch::line(register, |name| if name == latch::NO_CLOCK { quoted(name) } else { spell(name) })
        );
        register.set.iter().for_each(|set| push_literal(text, ".set", set));
        register.reset.iter().for_each(|reset| push_literal(text, ".reset", reset));
        register.aliases.iter().for_each(|alias| push_literal(text, ".alias", alias));
        if let Some(instance) = &register.instance {
            push_line!(text, ".instance {}", spell(instance));
        }
        if register.is_kept {
            text.push_str(".keep register\n");
        }
    }
    for own in &ports.boxes {
        push_line!(text, ".box {} {}", spell(&own.module), spell(&own.name));
        if own.is_kept {
            text.push_str(".keep box\n");
        }
        for Parameter { name, value } in &own.parameters {
            push_line!(text, ".param {} {}", spell(name), spell(value));
        }
        for join in &own.joins {
            let nets: String = join.nets.iter().map(|net| format!(" {}", spell(net))).collect();
            push_line!(text, "{} {}{nets}", if join.is_output { ".out" } else { ".in" }, spell(&join.port));
        }
    }
}

pub fn write_listing(text: &mut String, listing: &Listing) {
    let pair = |Pinned { name, feed }: &Pinned| {
        let net = match feed {
            &Feed::Constant(value) => u8::from(value).to_string(),
            Feed::Net(Literal { name, is_inverted: true }) => format!("!{}", spell(name)),
            Feed::Net(Literal { name, .. }) if ["0", "1"].contains(&name.as_str()) || name.starts_with('!') => {
                quoted(name)
            }
            Feed::Net(Literal { name, .. }) => spell(name),
        };
        format!(" {} {net}", spell(name))
    };
    for listed in &listing.cells {
        push_line!(
            text,
            ".cell {} {}{}",
            spell(&listed.cell),
            spell(&listed.instance),
            listed.pins.iter().map(pair).collect::<String>()
        );
        listed.holds.iter().for_each(|held| push_literal(text, ".holds", held));
    }
    for wire in &listing.wires {
        push_line!(text, ".wire{}", pair(wire));
    }
    if listing.cycle > 0 {
        push_line!(text, ".cycle {}", listing.cycle);
    }
    for (stage, nets) in listing.by_stage() {
        push_line!(text, ".stage {stage}{}", nets.iter().map(|net| format!(" {}", spell(net))).collect::<String>());
    }
}
