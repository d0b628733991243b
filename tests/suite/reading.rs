//! Files as people save them. Each sample is `f = a·b + ¬c` unless it says otherwise.

use std::io::Write;

use crate::workspace::{PROJECT, Workspace};

const BLIF: &str = ".model m\n.inputs a b c\n.outputs f\n.names a b t\n11 1\n.names t c f\n1- 1\n-0 1\n.end\n";
const PLA: &str = ".i 3\n.o 1\n.ilb a b c\n.ob f\n11- 1\n--0 1\n.e\n";
const BENCH: &str = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(f)\nt = NAND(a, b)\nf = NAND(t, c)\n";
const VERILOG: &str = "module m (a, b, c, f);\ninput a, b, c;\noutput f;\nassign f = a & b | ~c;\nendmodule\n";
const AAG: &str = "aag 5 3 0 1 2\n2\n4\n6\n11\n8 2 4\n10 9 6\ni0 a\ni1 b\ni2 c\no0 f\n";
const TH: &str = ".model m\n.input a b c\n.output f\n.threshold a b c f\n1 1 -2 0\n.end\n";

pub const SAMPLES: [(&str, &str); 6] =
    [("blif", BLIF), ("pla", PLA), ("bench", BENCH), ("v", VERILOG), ("aag", AAG), ("th", TH)];

/// Returns the warnings.
fn assert_reads_as(name: &str, contents: impl AsRef<[u8]>, function: fn(bool, bool, bool) -> bool) -> String {
    let workspace = Workspace::empty();
    workspace.write(name, &contents);
    let shown = String::from_utf8_lossy(contents.as_ref());
    let loaded = tlsyn::read(workspace.path(name)).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    for vector in 0..8 {
        let [a, b, c] = [1, 2, 4].map(|bit| vector & bit != 0);
        assert_eq!(loaded.design.evaluate(&[a, b, c]).unwrap(), [function(a, b, c)], "{shown}");
    }
    loaded.warnings.join("\n")
}

fn assert_reads(name: &str, contents: impl AsRef<[u8]>) {
    assert_eq!(assert_reads_as(name, contents, |a, b, c| a && b || !c), "");
}

