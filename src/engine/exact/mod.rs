//! Exact synthesis: SAT is asked for a network of 1, 2, 3 and more gates, until there is one.

mod encoding;
mod kinds;

use encoding::Encoding;
use kinds::Kinds;

use crate::base::{Control, Error, Result, Signal, bail};
use crate::design::Design;
use crate::logic::{Truth, word};
use crate::network::{Builder, Network};
use crate::sat::Answer;
use crate::tech::Technology;

const MAX_INPUTS: usize = 8;
const MAX_GATES: usize = 20;

/// The bounds of [`least`], which has room for a full adder in gates of two inputs.
const MOST_GATES_IF_SHORT: usize = 7;
const CONFLICTS_IF_SHORT: usize = 20_000;

pub struct Exact {
    pub network: Network,
    /// No network has fewer gates.
    pub lower_bound: usize,
}

/// What is to be built.
struct Specification {
    /// The inputs that matter.
    support: Vec<usize>,
    /// Of the roots that need a gate, on the support. No two are equal or opposite.
    functions: Vec<Truth>,
    /// For each root, its signal among the support's variables and then the functions.
    roots: Vec<Signal>,
    max_levels: Option<u32>,
}

pub struct ExactTask<'a> {
    pub technology: &'a Technology,
    pub max_levels: Option<u32>,
    /// For each number of gates.
    pub conflicts: usize,
    pub control: &'a Control,
}

/// `heuristic` gives a tidy network at an effort, which is the one to beat.
pub fn exact(design: &Design, task: ExactTask<'_>, heuristic: impl Fn(u8) -> Result<Network>) -> Result<Exact> {
    let ExactTask { technology, max_levels, conflicts, control } = task;
    let inputs = design.ports.source_count();
    let too_large = |what: String| Err(Error::TooLargeForExact(what));
    if inputs > Truth::MAX_VARIABLES {
        return too_large(format!("more than {MAX_INPUTS} inputs"));
    }
    let specification = Specification::of(design, max_levels);
    if specification.support.len() > MAX_INPUTS || specification.functions.len() > MAX_GATES {
        return too_large(format!("more than {MAX_INPUTS} inputs or {MAX_GATES} outputs"));
    }
    let size = |network: &Network| {
        if max_levels.is_none_or(|most| network.depth() <= most) { network.gates.len() } else { usize::MAX }
    };
    let mut best = heuristic(1)?;
    if best.gates.len() > MAX_GATES / 2 {
        best = heuristic(2)?;
    }
    if best.gates.len() > MAX_GATES {
        return too_large(format!("{} gates after synthesis, and the limit is {MAX_GATES}", best.gates.len()));
    }
    let kinds = Kinds::of(technology);
    let mut lower_bound = specification.functions.len();
    let mut gates = lower_bound;
    while gates < size(&best).min(MAX_GATES + 1) {
        match specification.solve(gates, &kinds, conflicts, control)? {
            Ok(found) => best = specification.placed(&found, inputs, technology),
            // Gates wider than a word's truth table are not among the kinds, so with room for those nothing is refuted.
            Err(Answer::Unsatisfiable) if lower_bound == gates && specification.is_complete(gates, technology) => {
                lower_bound += 1
            }
            Err(Answer::Unsatisfiable) => {}
            Err(_) => {
                best = [best, heuristic(2)?].into_iter().min_by_key(size).unwrap_or_default();
                // Finding is easier than refuting, so the best network may still shrink.
                while let Some(fewer) = Some(size(&best).min(MAX_GATES + 1) - 1).filter(|&fewer| fewer > gates)
                    && let Ok(found) = specification.solve(fewer, &kinds, conflicts, control)?
                {
                    best = specification.placed(&found, inputs, technology);
                }
                break;
            }
        }
        gates += 1;
    }
    if size(&best) == usize::MAX {
        bail!("no network of up to {} gates is that shallow, and none with more was found", lower_bound.max(1) - 1);
    }
    Ok(Exact { lower_bound: lower_bound.min(best.gates.len()), network: best })
}

/// The fewest gates that a short search finds for a network of a few inputs.
pub fn least(network: Network, technology: &Technology, control: &Control) -> Result<Network> {
    let control = &control.silent();
    let fallback = super::narrow::within_limits(&network, technology, control)?;
    let specification = Specification::from_simulation(network.inputs, network.roots.len(), None, |words| {
        let values = network.simulate(|input| words[input]);
        network.roots.iter().map(|root| values[root.node()] ^ root.mask()).collect()
    });
    let kinds = Kinds::of(technology);
    let most = fallback.as_ref().map_or(MAX_GATES, |fallback| fallback.gates.len()).min(MOST_GATES_IF_SHORT + 1);
    for gates in specification.functions.len().max(1)..most {
        if let Ok(found) = specification.solve(gates, &kinds, CONFLICTS_IF_SHORT, control)? {
            return Ok(specification.placed(&found, network.inputs, technology));
        }
    }
    Ok(fallback.unwrap_or(network))
}

