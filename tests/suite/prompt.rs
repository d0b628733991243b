//! The interactive prompt, through a pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::workspace::Workspace;

/// Only a hang waits this long.
const PATIENCE_MS: u64 = 120_000;

fn start(workspace: &Workspace) -> PtySession {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_tlsyn"));
    command.current_dir(workspace.path("")).env("HOME", workspace.path("")).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut terminal = spawn_command(command, Some(PATIENCE_MS)).unwrap();
    terminal.exp_string("tlsyn> ").unwrap();
    terminal
}

/// Types the keys, and waits for each piece of the answer in turn.
fn type_keys(terminal: &mut PtySession, keys: &str, answer: &[&str]) {
    terminal.send(keys).unwrap();
    terminal.flush().unwrap();
    answer.iter().for_each(|piece| drop(terminal.exp_string(piece).unwrap()));
}

#[test]
fn tab_completes_commands_paths_flags_values_and_names() {
    let workspace = Workspace::new();
    let terminal = &mut start(&workspace);
    type_keys(terminal, "read_v\tbench\tfull\t\r", &["tlsyn full_adder> "]);
    type_keys(terminal, "tl_map -m cov\t--pre\tnc\t\r", &["gates ", "tlsyn full_adder> "]);
    type_keys(terminal, "print_network co\t\r", &["cout = ", "tlsyn full_adder> "]);
    type_keys(terminal, "history\r", &["2  tl_map -m cover --preset ncl4", "tlsyn full_adder> "]);
    type_keys(terminal, "\x04", &[]);
    terminal.exp_eof().unwrap();
}

#[test]
fn history_is_recalled_and_searched_in_the_next_run() {
    let workspace = Workspace::empty();
    let first = &mut start(&workspace);
    type_keys(first, "echo sev''en\r", &["seven", "tlsyn> "]);
    type_keys(first, "echo eig''ht\r", &["eight", "tlsyn> "]);
    type_keys(first, "\x04", &[]);
    first.exp_eof().unwrap();
    let second = &mut start(&workspace);
    type_keys(second, "\x1b[A\r", &["eight", "tlsyn> "]);
    type_keys(second, "\x12sev\r", &["seven", "tlsyn> "]);
}

#[test]
fn an_error_or_ctrl_c_leaves_the_network_as_it_was() {
    // A test run in the background ignores Ctrl-C, and tlsyn would inherit that. A handler is not inherited.
    ctrlc::set_handler(|| std::process::exit(130)).unwrap();
    let workspace = Workspace::new();
    let (terminal, prompt) = (&mut start(&workspace), "tlsyn multiplier8> ");
    type_keys(terminal, "read benchmarks/multiplier8.blif; tl_map; write before.th\r", &["gates ", prompt]);
    type_keys(terminal, "tl_combien\r", &["did you mean tl_combine", prompt]);
    type_keys(terminal, "half a line", &["line"]);
    type_keys(terminal, "\x03", &["\n", prompt]);
    type_keys(terminal, "tl_resub --sweeps 4000000000\r", &["resubstituting"]);
    type_keys(terminal, "\x03", &["interrupted", prompt]);
    type_keys(terminal, "write after.th; quit\r", &[]);
    terminal.exp_eof().unwrap();
    assert_eq!(workspace.read("before.th"), workspace.read("after.th"));
}

#[test]
fn a_network_whose_proof_is_undecided_can_be_loaded_and_stays_marked_until_it_is_proven() {
    let workspace = Workspace::new();
    let (terminal, prompt) = (&mut start(&workspace), "tlsyn multiplier8> ");
    type_keys(terminal, "read benchmarks/multiplier8.blif; time tl_synth -E 1 --conflicts 1\r", &["`load unproven`"]);
    type_keys(terminal, "", &["undecided", prompt]);
    type_keys(terminal, "print_stats\r", &["ands ", prompt]);
    type_keys(terminal, "load unproven; tl_simplify; write marked.th\r", &["gates ", "not proven", prompt]);
    type_keys(terminal, "verify; write proven.th; quit\r", &["equivalent"]);
    terminal.exp_eof().unwrap();
    assert_eq!(workspace.read("marked.th").split_once("reference\n").unwrap().1, workspace.read("proven.th"));
}
