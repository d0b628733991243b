//! VeriPB accepts our certificates, and only for the networks that they are about.

use crate::model::{adder_tree, networks, wide_gate};
use crate::workspace::{Workspace, finish, seeded};

fn is_confirmed(workspace: &Workspace, claim: &str) -> bool {
    let run = finish(workspace.command("veripb").args([claim, "proof.pbp"]));
    assert_eq!(run.status == Some(0), run.out.contains("s VERIFIED UNSATISFIABLE"), "{}{}", run.out, run.err);
    run.status == Some(0)
}

fn assert_certified(workspace: &Workspace, commands: &str) {
    workspace.ok(&format!("{commands} --proof proof; write_opb miter.opb --miter"));
    assert_eq!(workspace.read("proof.opb"), workspace.read("miter.opb"), "{commands}");
    assert!(is_confirmed(workspace, "proof.opb"), "{commands}");
}

#[test]
#[ignore = "needs veripb"]
fn the_proof_of_synthesis_is_confirmed() {
    let workspace = Workspace::new();
    for commands in [
        "read benchmarks/adder16.blif; tl_synth -E 1",
        "read benchmarks/alu4.blif; optimize; tl_synth -K 4",
        "read benchmarks/counter3.bench; tl_synth --margin 1,2",
        "read benchmarks/multiplier8.blif; tl_synth",
        "read benchmarks/parity16.blif; tl_synth -E 1 -K 0",
    ] {
        assert_certified(&workspace, commands);
    }
}

/// Light weights are counted at once, and heavy ones bit by bit.
#[test]
#[ignore = "needs veripb"]
fn the_proof_for_a_wide_gate_is_confirmed() {
    let workspace = Workspace::empty();
    for (inputs, most) in [(30, 1), (40, 127), (30, 30_000_000_000_000_000)] {
        workspace.write("wide.th", wide_gate(inputs, most).text());
        assert_certified(&workspace, "read wide.th; tl_map; verify");
    }
    workspace.write("wide.th", wide_gate(200, 1).text());
    assert_certified(&workspace, "read wide.th; tl_synth -E 1");
}

#[test]
#[ignore = "needs veripb"]
fn the_proof_is_rejected_for_a_changed_network() {
    let workspace = Workspace::new();
    workspace.ok(
        "read benchmarks/adder4.blif; tl_synth; write good.th; verify good.th benchmarks/adder4.blif --proof proof",
    );
    let mut model = workspace.model("good.th");
    model.gates[0].threshold += 1;
    workspace.write("changed.th", model.text());
    for (network, is_right) in [("good", true), ("changed", false)] {
        workspace.ok(&format!("read {network}.th; write_opb claim.opb --miter benchmarks/adder4.blif"));
        assert_eq!(is_confirmed(&workspace, "claim.opb"), is_right);
    }
}

proptest::proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    #[ignore = "needs veripb"]
    fn proofs_of_untidy_networks_are_confirmed(network in networks()) {
        let workspace = Workspace::empty();
        workspace.write("start.th", network.text());
        workspace.write("turned.th", crate::model::Model {
            inputs: network.inputs.iter().rev().cloned().collect(),
            outputs: network.outputs.iter().rev().cloned().collect(),
            ..network
        }.text());
        for commands in ["verify", "strash; verify", "tl_dc_min -K 0; verify", "tl_synth -E 1"] {
            assert_certified(&workspace, &format!("read start.th; {commands}"));
        }
        workspace.ok("read start.th; tl_map; verify turned.th --proof proof");
        assert!(is_confirmed(&workspace, "proof.opb"));
    }
}

#[test]
#[ignore = "needs veripb"]
fn a_proof_by_decision_diagrams_is_confirmed() {
    let workspace = Workspace::empty();
    workspace.write("tree.th", adder_tree(31).text());
    workspace.write("gate.th", crate::model::majority(31).text());
    workspace.ok("verify tree.th gate.th --conflicts 3000 --proof proof");
    assert!(is_confirmed(&workspace, "proof.opb"));
}

#[test]
fn a_method_that_cannot_be_certified_is_named_and_nothing_is_written() {
    let workspace = Workspace::new();
    workspace.ok("read benchmarks/multiplier4.blif; tl_synth; write other.th");
    let message = workspace.error("verify benchmarks/multiplier4.blif other.th --conflicts 3 --proof proof");
    assert!(message.contains("are equivalent, but the proof needs"), "{message}");
    assert!(!workspace.path("proof.opb").exists() && !workspace.path("proof.pbp").exists());
}

#[test]
fn a_certificate_is_written_whole_or_not_at_all() {
    let workspace = Workspace::new();
    workspace.write("proof.opb", "old");
    workspace.write("proof.pbp/in the way", "");
    assert!(workspace.error("read benchmarks/adder4.blif; tl_map; verify --proof proof").contains("proof.pbp"));
    assert!(
        workspace.error("read_truth 8; save and; read_truth e; verify and --proof proof").contains("not equivalent")
    );
    assert_eq!(workspace.read("proof.opb"), "old");
}
