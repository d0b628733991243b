//! A memory, as one register for each bit that is written and constants for the rest.

use super::elaborated::Stored;
use super::graph::{Graph, Node, UNKNOWN};
use super::levels::{Level, Levels};
use crate::base::{Result, Signal, Trigger};
use crate::io::rtl::place::Place;

pub struct Memory {
    pub name: String,
    pub place: Place,
    /// The address of the first word.
    pub offset: i64,
    pub words: Vec<Vec<Signal>>,
    pub is_kept: bool,
    /// A later one wins, here and in `contents`.
    pub writes: Vec<Write>,
    pub contents: Vec<Access>,
}

pub struct Access {
    pub address: Vec<Signal>,
    /// Of one word or, for the first contents, of several.
    pub data: Vec<Signal>,
    /// For each bit of a word.
    pub enable: Vec<Signal>,
    pub place: Place,
}

pub struct Write {
    pub access: Access,
    /// It rises.
    pub clock: Signal,
}

impl Memory {
    /// A negative address is in two's complement.
    fn digit(&self, word: usize, place: usize) -> bool {
        (self.offset + word as i64) >> place.min(63) & 1 == 1
    }

    /// The words that an address of this width can name.
    fn reached(&self, width: usize) -> impl Iterator<Item = usize> {
        let is_reached = move |&word: &usize| width >= 63 || (self.offset + word as i64).abs() >> width == 0;
        (0..self.words.len()).filter(is_reached)
    }

    pub fn read(&self, graph: &mut Graph, address: &[Signal]) -> Vec<Signal> {
        // An address with a higher bit set names no word, and so reads x.
        let address = &address[..address.len().min(64)];
        self.read_among(graph, address, self.reached(address.len()).collect())
    }

    fn read_among(&self, graph: &mut Graph, address: &[Signal], words: Vec<usize>) -> Vec<Signal> {
        let Some(&first) = words.first() else { return vec![UNKNOWN; self.words.first().map_or(0, Vec::len)] };
        let Some((&top, rest)) = address.split_last() else { return self.words[first].clone() };
        let (high, low) = words.into_iter().partition(|&word| self.digit(word, rest.len()));
        let [high, low] = [high, low].map(|words| self.read_among(graph, rest, words));
        high.into_iter().zip(low).map(|(high, low)| graph.mux(top, high, low)).collect()
    }

    /// For each word and bit.
    fn initial_values(&self, graph: &Graph, levels: &mut Levels) -> Result<Vec<Vec<Option<bool>>>> {
        let mut values: Vec<Vec<Option<bool>>> = self.words.iter().map(|word| vec![None; word.len()]).collect();
        for Access { address, data, enable, place } in &self.contents {
            let mut of = |bits: &[Signal]| -> Result<Vec<Option<bool>>> {
                let value = |&bit: &Signal| match levels.of(graph, bit) {
                    Level::Is(value) => Ok(Some(value)),
                    Level::Unknown => Ok(None),
                    Level::Varies => Err(place.error(format!("the first contents of {} are not constant", self.name))),
                };
                bits.iter().map(value).collect()
            };
            let enable = of(enable)?;
            let first = of(address)?.iter().rev().fold(0i32, |number, &bit| number << 1 | i32::from(bit == Some(true)));
            for (word, given) in (i64::from(first) - self.offset..).zip(of(data)?.chunks(enable.len().max(1))) {
                let Some(word) = usize::try_from(word).ok().and_then(|word| values.get_mut(word)) else { continue };
                for (bit, value) in word.iter_mut().enumerate().filter(|&(bit, _)| enable.get(bit) == Some(&Some(true)))
                {
                    *value = given[bit];
                }
            }
        }
        Ok(values)
    }

    /// Gives each bit its meaning, once all ports are known.
    pub fn finish(&self, graph: &mut Graph, levels: &mut Levels, registers: &mut Vec<Stored>) -> Result<()> {
        let initial = self.initial_values(graph, levels)?;
        let clock = self.writes.first().map_or(Signal::FALSE, |write| graph.resolved(write.clock));
        if let Some(other) = self.writes.iter().find(|write| graph.resolved(write.clock) != clock) {
            return Err(other
                .access
                .place
                .error(format!("{} is written on two clocks, which no register can be", self.name)));
        }
        let mut next = self.words.clone();
        for Write { access: Access { address, data, enable, .. }, .. } in &self.writes {
            for word in self.reached(address.len()) {
                let is_named =
                    graph.all(address.iter().enumerate().map(|(place, &bit)| bit ^ !self.digit(word, place)));
                for ((next, &data), &enable) in next[word].iter_mut().zip(data).zip(enable) {
                    let is_written = graph.and(is_named, enable);
                    *next = graph.mux(is_written, data, *next);
                }
            }
        }
        for (word, bits) in self.words.iter().enumerate() {
            for (place, bit) in bits.iter().enumerate() {
                let init = initial[word][place];
                if next[word][place] == *bit {
                    graph.join(bit.node(), init.map_or(UNKNOWN, |value| Signal::FALSE ^ value));
                    continue;
                }
                let index = if bits.len() == 1 { String::new() } else { format!("[{place}]") };
                graph.nodes[bit.node()] = Node::Stored(registers.len());
                registers.push(Stored {
                    name: format!("{}[{}]{index}", self.name, self.offset + word as i64),
                    node: bit.node(),
                    data: next[word][place],
                    trigger: Trigger::Rising,
                    clock,
                    set: Signal::FALSE,
                    reset: Signal::FALSE,
                    init,
                    is_kept: self.is_kept,
                });
            }
        }
        Ok(())
    }
}