#[test]
fn every_format_survives_editors_and_compression() {
    for (extension, text) in SAMPLES {
        let name = format!("a file.{extension}");
        assert_reads(&name, text);
        assert_reads(&name.to_uppercase(), text);
        assert_reads(&name, text.replace('\n', "\r\n"));
        assert_reads(&name, text.replace('\n', "\r"));
        assert_reads(&name, format!("\u{feff}{text}"));
        assert_reads(&name, text.replace(' ', "\t").replace('\n', " \n\n"));
        assert_reads(&name, text.trim_end());
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(text.as_bytes()).unwrap();
        assert_reads(&format!("{name}.gz"), packed.finish().unwrap());
    }
    assert_reads("dos.blif", format!("{BLIF}\x1a\r\n"));
    assert_reads("mixed.blif", [b"\xef\xbb\xbf# caf\xe9\n", BLIF.as_bytes()].concat());
    assert_reads("wide.blif", format!("\u{feff}{BLIF}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
}

#[test]
fn accents_are_read_in_utf_8_and_refused_in_latin_1() {
    let workspace = Workspace::empty();
    for name in ["sortée", "Größe", "señal", "très", "ø[3]", "Übertrag", "saída", "å", "2°"] {
        let text = BLIF.replace(" f\n", &format!(" {name}\n"));
        workspace.write("é.blif", &text);
        assert_eq!(tlsyn::read(workspace.path("é.blif")).unwrap().design.outputs(), [name]);
        workspace.write("é.blif", text.chars().map(|letter| letter as u8).collect::<Vec<_>>());
        let error = workspace.error("read é.blif");
        assert!(error.contains("é.blif:3") && error.contains("UTF-8"), "{error}");
    }
}

#[test]
fn blif() {
    let ports = ".model m\n.inputs a b c\n.outputs f\n";
    for body in [
        ".names a b c f # off-set\n0-1 0\n-01 0\n",
        ".names a b \\\n c f\n11- 1\n--0 1\n",
        ".names t c f\n01 0\n.names b a a t\n111 1\n010 1\n",
        ".default_input_arrival 0 0\n.wire_load_slope 0.1\n.names a b c f\n11- 1\n--0 1\n.cname x\n.attr src \"y\"\n",
        ".names $false\n.names $true\n1\n.names zero\n0\n.names a b c $false $true zero f\n11-010 1\n--0--- 1\n",
        ".subckt nand x=a y=b z=t\n.subckt nand y=c x=t z=f\n.end\n.model nand\n.inputs x y\n.outputs z\n.names x y z\n11 0\n",
        ".start_kiss\n.i 1\n0 s s 1\n.end_kiss\n.names a b c $true f\n11-1 1\n--0- 1\n",
        ".names a b c t\n11- 1\n--0 1\n.conn t f\n",
    ] {
        assert_reads("m.blif", format!("{ports}{body}"));
    }
    assert_reads("m.blif", BLIF.replace(".model m\n.inputs a b c", ".inputs a\n.inputs b c").replace(".end", ""));
    let with_exdc = BLIF.replace(".end", ".exdc\n.names a f\n1 1\n.end");
    assert_reads("m.blif", with_exdc);
    let undriven = BLIF.replace(".names a b t\n11 1\n", "");
    let workspace = Workspace::empty();
    workspace.write("m.blif", undriven);
    assert!(workspace.error("read m.blif").contains("m.blif:4: t is neither declared nor driven"));
    workspace.ok("read --undriven 0 m.blif; save first; read_expr f=a*b*!a+!c; verify first");
}

#[test]
fn aiger() {
    assert_reads("m.aig", b"aig 5 3 0 1 2\n11\n\x04\x02\x01\x03i0 a\nc\nby hand\n");
    assert_reads("m.aag", "aag 9 3 0 1 2\n2\n4\n6\n19\n18 15 6\n14 2 4\n");
    let with_property = "aag 5 3 0 0 2 1 0 0 0\n2\n4\n6\n11\n8 2 4\n10 9 6\nb0 bad\n";
    assert!(assert_reads_as("m.aag", with_property, |a, b, c| a && b || !c).contains("as ordinary outputs"));
    assert_reads_as("m.aag", "aag 3 3 0 1 0\n2\n4\n6\n1\n", |_, _, _| true);
}

#[test]
fn pla() {
    assert_reads("m.pla", ".i 3\n.o 1\n.p 3\n112|4\n--\n0 1\n001 ~\n");
    assert_reads("m.pla", ".i 3\n.o 1\n.type f\n11- 1\n--0 1\n001 -\n");
    assert_reads("m.pla", ".i 3\n.o 1\n.type fr\n11- 1\n--0 1\n0-1 0\n-01 0\n");
    assert!(assert_reads_as("m.pla", format!("#.phase 0\n{PLA}"), |a, b, c| a && b || !c).contains("complemented"));
    for rest in [".type fd\n001 -", ".type fr\n001 0", ".type fdr\n001 -\n101 0"] {
        let warning = assert_reads_as("m.pla", PLA.replace(".e", rest), |a, b, c| a && b || !c);
        assert_eq!(warning, "", "{rest}");
    }
}

#[test]
fn names_are_those_that_abc_and_yosys_mean() {
    let workspace = Workspace::empty();
    let ports = |name: &str, text: &str| {
        workspace.write(name, text);
        workspace.ok(&format!("read {name}; print_io"))
    };
    assert!(ports("wide.pla", ".i 11\n.o 1\n1---------1 1\n").contains("x09 x10\noutputs (1): z0\n"));
    assert!(ports("through.pla", ".i 1\n.o 1\n.ilb a\n.ob a\n1 1\n").contains("outputs (1): a\n"));
    assert!(ports("m.aag", "aag 1 0 1 0 0\n2 3\nl0 r y\nc\nGenerated by Yosys\n").ends_with("latches (1): r\n"));
    assert!(ports("m.bench", "INPUT(d)\nq = DFFRSE( d, gnd, gnd, gnd, gnd )\n").ends_with("latches (1): q\n"));
    let twice =
        ".model m\n.inputs a\n.subckt s d=a\n.subckt s d=a\n.model s\n.inputs d\n.clock clk\n.latch d q re clk 0\n";
    workspace.write("clocked.blif", twice);
    workspace.ok("read clocked.blif; tl_map; write clocked.th");
    assert_eq!(workspace.read("clocked.th").matches(" re clk ").count(), 2);
}

#[test]
fn bench() {
    let ports = "input(a)\ninput(b)\ninput(c)\noutput(f)\n";
    assert_reads("m.bench", format!("{ports}f = or(t, u) # late\nt = and(a,\n b)\nu = not(c)\n"));
    assert_reads("m.bench", format!("{ports}f = LUT 0x8f ( a, b, c )\n"));
    assert_reads("m.bench", format!("{ports}t = AND(a, b)\nf = MUX(c, t, vdd)\n"));
    assert_reads_as("m.bench", format!("{ports}f = XNOR(a, b, c)\n"), |a, b, c| !(a ^ b ^ c));
}

#[test]
fn verilog() {
    for text in [
        "module m (input a, b, c, output f); wire t; nand (t, a, b); nand g (f, t, c); endmodule",
        "module m (input [2:0] x, output f); /* a bus */ assign f = &x[1:0] || !x[2]; endmodule",
        "module m (input [0:2] x, output f); assign f = &x[1:2] || !x[0]; endmodule",
        "module m (input \\a+ , \\module , c, output f); assign f = c ? \\a+ & \\module : 1'b1; endmodule",
        "`timescale 1ns/1ps\nmodule n (input x, y, output z); assign z = ~(x & y); endmodule\n\
         module m (input a, b, c, output f); wire t; n first (a, b, t); n second (.z(f), .x(t), .y(c)); endmodule",
        "module m (input a, b, c, output f); wire [1:0] t; assign t = {a & b, ~c}; assign f = |t; endmodule",
        "module m (input a, b, c, output f); assign f = (a ? 1 : -1) + (b ? 1 : -1) + (c ? -2 : 2) >= 0; endmodule : m",
        "module m (input a, b, c, output f); assign f = (c ? -4 : 4) >>> 1 > (a & b ? -3 : 0); endmodule",
        "module top_bit (input [1:0] x, output y); assign y = x[1]; endmodule\n\
         module m (input a, b, c, output f); wire t; top_bit padded (~a, t); assign f = t | a & b | ~c; endmodule",
    ] {
        assert_reads("m.v", text);
    }
    assert_reads_as("m.v", VERILOG.replace("a & b | ~c", "a | b ^ c & a"), |a, b, c| a | (b ^ (c & a)));
}

#[test]
fn th() {
    let text = "A title\n.inputs a b c\n.outputs f\n# late\n.threshold t c a CONST1 f\n1 -1 0 5 5\n.threshold a b t\n\
                400000000000 400000000000 400000000001\n";
    assert_reads("m.th", text);
}

#[test]
fn every_form_of_latch_survives_the_flow() {
    let workspace = Workspace::empty();
    let latches = ["d q0 3", "d q1 1", "d q2 re clk 3", "d q3 al clk 0", "d q4 fe NIL 2"];
    let written = ".latch d q0\n.latch d q1 1\n.latch d q2 re clk\n.latch d q3 al clk 0\n.latch d q4 fe NIL 2\n";
    workspace.write("m.blif", format!(".inputs clk a\n.outputs q4\n{written}.names a q0 q1 d\n1-1 1\n01- 1\n"));
    workspace.write("m.aag", "aag 3 0 3 0 0\n2 3\n4 2 1\n6 4 6\n");
    workspace.write("m.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    workspace.ok("read m.blif; tl_synth; write a.th; read m.aag; tl_map; write b.th; read m.bench; tl_map; write c.th");
    assert_eq!(
        workspace.read("a.th").lines().filter_map(|line| line.strip_prefix(".latch ")).collect::<Vec<_>>(),
        latches
    );
    assert_eq!(workspace.model("b.th").latches.iter().map(|latch| &*latch[2]).collect::<String>(), "013");
    assert_eq!(workspace.model("c.th").table(), [[false, false], [false, true], [true, true], [true, false]]);
}

/// Files in `stored` were written for a release. They are never edited, and every later version must open them.
#[test]
fn stored_files_still_open_whole() {
    let (workspace, stored) = (Workspace::empty(), format!("{PROJECT}/tests/suite/stored"));
    let out = workspace.ok(&format!("source '{stored}/first.tls' copy.th"));
    assert_eq!(workspace.read("copy.th"), std::fs::read_to_string(format!("{stored}/first.th")).unwrap());
    assert!(out.ends_with("equivalent\nkept $1 default\n"), "{out}");
    let on_cells = format!("tl_limits --tech '{PROJECT}/benchmarks/cmos.lib'");
    let on_stages = format!("tl_limits --tech '{stored}/stages.toml'");
    for (name, limits) in
        [("registers", ""), ("cells", ""), ("cells", &on_cells), ("stages", ""), ("stages", &on_stages)]
    {
        let check = if limits.is_empty() { "" } else { "assert area > 0" };
        workspace.ok(&format!("{limits}; read '{stored}/{name}.th'; {check}; write copy.th"));
        assert_eq!(workspace.read("copy.th"), std::fs::read_to_string(format!("{stored}/{name}.th")).unwrap());
    }
}

#[test]
fn a_deep_circuit_needs_no_deep_stack() {
    const DEPTH: usize = 30_000;
    let workspace = Workspace::empty();
    let inputs: String = (0..=DEPTH).map(|i| format!("INPUT(x{i})\n")).collect();
    let gates: String = (1..=DEPTH).rev().map(|i| format!("t{i} = NAND(t{}, x{i})\n", i - 1)).collect();
    workspace.write("deep.bench", format!("{inputs}OUTPUT(t{DEPTH})\nt0 = BUF(x0)\n{gates}"));
    let flow = "read deep.bench; optimize; tl_map; tl_combine; tl_demorgan; write deep.th; verify deep.th";
    assert_eq!(workspace.figure(flow, "inputs"), DEPTH as u64 + 1);
}

#[test]
fn pla_as_it_is_found() {
    assert_reads("m.pla", format!("a title\n{PLA}"));
    assert_reads("m.pla", ".i 3\n.o 1\n.ilb a# b#\n c # the inputs\n11- 1#a row\n--0 1\n");
    assert_reads("m.pla", ".i 3\n.o 1\n.type r\n0-1 0\n-01 0\n");
    assert_reads("m.pla", ".mv 4 3 1\n11- |1\n--0 |1\n");
    for (text, warning) in
        [(".i 3\n.o 1\n.ilb a\n11- 1\n--0 1\n", "1 labels for 3"), (".i 3\n.o 1\n.na m\n11- 1\n--0 1\n", "skipped")]
    {
        assert!(assert_reads_as("m.pla", text, |a, b, c| a && b || !c).contains(warning));
    }
}

#[test]
fn stubs_strengths_clocks_and_padding() {
    assert_reads(
        "m.v",
        "`timescale 1ns / 1ps module buffer (input i, output o); endmodule module inverter (input i, output o); endmodule\n\
         `celldefine module m (input a, b, c, output f); and (strong0, weak1) #((1), 2) (t, a, b);\n\
         buffer x (t, u); inverter y (c, v); or (f, u, v); endmodule",
    );
    let inner = ".model n\n.inputs a b c\n.outputs f\n.names a b c f\n11- 1\n--0 1\n";
    assert_reads("m.blif", format!(".model m\n.inputs a b\n.clock c\n.outputs f\n.subckt n a=a b=b c=c f=f\n{inner}"));
    assert_reads("m.truth", "10001111\n");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(BLIF.as_bytes()).unwrap();
    assert_reads("m.blif.gz", [packed.finish().unwrap(), vec![0; 500]].concat());
}

#[test]
fn justice_names_and_initial_values() {
    let workspace = Workspace::empty();
    workspace.write("m.aag", "aag 1 1 0 0 0 0 0 2\n2\n2\n1\n2\n3\n2\nj0 both\nj1 one\n");
    assert_eq!(tlsyn::read(workspace.path("m.aag")).unwrap().design.outputs(), ["both[0]", "both[1]", "one"]);
    workspace.write("m.bench", "INPUT(d)\nOUTPUT(p)\nOUTPUT(q)\np = DFF0(d)\nq = DFF1(d)\n");
    workspace.ok("read m.bench; write m.blif");
    assert!(workspace.read("m.blif").contains(".latch d p 0\n.latch d q 1\n"));
}

#[test]
fn stated_dont_cares_serve_synthesis_and_proofs_and_no_other_pass() {
    let workspace = Workspace::empty();
    workspace.write("d.pla", ".i 2\n.o 1\n.ilb a b\n.ob f\n01 1\n10 1\n11 -\n.e\n");
    workspace.write("r.pla", ".i 2\n.o 1\n.ilb a b\n.ob f\n.type fr\n01 1\n10 1\n00 0\n.e\n");
    workspace.write(
        "x.blif",
        ".model m\n.inputs a b\n.outputs f\n.names a b f\n01 1\n10 1\n.exdc\n.names a b f\n11 1\n.end\n",
    );
    workspace.ok("read_expr f=a^b; write xor.blif; read_expr f=a*b; write and.blif");
    for file in ["d.pla", "r.pla", "x.blif"] {
        workspace.ok(&format!("read {file}; tl_synth --proof p; assert gates == 1; verify; write or.th; verify {file} or.th; read or.th; verify {file}"));
        workspace
            .ok(&format!("read {file}; optimize; tl_map; tl_resub; tl_dc_min; write kept.th; verify xor.blif kept.th"));
        workspace.error(&format!("verify or.th {file}"));
        workspace.error(&format!("verify {file} and.blif"));
    }
}
