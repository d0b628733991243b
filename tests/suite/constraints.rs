//! SDC files.

use crate::workspace::{Workspace, finish};

const START: &str = "tl_limits --tech benchmarks/cmos.lib; read benchmarks/carry_save.blif";
const CLOCK: &str = "create_clock -name core -period 1 [get_ports clk]\n";

fn slack(workspace: &Workspace, commands: &str) -> f64 {
    let out = workspace.ok(&format!("{commands}; print_stats --json"));
    serde_json::from_str::<serde_json::Value>(out.lines().last().unwrap()).unwrap()["slack"].as_f64().unwrap()
}

#[test]
fn each_command_moves_the_slack_as_it_says() {
    let workspace = Workspace::new();
    workspace.ok(&format!("{START}; tl_synth -E 1; write cells.th"));
    let under = |lines: &str| {
        workspace.write("own.sdc", format!("{CLOCK}{lines}"));
        slack(&workspace, "tl_limits --tech benchmarks/cmos.lib; read cells.th; read_sdc own.sdc")
    };
    let late = "set_input_delay -clock core 5 [all_inputs]\n";
    let [plain, after_inputs] = [under(""), under(late)];
    assert!(after_inputs < -4.0 && plain > 0.0);
    assert!((under("set_clock_uncertainty 0.25 core") - (plain - 0.25)).abs() < 1e-4);
    assert_eq!(under(&format!("{late}set_false_path -from [all_inputs]")), plain);
    assert_eq!(under(&format!("{late}set_false_path -hold -from [all_inputs]")), after_inputs);
    let typed = "set half [expr {(7 / 2 + 2) * 1.0}] ;# 5\r\n# a comment \\\r\n that goes on\r\nset_input_delay \\\r\n  -clock [get_clocks c*] $half \"*\"";
    assert_eq!(under(&format!("\r\n{}", typed.replace("\"*\"", "[all_inputs]"))), after_inputs);
    let apart = "create_clock -name other -period 3\nset_input_delay -clock other 5 [all_inputs]\n";
    assert!(under(apart) < -4.0);
    assert_eq!(under(&format!("{apart}set_clock_groups -asynchronous -group core -group other")), plain);
}

#[test]
fn synthesis_meets_the_constraints_or_fails() {
    let workspace = Workspace::new();
    let script = "tl_limits --tech benchmarks/cmos.lib; read benchmarks/adder4.blif; read_sdc benchmarks/adder4.sdc; tl_synth -E 1";
    assert!(slack(&workspace, script) >= 0.0);
    workspace
        .write("benchmarks/adder4.sdc", workspace.read("benchmarks/adder4.sdc").replace("period 1.2", "period 0.3"));
    assert!(workspace.error(script).contains("the constraints are not met"));
}

#[test]
fn what_is_not_handled_is_an_error_with_its_line() {
    let workspace = Workspace::new();
    for (line, cause) in [
        ("set_multicycle_path 2 -to [all_outputs]", "the command `set_multicycle_path` is not handled"),
        ("create_clock -period 2 -waveform {0 1} clk", "the flag `-waveform` of create_clock is not handled"),
        ("set_load 1 [get_ports nothing*]", "there is no port `nothing*`"),
        ("set_output_delay -clock core 1 clk", "clk is no output"),
        ("set_input_delay 1 [all_inputs]", "this needs -clock"),
        ("set_driving_cell -lib_cell HUGE [all_inputs]", "no cell HUGE"),
        ("set_load $load [all_outputs]", "the variable `load` is not set"),
        ("set_load 1 [all_outputs", "a bracket is not closed"),
        ("set a {[expr $a]}; expr $a", "nested too deeply"),
    ] {
        workspace.write("own.sdc", format!("{CLOCK}{line}\n"));
        let error = workspace.error(&format!("{START}; read_sdc own.sdc"));
        assert!(error.contains("own.sdc:2: ") && error.contains(cause), "{line}: {error}");
    }
    workspace.write("own.sdc", format!("{CLOCK}set_max_area 0\nset_false_path -hold -through [get_pins a/b]\n"));
    assert!(workspace.run(&format!("{START}; read_sdc own.sdc")).err.contains("set_max_area, set_false_path -hold"));
}

#[test]
#[ignore = "needs sta"]
fn opensta_finds_the_same_slack() {
    let workspace = Workspace::new();
    let script =
        "tl_limits --tech benchmarks/cmos.lib; read benchmarks/adder4.blif; read_sdc benchmarks/adder4.sdc; tl_synth";
    let ours = slack(&workspace, &format!("{script}; write_verilog --no-models out.v"));
    let lines = "read_liberty benchmarks/cmos.lib\nread_verilog out.v\nlink_design adder4\nread_sdc benchmarks/adder4.sdc\nreport_checks -digits 4\n";
    workspace.write("time.tcl", lines);
    let said = finish(workspace.command("sta").args(["-exit", "time.tcl"])).out;
    let theirs: f64 =
        said.lines().find(|line| line.contains("slack")).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    assert!((ours - theirs).abs() < 0.02, "{ours} {theirs}");
}
