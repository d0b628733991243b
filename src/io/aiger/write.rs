//! Writes AIGER.

use crate::base::{Control, Init, Ports, Result, Signal, Trigger, bail};
use crate::design::Design;
use crate::io::naming::{Spelling, replacing};
use crate::io::{Rendered, push_line};

/// A symbol runs to the end of its line.
fn respell(name: &str) -> Option<String> {
    if name.trim() == name {
        replacing(name, char::is_control)
    } else {
        replacing(name, |letter| letter.is_whitespace() || letter.is_control())
    }
}

/// AIGER has only flip-flops on the rising edge of one clock, which no logic makes.
fn check_registers(ports: &Ports) -> Result<()> {
    if let Some(own) = ports.boxes.first() {
        bail!("AIGER cannot hold the black box {}; .th, BLIF and Verilog can", own.name);
    }
    let first_clock = ports.registers.iter().find_map(|register| register.clock.as_ref());
    let is_made = first_clock.is_some_and(|clock| {
        !ports.inputs.contains(clock) && ports.sources().chain(ports.roots()).any(|name| name == clock)
    });
    for register in &ports.registers {
        let trouble = match register.trigger {
            _ if register.is_asynchronous() => "has an asynchronous set or reset",
            Some(Trigger::Falling) => "is on a falling edge",
            Some(trigger) if !trigger.is_edge() => "is a transparent latch",
            _ if register.clock.is_some() && register.clock.as_ref() != first_clock => "is on a second clock",
            _ if register.clock.is_some() && is_made => "is on a clock that the design makes",
            _ => continue,
        };
        bail!("AIGER cannot hold the register {}, which {trouble}; .th, BLIF and Verilog can", register.output);
    }
    Ok(())
}

pub fn write(design: &Design, ascii: bool, control: &Control) -> Result<Rendered> {
    check_registers(&design.ports)?;
    let aig = design.aig(control)?;
    let ports = &design.ports;
    let design = design.with_aig(aig.cone(&aig.roots()[..ports.outputs.len() + ports.registers.len()]));
    let aig = design.aig(control)?;
    let mut spelling = Spelling::new(&design, respell);
    let inputs = ports.inputs.len();
    let (outputs, stored) = aig.roots().split_at(ports.outputs.len());
    let mut text = String::new();
    push_line!(
        text,
        "{} {} {inputs} {} {} {}",
        if ascii { "aag" } else { "aig" },
        aig.node_count() - 1,
        stored.len(),
        outputs.len(),
        aig.and_count()
    );
    for input in (0..inputs).filter(|_| ascii) {
        push_line!(text, "{}", Signal::input(input).code());
    }
    for (position, (latch, next)) in ports.registers.iter().zip(stored).enumerate() {
        let own = Signal::input(inputs + position).code();
        let reset = match latch.init {
            Init::Zero => String::new(),
            Init::One => " 1".into(),
            Init::DontCare | Init::Unknown => format!(" {own}"),
        };
        push_line!(text, "{}{}{reset}", if ascii { format!("{own} ") } else { String::new() }, next.code());
    }
    for output in outputs.iter() {
        push_line!(text, "{}", output.code());
    }
    let mut bytes = text.into_bytes();
    for node in aig.ands() {
        let own = node.signal().code();
        let [low, high] = aig.fanins(node).map(Signal::code);
        if ascii {
            bytes.extend(format!("{own} {high} {low}\n").bytes());
            continue;
        }
        for mut delta in [own - high, high - low] {
            while delta >= 0x80 {
                bytes.push(delta as u8 | 0x80);
                delta >>= 7;
            }
            bytes.push(delta as u8);
        }
    }
    let latches: Vec<String> = ports.registers.iter().map(|latch| latch.output.clone()).collect();
    for (letter, names) in [('i', &ports.inputs), ('l', &latches), ('o', &ports.outputs)] {
        for (position, name) in names.iter().enumerate() {
            bytes.extend(format!("{letter}{position} {}\n", spelling.of(name)).bytes());
        }
    }
    if ports.registers.iter().any(|latch| latch.clock.is_some()) {
        spelling.warnings.push("AIGER has one implicit clock, so the clock's name is left out".into());
    }
    Ok(Rendered { bytes, warnings: spelling.warnings })
}
