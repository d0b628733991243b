//! `show`.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use clap::Args;

use crate::base::{Error, Result, bail};
use crate::io::{self, Picture};
use crate::shell::flags::TechFlag;
use crate::shell::script::quote;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};

/// A drawing of more is hard to read.
const READABLE_GATES: usize = 150;

#[derive(Args)]
struct Show {
    /// Draw only the cone of this gate or output
    #[arg(value_name = "GATE")]
    gate: Option<String>,
    /// Draw only this many levels of gates, from the top
    #[arg(short = 'd', long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
    /// Write the picture here [default: a temporary file]
    #[arg(short = 'o', value_name = "FILE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    tech: TechFlag,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "show",
        Group::Look,
        "Draw the network as SVG\nA legal netlist is drawn with its buffers, its stages and its slowest path.\nAt the prompt, and without -o, it opens the picture with $TLSYN_VIEWER or the desktop's viewer.",
        "read benchmarks/adder4.blif; tl_synth; show -o adder.svg; show cout -d 2 -o carry.svg",
        show,
    )]
}

fn show(shell: &mut Shell, Show { gate, depth, file, tech }: Show) -> Result<()> {
    if file.as_ref().and_then(|file| file.extension()).is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        bail!("the picture is SVG, so its name must end in .svg; write_dot writes for Graphviz");
    }
    let design = shell.on_technology(&tech.tech)?.design;
    if let Some(name) = gate.as_ref().filter(|name| name.ends_with(".svg") && design.find(name).is_err()) {
        bail!("a file follows -o, as in `show -o {}`", quote(name));
    }
    let picture = Picture::of(&design, gate.as_deref(), depth.map(|depth| depth as usize))?;
    let gates = picture.gate_count();
    let example = quote(picture.deepest_gate().unwrap_or("GATE"));
    let advice = format!("{gates} gates are too many to read; draw the cone of one, as in `show {example} --depth 3`");
    if gates > Picture::MAX_GATES {
        bail!("{advice}");
    } else if gates > READABLE_GATES {
        shell.console.warn(advice);
    }
    let path = file.clone().map_or_else(temporary_file, Ok)?;
    io::save(&path, picture.svg().as_bytes())?;
    if file.is_none() {
        shell.console.say(path.display());
        if shell.interactive {
            open_viewer(shell, &path);
        }
    }
    Ok(())
}

fn temporary_file() -> Result<PathBuf> {
    let made = tempfile::Builder::new().prefix("tlsyn-").suffix(".svg").tempfile();
    made.and_then(|file| Ok(file.keep()?.1)).map_err(Error::at(&std::env::temp_dir()))
}

fn open_viewer(shell: &mut Shell, path: &Path) {
    let viewer = std::env::var("TLSYN_VIEWER")
        .unwrap_or_else(|_| if cfg!(target_os = "macos") { "open" } else { "xdg-open" }.into());
    match std::process::Command::new(&viewer)
        .arg(path)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
    {
        Ok(mut child) => drop(std::thread::spawn(move || child.wait())),
        Err(cause) => {
            shell.console.warn(format!("{viewer} did not start ({cause}); open the file yourself, or set TLSYN_VIEWER"))
        }
    }
}
