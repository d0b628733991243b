//! The program among others: streams, links, folders and start-up files.

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use crate::workspace::{Workspace, finish};

#[test]
fn a_network_goes_to_standard_output_in_its_turn() {
    let workspace = Workspace::empty();
    for name in ["-", "/dev/stdout"] {
        let printed = workspace.transcript(&["-c", &format!("read_truth 8; write_blif {name}; echo after")]);
        assert!(printed.contains(".model") && printed.contains(".end\n") && printed.ends_with("after\n"), "{printed}");
    }
}

#[test]
fn a_closed_pipe_ends_a_listing() {
    let workspace = Workspace::empty();
    let commands = ["-c", "read_truth 8; sim --random 4000000000"];
    let mut child = workspace.tlsyn().args(commands).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_dangling_link_gets_its_target() {
    let workspace = Workspace::empty();
    symlink("target.blif", workspace.path("link.blif")).unwrap();
    workspace.ok("read_truth 8; write link.blif; verify target.blif");
    assert!(workspace.path("link.blif").is_symlink());
}

#[test]
fn a_start_up_file_is_announced_or_else_skipped() {
    let workspace = Workspace::empty();
    workspace.write("folder/.tlsynrc", "echo ran\n");
    for (mode, out, message) in [(0o644, "ran\n", "running ./.tlsynrc"), (0o666, "", "anyone can write it")] {
        fs::set_permissions(workspace.path("folder/.tlsynrc"), Permissions::from_mode(mode)).unwrap();
        let run = finish(workspace.tlsyn().current_dir(workspace.path("folder")).args(["-c", ""]));
        assert!(run.out == out && run.err.contains(message), "{}", run.err);
    }
}

#[test]
fn a_script_finds_its_folder_after_cd() {
    let workspace = Workspace::empty();
    workspace.write("one/flow.tls", "cd two; ls; ls $SCRIPT_DIR; pwd\n");
    workspace.write("two/a b", "");
    let printed = workspace.ok("source one/flow.tls");
    assert!(printed.starts_with("'a b'\nflow.tls\n") && printed.ends_with("/two\n"), "{printed}");
}

#[test]
fn rtl_without_yosys_says_how_to_install_it() {
    let workspace = Workspace::new();
    let run = finish(workspace.tlsyn().env("PATH", "/nowhere").args(["-c", "read_rtl benchmarks/full_adder.v"]));
    assert!(run.err.contains("apt install yosys"), "{}", run.err);
}
