//! A second reading of `.th` files, which shares no code with the product, and random networks.

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;
use proptest::sample::Index;

#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub name: String,
    pub inputs: Vec<(String, i64)>,
    pub threshold: i64,
}

/// Gates come after their inputs, and names need no quotes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// The stored signal, the latch's name and its initial value.
    pub latches: Vec<[String; 3]>,
    pub gates: Vec<Gate>,
}

impl Gate {
    pub fn sizes(&self) -> Vec<i64> {
        let mut sizes: Vec<_> = self.inputs.iter().map(|input| input.1.abs()).collect();
        sizes.sort();
        sizes
    }

    /// The threshold once every weight is positive.
    pub fn positive_threshold(&self) -> i64 {
        self.threshold - self.inputs.iter().map(|input| input.1.min(0)).sum::<i64>()
    }

    pub fn sums(&self) -> BTreeSet<i64> {
        self.inputs.iter().fold([0].into(), |sums, input| sums.iter().flat_map(|&sum| [sum, sum + input.1]).collect())
    }
}

impl Model {
    pub fn parse(text: &str) -> Model {
        let (mut model, mut lines) = (Model::default(), text.lines());
        while let Some(line) = lines.next() {
            let words: Vec<String> = line.split_whitespace().map(String::from).collect();
            match words[0].as_str() {
                ".input" => model.inputs = words[1..].to_vec(),
                ".output" => model.outputs = words[1..].to_vec(),
                ".latch" => model.latches.push([&words[1], &words[2], words.last().unwrap()].map(String::clone)),
                ".threshold" => {
                    let mut weights: Vec<i64> = lines.next().unwrap().split(' ').map(|n| n.parse().unwrap()).collect();
                    let (threshold, name) = (weights.pop().unwrap(), words.last().unwrap().clone());
                    model.gates.push(Gate {
                        name,
                        inputs: words[1..].iter().cloned().zip(weights).collect(),
                        threshold,
                    });
                }
                _ => {}
            }
        }
        model
    }

    pub fn text(&self) -> String {
        let mut text = format!(".model m\n.input {}\n.output {}\n", self.inputs.join(" "), self.outputs.join(" "));
        self.latches.iter().for_each(|latch| text += &format!(".latch {}\n", latch.join(" ")));
        for gate in &self.gates {
            let (names, weights): (String, String) =
                gate.inputs.iter().map(|(name, weight)| (format!("{name} "), format!("{weight} "))).unzip();
            text += &format!(".threshold {names}{}\n{weights}{}\n", gate.name, gate.threshold);
        }
        text + ".end\n"
    }

    /// The outputs, then the latch inputs. Bit `i` of the vector is input `i`; the latches follow.
    pub fn evaluate(&self, vector: u64) -> Vec<bool> {
        let sources = self.inputs.iter().chain(self.latches.iter().map(|latch| &latch[1]));
        let mut values: HashMap<&str, bool> =
            sources.zip(0..).map(|(name, i)| (&**name, vector >> i & 1 == 1)).collect();
        values.insert("CONST1", true);
        for gate in &self.gates {
            let sum: i64 = gate.inputs.iter().filter(|input| values[&*input.0]).map(|input| input.1).sum();
            values.insert(&gate.name, sum >= gate.threshold);
        }
        self.outputs.iter().chain(self.latches.iter().map(|latch| &latch[0])).map(|name| values[&**name]).collect()
    }

    pub fn table(&self) -> Vec<Vec<bool>> {
        (0..1 << (self.inputs.len() + self.latches.len())).map(|vector| self.evaluate(vector)).collect()
    }

    pub fn assert_same_as(&self, other: &Model) {
        assert_eq!((&self.inputs, &self.outputs, &self.latches), (&other.inputs, &other.outputs, &other.latches));
        assert!(self.table() == other.table(), "the functions differ:\n{}\n{}", self.text(), other.text());
    }
}

/// Networks with repeated inputs, zero weights, wiring, dead gates and latches. Past ten inputs, resubstitution needs
/// SAT to prove its moves.
pub fn networks() -> impl Strategy<Value = Model> {
    let gate = (prop::collection::vec((any::<Index>(), -3..=4i64), 1..7), any::<Index>());
    let roots = prop::collection::vec(any::<Index>(), 1..6);
    (2..12usize, 0..3usize, prop::collection::vec(gate, 3..30), roots).prop_map(|(inputs, latches, gates, roots)| {
        let mut model = Model { inputs: (0..inputs).map(|i| format!("i{i}")).collect(), ..Model::default() };
        let mut names: Vec<String> =
            model.inputs.iter().cloned().chain((0..latches).map(|i| format!("q{i}"))).collect();
        for (terms, threshold) in gates {
            let inputs = terms.iter().map(|(input, weight)| (input.get(&names).clone(), *weight)).collect();
            let gate = Gate { name: format!("g{}", names.len()), inputs, threshold: 0 };
            let sums: Vec<i64> = gate.sums().into_iter().collect();
            names.push(gate.name.clone());
            model.gates.push(Gate { threshold: *threshold.get(&sums[1.min(sums.len() - 1)..]), ..gate });
        }
        let late = &names[names.len() - 1 - model.gates.len() / 2..];
        model.outputs = roots.iter().map(|root| root.get(late).clone()).collect::<BTreeSet<_>>().into_iter().collect();
        model.latches = (0..latches).map(|i| [late[i].clone(), format!("q{i}"), i.to_string()]).collect();
        model
    })
}

fn one_gate(weights: Vec<i64>, threshold: i64) -> Model {
    let inputs: Vec<String> = (0..weights.len()).map(|i| format!("x{i}")).collect();
    let gate = Gate { name: "y".into(), inputs: inputs.iter().cloned().zip(weights).collect(), threshold };
    Model { inputs, outputs: vec!["y".into()], gates: vec![gate], ..Model::default() }
}

pub fn majority(inputs: usize) -> Model {
    one_gate(vec![1; inputs], inputs as i64 / 2 + 1)
}

/// Scattered weights of either sign up to `most`, the first one negative.
pub fn wide_gate(inputs: usize, most: i64) -> Model {
    let scattered = |i: u64| (i + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23).wrapping_mul(2 * i + 3) >> 1;
    let weights: Vec<i64> =
        (0..inputs as u64).map(|i| (1 + scattered(i) as i64 % most) * if i % 3 == 0 { -1 } else { 1 }).collect();
    let threshold = weights.iter().sum::<i64>() / 2;
    one_gate(weights, threshold)
}

/// The majority of 2ⁿ − 1 inputs, as the last carry of a tree of full adders.
pub fn adder_tree(inputs: usize) -> Model {
    let mut model = Model { gates: Vec::new(), ..majority(inputs) };
    let mut column = model.inputs.clone();
    while column.len() > 1 {
        let mut carries = Vec::new();
        while column.len() > 1 {
            let bits: Vec<_> = column.drain(..3).map(|bit| (bit, 1)).collect();
            let [carry, sum] = ["c", "s"].map(|kind| format!("{kind}{}", model.gates.len()));
            model.gates.push(Gate { name: carry.clone(), inputs: bits.clone(), threshold: 2 });
            model.gates.push(Gate {
                name: sum.clone(),
                inputs: [bits, vec![(carry.clone(), -2)]].concat(),
                threshold: 1,
            });
            column.push(sum);
            carries.push(carry);
        }
        column = carries;
    }
    model.gates.push(Gate { name: "y".into(), inputs: vec![(column.remove(0), 1)], threshold: 1 });
    model
}
