//! Makes each bit of a register file one gate, where a multiplexer is two.
//!
//! No gate is a multiplexer, since the select would have to change the data's weight. But words that are never written
//! together can share a few gated copies of the data, of which each word weighs its own choice.

mod banks;
mod codes;

use banks::{Column, Enable, Write};
use codes::{Code, Helper};
use indexmap::IndexMap;

use crate::aig::Aig;
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::word;
use crate::network::{Builder, Network};
use crate::tech::Technology;
use crate::threshold::Gate;

/// The columns that write to the same words.
struct Bank {
    code: Code,
    columns: Vec<Column>,
}

/// Where a node is in the banks.
#[derive(Clone, Copy)]
struct Place<'a> {
    code: &'a Code,
    column: &'a Column,
    word: usize,
}

/// The graph with one gate for each such write, and one for each other node. `None` if no bank saves anything.
pub fn with_shared_writes(aig: &Aig, technology: &Technology, control: &Control) -> Result<Option<Network>> {
    let banks = banks_that_pay(banks::columns(aig, control)?, technology);
    if banks.is_empty() {
        return Ok(None);
    }
    let mut places: Vec<Option<Place<'_>>> = vec![None; aig.node_count()];
    for Bank { code, columns } in &banks {
        for column in columns {
            for (word, node) in column.nodes().enumerate() {
                places[node] = Some(Place { code, column, word });
            }
        }
    }
    // A word's gate reads the selects of all words, so those come first.
    let is_late = banks::dependents(aig, places.iter().map(Option::is_some).collect());
    let mut order: Vec<NodeId> = aig.ands().collect();
    order.sort_by_key(|&node| is_late[node]);
    let mut builder = Builder::new(aig.input_count(), technology);
    let mut images = Signal::identity(aig.node_count());
    for node in order {
        let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
        images[node] = match places[node] {
            Some(place) => build(place, &images, technology, &mut builder),
            None => builder.add_all(vec![first, second]),
        };
    }
    Ok(Some(builder.finish_after_aig(aig, |node| Some(images[node]))))
}

fn banks_that_pay(columns: Vec<Column>, technology: &Technology) -> Vec<Bank> {
    let max_fanin = technology.max_fanin().min(word::VARIABLES);
    let mut by_words: IndexMap<Vec<Enable>, Vec<Column>> = IndexMap::new();
    for column in columns {
        by_words.entry(column.writes.iter().map(|write| write.enable).collect()).or_default().push(column);
    }
    let is_allowed = |code: &Code| {
        let old = Signal::input(code.helpers.len());
        let hold = Signal::input(code.helpers.len() + 1);
        let helpers: Vec<Signal> = (0..code.helpers.len()).map(Signal::input).collect();
        let gate = |word: usize| gate_of(code, word, old, hold, &helpers);
        (0..code.weights.len()).all(|word| technology.refit(&gate(word)).is_some())
    };
    let bank = |(enables, columns): (Vec<Enable>, Vec<Column>)| {
        let mut codes = Code::all(enables.len(), max_fanin, enables.iter().all(|enable| enable.always_holds()));
        let gates = |code: &Code| code.gates(columns.len(), max_fanin);
        codes.retain(|code| gates(code) < enables.len() * columns.len());
        codes.sort_by_key(gates);
        let code = codes.into_iter().find(is_allowed)?;
        Some(Bank { code, columns })
    };
    by_words.into_iter().filter_map(bank).collect()
}

/// The old value counts for just less than the threshold, so the hold or any helper makes it enough.
fn gate_of(code: &Code, word: usize, old: Signal, hold: Signal, helpers: &[Signal]) -> Gate {
    let weighted = helpers.iter().zip(&code.weights[word]).filter(|(_, weight)| **weight != 0);
    let weighted = weighted.map(|(&helper, &weight)| (helper, 2 * weight));
    Gate::new([(old, 2 * code.top - 1), (hold, 1)].into_iter().chain(weighted), 2 * code.top)
}

/// The image of the node at this place.
fn build(
    Place { code, column, word }: Place<'_>,
    images: &[Signal],
    technology: &Technology,
    builder: &mut Builder<'_>,
) -> Signal {
    let data = column.data.through(images);
    let mut helpers = Vec::new();
    for helper in &code.helpers {
        let select = match helper {
            Helper::Ungated => Signal::TRUE,
            Helper::Gated(words) => {
                !builder.add_all(words.iter().map(|&word| !column.writes[word].enable.select.through(images)).collect())
            }
        };
        helpers.push(builder.add_all(vec![data, select]));
    }
    let Write { output, old, enable } = column.writes[word];
    let gate = gate_of(code, word, old.through(images), enable.hold.through(images), &helpers);
    let gate = gate.merged();
    builder.add(technology.refit(&gate).unwrap_or(gate), None) ^ output.is_complemented()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::aig::AigBuilder;
    use crate::base::Random;
    use crate::tech::Limits;

    const ADDRESS: usize = 4;
    const BITS: usize = 6;

    /// Some words may be cleared, share an address with another, or be chosen by what an earlier one is given.
    fn register_file(words: usize, has_oddities: bool, random: &mut Random) -> Aig {
        let mut builder = AigBuilder::new(2 + ADDRESS + BITS * (words + 1));
        let inputs = builder.inputs();
        let (write, clear, rest) = (inputs[0], inputs[1], &inputs[2..]);
        let (address, values) = rest.split_at(ADDRESS);
        let mut roots: Vec<Signal> = Vec::new();
        for (word, olds) in values[BITS..].chunks(BITS).enumerate() {
            let oddity = if has_oddities { random.below(8) } else { 7 };
            let number = if oddity == 0 { random.below(words) } else { word };
            let literals = address.iter().enumerate().map(|(digit, &bit)| bit ^ (number >> digit & 1 == 0));
            let select = builder.all(literals.chain([write]).chain(roots.last().copied().filter(|_| oddity == 1)));
            let hold = match oddity {
                2 => builder.and(!select, !clear),
                3 => builder.and(!select, write),
                _ => !select,
            };
            for (&data, &old) in values.iter().zip(olds) {
                let flip = oddity == 4;
                let [written, kept] = [builder.and(select, data ^ flip), builder.and(hold, old ^ flip)];
                roots.push(builder.or(written, kept) ^ flip);
            }
        }
        builder.finish(&roots)
    }

    #[test]
    fn shared_writes_keep_the_function_and_the_limits() {
        let mut random = Random::new(1);
        let mut rewritten = 0;
        for round in 0..200 {
            let aig = register_file(3 + random.below(14), round % 4 > 0, &mut random);
            let limits = Limits { max_fanin: 4 + round % 3, max_sow: [0, 0, 9, 14][random.below(4)], ..Limits::none() };
            let technology = Technology::new(&limits).unwrap();
            let Some(network) = with_shared_writes(&aig, &technology, &Control::default()).unwrap() else { continue };
            rewritten += 1;
            assert!(network.violations(&technology).is_none(), "round {round}");
            for _ in 0..20 {
                let words: Vec<u64> = (0..network.inputs).map(|_| random.word()).collect();
                let (old, new) = (aig.simulate(|input| words[input]), network.simulate(|input| words[input]));
                for (before, after) in aig.roots().iter().zip(&network.roots) {
                    assert_eq!(old[before.node()] ^ before.mask(), new[after.node()] ^ after.mask(), "round {round}");
                }
            }
        }
        assert!(rewritten > 80, "only {rewritten} were rewritten");
    }
}
