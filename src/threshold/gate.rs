//! A threshold gate in positive form.

use std::fmt;

use smallvec::SmallVec;

use super::Diagram;
use crate::base::{NodeId, Result, Signal, bail, bounds};
use crate::logic::{Truth, ones};
use crate::sat::Term;

/// A gate is 1 when the weights of its true inputs reach its threshold.
///
/// It is held in positive form: a negative weight is a positive one on the complemented signal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Gate {
    pub(crate) terms: SmallVec<[Term; 6]>,
    pub(crate) threshold: i64,
}

impl Gate {
    /// The gate that is 1 when the weights of its true inputs reach `threshold`. Weights may have either sign. It is an
    /// error if there are more inputs, or larger numbers, than a file may have.
    pub fn with_weights(inputs: impl IntoIterator<Item = (Signal, i64)>, threshold: i64) -> Result<Gate> {
        let inputs: Vec<(Signal, i64)> = inputs.into_iter().take(bounds::FANIN + 1).collect();
        let sow: u128 = inputs.iter().map(|&(_, weight)| u128::from(weight.unsigned_abs())).sum();
        if inputs.len() > bounds::FANIN || sow.max(threshold.unsigned_abs().into()) > bounds::WEIGHT as u128 {
            bail!("a gate has at most {} inputs, and weights that add up to at most {}", bounds::FANIN, bounds::WEIGHT);
        }
        Ok(Gate::new(inputs, threshold))
    }

    /// A gate that [`identify`](crate::identify) gave, put onto the signals that the function's inputs stand for. It is
    /// an error if there are too few.
    pub fn onto(&self, signals: &[Signal]) -> Result<Gate> {
        if self.nodes().any(|node| node.index() > signals.len()) {
            bail!("the gate has an input beyond the {} signals", signals.len());
        }
        Ok(self
            .map(|input| if input.is_constant() { input } else { signals[input.position()] ^ input.is_complemented() }))
    }

