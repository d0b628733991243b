//! Reads weights off a decision diagram: for a symmetric function, a threshold function, or an equation.

use std::ops::RangeInclusive;

use crate::base::{Control, Random, Signal, bounds};
use crate::network::{Branch, Decisions, Network};
use crate::threshold::{Gate, Oracle, least};

/// The work for the least weights of one block.
const BUDGET: usize = 2_000_000;
/// Equations are solved modulo this prime.
const PRIME: i128 = (1 << 61) - 1;
const MAX_EQUATION_INPUTS: usize = 200;

/// The function is 1 where the sum of the terms, whose weights are positive, is in one of the ranges.
pub struct Explained {
    pub terms: Vec<(Signal, i64)>,
    pub ranges: Vec<RangeInclusive<i64>>,
}

/// Of a network's one root. It uses up some of `steps`.
pub fn explain(cone: &Network, steps: &mut usize, control: &Control) -> Option<Explained> {
    let diagram = Decisions::of(cone, &cone.inputs_by_search(&cone.roots), steps, control)?;
    let leans = diagram.leans();
    let mut places: Vec<usize> = (0..leans.len()).filter(|&place| diagram.depends_on(place)).collect();
    let literal = |place: usize| Signal::input(diagram.order[place]) ^ (leans[place] < 0.0);
    if let Some(explained) = symmetric(&diagram, places.iter().map(|&place| literal(place)).collect()) {
        return Some(explained);
    }
    places.sort_by(|&first, &second| leans[second].abs().total_cmp(&leans[first].abs()));
    let literals: Vec<Signal> = places.iter().map(|&place| literal(place)).collect();
    let mut order: Vec<usize> = literals.iter().map(|literal| literal.position()).collect();
    order.extend((0..leans.len()).filter(|&place| !diagram.depends_on(place)).map(|place| diagram.order[place]));
    let may_be_unate = places.iter().all(|&place| leans[place] != 0.0);
    let sorted = may_be_unate.then(|| Decisions::of(cone, &order, steps, control)).flatten();
    let gate = sorted.and_then(|sorted| threshold(&sorted.complementing(&literals), &literals));
    gate.map(|gate| Explained { terms: gate.inputs().collect(), ranges: vec![gate.threshold..=gate.sow()] })
        .or_else(|| equation(&diagram, steps))
}

/// Every path with the same count of true literals must end alike.
fn symmetric(diagram: &Decisions, literals: Vec<Signal>) -> Option<Explained> {
    let mut by_count = vec![diagram.root];
    for literal in &literals {
        let cofactors: Vec<[u32; 2]> = by_count.iter().map(|&node| diagram.cofactors(node, *literal)).collect();
        if cofactors.windows(2).any(|pair| pair[0][1] != pair[1][0]) {
            return None;
        }
        by_count = [cofactors[0][0]].into_iter().chain(cofactors.iter().map(|pair| pair[1])).collect();
    }
    let trues: Vec<i64> = (0..).zip(by_count).filter(|&(_, node)| node == 1).map(|(count, _)| count).collect();
    let mut ranges: Vec<RangeInclusive<i64>> =
        trues.chunk_by(|first, second| first + 1 == *second).map(|run| run[0]..=run[run.len() - 1]).collect();
    let total = literals.len() as i64;
    // Only a complement can fall, and a rising one is one gate.
    let falls = matches!(&ranges[..], [only] if *only.start() == 0);
    if falls {
        ranges = vec![total - ranges[0].end()..=total];
    }
    Some(Explained { terms: literals.into_iter().map(|literal| (literal ^ falls, 1)).collect(), ranges })
}

/// Some levels of a diagram, through whose last all paths go on to one node, `rest`. That is taken as one more variable.
struct Block<'a> {
    diagram: &'a Decisions,
    top: u32,
    levels: std::ops::Range<u32>,
    rest: Option<u32>,
}

impl Block<'_> {
    fn inputs(&self) -> usize {
        self.levels.len() + usize::from(self.rest.is_some())
    }

    fn weights(&self) -> Option<Gate> {
        (self.inputs() <= bounds::SOLVED_FANIN)
            .then(|| least::weights(self.inputs(), self, BUDGET).ok())?
            .map(|found| found.gate)
    }
}

