//! The source of a design, the sample of its states, and the loop that repairs a result until nothing is lost.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{cases, put_into_cases, with_unknown_flags};
use super::rails::{self, Doubt, Question};
use super::repair::{Damage, Repaired};
use super::states::Packed;
use super::ternary::{Ternary, simulate};
use super::trace;
use super::twins::{Functions, functions};
use crate::base::{Control, Ports, Random, Result, Signal};
use crate::network::{Builder, Network};
use crate::threshold::Gate;

/// The sample has 64 states a word. A large network gets fewer words.
const WORDS: std::ops::RangeInclusive<usize> = 32..=256;
const GATE_WORDS: usize = 4_000_000;
const WORDS_A_FLAGGED: usize = 4;
const GLITCH_WORDS: usize = 16;

/// After so many repairs, a root that is still lost gets all of the source's logic.
const REPAIRS: usize = 12;
/// One repair looks at so many new states at most, and at so many for one root.
const NEW_STATES: usize = 1024;
const STATES_A_ROOT: usize = 4;
/// The words of counterexamples that join the sample, at most.
const LEARNT_WORDS: usize = 32;

/// The values of all sources in 64 states.
pub type States = Arc<[Ternary]>;

/// States, and for each root those in which it must be known.
struct Word {
    sources: States,
    wanted: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    /// For a network on the way.
    Sampled,
    /// One short try at the proof, for its counterexamples. Those join the sample, so no two threads may ask this at once.
    Probed,
    /// For a result. The same holds of its counterexamples.
    Proven,
}

pub struct Guard {
    source: Network,
    cases: Vec<Vec<usize>>,
    states: Vec<Word>,
    /// More states for a search, in which nothing is repaired.
    flagged: Vec<States>,
    glitches: Vec<Word>,
    learnt: Mutex<Learnt>,
    control: Control,
}

/// What proofs have found so far.
struct Learnt {
    counterexamples: Packed,
    /// Each cone that was asked about, so that equal ones have one signal.
    cones: FxHashMap<Gate, Signal>,
    /// For each root, the cones that are proven.
    proven: Vec<FxHashSet<Signal>>,
}

impl Learnt {
    /// One signal for each root, which stands for all its gates.
    fn cones_of(&mut self, network: &Network) -> Vec<Signal> {
        let images = network.copy_onto(&network.input_signals(), |mut gate, _| {
            let fresh = Signal::input(network.inputs + self.cones.len());
            gate.terms.sort_unstable();
            *self.cones.entry(gate).or_insert(fresh)
        });
        network.roots_through(&images)
    }
}

/// What a check has found.
struct Losses {
    witnesses: Packed,
    /// For each root, how many states show it lost in the latest check.
    counts: Vec<usize>,
    is_given_up: Vec<bool>,
}

impl Losses {
    fn note(&mut self, root: usize, sources: &[Ternary], lane: u32, first: usize) {
        self.counts[root] += 1;
        if self.counts[root] <= STATES_A_ROOT && self.witnesses.len() < first + NEW_STATES {
            self.witnesses.push(sources, lane);
        }
    }

    fn are_any(&self) -> bool {
        self.counts.iter().any(|&count| count > 0)
    }
}

/// For each root, whether it is a clock, a set or a reset.
fn control_roots(ports: &Ports) -> Vec<bool> {
    let controls: FxHashSet<&str> = ports.registers.iter().flat_map(|register| register.controls()).collect();
    ports.roots().map(|name| controls.contains(name)).collect()
}

fn known_roots(network: &Network, sources: &[Ternary]) -> Vec<u64> {
    let values = simulate(network, sources);
    network.roots.iter().map(|root| values[root.node()].known()).collect()
}

impl Guard {
    /// Whether a design can have anything to lose.
    pub fn is_needed(ports: &Ports) -> bool {
        trace::has_unknowns(ports) || !ports.registers.is_empty() && control_roots(ports).contains(&true)
    }

