//! Random technologies, and a second reading of their rules which shares no code with the product.

use std::collections::{BTreeSet, HashMap, HashSet};

use proptest::prelude::*;
use proptest::sample::select;

use crate::model::Model;

/// Area and delay.
type Price = (f64, f64);

#[derive(Clone, Debug)]
pub struct Rules {
    cells: Vec<(Vec<i64>, i64, Price)>,
    /// The greatest sum of weights of a gate that costs 2 + SOW + T/2, and takes 1 + inputs/4.
    formula: Option<i64>,
    inverter: Option<Price>,
    buffer: Price,
    fanout: usize,
    buffer_fanout: usize,
    pub is_balanced: bool,
}

#[derive(Debug, Default, PartialEq)]
pub struct Measured {
    pub area: f64,
    pub delay: f64,
    pub cells: usize,
    pub buffers: usize,
    pub inverters: usize,
}

/// All figures are quarters, so that sums are exact.
pub fn technologies() -> impl Strategy<Value = Rules> {
    let price = || (0..40u8, 0..8u8).prop_map(|(area, delay)| (f64::from(area) / 4.0, f64::from(delay) / 4.0));
    let shapes = vec![
        (vec![1, 1], 2),
        (vec![-1, -1], 0),
        (vec![1, -1], 1),
        (vec![1, 1, 1], 2),
        (vec![-1, -1, -1], -1),
        (vec![2, -1, 1], 2),
        (vec![1, 1, -1, -1], 1),
        (vec![1, 1, 1, 1, 1], 3),
    ];
    let cells =
        prop::collection::vec((select(shapes), price()).prop_map(|(shape, price)| (shape.0, shape.1, price)), 1..4);
    let fanouts = select(vec![(0, 0), (0, 2), (1, 2), (1, 4), (2, 0), (3, 3)]);
    let gates = (cells, select(vec![None, None, Some(3), Some(9)]), any::<bool>());
    (gates, prop::option::of(price()), price(), fanouts, any::<bool>()).prop_map(
        |((cells, formula, has_both), inverter, buffer, (fanout, buffer_fanout), is_balanced)| {
            let cells = if formula.is_some() && !has_both { Vec::new() } else { cells };
            Rules { cells, formula, inverter, buffer, fanout, buffer_fanout, is_balanced }
        },
    )
}

fn table(weights: &[i64], threshold: i64) -> Vec<bool> {
    let sum = |vector: usize| {
        weights.iter().enumerate().map(|(pin, weight)| weight * (vector >> pin & 1) as i64).sum::<i64>()
    };
    (0..1 << weights.len()).map(|vector| sum(vector) >= threshold).collect()
}

impl Rules {
    pub fn toml(&self) -> String {
        let priced = |(area, delay): Price| format!("area = {area}\ndelay = {delay}\n");
        let mut text = format!("max_fanout = {}\nbalanced = {}\n", self.fanout, self.is_balanced);
        text += &format!("[buffer]\n{}max_fanout = {}\n", priced(self.buffer), self.buffer_fanout);
        text.extend(self.inverter.map(|price| format!("[inverter]\n{}", priced(price))));
        for (weights, threshold, price) in &self.cells {
            text += &format!("[[cell]]\nweights = {weights:?}\nthreshold = {threshold}\n{}", priced(*price));
        }
        let prices =
            "area = { fixed = 2, per_weight = 1, per_threshold = 0.5 }\ndelay = { fixed = 1, per_input = 0.25 }";
        text.extend(self.formula.map(|sow| format!("[gates]\nmax_sow = {sow}\n{prices}\n")));
        text
    }

    /// Whether the pins that are left can be tied, or given the inputs that are left, so that the cell gives `wanted`.
    fn fits(&self, pins: &[i64], weights: &mut [i64], threshold: i64, wanted: &[bool]) -> bool {
        let Some((&pin, rest)) = pins.split_first() else {
            return !weights.contains(&0) && table(weights, threshold) == wanted;
        };
        let signs: &[i64] = if self.inverter.is_some() { &[1] } else { &[1, -1] };
        for place in 0..weights.len() {
            for sign in signs.iter().filter(|_| weights[place] == 0).collect::<Vec<_>>() {
                weights[place] = pin * sign;
                let fits = self.fits(rest, weights, threshold - if *sign < 0 { pin } else { 0 }, wanted);
                weights[place] = 0;
                if fits {
                    return true;
                }
            }
        }
        self.fits(rest, weights, threshold, wanted) || self.fits(rest, weights, threshold - pin, wanted)
    }

