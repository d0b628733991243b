//! Decides whether a partly specified function is one gate over some inputs, and if not, tells which vectors show that.
//!
//! A gate rises with its inputs. So a false pattern makes every vector below its own false, and a true one every vector
//! above. Up to six inputs those two closed sets fit in a word each, and the answer is remembered under them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bits::Column;
use super::literals::MAX_PATTERNS;
use super::patterns::Patterns;
use crate::base::{Random, Signal, vectorised};
use crate::logic::{ByValue, ones, word};
use crate::tech::Technology;
use crate::threshold::{Examples, Gate, NoGate, Refutation};

/// The most extreme vectors that a wide fit may have.
const MAX_VECTORS: usize = 200;
/// The answers that are kept before all are forgotten.
const MAX_SOLVED: usize = 1 << 17;
/// The inputs of each half of a narrow support.
const HALF: usize = word::VARIABLES / 2;

/// For each bank, the patterns on which a function must be 0, and those on which it must be 1.
pub type Target = Vec<ByValue<Column>>;
/// As many true vectors as false ones, such that the false ones have each input set at least as often.
pub type Witness = ByValue<SmallVec<[u32; 4]>>;

#[derive(Clone)]
pub enum Fit {
    Gate(Gate),
    /// Some vectors must be both false and true. [`Fitter::clash`] gives them.
    Unordered,
    Inseparable(Witness),
    /// There is a gate, but not an allowed one.
    Disallowed,
}

/// A partly specified rising function of up to six inputs, by its closed off-set and on-set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SmallProblem {
    sets: ByValue<u64>,
    inputs: usize,
}

/// What it remembers only saves time: no answer depends on it.
#[derive(Default)]
pub struct Fitter {
    solved: FxHashMap<SmallProblem, Fit>,
    /// Of the last narrow support.
    narrow_clashes: u64,
    /// Of the last wide support.
    examples: Examples,
    wide_clashes: Vec<u64>,
    /// The fits and the vectors of wide ones, as a measure of time.
    pub work: usize,
}

/// A target over some inputs.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub patterns: &'a Patterns,
    pub target: &'a Target,
    pub support: &'a [Signal],
}

impl Question<'_> {
    #[inline(always)]
    fn is_narrow(&self) -> bool {
        self.support.len() <= word::VARIABLES
    }

    /// The inputs that a pattern must have against `value` to force that value on the vector.
    #[inline(always)]
    fn against(&self, vector: u64, value: bool) -> u64 {
        if value { !vector & ((1 << self.support.len()) - 1) } else { vector }
    }

    /// Those of `set` in which all these inputs are against `value`.
    #[inline(always)]
    fn with_inputs_against(&self, mut set: Column, bank: usize, inputs: u64, value: bool) -> Column {
        for place in ones(inputs) {
            set = set & self.patterns.of(self.support[place] ^ value, bank);
        }
        set
    }

    /// Random patterns that force this value on the vector.
    #[inline(always)]
    pub fn forcing<const N: usize>(&self, vector: u64, value: bool, random: &mut Random) -> Option<[usize; N]> {
        let inputs = self.against(vector, value);
        // A loop of a fixed length spares the processor a wrong guess.
        let narrow: [Signal; word::VARIABLES] = std::array::from_fn(|place| {
            let literal = self.support.get(place).map_or(Signal::TRUE, |&literal| literal ^ value);
            std::hint::select_unpredictable(inputs >> place & 1 == 1, literal, Signal::TRUE)
        });
        let others = inputs >> word::VARIABLES << word::VARIABLES;
        self.patterns.pick(
            random,
            #[inline(always)]
            |bank| {
                let of = |place: usize| self.patterns.of(narrow[place], bank);
                let set = self.target[bank][value] & of(0) & of(1) & of(2) & of(3) & of(4) & of(5);
                self.with_inputs_against(set, bank, others, value)
            },
        )
    }

    /// The sets of inputs that are all against `value` in some pattern of the bank that needs that value.
    #[inline(always)]
    fn sets_against(&self, bank: usize, value: bool) -> u64 {
        let against = |place: usize| match self.support.get(place) {
            Some(&literal) => self.patterns.of(literal ^ value, bank),
            None => Column::EMPTY,
        };
        let [a, b, c] = [against(0), against(1), against(2)];
        let mut open = [self.target[bank][value]; 1 << HALF];
        let mut sets = 0;
        for high in 0..1usize << self.support.len().saturating_sub(HALF) {
            // Without this the compiler spreads the turns of this loop over the vector lanes, which is far slower.
            let high = std::hint::black_box(high);
            if high > 0 {
                open[high] = open[high & (high - 1)] & against(HALF + high.trailing_zeros() as usize);
            }
            let all = open[high];
            let bit = |set: Column, low: usize| u64::from(!set.is_empty()) << low;
            let without_c = bit(all, 0) | bit(all & a, 1) | bit(all & b, 2) | bit(all & a & b, 3);
            let with_c = bit(all & c, 4) | bit(all & c & a, 5) | bit(all & c & b, 6) | bit(all & c & a & b, 7);
            sets |= (without_c | with_c) << (high << HALF);
        }
        sets
    }
}

impl Fitter {
    pub fn fit(&mut self, question: Question<'_>, technology: &Technology, random: &mut Random) -> Fit {
        self.work += 4;
        let inputs = question.support.len();
        let mut fit = if question.is_narrow() {
            let sets = self.closed_sets(question, true);
            self.narrow_clashes = sets.off & sets.on;
            if self.narrow_clashes != 0 {
                return Fit::Unordered;
            }
            if self.solved.len() == MAX_SOLVED {
                self.solved.clear();
            }
            let problem = SmallProblem { sets, inputs };
            self.solved.entry(problem).or_insert_with(|| problem.solve(technology)).clone()
        } else {
            self.fit_wide(question, technology, random)
        };
        if let Fit::Gate(gate) = &mut fit {
            for term in &mut gate.terms {
                term.signal = question.support[term.signal.position()] ^ term.signal.is_complemented();
            }
        }
        fit
    }

