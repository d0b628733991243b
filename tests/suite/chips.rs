//! Registers, black boxes, libraries and their timing.

use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{Model, networks};
use crate::workspace::{Workspace, finish, seeded};

const CMOS: &str = "tl_limits --tech benchmarks/cmos.lib --driver BUF1 --load 0.005";
const WITH_FTL: &str = "tl_limits --tech benchmarks/cmos.lib --tech benchmarks/ftl.lib";

/// How the registers of a random network are clocked and forced. `g` is its last gate.
const CONTROLS: &[&str] = &["re i0 3", "fe i0 3", "re g 3", "re i0 3\n.reset i1 low", "fe i0 3\n.set g high"];

fn number(workspace: &Workspace, commands: &str, key: &str) -> f64 {
    let out = workspace.ok(&format!("{commands}; print_stats --json"));
    serde_json::from_str::<serde_json::Value>(out.lines().last().unwrap()).unwrap()[key]
        .as_f64()
        .unwrap_or_else(|| panic!("{commands}\n{out}"))
}

fn register(controls: &str) -> String {
    format!(".model m\n.input a b c k r\n.output q\n.latch d q {controls}\n.threshold a b c d\n1 1 1 2\n.end\n")
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn netlists_on_a_library_keep_function_and_registers(
        network in networks(), controls in select(CONTROLS), library in select(&[CMOS, WITH_FTL][..]), aim in select(&["-O area", "-O delay"][..]),
    ) {
        let controls = controls.replace(" g ", &format!(" {} ", network.gates.last().unwrap().name));
        let mut clocked = network.clone();
        clocked.latches.iter_mut().for_each(|latch| latch[2].clone_from(&controls));
        let workspace = Workspace::new();
        workspace.write("start.th", clocked.text());
        let area = number(&workspace, &format!("{library}; read start.th; tl_synth -E 1 {aim} --keep-registers; write out.th; write_verilog --no-models out.v"), "area");
        prop_assert!(workspace.model("out.th").table() == network.table());
        // A file with no instance is plain logic.
for file in ["out.th", "out.v"].into_iter().filter(|_| area > 0.0) {
            prop_assert_eq!(number(&workspace, &format!("{library}; read {file}; verify start.th"), "area"), area);
        }
    }
}

#[test]
fn registers_survive_each_format_that_holds_them() {
    let workspace = Workspace::empty();
    for controls in ["fe k 3", "ah k 3", "re k 1\n.reset r low", "fe k 3\n.set a high\n.reset r high"] {
        workspace.write("start.th", register(controls));
        for file in ["out.th", "out.blif", "out.v"]
            .into_iter()
            .filter(|file| !(controls.contains("k 1") && *file == "out.blif"))
        {
            workspace.ok(&format!("read start.th; tl_synth -E 1; write {file}; verify start.th {file}"));
        }
        assert!(workspace.error("read start.th; write out.aig").contains("AIGER"));
        assert!(!workspace.path("out.aig").exists());
    }
}

#[test]
fn registers_that_act_differently_are_not_equivalent() {
    let workspace = Workspace::empty();
    workspace.write("start.th", register("re k 0\n.reset r low"));
    for other in [
        "fe k 0\n.reset r low",
        "ah k 0\n.reset r low",
        "re a 0\n.reset r low",
        "re k 1\n.reset r low",
        "re k 0",
        "re k 0\n.reset r high",
        "re k 0\n.set r low",
    ] {
        workspace.write("other.th", register(other));
        let run = workspace.run("verify start.th other.th");
        assert!(run.status == Some(1) && (run.out + &run.err).contains("not equivalent"), "{other}");
    }
}

#[test]
fn a_register_that_no_cell_can_be_is_named() {
    let workspace = Workspace::new();
    for (controls, cause) in [
        ("ah k 3", "q needs a latch"),
        ("re k 3\n.set a high\n.reset r high", "set and reset"),
        ("re k 1", "q has an initial value"),
    ] {
        workspace.write("start.th", register(controls));
        assert!(workspace.error(&format!("{CMOS}; read start.th; tl_synth")).contains(cause), "{cause}");
    }
}

