//! The Boolean passes by name, and the recipes made of them.

use super::sweep::fraig;
use super::{Aig, Keep, balance, decode_selects, refactor, resub, rewrite, shorten};
use crate::base::{Control, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Balance,
    Rewrite { reshape: bool },
    Refactor { reshape: bool },
    Resub { leaves: usize, added: usize },
    Fraig,
    Decode,
    Shorten { percent: u32, is_bold: bool },
}

pub struct Recipe;

impl Recipe {
    pub const QUICK: &[Pass] = &[Pass::Rewrite { reshape: false }, Pass::Resub { leaves: 8, added: 2 }];
    /// Gives a structure that differs from its start, for the mapper to choose from.
    pub const OTHER: &[Pass] = &[Pass::Balance, Pass::Rewrite { reshape: true }, Pass::Refactor { reshape: true }];
    pub const SHALLOW: &[Pass] = &[
        Pass::Balance,
        Pass::Shorten { percent: 70, is_bold: false },
        Pass::Rewrite { reshape: false },
        Pass::Balance,
    ];
    /// For when that has stalled. It costs many more nodes.
    pub const SHALLOWER: &[Pass] = &[
        Pass::Shorten { percent: 70, is_bold: true },
        Pass::Balance,
        Pass::Fraig,
        Pass::Rewrite { reshape: false },
        Pass::Resub { leaves: 8, added: 2 },
    ];
    pub const FULL: &[Pass] = &[
        Pass::Decode,
        Pass::Resub { leaves: 6, added: 1 },
        Pass::Rewrite { reshape: false },
        Pass::Balance,
        Pass::Resub { leaves: 8, added: 2 },
        Pass::Refactor { reshape: false },
        Pass::Rewrite { reshape: true },
        Pass::Balance,
        Pass::Resub { leaves: 10, added: 3 },
        Pass::Refactor { reshape: true },
        Pass::Rewrite { reshape: true },
        Pass::Resub { leaves: 10, added: 3 },
    ];
}

/// Runs the passes in turn.
pub fn run(aig: &Aig, passes: &[Pass], keep: Keep, control: &Control) -> Result<Aig> {
    let mut aig = aig.clone();
    for (done, &pass) in passes.iter().enumerate() {
        control.begin("optimising", passes.len());
        control.advance(done)?;
        aig = match pass {
            Pass::Balance => balance::balance(&aig, control),
            Pass::Rewrite { reshape } => rewrite::rewrite(&aig, reshape, keep, control),
            Pass::Refactor { reshape } => refactor::refactor(&aig, reshape, keep, control),
            Pass::Resub { leaves, added } => resub::resub(&aig, leaves, added, keep, control),
            Pass::Decode => match decode_selects(&aig, keep.knowns, control)? {
                deeper if keep.depth && deeper.depth() > aig.depth() => continue,
                decoded => Ok(decoded),
            },
            Pass::Fraig => fraig(&aig, control),
            Pass::Shorten { percent, is_bold } => shorten::shorten(&aig, percent, is_bold, control),
        }?;
    }
    Ok(aig)
}

/// Sweeps, then repeats the full recipe up to `rounds` times while it saves over `percent` of the nodes.
pub fn optimize(aig: &Aig, rounds: usize, percent: usize, keep: Keep, control: &Control) -> Result<Aig> {
    let mut best = run(aig, &[Pass::Fraig], keep, control)?;
    if keep.depth && best.depth() > aig.depth() {
        best = aig.clone();
    }
    for _ in 0..rounds {
        let next = run(&best, Recipe::FULL, keep, control)?;
        let worthwhile = next.and_count() * 100 < best.and_count() * (100 - percent);
        if next.and_count() <= best.and_count() && (!keep.depth || next.depth() <= best.depth()) {
            best = next;
        }
        if !worthwhile {
            break;
        }
    }
    Ok(best)
}
