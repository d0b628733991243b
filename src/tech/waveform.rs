//! The slew that a driver gives a wire with resistance, after Dartu, Menezes and Pileggi, "Performance Computation for
//! Precharacterized CMOS Gates with RC Loads".
//!
//! The driver is a ramp behind a resistor. The resistor is the slope of its delay over its load, and the ramp is fitted so
//! that the first part of the edge takes as long as the slew table says. The rest of the edge is an exponential tail, so the
//! whole is slower than the table, by up to a half. Timing tools use that slew unless the wires' resistance is slight
//! beside the driver's.

use super::{Edges, Table, TimingArc, WholeSlews};

/// The share of the driver's resistance below which that of the wires is slight.
const SLIGHT: f64 = 1e-3;

/// Ramps from a hundredth of the time constant to a hundred times it are tabulated, in this many steps.
const RAMPS: usize = 80;

/// The shares of the swing that an edge has made where its slew starts, where its delay is read, and where its slew ends.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Thresholds {
    pub start: f64,
    pub middle: f64,
    pub end: f64,
}

/// How a library measures its edges.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Measuring {
    pub thresholds: Edges<Thresholds>,
    /// A table's slew times this is the time between the thresholds.
    pub derating: f64,
}

impl Default for Measuring {
    fn default() -> Measuring {
        Measuring { thresholds: [Thresholds { start: 0.2, middle: 0.5, end: 0.8 }; 2], derating: 1.0 }
    }
}

impl Measuring {
    /// The slew that it lists for a whole swing which takes one unit of time.
    pub fn listed_share(&self) -> f64 {
        let [rising, falling] = self.thresholds.map(|own| own.end - own.start);
        (rising + falling) / (2.0 * self.derating)
    }
}

/// By a table's slew in time constants, the factor by which the whole edge is slower.
pub struct Waveform {
    stretches: Table,
}

/// When an output with a time constant of 1 reaches a level behind a ramp.
fn crossing(ramp: f64, level: f64) -> f64 {
    let behind_endless = |time: f64| if time > 0.0 { time + (-time).exp_m1() } else { 0.0 };
    let [mut early, mut late] = [0.0, ramp + 20.0];
    for _ in 0..40 {
        let time = (early + late) / 2.0;
        if behind_endless(time) - behind_endless(time - ramp) < level * ramp { early = time } else { late = time }
    }
    late
}

impl Waveform {
    /// A table's slew times `derating` is the time between the thresholds. `None` if those are out of order.
    pub fn new(Thresholds { start, middle, end }: Thresholds, derating: f64) -> Option<Waveform> {
        if !(0.0 < start && start < middle && middle < end && end < 1.0 && derating > 0.0) {
            return None;
        }
        let mut stretches = Table { slews: vec![0.0], loads: Vec::new(), values: Vec::new() };
        for step in 0..=RAMPS {
            let ramp = 10f64.powf(4.0 * step as f64 / RAMPS as f64 - 2.0);
            let [first, half, last] = [start, middle, end].map(|level| crossing(ramp, level));
            let listed = (half - first) * (end - start) / (middle - start);
            if stretches.loads.last().is_none_or(|&before| listed / derating > before) {
                stretches.loads.push(listed / derating);
                stretches.values.push((last - first) / listed);
            }
        }
        Some(Waveform { stretches })
    }

    /// An edge that is too fast for any ramp to fit keeps its slew.
    fn stretch(&self, slew: f64, time_constant: f64) -> f64 {
        let ratio = slew / time_constant;
        let ratios = &self.stretches.loads;
        if (ratios[0]..ratios[ratios.len() - 1]).contains(&ratio) { self.stretches.at(0.0, ratio) } else { 1.0 }
    }

    /// Gives one edge of an arc the slews of the whole waveform.
    pub fn apply(&self, arc: &mut TimingArc, edge: usize) {
        let Some(delays) = arc.delays[edge].as_ref().filter(|_| arc.slews[edge].loads.len() > 1) else { return };
        let mut whole = WholeSlews { slews: arc.slews[edge].clone(), least_resistances: arc.slews[edge].clone() };
        let Table { slews, loads, .. } = &arc.slews[edge];
        for (row, &input) in slews.iter().enumerate() {
            for (column, &load) in loads.iter().enumerate() {
                let step = 0.05 * load.max(loads[1] - loads[0]).min(loads[1]);
                let resistance = (delays.at(input, load + step) - delays.at(input, load - step)).abs() / (2.0 * step);
                let place = row * loads.len() + column;
                whole.slews.values[place] *= self.stretch(whole.slews.values[place], resistance * load);
                whole.least_resistances.values[place] = SLIGHT * resistance;
            }
        }
        arc.waveforms[edge] = Some(whole);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_has_a_long_tail_and_a_slow_ramp_none() {
        let waveform = Waveform::new(Thresholds { start: 0.2, middle: 0.5, end: 0.8 }, 1.0).unwrap();
        let of_step = 4f64.ln() / (2.0 * 1.6f64.ln());
        assert!((waveform.stretch(0.9401, 1.0) - of_step).abs() < 0.02);
        assert!((waveform.stretch(30.0, 1.0) - 1.0).abs() < 0.001);
        assert_eq!(waveform.stretch(0.5, 1.0), 1.0);
    }
}