#[test]
fn cells_are_used_where_they_pay_unless_they_are_banned() {
    let workspace = Workspace::new();
    workspace.write("vote.th", register("re k 3"));
    assert_eq!(number(&workspace, &format!("{WITH_FTL}; read vote.th; tl_synth"), "area"), 22.0);
    let xor = "read_expr \"f = a*!b + !a*b\"; tl_synth; print_stats --types";
    workspace.write(
        "hold.blif",
        ".model m\n.inputs k e a\n.outputs q\n.latch d q re k 3\n.names e a q d\n11- 1\n0-1 1\n.end\n",
    );
    assert_eq!(number(&workspace, &format!("{CMOS}; read hold.blif; tl_synth"), "area"), 28.0);
    assert!(!workspace.ok(&format!("{CMOS} --dont-use 'XOR*' --dont-use 'AOI*'; {xor}")).contains(" XOR2"));
    assert_eq!(number(&workspace, &format!("{CMOS}; {xor}"), "area"), 9.0);
}

#[test]
fn a_bound_is_met_or_is_an_error() {
    let workspace = Workspace::new();
    let start = format!("{CMOS}; read benchmarks/alu4.blif");
    let [slow, fast] =
        ["area", "delay"].map(|aim| number(&workspace, &format!("{start}; tl_synth -E 1 -O {aim}"), "delay"));
    assert!(fast < 0.8 * slow);
    for bound in [fast, (slow + fast) / 2.0] {
        assert!(number(&workspace, &format!("{start}; tl_synth -E 1 --max-delay {bound}"), "delay") <= bound);
    }
    assert!(workspace.error(&format!("{start}; tl_synth -E 1 --max-delay 0.01")).contains("not met"));
    assert!(workspace.error("read benchmarks/adder16.blif; tl_synth -E 1 --max-levels 1").contains("not met"));
}

/// The gates of a `.th` file in three values, where `None` is unknown.
fn known(model: &Model, sources: &[(&str, Option<bool>)], wanted: &str) -> Option<bool> {
    let mut values: std::collections::HashMap<&str, Option<bool>> =
        sources.iter().copied().chain([("CONST1", Some(true))]).collect();
    for gate in &model.gates {
        let sum = |high: bool| {
            gate.inputs
                .iter()
                .filter(|(name, weight)| values[&**name].unwrap_or((*weight > 0) == high))
                .map(|input| input.1)
                .sum::<i64>()
        };
        let [least, most] = [false, true].map(|high| sum(high) >= gate.threshold);
        values.insert(&gate.name, (least == most).then_some(least));
    }
    values[wanted]
}

#[test]
fn a_synchronous_reset_works_from_an_unknown_state_at_any_seed() {
    let workspace = Workspace::new();
    let mut text = String::from(".model m\n.inputs k r e\n.outputs q0 q1 q2 q3\n.names e c0\n1 1\n");
    for bit in 0..4 {
        text += &format!(
            ".latch d{bit} q{bit} re k 3\n.names r c{bit} q{bit} d{bit}\n010 1\n001 1\n.names c{bit} q{bit} c{}\n11 1\n",
            bit + 1
        );
    }
    workspace.write("counter.blif", text + ".end\n");
    for (limits, seed) in ["tl_limits -K 3", CMOS].into_iter().flat_map(|limits| (1..6).map(move |seed| (limits, seed)))
    {
        workspace.ok(&format!("{limits}; read counter.blif; tl_synth --seed {seed}; write out.th"));
        let model = workspace.model("out.th");
        for enable in [false, true] {
            let sources =
                [("r", Some(true)), ("e", Some(enable)), ("q0", None), ("q1", None), ("q2", None), ("q3", None)];
            assert!(
                model.latches.iter().all(|latch| known(&model, &sources, &latch[0]) == Some(false)),
                "{limits}, seed {seed}"
            );
        }
    }
}

