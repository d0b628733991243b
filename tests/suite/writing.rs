//! What is written reads back the same, and names stay text.

use proptest::prelude::*;

use crate::model::networks;
use crate::workspace::{Workspace, seeded};

/// Names that mean something in one format or another, and pairs that careless escaping would merge.
pub const AWKWARD: &str = ".model \"m */ <&>\"\n.input \"a b\" a_b \"#c\" module A_B \"CONST1\" x\\\n.output o&<x>\" $y[0]\n\
    .threshold \"a b\" a_b \"#c\" module o&<x>\"\n2 -1 1 1 2\n.threshold A_B \"CONST1\" x\\ o&<x>\" $y[0]\n1 1 -1 2 2\n.end\n";

/// Whether some values of the other variables meet the constraints, given those of the first ones.
fn solve_opb(text: &str, values: &mut Vec<bool>) -> bool {
    let variables: usize = text.split_whitespace().nth(2).unwrap().parse().unwrap();
    let can_hold = |row: &str| {
        let (terms, bound) = row.trim_end_matches(" ;").split_once(">= ").unwrap();
        let words: Vec<&str> = terms.split_whitespace().collect();
        let most = words.chunks(2).map(|term| {
            let (weight, variable): (i64, usize) = (term[0].parse().unwrap(), term[1][1..].parse().unwrap());
            values.get(variable - 1).map_or(weight.max(0), |&value| weight * i64::from(value))
        });
        most.sum::<i64>() >= bound.parse().unwrap()
    };
    text.lines().filter(|row| !row.starts_with('*')).all(can_hold)
        && (values.len() == variables
            || [false, true].into_iter().any(|value| {
                values.push(value);
                let solved = solve_opb(text, values);
                values.truncate(values.len() - usize::from(!solved));
                solved
            }))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn th_keeps_names_weights_and_thresholds(network in networks()) {
        let workspace = Workspace::empty();
        workspace.write("start.th", network.text());
        workspace.ok("read start.th; write copy.th");
        prop_assert_eq!(workspace.model("copy.th"), network);
    }

    #[test]
    fn other_formats_keep_the_ports_and_the_function(network in networks(), as_ands: bool) {
        let workspace = Workspace::empty();
        workspace.write("start.th", network.text());
        for file in ["a.blif", "a.aig", "a.aag", "a.v", "a.blif.gz"] {
            let kind = if as_ands { "strash" } else { "" };
            workspace.ok(&format!("read start.th; {kind}; write {file}; read {file}; tl_map; write back.th"));
            let mut back = workspace.model("back.th");
            prop_assert!(back.table() == network.table(), "{}", file);
            // AIGER has no name for a latch's input.
            back.latches.iter_mut().zip(&network.latches).for_each(|(ours, theirs)| ours[0].clone_from(&theirs[0]));
            prop_assert_eq!((&back.inputs, &back.outputs, &back.latches), (&network.inputs, &network.outputs, &network.latches));
        }
    }

    #[test]
    fn opb_forces_the_outputs(network in networks(), vectors: [u64; 8]) {
        let workspace = Workspace::empty();
        workspace.write("start.th", network.text());
        workspace.ok("read start.th; write a.opb");
        let text = workspace.read("a.opb");
        for vector in vectors {
            let mut values = (0..network.inputs.len() + network.latches.len()).map(|i| vector >> i & 1 == 1).collect();
            prop_assert!(solve_opb(&text, &mut values));
            let expected = network.evaluate(vector);
            prop_assert_eq!(&values[values.len() - expected.len()..], &expected);
            let last = values.pop().unwrap();
            values.push(!last);
            prop_assert!(!solve_opb(&text, &mut values));
        }
    }
}

#[test]
fn an_opb_miter_has_a_solution_only_where_networks_differ() {
    let workspace = Workspace::empty();
    workspace.ok("read_truth e9; save other; read_truth e8; tl_synth; write_opb same.opb --miter; write_opb differs.opb --miter other");
    assert!(!solve_opb(&workspace.read("same.opb"), &mut Vec::new()));
    let mut values = Vec::new();
    assert!(solve_opb(&workspace.read("differs.opb"), &mut values));
    assert_eq!(values[..3], [false; 3]);
}

#[test]
fn awkward_names_never_merge() {
    let workspace = Workspace::empty();
    workspace.write("start.th", AWKWARD);
    for write in ["write a.blif", "write a.aig", "write a.v", "write_th --threabc a.th", "write b.th"] {
        workspace.ok(&format!("read start.th; {write}; verify --by-order {}", write.rsplit(' ').next().unwrap()));
    }
    assert_eq!(workspace.read("b.th"), AWKWARD);
    let json = workspace.ok("read start.th; print_stats --json; show -o a.svg; write a.dot; write a.sp");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["name"], "m */ <&>");
    let svg = workspace.read("a.svg");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(picture.descendants().any(|node| node.text() == Some("o&<x>\"")));
    insta::assert_snapshot!(["a.th", "a.v", "a.dot", "a.sp"].map(|file| workspace.read(file)).join("\n"));
}

#[test]
fn a_clock_that_becomes_a_verilog_port_gets_a_warning() {
    let workspace = Workspace::empty();
    workspace.write("m.blif", ".inputs d\n.outputs q\n.clock clk\n.latch d q re clk 0\n");
    assert!(workspace.run("read m.blif; write m.v").err.contains("the clock clk is no port"));
}

#[test]
fn a_threshold_at_the_bound_reads_back() {
    let workspace = Workspace::empty();
    let half = 500_000_000_000_000_000i64;
    for sign in [1, -1] {
        let numbers = format!("{half} {} {}", -sign * half, 2 * sign * half);
        workspace.write("m.th", format!(".input a\n.output y\n.threshold a undriven y\n{numbers}\n"));
        workspace.ok("read --undriven 0 m.th; write copy.th; verify copy.th");
    }
}

#[test]
fn blif_copes_with_a_wide_gate() {
    let workspace = Workspace::empty();
    let names: String = (0..41).map(|i| format!("x{i} ")).collect();
    workspace.write("vote.th", format!(".input {names}\n.output y\n.threshold {names}y\n{}21\n", "1 ".repeat(41)));
    workspace.ok("read vote.th; write vote.blif; verify vote.blif");
    assert!(workspace.read("vote.blif").len() < 100_000);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let workspace = Workspace::empty();
    workspace.write("out/old.th", "old");
    assert!(workspace.error("read_truth e8; write out/old.th").contains("tl_map"));
    assert!(workspace.error("read_truth e8; tl_map; write out/missing/new.th").contains("out/missing/new.th"));
    #[cfg(unix)]
    {
        // The file may not grow, so this write fails half way.
        let limited = "trap '' XFSZ; ulimit -f 0; exec \"$0\" -s -c 'read_truth e8; tl_map; write out/old.th'";
        let run = crate::workspace::finish(workspace.command("sh").args(["-c", limited, env!("CARGO_BIN_EXE_tlsyn")]));
        assert!(run.status == Some(1) && run.err.contains("out/old.th"), "{run:?}");
    }
    assert_eq!(workspace.read("out/old.th"), "old");
    assert_eq!(std::fs::read_dir(workspace.path("out")).unwrap().count(), 1);
}
