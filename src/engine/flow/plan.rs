//! How much work each effort gets.

use std::ops::RangeInclusive;

use super::budget::Budget;
use super::tuning::{self, Length};

use crate::logic::word;
use crate::netlist::editor::Editor;

/// What the rounds work on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Gates,
    /// The fewest gates, at the default effort.
    PacedGates,
    /// Gates, where levels count too.
    Levels,
    /// Only the narrow gates among wide sums. A move on such a sum is slow, and hardly ever pays.
    NarrowGates,
    Netlist,
    StagedNetlist,
    /// A netlist of all a library's cells.
    Cells,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub subject: Subject,
    pub rounds: usize,
    pub sweeps: usize,
    pub proof_work: usize,

    /// Keeps every start for a while, and maps the best network again in each later round.
    pub is_broad: bool,
    /// Each round has one job. A large netlist gets too few sweeps to gain from heat, or from a second try.
    pub is_one_chain: bool,
    /// The rounds after which the field of a broad search is halved.
    pub lap_rounds: usize,
    /// Wide gates are slow to move and hard to take apart, so they come only after this many rounds.
    pub narrow_rounds: usize,
    /// The inputs of the widest gate that is moved then.
    pub max_fanin: usize,
    pub region_gates: usize,
}

impl Plan {
    pub fn new(subject: Subject, effort: u8, gates: usize) -> Plan {
        let is_small = gates <= tuning::SMALL_GATES;
        let length: Length = match effort {
            1 if gates <= tuning::TINY_GATES => Length { visits: tuning::USUAL.visits, ..tuning::QUICK },
            1 => tuning::QUICK,
            2 if subject == Subject::PacedGates => tuning::PACED,
            2 => tuning::USUAL,
            _ if subject == Subject::Gates => tuning::BUDGETED,
            _ => tuning::THOROUGH,
        };
        let rounds =
            length.rounds[usize::from(!is_small)] * tuning::EFFORT_GROWTH.pow(u32::from(effort).saturating_sub(3));
        let mut plan = Plan {
            subject,
            rounds,
            sweeps: sweeps(length.visits, gates, length.sweeps),
            proof_work: length.proof_work,

            is_broad: is_small && effort > 1,
            is_one_chain: false,
            lap_rounds: match effort {
                ..=2 => 1,
                _ if subject == Subject::Gates => tuning::BUDGETED_LAP_ROUNDS,
                _ => rounds / tuning::LAPS,
            },
            narrow_rounds: 0,
            max_fanin: if effort > 2 { usize::MAX } else { tuning::USUAL_FANIN },
            region_gates: length.region_gates,
        };
        if plan.is_placed() && effort > 1 {
            let cooling = if subject == Subject::StagedNetlist {
                sweeps(tuning::STAGED_VISITS, gates, tuning::STAGED_SWEEPS)
            } else {
                1
            };
            plan.rounds *=
                if subject == Subject::StagedNetlist { tuning::STAGED_GROWTH } else { tuning::PLACED_GROWTH };
            plan.sweeps = cooling.max(tuning::PLACED_GROWTH * plan.sweeps);
        }
        if effort == 2 && is_small && matches!(subject, Subject::PacedGates | Subject::Levels) {
            plan.sweeps *= tuning::GROWTH_IF_SMALL;
        }
        let ends_by_work = subject == Subject::PacedGates || subject == Subject::Gates && effort > 2;
        plan.narrow_rounds = if ends_by_work { tuning::NARROW_ROUNDS } else { plan.rounds / 2 };
        match subject {
            Subject::NarrowGates => Plan { max_fanin: word::VARIABLES, ..plan },
            Subject::Netlist | Subject::StagedNetlist => Plan { max_fanin: usize::MAX, ..plan },
            Subject::Gates | Subject::PacedGates | Subject::Levels | Subject::Cells => plan,
        }
    }

    /// The sweeps are those of each of two jobs.
    pub fn for_cells(effort: u8, editor: &Editor, is_timed: bool, has_lookups: bool) -> Plan {
        let nodes = editor.nodes.len();
        let of_registers: f64 = editor.registers.iter().filter_map(|own| Some(editor.shape(own.data)?.area)).sum();
        // No sweep saves a register, so where only area counts, sweeps pay by the share of the logic.
        let share = if is_timed || of_registers == 0.0 { 1.0 } else { 1.0 - of_registers / editor.area };
        let is_one_chain = !is_timed && effort <= 2 && nodes > tuning::CHAINED_NODES;
        let usual = if is_timed || effort == 1 { tuning::FEW_CELL_ROUNDS } else { tuning::CELL_ROUNDS };
        let rounds = if is_one_chain { tuning::CHAINED_ROUNDS } else { usual };
        let sweeps = (share * tuning::cell_sweeps(effort, nodes, is_timed, has_lookups)) as usize / rounds;
        Plan { rounds, sweeps, is_one_chain, ..Plan::new(Subject::Cells, effort, nodes) }
    }

    /// A search of a fixed length has its share of the rounds, or of the sweeps. The others end by their work.
    pub fn within(self, budget: Budget) -> Plan {
        match self.subject {
            Subject::Gates | Subject::Levels if self.rounds > 1 => {
                Plan { rounds: budget.scaled(self.rounds).max(tuning::LEAST_ROUNDS), ..self }
            }
            Subject::Cells => Plan { sweeps: budget.scaled(self.sweeps), ..self },
            _ => self,
        }
    }

    pub fn is_placed(&self) -> bool {
        matches!(self.subject, Subject::Netlist | Subject::StagedNetlist)
    }

    /// The regions of a network that is not walked whole. They come in pairs, which gives a second core work.
    pub fn parts(&self, gates: usize) -> usize {
        if gates <= tuning::UNDIVIDED_GATES { 1 } else { 2 * gates.div_ceil(2 * self.region_gates) }
    }
}

/// The sweeps that make so many visits, as far as their range allows.
fn sweeps(visits: usize, gates: usize, range: RangeInclusive<usize>) -> usize {
    (visits / gates.max(1)).clamp(*range.start(), *range.end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_effort_makes_more_visits_than_the_one_before() {
        for gates in [10, 400, 5000] {
            let plans = (1..=tuning::HIGHEST_EFFORT).map(|effort| Plan::new(Subject::Levels, effort, gates));
            assert!(plans.map(|plan| plan.rounds * plan.sweeps).is_sorted_by(|fewer, more| fewer < more));
        }
    }
}
