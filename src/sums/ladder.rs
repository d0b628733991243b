//! Finds a quantised neuron in a truth table: outputs that only tell which of some equal steps one sum has reached.
//!
//! No local move finds that. The output words are put in order along the main axis of their vectors. A linear program then
//! asks for weights under which each word takes one step, and they are rounded one at a time to few binary digits.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, constraint, microlp, variable};

use super::build::{Terms, Yard};
use super::lower::within_limits;
use crate::base::{Control, Result, Signal};
use crate::logic::{Truth, ones};
use crate::network::Network;
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::trail::Hint;

/// Narrower functions are left to cuts and to the walk.
const MIN_INPUTS: usize = 8;
const MAX_OUTPUTS: usize = 16;
const WORDS: std::ops::RangeInclusive<usize> = 3..=16;
/// A step is at most 2 to this power, in whole weights.
const MAX_STEP_DIGITS: u32 = 12;
/// The vectors that may join the linear program, which solves it again for each.
const MAX_KEPT: usize = 300;
const TOLERANCE: f64 = 1e-6;

/// The outputs on every vector, as a place in a list of words.
struct Ladder {
    inputs: usize,
    words: Vec<u64>,
    rungs: Vec<usize>,
}

/// The weights and then an offset, such that the sum divided by `step` is each vector's rung, or beyond the ends.
struct Program<'a> {
    ladder: &'a Ladder,
    step: f64,
    /// The vectors that some solution has missed.
    kept: Vec<usize>,
    fixed: Vec<Option<i64>>,
}

/// The network's function from one adder tree, if it is such a neuron. Some gates may be outside the limits.
pub fn as_ladder(network: &Network, technology: &Technology, control: &Control) -> Result<Option<Network>> {
    let Some(ladder) = Ladder::of(network) else { return Ok(None) };
    let mut program = Program { ladder: &ladder, step: 0.0, kept: Vec::new(), fixed: Vec::new() };
    if program.whole_numbers(MAX_STEP_DIGITS, control)?.is_none() {
        return Ok(None);
    }
    for step_digits in 0..=MAX_STEP_DIGITS {
        let Some(numbers) = program.whole_numbers(step_digits, control)? else { continue };
        let built = ladder.network(&numbers, step_digits, network.roots.len(), technology, control)?;
        let built = built.filter(|built| output_words(built) == output_words(network));
        return Ok(built.map(|built| Network { trail: network.trail_on(Hint::None), ..built }));
    }
    Ok(None)
}

/// For each vector, one bit for each root.
fn output_words(network: &Network) -> Vec<u64> {
    let mut words = vec![0; 1 << network.inputs];
    for (index, chunk) in words.chunks_mut(64).enumerate() {
        let values = network.simulate(|input| Truth::variable_word(input, index));
        for (place, root) in network.roots.iter().enumerate() {
            for vector in ones(values[root.node()] ^ root.mask()) {
                chunk[vector] |= 1 << place;
            }
        }
    }
    words
}

impl Ladder {
    /// `None` unless each input always moves the outputs one way along the words.
    fn of(network: &Network) -> Option<Ladder> {
        let inputs = network.inputs;
        if !(MIN_INPUTS..=Truth::MAX_VARIABLES).contains(&inputs) || !(2..=MAX_OUTPUTS).contains(&network.roots.len()) {
            return None;
        }
        let outputs = output_words(network);
        let mut words: Vec<u64> = Vec::new();
        for &word in &outputs {
            if !words.contains(&word) && words.len() <= *WORDS.end() {
                words.push(word);
            }
        }
        if !WORDS.contains(&words.len()) {
            return None;
        }
        let centres: Vec<Vec<f64>> = words.iter().map(|&word| centre(&outputs, word, inputs)).collect();
        let axis = main_axis(&centres);
        let mut order: Vec<usize> = (0..words.len()).collect();
        order.sort_by(|&first, &second| dot(&centres[first], &axis).total_cmp(&dot(&centres[second], &axis)));
        let words: Vec<u64> = order.into_iter().map(|place| words[place]).collect();
        let rungs: Vec<usize> =
            outputs.iter().filter_map(|output| words.iter().position(|word| word == output)).collect();
        let moves = |input: usize, way: std::cmp::Ordering| {
            (0..rungs.len()).any(|vector| rungs[vector | 1 << input].cmp(&rungs[vector]) == way)
        };
        let is_unate =
            |input: usize| !moves(input, std::cmp::Ordering::Less) || !moves(input, std::cmp::Ordering::Greater);
        (0..inputs).all(is_unate).then_some(Ladder { inputs, words, rungs })
    }

    /// The high digits of the sum, a gate on them for each rung, and for each output a gate on those where it changes.
    fn network(
        &self,
        numbers: &[i64],
        step_digits: u32,
        outputs: usize,
        technology: &Technology,
        control: &Control,
    ) -> Result<Option<Network>> {
        let (&offset, weights) = numbers.split_last().unwrap_or((&0, &[]));
        let mut terms = Terms::new();
        for (input, &weight) in weights.iter().enumerate() {
            terms.extend(signed_digits(weight).into_iter().map(|part| (Signal::input(input), part)));
        }
        let sum = Gate::new(terms, -offset);
        let first_rung = (-sum.threshold) >> step_digits;
        let offset = -sum.threshold - (first_rung << step_digits);
        let digits = (sum.sow() + offset).max(1).ilog2() + 1;
        let mut yard = Yard::new(self.inputs, technology, control);
        let Some(digits) = yard.digits(sum.inputs().collect(), offset, digits)? else { return Ok(None) };
        let high: Terms = digits.into_iter().skip(step_digits as usize).zip((0..).map(|place| 1 << place)).collect();
        let reached: Vec<Signal> = (1..self.words.len() as i64)
            .map(|rung| yard.add(Gate::new(high.clone(), rung - first_rung), None))
            .collect();
        let mut roots = Vec::new();
        for output in 0..outputs {
            let value = |rung: usize| (self.words[rung] >> output & 1) as i64;
            let changes = reached.iter().enumerate().map(|(below, &signal)| (signal, value(below + 1) - value(below)));
            roots.push(yard.add(Gate::new(changes, 1 - value(0)).without_constants(), None));
        }
        Ok(Some(within_limits(&Network { roots, ..yard.network }, technology)))
    }
}

