//! Removing wires.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Case, SimplifyMethod};
use crate::base::names::suggest;
use crate::base::{Control, NodeId, Random, Result, bail};
use crate::design::Design;
use crate::network::Violations;
use crate::papers::kuo_wang_huang::rewire::Rewiring;
use crate::papers::kuo_wang_huang::{self, Simplifier, narrow, search};
use crate::tech::{Limits, Objective, Technology};
use crate::threshold::Gate;

/// What to rewire.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rewire {
    /// Every gate that is outside the limits.
    #[default]
    ToLimits,
    /// One wire.
    Wire {
        /// The name of the gate that loses it.
        gate: String,
        /// The name of the signal that it comes from.
        input: String,
        /// The way to rectify, where two apply.
        case: Option<Case>,
    },
    /// Extract the group of this gate's inputs below the threshold as a gate of its own.
    Split(String),
    /// This many random wires, by the paper's rules, or as many as there are.
    Random(usize),
    /// The wires whose removal improves this objective.
    Improve(Objective),
}

/// Whose way to rewire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum RewireMethod {
    /// Changed gates get their least weights, and a gate outside the limits loses its best input
    #[default]
    Best,
    /// The paper's own: its simplification, and a random input
    Paper,
}

/// For [`rewire`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RewireOptions {
    /// What to rewire.
    pub target: Rewire,
    /// Whose way to do it.
    pub method: RewireMethod,
    /// Fills in [`RewireReport::times`].
    pub is_timed: bool,
    /// For random choices.
    pub seed: u64,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for RewireOptions {
    fn default() -> RewireOptions {
        RewireOptions {
            target: Rewire::default(),
            method: RewireMethod::default(),
            is_timed: false,
            seed: 1,
            limits: Limits::default(),
            control: Control::default(),
        }
    }
}

pub use crate::papers::kuo_wang_huang::rewire::CaseCounts;

/// A gate that a rewiring added or changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChangedGate {
    /// In the result.
    pub node: NodeId,
    /// No gate had its name before.
    pub is_added: bool,
}

/// Where the time went, as in the paper's Table I.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RewireTimes {
    /// Everything but simplification.
    pub rewiring: Duration,
    /// Simplifying the gates that changed.
    pub simplification: Duration,
}

/// What [`rewire`] tells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RewireReport {
    /// The gates that were outside the limits and still are.
    pub violations: Option<Violations>,
    /// The wires that were removed.
    pub cases: CaseCounts,
    /// To meet limits: gates that instead lost a group, were split on an input, or were mapped again.
    pub split_gates: usize,
    /// If they were asked for.
    pub times: Option<RewireTimes>,
    /// For one named gate: what became of it.
    pub changed: Vec<ChangedGate>,
    /// For one named gate: rectifying gave that gate again.
    pub is_undone: bool,
}

/// Removes wires and rectifies the function, after Kuo, Wang and Huang.
pub fn rewire(design: &Design, options: &RewireOptions) -> Result<(Design, RewireReport)> {
    let technology = Technology::new(&options.limits)?;
    let network = design.mapped()?;
    let control = &options.control;
    let is_paper = options.method == RewireMethod::Paper;
    let simplifier =
        Simplifier::new(if is_paper { SimplifyMethod::Paper } else { SimplifyMethod::Least }, &technology)?;
    let start = Instant::now();
    let mut report = RewireReport::default();
    let result = match &options.target {
        Rewire::ToLimits => {
            let narrowed = narrow(network, is_paper.then(|| Random::new(options.seed)), &simplifier, control)?;
            report.cases = narrowed.cases;
            report.split_gates = narrowed.split_gates;
            design.with_network(narrowed.network, &technology)
        }
        Rewire::Improve(objective) => {
            if objective.is_of_netlist() {
                bail!("the search makes gates, depth or cost smaller, and no figure of a netlist");
            }
            if is_paper {
                bail!("the paper has no search: name a wire, a number of random wires, or a lower limit");
            }
            let rewired = search(network, *objective, &simplifier, control)?;
            report.cases = rewired.cases;
            design.with_network(rewired.network, &technology)
        }
        Rewire::Random(count) => {
            let rewired = kuo_wang_huang::rewire::at_random(network, *count, options.seed, &simplifier, control)?;
            report.cases = rewired.cases;
            design.with_network(rewired.network, &technology)
        }
        Rewire::Wire { gate, input, case } => {
            let named = NamedGate::find(design, gate, &technology)?;
            let place = named.place_of(input)?;
            let case = named.case_for(place, input, *case)?;
            report.cases.count(case);
            named.replace(Rewiring::remove(named.gate()?, place, case), &simplifier, &mut report)?
        }
        Rewire::Split(gate) => {
            let named = NamedGate::find(design, gate, &technology)?;
            let Some(rewiring) = Rewiring::split(named.gate()?) else {
                bail!(
                    "{gate} has no group to extract: that takes some inputs that reach the threshold alone, and some that do not"
                )
            };
            named.replace(rewiring, &simplifier, &mut report)?
        }
    };
    let simplification = simplifier.spent();
    let rewiring = start.elapsed().saturating_sub(simplification);
    report.times = options.is_timed.then_some(RewireTimes { rewiring, simplification });
    report.violations = result.violations(&technology);
    Ok((result, report))
}

