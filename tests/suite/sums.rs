//! Sums are found whatever their structure, and built as an expert would. `passes` checks that they keep the function.

use crate::model::{Gate, Model, adder_tree, majority, wide_gate};
use crate::workspace::Workspace;

#[test]
fn textbook_sizes() {
    let workspace = Workspace::new();
    workspace.write("tree.th", adder_tree(31).text());
    assert_eq!(workspace.figure("read tree.th; strash; tl_sums -K 0; verify", "gates"), 1);
    assert_eq!(workspace.figure("read benchmarks/parity16.blif; tl_sums -K 0; verify", "gates"), 5);
    assert_eq!(workspace.figure("read benchmarks/adder16.blif; tl_sums -K 0 -O depth; verify", "levels"), 2);
}

/// BLIF for a count by ripple adders, each with only the digits that its sum can reach, and its comparison with a threshold.
fn rippled_count(inputs: usize, threshold: usize) -> String {
    let names: Vec<String> = (0..inputs).map(|input| format!("x{input}")).collect();
    let mut text = format!(".model count\n.inputs {}\n.outputs y\n.names zero\n.names one\n1\n", names.join(" "));
    let mut gate = |operands: &[&String], rows: &[&str]| {
        let name = format!("n{}", text.len());
        let operands: Vec<&str> = operands.iter().map(|operand| operand.as_str()).collect();
        text += &format!(".names {} {name}\n{} 1\n", operands.join(" "), rows.join(" 1\n"));
        name
    };
    let zero = "zero".to_owned();
    let mut words: std::collections::VecDeque<_> = names.iter().map(|name| (1usize, vec![name.clone()])).collect();
    while words.len() > 1 {
        let [(first_most, first), (second_most, second)] = [(); 2].map(|()| words.pop_front().unwrap());
        let most = first_most + second_most;
        let mut carry = zero.clone();
        let mut digits = Vec::new();
        for place in 0..=most.ilog2() as usize {
            let [a, b] = [&first, &second].map(|word| word.get(place).unwrap_or(&zero));
            let half = gate(&[a, b], &["01", "10"]);
            digits.push(gate(&[&half, &carry], &["01", "10"]));
            carry = gate(&[a, b, &half, &carry], &["11--", "--11"]);
        }
        words.push_back((most, digits));
    }
    let mut reaches = "one".to_owned();
    for (place, digit) in words[0].1.iter().enumerate() {
        reaches = gate(&[digit, &reaches], if threshold >> place & 1 == 1 { &["11"] } else { &["1-", "-1"] });
    }
    text + &format!(".names {reaches} y\n1 1\n.end\n")
}

#[test]
fn a_count_too_large_for_a_diagram_is_one_gate() {
    let workspace = Workspace::empty();
    workspace.write("count.blif", rippled_count(1100, 490));
    workspace.ok("read count.blif; tl_synth -K 0 -E 1; write out.th");
    let gates = workspace.model("out.th").gates;
    assert_eq!(gates.len(), 1);
    assert_eq!((gates[0].sizes(), gates[0].positive_threshold()), (vec![1; 1100], 490));
}

#[test]
fn a_large_count_that_fails_on_one_vector_is_left_alone() {
    let workspace = Workspace::empty();
    let inputs: Vec<String> = (0..60).map(|input| format!("x{input}")).collect();
    let flaw =
        format!(" whole\n1 1\n.names {} all\n{} 1\n.names whole all y\n10 1\n", inputs.join(" "), "1".repeat(60));
    workspace.write("count.blif", rippled_count(60, 29).replace(" y\n1 1\n", &flaw));
    workspace.ok("read count.blif; tl_synth -K 0 -E 1 --no-verify; write out.th");
    let result = workspace.model("out.th");
    assert_eq!([(1 << 60) - 1, (1 << 60) - 2].map(|vector| result.evaluate(vector)[0]), [false, true]);
}

#[test]
fn a_near_miss_is_not_taken_for_the_sum() {
    let workspace = Workspace::empty();
    let mut model = adder_tree(31);
    // It differs from the majority only where every input is 1.
    let all = Gate { name: "all".into(), ..majority(31).gates.remove(0) };
    let last = model.gates.last_mut().unwrap();
    last.inputs.push(("all".into(), -1));
    model.gates.insert(0, Gate { threshold: 31, ..all });
    workspace.write("near.th", model.text());
    workspace.ok("read near.th; tl_sums -K 0; write out.th");
    let result = workspace.model("out.th");
    assert_eq!([(1 << 31) - 1, (1 << 31) - 2].map(|vector| result.evaluate(vector)[0]), [false, true]);
}

#[test]
fn wide_gates_become_counters_within_any_limits() {
    let workspace = Workspace::empty();
    for (inputs, most) in [(11, 1), (12, 9), (13, 200)] {
        let gate = wide_gate(inputs, most);
        workspace.write("wide.th", gate.text());
        for (limits, fanin, sow) in
            [("-K 3", 3, 99), ("-K 8", 8, 9999), ("-K 0 -S 9", 9, 9), ("-K 7 --margin 1,1", 7, 9999)]
        {
            for pass in ["tl_map", "tl_rewire", "tl_map -K 2; tl_sums"] {
                workspace.ok(&format!("read wide.th; {pass} {limits}; write out.th"));
                let result = workspace.model("out.th");
                result.assert_same_as(&gate);
                assert!(
                    result
                        .gates
                        .iter()
                        .all(|gate| gate.inputs.len() <= fanin && gate.sizes().iter().sum::<i64>() <= sow)
                );
            }
        }
    }
    workspace.write("wide.th", majority(200).text());
    let [narrow, wide] =
        [6, 32].map(|fanin| workspace.figure(&format!("read wide.th; tl_map -K {fanin}; verify"), "gates"));
    assert!(4 * wide < narrow, "{wide} and {narrow}");
}

