//! `tl_rewire`.

use clap::Args;
use rustc_hash::FxHashMap;

use super::look::definition;
use crate::base::names::{counted, suggest};
use crate::base::{NodeId, Result, bail};
use crate::network::Design;
use crate::opt;
use crate::opt::rewire::{self, Case, Rewiring};
use crate::shell::flags::{LimitFlags, count};
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::threshold::{Catalog, Gate};

#[derive(Args)]
struct Rewire {
    /// The gate that loses a wire
    #[arg(value_name = "GATE", requires = "input", conflicts_with_all = ["split", "random"])]
    gate: Option<String>,
    /// The input whose wire goes
    #[arg(value_name = "INPUT")]
    input: Option<String>,
    /// The way to rectify, where two apply [default: 1 or 2]
    #[arg(long, requires = "gate")]
    case: Option<Case>,
    /// Extract this gate's group of inputs below the threshold as a gate of its own
    #[arg(long, value_name = "GATE", conflicts_with = "random")]
    split: Option<String>,
    /// Remove N random wires, by the paper's rules
    #[arg(long, value_name = "N", value_parser = count)]
    random: Option<usize>,
    #[arg(long, value_name = "S", default_value_t = 1, requires = "random")]
    seed: u64,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_rewire",
        Group::Improve,
        "Remove wires and rectify the function (Kuo, Wang and Huang)\nWith limits alone, as in -K 5, it rewires every gate that is outside them.",
        "read_expr \"f = a*(b + c*(d + e))\"; tl_synth; tl_rewire f a --case 3; tl_rewire -K 2",
        run,
    )]
}

fn run(shell: &mut Shell, Rewire { gate, input, case, split, random, seed, limits }: Rewire) -> Result<()> {
    let (design, catalog) = (shell.state.design()?, limits.catalog(shell)?);
    match (gate.zip(input), split, random) {
        (Some((name, input)), ..) => replace(shell, &name, &catalog, |design, gate| {
            let source = design.node_name_through_wiring(
                input.strip_prefix('!').filter(|_| design.find(&input).is_err()).unwrap_or(&input),
            );
            let names = || gate.nodes().map(|node| design.node_name(node));
            let Some(place) = names().position(|own| own == source) else {
                bail!("{name} has no input {input}{}", suggest(&input, names()))
            };
            let cases = Rewiring::cases(gate, place);
            let case = case.unwrap_or(cases[0]);
            if !cases.contains(&case) {
                let role =
                    ["not critical", "a group of its own", "critical"][cases.len() - usize::from(cases[0] == Case::Or)];
                bail!(
                    "case {} does not apply: {input} is {role} in {name}, so use --case {}",
                    case as u8,
                    cases[0] as u8
                );
            }
            Ok((
                Rewiring::remove(gate, place, case),
                format!("removed the wire from {input} to {name} (case {})", case as u8),
            ))
        }),
        (_, Some(name), _) => replace(shell, &name, &catalog, |_, gate| match Rewiring::split(gate) {
            Some(rewiring) => Ok((rewiring, format!("extracted a group of {name}"))),
            None => bail!(
                "{name} has no group to extract: that takes some inputs that reach the threshold alone, and some that do not"
            ),
        }),
        (_, _, Some(wanted)) => {
            let (network, cases) = rewire::at_random(design.mapped()?, wanted, seed, &catalog, &shell.control)?;
            let done: usize = cases.iter().sum();
            shell.console.say(format!(
                "rewired {}: {} by case 1, {} by case 2, {} by case 3",
                counted(done, "wire"),
                cases[0],
                cases[1],
                cases[2]
            ));
            if done < wanted {
                shell.console.warn(
                    "no other original wire of a gate with three or more inputs can be rewired within the limits",
                );
            }
            shell.conclude_within(design.with_network(network, &catalog), &catalog)
        }
        _ if limits == LimitFlags::default() => {
            bail!("say what to rewire: GATE INPUT, --split GATE, --random N, or a limit such as -K 5")
        }
        _ => shell.improve(&limits, opt::narrow),
    }
}

/// Replaces one gate, and prints the gates that this adds and changes.
fn replace(
    shell: &mut Shell,
    name: &str,
    catalog: &Catalog,
    plan: impl FnOnce(&Wired<'_>, &Gate) -> Result<(Rewiring, String)>,
) -> Result<()> {
    let original = shell.state.design()?;
    original.find_gate(name)?;
    let tidy = Design::threshold(original.ports.clone(), original.mapped()?.tidied_unshared(catalog));
    let wired = Wired { original: &original, tidy: &tidy };
    let Ok(node) = tidy.find_gate(wired.node_name_through_wiring(name)) else {
        bail!("{name} is wiring, or no output depends on it")
    };
    let (rewiring, summary) = plan(&wired, tidy.mapped()?.gate(node))?;
    let after = original.with_network(rewire::replace(tidy.mapped()?, node, rewiring, catalog)?, catalog);
    let before: FxHashMap<&str, String> =
        tidy.mapped()?.iter().map(|(node, gate)| (tidy.node_name(node), definition(&tidy, node, gate))).collect();
    shell.console.say(summary);
    for (node, gate) in after.mapped()?.iter() {
        let text = definition(&after, node, gate);
        match before.get(after.node_name(node)) {
            Some(old) if *old == text => {}
            old => shell.console.say(format!("  {} {text}", if old.is_some() { "changed" } else { "added  " })),
        }
    }
    let size = |design: &Design| design.figures().map(|figures| (figures.gates, figures.wires));
    if size(&after) == size(&tidy) {
        shell.console.warn(format!("rectifying gives {name} again, so the wire is back"));
    }
    shell.conclude_within(after, catalog)
}

/// A design as the user knows it, and without its buffers and inverters.
struct Wired<'a> {
    original: &'a Design,
    tidy: &'a Design,
}

impl Wired<'_> {
    fn node_name(&self, node: NodeId) -> &str {
        self.tidy.node_name(node)
    }

    fn find(&self, name: &str) -> Result<NodeId> {
        self.original.find(name).map(|signal| signal.node())
    }

    /// The name of the gate or input behind a name that may be a buffer's, an inverter's or a port's.
    fn node_name_through_wiring<'a>(&'a self, name: &'a str) -> &'a str {
        let (Ok(start), Some(network)) = (self.find(name), self.original.network()) else { return name };
        let behind = |&node: &NodeId| {
            network.is_gate(node).then(|| network.gate(node).as_wire()).flatten().map(|signal| signal.node())
        };
        self.original.node_name(std::iter::successors(Some(start), behind).last().unwrap_or(start))
    }
}