/// The mean of the vectors that give this word, seen from the middle of the cube.
fn centre(outputs: &[u64], word: u64, inputs: usize) -> Vec<f64> {
    let vectors: Vec<usize> = (0..outputs.len()).filter(|&vector| outputs[vector] == word).collect();
    let set = |input: usize| vectors.iter().filter(|&vector| vector >> input & 1 == 1).count();
    (0..inputs).map(|input| set(input) as f64 / vectors.len() as f64 - 0.5).collect()
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(one, other)| one * other).sum()
}

/// From the point that is farthest from the first one, to the point that is farthest from that.
fn main_axis(points: &[Vec<f64>]) -> Vec<f64> {
    let longest_from = |origin: &[f64]| {
        let arrows =
            points.iter().map(|point| point.iter().zip(origin).map(|(to, from)| to - from).collect::<Vec<f64>>());
        arrows.max_by(|first, second| dot(first, first).total_cmp(&dot(second, second))).unwrap_or_default()
    };
    let end: Vec<f64> = longest_from(&points[0]).iter().zip(&points[0]).map(|(arrow, from)| from + arrow).collect();
    longest_from(&end)
}

/// The fewest powers of two, of either sign, that add up to the number.
fn signed_digits(mut number: i64) -> Vec<i64> {
    let mut parts = Vec::new();
    while number != 0 {
        let lowest = number & -number;
        let part = if number & lowest << 1 == 0 { lowest } else { -lowest };
        parts.push(part);
        number -= part;
    }
    parts
}

impl Program<'_> {
    /// The weights and the offset for a step of 2 to this power. Each is the plainest that those before it leave possible.
    fn whole_numbers(&mut self, step_digits: u32, control: &Control) -> Result<Option<Vec<i64>>> {
        self.step = f64::from(1 << step_digits);
        self.fixed = vec![None; self.ladder.inputs + 1];
        for place in 0..self.fixed.len() {
            control.check()?;
            let Some(least) = self.extreme(place, 1.0) else { return Ok(None) };
            let Some(most) = self.extreme(place, -1.0) else { return Ok(None) };
            let possible = (least - TOLERANCE).ceil() as i64..=(most + TOLERANCE).floor() as i64;
            // The ends of the range would leave the later numbers no room.
            let off_centre = |number: i64| ((2 * number) as f64 - least - most).abs() / (most - least + 1.0);
            let price = |number: i64| signed_digits(number).len() as f64 + 4.0 * off_centre(number);
            let Some(plainest) = possible.min_by(|&first, &second| price(first).total_cmp(&price(second))) else {
                return Ok(None);
            };
            self.fixed[place] = Some(plainest);
        }
        Ok(self.fixed.iter().copied().collect())
    }

    /// The sums that give a vector its rung.
    fn sums_of(&self, vector: usize) -> std::ops::RangeInclusive<f64> {
        let rung = self.ladder.rungs[vector];
        let least = if rung == 0 { f64::NEG_INFINITY } else { rung as f64 * self.step };
        let most =
            if rung + 1 == self.ladder.words.len() { f64::INFINITY } else { (rung + 1) as f64 * self.step - 1.0 };
        least..=most
    }

    /// The least value that one number can have, or with a `direction` of -1 the greatest.
    fn extreme(&mut self, place: usize, direction: f64) -> Option<f64> {
        while self.kept.len() < MAX_KEPT {
            let numbers = self.solve(place, direction)?;
            let mut sums = vec![numbers[self.ladder.inputs]];
            for weight in &numbers[..self.ladder.inputs] {
                sums.extend_from_within(..);
                let half = sums.len() / 2;
                sums[half..].iter_mut().for_each(|sum| *sum += weight);
            }
            let miss = |vector: usize| {
                let wanted = self.sums_of(vector);
                f64::max(wanted.start() - sums[vector], sums[vector] - wanted.end())
            };
            let worst = (0..sums.len()).max_by(|&first, &second| miss(first).total_cmp(&miss(second)))?;
            if miss(worst) < 1e-3 {
                return Some(numbers[place]);
            }
            self.kept.push(worst);
        }
        None
    }

    fn solve(&self, place: usize, direction: f64) -> Option<Vec<f64>> {
        let bound = 4.0 * self.step * self.ladder.words.len() as f64;
        let mut variables = ProblemVariables::new();
        let range = |fixed: &Option<i64>| fixed.map_or(-bound..=bound, |number| number as f64..=number as f64);
        let numbers: Vec<Variable> =
            self.fixed.iter().map(|fixed| variables.add(variable().bounds(range(fixed)))).collect();
        let mut problem = variables.minimise(direction * numbers[place]).using(microlp);
        for &vector in &self.kept {
            let sum: Expression = ones(vector as u64 | 1 << self.ladder.inputs).map(|input| numbers[input]).sum();
            let (least, most) = self.sums_of(vector).into_inner();
            if least.is_finite() {
                problem.add_constraint(constraint!(sum.clone() >= least));
            }
            if most.is_finite() {
                problem.add_constraint(constraint!(sum <= most));
            }
        }
        let solution = problem.solve().ok()?;
        Some(numbers.into_iter().map(|number| solution.value(number)).collect())
    }
}