    fn price(&self, weights: &[i64], threshold: i64) -> Price {
        let sow: i64 = weights.iter().map(|weight| weight.abs()).sum();
        let negative: i64 = weights.iter().map(|&weight| weight.min(0)).sum();
        let is_of_formula = self.formula.is_some_and(|most| sow <= most) && (negative == 0 || self.inverter.is_none());
        let by_formula = (2.0 + sow as f64 + (threshold - negative) as f64 / 2.0, 1.0 + weights.len() as f64 / 4.0);
        let wanted = table(weights, threshold);
        let cells = self.cells.iter().filter(|cell| self.fits(&cell.0, &mut vec![0; weights.len()], cell.1, &wanted));
        let offers = cells.map(|cell| cell.2).chain(is_of_formula.then_some(by_formula));
        offers
            .min_by(|first, second| first.partial_cmp(second).unwrap())
            .unwrap_or_else(|| panic!("no cell is {weights:?}; {threshold}"))
    }

    /// Panics at a broken rule. `text` is the model's file, which has the stages where registers close loops.
    pub fn measure(&self, model: &Model, text: &str) -> Measured {
        let numbers = |directive| {
            text.lines().filter_map(move |line| line.strip_prefix(directive)).map(|rest: &str| rest.split(' '))
        };
        let cycle: Option<usize> = numbers(".cycle ").next().map(|mut words| words.next().unwrap().parse().unwrap());
        assert_eq!(cycle.is_some(), self.is_balanced && !model.latches.is_empty());
        let mut stated: HashMap<&str, usize> = HashMap::new();
        for mut words in numbers(".stage ") {
            let stage = words.next().unwrap().parse().unwrap();
            stated.extend(words.map(|name| (name, stage)));
        }
        let is_read: HashSet<&str> = model.gates.iter().flat_map(|gate| &gate.inputs).map(|input| &*input.0).collect();
        let mut measured = Measured::default();
        // Stage, arrival and fanout limit.
        let mut cells: HashMap<&str, (usize, f64, usize)> = HashMap::new();
        let mut drivers: HashMap<&str, &str> = HashMap::new();
        let mut readers: HashMap<&str, usize> = HashMap::new();
        let of = |cells: &HashMap<&str, _>, name: &str| {
            cells.get(name).copied().unwrap_or((stated.get(name).copied().unwrap_or(0), 0.0, self.fanout))
        };
        for gate in model.gates.iter().filter(|gate| gate.inputs[0].0 != "CONST1") {
            let weights: Vec<i64> = gate.inputs.iter().map(|input| input.1).collect();
            let (price, limit) = match (&weights[..], self.inverter) {
                ([..0], Some(inverter)) => {
                    measured.inverters += 1;
                    (inverter, self.fanout)
                }
                ([_], _) if !is_read.contains(&*gate.name) => {
                    drivers.insert(&gate.name, &gate.inputs[0].0);
                    continue;
                }
                ([_], _) => {
                    measured.buffers += 1;
                    (self.buffer, self.buffer_fanout)
                }
                _ => (self.price(&weights, gate.threshold), self.fanout),
            };
            let inputs: Vec<_> = gate.inputs.iter().map(|input| of(&cells, &input.0)).collect();
            assert!(
                !self.is_balanced || inputs.iter().all(|input| input.0 == inputs[0].0),
                "{} is not balanced",
                gate.name
            );
            cells.insert(
                &gate.name,
                (inputs[0].0 + 1, price.1 + inputs.iter().map(|input| input.1).fold(0.0, f64::max), limit),
            );
            drivers.insert(&gate.name, &gate.name);
            gate.inputs.iter().for_each(|input| *readers.entry(&input.0).or_default() += 1);
            measured.area += price.0;
            measured.cells += 1;
        }
        let (looped, open) = model.latches.split_at(if cycle.is_some() { model.latches.len() } else { 0 });
        for [data, name, _] in looped {
            let shown = model.outputs.iter().filter(|&output| output == name).count();
            let count = readers.remove(&**name).unwrap_or(0) + shown;
            let Some(driver) = drivers.get(&**data) else { continue };
            assert_eq!(of(&cells, driver).0, of(&cells, name).0 + cycle.unwrap(), "the loop through {name}");
            *readers.entry(driver).or_default() += count;
            measured.delay = measured.delay.max(of(&cells, driver).1);
        }
        let roots = model.outputs.iter().chain(open.iter().map(|latch| &latch[0]));
        let mut stages = BTreeSet::new();
        for driver in roots.filter_map(|root| drivers.get(&**root)) {
            *readers.entry(driver).or_default() += 1;
            stages.insert(of(&cells, driver).0);
            measured.delay = measured.delay.max(of(&cells, driver).1);
        }
        assert!(!self.is_balanced || stages.len() < 2, "the roots are at the stages {stages:?}");
        for (name, count) in readers {
            assert!(!(1..count).contains(&of(&cells, name).2), "{name} has {count} readers");
        }
        measured
    }
}
