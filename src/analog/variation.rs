//! The share of drawn devices that still compute the right function.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;

use super::errors::{Devices, Varied, YieldOptions};
use crate::base::{Control, NodeId, Random, Result};
use crate::design::{Design, Logic};
use crate::network::Network;
use crate::threshold::{Diagram, Gate};
use crate::verify::{Verdict, VerifyOptions, verify};

const RANDOM_WORDS: usize = 4;
const CONFLICTS: usize = 10_000;
/// A circuit in which a gate with a larger diagram has changed is only simulated: its proof would not end.
const DIAGRAM_NODES: usize = 5_000;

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
    devices: Devices<'a>,
    /// For each gate.
    is_provable: Vec<bool>,
    /// Every node's values on random vectors.
    samples: Vec<Vec<u64>>,

    control: &'a Control,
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
    let control = &options.control;
    let network = Arc::new(design.mapped()?.without_wiring());
    let devices = Devices::of(&network, options)?;
    let mut random = Random::new(options.seed);
    let is_provable = |gate: &Gate| control.check().map(|()| Diagram::of(gate, DIAGRAM_NODES).is_some());
    let model = Model {
        design: Design::new(Arc::clone(&design.ports), Logic::Threshold(Arc::clone(&network), Arc::default())),
        network: &network,
        devices,
        is_provable: network.gates.par_iter().map(is_provable).collect::<Result<_>>()?,
        samples: (0..RANDOM_WORDS).map(|_| network.simulate(|_| random.word())).collect(),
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
        let varied = self.devices.draw(trial)?;
        let changed = varied.iter().filter(|varied| self.is_changed(varied)).map(|varied| varied.node).collect();
        let fate = if varied.is_empty() { Fate::Works } else { self.fate(&varied)? };
        self.control.advance(1)?;
        Ok(Trial { changed, fate })
    }

    fn is_changed(&self, Varied { node, gate, witness }: &Varied) -> bool {
        let differs_on =
            |sample: &Vec<u64>| gate.simulate(|signal| sample[signal.node()] ^ signal.mask()) != sample[*node];
        witness.is_some() || self.samples.iter().any(differs_on)
    }

    /// A changed gate does no harm on vectors that never reach it or are never observed.
    fn fate(&self, varied: &[Varied]) -> Result<Fate> {
        let faulty = self.devices.with(varied);
        let fails_on = |sample: &Vec<u64>| {
            let values = faulty.simulate(|input| sample[input + 1]);
            faulty.roots.iter().any(|root| values[root.node()] != sample[root.node()])
        };
        let mut aimed = varied.iter().filter_map(|varied| self.sample_with_witness(varied));
        if self.samples.iter().any(fails_on) || aimed.any(|sample| fails_on(&sample)) {
            return Ok(Fate::Fails);
        }
        if !varied.iter().all(|varied| self.is_provable[self.network.place(varied.node)]) {
            return Ok(Fate::Unproven);
        }
        let faulty = Design::new(Arc::clone(&self.design.ports), Logic::Threshold(Arc::new(faulty), Arc::default()));
        let options = VerifyOptions {
            by_order: true,
            conflicts: CONFLICTS,
            control: self.control.silent(),
            ..VerifyOptions::default()
        };
        Ok(match verify(&faulty, &self.design, &options)? {
            Verdict::Equivalent => Fate::Works,
            Verdict::Different { .. } | Verdict::Unlike { .. } | Verdict::Diverges { .. } => Fate::Fails,
            Verdict::Undecided { .. } | Verdict::Unrelated { .. } => Fate::Unproven,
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
}
