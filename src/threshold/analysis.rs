//! The roles of a gate's inputs, as Kuo, Wang and Huang define them. Inputs are named by their places in the gate.

use super::{Diagram, Gate};

/// Each input that reaches the threshold alone is a group; the rest form the last one.
pub fn groups(gate: &Gate) -> Vec<Vec<usize>> {
    let (alone, rest): (Vec<usize>, Vec<usize>) =
        (0..gate.fanin()).partition(|&place| gate.terms[place].weight >= gate.threshold);
    alone.into_iter().map(|place| vec![place]).chain((!rest.is_empty()).then_some(rest)).collect()
}

/// The inputs without which their group cannot reach the threshold.
pub fn critical_inputs(gate: &Gate) -> Vec<usize> {
    let mut critical = Vec::new();
    for group in groups(gate) {
        let spare = group.iter().map(|&place| gate.terms[place].weight).sum::<i64>() - gate.threshold;
        critical.extend(group.into_iter().filter(|&place| spare >= 0 && gate.terms[place].weight > spare));
    }
    critical.sort_unstable();
    critical
}

/// The inputs that never change the output; `None` if the gate is too large to tell.
pub fn useless_inputs(gate: &Gate) -> Option<Vec<usize>> {
    if lightest_input_is_seen(gate) {
        return Some(Vec::new());
    }
    let used = Diagram::of(gate, Diagram::LARGE)?.used(gate.fanin());
    Some((0..gate.fanin()).filter(|&place| !used[place]).collect())
}

/// Whether the other inputs, taken greedily, come so near the threshold that the lightest decides. Then all others matter too.
fn lightest_input_is_seen(gate: &Gate) -> bool {
    let mut weights: Vec<i64> = gate.weights().collect();
    weights.sort_unstable();
    let Some((&lightest, others)) = weights.split_first() else { return false };
    let missing = others
        .iter()
        .rfold(gate.threshold, |missing, &weight| if weight < missing { missing - weight } else { missing });
    (1..=lightest).contains(&missing)
}

pub fn without_useless_inputs(gate: &Gate) -> Gate {
    useless_inputs(gate)
        .unwrap_or_default()
        .into_iter()
        .rev()
        .fold(gate.clone(), |gate, place| gate.cofactor(place, false))
}

/// The first `max` ON critical vectors, which are the least true ones and Kuo's critical-effect vectors; or the OFF
/// critical vectors, which are the greatest false ones.
pub fn critical_vectors(gate: &Gate, value: bool, max: usize) -> Vec<Vec<bool>> {
    let order = gate.heaviest_first();
    let weight = |depth: usize| gate.terms[order[depth]].weight;
    let mut rest = vec![0; order.len() + 1];
    for depth in (0..order.len()).rev() {
        rest[depth] = rest[depth + 1] + weight(depth);
    }
    // Taking inputs heaviest first and stopping as soon as they suffice gives exactly the minimal sets.
    let mut need = if value { gate.threshold } else { gate.complement().threshold };
    let mut vectors = Vec::new();
    let mut taken = Vec::new();
    let mut next = 0;
    while vectors.len() < max {
        if need > 0 && need <= rest[next] {
            need -= weight(next);
            taken.push(next);
            next += 1;
            continue;
        }
        if need <= 0 {
            let mut vector = vec![!value; gate.fanin()];
            for &depth in taken.iter() {
                vector[order[depth]] = value;
            }
            vectors.push(vector);
        }
        let Some(last) = taken.pop() else { break };
        need += weight(last);
        next = last + 1;
    }
    vectors
}

pub fn bits(vector: &[bool]) -> String {
    vector.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vectors(weights: &[i64], threshold: i64, value: bool) -> Vec<String> {
        let mut found: Vec<_> =
            critical_vectors(&Gate::of(weights, threshold), value, 100).iter().map(|v| bits(v)).collect();
        found.sort();
        found
    }

    #[test]
    fn critical_vectors_are_those_of_the_papers() {
        assert_eq!(vectors(&[2, 1, 1], 3, true), ["101", "110"]);
        assert_eq!(vectors(&[2, 1, 1], 3, false), ["011", "100"]);
        assert_eq!(vectors(&[6, 4, 3, 1, 1], 10, true), ["10101", "10110", "11000"]);
        assert_eq!(vectors(&[4, 3, 1, 1], 4, true), ["0101", "0110", "1000"]);
        assert_eq!(vectors(&[2, 2, 3, 4], 9, true), ["0111", "1011"]);
        assert_eq!(
            (vectors(&[1, 1], 1, true), vectors(&[1, 1], 1, false)),
            (vec!["01".into(), "10".into()], vec!["00".into()])
        );
    }

    /// Kuo, Wang and Huang, Figure 4.
    #[test]
    fn groups_and_critical_and_useless_inputs() {
        let gate = Gate::of(&[3, 2, 1, 1, 5, 5], 5);
        assert_eq!(groups(&gate), [vec![4], vec![5], vec![0, 1, 2, 3]]);
        assert_eq!(critical_inputs(&gate), [0, 4, 5]);
        assert_eq!(useless_inputs(&gate), Some(vec![]));
        assert_eq!(useless_inputs(&Gate::of(&[3, 2, 1], 5)), Some(vec![2]));
        assert_eq!(Gate::of(&[2, 1, 1], 5).as_wire(), Some(crate::base::Signal::FALSE));
    }

    /// Their Figure 2.
    #[test]
    fn a_negative_weight_moves_into_the_threshold() {
        assert_eq!(Gate::of(&[2, 1, -1], 2).to_string(), "⟨2,1,1;3⟩");
    }
}