    fn fit_wide(&mut self, question: Question<'_>, technology: &Technology, random: &mut Random) -> Fit {
        if self.extremes(question, random).is_none() {
            return Fit::Disallowed;
        }
        let Examples { off: falses, on: trues } = &self.examples;
        self.wide_clashes.clear();
        for &low in trues {
            self.wide_clashes.extend(falses.iter().filter(|&&high| low & !high == 0).flat_map(|&high| [low, high]));
        }
        if !self.wide_clashes.is_empty() {
            return Fit::Unordered;
        }
        let inputs = question.support.len();
        self.work += inputs * (inputs + falses.len() + trues.len()) / 8;
        Fit::of(technology.quick_fit(&self.examples, inputs))
    }

    /// The vectors that are below a false pattern, and those above a true one.
    fn closed_sets(&mut self, question: Question<'_>, stops_at_clash: bool) -> ByValue<u64> {
        let mut sets = ByValue { off: 0u64, on: 0 };
        vectorised(
            #[inline(always)]
            || {
                for bank in 0..question.patterns.banks() {
                    self.work += 1;
                    sets.off |= question.sets_against(bank, false);
                    sets.on |= question.sets_against(bank, true).reverse_bits() >> (64 - (1 << question.support.len()));
                    if stops_at_clash && sets.off & sets.on != 0 {
                        break;
                    }
                }
            },
        );
        sets
    }

    /// The greatest false and the least true vectors, unless they are too many.
    pub fn extremes(&mut self, question: Question<'_>, random: &mut Random) -> Option<&Examples> {
        if question.is_narrow() {
            let sets = self.closed_sets(question, false);
            list_extremes(sets, question.support.len(), &mut self.examples);
            return Some(&self.examples);
        }
        for value in [false, true] {
            self.examples[value].clear();
            for bank in 0..question.patterns.banks() {
                vectorised(
                    #[inline(always)]
                    || self.add_extremes(question, bank, value, random),
                );
            }
        }
        (self.examples.off.len().max(self.examples.on.len()) <= MAX_VECTORS).then_some(&self.examples)
    }

    /// After an unordered fit: a random vector that must be both false and true.
    #[inline(always)]
    pub fn clash(&self, question: Question<'_>, random: &mut Random) -> u64 {
        if question.is_narrow() {
            random.member_of(self.narrow_clashes) as u64
        } else {
            random.pick(&self.wide_clashes)
        }
    }

    #[inline(always)]
    fn add_extremes(&mut self, question: Question<'_>, bank: usize, value: bool, random: &mut Random) {
        let vectors = &mut self.examples[value];
        let beyond = |open: Column, vector: u64| {
            open ^ question.with_inputs_against(open, bank, question.against(vector, !value), !value)
        };
        let mut open = question.target[bank][value];
        for &vector in vectors.iter() {
            open = beyond(open, vector);
        }
        self.work += vectors.len() / 4;
        while let Some(slot) = open.pick(random)
            && vectors.len() <= MAX_VECTORS
        {
            let bit = |&literal: &Signal| u64::from(question.patterns.holds(literal, bank * Column::CAPACITY + slot));
            let vector = question.support.iter().rfold(0, |vector, literal| vector << 1 | bit(literal));
            open = beyond(open, vector);
            vectors.retain(|&other| vector & other != if value { vector } else { other });
            vectors.push(vector);
            self.work += 1;
        }
    }
}

fn list_extremes(sets: ByValue<u64>, inputs: usize, examples: &mut Examples) {
    let least_trues = word::minimal(word::repeat(sets.on, inputs));
    for (value, set) in [(false, word::maximal(sets.off)), (true, least_trues)] {
        examples[value].clear();
        examples[value].extend(ones(set).map(|vector| vector as u64));
    }
}

impl Fit {
    fn of(solved: Result<Option<Gate>, NoGate>) -> Fit {
        match solved {
            Ok(Some(gate)) => Fit::Gate(gate),
            Err(NoGate::Refuted(refutation)) => Fit::Inseparable(witness(&refutation)),
            Ok(None) | Err(NoGate::GaveUp) => Fit::Disallowed,
        }
    }
}

/// Each vector comes as often as its multiplier says. That is rounded, since a witness only guides the search.
fn witness(refutation: &Refutation) -> Witness {
    let least = refutation.iter().map(|share| share.multiplier).fold(f64::INFINITY, f64::min);
    let total: f64 = refutation.iter().map(|share| share.multiplier).sum();
    let unit = least.max(total / (2 * MAX_PATTERNS) as f64);
    let mut witness = Witness::default();
    for share in refutation {
        let vectors = &mut witness[share.example.value];
        let repeats = ((share.multiplier / unit).round() as usize).min(MAX_PATTERNS - vectors.len());
        vectors.extend(std::iter::repeat_n(share.example.vector as u32, repeats));
    }
    witness
}

impl SmallProblem {
    fn solve(self, technology: &Technology) -> Fit {
        let mut examples = Examples::default();
        list_extremes(self.sets, self.inputs, &mut examples);
        let by_class = || technology.cheapest_between(self.sets.on, self.sets.off, self.inputs);
        Fit::of(technology.quick_fit(&examples, self.inputs).map(|gate| gate.or_else(by_class)))
    }
}
