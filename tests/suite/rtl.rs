//! RTL, with Icarus Verilog as the judge of what it means.

use crate::random_rtl::generated;
use crate::workspace::{Workspace, finish};

/// What a test bench prints with a design. `None` if the simulator does not take them.
fn printed(workspace: &Workspace, design: &str) -> Option<String> {
    let compiled = finish(workspace.command("iverilog").args(["-g2005", "-o", "sim", "bench.v", design]));
    let run = (compiled.status == Some(0)).then(|| finish(workspace.command("vvp").arg("sim")))?;
    (run.status == Some(0)).then_some(run.out)
}

/// The first line on which the result lacks something that the RTL knows.
fn difference(workspace: &Workspace, wanted: &str, flow: &str) -> Option<String> {
    let run = workspace.run(&format!("read_rtl top.v --top top; {flow}; write_verilog out.v"));
    let Some(seen) = printed(workspace, "out.v").filter(|_| run.status == Some(0)) else { return Some(run.err) };
    let agrees = |(wanted, seen): &(&str, &str)| {
        wanted.len() == seen.len()
            && wanted.chars().zip(seen.chars()).all(|(wanted, seen)| wanted == 'x' || wanted == seen)
    };
    let lines = wanted.lines().zip(seen.lines().chain(std::iter::repeat("")));
    lines
        .enumerate()
        .find(|(_, pair)| !agrees(pair))
        .map(|(line, (wanted, seen))| format!("line {line}:\n{wanted}\n{seen}"))
}

/// `TLSYN_FIRST_SEED` and `TLSYN_CASES` choose other designs, and `TLSYN_FAILED` names a folder for those that fail.
#[test]
#[ignore = "needs yosys and iverilog"]
fn random_rtl_gives_what_a_simulator_gives() {
    let setting = |name: &str, usual: u64| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let first = setting("TLSYN_FIRST_SEED", 0);
    let cases = setting("TLSYN_CASES", 40);
    let mut judged = 0;
    let mut failed = Vec::new();
    for seed in first..first + cases {
        let workspace = Workspace::empty();
        let design = generated(seed);
        workspace.write("top.v", &design.rtl);
        workspace.write("bench.v", &design.bench);
        let Some(wanted) = printed(&workspace, "top.v") else { continue };
        judged += 1;
        let flow = ["tl_synth -E 1", "tl_map", "optimize", "tl_synth -E 1 -K 3"][seed as usize % 4];
        let Some(difference) = difference(&workspace, &wanted, flow) else { continue };
        println!("seed {seed}, after {flow}, {difference}");
        failed.push(seed);
        if let Ok(folder) = std::env::var("TLSYN_FAILED") {
            std::fs::write(format!("{folder}/{seed}.v"), design.rtl).unwrap();
            std::fs::write(format!("{folder}/{seed}_bench.v"), design.bench).unwrap();
        }
    }
    println!("{judged} designs were judged");
    assert!(failed.is_empty(), "the seeds {failed:?} fail");
    assert!(10 * judged >= 9 * cases, "the simulator took only {judged} designs");
}

/// What a design gives for each value of its input `a`, by the simulator and then by tlsyn.
fn assert_read_as_simulated(rtl: &str) {
    let workspace = Workspace::empty();
    workspace.write("rom.hex", "1\n2\n4\n9\n");
    workspace.write("top.v", rtl);
    let steps = "for (i = 0; i < 256; i = i + 1) begin #1 a = i; #1 $display(\"%b\", y); end";
    workspace.write(
        "bench.v",
        format!("module bench; reg [7:0] a; wire [7:0] y; integer i; top t(a, y); initial {steps} endmodule"),
    );
    let wanted = printed(&workspace, "top.v").unwrap();
    assert!(wanted.lines().any(|line| !wanted.starts_with(line) && !line.contains('x')), "{rtl}");
    assert_eq!(difference(&workspace, &wanted, "tl_map"), None, "{rtl}");
}

fn top(body: &str) -> String {
    format!("module top(input [7:0] a, output reg [7:0] y);\n{body}\nendmodule\n")
}

#[test]
#[ignore = "needs yosys and iverilog"]
fn what_yosys_would_misread_is_read_rightly() {
    let step = "module step #(parameter FILE = \"absent.hex\") (input [1:0] a, output [3:0] y);\n\
        reg [3:0] words [0:3]; initial $readmemh(FILE, words); assign y = words[a]; endmodule\n";
    let with_step = top("wire [3:0] w; step #(\"rom.hex\") u(a[1:0], w); always @* y = w;");
    for mark in ["", "(* keep_hierarchy *)", "(* blackbox *)", "(* whitebox *)"] {
        assert_read_as_simulated(&format!("{mark} {step}{with_step}"));
    }
    for body in [
        "wire signed [3:0] n = a[3:0], c = a[7:4], d = -n; always @* y = c + d;",
        "always @* case (1'b1) a[3]: y = 1; default y = a; endcase",
        "always @* begin y = 0; y[a[2:0] -: 4] = a[7:4]; end",
        "always @* y = a[2:0] ** 2 + $signed(a[4:3]) ** $signed(a[7:5] | 3'd0 | {2'b0, a[4:3] == 0});",
        "always @* begin y = 7; (* full_case, parallel_case *) casez (a[2:0]) 3'b1?1: y = 1; 3'b11?: y = 2; endcase end",
        "(* nolatches *) always @* if (a[7]) y = a;",
        "wire [3:0] n1 = a[3:0] + a[7:4]; always @* y = n1;",
    ] {
        assert_read_as_simulated(&top(body));
    }
}