    /// `source` is also where a root's logic is put back from.
    pub fn new(ports: &Ports, source: Network, control: &Control) -> Result<Guard> {
        let mut random = Random::new(1);
        let words = (GATE_WORDS / source.node_count()).clamp(*WORDS.start(), *WORDS.end());
        let has_unknowns = trace::has_unknowns(ports);
        let cases = if has_unknowns { cases(ports) } else { Vec::new() };
        let mut states =
            if has_unknowns { trace::states(ports, &source, words, &mut random, control)? } else { Vec::new() };
        states.iter_mut().skip(1).step_by(2).for_each(|sources| put_into_cases(sources, &cases, &mut random));
        let flagged = states
            .iter()
            .step_by(WORDS_A_FLAGGED)
            .map(|own| with_unknown_flags(own, &cases, &mut random).into())
            .collect();
        let word = |sources: Vec<Ternary>| Word { wanted: known_roots(&source, &sources), sources: sources.into() };
        let states = states.into_iter().map(word).collect();
        let is_control = control_roots(ports);
        let glitch = |style: usize| {
            let mut own = word(
                (0..source.inputs).map(|_| Ternary::of(random.word(), random.skewed_word(3 * (style % 2)))).collect(),
            );
            own.wanted
                .iter_mut()
                .zip(&is_control)
                .filter(|(_, is_control)| !**is_control)
                .for_each(|(wanted, _)| *wanted = 0);
            own
        };
        let glitches = (0..if is_control.contains(&true) { GLITCH_WORDS } else { 0 }).map(glitch).collect();
        let proven = vec![FxHashSet::default(); source.roots.len()];
        let learnt = Learnt { counterexamples: Packed::default(), cones: FxHashMap::default(), proven };
        Ok(Guard { source, cases, states, flagged, glitches, learnt: Mutex::new(learnt), control: control.clone() })
    }

    /// Whether a register or a black box can be unknown. If not, it guards only against glitches.
    pub fn has_unknowns(&self) -> bool {
        !self.cases.is_empty()
    }

    fn learnt(&self) -> MutexGuard<'_, Learnt> {
        self.learnt.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The words of the sample.
    pub fn states(&self) -> Vec<States> {
        let learnt = self.learnt();
        let counterexamples = learnt.counterexamples.words.iter().map(|word| word.as_slice().into());
        let sampled = self.states.iter().map(|word| &word.sources).chain(&self.flagged);
        counterexamples.chain(sampled.cloned()).collect()
    }

    /// For each word of the sample, the values of a network's nodes.
    pub fn values(&self, network: &Network) -> Vec<Vec<Ternary>> {
        self.states().iter().map(|sources| simulate(network, sources)).collect()
    }

    fn sample(&self, network: &Network, losses: &mut Losses) {
        let first = losses.witnesses.len();
        let learnt = self.learnt().counterexamples.words.clone();
        let learnt: Vec<Word> = learnt
            .into_iter()
            .map(|own| Word { wanted: known_roots(&self.source, &own), sources: own.into() })
            .collect();
        for Word { sources, wanted } in learnt.iter().chain(&self.states).chain(&self.glitches) {
            for (root, (wanted, known)) in wanted.iter().zip(known_roots(network, sources)).enumerate() {
                if wanted & !known != 0 {
                    losses.note(root, sources, (wanted & !known).trailing_zeros(), first);
                }
            }
        }
    }