impl Oracle for Block<'_> {
    /// A false vector is heaviest when its zeros are lightest, so both are shortest paths.
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64> {
        let first = self.rest.unwrap_or(1) as usize;
        let mut paths: Vec<Option<(f64, u64)>> = vec![None; self.top as usize + 1 - first];
        paths[0] = self.rest.map(|_| (weights[self.levels.len()], 1 << self.levels.len()));
        for node in first + 1..=self.top as usize {
            let Branch { level, low, high } = self.diagram.branches[node];
            let place = (level - self.levels.start) as usize;
            let path = |next: u32| {
                if next < 2 { (next == u32::from(value)).then_some((0.0, 0)) } else { paths[next as usize - first] }
            };
            let [free, paid] = if value { [low, high] } else { [high, low] };
            let paid = path(paid).map(|(weight, vector)| (weight + weights[place], vector | 1 << place));
            paths[node - first] = path(free).into_iter().chain(paid).min_by(|one, other| one.0.total_cmp(&other.0));
        }
        let (_, vector) = paths[self.top as usize - first]?;
        Some(if value { vector } else { !vector & (u64::MAX >> (64 - self.inputs())) })
    }

    fn size(&self) -> usize {
        (self.top - self.rest.unwrap_or(1)) as usize
    }
}

/// The diagram rises with each of `literals`, which are in its order and heaviest first.
///
/// A comparator's weights grow too fast for a linear program. But its diagram has narrow waists, above which the rest only
/// breaks ties. So each block is solved alone, and scaled to outweigh all below it.
fn threshold(diagram: &Decisions, literals: &[Signal]) -> Option<Gate> {
    let block = |top: u32, rest: Option<u32>| {
        let end = rest.map_or(literals.len() as u32, |rest| diagram.branches[rest as usize].level);
        Block { diagram, top, levels: diagram.branches[top as usize].level..end, rest }
    };
    let on_literals = |block: &Block<'_>, gate: &Gate| -> Vec<(Signal, i64)> {
        literals[block.levels.start as usize..block.levels.end as usize].iter().copied().zip(gate.weights()).collect()
    };
    let mut below: Option<(u32, Gate)> = None;
    for top in diagram.waists() {
        let upper = block(top, below.as_ref().map(|(rest, _)| *rest));
        let gate = upper.weights()?;
        let breaks_ties = below.is_none() || gate.weights().last() == Some(1);
        let whole = match below {
            Some((_, rest)) if breaks_ties => {
                let scale = rest.threshold.max(rest.sow() + 1 - rest.threshold);
                scale.checked_mul(gate.total()).filter(|&size| size <= bounds::WEIGHT / 2)?;
                let scaled = on_literals(&upper, &gate).into_iter().map(|(literal, weight)| (literal, weight * scale));
                Gate::new(scaled.chain(rest.inputs()), scale * (gate.threshold - 1) + rest.threshold)
            }
            Some(_) => {
                let all = block(top, None);
                let gate = all.weights()?;
                Gate::new(on_literals(&all, &gate), gate.threshold)
            }
            None => Gate::new(on_literals(&upper, &gate), gate.threshold),
        };
        below = Some((top, whole));
    }
    below.map(|(_, gate)| gate.without_constants())
}

