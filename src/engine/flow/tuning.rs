//! Every constant of the flow, each with its meaning. They were found by trial on public circuits.
//!
//! Work is counted in the walk's own units, which go with its time. A sweep is one visit to every gate.

use std::ops::RangeInclusive;

use crate::engine::walk::DEFAULT_PROOF_WORK;

// The budget.

/// The most work of the default effort: in any case, and for each node of the design.
pub const LEAST_BUDGET: usize = 80_000_000;
pub const BUDGET_A_NODE: usize = 20_000;
/// The share of it that guessed sums and their proofs get.
pub const SUMS_SHARE: f64 = 0.1;
/// With wide gates a sum can save nine gates in ten, and the proof of a 16-bit adder takes ten million steps.
pub const WIDE_SUMS_SHARE: f64 = 4.0;
/// Up to this sum of weights, a gate holds only a few digits of a sum, and saves less.
pub const LIGHT_SOW: i64 = 32;
pub const LIGHT_SUMS_SHARE: f64 = 0.7;
/// A sum that is not proven in so many steps will not be, however large the design.
pub const MOST_SUM_STEPS: usize = 24_000_000;
/// The work that one step of a decision diagram is worth.
pub const WORK_A_STEP: usize = 20;
/// The shares of a hop, of a search that follows another, and of one that only adds wide gates.
pub const HOP_SHARE: f64 = 0.4;
pub const FOLLOWING_SHARE: f64 = 0.7;
pub const WIDENING_SHARE: f64 = 0.4;
/// Effort 3 gets this many times the work that the default has spent, and each further one so many times that below it.
pub const THOROUGH_GROWTH: usize = 12;
pub const EFFORT_GROWTH: usize = 3;
/// Higher efforts gained nothing, and mean this one.
pub const HIGHEST_EFFORT: u8 = 5;
/// A search for the fewest gates that ends with this many times the fewest levels is not tried at a higher effort.
pub const FAR_DEEPER: usize = 2;

// Starts.

/// A graph with more AND nodes is not collapsed to truth tables.
pub const SMALL_NODES: usize = 3000;
/// The same at the default effort, unless all roots have a truth table.
pub const COLLAPSED_NODES: usize = 1000;
/// A collapsed graph may have this many times the nodes of its source, and so many more.
pub const COLLAPSED_GROWTH: usize = 3;
pub const COLLAPSED_SLACK: usize = 100;
/// The rounds of the Boolean recipe. At the default effort one follows only a round that saved this share, in percent.
pub const RECIPE_ROUNDS: usize = 3;
pub const WORTHWHILE_PERCENT: usize = 8;
/// An adder tree cannot beat a network with fewer gates.
pub const LADDER_GATES: usize = 30;
/// At the default effort and with narrow gates, sums are sought in networks of up to this many gates.
pub const SUMS_GATES: usize = 1000;
/// No other start is made when counters have this many wires for each gate that was given.
pub const COUNTER_WIRES_A_GATE: usize = 20;
/// Above the default effort, the starts from truth tables in a searched order.
pub const ORDERED_STARTS: usize = 3;
/// The times that critical paths are shortened with little growth, and then with any.
pub const SHORTENINGS: usize = 3;
pub const BOLD_SHORTENINGS: usize = 5;
/// Equal blocks are searched apart if they are at least this share of a circuit.
pub const REPEATED_SHARE: f64 = 0.15;
/// The copies of one block must be this share, and all blocks together get the time of so many searches of a small circuit.
pub const LEAST_BLOCK_SHARE: f64 = 0.03;
pub const BLOCK_SEARCHES: f64 = 3.0;
/// Sums have left another start behind when that has this many times their area.
pub const BEHIND_SUMS: f64 = 1.5;

// Hops.

/// The sizes of gate that a search goes by, in turn.
pub const HOP_FANINS: [usize; 2] = [6, 3];
/// Only this effort hops. Higher ones go on from its result.
pub const HOP_EFFORT: u8 = 2;
/// A search for the fewest gates hops only if they have at most this many inputs.
pub const NARROW_FANIN: usize = 4;
/// No network with more gates hops.
pub const HOP_GATES: usize = 10_000;
/// The starts that each hop adds.
pub const HOP_STARTS: usize = 2;
/// A circuit of up to this many nodes is searched twice for its least depth.
pub const TWICE_SHORTENED_NODES: usize = 1000;

// The length of a search.

