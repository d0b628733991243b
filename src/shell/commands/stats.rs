//! Figures: printing them, and asserting on them.

use std::collections::BTreeMap;

use clap::Args;
use indexmap::IndexMap;
use serde::Serialize;

use crate::base::names::suggest;
use crate::base::{Result, bail};
use crate::network::{Design, Logic, Network};
use crate::shell::flags::non_negative;
use crate::shell::table::Group;
use crate::shell::{Command, Shell, json};

pub const KEYS: [&str; 14] = [
    "inputs",
    "outputs",
    "latches",
    "ands",
    "gates",
    "levels",
    "gates_x_levels",
    "wires",
    "cost",
    "inverters",
    "max_fanin",
    "max_sow",
    "max_weight",
    GATES_WITH_OUTPUT_INVERTERS,
];
const GATES_WITH_OUTPUT_INVERTERS: &str = "gates_with_output_inverters";

/// Distributions with more values than this are shown in ranges.
const HISTOGRAM_ROWS: i64 = 20;
const HISTOGRAM_WIDTH: usize = 40;

#[derive(Clone, Copy)]
struct AreaModel {
    fixed: f64,
    unit: f64,
}

#[derive(Serialize)]
struct Stats<'a> {
    name: &'a str,
    kind: &'a str,
    #[serde(flatten)]
    figures: &'a IndexMap<&'static str, u128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    area: Option<f64>,
}

#[derive(Args)]
struct PrintStats {
    /// One line of JSON
    #[arg(long, conflicts_with_all = ["histogram", "types"])]
    json: bool,
    /// Add Zhang and Cotofana's area: FIXED + UNIT × (SOW + T) for each gate
    #[arg(long, value_name = "FIXED,UNIT", value_parser = area_model)]
    area: Option<AreaModel>,
    /// Show the distributions of fanin, fanout, SOW and level
    #[arg(long)]
    histogram: bool,
    /// Count each kind of gate
    #[arg(long)]
    types: bool,
}

#[derive(Args)]
struct Assert {
    /// Two figures or numbers, with one of < <= == != >= > between them
    #[arg(value_name = "CONDITION", required = true, allow_negative_numbers = true)]
    condition: Vec<String>,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "print_stats",
            Group::Look,
            "Print the network's figures",
            "read benchmarks/adder4.blif; tl_map; print_stats --types --area 20,1",
            print_stats,
        ),
        Command::new(
            "assert",
            Group::Check,
            "Fail unless a figure meets a condition\nThe figures are the numbers of `print_stats --json`.",
            "read benchmarks/adder4.blif; tl_map; assert gates <= 40",
            assert,
        ),
    ]
}

fn area_model(text: &str) -> Result<AreaModel, String> {
    let (fixed, unit) = text.split_once(',').ok_or("it must be two numbers, as in 20,1")?;
    Ok(AreaModel { fixed: non_negative(fixed)?, unit: non_negative(unit)? })
}

/// The figures that the design has, by their keys.
fn figures(design: &Design) -> IndexMap<&'static str, u128> {
    let ports = &design.ports;
    let counts = [("inputs", ports.inputs.len()), ("outputs", ports.outputs.len()), ("latches", ports.latches.len())];
    let mut figures: IndexMap<&str, u128> = counts.into_iter().map(|(key, count)| (key, count as u128)).collect();
    match &design.logic {
        Logic::Boolean(aig) => figures.extend([("ands", aig.and_count() as u128), ("levels", aig.depth().into())]),
        Logic::Threshold(network) => {
            let own = network.figures();
            figures.extend([
                ("gates", own.gates as u128),
                ("levels", own.levels as u128),
                ("gates_x_levels", own.gates as u128 * own.levels as u128),
                ("wires", own.wires as u128),
                ("cost", own.cost),
                ("inverters", own.inverters as u128),
                ("max_fanin", own.max_fanin as u128),
                ("max_sow", own.max_sow as u128),
                ("max_weight", own.max_weight as u128),
                (GATES_WITH_OUTPUT_INVERTERS, (own.gates + own.output_inverters) as u128),
            ]);
        }
    }
    figures
}

/// The main figures of a design, in a line.
pub fn brief(design: &Design) -> String {
    change(design, design)
}

/// The main figures of `after`, each with its earlier value where that differs.
pub fn change(before: &Design, after: &Design) -> String {
    let is_same_kind = before.network().is_some() == after.network().is_some();
    let earlier = if is_same_kind && !std::ptr::eq(before, after) { figures(before) } else { IndexMap::new() };
    let shown =
        figures(after).into_iter().filter(|(key, _)| ["ands", "gates", "levels", "cost", "inverters"].contains(key));
    let part = |(key, value): (&str, u128)| match earlier.get(key) {
        Some(&old) if old != value => format!("{key} {old} → {value}"),
        _ => format!("{key} {value}"),
    };
    shown.map(part).collect::<Vec<String>>().join(", ")
}

