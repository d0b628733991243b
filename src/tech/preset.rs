//! The limits of some kinds of device. The manual says what each leaves out.

use super::Limits;
use crate::threshold::Gate;

/// A kind of device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Preset {
    /// Flash threshold logic: five inputs
    Ftl,
    /// The set functions of Null Convention Logic gates: four inputs
    Ncl4,
    /// Majority of three, with AND and OR as its constant cases
    Maj3,
    /// Floating gates: sixteen unit capacitors a gate
    NeuronMos,
}

impl Preset {
    #[cfg(feature = "shell")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Preset::Ftl => "ftl",
            Preset::Ncl4 => "ncl4",
            Preset::Maj3 => "maj3",
            Preset::NeuronMos => "neuron-mos",
        }
    }

    /// Its limits, and no others.
    pub fn limits(self) -> Limits {
        match self {
            Preset::Ftl => Limits { max_fanin: 5, ..Limits::none() },
            Preset::Ncl4 => Limits { max_fanin: 4, ..Limits::none() },
            Preset::Maj3 => Limits {
                max_fanin: 3,
                library: Some(vec![Gate::of(&[1, 1, 1], 2), Gate::of(&[1, 1], 2), Gate::of(&[1, 1], 1)]),
                ..Limits::none()
            },
            Preset::NeuronMos => Limits { max_sow: 16, ..Limits::none() },
        }
    }

    /// Sets the limit on inputs, and the other limits that the preset has.
    pub(crate) fn impose(self, limits: &mut Limits) {
        let own = self.limits();
        limits.max_fanin = own.max_fanin;
        if own.max_sow > 0 {
            limits.max_sow = own.max_sow;
        }
        limits.library = own.library.or(limits.library.take());
    }

    /// Takes away those of the preset's limits that are still in force, before another preset is imposed.
    pub(crate) fn lift(self, limits: &mut Limits) {
        let own = self.limits();
        if limits.max_sow == own.max_sow {
            limits.max_sow = 0;
        }
        limits.library.take_if(|cells| Some(&*cells) == own.library.as_ref());
    }
}