    /// `values` has the function of each of the network's nodes.
    fn prove(
        &self,
        network: &Network,
        functions: &Functions,
        values: &[Signal],
        is_brief: bool,
        losses: &mut Losses,
    ) -> Result<()> {
        let cones = self.learnt().cones_of(network);
        let is_open = |&root: &usize| !losses.is_given_up[root] && !self.learnt().proven[root].contains(&cones[root]);
        let open: Vec<usize> = (0..cones.len()).filter(is_open).collect();
        let question = Question::new(&self.source, network, functions, values, &self.cases, &open);
        let doubts = question.doubts(is_brief, &self.control)?;
        let first = losses.witnesses.len();
        let mut random = Random::new(first as u64);
        let mut learnt = self.learnt();
        for Doubt { case, root, cube } in doubts {
            if is_brief && cube.is_none() {
                continue;
            }
            let Some(cube) = cube.filter(|_| losses.counts[root] < STATES_A_ROOT) else {
                losses.is_given_up[root] |= losses.counts[root] == 0;
                losses.counts[root] += 1;
                continue;
            };
            let sources = rails::state(network.inputs, &self.cases[case], &cube, || random.word());
            losses.note(root, &sources, 0, first);
            if (is_brief || losses.counts[root] == 1) && learnt.counterexamples.len() < 64 * LEARNT_WORDS {
                learnt.counterexamples.push(&sources, 0);
            }
        }
        for &root in open.iter().filter(|&&root| !is_brief && losses.counts[root] == 0) {
            learnt.proven[root].insert(cones[root]);
        }
        Ok(())
    }

    /// `None` if the network has lost nothing. `is_replaceable` is for each of its nodes.
    pub fn repaired(
        &self,
        network: &Network,
        is_replaceable: &[bool],
        strictness: Strictness,
    ) -> Result<Option<Repaired>> {
        let roots = network.roots.len();
        let mut losses =
            Losses { witnesses: Packed::default(), counts: vec![0; roots], is_given_up: vec![false; roots] };
        self.sample(network, &mut losses);
        let is_brief = strictness == Strictness::Probed;
        let mut needs_proof = strictness != Strictness::Sampled && self.has_unknowns();
        if !losses.are_any() && !needs_proof {
            return Ok(None);
        }
        let functions: Functions = functions(&self.source, network, &self.control)?;
        let mut repaired: Option<Repaired> = None;
        for round in 0.. {
            if needs_proof && !losses.are_any() {
                let of_result = repaired.as_ref().map_or(&functions.result, |own| &own.functions);
                let latest = repaired.as_ref().map_or(network, |own| &own.network);
                self.prove(latest, &functions, of_result, is_brief, &mut losses)?;
                needs_proof = !is_brief;
            }
            if !losses.are_any() {
                break;
            }
            for (is_given_up, count) in losses.is_given_up.iter_mut().zip(&mut losses.counts) {
                *is_given_up |= std::mem::take(count) > 0 && round >= REPAIRS;
            }
            let Losses { witnesses, is_given_up, .. } = &losses;
            let damage = Damage {
                source: &self.source,
                result: network,
                functions: &functions,
                is_replaceable,
                witnesses: &witnesses.words,
                is_given_up,
            };
            let latest = repaired.insert(damage.repaired());
            self.sample(&latest.network, &mut losses);
        }
        Ok(repaired)
    }

