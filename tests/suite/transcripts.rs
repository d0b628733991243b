//! What the scripts and the commands print. The manual's own transcripts are checked in `manual`.

use crate::workspace::{Workspace, listed};

#[test]
fn every_script() {
    for script in listed("scripts", ".tls") {
        let transcript = Workspace::new().transcript(&[&script]);
        assert!(!transcript.contains("(status "), "{transcript}");
        let untimed = |line: &str| format!("{}\n", if line.starts_with("time ") { "time …" } else { line });
        let transcript: String = transcript.lines().map(untimed).collect();
        insta::assert_snapshot!(script.replace(['/', '.'], "_"), transcript);
    }
}

#[test]
fn looking_at_a_network() {
    let commands = "help; read benchmarks/counter3.bench; print_io; ps; print_stats --json; tl_map; tl_combine; print_network; \
                    print_network wraps; print_stats --histogram --types --area 20,1; sim 1111 0101; undo; tl_limits";
    insta::assert_snapshot!(Workspace::new().transcript(&["-c", commands]));
}

#[test]
fn refusals() {
    let workspace = Workspace::new();
    let refused = [
        "tl_combien",
        "resyn2",
        "frobnicate",
        "source benchmarks/adder4.blif",
        "show neuron.svg",
        "write neuron.svg",
        "unalias r",
        "tl_combine -h best",
        "tl_combine --frobnicate",
        "strash; tl_combine",
        "tl_synth -K 1",
        "tl_synth -K -3",
        "tl_limits --preset ftl -K 3",
        "tl_limits --library benchmarks/neuron.th",
        "print_gate yy",
        "tl_rewire p e",
        "tl_rewire y q --case 1",
        "tl_limits -K 0 -S 2; tl_rewire p a",
        "print_kmap",
        "verify benchmarks/full_adder.v",
        "assert gates <= 1",
        "sim 01",
        "read missing.blif",
        "write neuron.txt",
        "echo $nothing",
        "echo 'open",
        "load nothing",
        "undo; print_stats",
    ];
    let message = |commands: &&str| {
        format!("{commands}\n  {}", workspace.error(&format!("read benchmarks/neuron.th; {commands}")))
    };
    insta::assert_snapshot!(refused.iter().map(message).collect::<String>());
}
