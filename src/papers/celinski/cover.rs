//! The minimum threshold cover.

use std::cmp::Reverse;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Route;
use crate::aig::{Aig, Choices, Window};
use crate::base::{Control, Result, Signal};
use crate::logic::{Truth, ones};
use crate::map::{GateSource, by_cuts};
use crate::network::{Builder, Network};
use crate::tech::{Objective, Prices, Tabled, Technology};
use crate::threshold::Gate;

/// A function as the OR, or the AND, of gates on its variables.
pub struct GateCover {
    pub gates: Vec<Gate>,
    pub is_and: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CoverWeights {
    /// From the paper's planes through edge midpoints.
    Planes,
    Least,
}

pub struct Covers<'a> {
    technology: &'a Technology,
    /// Largest on-set first.
    gates: Vec<Tabled>,
    /// By the truth table of each shape. It is empty where the least weights are wanted.
    planes: FxHashMap<u16, OnceLock<Option<Gate>>>,
}

impl<'a> Covers<'a> {
    pub const MAX_INPUTS: usize = 4;

    pub fn new(weights: CoverWeights, technology: &'a Technology) -> Covers<'a> {
        let mut gates = technology.four_input_gates();
        // Of equal shapes, people choose the one that takes the first input as the most significant, and as it is.
        gates.sort_by_cached_key(|shape| {
            let weights: Vec<i64> = shape.gate.weights().collect();
            (Reverse(shape.table.count_ones()), shape.gate.total(), Reverse(weights), shape.gate.signal_list())
        });
        let with_planes = gates.iter().filter(|_| weights == CoverWeights::Planes);
        let planes = with_planes.map(|shape| (shape.table, OnceLock::new())).collect();
        Covers { technology, gates, planes }
    }

    /// The gate that is 1 outside a shape, with the weights of the plane that cuts it off, if the limits allow those.
    pub fn plane_gate(&self, shape: &Truth) -> Option<&Gate> {
        let gate = self.planes.get(&(shape.words()[0] as u16))?;
        gate.get_or_init(|| self.technology.with_margin(&Route::of(shape)?.gate())).as_ref()
    }

    /// The fewest allowed gates whose OR or AND is the function. Tight limits may leave none.
    pub fn of(&self, function: &Truth) -> Option<GateCover> {
        let sides = [false, true].into_iter().filter_map(|is_and| {
            let on = function.complemented_if(is_and).words()[0] as u16;
            let gates = self.fewest_within(on, function.variables())?.into_iter();
            Some(GateCover {
                gates: gates.map(|gate| if is_and { self.technology.complement(gate) } else { gate.clone() }).collect(),
                is_and,
            })
        });
        sides.min_by_key(|cover| (cover.gates.len(), self.technology.prices(Objective::Cost).total_area(&cover.gates)))
    }

    /// Only shapes that lie in no larger one need be tried.
    fn fewest_within(&self, on: u16, variables: usize) -> Option<Vec<&Gate>> {
        let mut shapes: Vec<&Tabled> = Vec::new();
        for shape in self.gates.iter().filter(|Tabled { table, gate }| {
            table & !on == 0 && gate.signals().all(|input| input.position() < variables)
        }) {
            if !shapes.iter().any(|larger| shape.table & !larger.table == 0) {
                shapes.push(shape);
            }
        }
        if on == 0 {
            return Some(vec![&shapes.first()?.gate]);
        }
        let is_possible = shapes.iter().fold(0, |covered, shape| covered | shape.table) == on;
        (1..=16).take_while(|_| is_possible).find_map(|count| cover(on, &shapes, count))
    }

    /// A circuit whose outputs all have up to four inputs gets their exact covers; any other is cut into such pieces.
    pub fn map(&self, aig: &Aig, control: &Control) -> Result<Network> {
        let mut builder = Builder::new(aig.input_count(), self.technology);
        let mut window = Window::default();
        let whole = aig.roots().iter().zip(Window::supports(aig, Covers::MAX_INPUTS)).map(|(&root, support)| {
            let support = support.filter(|_| !control.is_cancelled())?;
            window.load(aig, root.node(), &support);
            let inputs: Vec<Signal> = support.iter().map(|input| input.signal()).collect();
            Some(builder.append(&self.network(window.truth(root).words()[0], support.len())?, &inputs)[0])
        });
        match whole.collect::<Option<Vec<Signal>>>() {
            Some(roots) => Ok(builder.finish(roots)),
            None => by_cuts(&Choices::single(aig), self, None, control),
        }
    }
}

/// Branches on the cell that the fewest shapes cover.
fn cover<'a>(open: u16, shapes: &[&'a Tabled], count: usize) -> Option<Vec<&'a Gate>> {
    let covering = |cell: usize| shapes.iter().filter(move |shape| shape.table >> cell & 1 == 1);
    let Some(hardest) = ones(open.into()).min_by_key(|&cell| covering(cell).count()) else { return Some(Vec::new()) };
    covering(hardest)
        .take_while(|_| count > 0)
        .find_map(|shape| Some([vec![&shape.gate], cover(open & !shape.table, shapes, count - 1)?].concat()))
}

impl GateSource for Covers<'_> {
    fn prices(&self) -> Prices<'_> {
        self.technology.prices(Objective::Gates)
    }

    fn max_leaves(&self) -> usize {
        Covers::MAX_INPUTS
    }

    fn network(&self, function: u64, leaves: usize) -> Option<Network> {
        let GateCover { gates, is_and } = self.of(&Truth::from_words(leaves, [function]))?;
        let mut builder = Builder::new(leaves, self.technology);
        let outside_shape = |gate: Gate| match self.plane_gate(&gate.truth(leaves).complemented_if(is_and)) {
            Some(plane) => builder.add(plane.clone(), None),
            None => builder.add(gate, None) ^ !is_and,
        };
        let operands = gates.into_iter().map(outside_shape).collect();
        let root = builder.add_all(operands) ^ !is_and;
        Some(builder.finish(vec![root]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::word;
    use crate::tech::Limits;

    /// The number of gates is checked against a breadth-first search over all functions.
    #[test]
    fn every_cover_of_four_variables_is_right_and_least() {
        let technology = Technology::new(&Limits::none()).unwrap();
        let covers = Covers::new(CoverWeights::Planes, &technology);
        let (mut fewest, mut frontier) = (vec![usize::MAX; 1 << 16], vec![0u16]);
        for count in 1..=8 {
            let unions = frontier.iter().flat_map(|known| covers.gates.iter().map(move |shape| known | shape.table));
            frontier = unions
                .filter(|&union| {
                    fewest[usize::from(union)] > count
                        && std::mem::replace(&mut fewest[usize::from(union)], count) > count
                })
                .collect();
        }
        for table in 0..=u16::MAX {
            let cover = covers.of(&Truth::from_words(4, [table.into()])).unwrap();
            assert_eq!(cover.gates.len(), fewest[usize::from(table)].min(fewest[usize::from(!table)]));
            let network = covers.network(table.into(), 4).unwrap();
            let root = network.roots[0];
            assert_eq!((network.simulate(|input| word::VARIABLE[input])[root.node()] ^ root.mask()) as u16, table);
        }
    }
}