    /// The network with the source's logic wherever a root is lost. `None` if none is.
    pub fn mended(
        &self,
        network: &Network,
        strictness: Strictness,
        mut builder: Builder<'_>,
    ) -> Result<Option<Network>> {
        let Some(repaired) = self.repaired(network, &vec![true; network.node_count()], strictness)? else {
            return Ok(None);
        };
        let built = repaired.network.copy_onto(&network.input_signals(), |gate, name| builder.add(gate, name));
        let images: Vec<Option<Signal>> = repaired.images.iter().map(|image| Some(image.through(&built))).collect();
        let (mended, twins) = builder.finish_on(repaired.network.roots_through(&built), &images);
        Ok(Some(Network { trail: network.trail_to(&mended, twins), ..mended }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Init, Register};
    use crate::tech::{Limits, Technology};
    use crate::threshold::Gate;

    #[test]
    fn a_reset_that_depends_on_its_own_register_is_put_back() {
        let registers = vec![Register::plain("d".into(), "q".into(), Init::Unknown)];
        let ports = Ports { inputs: vec!["r".into()], registers, ..Ports::default() };
        let [r, q] = [0, 1].map(Signal::input);
        let guard = Guard::new(&ports, Network::of_gate(2, Gate::or(&[r, q])), &Control::default()).unwrap();
        // r | q as q | r & !q.
        let mut harmful = Network::new(2);
        let only_r = harmful.push(Gate::and(&[r, !q]), None);
        harmful.roots = vec![harmful.push(Gate::or(&[q, only_r]), None)];
        let technology = Technology::new(&Limits::default()).unwrap();
        let mended = guard.mended(&harmful, Strictness::Sampled, Builder::new(2, &technology)).unwrap().unwrap();
        assert_eq!(mended.gates, [Gate::or(&[r, q])]);
        assert!(guard.mended(&mended, Strictness::Proven, Builder::new(2, &technology)).unwrap().is_none());
    }

    #[test]
    fn the_proof_finds_a_loss_that_no_sample_has() {
        let registers = vec![Register::plain("d".into(), "q".into(), Init::Unknown)];
        let ports = Ports { inputs: (0..40).map(|place| format!("a{place}")).collect(), registers, ..Ports::default() };
        let inputs: Vec<Signal> = (0..40).map(Signal::input).collect();
        let q = Signal::input(40);
        let with = |top: &dyn Fn(&mut Network, Signal) -> Gate| {
            let mut network = Network::new(41);
            let load = network.push(Gate::and(&inputs), None);
            let top = top(&mut network, load);
            network.roots = vec![network.push(top, None)];
            network
        };
        let source = with(&|_, load| Gate::or(&[load, q]));
        let harmful = with(&|network, load| Gate::or(&[q, network.push(Gate::and(&[load, !q]), None)]));
        let guard = Guard { states: Vec::new(), ..Guard::new(&ports, source.clone(), &Control::default()).unwrap() };
        let technology = Technology::new(&Limits::none()).unwrap();
        let mended = |strictness| guard.mended(&harmful, strictness, Builder::new(41, &technology)).unwrap();
        assert!(mended(Strictness::Sampled).is_none());
        assert_eq!(mended(Strictness::Proven).unwrap().gates, source.gates);
        assert!(mended(Strictness::Sampled).is_some());
    }

    #[test]
    fn a_loss_under_one_of_many_flags_is_found_and_blamed_on_that_flag() {
        const FLAGS: usize = 20;
        let register = |place: usize| Register::plain(format!("d{place}"), format!("flag_{place}_q"), Init::Unknown);
        let inputs = vec!["r".into()];
        let ports = Ports { inputs, registers: (0..FLAGS).map(register).collect(), ..Ports::default() };
        let flags: Vec<Signal> = (1..=FLAGS).map(Signal::input).collect();
        let r = Signal::input(0);
        let mut source = Network::new(1 + FLAGS);
        source.roots = flags.iter().map(|&flag| source.push(Gate::or(&[r, flag]), None)).collect();
        let mut harmful = source.clone();
        let only_r = harmful.push(Gate::and(&[r, !flags[13]]), None);
        harmful.roots[13] = harmful.push(Gate::or(&[flags[13], only_r]), None);
        let control = Control::default();
        let functions = functions(&source, &harmful, &control).unwrap();
        let cases: Vec<Vec<usize>> = cases(&ports).into_iter().filter(|case| case.len() == 1).collect();
        let roots: Vec<usize> = (0..FLAGS).collect();
        let question = Question::new(&source, &harmful, &functions, &functions.result, &cases, &roots);
        let open = vec![roots.clone(); FLAGS];
        let doubts = question.settle(&roots, &open, false, &control).unwrap();
        let [Doubt { case: 13, root: 13, cube: Some(cube) }] = &doubts[..] else { panic!("{} doubts", doubts.len()) };
        assert!(cube.contains(&r));
    }
}
