//! Monte Carlo over errors in weights and thresholds.

use crate::base::Error;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::Stage;
use crate::base::{Control, NodeId, Random, Result, bail};
use crate::design::{Design, Logic};
use crate::network::Network;
use crate::threshold::{Diagram, Gate, Lightest};
use crate::verify::{Verdict, VerifyOptions, verify};

/// A varied gate gets whole weights whose sum is about this, far finer than any error that matters.
const RESOLUTION: f64 = 1e12;
const RANDOM_WORDS: usize = 4;
const CONFLICTS: usize = 10_000;
/// A circuit in which a gate with a larger diagram has changed is only simulated: its proof would not end.
const DIAGRAM_NODES: usize = 5_000;

/// For [`estimate_yield`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct YieldOptions {
    /// The standard deviation of each weight and mid-gap threshold, in weight units.
    pub sigma: f64,
    /// `sigma` is a share of each value instead.
    pub relative: bool,
    /// Circuits to try, by default 2000.
    pub trials: usize,
    /// The same seed gives the same result, at any number of threads.
    pub seed: u64,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for YieldOptions {
    fn default() -> YieldOptions {
        YieldOptions { sigma: 0.0, relative: false, trials: 2000, seed: 1, control: Control::default() }
    }
}

/// How many circuits work despite errors in their weights.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Yield {
    /// Circuits that were tried.
    pub trials: usize,
    /// Circuits proven to give the right outputs on every vector.
    pub working: usize,
    /// Circuits with no wrong output found, but no proof either. They do not count as working.
    pub unproven: usize,
    /// The weakest first.
    pub weakest: Vec<WeakGate>,
}

/// A gate whose own function changed in some trials.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WeakGate {
    /// Its name.
    pub name: String,
    /// The number of those trials.
    pub changes: usize,
}

impl Yield {
    /// Wilson's 95% interval for the share that works, widened to cover the unproven circuits either way.
    pub fn interval(&self) -> RangeInclusive<f64> {
        const Z: f64 = 1.959_964;
        let trials = self.trials as f64;
        let end = |count: usize, direction: f64| {
            let share = count as f64 / trials;
            let centre = share + Z * Z / (2.0 * trials);
            let reach = Z * (share * (1.0 - share) / trials + Z * Z / (4.0 * trials * trials)).sqrt();
            ((centre + direction * reach) / (1.0 + Z * Z / trials)).clamp(0.0, 1.0)
        };
        end(self.working, -1.0)..=end(self.working + self.unproven, 1.0)
    }
}

struct Model<'a> {
    design: Design,
    network: &'a Network,
    gates: Vec<GateModel>,
    /// Every node's values on random vectors.
    samples: Vec<Vec<u64>>,
    options: &'a YieldOptions,
    control: &'a Control,
}

struct GateModel {
    stage: Stage,
    is_provable: bool,
    /// For the gate's De Morgan twin, and for the gate. Small errors never need them.
    lightest: OnceLock<Option<[Lightest; 2]>>,
}

/// A gate whose errors may have changed its function.
struct Varied {
    node: NodeId,
    gate: Gate,
    /// Values of its inputs on which it is known to be wrong.
    witness: Option<Vec<bool>>,
    is_changed: bool,
}

enum Fate {
    Works,
    Fails,
    Unproven,
}

struct Trial {
    changed: Vec<NodeId>,
    fate: Fate,
}

/// Gives every weight and mid-gap threshold of a threshold network a normal error, and counts the circuits that still work.
pub fn estimate_yield(design: &Design, options: &YieldOptions) -> Result<Yield> {
    if !(0.0..=1e15).contains(&options.sigma) || options.trials == 0 {
        bail!("the deviation must be a number from 0 to 1e15, and there must be a trial");
    }
    let control = &options.control;
    let network = Arc::new(design.mapped()?.without_wiring());
    if !options.relative && network.gates.iter().any(|gate| gate.sow() as f64 > RESOLUTION / 100.0) {
        return Err(Error::LostInRounding);
    }
    let mut random = Random::new(options.seed);
    let model_of = |gate: &Gate| {
        control.check()?;
        let is_provable = Diagram::of(gate, DIAGRAM_NODES).is_some();
        Ok(GateModel { stage: Stage::of(gate), is_provable, lightest: OnceLock::new() })
    };
    let model = Model {
        design: Design {
            ports: Arc::clone(&design.ports),
            logic: Logic::Threshold(Arc::clone(&network), Arc::default()),
        },
        network: &network,
        gates: network.gates.par_iter().map(model_of).collect::<Result<_>>()?,
        samples: (0..RANDOM_WORDS).map(|_| network.simulate(|_| random.word())).collect(),
        options,
        control,
    };
    let mut faults = vec![0; network.node_count()];
    let mut working = 0;
    let mut unproven = 0;
    control.begin("varying weights", options.trials);
    for first in (0..options.trials).step_by(256) {
        let trials = (first..options.trials.min(first + 256)).into_par_iter();
        for Trial { changed, fate } in trials.map(|trial| model.trial(trial)).collect::<Result<Vec<Trial>>>()? {
            for node in changed {
                faults[node] += 1;
            }
            match fate {
                Fate::Works => working += 1,
                Fate::Fails => {}
                Fate::Unproven => unproven += 1,
            }
        }
    }
    let mut weakest: Vec<WeakGate> = network
        .iter()
        .filter(|&(node, _)| faults[node] > 0)
        .map(|(node, _)| WeakGate { name: model.design.node_name(node).into(), changes: faults[node] })
        .collect();
    weakest.sort_by_key(|gate| std::cmp::Reverse(gate.changes));
    Ok(Yield { trials: options.trials, working, unproven, weakest })
}

