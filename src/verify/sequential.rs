//! Designs whose registers differ: a proof goes by the steps that changed them, or else by induction.

use super::{InitialValues, Verdict, VerifyOptions, induction, moves, partners, runs, verify_paired};
use crate::base::Result;
use crate::design::{Design, Hop};

fn has_same_registers(first: &Design, second: &Design) -> bool {
    first.inputs().len() == second.inputs().len()
        && partners::registers(first.registers(), second.registers(), false).is_ok()
}

fn are_equal(first: &Design, second: &Design, options: &VerifyOptions) -> Result<bool> {
    match verify_paired(first, second, options) {
        Err(crate::base::Error::PortsDiffer(_)) => Ok(false),
        verdict => Ok(verdict? == Verdict::Equivalent),
    }
}

/// Only the reference's unknown initial values may be chosen: the other must be right from each of its own.
fn is_reduction(reference: &Design, other: &Design, options: &VerifyOptions) -> Result<bool> {
    let smaller = induction::reduced(reference, other, true, &options.control)?;
    let other = induction::reduced(other, &smaller, false, &options.control)?;
    let [smaller, other] = induction::with_free_registers([&smaller, &other]);
    are_equal(&smaller, &other, options)
}

fn hop_holds(hop: &Hop, options: &VerifyOptions) -> Result<bool> {
    let Some(own) = &hop.moves else { return is_reduction(&hop.before, &hop.after, options) };
    Ok(moves::holds(own) && are_equal(&own.old, &hop.before, options)? && are_equal(&hop.after, &own.new, options)?)
}

/// Whether some hops in a row lead from one design to the other. They are the latest first.
fn leads(hops: &[&Hop], older: &Design, newer: &Design, options: &VerifyOptions) -> Result<bool> {
    let Some(first) = hops.iter().position(|hop| has_same_registers(newer, &hop.after)) else { return Ok(false) };
    let hops = &hops[first..];
    let inner = VerifyOptions { by_order: false, initial_values: InitialValues::Agree, ..options.clone() };
    let outer = VerifyOptions { by_order: false, ..options.clone() };
    if !hops.iter().any(|hop| has_same_registers(older, &hop.before)) {
        return Ok(false);
    }
    // The second of two designs may know more initial values, so the older comes first where that matters.
    let link = |older: &Design, newer: &Design, options: &VerifyOptions| match options.initial_values {
        InitialValues::SecondKnowsNoLess => are_equal(older, newer, options),
        _ => are_equal(newer, older, options),
    };
    for (place, hop) in hops.iter().enumerate() {
        let is_linked = match place {
            0 => link(&hop.after, newer, &outer)?,
            _ => link(&hop.after, &hops[place - 1].before, &inner)?,
        };
        if !is_linked || !hop_holds(hop, &inner)? {
            return Ok(false);
        }
        if has_same_registers(older, &hop.before) && link(older, &hop.before, &outer)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the steps that one of the designs remembers, or one of the guides, prove them equal.
pub fn by_lineage(first: &Design, second: &Design, options: &VerifyOptions) -> Result<bool> {
    for guide in [first, second].into_iter().chain(&options.guides) {
        let hops: Vec<&Hop> = guide.lineage.hops().collect();
        // With the reference first, the result must not be the one that knows less.
        let backwards = VerifyOptions {
            initial_values: if options.initial_values == InitialValues::Ignored {
                InitialValues::Ignored
            } else {
                InitialValues::Agree
            },
            ..options.clone()
        };
        if leads(&hops, first, second, options)? || leads(&hops, second, first, &backwards)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// For designs whose registers do not match, as `mismatch` says.
pub fn without_lineage(first: &Design, second: &Design, mismatch: String, options: &VerifyOptions) -> Result<Verdict> {
    let forget = |design: &Design| match options.initial_values {
        InitialValues::Ignored => design.clone().without_initial_values(),
        _ => design.clone(),
    };
    let designs = [forget(first), forget(second)];
    // Unless the caller says, the reference is the design that is no netlist, or else the one with more registers.
    let claim = |design: &Design| (design.netlist().is_none(), design.registers().len());
    let is_second_reference =
        options.initial_values != InitialValues::SecondKnowsNoLess && claim(second) > claim(first);
    let [reference, other] = if is_second_reference { [&designs[1], &designs[0]] } else { [&designs[0], &designs[1]] };
    if first.ports.latency == second.ports.latency && is_reduction(reference, other, options)? {
        return Ok(Verdict::Equivalent);
    }
    Ok(match runs::divergence(designs.each_ref(), &options.control)? {
        Some(runs::Divergence { output, cycles }) => Verdict::Diverges { output, cycles },
        None => Verdict::Unrelated { reason: mismatch },
    })
}
