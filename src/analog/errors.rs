//! Draws devices: a network with a normal error on each weight and mid-gap threshold.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::Stage;
use crate::base::{Control, Error, NodeId, Random, Result, bail};
use crate::design::Design;
use crate::network::Network;
use crate::threshold::{Gate, Lightest};

/// A varied gate gets whole weights whose sum is about this, far finer than any error that matters.
const RESOLUTION: f64 = 1e12;

/// For [`estimate_yield`](crate::estimate_yield) and [`simulate_devices`].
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

/// The outputs of each drawn device on the same vectors, given and returned as for [`Design::evaluate_words`]. The same
/// options draw the same devices as in [`estimate_yield`](crate::estimate_yield).
pub fn simulate_devices(design: &Design, blocks: &[Vec<u64>], options: &YieldOptions) -> Result<Vec<Vec<Vec<u64>>>> {
    let network = design.mapped()?.without_wiring();
    let devices = Devices::of(&network, options)?;
    options.control.begin("varying weights", options.trials);
    let simulate = |trial: usize| {
        let device = devices.with(&devices.draw(trial)?);
        let device = Design::threshold(design.ports.clone(), device);
        let outputs = blocks.iter().map(|block| options.control.check().and_then(|()| device.evaluate_words(block)));
        let outputs = outputs.collect::<Result<Vec<Vec<u64>>>>()?;
        options.control.advance(1)?;
        Ok(outputs)
    };
    (0..options.trials).into_par_iter().map(simulate).collect()
}

pub struct Devices<'a> {
    network: &'a Network,
    gates: Vec<GateModel>,
    options: &'a YieldOptions,
}

struct GateModel {
    stage: Stage,
    /// For the gate's De Morgan twin, and for the gate. Small errors never need them.
    lightest: OnceLock<Option<[Lightest; 2]>>,
}

/// A gate whose errors may have changed its function.
pub struct Varied {
    pub node: NodeId,
    pub gate: Gate,
    /// Values of its inputs on which it is known to be wrong.
    pub witness: Option<Vec<bool>>,
}

impl<'a> Devices<'a> {
    /// The network must have no wiring.
    pub fn of(network: &'a Network, options: &'a YieldOptions) -> Result<Devices<'a>> {
        if !(0.0..=1e15).contains(&options.sigma) || options.trials == 0 {
            bail!("the deviation must be a number from 0 to 1e15, and there must be a trial");
        }
        if !options.relative && network.gates.iter().any(|gate| gate.sow() as f64 > RESOLUTION / 100.0) {
            return Err(Error::LostInRounding);
        }
        let model_of = |gate: &Gate| {
            options.control.check()?;
            Ok(GateModel { stage: Stage::of(gate), lightest: OnceLock::new() })
        };
        Ok(Devices { network, gates: network.gates.par_iter().map(model_of).collect::<Result<_>>()?, options })
    }

    pub fn draw(&self, trial: usize) -> Result<Vec<Varied>> {
        let mut random = Random::for_job(self.options.seed, trial);
        let mut varied = Vec::new();
        for (node, _) in self.network.iter() {
            self.options.control.check()?;
            varied.extend(self.vary(node, &mut random));
        }
        Ok(varied)
    }

    pub fn with(&self, varied: &[Varied]) -> Network {
        let mut gates = self.network.gates.clone();
        for Varied { node, gate, .. } in varied {
            gates[self.network.place(*node)] = gate.clone();
        }
        self.network.with_gates(gates, self.network.roots.clone())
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
        Some(Varied { node, gate, witness })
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