impl Specification {
    fn of(design: &Design, max_levels: Option<u32>) -> Specification {
        let simulate = |words: &[u64]| design.simulate(|input| words[input]);
        Specification::from_simulation(design.ports.source_count(), design.roots().len(), max_levels, simulate)
    }

    /// `simulate` gives a word for each root, from one for each input.
    fn from_simulation(
        inputs: usize,
        roots: usize,
        max_levels: Option<u32>,
        simulate: impl Fn(&[u64]) -> Vec<u64>,
    ) -> Specification {
        let input_words =
            |index: usize| -> Vec<u64> { (0..inputs).map(|input| Truth::variable_word(input, index)).collect() };
        let words: Vec<Vec<u64>> = (0..Truth::word_count(inputs)).map(|index| simulate(&input_words(index))).collect();
        let tables: Vec<Truth> =
            (0..roots).map(|root| Truth::from_words(inputs, words.iter().map(|own| own[root]))).collect();
        let support: Vec<usize> =
            (0..inputs).filter(|&input| tables.iter().any(|table| table.depends_on(input))).collect();
        let mut known = vec![Truth::constant(support.len(), false)];
        known.extend((0..support.len()).map(|variable| Truth::variable(support.len(), variable)));
        let mut roots = Vec::new();
        for table in tables.iter().map(|table| table.select(&support)) {
            let normal = table.complemented_if(table.get(0));
            let node = known.iter().position(|other| *other == normal).unwrap_or(known.len());
            known.extend((node == known.len()).then_some(normal));
            roots.push(Signal::from_code(2 * node) ^ table.get(0));
        }
        Specification { functions: known.split_off(support.len() + 1), support, roots, max_levels }
    }

    /// Whether a network of this many gates can have only gates that the search knows.
    fn is_complete(&self, gates: usize, technology: &Technology) -> bool {
        let is_no_gate = gates == 1 && technology.cheapest(&self.functions[0]).is_none();
        is_no_gate || technology.max_fanin().min(self.support.len() + gates - 1) <= word::VARIABLES
    }

    /// A network with one root for each function. Rows of the truth table are added as the solver gets them wrong.
    fn solve(
        &self,
        gates: usize,
        kinds: &Kinds,
        conflicts: usize,
        control: &Control,
    ) -> Result<Result<Network, Answer>> {
        control.begin("asking for fewer gates", 0);
        let variables = self.support.len();
        let mut encoding = Encoding::new(variables, gates, self.functions.len(), self.max_levels, kinds, control);
        let rows = 1 << variables;
        let mut wrong: Vec<usize> =
            (0..rows).step_by((rows / 16).max(1) | 1).take(if variables <= 4 { rows } else { 4 }).collect();
        for round in 1.. {
            for row in wrong {
                encoding.add_row(row, self.functions.iter().map(|function| function.get(row)));
            }
            let answer = encoding.solver.solve((conflicts / round).max(1));
            control.check()?;
            if answer != Answer::Satisfiable {
                return Ok(Err(answer));
            }
            let network = encoding.network();
            let is_wrong = |row: &usize| {
                let values = network.simulate(|input| (row >> input & 1) as u64);
                network
                    .roots
                    .iter()
                    .zip(&self.functions)
                    .any(|(root, function)| ((values[root.node()] ^ root.mask()) & 1 == 1) != function.get(*row))
            };
            wrong = (0..rows).map(|row| row * 37 % rows).filter(is_wrong).take(2).collect();
            if wrong.is_empty() {
                return Ok(Ok(network));
            }
        }
        Ok(Err(Answer::Unknown))
    }

    /// On the design's own inputs and roots.
    fn placed(&self, found: &Network, inputs: usize, technology: &Technology) -> Network {
        let mut builder = Builder::new(inputs, technology);
        let mut images = vec![Signal::FALSE];
        images.extend(self.support.iter().map(|&input| Signal::input(input)));
        let functions = builder.append(found, &images[1..]);
        images.extend(functions);
        builder.finish(self.roots.iter().map(|root| root.through(&images)).collect())
    }
}
