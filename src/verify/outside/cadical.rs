//! Asks CaDiCaL, with the gates as AND nodes.

use super::Finding;
use crate::aig::Aig;
use crate::base::{Control, Result, Signal};
use crate::network::Network;
use crate::sat::{Answer, ClauseSolver};

/// Its variables are the graph's nodes.
pub fn solver_of(aig: &Aig, control: &Control) -> ClauseSolver {
    let mut solver = ClauseSolver::new(control);
    for node in aig.ands() {
        let output = node.signal();
        let [first, second] = aig.fanins(node);
        solver.add(&[!output, first]);
        solver.add(&[!output, second]);
        solver.add(&[output, !first, !second]);
    }
    solver
}

pub fn by_cadical(network: &Network, conflicts: usize, control: &Control) -> Result<Finding> {
    let aig = network.to_aig(control)?;
    let mut solver = solver_of(&aig, control);
    let [first, second] = [aig.roots()[0], aig.roots()[1]];
    solver.add(&[first, second]);
    solver.add(&[!first, !second]);
    let answer = solver.solve(conflicts);
    control.check()?;
    Ok(match answer {
        Answer::Unsatisfiable => Finding::Equal,
        Answer::Satisfiable => {
            Finding::Different((0..network.inputs).map(|input| solver.value(Signal::input(input))).collect())
        }
        Answer::Unknown => Finding::Unknown,
    })
}
