//! Monte Carlo over errors in weights and thresholds.

use std::sync::Arc;

use rayon::prelude::*;

use super::Stage;
use crate::base::{Control, NodeId, Random, Result, bail};
use crate::network::{Design, Logic, Network};
use crate::threshold::{Diagram, Gate};
use crate::verify::{Verdict, VerifyOptions, verify};

/// A varied gate gets whole weights whose sum is about this, far finer than any error that matters.
const RESOLUTION: f64 = 1e12;
const RANDOM_WORDS: usize = 4;
const CONFLICTS: usize = 10_000;
/// Gates with larger diagrams are judged on random vectors.
const DIAGRAM_NODES: usize = 5_000;

#[derive(Clone, Copy)]
pub struct Variation {
    /// The standard deviation of each weight and mid-gap threshold.
    pub sigma: f64,
    /// `sigma` is a share of each value, not a number of weight units.
    pub relative: bool,
    pub trials: usize,
    pub seed: u64,
}

pub struct Yield {
    pub trials: usize,
    /// Circuits proven to give the right outputs on every vector.
    pub working: usize,
    /// Circuits with no wrong output found, but no proof either. They count as failed.
    pub unproven: usize,
    /// The gates whose own function changed in some trials, with their number, most first.
    pub weakest: Vec<(String, usize)>,
}

impl Yield {
    /// Wilson's 95% interval for the share that works.
    pub fn interval(&self) -> (f64, f64) {
        const Z: f64 = 1.959_964;
        let (trials, share) = (self.trials as f64, self.working as f64 / self.trials as f64);
        let (centre, scale) = (share + Z * Z / (2.0 * trials), 1.0 + Z * Z / trials);
        let reach = Z * (share * (1.0 - share) / trials + Z * Z / (4.0 * trials * trials)).sqrt();
        (((centre - reach) / scale).max(0.0), ((centre + reach) / scale).min(1.0))
    }
}

struct Model<'a> {
    design: Design,
    network: &'a Network,
    stages: Vec<(Stage, Option<Diagram>)>,
    /// Every node's values on random vectors.
    samples: Vec<Vec<u64>>,
    variation: Variation,
    control: &'a Control,
}

pub fn estimate_yield(design: &Design, variation: Variation, control: &Control) -> Result<Yield> {
    let network = Arc::new(design.mapped()?.without_wiring());
    if !variation.relative && network.gates.iter().any(|gate| gate.sow() as f64 > RESOLUTION / 100.0) {
        bail!("an error in weight units is lost in rounding at weights this large; use --relative or tl_simplify");
    }
    let mut random = Random::new(variation.seed);
    let model = Model {
        design: Design { ports: Arc::clone(&design.ports), logic: Logic::Threshold(Arc::clone(&network)) },
        network: &network,
        stages: network
            .gates
            .par_iter()
            .map(|gate| control.check().map(|()| (Stage::of(gate), Diagram::of(gate, DIAGRAM_NODES))))
            .collect::<Result<_>>()?,
        samples: (0..RANDOM_WORDS).map(|_| network.simulate(|_| random.word())).collect(),
        variation,
        control,
    };
    let (mut faults, mut working, mut unproven) = (vec![0; network.node_count()], 0, 0);
    control.begin("varying weights", variation.trials);
    for first in (0..variation.trials).step_by(256) {
        let trials = (first..variation.trials.min(first + 256)).into_par_iter();
        for (changed, works) in trials.map(|trial| model.trial(trial)).collect::<Result<Vec<_>>>()? {
            changed.into_iter().for_each(|node| faults[node] += 1);
            (working, unproven) = (working + usize::from(works == Some(true)), unproven + usize::from(works.is_none()));
        }
    }
    let mut weakest: Vec<(String, usize)> = network
        .iter()
        .filter(|&(node, _)| faults[node] > 0)
        .map(|(node, _)| (model.design.node_name(node).into(), faults[node]))
        .collect();
    weakest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    Ok(Yield { trials: variation.trials, working, unproven, weakest })
}

impl Model<'_> {
    /// The gates whose function changed, and whether the circuit still works, if that is known. A changed gate does
    /// no harm on vectors that never reach it or are never observed.
    fn trial(&self, trial: usize) -> Result<(Vec<NodeId>, Option<bool>)> {
        self.control.advance(1)?;
        let mut random = Random::for_job(self.variation.seed, trial);
        let varied: Vec<(NodeId, Gate, bool)> =
            self.network.iter().filter_map(|(node, _)| self.vary(node, &mut random)).collect();
        let changed = varied.iter().filter(|(_, _, is_certain)| *is_certain).map(|(node, ..)| *node).collect();
        if varied.is_empty() {
            return Ok((changed, Some(true)));
        }
        let mut network = self.network.clone();
        varied.into_iter().for_each(|(node, gate, _)| network.gates[self.network.place(node)] = gate);
        let fails_on = |sample: &Vec<u64>| {
            let values = network.simulate(|input| sample[input + 1]);
            network.roots.iter().any(|root| values[root.node()] != sample[root.node()])
        };
        if self.samples.iter().any(fails_on) {
            return Ok((changed, Some(false)));
        }
        if self
            .stages
            .iter()
            .zip(network.gates.iter().zip(&self.network.gates))
            .any(|((_, diagram), (new, old))| diagram.is_none() && new != old)
        {
            return Ok((changed, None));
        }
        let faulty = Design { ports: Arc::clone(&self.design.ports), logic: Logic::Threshold(Arc::new(network)) };
        let verdict = verify(
            &self.design,
            &faulty,
            &VerifyOptions { by_order: true, conflicts: CONFLICTS, control: self.control.clone() },
        )?;
        Ok((changed, (!matches!(verdict, Verdict::Undecided { .. })).then_some(verdict == Verdict::Equivalent)))
    }

    /// The gate with its errors, unless they leave its function as it is; and whether they are known to change it.
    fn vary(&self, node: NodeId, random: &mut Random) -> Option<(NodeId, Gate, bool)> {
        let (gate, (stage, diagram)) = (self.network.gate(node), &self.stages[self.network.place(node)]);
        let mut total_error = 0.0;
        let mut varied = |value: f64| {
            let error = random.normal() * self.variation.sigma * if self.variation.relative { value } else { 1.0 };
            total_error += error.abs();
            value + error
        };
        let weights: Vec<f64> = gate.weights().map(|weight| varied(weight as f64)).collect();
        let threshold = varied(stage.switching_sum());
        let separates = |diagram: &Diagram| matches!(diagram.boundary(&weights), [Some(low), Some(high)] if low < threshold && threshold <= high);
        if total_error < stage.gap as f64 / 2.0 || diagram.as_ref().is_some_and(separates) {
            return None;
        }
        let scale = RESOLUTION / (weights.iter().map(|weight| weight.abs()).sum::<f64>() + threshold.abs());
        let new = Gate::new(
            gate.signals().zip(weights.iter().map(|weight| (weight * scale).round() as i64)),
            (threshold * scale).round() as i64,
        );
        let differs_on =
            |sample: &Vec<u64>| new.simulate(|signal| sample[signal.node()] ^ signal.mask()) != sample[node];
        let is_certain = diagram.is_some() || self.samples.iter().any(differs_on);
        Some((node, new, is_certain))
    }
}
