//! How much work each effort gets.

use crate::engine::DEFAULT_PROOF_WORK;
use crate::logic::word;

/// A network of up to this many gates is searched from several starts, and a second core tries mapping it again.
pub const SMALL_GATES: usize = 400;

pub struct Plan {
    pub rounds: usize,
    pub sweeps: usize,
    pub proof_work: usize,
    /// Keeps every start for a while, and maps the best network again in each later round.
    pub is_broad: bool,
    /// The rounds after which the field of a broad search is halved.
    pub heat_rounds: usize,
    /// Larger regions find more, but their moves are slower.
    region_gates: usize,
    /// The inputs of the widest gate that is moved.
    pub max_fanin: usize,
}

impl Plan {
    pub fn of(effort: u8, gates: usize) -> Plan {
        let is_broad = gates <= SMALL_GATES;
        let usual = Plan {
            rounds: if is_broad { 10 } else { 8 },
            sweeps: sweeps(2000, gates, 4..=50),
            proof_work: DEFAULT_PROOF_WORK,
            is_broad,
            heat_rounds: 1,
            region_gates: 2000,
            max_fanin: 2 * word::VARIABLES,
        };
        match effort {
            1 => Plan {
                rounds: 1,
                sweeps: sweeps(if 2 * gates <= SMALL_GATES { 2000 } else { 800 }, gates, 1..=40),
                proof_work: DEFAULT_PROOF_WORK / 3,
                is_broad: false,
                region_gates: 700,
                ..usual
            },
            2 => usual,
            _ => {
                let rounds = if is_broad { 100 } else { 40 } * 3usize.pow(u32::from(effort) - 3);
                let sweeps = sweeps(5000, gates, 10..=120);
                Plan {
                    rounds,
                    sweeps,
                    proof_work: 3 * DEFAULT_PROOF_WORK,
                    heat_rounds: rounds / 8,
                    max_fanin: usize::MAX,
                    ..usual
                }
            }
        }
    }

    /// The default effort in short rounds, for a search that its pace ends.
    pub fn paced(gates: usize) -> Plan {
        Plan { rounds: 40, sweeps: sweeps(500, gates, 3..=20), ..Plan::of(2, gates) }
    }

    /// For a netlist. Under stages the walk starts hot, and needs sweeps to cool in.
    pub fn placed(effort: u8, gates: usize, is_staged: bool) -> Plan {
        let plain = Plan::of(effort, gates);
        if effort == 1 {
            return plain;
        }
        let least_sweeps = if is_staged { sweeps(40_000, gates, 1..=16) } else { 1 };
        Plan { rounds: 2 * plain.rounds, sweeps: least_sweeps.max(2 * plain.sweeps), ..plain }
    }

    /// The regions of a network that is not walked whole. They come in pairs, which gives a second core work.
    pub fn parts(&self, gates: usize) -> usize {
        if gates <= SMALL_GATES { 1 } else { 2 * gates.div_ceil(2 * self.region_gates) }
    }
}

/// The sweeps that make so many visits, as far as their range allows.
fn sweeps(visits: usize, gates: usize, range: std::ops::RangeInclusive<usize>) -> usize {
    (visits / gates.max(1)).clamp(*range.start(), *range.end())
}