#[test]
fn exact_synthesis_gives_the_known_least() {
    let workspace = Workspace::new();
    for (start, limits, gates) in [
        ("read_truth 6996", "-K 0", 3),
        ("read_truth 96", "--preset maj3", 3),
        ("read_truth 96", "-K 0", 2),
        ("read benchmarks/full_adder.v", "-K 0", 2),
        ("read benchmarks/full_adder.v", "--preset maj3", 3),
    ] {
        assert_eq!(
            workspace.figure(&format!("{start}; tl_exact {limits}; verify"), "gates"),
            gates,
            "{start} {limits}"
        );
    }
    assert!(workspace.error("read benchmarks/adder16.blif; tl_exact").contains("tl_synth"));
}

#[test]
fn a_count_is_found_behind_a_comparison() {
    let workspace = Workspace::empty();
    let tree = adder_tree(31);
    let mut model = tree.clone();
    model.inputs = tree.inputs.iter().flat_map(|name| [format!("a_{name}"), format!("b_{name}")]).collect();
    for name in &tree.inputs {
        let pair = [(format!("a_{name}"), 1), (format!("b_{name}"), 1)];
        let both = Gate { name: format!("both_{name}"), inputs: pair.to_vec(), threshold: 2 };
        let differs =
            Gate { name: name.clone(), inputs: [&pair[..], &[(both.name.clone(), -2)]].concat(), threshold: 1 };
        model.gates.splice(0..0, [both, differs]);
    }
    workspace.write("distance.th", model.text());
    assert!(workspace.figure("read distance.th; strash; tl_synth -K 0", "gates") <= 2 * 31 + 1);
}

#[test]
fn a_neuron_takes_the_least_adders_that_its_limits_have() {
    let workspace = Workspace::empty();
    workspace.write("wide.th", majority(63).text());
    for (limits, gates_an_adder) in [("-K 4", 2), ("--preset maj3", 3), ("-K 2", 7)] {
        let gates = workspace.figure(&format!("read wide.th; tl_map {limits}; verify"), "gates");
        assert!(gates <= 57 * gates_an_adder, "{limits}: {gates}");
    }
}

#[test]
fn gates_on_one_sum_add_it_up_once() {
    let workspace = Workspace::empty();
    let mut model = wide_gate(60, 100);
    workspace.write("one.th", model.text());
    for step in 1..4 {
        let next = Gate {
            name: format!("step{step}"),
            threshold: model.gates[0].threshold + 50 * step,
            ..model.gates[0].clone()
        };
        model.outputs.push(next.name.clone());
        model.gates.push(next);
    }
    workspace.write("four.th", model.text());
    let [one, four] =
        ["one", "four"].map(|name| workspace.figure(&format!("read {name}.th; tl_map -K 8; verify"), "gates"));
    assert!(2 * four < 3 * one, "{four} and {one}");
}

/// The top binary digits of a sum of twelve inputs, each a wide gate that takes the digits above it off the sum.
fn digits_of_a_sum(seed: i64, digits: usize) -> Model {
    let inputs: Vec<String> = (0..12).map(|input| format!("x{input}")).collect();
    let weights: Vec<i64> = (0..12).map(|input| (input * input * 7 + seed * (input + 3)) % 19 - 6).collect();
    let offset: i64 = weights.iter().filter(|&&weight| weight < 0).map(|weight| -weight).sum();
    let top_value = 1 << weights.iter().map(|weight| weight.abs()).sum::<i64>().ilog2();
    let mut terms: Vec<(String, i64)> = inputs.iter().cloned().zip(weights).filter(|term| term.1 != 0).collect();
    let mut model = Model { inputs, ..Model::default() };
    for place in 0..digits {
        let name = format!("y{place}");
        let value = top_value >> place;
        model.gates.push(Gate { name: name.clone(), inputs: terms.clone(), threshold: value - offset });
        model.outputs.push(name.clone());
        terms.push((name, -value));
    }
    model
}

#[test]
fn the_digits_of_a_sum_keep_their_function_in_small_and_in_shallow_counters() {
    let workspace = Workspace::empty();
    for seed in 0..6 {
        let word = digits_of_a_sum(seed, 2 + seed as usize % 4);
        workspace.write("word.th", word.text());
        for flow in ["tl_map -K 4", "tl_map -K 6", "tl_synth -E 1 -K 6 -O depth"] {
            workspace.ok(&format!("read word.th; {flow}; verify; write out.th"));
            workspace.model("out.th").assert_same_as(&word);
        }
    }
}

#[test]
fn a_wide_neuron_is_shallower_when_depth_is_asked_for() {
    let workspace = Workspace::empty();
    workspace.write("neuron.th", wide_gate(200, 3).text());
    let levels = |flags: &str| workspace.figure(&format!("read neuron.th; tl_synth -E 1 {flags}"), "levels");
    assert!(levels("-O depth") < levels(""));
}

#[test]
fn a_distance_takes_one_gate_for_each_pair_and_each_digit() {
    let workspace = Workspace::empty();
    let terms: Vec<String> = (0..16).map(|bit| format!("{{4'b0, a[{bit}] ^ b[{bit}]}}")).collect();
    let ports = "input [15:0] a, input [15:0] b, output [4:0] y";
    workspace
        .write("distance.v", format!("module distance ({ports});\nassign y = {};\nendmodule\n", terms.join(" + ")));
    for restructuring in ["strash", "optimize; balance; rewrite -z"] {
        let gates = workspace.figure(&format!("read distance.v; {restructuring}; tl_synth -K 0"), "gates");
        assert!(gates <= 16 + 5 + 2, "{restructuring}: {gates}");
    }
}
