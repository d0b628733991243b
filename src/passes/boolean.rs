//! Boolean optimisation.

use crate::aig::{self, Aig, Keep, Pass};
use crate::base::{Control, Result, bail};
use crate::design::Design;
use crate::network::Network;
use crate::trail::Hint;
use crate::unknowns::{Guard, Strictness, has_unknowns};

const RECIPE_ROUNDS: usize = 3;

/// A pass on two-input ANDs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BooleanPass {
    /// Only share equal nodes.
    Strash,
    /// Rebuild each multi-input AND with the least depth.
    Balance,
    /// Replace four-input pieces by smaller ones.
    Rewrite,
    /// Replace pieces of up to ten inputs by their factored forms.
    Refactor,
    /// Re-express nodes through others nearby.
    Resub,
    /// Merge the nodes that SAT proves equal.
    Fraig,
    /// All of these, several times over.
    #[default]
    Recipe,
}

/// For [`optimize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BooleanOptions {
    /// What to do.
    pub pass: BooleanPass,
    /// Do not let the depth grow. Merging equal nodes takes no notice.
    pub keep_depth: bool,
    /// In rewriting and refactoring, also make changes that save nothing, to give later passes a new structure.
    pub reshape: bool,
    /// In resubstitution, the leaves of each window: 4 to 14, by default 8.
    pub leaves: usize,
    /// In resubstitution, the nodes that a replacement may add: up to 5, by default 2.
    pub added: usize,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for BooleanOptions {
    fn default() -> BooleanOptions {
        BooleanOptions {
            pass: BooleanPass::Recipe,
            keep_depth: false,
            reshape: false,
            leaves: 8,
            added: 2,
            control: Control::default(),
        }
    }
}

/// The size of a Boolean network.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BooleanReport {
    /// AND nodes.
    pub ands: usize,
    /// The most of them on a path.
    pub levels: usize,
}

/// Gives a Boolean network. A threshold network is first turned into AND nodes.
pub fn optimize(design: &Design, options: &BooleanOptions) -> Result<(Design, BooleanReport)> {
    let &BooleanOptions { pass, keep_depth, reshape, leaves, added, ref control } = options;
    if !(4..=14).contains(&leaves) || added > 5 {
        bail!("a window has 4 to 14 leaves, and a replacement adds at most 5 nodes");
    }
    let start = design.aig(control)?;
    let keep = Keep { depth: keep_depth, knowns: has_unknowns(&design.ports) };
    let run = |pass: Pass| aig::run(&start, &[pass], keep, control);
    let aig = match pass {
        BooleanPass::Strash => start.rehashed(),
        BooleanPass::Balance => run(Pass::Balance)?,
        BooleanPass::Rewrite => run(Pass::Rewrite { reshape })?,
        BooleanPass::Refactor => run(Pass::Refactor { reshape })?,
        BooleanPass::Resub => run(Pass::Resub { leaves, added })?,
        BooleanPass::Fraig => run(Pass::Fraig)?,
        BooleanPass::Recipe => aig::optimize(&start, RECIPE_ROUNDS, 1, keep, control)?,
    };
    let aig = as_well_known(aig, &start, design, control)?;
    let report = BooleanReport { ands: aig.and_count(), levels: aig.depth() as usize };
    Ok((design.with_aig(aig), report))
}

/// `new`, with the logic of `old` for each root that a simulator would know less of.
fn as_well_known(new: Aig, old: &Aig, design: &Design, control: &Control) -> Result<Aig> {
    if !Guard::is_needed(&design.ports) {
        return Ok(new);
    }
    let guard = Guard::new(&design.ports, Network::of_sketch(&old.sketch()), control)?;
    let network = Network::of_sketch(&new.sketch());
    let Some(repaired) = guard.repaired(&network, &vec![true; network.node_count()], Strictness::Proven)? else {
        return Ok(new);
    };
    let mut mended = repaired.network.to_aig(control)?;
    mended.trail = new.trail_on(Hint::None);
    Ok(mended)
}