/// Sixteen words of two bits with no reset, written only in one state of 4,096.
fn memory() -> String {
    let address = |word: usize| format!("{word:04b}");
    let mut text = String::from(".model m\n.inputs k a0 a1 a2 a3 d0 d1");
    let modes: String = (0..12).map(|bit| format!(" m{bit}")).collect();
    text += &format!("{modes}\n.outputs y0 y1\n.names{modes} write\n{} 1\n", "1".repeat(12));
    for word in 0..16 {
        text += &format!(".names a0 a1 a2 a3 at{word}\n{} 1\n.names write at{word} w{word}\n11 1\n", address(word));
        for bit in 0..2 {
            text += &format!(
                ".latch n{word}_{bit} q{word}_{bit} re k 3\n.names w{word} d{bit} q{word}_{bit} n{word}_{bit}\n11- 1\n0-1 1\n"
            );
        }
    }
    for bit in 0..2 {
        text +=
            &format!(".names{} y{bit}\n", (0..16).map(|word| format!(" at{word} q{word}_{bit}")).collect::<String>());
        text.extend((0..16).map(|word| format!("{}11{} 1\n", "--".repeat(word), "--".repeat(15 - word))));
    }
    text + ".end\n"
}

#[test]
fn a_word_of_an_unknown_memory_is_written_and_read() {
    let workspace = Workspace::new();
    workspace.write("memory.blif", memory());
    for limits in ["tl_limits -K 6", CMOS] {
        workspace.ok(&format!("{limits}; read memory.blif; tl_synth; write out.th"));
        let model = workspace.model("out.th");
        for (word, value, writes) in (0..64).map(|case| (case / 4, case & 1 == 1, case & 2 == 2)) {
            let is_addressed = |name: &str| name.starts_with(&format!("q{word}_"));
            let of_input = |name: &str| match &name[..1] {
                "a" => format!("{word:04b}").as_bytes()[name[1..].parse::<usize>().unwrap()] == b'1',
                "m" => writes,
                _ => value,
            };
            let mut sources: Vec<(&str, Option<bool>)> =
                model.inputs.iter().map(|name| (name.as_str(), Some(of_input(name)))).collect();
            sources.extend(
                model
                    .latches
                    .iter()
                    .map(|latch| (latch[1].as_str(), (is_addressed(&latch[1]) && !writes).then_some(value))),
            );
            let stored = model.latches.iter().filter(|latch| is_addressed(&latch[1])).map(|latch| latch[0].as_str());
            for wanted in stored.chain(["y0", "y1"].into_iter().filter(|_| !writes)) {
                assert_eq!(known(&model, &sources, wanted), Some(value), "{limits}: {wanted} at word {word}");
            }
        }
    }
}

#[test]
fn the_majority_dialect_goes_both_ways_and_looser_rules_save_buffers() {
    let workspace = Workspace::new();
    workspace.ok("print_tech aqfp -o aqfp.toml; read benchmarks/adder4.blif; tl_synth --preset maj3; write logic.th");
    let area = |rule: &str| {
        workspace.write("loose.toml", format!("{rule}\n{}", workspace.read("aqfp.toml")));
        let area = number(
            &workspace,
            "tl_limits --tech loose.toml; read logic.th; tl_legalize; write out.th; write_verilog --majority out.v; verify out.v logic.th",
            "area",
        );
        assert_eq!(number(&workspace, "tl_limits --tech loose.toml; read out.th", "area"), area);
        area
    };
    assert!(area("max_skip = 1") < area(""));
    assert!(area("port_period = 2") < area(""));
}

#[test]
#[ignore = "needs yosys, sta and iverilog"]
fn rtl_becomes_a_netlist_that_other_tools_accept() {
    let workspace = Workspace::new();
    let said = |program: &str, arguments: &[&str]| finish(workspace.command(program).args(arguments)).out;
    for aim in ["-O area", "-O delay", "--max-delay 0.8"] {
        let written =
            "write_verilog --no-models timer_cells.v; write_verilog --cells timer_models.v; verify timer_cells.v";
        let delay =
            number(&workspace, &format!("{CMOS}; read_rtl benchmarks/timer.v; tl_synth {aim}; {written}"), "delay");
        let area = number(&workspace, &format!("{CMOS}; read timer_cells.v"), "area");
        let report = said("sta", &["-no_splash", "-exit", "scripts/timer.sta"]);
        let slack: f64 = report
            .lines()
            .find(|line| line.contains("slack"))
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!(((10.0 - slack) / delay - 1.0).abs() < 0.05, "{delay}\n{report}");
        let linked = "read_liberty -lib benchmarks/cmos.lib; read_verilog timer_cells.v; hierarchy -check -top timer; stat -liberty benchmarks/cmos.lib";
        assert!(said("yosys", &["-p", linked]).contains(&format!(": {area:.6}")));
        said("iverilog", &["benchmarks/timer_bench.v", "timer_models.v"]);
        assert!(said("vvp", &["a.out"]).starts_with("pass"));
    }
}