#[test]
#[ignore = "needs yosys"]
fn what_is_not_modelled_is_refused_and_the_network_stays() {
    let workspace = Workspace::new();
    let part = "module part #(parameter real T = 1.0) (input a); wire w = a; endmodule\n";
    for (body, cause) in [
        ("part u(a[0]); always @* y = u.w;", "u.w names a net"),
        ("part u(a[0]); assign u.w = 1;", "u.w names a net"),
        ("part #(.T(1e-9)) u(a[0]);", "six decimals"),
        ("(* anyconst *) reg r; always @* y = r;", "anyconst"),
        ("initial y = a;", "not constant"),
        ("always @(posedge a[0] or posedge a[1]) y <= a;", "two clocks"),
        ("always @* y = a[0] ? a : 8'bz;", "three-state"),
        ("\\$anyseq #(.WIDTH(8)) free(.Y(y));", "$anyseq"),
    ] {
        workspace.write("top.v", top(body) + part);
        let error = workspace.error("read_rtl top.v --top top");
        assert!(error.contains("top.v:2") && error.contains(cause), "{body}: {error}");
        let mut shell = tlsyn::Shell::new(std::io::sink(), std::io::sink());
        shell.run("read_truth e8").unwrap();
        assert!(shell.run(&format!("read_rtl '{}' --top top", workspace.path("top.v").display())).is_err());
        assert_eq!(shell.design().unwrap().inputs().len(), 3);
    }
    assert!(workspace.error("read_rtl top.v -D 'U=/*'").contains("U=/*"));
}

#[test]
#[ignore = "needs yosys"]
fn registers_are_what_the_source_says() {
    let workspace = Workspace::empty();
    let written = |body: &str, flags: &str| {
        workspace.write("top.v", top(body));
        let run = workspace.run(&format!("read_rtl top.v {flags}; tl_map; write out.th"));
        workspace.read("out.th") + &run.err
    };
    let latch = written("always @* if (!a[0]) y[0] <= 0; else if (a[1]) y[0] <= a[2];", "");
    assert!(latch.contains(".latch a[2] y[0] ah a[1] 3\n.reset a[0] low"), "{latch}");
    assert!(!written("always @* case (a[1:0]) 0, 3: y = 1; 1: y = 2; 2: y = a; endcase", "").contains(".latch"));
    assert!(!written("always @* (* full_case *) case (a[1:0]) 0: y = 1; 1: y = a; endcase", "").contains(".latch"));
    let pair = "reg p = 0, q = 0; always @(posedge a[0]) begin p <= q & a[1]; q <= p; y <= a ^ p; end";
    assert_eq!(written(pair, "").matches(".latch").count(), 8);
    assert_eq!(written(&format!("(* keep *) {pair}"), "").matches(".keep register").count(), 2);
    let started = "reg [1:0] p = 1, q = 2; always @(posedge a[0]) begin p <= a[1] ? 1 : a[3:2]; q <= a[5:4]; end always @* y = {p, q};";
    assert!(written(started, "--no-init").ends_with("gives back the initial value of q\n"));
}

#[test]
#[ignore = "needs yosys"]
fn black_boxes_and_kept_cells_stay_as_they_are_in_every_format() {
    let workspace = Workspace::new();
    let design = |jitter: &str| {
        let settings = format!(".M(32'hF0000000), .O(-4'sd3), .J({jitter}), .S(\"a \\\"1\\\"\")");
        format!(
            "module pll #(parameter M = 0, O = 0, S = \"\", parameter real J = 0.0) (input a, output y); endmodule\n\
            module top(input a, output y, z); pll #({settings}) u(a, y); wire late;\n\
            (* dont_touch *) BUF1 delay(.A(a), .Y(late)); assign z = a & !late; endmodule\n"
        )
    };
    workspace.write("top.v", design("0.0000001"));
    workspace.write("other.v", design("0.0000002"));
    let start = "tl_limits --tech benchmarks/cmos.lib; read_rtl top.v; tl_synth -E 1";
    for writing in
        ["write out.th", "write out.blif", "write_blif --cells out.blif", "write out.v", "write_verilog --cells out.v"]
    {
        workspace.ok(&format!("{start}; {writing}; verify {}", writing.rsplit(' ').next().unwrap()));
    }
    let text = workspace.read("out.v");
    for wanted in ["BUF1 delay", "module BUF1", ".J(1e-7)", ".O(4'sb1101)", ".M(32'b1111"] {
        assert!(text.contains(wanted), "{wanted}: {text}");
    }
    assert!(
        workspace
            .error(&format!("{start}; save first; read_rtl other.v; verify first"))
            .contains("differs in its parameters")
    );
}
