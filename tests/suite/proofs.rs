//! `verify` says "equivalent" exactly when networks are.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::model::{Gate, adder_tree, majority, networks, wide_gate};
use crate::workspace::{Workspace, seeded};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_changed_weight_is_judged_as_enumeration_judges_it(
        network in networks(), gate: Index, input: Index, as_ands: bool,
    ) {
        let (workspace, mut mutant) = (Workspace::empty(), network.clone());
        input.get_mut(&mut gate.get_mut(&mut mutant.gates).inputs).1 += 1;
        workspace.write("first.th", network.text());
        workspace.write("second.th", mutant.text());
        let run = workspace.run(&format!("read first.th; {}; verify second.th", if as_ands { "optimize" } else { "" }));
        prop_assert_eq!(run.status == Some(0), network.table() == mutant.table());
        if let Some((_, vector)) = run.err.split_once(", on ") {
            let vector = vector.split_whitespace().rfold(0, |bits, value| bits << 1 | u64::from(value.ends_with('1')));
            prop_assert_ne!(network.evaluate(vector), mutant.evaluate(vector));
        } else {
            prop_assert_eq!(run.status, Some(0));
        }
    }
}

#[test]
fn one_vector_in_eight_billion_is_found() {
    let workspace = Workspace::new();
    workspace.ok("read benchmarks/adder16.blif; tl_synth -E 1; write good.th");
    let mut model = workspace.model("good.th");
    let inputs: Vec<_> = model.inputs.iter().cloned().zip([1, -1].into_iter().cycle()).collect();
    let wanted: String = inputs.iter().map(|(name, weight)| format!(" {name}={}", u8::from(*weight > 0))).collect();
    let gate = |name: &str, inputs: &[(&str, i64)], threshold| Gate {
        name: name.into(),
        inputs: inputs.iter().map(|&(name, weight)| (name.into(), weight)).collect(),
        threshold,
    };
    model.gates.push(Gate { name: "rare".into(), inputs, threshold: 17 });
    model.gates.push(gate("both", &[("s7", 1), ("rare", 1)], 2));
    model.gates.push(gate("changed", &[("s7", 1), ("rare", 1), ("both", -2)], 1));
    model.outputs[7] = "changed".into();
    workspace.write("bad.th", model.text());
    let message = workspace.error("verify --by-order benchmarks/adder16.blif bad.th");
    assert!(message.contains("not equivalent: output s7") && message.contains(&wanted), "{message}");
}

#[test]
fn a_proof_that_runs_out_of_conflicts_is_no_success() {
    let workspace = Workspace::new();
    let swapped = workspace.read("benchmarks/multiplier8.blif").replacen(
        ".inputs a0 a1 a2 a3 a4 a5 a6 a7 b0 b1 b2 b3 b4 b5 b6 b7",
        ".inputs b0 b1 b2 b3 b4 b5 b6 b7 a0 a1 a2 a3 a4 a5 a6 a7",
        1,
    );
    workspace.write("swapped.blif", swapped);
    let message = workspace.error("verify --by-order --conflicts 5 benchmarks/multiplier8.blif swapped.blif");
    assert!(message.contains("undecided"), "{message}");
}

#[test]
fn wide_gates_are_proven_from_their_weights() {
    let workspace = Workspace::empty();
    let names: String = (0..128).map(|i| format!("x{i} ")).collect();
    let weights: String = (0..128).map(|i| format!("{} ", 1000 * (1 + i * 37 % 101))).collect();
    workspace.write("wide.th", format!(".input {names}\n.output y\n.threshold {names}y\n{weights}3000500\n"));
    assert_eq!(workspace.figure("read wide.th; tl_simplify -K 0; verify", "max_weight"), 101);
}

#[test]
fn a_known_initial_value_must_not_differ_or_be_lost() {
    let workspace = Workspace::empty();
    for init in ["0", "1", "3"] {
        workspace.write(&format!("{init}.blif"), format!(".inputs d\n.outputs q\n.latch d q {init}\n"));
    }
    assert_eq!(workspace.run("verify 0.blif 1.blif").status, Some(1));
    assert!(workspace.error("verify 0.blif 3.blif").contains("an initial value only in the first"));
    assert_eq!(workspace.run("verify 3.blif 0.blif; verify --no-init 0.blif 3.blif").err, "");
}

#[test]
fn an_adder_tree_is_proven_equal_to_one_majority_gate() {
    let workspace = Workspace::empty();
    let mut gate = majority(63);
    workspace.write("tree.th", adder_tree(63).text());
    workspace.write("gate.th", gate.text());
    workspace.ok("read tree.th; optimize; write tree.aig; verify tree.aig gate.th; verify gate.th tree.th");
    gate.gates[0].inputs[40].1 = 2;
    workspace.write("gate.th", gate.text());
    assert!(workspace.error("verify tree.aig gate.th").contains("not equivalent"));
}

/// With so few conflicts, only the steps can give these proofs.
#[test]
fn a_later_verify_follows_the_steps_of_either_network() {
    let workspace = Workspace::empty();
    workspace.write("wide.th", wide_gate(24, 127).text());
    let verify = "verify --conflicts 300";
    workspace.ok(&format!(
        "read wide.th; save start; tl_map -m cut; tl_resub --rounds 6; {verify}; {verify} wide.th; save first; write first.th
         load start; tl_map -K 3; tl_combine; {verify} first; {verify} start first"
    ));
    assert!(workspace.error("verify --conflicts 300 wide.th first.th").contains("undecided"));
}

#[test]
fn a_network_whose_proof_is_undecided_is_kept_in_a_file_and_marked() {
    let workspace = Workspace::new();
    workspace.write("unproven.th", "the user's own");
    let message = workspace.error("read benchmarks/multiplier8.blif; tl_synth -E 1 --conflicts 1; write out.th");
    assert!(message.contains("undecided") && message.contains("`read unproven_2.th`"), "{message}");
    assert!(workspace.read("unproven_2.th").starts_with("# UNPROVEN") && !workspace.path("out.th").exists());
    assert_eq!(workspace.read("unproven.th"), "the user's own");
    workspace.ok("verify unproven_2.th benchmarks/multiplier8.blif");
}
