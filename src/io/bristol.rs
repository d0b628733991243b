//! Reads Bristol Fashion, in which circuits for secure computation are published.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Source, excerpt};
use crate::aig::AigBuilder;
use crate::base::names::counted;
use crate::base::{Ports, Result, Signal, bounds};
use crate::design::Design;

fn numbers(words: &[&str]) -> Result<Vec<usize>, String> {
    words.iter().map(|word| word.parse().map_err(|_| format!("{} is not a whole number", excerpt(word)))).collect()
}

/// The ports that a line of the header stands for: `x0[0]`, `x0[1]` and so on.
fn ports(words: &[&str], letter: char) -> Result<Vec<String>, String> {
    let numbers = numbers(words)?;
    let widths = &numbers[1..];
    if widths.len() != numbers[0] {
        return Err("this line has the number of values, and then the width of each".into());
    }
    if widths.iter().fold(0usize, |sum, &width| sum.saturating_add(width)) > bounds::PORTS {
        return Err(format!("the circuit has more than the limit of {} ports", bounds::PORTS));
    }
    let bits = |(value, &width): (usize, &usize)| (0..width).map(move |bit| format!("{letter}{value}[{bit}]"));
    Ok(widths.iter().enumerate().flat_map(bits).collect())
}

struct Wires {
    builder: AigBuilder,
    count: usize,
    signals: FxHashMap<usize, Signal>,
}

impl Wires {
    fn get(&self, wire: usize) -> Result<Signal, String> {
        self.signals.get(&wire).copied().ok_or_else(|| format!("wire {wire} is read, and no earlier gate drives it"))
    }

    fn add_gate(&mut self, words: &[&str]) -> Result<(), String> {
        let malformed = || "a gate has the numbers of its inputs and outputs, their wires, and its kind".to_owned();
        let (kind, rest) =
            words.split_last().filter(|(kind, _)| kind.parse::<usize>().is_err()).ok_or_else(malformed)?;
        let numbers = numbers(rest)?;
        let (inputs, outputs) = match &numbers[..] {
            [inputs, outputs, wires @ ..] if inputs.checked_add(*outputs) == Some(wires.len()) => {
                wires.split_at(*inputs)
            }
            _ => return Err(malformed()),
        };
        for (place, &output) in outputs.iter().enumerate() {
            let signal = match (kind.to_ascii_uppercase().as_str(), inputs, outputs.len()) {
                ("XOR", &[first, second], 1) => self.builder.xor(self.get(first)?, self.get(second)?),
                ("AND" | "MAND", _, width) if inputs.len() == 2 * width => {
                    self.builder.and(self.get(inputs[place])?, self.get(inputs[width + place])?)
                }
                ("INV" | "NOT", &[input], 1) => !self.get(input)?,
                ("EQW", &[input], 1) => self.get(input)?,
                ("EQ", &[value @ (0 | 1)], 1) => Signal::FALSE ^ (value == 1),
                _ => {
                    let inputs = counted(inputs.len(), "input");
                    return Err(format!(
                        "{} with {inputs} is not a gate; there are XOR, AND, MAND, INV, EQ and EQW",
                        excerpt(kind)
                    ));
                }
            };
            if output >= self.count {
                return Err(format!("wire {output} is beyond the {} that the first line states", self.count));
            }
            if self.signals.insert(output, signal).is_some() {
                return Err(format!("wire {output} already has a driver"));
            }
        }
        if outputs.is_empty() { Err(malformed()) } else { Ok(()) }
    }
}

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let last_line = text.lines().count();
    let split =
        (1..).zip(text.lines()).map(|(line, content)| (line, content.split_whitespace().collect::<Vec<&str>>()));
    let mut lines = split.filter(|(_, words)| !words.is_empty());
    let mut header = || lines.next().ok_or_else(|| source.at(last_line, "the file ends within its three first lines"));
    let (line, words) = header()?;
    let Ok(&[gates, count]) = numbers(&words).as_deref() else {
        return Err(source.at(line, "the first line has the numbers of gates and of wires"));
    };
    let mut named =
        |letter: char| header().and_then(|(line, words)| ports(&words, letter).map_err(|cause| source.at(line, cause)));
    let ports = Ports { name: source.stem.clone(), inputs: named('x')?, outputs: named('y')?, ..Ports::default() };
    if gates > bounds::NODES || count < ports.inputs.len().max(ports.outputs.len()) {
        return Err(source.at(line, format!("there are more gates than {}, or fewer wires than ports", bounds::NODES)));
    }
    let builder = AigBuilder::new(ports.inputs.len());
    let mut wires = Wires { signals: builder.inputs().into_iter().enumerate().collect(), builder, count };
    let mut found = 0;
    for (line, words) in lines {
        source.control.check()?;
        found += 1;
        if found > gates {
            return Err(source.at(line, format!("the first line states only {}", counted(gates, "gate"))));
        }
        wires.add_gate(&words).map_err(|cause| source.at(line, cause))?;
    }
    if found < gates {
        return Err(source.at(last_line, format!("the file ends after {found} of its {gates} gates")));
    }
    let outputs = (count - ports.outputs.len()..count).map(|wire| wires.get(wire));
    let roots: Vec<Signal> = outputs.collect::<Result<_, _>>().map_err(|cause| source.at(last_line, cause))?;
    Ok(Design::boolean(Arc::new(ports), wires.builder.finish(&roots)))
}
