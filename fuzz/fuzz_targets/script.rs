//! Runs the input as a script, in a shell whose commands touch no file.

#![no_main]

use std::io::sink;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut shell = tlsyn::Shell::new(sink(), sink());
    let kept =
        "echo set alias undo save load time help quit assert read_expr read_truth strash print_stats print_network";
    shell.keep_commands(&kept.split(' ').collect::<Vec<&str>>());
    let _ = shell.run(text);
});
