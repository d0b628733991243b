//! Constraints, and the slowest path.

use clap::Args;
use rustc_hash::FxHashMap;

use crate::base::names::counted;
use crate::base::{Error, NodeId, Result};
use crate::io;
use crate::netlist::Netlist;
use crate::shell::flags::TechFlag;
use crate::shell::state::Current;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};

#[derive(Args)]
struct PrintTiming {
    #[command(flatten)]
    tech: TechFlag,
}

#[derive(Args)]
struct ReadSdc {
    #[arg(value_name = "FILE")]
    file: std::path::PathBuf,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "read_sdc",
            Group::Read,
            "Give the network the clocks and the ports' delays of an SDC file\nThey take the place of --max-delay, --driver and --load, and print_stats adds the slack.",
            "tl_limits --tech benchmarks/cmos.lib; read benchmarks/adder4.blif; read_sdc benchmarks/adder4.sdc; tl_synth",
            read_sdc,
        ),
        Command::new(
            "print_timing",
            Group::Look,
            "Print a netlist's slowest path, with each cell's load, slew and arrival\nTimes and loads are in the library's units. It also counts the nets that break a limit on slew or load.",
            "read benchmarks/adder4.blif; tl_synth --tech benchmarks/cmos.lib; print_timing",
            print_timing,
        ),
    ]
}

fn read_sdc(shell: &mut Shell, ReadSdc { file }: ReadSdc) -> Result<()> {
    let current = shell.state.current()?.clone();
    let loaded = io::read_sdc(&current.design, file, &shell.read_options(&[])?)?;
    let design = shell.accept(loaded)?.design;
    let reference = current.reference.with_constraints(design.ports.constraints.clone());
    shell.state.replace(Current { design, reference, ..current });
    Ok(())
}

fn print_timing(shell: &mut Shell, PrintTiming { tech }: PrintTiming) -> Result<()> {
    let found = shell.on_technology(&tech.tech)?;
    found.design.logic_gates().ok_or(Error::IsBoolean)?;
    let netlist = found
        .design
        .netlist()
        .ok_or_else(|| found.broken_rule.clone().map_or(Error::NeedsTechnology, Error::NotLegal))?;
    shell.console.say(report(netlist).join("\n"));
    Ok(())
}

fn report(netlist: &Netlist) -> Vec<String> {
    let timed = netlist.timed();
    let nets: FxHashMap<NodeId, NodeId> = timed.nodes.iter().copied().zip((0..).map(NodeId::new)).collect();
    let Some(path) = timed.slowest_path() else { return vec!["no path has a delay".into()] };
    let named = netlist.named();
    let name = |net: NodeId| named.network.name_of(named.nodes[net].node(), &netlist.ports);
    let readers = netlist.readers();
    let row = |cells: [String; 7]| {
        let [load, slew, delay, arrival, edge, readers, what] = cells;
        format!("{load:>10} {slew:>10} {delay:>10} {arrival:>10} {edge:>4} {readers:>7}  {what}")
    };
    let mut lines = vec![row(["load", "slew", "delay", "arrival", "edge", "readers", "net (cell)"].map(String::from))];
    let mut before = 0.0;
    for step in &path.steps {
        let Some(&net) = nets.get(&step.node) else { continue };
        let own = step.at;
        let of_box = || netlist.ports.boxes.iter().find(|own| own.nets(true).any(|own| own == name(net)));
        let cell = match netlist.driver(net) {
            Some(instance) => &netlist.cell(instance).name,
            None => of_box().map_or("input", |own| &own.module),
        };
        let [load, slew, delay, arrival] =
            [step.load, own.slew, own.time - before, own.time].map(|figure| format!("{figure:.4}"));
        lines.push(row([
            load,
            slew,
            delay,
            arrival,
            ["rise", "fall"][step.edge].into(),
            readers[net].to_string(),
            format!("{} ({cell})", name(net)),
        ]));
        before = own.time;
    }
    let setup = if path.setup == 0.0 { String::new() } else { format!(", with a setup time of {:.4}", path.setup) };
    let half = if path.is_half { ", and has half a period" } else { "" };
    lines.push(format!("the path ends at {}{setup}{half}: delay {}", path.end, netlist.figures.delay));
    lines.extend(netlist.figures.slack.map(|slack| format!("slack {slack}")));
    let overloaded = netlist.figures.overloaded_nets;
    lines.extend(
        (overloaded > 0).then(|| format!("{} past a max_transition or max_capacitance", counted(overloaded, "net"))),
    );
    lines
}