fn print_stats(shell: &mut Shell, PrintStats { json, area, histogram, types }: PrintStats) -> Result<()> {
    let design = shell.state.design()?;
    let mut figures = figures(&design);
    let area = match area {
        Some(AreaModel { fixed, unit }) => {
            let own = design.mapped()?.figures();
            Some(fixed * own.gates as f64 + unit * own.cost as f64)
        }
        None => None,
    };
    if json {
        let kind = if design.network().is_some() { "threshold" } else { "aig" };
        shell.console.say(json::line(&Stats { name: design.name(), kind, figures: &figures, area }));
        return Ok(());
    }
    if figures.get(GATES_WITH_OUTPUT_INVERTERS) == figures.get("gates") {
        figures.shift_remove(GATES_WITH_OUTPUT_INVERTERS);
    }
    let label = |key: &str| key.replace("_x_", " × ").replace("sow", "SOW").replace('_', " ");
    let mut entries: Vec<String> = figures.iter().map(|(key, value)| format!("{} {value}", label(key))).collect();
    entries.extend(area.map(|area| format!("area {area}")));
    let mut lines = vec![format!("{}: {}", design.name(), entries.join(", "))];
    if histogram {
        lines.extend(distributions(&design.as_gates().mapped()?.without_wiring()));
    }
    if types {
        lines.extend(kinds(&design.as_gates().mapped()?.without_wiring()));
    }
    shell.console.say(lines.join("\n"));
    Ok(())
}

fn distributions(network: &Network) -> Vec<String> {
    let of_gates = |values: Vec<u32>| values[network.inputs + 1..].iter().map(|&value| i64::from(value)).collect();
    let lists: [(&str, Vec<i64>); 4] = [
        ("fanin", network.gates.iter().map(|gate| gate.fanin() as i64).collect()),
        ("fanout", of_gates(network.references())),
        ("SOW", network.gates.iter().map(|gate| gate.sow()).collect()),
        ("level", of_gates(network.levels())),
    ];
    let mut lines = Vec::new();
    for (title, values) in lists {
        let least = values.iter().copied().min().unwrap_or(0);
        let most = values.iter().copied().max().unwrap_or(0);
        let step = (most - least) / HISTOGRAM_ROWS + 1;
        let mut counts: BTreeMap<i64, usize> = BTreeMap::new();
        for value in values.iter() {
            *counts.entry(value - (value - least) % step).or_default() += 1;
        }
        let tallest = counts.values().copied().max().unwrap_or(1);
        lines.push(format!("{title:>11}   gates"));
        for (start, count) in counts {
            let label = if step == 1 { start.to_string() } else { format!("{start}-{}", start + step - 1) };
            lines.push(format!("{label:>11} {count:>7} {}", "#".repeat((count * HISTOGRAM_WIDTH).div_ceil(tallest))));
        }
    }
    lines
}

fn kinds(network: &Network) -> Vec<String> {
    let mut counts: BTreeMap<(usize, Vec<i64>, i64), usize> = BTreeMap::new();
    for gate in &network.gates {
        let mut weights: Vec<i64> = gate.weights().collect();
        weights.sort_unstable_by_key(|&weight| -weight);
        *counts.entry((gate.fanin(), weights, gate.threshold)).or_default() += 1;
    }
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let row = |((fanin, weights, threshold), count): ((usize, Vec<i64>, i64), usize)| {
        let needed = (weights[0] == weights[fanin - 1]).then(|| ((threshold - 1) / weights[0] + 1) as usize);
        let name = match needed {
            Some(1) => format!(" OR{fanin}"),
            Some(needed) if needed == fanin => format!(" AND{fanin}"),
            Some(needed) if 2 * needed == fanin + 1 => format!(" MAJ{fanin}"),
            _ => String::new(),
        };
        format!("{count:>7} {}{name}", crate::threshold::Gate::of(&weights, threshold))
    };
    rows.into_iter().map(row).collect()
}

fn assert(shell: &mut Shell, Assert { condition }: Assert) -> Result<()> {
    let text = condition.join(" ");
    let known = figures(&shell.state.design()?);
    let split = ["<=", ">=", "==", "!=", "<", ">", "="]
        .into_iter()
        .find_map(|operator| Some((operator, text.split_once(operator)?)));
    let Some((operator, (left, right))) = split else {
        bail!("a condition compares two figures or numbers, as in `gates <= 40`")
    };
    let figure = |side: &str| known.get_key_value(side.trim());
    let value = |side: &str| match (figure(side), side.trim().parse::<i128>()) {
        (Some((_, &value)), _) => Ok(value as i128),
        (None, Ok(number)) => Ok(number),
        _ if KEYS.contains(&side.trim()) => {
            bail!("this kind of network has no figure {}; tl_map and strash change the kind", side.trim())
        }
        _ => bail!("`{}` is neither a figure nor a whole number{}", side.trim(), suggest(side.trim(), KEYS)),
    };
    let order = value(left)?.cmp(&value(right)?);
    let holds = match operator {
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        _ => order.is_eq(),
    };
    if !holds {
        let found: String =
            [left, right].into_iter().filter_map(figure).map(|(key, value)| format!("; {key} is {value}")).collect();
        bail!("{text} does not hold{found}");
    }
    Ok(())
}