#[test]
#[ignore = "needs yosys"]
fn rtl_is_read_as_its_author_wrote_it_or_refused() {
    let workspace = Workspace::empty();
    let module = |body: &str| format!("module m(input k, a, b, output y);\n{body}\nendmodule\n");
    for (text, cause) in [
        (module("assign y = a ? b : 1'bz;"), "m.v:2"),
        (module("wire middle; assign middle = a & k; assign middle = !b; assign y = middle;"), "middle"),
        (module("assign y = a & cary;"), "cary"),
        (module("wire carry; assign cary = a & b; assign y = !carry;"), "m.v:2: cary is not declared"),
        (module("ram store(.dd(a), .q(y));") + "module ram(input d, output q); endmodule", "m.v:2: ram has no port dd"),
        (module("assign y = a;") + "module other(input a, output y); assign y = a; endmodule", "other"),
    ] {
        workspace.write("m.v", text);
        assert!(workspace.error("read_rtl m.v").contains(cause), "{cause}");
    }
    workspace.write(
        "headers/body.vh",
        "reg [N-1:0] q; assign y = ^q;\nalways @(posedge k) begin q <= {q, `BIT}; $display(\"%d\", q); end\n",
    );
    workspace.write("m[1].v", module("parameter N = 2;\n`include \"body.vh\""));
    assert_eq!(workspace.figure("read_rtl 'm[1].v' -I headers -D BIT=a -P N=5", "latches"), 5);
    workspace.write("signed.v", module("parameter K = 1; assign y = $signed({a, b}) < K;"));

    assert!(workspace.ok("read_rtl signed.v -P K=0; sim 010").ends_with("| 1\n"));
    assert!(workspace.error("read_rtl signed.v -P K=one").contains("needs a number"));
    assert!(workspace.error("read_rtl signed.v -P KK=1").contains("no parameter"));

    workspace.write(
        "set_wins.v",
        module("reg y; always @(posedge k, posedge a, negedge b) if (a) y <= 1; else if (!b) y <= 0; else y <= !y;"),
    );
    workspace.write("spelled_out.v", module("reg y; wire r = !b & !a; always @(posedge k, posedge a, posedge r) if (r) y <= 0; else if (a) y <= 1; else y <= !y;"));
    workspace.ok("read_rtl set_wins.v; save first; read_rtl spelled_out.v; verify first");

    workspace.write(
        "box.v",
        "(* blackbox *) module ram(input k, d, output q); endmodule\n".to_owned()
            + &module("wire q; ram store(.k(k), .d(a & b), .q(q)); assign y = !q;"),
    );
    workspace.ok("read_rtl box.v; save source; tl_synth; write out.th; write out.v; verify source out.th");
    assert!(workspace.read("out.v").contains("ram store") && !workspace.read("out.v").contains("module ram"));
    assert!(workspace.error("read box.v").contains("ram is empty"));
}

#[test]
fn parameters_count_only_as_instances_give_them_and_wherever_they_stand() {
    let workspace = Workspace::empty();
    let inner = "module ends #(parameter W = 0) (a, y); input [LAST:0] a; output y; localparam LAST = W - 1; assign y = a[1] & a[LAST]; endmodule\n";
    workspace.write("m.v", format!("{inner}module top(input [3:0] a, output y); ends #(4) e(a, y); endmodule\n"));
    assert_eq!(workspace.figure("read m.v", "ands"), 1);
    assert!(workspace.error("read m.v --top ends").contains("m.v:1"));
}

#[cfg(unix)]
#[test]
fn a_write_keeps_hard_links() {
    let workspace = Workspace::new();
    workspace.write("first.th", "old");
    std::fs::hard_link(workspace.path("first.th"), workspace.path("second.th")).unwrap();
    for circuit in ["adder16.blif", "adder4.blif"] {
        workspace.ok(&format!("read benchmarks/{circuit}; tl_map; write first.th; write plain.th"));
        assert_eq!(workspace.read("second.th"), workspace.read("plain.th"));
    }
}