/// A network of up to this many gates is searched from several starts, and a second core tries mapping it again.
pub const SMALL_GATES: usize = 500;
/// One of up to this many is never walked in parts.
pub const UNDIVIDED_GATES: usize = 400;
/// One of up to this many gets a full round even at the least effort.
pub const TINY_GATES: usize = 200;

/// How long the rounds of one effort are.
pub struct Length {
    /// For a small network, and for a large one.
    pub rounds: [usize; 2],
    /// A round has the sweeps that make this many visits, as far as their range allows.
    pub visits: usize,
    pub sweeps: RangeInclusive<usize>,
    /// The solver's assignments that each visit earns.
    pub proof_work: usize,
    /// Larger regions find more, but their moves are slower.
    pub region_gates: usize,
}

pub const QUICK: Length =
    Length { rounds: [1, 1], visits: 800, sweeps: 1..=40, proof_work: DEFAULT_PROOF_WORK / 3, region_gates: 700 };
pub const USUAL: Length =
    Length { rounds: [10, 8], visits: 2000, sweeps: 4..=50, proof_work: DEFAULT_PROOF_WORK, region_gates: 2000 };
/// The default effort for the fewest gates, whose pace ends it.
pub const PACED: Length = Length { rounds: [200, 40], visits: 500, sweeps: 2..=20, proof_work: 1000, ..USUAL };
/// At the default effort a small network has this many times the sweeps, so that a melted or shortened one can cool.
pub const GROWTH_IF_SMALL: usize = 2;
/// Effort 3. Each further effort has [`EFFORT_GROWTH`] times the rounds.
pub const THOROUGH: Length =
    Length { rounds: [100, 40], visits: 5000, sweeps: 10..=120, proof_work: 3 * DEFAULT_PROOF_WORK, ..USUAL };
/// The same where the budget ends the search, and the rounds of each of its laps.
pub const BUDGETED: Length =
    Length { rounds: [1000, 1000], sweeps: 6..=120, proof_work: DEFAULT_PROOF_WORK, ..THOROUGH };
pub const BUDGETED_LAP_ROUNDS: usize = 2;
/// A thorough search halves its field after each lap, and has so many.
pub const LAPS: usize = 8;
/// A netlist gets this many times the rounds and the sweeps.
pub const PLACED_GROWTH: usize = 2;
/// Under stages it gets this many times the rounds, and this many times the haste, since a level costs a row of buffers.
pub const STAGED_GROWTH: usize = 4;
pub const STAGED_HASTE: f32 = 1.3;

/// Under stages the walk starts hot, and needs these visits and sweeps to cool in.
pub const STAGED_VISITS: usize = 40_000;
pub const STAGED_SWEEPS: RangeInclusive<usize> = 1..=16;
/// Up to the default effort no move makes a gate with more inputs, since wide moves are slow.
pub const USUAL_FANIN: usize = 12;

// The pace.

/// A search goes on while it saves this share of the area for the same share of its work. A small network gains more from
/// work than a large one, and takes little time.
pub const WORTHWHILE_IF_SMALL: f64 = 0.03;
pub const WORTHWHILE: f64 = 0.1;
/// One that saves this much may take so many times the budget, since stopping it would leave twice the gates.
pub const STEEP_IF_SMALL: f64 = 0.25;
pub const STEEP: f64 = 0.16;
pub const STEEP_GROWTH: usize = 4;
/// The work that a small network gets after each gain, for the square of its gates and at most. A handful of gates soon find
/// their best form, and a few dozen gain for long.
pub const PATIENCE_A_PAIR: usize = 4000;
pub const MOST_PATIENCE: usize = 15_000_000;
/// The most work for a small network in all, and for each gate of a large one.
pub const MOST_WORK_IF_SMALL: usize = 80_000_000;
pub const MOST_WORK_A_GATE: usize = 80_000;
/// About what the starts take: in any case, and for each gate.
pub const STARTING_WORK: usize = 2_000_000;
pub const STARTING_WORK_A_GATE: usize = 30_000;
/// A network is first walked whole once its parts save less area than this for their work.
pub const POOR_YIELD: f64 = 1e-6;
/// What is left of a yield after each round in which it is not measured.
pub const FADING: f64 = 0.7;
/// The rounds that a paced search has in any case, and those before its gates may be wide.
pub const LEAST_ROUNDS: usize = 2;
pub const NARROW_ROUNDS: usize = 2;

// The jobs of a round.

