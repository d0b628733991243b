//! Proves that a netlist of bootstrappings keeps its rules: on its tables, on its noise, and on the range of every sum.

use rayon::prelude::*;

use super::VerifyOptions;
use super::effort::Setting;
use super::link::{Guide, Outcome, Patience, prove};
use crate::base::{Control, NodeId, Result, Signal};
use crate::design::Design;
use crate::netlist::{Breach, Netlist};
use crate::network::Network;
use crate::sat::{Answer, Solver};
use crate::threshold::Gate;

/// For a first try by the light solver.
const CONFLICTS: usize = 3000;
/// The sums that one solver takes in turn.
const BATCH: usize = 64;

/// A signal that is 1 where a cell's sum is outside its table.
struct Overflow {
    signal: Signal,
    net: NodeId,
    is_linear: bool,
}

/// As [`broken_lookup_rule`], in words.
pub fn broken_rule_of(design: &Design, control: &Control) -> Result<Option<String>> {
    let Some(netlist) = design.netlist() else { return Ok(None) };
    Ok(broken_lookup_rule(netlist, control)?.map(|breach| breach.in_words(netlist)))
}

/// The first rule that the netlist is not shown to keep. One of any other technology has none of these.
pub fn broken_lookup_rule(netlist: &Netlist, control: &Control) -> Result<Option<Breach>> {
    let Some(rules) = netlist.device.lookup_rules() else { return Ok(None) };
    if let Some(breach) = netlist.breaches(&netlist.sums(), rules).into_iter().next() {
        return Ok(Some(breach));
    }
    let images = netlist.images();
    let mut network = Network { trail: Default::default(), ..netlist.logic.clone() };
    let mut overflows = Vec::new();
    for instance in &netlist.instances {
        let Some(lookup) = netlist.cell(instance).lookup() else { continue };
        let pins: Vec<Signal> = instance.inputs.iter().map(|input| input.through(&images)).collect();
        for gate in lookup.overflows().map(|gate: Gate| gate.bind(&pins).merged().without_constants()) {
            let signal = gate.as_wire().unwrap_or_else(|| network.push(gate, None));
            overflows.push(Overflow { signal, net: instance.first_output, is_linear: lookup.table.is_none() });
        }
    }
    overflows.retain(|overflow| overflow.signal != Signal::FALSE);
    control.begin("proving ranges", overflows.len());
    let batches = overflows.par_chunks(BATCH).map(|batch| first_fault(batch, &network, control));
    Ok(batches.collect::<Result<Vec<Option<Breach>>>>()?.into_iter().flatten().next())
}

fn first_fault(overflows: &[Overflow], network: &Network, control: &Control) -> Result<Option<Breach>> {
    let mut solver = Solver::default();
    for &Overflow { signal, net, is_linear } in overflows {
        control.advance(1)?;
        solver.reset();
        let answer = match solver.solve(network, &[signal], CONFLICTS) {
            Answer::Unknown => can_be_one(signal, network, control)?,
            answer => answer,
        };
        let what = if is_linear { "be neither 0 nor 1" } else { "leave its table" };
        let words = match answer {
            Answer::Unsatisfiable => continue,
            Answer::Satisfiable => format!("the sum of {{}} can {what}"),
            Answer::Unknown => format!("it is undecided whether the sum of {{}} can {what}"),
        };
        return Ok(Some(Breach { net, words }));
    }
    Ok(None)
}

/// With all the methods of `verify`.
fn can_be_one(signal: Signal, network: &Network, control: &Control) -> Result<Answer> {
    let cone = Network { roots: vec![signal], ..network.clone() }.pruned();
    let never = Network { roots: vec![Signal::FALSE], ..Network::new(network.inputs) };
    let setting = Setting {
        conflicts: VerifyOptions::default().conflicts,
        is_certified: false,
        is_brief: false,
        control: control.silent(),
    };
    Ok(match prove(&cone.sketch().into(), &never.sketch().into(), Guide::NONE, Patience::Full, &setting)? {
        Outcome::Equal(_) => Answer::Unsatisfiable,
        Outcome::Different(_) => Answer::Satisfiable,
        Outcome::Unknown(_) => Answer::Unknown,
    })
}
