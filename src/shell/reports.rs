//! What passes have done, in the words that the shell prints.

use indexmap::IndexMap;

use super::equations::definition;
pub use super::equations::equation;
use crate::base::Result;
use crate::base::names::counted;
use crate::design::Design;
use crate::design::statistics::{Figure, KEYS, NETLIST_KEYS, measure};
use crate::netlist::NetlistFigures;
use crate::passes::{
    CaseCounts, ChangedGate, ExactReport, Rewire, RewireReport, Simplification, SimplifyMethod, SimplifyStep, Start,
    SynthStage, SynthStep, WalkStatistics,
};

/// The main figures of a design, in a line.
pub fn brief(design: &Design) -> String {
    change(design, design)
}

/// The main figures of `after`, each with its earlier value where that differs.
pub fn change(before: &Design, after: &Design) -> String {
    let is_comparable = before.is_boolean() == after.is_boolean() && !std::ptr::eq(before, after);
    let mut earlier = if is_comparable { measure(before) } else { IndexMap::new() };
    if before.device() != after.device() {
        earlier.retain(|key, _| !KEYS[KEYS.len() - NETLIST_KEYS..].contains(key));
    }
    let figures = measure(after);
    let keys: &[&str] = match figures.contains_key("area") {
        true => &["gates", "levels", "area", "delay", "buffer_cells", "inverter_cells", "cycle", "slack"],
        false => &["ands", "gates", "levels", "cost", "inverters"],
    };
    let has_moved = before.registers().len() != after.registers().len() || before.ports.latency != after.ports.latency;
    if has_moved {
        earlier.insert("latches", Figure::Count(before.registers().len() as i128));
    }
    let shown =
        figures.into_iter().filter(|(key, _)| keys.contains(key) || has_moved && ["latches", "latency"].contains(key));
    let part = |(key, value): (&str, Figure)| match earlier.get(key) {
        Some(&old) if old != value => format!("{} {old} → {value}", label(key)),
        _ => format!("{} {value}", label(key)),
    };
    shown.map(part).collect::<Vec<String>>().join(", ")
}

pub(super) fn label(key: &str) -> String {
    key.replace("_x_", " × ").replace("sow", "SOW").replace('_', " ")
}

/// A step, as the commands that come nearest to it.
pub fn step(step: &SynthStep) -> String {
    let commands = match step.stage {
        SynthStage::Start(start) => match start {
            Start::Quick => "fraig; rewrite; resub; tl_map -m cut",
            Start::Optimised => "optimize; tl_map -m cut",
            Start::AsRead => "as read; tl_map -m cut",
            Start::Decomposed => "decomposed truth tables; tl_map -m cut",
            Start::Factored => "factored truth tables; tl_map -m cut",
            Start::Ordered => "ordered truth tables; tl_map -m cut",
            Start::Hop => "from an earlier search",
            Start::Copied => "equal blocks searched once",
            Start::SharedWrites => "shared writes; tl_map -m cut",
            Start::TwoLevels => "sums of products",
            Start::Ladder => "steps of one sum",
            Start::Unchanged => "tl_map -m cut",
            Start::Flattened => "flattened cones",
            Start::Shortened => "shorter paths; tl_map -m cut",
            Start::Direct => "as read; tl_map",
            Start::Counters => "tl_rewire to the limits",
            Start::Sums => "tl_map -m cut; tl_sums",
            Start::Adders => "adder cells; optimize; tl_map -m cut",
            Start::Given => "the network as given",
        }
        .to_owned(),
        SynthStage::Round { number, is_remapped, is_combined } => {
            let before = if is_remapped { "tl_map -m cut; " } else { "" };
            let after = if is_combined { "; tl_combine -h upward" } else { "" };
            format!("round {number}: {before}tl_resub{after}")
        }
        SynthStage::Polish { counts_inverters } => {
            format!("tl_simplify; tl_demorgan{}", if counts_inverters { " -r 1" } else { "" })
        }
        SynthStage::Cells => "all cells, sizes and buffers".to_owned(),
        SynthStage::Legalize => "tl_legalize".to_owned(),
    };
    let figures = step.figures;
    let of_netlist = |netlist: NetlistFigures| format!("area {}, delay {}", netlist.area, netlist.delay);
    let prices = step.netlist.map_or_else(|| format!("cost {}", figures.cost), of_netlist);
    format!("  {commands:<44} gates {}, levels {}, {prices}", figures.gates, figures.levels)
}