/// A start stays in the field while it has at most this many times the leader's area: for a large network, and for a
/// small one in each round of a lap.
pub const CLOSE: f64 = 1.1;
pub const CLOSE_IF_SMALL: f64 = 1.5;
/// The first temperature of a walk that melts its network, as a multiple of the usual one.
pub const MELTING_HEAT: f32 = 3.0;
/// From effort 4 on, a search goes back to its best network this often.
pub const RESTART_ROUNDS: usize = 20;
/// The share of the gates that one share of the levels is worth, in the rounds that aim at fewer levels.
pub const HASTE: f32 = 8.0;
/// The same where levels come before gates.
pub const DEPTH_HASTE: f32 = 16.0;
/// The same for a netlist's area and delay, in turn. No one value suits all circuits.
pub const PLACED_HASTES: [f32; 3] = [2.0, 4.0, 8.0];
/// The searches that may follow a repair of lost values, each of which is proven again.
pub const SEARCHES_AFTER_REPAIR: usize = 1;
/// The netlists that a small circuit's search starts with, and how often that field is halved under haste.
pub const WIDEST_FIELD: usize = 8;
pub const HALVINGS: usize = 3;
/// Under haste one round in so many maps the netlist again.
pub const HASTY_ROUNDS_A_MAPPING: usize = 4;
/// A netlist with more gates has several regions, which keep the threads busy without a second job.
pub const REMAPPED_GATES: usize = 800;
/// The effort of a placement between two rounds, and of the last one.
pub const QUICK_PLACING: usize = 1;
pub const FINAL_PLACING: usize = 6;

/// A mapping to a library is searched from if its area is within this factor of the least.
pub const CLOSE_MAPPING: f64 = 1.5;

/// The rounds of the search among cells, and those where time counts or the effort is least.
pub const CELL_ROUNDS: usize = 6;
pub const FEW_CELL_ROUNDS: usize = 3;
/// A netlist with more nodes than this has one job in each of so many rounds.
pub const CHAINED_NODES: usize = 3000;
pub const CHAINED_ROUNDS: usize = 2;
/// Where known values must be proven after each, it gets the second only if the first has saved this share of its area.
pub const CHAIN_GAIN: f64 = 0.03;

/// The least sweeps of a search among cells, and those over the cells that a repair of lost values has added.
pub const LEAST_SWEEPS: usize = 3;
pub const MENDING_SWEEPS: usize = 30;
/// The most sweeps that mend the nets beyond a limit on slew or load.
pub const UNLOADING_SWEEPS: usize = 40;
/// A netlist of up to this many cells is also walked as threshold gates, for so many times the sweeps, if its library has
/// no more than so many functions.
pub const WALKED_CELLS: usize = 500;
pub const WALKED_SWEEPS: usize = 2;
pub const FEW_FUNCTIONS: usize = 24;
/// The search among cells after such a walk gets one in so many of its usual sweeps.
pub const AFTER_WALK_THRIFT: usize = 12;

/// A circuit is walked as threshold gates if it maps to at most this many times as many of those as of tables.
pub const WALKED_THRESHOLDS: f64 = 2.0;
/// Changes that are never seen break up the sums that make signals linear. So only this share of the visits to a table
/// may make them, and none in a large netlist.
pub const OBSERVING_TABLES: f64 = 0.3;
/// The default search among tables has at least so many sweeps, since each one that it saves is saved in every run.
pub const LEAST_TABLE_SWEEPS: f64 = 120.0;
/// A search among tables starts from one with half the values, down to so many.
pub const LEAST_NARROWED_VALUES: usize = 8;

/// The temperatures that such a round starts at, in areas of the least cell.
pub const HOT_CELLS: f32 = 0.4;
pub const WARM_CELLS: f32 = 0.2;
pub const COLD_CELLS: f32 = 0.1;
/// A hot round has lost if it ends with this many times the best area.
pub const LOST_BY_HEAT: f64 = 1.01;

/// The share of their area that inverters count for at the start of a hot round.
pub const HOT_INVERTER_SHARE: f64 = 0.3;

/// The sweeps of the search among cells, over all rounds. A small netlist gets more.
pub fn cell_sweeps(effort: u8, nodes: usize, is_timed: bool, has_lookups: bool) -> f64 {
    let least = if has_lookups { LEAST_TABLE_SWEEPS } else { 24.0 };
    let for_area = (8000.0 / (nodes as f64).sqrt()).clamp(least, 600.0);
    // A timed sweep is slower, but a large netlist needs some to move all its equal paths together.
    let at_default = if is_timed { (for_area / 4.0).max(for_area.min(140.0) / 2.0) } else { for_area };
    at_default * 4f64.powi(i32::from(effort) - 2)
}
