//! How much work each effort gets, and when a search has gone on long enough. Both are counts, never the clock.

use crate::engine::DEFAULT_PROOF_WORK;
use crate::logic::word;

/// A network of up to this many gates is searched from several starts, and a second core tries mapping it again.
const SMALL_GATES: usize = 400;
/// A search goes on while it saves this share of the area for the same share of its work. A small network gains more from
/// work than a large one, and takes little time.
const WORTHWHILE_IF_SMALL: f64 = 0.02;
const WORTHWHILE: f64 = 0.06;
/// In the units of a walk's work: what any search may take, the most for a small network, and for each gate of a large one.
const LEAST_WORK: usize = 7_000_000;
const MOST_WORK_IF_SMALL: usize = 120_000_000;
const MOST_WORK_A_GATE: usize = 80_000;
/// About what the starts take: in any case, and for each gate.
const STARTING_WORK: usize = 2_000_000;
const STARTING_WORK_A_GATE: usize = 30_000;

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
                sweeps: sweeps(800, gates, 1..=24),
                proof_work: DEFAULT_PROOF_WORK / 3,
                is_broad: false,
                region_gates: 700,
                ..usual
            },
            2 => usual,
            _ => {
                let rounds = 40 * 3usize.pow(u32::from(effort) - 3);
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

    /// The default effort in short rounds, for a search that a [`Pace`] ends.
    pub fn paced(gates: usize) -> Plan {
        Plan { rounds: 40, sweeps: sweeps(500, gates, 3..=20), ..Plan::of(2, gates) }
    }

    /// The regions of a network. They come in pairs where that gives a second core work.
    pub fn parts(&self, gates: usize, jobs: usize) -> usize {
        let least = if jobs > 1 || gates <= SMALL_GATES || self.is_broad { 1 } else { 2 };
        least * gates.div_ceil(least * self.region_gates).max(1)
    }
}

/// The sweeps that make so many visits, as far as their range allows.
fn sweeps(visits: usize, gates: usize, range: std::ops::RangeInclusive<usize>) -> usize {
    (visits / gates.max(1)).clamp(*range.start(), *range.end())
}

/// The state of a search after a round.
#[derive(Clone, Copy)]
struct Mark {
    work: usize,
    area: u128,
}

/// A search goes on for as long as the later half of its rounds has still paid, within a bound on its work.
pub struct Pace {
    /// The start, and each round.
    marks: Vec<Mark>,
    least_rounds: usize,
    most_work: usize,
    worthwhile: f64,
    /// About what the starts have taken.
    earlier_work: usize,
}

impl Pace {
    pub fn new(area: u128, gates: usize, least_rounds: usize) -> Pace {
        let is_small = gates <= SMALL_GATES;
        Pace {
            marks: vec![Mark { work: 0, area }],
            least_rounds,
            most_work: if is_small { MOST_WORK_IF_SMALL } else { gates * MOST_WORK_A_GATE },
            worthwhile: if is_small { WORTHWHILE_IF_SMALL } else { WORTHWHILE },
            earlier_work: STARTING_WORK + gates * STARTING_WORK_A_GATE,
        }
    }

    fn last(&self) -> Mark {
        self.marks[self.marks.len() - 1]
    }

    /// `area` is the least so far.
    pub fn note_round(&mut self, work: usize, area: u128) {
        self.marks.push(Mark { work: self.last().work + work, area });
    }

    pub fn goes_on(&self) -> bool {
        let last = self.last();
        let rounds = self.marks.len() - 1;
        let halfway = self.marks[rounds / 2];
        let saved_share = halfway.area.saturating_sub(last.area) as f64 / last.area.max(1) as f64;
        let spent_share = (last.work - halfway.work) as f64 / (self.earlier_work + last.work) as f64;
        let has_paid = saved_share > self.worthwhile * spent_share;
        rounds < self.least_rounds || (has_paid || last.work < LEAST_WORK) && last.work < self.most_work
    }
}
