//! What a device allows of one gate.

use std::fmt;

use super::{Diagram, Gate};
use crate::base::names::counted;
use crate::device::Device;

/// How far sums stay from the threshold: every 1 has a sum of at least T + `on`, every 0 at most T − `off`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margin {
    pub(crate) on: i64,
    pub(crate) off: i64,
}

impl Margin {
    /// A margin. Passes refuse one with `off` below 1 or either side above a million.
    pub const fn new(on: u32, off: u32) -> Margin {
        Margin { on: on as i64, off: off as i64 }
    }

    pub(crate) fn gap(self) -> i64 {
        self.on + self.off
    }

    /// The greatest false sum and the least true sum or, for a gate too large to analyse, safe bounds on them.
    pub(crate) fn boundary(gate: &Gate) -> (i64, i64) {
        let weights: Vec<i64> = gate.weights().collect();
        let exact = Diagram::of(gate, Diagram::LARGE).map(|diagram| diagram.boundary(&weights));
        if let Some([Some(heaviest_false), Some(lightest_true)]) = exact {
            return (heaviest_false, lightest_true);
        }
        let step = super::reduce::common_divisor(gate).max(1);
        let below = (gate.threshold - 1).div_euclid(step) * step;
        (below, below + step)
    }

    pub(crate) fn is_kept_by(self, gate: &Gate) -> bool {
        self == Margin::default() || {
            let (heaviest_false, lightest_true) = Margin::boundary(gate);
            heaviest_false <= gate.threshold - self.off && lightest_true >= gate.threshold + self.on
        }
    }

    /// The gate, with its weights multiplied as far as this margin needs.
    pub(crate) fn widen(self, gate: &Gate) -> Option<Gate> {
        if self == Margin::default() {
            return Some(gate.clone());
        }
        let (heaviest_false, lightest_true) = Margin::boundary(gate);
        let scale = (self.gap() - 1) / (lightest_true - heaviest_false) + 1;
        gate.sow().checked_mul(scale).filter(|&sow| sow <= crate::base::bounds::WEIGHT)?;
        Some(Gate::new(
            gate.inputs().map(|(signal, weight)| (signal, weight * scale)),
            heaviest_false * scale + self.off,
        ))
    }

    /// The gate of the complemented function, which keeps this margin if the gate does.
    pub(crate) fn complement(self, gate: &Gate) -> Gate {
        let mut complement = gate.complement();
        if self.is_kept_by(gate) {
            complement.threshold += self.off - self.on - 1;
        }
        complement
    }
}

impl Default for Margin {
    fn default() -> Margin {
        Margin::new(0, 1)
    }
}

/// The limits on each gate. For the three numbers, 0 means no limit. The default is six inputs and nothing else.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Inputs of a gate.
    pub max_fanin: usize,
    /// The sum of a gate's absolute weights.
    pub max_sow: i64,
    /// One absolute weight.
    pub max_weight: i64,
    /// The distance between the threshold and every sum.
    pub margin: Margin,
    /// If given, the only gates allowed, as weights and a threshold. Inverters may go on any edge.
    pub library: Option<Vec<(Vec<i64>, i64)>>,
    /// If given, only gates that this device can build. It also prices them, and has rules for a netlist.
    pub device: Option<Device>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_fanin: 6, max_sow: 0, max_weight: 0, margin: Margin::default(), library: None, device: None }
    }
}

impl Limits {
    /// No limit at all.
    pub fn none() -> Limits {
        Limits { max_fanin: 0, ..Limits::default() }
    }

    /// Only those of a device.
    pub fn of_device(device: Device) -> Limits {
        Limits { device: Some(device), ..Limits::none() }
    }

    /// These limits, narrowed to those of the device's formula. `None` for a device that only lists cells.
    pub(crate) fn within_formula(&self) -> Option<Limits> {
        let Some(device) = &self.device else { return Some(self.clone()) };
        let formula = device.description().formula?;
        let tighter = |own: i64, other: i64| if own == 0 || (0 < other && other < own) { other } else { own };
        Some(Limits {
            max_fanin: tighter(self.max_fanin as i64, formula.max_fanin as i64) as usize,
            max_sow: tighter(self.max_sow, formula.max_sow),
            max_weight: tighter(self.max_weight, formula.max_weight),
            ..self.clone()
        })
    }

    /// The limits other than the library and the device that the gate breaks.
    pub(crate) fn broken_by<'a>(&'a self, gate: &'a Gate) -> impl Iterator<Item = Limit> + 'a {
        let is_broken = |limit: &Limit| match limit {
            Limit::Fanin => self.max_fanin > 0 && gate.fanin() > self.max_fanin,
            Limit::Sow => self.max_sow > 0 && gate.sow() > self.max_sow,
            Limit::Weight => self.max_weight > 0 && gate.max_weight() > self.max_weight,
            Limit::Margin => !self.margin.is_kept_by(gate),
            Limit::Library | Limit::Device => false,
        };
        [Limit::Fanin, Limit::Sow, Limit::Weight, Limit::Margin].into_iter().filter(is_broken)
    }

    /// Those that are set.
    pub(crate) fn in_words(&self) -> String {
        let Margin { on, off } = self.margin;
        let parts = [
            (self.max_fanin > 0).then(|| counted(self.max_fanin, "input")),
            (self.max_sow > 0).then(|| format!("weights that add up to {}", self.max_sow)),
            (self.max_weight > 0).then(|| format!("weights up to {}", self.max_weight)),
            (self.margin != Margin::default()).then(|| format!("a margin of {on},{off}")),
            self.library.as_ref().map(|cells| format!("a library of {}", counted(cells.len(), "cell"))),
            self.device.as_ref().map(|device| format!("the technology {}", device.name())),
        ];
        parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_fanin`].
    Fanin,
    /// [`Limits::max_sow`].
    Sow,
    /// [`Limits::max_weight`].
    Weight,
    /// [`Limits::margin`].
    Margin,
    /// [`Limits::library`].
    Library,
    /// [`Limits::device`].
    Device,
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Limit::Fanin => "the limit on inputs",
            Limit::Sow => "the limit on the sum of weights",
            Limit::Weight => "the limit on one weight",
            Limit::Margin => "the margin",
            Limit::Library => "the library",
            Limit::Device => "the technology",
        })
    }
}

/// As the flags that set them.
impl fmt::Display for Limits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Margin { on, off } = self.margin;
        write!(out, "-K {} -S {} -W {} --margin {on},{off}", self.max_fanin, self.max_sow, self.max_weight)?;
        if let Some(cells) = &self.library {
            write!(out, ", a library of {}", counted(cells.len(), "cell"))?;
        }
        match &self.device {
            Some(device) => write!(out, ", the technology {}", device.name()),
            None => Ok(()),
        }
    }
}