/// A gate that the user named, in the design without its buffers and inverters.
struct NamedGate<'a> {
    name: &'a str,
    original: &'a Design,
    tidy: Design,
    node: NodeId,
    technology: &'a Technology,
}

/// The name of the gate or input behind a name that may be a buffer's, an inverter's or a port's.
fn behind_wiring<'a>(design: &'a Design, name: &'a str) -> &'a str {
    let (Ok(signal), Some(network)) = (design.find(name), design.network()) else { return name };
    let mut node = signal.node();
    while network.is_gate(node)
        && let Some(source) = network.gate(node).as_wire()
    {
        node = source.node();
    }
    design.node_name(node)
}

/// Each gate's weights and the names of its inputs.
fn definition(design: &Design, gate: &Gate) -> (Gate, Vec<String>) {
    (gate.unbound(), gate.signals().map(|signal| design.signal_name(signal)).collect())
}

impl<'a> NamedGate<'a> {
    fn find(original: &'a Design, name: &'a str, technology: &'a Technology) -> Result<NamedGate<'a>> {
        original.find_gate(name)?;
        let tidy = Design::threshold(original.ports.clone(), original.mapped()?.tidied_unshared(technology));
        let Ok(node) = tidy.find_gate(behind_wiring(original, name)) else {
            bail!("{name} is wiring, or no output depends on it")
        };
        Ok(NamedGate { name, original, tidy, node, technology })
    }

    fn gate(&self) -> Result<&Gate> {
        Ok(self.tidy.mapped()?.gate(self.node))
    }

    fn place_of(&self, input: &str) -> Result<usize> {
        let is_own_name = self.original.find(input).is_ok();
        let plain = if is_own_name { input } else { input.strip_prefix('!').unwrap_or(input) };
        let source = behind_wiring(self.original, plain);
        let names: Vec<&str> = self.gate()?.nodes().map(|node| self.tidy.node_name(node)).collect();
        match names.iter().position(|&name| name == source) {
            Some(place) => Ok(place),
            None => bail!("{} has no input {input}{}", self.name, suggest(input, names)),
        }
    }

    fn case_for(&self, place: usize, input: &str, wanted: Option<Case>) -> Result<Case> {
        let cases = Rewiring::cases(self.gate()?, place);
        let case = wanted.unwrap_or(cases[0]);
        if !cases.contains(&case) {
            let role = match cases {
                [Case::Or] => "not critical",
                [_] => "a group of its own",
                _ => "critical",
            };
            bail!(
                "case {} does not apply: {input} is {role} in {}, so use case {}",
                case as u8,
                self.name,
                cases[0] as u8
            );
        }
        Ok(case)
    }

    fn replace(&self, rewiring: Rewiring, simplifier: &Simplifier<'_>, report: &mut RewireReport) -> Result<Design> {
        let before = self.tidy.mapped()?;
        let network = kuo_wang_huang::rewire::replace(before, self.node, rewiring, simplifier)?;
        let result = self.original.with_network(network, self.technology);
        let old_gates: FxHashMap<&str, &Gate> =
            before.iter().map(|(node, gate)| (self.tidy.node_name(node), gate)).collect();
        for (node, gate) in result.mapped()?.iter() {
            let old = old_gates.get(result.node_name(node));
            if old.is_none_or(|old| definition(&self.tidy, old) != definition(&result, gate)) {
                report.changed.push(ChangedGate { node, is_added: old.is_none() });
            }
        }
        let [old, new] = [before, result.mapped()?].map(|network| network.figures());
        report.is_undone = old.gates == new.gates && old.wires == new.wires;
        Ok(result)
    }
}