/// A line for each kind of move.
pub fn moves(moves: &WalkStatistics) -> Vec<String> {
    let kinds = [
        ("evict", moves.evict),
        ("reshuffle", moves.reshuffle),
        ("split", moves.split),
        ("widen", moves.widen),
        ("serve", moves.serve),
        ("merge", moves.merge),
    ];
    kinds
        .map(|(kind, counts)| {
            format!("  {kind:<10} tried {}, made {}, saved {}", counts.tried, counts.made, counts.saved_area)
        })
        .into()
}

/// A gate before, the steps, and the gate after.
pub fn simplification(Simplification { name, inputs, old, new, steps }: &Simplification) -> Vec<String> {
    let mut lines = vec![format!("{name} = {old}")];
    lines.extend(steps.iter().map(|step| format!("  {}", describe(step, inputs))));
    lines.push(format!("  result: {new}"));
    lines
}

fn describe(step: &SimplifyStep, inputs: &[String]) -> String {
    match step {
        SimplifyStep::Divide { divisor, gate } => format!("divide by {divisor}: {gate}"),
        SimplifyStep::Decrement { places, gate, is_valid } => {
            let names: Vec<&str> = places.iter().map(|&place| inputs[place].as_str()).collect();
            let verdict = if *is_valid { "" } else { " is refused, being another function" };
            format!("decrement {}: {gate}{verdict}", names.join(", "))
        }
    }
}

/// Why some gates' weights may not be the least, if there are such gates.
pub fn inexact(gates: usize, method: SimplifyMethod) -> Option<String> {
    let cause = match method {
        SimplifyMethod::Least => "too wide to prove the weights least",
        SimplifyMethod::Paper => "too large to try every decrement",
    };
    (gates > 0).then(|| format!("{} left inexact: {cause}", counted(gates, "gate")))
}

/// Whether exact synthesis has proven its result least.
pub fn exactness(result: &Design, report: &ExactReport) -> String {
    if result.figures().is_some_and(|figures| figures.gates == report.lower_bound) {
        return "proven least".into();
    }
    format!("not proven: the lower bound is {}", counted(report.lower_bound, "gate"))
}

/// What was rewired, and each gate that has changed.
pub fn rewiring(target: &Rewire, result: &Design, report: &RewireReport) -> Result<Vec<String>> {
    let CaseCounts { or, and_after, and_before } = report.cases;
    let wires = counted(report.cases.total(), "wire");
    let counts = format!("rewired {wires}: {or} by case 1, {and_after} by case 2, {and_before} by case 3");
    let mut lines = vec![match target {
        Rewire::Wire { gate, input, .. } => {
            format!("removed the wire from {input} to {gate} (case {})", or + 2 * and_after + 3 * and_before)
        }
        Rewire::Split(gate) => format!("extracted a group of {gate}"),
        _ if report.split_gates > 0 => format!("{counts}; split {}", counted(report.split_gates, "gate")),
        _ => counts,
    }];
    for &ChangedGate { node, is_added } in &report.changed {
        let text = definition(result, node, result.mapped()?.gate(node));
        lines.push(format!("  {} {text}", if is_added { "added  " } else { "changed" }));
    }
    if let Some(times) = report.times {
        let [rewiring, simplification] = [times.rewiring, times.simplification].map(|time| time.as_secs_f64());
        lines.push(format!("time rewiring {rewiring:.4} s, simplification {simplification:.4} s"));
    }
    Ok(lines)
}

/// How a rewiring has fallen short of what was asked, if it has.
pub fn rewiring_shortfall(target: &Rewire, report: &RewireReport) -> Option<String> {
    match target {
        Rewire::Random(wanted) if report.cases.total() < *wanted => {
            Some("no other original wire of a gate with three or more inputs can be rewired within the limits".into())
        }
        Rewire::Wire { gate, .. } | Rewire::Split(gate) if report.is_undone => {
            Some(format!("rectifying gives {gate} again, so the wire is back"))
        }
        _ => None,
    }
}
