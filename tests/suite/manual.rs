//! The manual is true. With `UPDATE_MANUAL=1`, these tests rewrite its transcripts and its command reference.

use std::fs;
use std::path::Path;

use crate::workspace::{PROJECT, Workspace, listed};

fn page(path: &str) -> String {
    fs::read_to_string(Path::new(PROJECT).join(path)).unwrap()
}

fn pages() -> Vec<String> {
    [vec!["README.md".into()], listed("docs", ".md")].concat()
}

fn assert_page(path: &str, wanted: &str) {
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        return fs::write(Path::new(PROJECT).join(path), wanted).unwrap();
    }
    let page = page(path);
    let difference = page.lines().zip(wanted.lines()).find(|(old, new)| old != new);
    assert!(page == wanted, "{path} is out of date at {difference:?}; UPDATE_MANUAL=1 rewrites it");
}

#[test]
fn the_command_reference_is_the_command_table() {
    assert_page("docs/commands.md", &Workspace::empty().ok("help --markdown"));
}

#[test]
fn every_command_has_an_example_that_runs() {
    let (workspace, reference) = (Workspace::new(), page("docs/commands.md"));
    let examples: Vec<&str> =
        reference.lines().filter_map(|line| line.split_once("Example: `")?.1.strip_suffix('`')).collect();
    assert_eq!(examples.len(), reference.matches("\n### ").count());
    // That of read_rtl needs Yosys, and is run with the other programs.
    for example in examples.into_iter().filter(|example| !example.starts_with("read_rtl")) {
        assert!(!example.is_empty());
        workspace.ok(example);
    }
}

/// The `console` blocks of one page are one run of the shell.
#[test]
fn transcripts_are_what_the_shell_prints() {
    const PROMPT: &str = "tlsyn> ";
    let mut replayed = 0;
    for path in pages() {
        let (workspace, text) = (Workspace::new(), page(&path));
        let mut parts = text.split("```console\n");
        let mut wanted = parts.next().unwrap().to_owned();
        let blocks: Vec<(&str, &str)> = parts.map(|part| part.split_once("```\n").unwrap()).collect();
        let commands = |block: &str| {
            block.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix(PROMPT)?))).collect::<String>()
        };
        workspace.write("page.tls", blocks.iter().map(|(block, _)| commands(block) + "echo\n").collect::<String>());
        let transcript = workspace.transcript(&["page.tls"]);
        assert!(!transcript.contains("(status "), "{path}: {transcript}");
        for (printed, (_, prose)) in transcript.split("tlsyn> echo\n\n").zip(&blocks) {
            wanted += &format!("```console\n{printed}```\n{prose}");
            replayed += 1;
        }
        assert_page(&path, &wanted);
    }
    assert!(replayed > 10);
}

#[test]
fn the_picture_is_what_show_draws() {
    let workspace = Workspace::new();
    workspace.ok("read benchmarks/adder4.blif; tl_synth -K 4; show -o adder4.svg");
    assert_page("docs/adder4.svg", &workspace.read("adder4.svg"));
}

#[test]
fn links_lead_somewhere() {
    for path in pages() {
        for target in page(&path).split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                Path::new(PROJECT).join(&path).with_file_name(target).exists() || target.is_empty(),
                "{path}: {target}"
            );
        }
    }
}
