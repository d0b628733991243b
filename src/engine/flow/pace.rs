//! Spends work where it still pays. Work is counted, never timed.

use super::budget::Budget;
use super::tuning::{
    FADING, MOST_PATIENCE, MOST_WORK_A_GATE, MOST_WORK_IF_SMALL, PATIENCE_A_PAIR, POOR_YIELD, SMALL_GATES,
    STARTING_WORK, STARTING_WORK_A_GATE, STEEP, STEEP_GROWTH, STEEP_IF_SMALL, WORTHWHILE, WORTHWHILE_IF_SMALL,
};

/// The state of a search after a round.
#[derive(Clone, Copy)]
struct Mark {
    work: usize,
    area: f64,
}

/// A search goes on for as long as the later half of its rounds has still paid, within a bound on its work. A small network
/// loses its gates one at a time, so it also goes on for a while after each gain.
pub struct Pace {
    /// The start, and each round.
    marks: Vec<Mark>,
    least_rounds: usize,
    /// The work that may follow a gain without another.
    patience: usize,
    work_at_last_gain: usize,
    /// Unless the gains are steep.
    most_work: usize,
    budget: Budget,
    worthwhile: f64,
    steep: f64,
    /// About what the starts have taken.
    pub earlier_work: usize,
}

impl Pace {
    pub fn new(area: f64, gates: usize, least_rounds: usize, budget: Budget) -> Pace {
        let is_small = gates <= SMALL_GATES;
        let patience = if is_small { (gates * gates).saturating_mul(PATIENCE_A_PAIR).min(MOST_PATIENCE) } else { 0 };
        Pace {
            marks: vec![Mark { work: 0, area }],
            least_rounds,
            patience: budget.scaled(patience),
            work_at_last_gain: 0,
            most_work: budget.scaled(if is_small { MOST_WORK_IF_SMALL } else { gates * MOST_WORK_A_GATE }),
            budget,
            worthwhile: if is_small { WORTHWHILE_IF_SMALL } else { WORTHWHILE } / budget.share,
            steep: if is_small { STEEP_IF_SMALL } else { STEEP },
            earlier_work: STARTING_WORK + gates * STARTING_WORK_A_GATE,
        }
    }

    fn last(&self) -> Mark {
        self.marks[self.marks.len() - 1]
    }

    /// `area` is the least so far.
    pub fn note_round(&mut self, work: usize, area: f64) {
        let mark = Mark { work: self.last().work + work, area };
        if area < self.last().area {
            self.work_at_last_gain = mark.work;
        }
        self.marks.push(mark);
    }

    pub fn goes_on(&self) -> bool {
        let last = self.last();
        let rounds = self.marks.len() - 1;
        let halfway = self.marks[rounds / 2];
        let saved_share = (halfway.area - last.area).max(0.0) / last.area.max(1.0);
        let spent_share = (last.work - halfway.work) as f64 / (self.earlier_work + last.work) as f64;
        let is_steep = saved_share > self.steep * spent_share;
        let has_paid = saved_share > self.worthwhile * spent_share;
        let is_hopeful = last.work - self.work_at_last_gain < self.patience;
        let most_work = if is_steep { STEEP_GROWTH * self.budget.work } else { self.most_work.min(self.budget.work) };
        let is_affordable = last.work < most_work;
        rounds < self.least_rounds || (has_paid || is_hopeful) && is_affordable
    }

    pub fn has_work_left(&self) -> bool {
        self.last().work < self.budget.work
    }
}

/// Chooses between walking a network whole and in parts, by what each saved for its work when it was last tried. Parts
/// share the work among cores, but their boundaries can hide most of the gain.
pub struct Yields {
    whole: f64,
    in_parts: f64,
}

impl Yields {
    pub const UNTRIED: Yields = Yields { whole: f64::INFINITY, in_parts: f64::INFINITY };

    pub fn favour_whole(&self) -> bool {
        let whole = if self.whole.is_finite() { self.whole } else { POOR_YIELD };
        whole >= self.in_parts
    }

    pub fn note(&mut self, was_whole: bool, saved_area: f64, work: usize) {
        // With the half, the quicker way wins when neither saves anything.
        let found = (saved_area.max(0.0) + 0.5) / work.max(1) as f64;
        let Yields { whole, in_parts } = self;
        let (tried, other) = if was_whole { (whole, in_parts) } else { (in_parts, whole) };
        *tried = found;
        *other *= FADING;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_goes_on_only_while_it_gains() {
        let after = |areas: [f64; 3]| {
            let mut pace = Pace::new(1000.0, 1000, 2, Budget::for_nodes(3000));
            areas.into_iter().for_each(|area| pace.note_round(10_000_000, area));
            pace.goes_on()
        };
        assert!(after([950.0, 900.0, 850.0]));
        assert!(!after([950.0, 950.0, 949.0]));
    }

    #[test]
    fn a_small_network_gets_some_work_after_each_gain_and_no_more() {
        let mut pace = Pace::new(400.0, 400, 1, Budget::for_nodes(1200));
        for area in [400.0, 399.0] {
            for _ in 0..2 {
                pace.note_round(MOST_PATIENCE / 3, area);
                assert!(pace.goes_on());
            }
        }
        pace.note_round(MOST_PATIENCE, 399.0);
        assert!(!pace.goes_on());
    }
}