    /// The inputs with their weights, none of which is negative.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (Signal, i64)> + '_ {
        self.terms.iter().map(|term| (term.signal, term.weight))
    }

    /// The threshold that goes with [`Gate::inputs`].
    pub fn threshold(&self) -> i64 {
        self.threshold
    }

    /// Weights may have either sign.
    pub(crate) fn new(inputs: impl IntoIterator<Item = (Signal, i64)>, threshold: i64) -> Gate {
        let mut gate = Gate { terms: SmallVec::new(), threshold };
        for (signal, weight) in inputs {
            gate.terms.push(Term { signal: signal ^ (weight < 0), weight: weight.abs() });
            gate.threshold -= weight.min(0);
        }
        gate
    }

    /// A gate on variables 0, 1, 2 and so on.
    pub(crate) fn of(weights: &[i64], threshold: i64) -> Gate {
        Gate::new((0..).map(Signal::input).zip(weights.iter().copied()), threshold)
    }

    pub(crate) fn and(inputs: &[Signal]) -> Gate {
        Gate::new(inputs.iter().map(|&signal| (signal, 1)), inputs.len() as i64)
    }

    pub(crate) fn or(inputs: &[Signal]) -> Gate {
        Gate::new(inputs.iter().map(|&signal| (signal, 1)), 1)
    }

    /// A buffer, an inverter or a constant.
    pub(crate) fn wire(signal: Signal) -> Gate {
        if signal.is_constant() { Gate::of(&[], i64::from(signal == Signal::FALSE)) } else { Gate::or(&[signal]) }
    }

    /// The signal that the gate merely passes on, if it is wiring.
    pub(crate) fn as_wire(&self) -> Option<Signal> {
        if self.threshold <= 0 || self.threshold > self.sow() {
            Some(Signal::FALSE ^ (self.threshold <= 0))
        } else {
            (self.fanin() == 1).then(|| self.terms[0].signal)
        }
    }

    /// Whether it needs every input.
    pub(crate) fn is_and(&self) -> bool {
        let sow = self.sow();
        self.weights().all(|weight| sow - weight < self.threshold)
    }

    /// Whether any input is enough.
    pub(crate) fn is_or(&self) -> bool {
        self.weights().all(|weight| weight >= self.threshold)
    }

    /// The weights on uncomplemented nodes, and the threshold that goes with them.
    pub(crate) fn signed(&self) -> (Vec<(NodeId, i64)>, i64) {
        let signed =
            |term: &Term| (term.signal.node(), if term.signal.is_complemented() { -term.weight } else { term.weight });
        let inputs: Vec<(NodeId, i64)> = self.terms.iter().map(signed).collect();
        let threshold = self.threshold + inputs.iter().map(|&(_, weight)| weight.min(0)).sum::<i64>();
        (inputs, threshold)
    }

    /// The number of inputs.
    #[inline]
    pub fn fanin(&self) -> usize {
        self.terms.len()
    }

    /// Whether it is a buffer, an inverter or a constant with no inputs. No figure counts those.
    #[inline]
    pub fn is_wiring(&self) -> bool {
        self.fanin() < 2
    }

    /// What it adds to the length of a path.
    #[inline]
    pub(crate) fn levels(&self) -> u32 {
        u32::from(!self.is_wiring())
    }

    pub(crate) fn signal_list(&self) -> Vec<Signal> {
        self.signals().collect()
    }

    pub(crate) fn signals(&self) -> impl Iterator<Item = Signal> + Clone + '_ {
        self.terms.iter().map(|term| term.signal)
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone + '_ {
        self.signals().map(Signal::node)
    }

    pub(crate) fn reads(&self, node: NodeId) -> bool {
        self.nodes().any(|fanin| fanin == node)
    }

    pub(crate) fn weights(&self) -> impl Iterator<Item = i64> + Clone + '_ {
        self.terms.iter().map(|term| term.weight)
    }

    /// The sum of the weights.
    #[inline]
    pub fn sow(&self) -> i64 {
        self.weights().sum()
    }

    pub(crate) fn max_weight(&self) -> i64 {
        self.weights().max().unwrap_or(0)
    }

    /// The places of the inputs, by falling weight.
    pub(crate) fn heaviest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.fanin()).collect();
        order.sort_by_key(|&place| -self.terms[place].weight);
        order
    }

    /// The weights and the threshold together, which the least weights make least.
    pub(crate) fn total(&self) -> i64 {
        self.sow() + self.threshold
    }

    /// The output, given which of its input signals are true.
    pub fn value(&self, is_true: impl Fn(Signal) -> bool) -> bool {
        self.terms.iter().map(|term| term.weight * i64::from(is_true(term.signal))).sum::<i64>() >= self.threshold
    }

    /// The output on 64 vectors at once.
    ///
    /// The sums are held in binary, one word for each digit. They start at a power of two less the threshold, so the
    /// output is whether a carry ever leaves the top digit.
    pub(crate) fn simulate(&self, word: impl Fn(Signal) -> u64) -> u64 {
        if self.threshold <= 0 {
            return u64::MAX;
        }
        if self.threshold == 1 {
            return self.terms.iter().filter(|term| term.weight > 0).fold(0, |any, term| any | word(term.signal));
        }
        if self.threshold == self.terms.len() as i64 && self.terms.iter().all(|term| term.weight == 1) {
            return self.terms.iter().fold(u64::MAX, |all, term| all & word(term.signal));
        }
        let capacity = (self.threshold as u64).next_power_of_two();
        let start = capacity - self.threshold as u64;
        let mut digits: SmallVec<[u64; 8]> =
            (0..capacity.ilog2()).map(|digit| 0u64.wrapping_sub(start >> digit & 1)).collect();
        let mut output = 0;
        for term in &self.terms {
            let input = word(term.signal);
            for lowest in ones(term.weight as u64) {
                let mut carry = input;
                for digit in digits.iter_mut().skip(lowest) {
                    *digit ^= carry;
                    carry &= !*digit;
                }
                output |= carry;
            }
        }
        output
    }

    /// The gate of the complemented function, by De Morgan's law.
    pub(crate) fn complement(&self) -> Gate {
        Gate { threshold: self.sow() + 1 - self.threshold, ..self.map(|signal| !signal) }
    }

    pub(crate) fn map(&self, mut image: impl FnMut(Signal) -> Signal) -> Gate {
        let terms = self.terms.iter().map(|term| Term { signal: image(term.signal), ..*term }).collect();
        Gate { terms, threshold: self.threshold }
    }

    /// A gate on variables, put onto the signals that they stand for.
    pub(crate) fn bind(&self, inputs: &[Signal]) -> Gate {
        self.map(|variable| inputs[variable.position()] ^ variable.is_complemented())
    }

    /// The same weights on variables 0, 1, 2 and so on.
    pub(crate) fn unbound(&self) -> Gate {
        let mut variables = (0..).map(Signal::input);
        self.map(|signal| variables.next().unwrap_or(signal))
    }

    /// The function of a gate on variables.
    pub(crate) fn truth(&self, variables: usize) -> Truth {
        let (inputs, threshold) = self.signed();
        let mut sums = Vec::with_capacity(1 << variables);
        sums.push(0);
        for variable in (0..variables).map(|variable| Signal::input(variable).node()) {
            let weight: i64 = inputs.iter().filter(|input| input.0 == variable).map(|input| input.1).sum();
            for vector in 0..sums.len() {
                sums.push(sums[vector] + weight);
            }
        }
        Truth::from_fn(variables, |vector| sums[vector] >= threshold)
    }

    /// The gate without constant inputs and zero weights.
    pub(crate) fn without_constants(mut self) -> Gate {
        self.threshold -=
            self.terms.iter().filter(|term| term.signal == Signal::TRUE).map(|term| term.weight).sum::<i64>();
        self.terms.retain(|term| term.weight > 0 && !term.signal.is_constant());
        self
    }

    /// The gate with one input a node, in the order of the nodes.
    pub(crate) fn merged(&self) -> Gate {
        let mut gate = self.clone();
        gate.terms.sort_unstable();
        // Once sorted, an input's complement comes after it. Together they give the lesser weight in any case.
        gate.terms.dedup_by(|later, kept| {
            if later.signal == kept.signal {
                kept.weight += later.weight;
            } else if later.signal == !kept.signal {
                gate.threshold -= kept.weight.min(later.weight);
                kept.signal = if later.weight > kept.weight { later.signal } else { kept.signal };
                kept.weight = (kept.weight - later.weight).abs();
            }
            later.signal.node() == kept.signal.node()
        });
        gate.without_constants()
    }

    /// The merged gate, with wiring in its one form.
    pub(crate) fn normalised(&self) -> Gate {
        let gate = self.merged();
        gate.as_wire().map_or(gate, Gate::wire)
    }

    pub(crate) fn repeats_a_node(&self) -> bool {
        let mut nodes: SmallVec<[NodeId; 8]> = self.nodes().collect();
        nodes.sort_unstable();
        nodes.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// The gate with the input at `place` fixed.
    pub(crate) fn cofactor(&self, place: usize, value: bool) -> Gate {
        let mut gate = self.clone();
        gate.threshold -= gate.terms.remove(place).weight * i64::from(value);
        gate
    }

    /// Whether two gates on the same nodes compute the same function; `None` if this one is too large to tell.
    pub(crate) fn equals(&self, other: &Gate) -> Option<bool> {
        let mut ours = self.merged();
        let theirs = other.merged();
        let own_nodes: Vec<NodeId> = ours.nodes().collect();
        ours.terms.extend(
            theirs
                .signals()
                .filter(|signal| own_nodes.binary_search(&signal.node()).is_err())
                .map(|signal| Term { signal, weight: 0 }),
        );
        let diagram = Diagram::of(&ours, Diagram::LARGE)?;
        let mut threshold = theirs.threshold;
        let mut weight_on =
            |signal: Signal| match theirs.terms.binary_search_by_key(&signal.node(), |term| term.signal.node()) {
                Ok(place) if theirs.terms[place].signal == signal => theirs.terms[place].weight,
                Ok(place) => {
                    threshold -= theirs.terms[place].weight;
                    -theirs.terms[place].weight
                }
                Err(_) => 0,
            };
        let weights: Vec<i64> = ours.signals().map(&mut weight_on).collect();
        let [heaviest_false, lightest_true] = diagram.boundary(&weights);
        Some(heaviest_false.is_none_or(|sum| sum < threshold) && lightest_true.is_none_or(|sum| sum >= threshold))
    }
}

/// The weights and threshold in positive form, as in ⟨2,1,1;3⟩.
impl fmt::Display for Gate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weights: Vec<String> = self.weights().map(|weight| weight.to_string()).collect();
        write!(out, "⟨{};{}⟩", weights.join(","), self.threshold)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn equality_from_weights_agrees_with_truth_tables() {
        let (mut random, mut equal) = (Random::new(4), 0);
        for _ in 0..20_000 {
            let mut gate = || {
                let inputs: Vec<_> =
                    (0..4).map(|_| (Signal::from_code(2 + random.below(6)), random.below(7) as i64 - 3)).collect();
                Gate::new(inputs, random.below(5) as i64 - 2)
            };
            let (first, second) = (gate(), gate());
            assert_eq!(first.merged().truth(3), first.truth(3));
            assert_eq!(first.complement().truth(3), !&first.truth(3));
            assert_eq!(first.equals(&second), Some(first.truth(3) == second.truth(3)));
            equal += usize::from(first.truth(3) == second.truth(3));
        }
        assert!(equal > 200);
    }
}
