//! "Equivalent" is never said of something that was misread.

use crate::workspace::{Workspace, finish};

const SPECIAL: &str = r#"library(special) {
  define(vendor_note, cell, string);
  cell(DFFSR) {
    area : 14; vendor_note : "any";
    ff(IQ, IQN) { clocked_on : "CK"; next_state : "D"; clear : "R"; preset : "S"; clear_preset_var1 : L; clear_preset_var2 : L; }
    pin(CK, D, R, S) { direction : input; }
    pin(Q) { direction : output; function : "IQ"; }
    pin(QN) { direction : output; function : "IQN"; }
  }
  cell(DFF2) {
    area : 18;
    ff_bank(IQ, IQN, 2) { clocked_on : "CK"; next_state : "D"; }
    pin(CK) { direction : input; }
    bundle(D) { members(D0, D1); direction : input; }
    bundle(Q) { members(Q0, Q1); direction : output; function : "IQ"; }
  }
  cell(DRAIN) {
    area : 1;
    pin(A) { direction : input; }
    pin(Y) { direction : output; function : "!A"; driver_type : open_drain; }
  }
}"#;
const LIBRARIES: &str = "tl_limits --tech benchmarks/cmos.lib --tech special.lib";

fn with_special_cells() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("special.lib", SPECIAL);
    workspace
}

fn module(body: &str) -> String {
    format!("module top(input k, a, b, c, output x, y);\n{body}\nendmodule\n")
}

#[test]
fn a_cell_is_judged_when_it_is_used() {
    let workspace = with_special_cells();
    let run =
        workspace.run(&format!("{LIBRARIES} --dont-use 'NAND9*'; read_expr \"f = !a\"; tl_synth; print_stats --types"));
    assert!(
        !run.out.contains("DRAIN")
            && run.err.contains("leaves out DRAIN")
            && run.err.contains("NAND9* matches no cell")
    );
    workspace.write("top.v", module("DRAIN u(.A(a), .Y(x));"));
    assert!(
        workspace
            .error(&format!("{LIBRARIES}; read top.v"))
            .contains("error: special.lib:20: the cell DRAIN has driver_type")
    );
}

#[test]
fn both_outputs_of_a_flip_flop_can_be_low() {
    let workspace = with_special_cells();
    let with = |set: &str, output: &str| module(&format!("DFFSR f(.CK(k), .D(a), .R(b), .S({set}), .Q(x){output}"));
    for (set, verdict) in [("c", "not equivalent"), ("1'b0", "equivalent")] {
        workspace.write("own.v", with(set, ", .QN(y));"));
        workspace.write("inverted.v", with(set, "); assign y = !x;"));
        let run = workspace.run(&format!("{LIBRARIES}; verify own.v inverted.v"));
        assert_eq!(run.status, Some(i32::from(verdict != "equivalent")));
        assert!((run.out + &run.err).contains(verdict));
    }
}

#[test]
fn each_bit_of_a_flip_flop_is_a_register() {
    let workspace = with_special_cells();
    workspace.write("pair.v", module("DFF2 r(.CK(k), .D0(a), .D1(b), .Q0(x), .Q1(y));"));
    workspace
        .write("plain.blif", ".model top\n.inputs k a b c\n.outputs x y\n.latch a x re k 3\n.latch b y re k 3\n.end\n");
    for writing in ["write out.th", "write_verilog --no-models out.v", "write_blif --cells out.blif"] {
        let file = writing.rsplit(' ').next().unwrap();
        let again = format!("{LIBRARIES}; read pair.v; {writing}; read {file}; verify plain.blif");
        assert_eq!(["area", "cells", "latches"].map(|key| workspace.figure(&again, key)), [18, 1, 2], "{writing}");
    }
    workspace.ok(&format!("{LIBRARIES}; read pair.v; write_verilog --cells out.v; verify out.v plain.blif"));
}

#[test]
fn a_register_with_no_clock_is_a_flip_flop_on_the_one_clock() {
    let workspace = Workspace::empty();
    let write = |file: &str, first: &str, second: &str| {
        workspace.write(
            file,
            format!(".model m\n.inputs k j a\n.outputs p q\n.latch a p {first}\n.latch a q {second}\n.end\n"),
        );
    };
    write("plain.blif", "0", "3");
    for (first, second, is_equal) in [
        ("re k 0", "re k 3", true),
        ("re k 0", "re k 1", true),
        ("re k 3", "re k 3", false),
        ("re k 0", "re j 3", false),
        ("re k 0", "fe k 3", false),
        ("re k 0", "ah k 3", false),
        ("re p 0", "re p 3", false),
    ] {
        write("other.blif", first, second);
        assert_eq!(
            workspace.run("verify plain.blif other.blif").status,
            Some(i32::from(!is_equal)),
            "{first}, {second}"
        );
    }
    write("other.blif", "0", "1");
    assert!(workspace.error("read plain.blif; verify other.blif").contains("q has an initial value only"));
    workspace.ok("read plain.blif; verify --no-init other.blif");
}

#[test]
fn the_mark_stays_in_every_format_until_a_real_proof() {
    let workspace = Workspace::empty();
    let gates = ".model m\n.input a b c\n.output y\n.threshold a b c y\n2 2 2 4\n.end\n";
    workspace.write("source.th", gates);
    workspace.write("marked.th", format!("# UNPROVEN\n{gates}"));
    let is_marked =
        |file: &str| String::from_utf8_lossy(&std::fs::read(workspace.path(file)).unwrap()).contains("UNPROVEN");
    for file in ["a.th", "a.blif", "a.v", "a.aig", "a.aag"] {
        workspace.ok(&format!(
            "read marked.th; tl_simplify; verify; write {file}; verify {file}; read {file}; tl_synth; write out.th"
        ));
        assert!(is_marked("out.th"), "{file}");
    }
    workspace.ok("read marked.th; write a.sp; write a.opb; write a.dot; write_th --threabc a.th; tl_synth; verify source.th; write out.th");
    assert_eq!(["a.sp", "a.opb", "a.dot", "a.th", "out.th"].map(is_marked), [true, true, true, true, false]);
}

#[test]
fn no_value_is_identical_to_one_with_an_x() {
    let workspace = Workspace::empty();
    workspace.write("top.v", module("assign x = {a, b} === {1'b1, 1'bx}, y = a;"));
    assert_eq!(workspace.figure("read top.v", "ands"), 0);
    workspace.write("top.v", module("assign x = a === (b & 1'bx), y = a;"));
    assert!(workspace.error("read top.v").contains("top.v:2"));
}

#[test]
#[ignore = "needs berkeley-abc"]
fn abc_checks_a_netlist_of_cells() {
    let workspace = Workspace::new();
    let source = ".model m\n.inputs a b k\n.outputs f g h one q\n.names a b f\n10 1\n01 1\n.names a g\n1 1\n.names f h\n1 1\n\
        .names one\n1\n.latch f q re k 3\n.end\n";
    workspace.write("source.blif", source);
    for (library, reading) in [("cmos.lib", "read_lib"), ("cells.genlib", "read_genlib")] {
        workspace.ok(&format!(
            "read source.blif; tl_synth --tech benchmarks/{library}; write_blif --cells out.blif; verify out.blif; \
            write {library}"
        ));
        assert!(!workspace.read("out.blif").contains(".names"));
        let script = format!("{reading} {library}; read out.blif; cec source.blif");
        let said = finish(workspace.command("berkeley-abc").args(["-s", "-c", &script])).out;
        assert!(said.contains("Networks are equivalent"), "{said}");
    }
}