impl Model<'_> {
    fn trial(&self, trial: usize) -> Result<Trial> {
        let mut random = Random::for_job(self.options.seed, trial);
        let mut varied = Vec::new();
        for (node, _) in self.network.iter() {
            self.control.check()?;
            varied.extend(self.vary(node, &mut random));
        }
        let changed = varied.iter().filter(|varied| varied.is_changed).map(|varied| varied.node).collect();
        let fate = if varied.is_empty() { Fate::Works } else { self.fate(&varied)? };
        self.control.advance(1)?;
        Ok(Trial { changed, fate })
    }

    /// A changed gate does no harm on vectors that never reach it or are never observed.
    fn fate(&self, varied: &[Varied]) -> Result<Fate> {
        let mut gates = self.network.gates.clone();
        for Varied { node, gate, .. } in varied {
            gates[self.network.place(*node)] = gate.clone();
        }
        let faulty = self.network.with_gates(gates, self.network.roots.clone());
        let fails_on = |sample: &Vec<u64>| {
            let values = faulty.simulate(|input| sample[input + 1]);
            faulty.roots.iter().any(|root| values[root.node()] != sample[root.node()])
        };
        let mut aimed = varied.iter().filter_map(|varied| self.sample_with_witness(varied));
        if self.samples.iter().any(fails_on) || aimed.any(|sample| fails_on(&sample)) {
            return Ok(Fate::Fails);
        }
        if !varied.iter().all(|varied| self.gates[self.network.place(varied.node)].is_provable) {
            return Ok(Fate::Unproven);
        }
        let faulty =
            Design { ports: Arc::clone(&self.design.ports), logic: Logic::Threshold(Arc::new(faulty), Arc::default()) };
        let options = VerifyOptions { by_order: true, conflicts: CONFLICTS, control: self.control.silent() };
        Ok(match verify(&faulty, &self.design, &options)? {
            Verdict::Equivalent => Fate::Works,
            Verdict::Different { .. } | Verdict::Unlike { .. } => Fate::Fails,
            Verdict::Undecided { .. } => Fate::Unproven,
        })
    }

    /// Every node's values on vectors that give a gate its witness, if the gate reads only inputs.
    fn sample_with_witness(&self, varied: &Varied) -> Option<Vec<u64>> {
        let mut inputs = self.samples[0][..=self.network.inputs].to_vec();
        for (signal, &value) in self.network.gate(varied.node).signals().zip(varied.witness.as_ref()?) {
            *inputs.get_mut(signal.node().index())? = (signal ^ value).mask();
        }
        Some(self.network.simulate(|input| inputs[input + 1]))
    }

    /// The gate with its errors, unless they leave its function as it is.
    fn vary(&self, node: NodeId, random: &mut Random) -> Option<Varied> {
        let gate = self.network.gate(node);
        let model = &self.gates[self.network.place(node)];
        let mut with_error =
            |value: f64| value + random.normal() * self.options.sigma * if self.options.relative { value } else { 1.0 };
        let weights: Vec<f64> = gate.weights().map(|weight| with_error(weight as f64)).collect();
        let threshold = with_error(model.stage.switching_sum());

        // No sum rises by more than all the positive errors, nor falls by more than all the negative ones.
        let errors = || weights.iter().zip(gate.weights()).map(|(varied, exact)| varied - exact as f64);
        let shift = threshold - model.stage.switching_sum();
        let most_rise = errors().filter(|&error| error > 0.0).sum::<f64>() - shift;
        let most_fall = shift - errors().filter(|&error| error < 0.0).sum::<f64>();
        if most_rise.max(most_fall) < model.stage.gap as f64 / 2.0 {
            return None;
        }
        let lightest = model.lightest.get_or_init(|| Some([Lightest::of(&gate.complement())?, Lightest::of(gate)?]));
        let witness = match lightest {
            Some(lightest) => Some(misjudged_vector(lightest, &weights, threshold)?),
            None => None,
        };

        let scale = RESOLUTION / (weights.iter().map(|weight| weight.abs()).sum::<f64>() + threshold.abs());
        let whole_weights = weights.iter().map(|weight| (weight * scale).round() as i64);
        let gate = Gate::new(gate.signals().zip(whole_weights), (threshold * scale).round() as i64);
        let differs_on =
            |sample: &Vec<u64>| gate.simulate(|signal| sample[signal.node()] ^ signal.mask()) != sample[node];
        let is_changed = witness.is_some() || self.samples.iter().any(differs_on);
        Some(Varied { node, gate, witness, is_changed })
    }
}

/// The lightest true vector if it falls short of the threshold, or the heaviest false one if it reaches it.
fn misjudged_vector([of_twin, of_gate]: &[Lightest; 2], weights: &[f64], threshold: f64) -> Option<Vec<bool>> {
    let sum =
        |vector: &[bool]| weights.iter().zip(vector).filter(|&(_, &bit)| bit).map(|(weight, _)| weight).sum::<f64>();
    let lightest_true = of_gate.true_vector(weights);
    if sum(&lightest_true) < threshold {
        return Some(lightest_true);
    }
    let heaviest_false: Vec<bool> = of_twin.true_vector(weights).into_iter().map(|bit| !bit).collect();
    (sum(&heaviest_false) >= threshold).then_some(heaviest_false)
}