/// The linear equations that all vectors of the rarer value meet, joined into one.
fn equation(diagram: &Decisions, steps: &mut usize) -> Option<Explained> {
    let inputs = Some(diagram.order.len()).filter(|&inputs| inputs <= MAX_EQUATION_INPUTS)?;
    // Elimination takes about as long as this many steps on a diagram.
    *steps = steps.checked_sub(inputs.pow(3) / 2)?;
    let value = diagram.chances()[diagram.root as usize] < 0.5;
    let mut random = Random::new(1);
    let samples: Vec<Vec<bool>> = (0..3 * inputs + 40).map(|_| diagram.sample(value, &mut random)).collect();
    let origin = samples.first()?;
    let rows = samples
        .iter()
        .map(|sample| sample.iter().zip(origin).map(|(&own, &base)| i128::from(own) - i128::from(base)).collect());
    let mut weights = vec![0i64; inputs];
    let deviation = |weights: &[i64], sign: i64| -> i64 {
        weights.iter().zip(origin).map(|(&weight, &base)| (sign * if base { -weight } else { weight }).max(0)).sum()
    };
    for relation in null_space(rows.collect(), inputs)? {
        let scale = 1 + deviation(&weights, 1).max(deviation(&weights, -1));
        for (weight, own) in weights.iter_mut().zip(relation) {
            *weight = own
                .checked_mul(scale)?
                .checked_add(*weight)
                .filter(|weight| weight.abs() < bounds::WEIGHT / (4 * inputs as i64))?;
        }
    }
    if (0..inputs).any(|place| diagram.depends_on(place) && weights[place] == 0) {
        return None;
    }
    let at_origin = weights.iter().zip(origin).map(|(&weight, &base)| weight * i64::from(base)).sum();
    let gate =
        Gate::new(diagram.order.iter().map(|&input| Signal::input(input)).zip(weights), at_origin).without_constants();
    let wanted = gate.threshold;
    let ranges = if value { vec![wanted..=wanted] } else { vec![0..=wanted - 1, wanted + 1..=gate.sow()] };
    Some(Explained {
        terms: gate.inputs().collect(),
        ranges: ranges.into_iter().filter(|range| !range.is_empty()).collect(),
    })
}

/// Whole-number vectors that span all that are orthogonal to the rows. `None` if their numbers are too large to recover.
fn null_space(mut rows: Vec<Vec<i128>>, width: usize) -> Option<Vec<Vec<i64>>> {
    let mut pivots: Vec<usize> = Vec::new();
    for column in 0..width {
        let Some(found) = (pivots.len()..rows.len()).find(|&row| rows[row][column] != 0) else { continue };
        rows.swap(pivots.len(), found);
        let inverse = num_integer::Integer::extended_gcd(&rows[pivots.len()][column].rem_euclid(PRIME), &PRIME).x;
        let pivot: Vec<i128> = rows[pivots.len()].iter().map(|entry| (entry * inverse).rem_euclid(PRIME)).collect();
        for row in rows.iter_mut().filter(|row| row[column] != 0) {
            let factor = row[column];
            for (entry, own) in row.iter_mut().zip(&pivot) {
                *entry = (*entry - factor * own).rem_euclid(PRIME);
            }
        }
        rows[pivots.len()] = pivot;
        pivots.push(column);
    }
    let relation = |free: usize| {
        let mut fractions = vec![Fraction { above: 0, below: 1 }; width];
        fractions[free].above = 1;
        for (row, &pivot) in rows.iter().zip(&pivots) {
            fractions[pivot] = Fraction::of((-row[free]).rem_euclid(PRIME));
        }
        let scale = fractions.iter().try_fold(1, |scale, fraction| {
            Some(num_integer::lcm(scale, fraction.below)).filter(|&scale| scale < 1 << 40)
        })?;
        fractions.iter().map(|fraction| i64::try_from(fraction.above * (scale / fraction.below)).ok()).collect()
    };
    (0..width).filter(|column| !pivots.contains(column)).map(relation).collect()
}

#[derive(Clone, Copy)]
struct Fraction {
    above: i128,
    below: i128,
}

impl Fraction {
    /// The one with small terms that has this residue, by Euclid's algorithm.
    fn of(residue: i128) -> Fraction {
        let mut earlier = Fraction { above: PRIME, below: 0 };
        let mut current = Fraction { above: residue, below: 1 };
        while current.above > 1 << 30 {
            let quotient = earlier.above / current.above;
            let next = Fraction {
                above: earlier.above - quotient * current.above,
                below: earlier.below - quotient * current.below,
            };
            earlier = std::mem::replace(&mut current, next);
        }
        Fraction { above: current.above * current.below.signum(), below: current.below.abs() }
    }
}
