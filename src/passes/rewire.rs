//! Removing wires.

use rustc_hash::FxHashMap;

use super::Case;
use crate::base::names::suggest;
use crate::base::{Control, NodeId, Result, bail};
use crate::network::{Design, Violations};
use crate::papers::kuo_wang_huang::rewire::Rewiring;
use crate::papers::kuo_wang_huang::{self, narrow};
use crate::technology::Technology;
use crate::threshold::{Gate, Limits};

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
}

/// For [`rewire`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RewireOptions {
    /// What to rewire.
    pub target: Rewire,
    /// For random choices.
    pub seed: u64,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for RewireOptions {
    fn default() -> RewireOptions {
        RewireOptions { target: Rewire::default(), seed: 1, limits: Limits::default(), control: Control::default() }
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

/// What [`rewire`] tells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RewireReport {
    /// The gates that were outside the limits and still are.
    pub violations: Option<Violations>,
    /// The wires that were removed.
    pub cases: CaseCounts,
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
    let mut report = RewireReport::default();
    let result = match &options.target {
        Rewire::ToLimits => design.with_network(narrow(network, &technology, control)?, &technology),
        Rewire::Random(count) => {
            let rewired = kuo_wang_huang::rewire::at_random(network, *count, options.seed, &technology, control)?;
            report.cases = rewired.cases;
            design.with_network(rewired.network, &technology)
        }
        Rewire::Wire { gate, input, case } => {
            let named = NamedGate::find(design, gate, &technology)?;
            let place = named.place_of(input)?;
            let case = named.case_for(place, input, *case)?;
            report.cases.count(case);
            named.replace(Rewiring::remove(named.gate()?, place, case), &mut report)?
        }
        Rewire::Split(gate) => {
            let named = NamedGate::find(design, gate, &technology)?;
            let Some(rewiring) = Rewiring::split(named.gate()?) else {
                bail!(
                    "{gate} has no group to extract: that takes some inputs that reach the threshold alone, and some that do not"
                )
            };
            named.replace(rewiring, &mut report)?
        }
    };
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

    fn replace(&self, rewiring: Rewiring, report: &mut RewireReport) -> Result<Design> {
        let before = self.tidy.mapped()?;
        let network = kuo_wang_huang::rewire::replace(before, self.node, rewiring, self.technology)?;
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
