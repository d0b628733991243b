//! Reads behavioural Verilog and SystemVerilog by running Yosys.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::source::MAX_WARNINGS;
use super::{Loaded, ReadOptions, Source, blif, decode, excerpt, extension};
use crate::base::{Control, Error, Result, bail};

/// `synth` starts after its check of the hierarchy, so that a library's cells pass through to our reader.
const SYNTHESIS: &str = "proc; flatten; synth -noabc -run coarse:check; \
    async2sync t:$_DFF_???_ t:$_DFFE_????_ t:$_DFFSR* t:$_ALDFF* t:$_DLATCH_???_ t:$_DLATCHSR*; techmap; dffunmap; opt_clean -purge";
const POLL: Duration = Duration::from_millis(10);

/// Reads the files as one design. Yosys must be on the `PATH`.
pub fn read_rtl(files: &[PathBuf], options: &ReadOptions) -> Result<Loaded> {
    let Some(first) = files.first() else { bail!("there is no file to read") };
    options.control.begin("running Yosys", 0);
    let folder = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
    let netlist = folder.path().join("netlist.blif");
    let log = run(yosys(files, options.top.as_deref(), &netlist)?, &folder.path().join("log"), &options.control)?;
    let passed_on = log.lines().filter_map(|line| line.split_once("Warning: ")).take(MAX_WARNINGS);
    let mut warnings: Vec<String> = passed_on.map(|(place, warning)| format!("Yosys: {place}{warning}")).collect();
    let of_resets = log.lines().skip_while(|line| !line.contains("ASYNC2SYNC")).skip(1);
    if of_resets.take_while(|line| !line.contains("Executing")).any(|line| line.starts_with("Replacing")) {
        warnings.push(
            "latches have no asynchronous reset: it acts on their outputs at once, and is stored at the clock".into(),
        );
    }
    let mut source = Source::open(&netlist, &options.control)?;
    source.rename(format!("Yosys's netlist of {}", first.display()));
    source.device = options.device.clone();
    let design = blif::read(&mut source, None)?;
    if design.ports.names().next().is_none() {
        return Err(source.without_circuit());
    }
    warnings.extend(source.into_warnings());
    Ok(Loaded { design, warnings })
}

/// Of what the user typed, only the top's name goes into the script.
fn yosys(files: &[PathBuf], top: Option<&str>, netlist: &Path) -> Result<Command> {
    let is_plain = |name: &str| name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$".contains(letter));
    let top = match top {
        None => "-auto-top".into(),
        Some(name) if is_plain(name) && !name.is_empty() => format!("-top {name}"),
        Some(name) => bail!("the top module needs a plain name, not {}", excerpt(name)),
    };
    let is_system = files.iter().filter_map(|file| extension(file)).any(|own| own == "sv" || own == "svh");
    let mut command = Command::new("yosys");
    command.args(["-Q", "-T", "-f", if is_system { "verilog -icells -sv" } else { "verilog -icells" }]);
    command.args(["-p", &format!("hierarchy {top}; {SYNTHESIS}"), "-b", "blif", "-o"]).arg(netlist);
    for file in files {
        fs::metadata(file).map_err(Error::at(file))?;
        // A name that starts with a folder cannot be taken for an option.
        command.arg(Path::new(".").join(file));
    }
    Ok(command)
}

/// Returns all that the program printed.
fn run(mut command: Command, log: &Path, control: &Control) -> Result<String> {
    let file = File::create(log).map_err(Error::at(log))?;
    command.stdin(Stdio::null()).stdout(file.try_clone().map_err(Error::at(log))?).stderr(file);
    let status = match command.spawn().and_then(|child| wait(child, control)) {
        Ok(status) => status,
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            bail!("yosys is not on the PATH; install it, as with `apt install yosys` or `brew install yosys`")
        }
        Err(cause) => bail!("yosys did not run: {cause}"),
    };
    control.check()?;
    let text = decode(&fs::read(log).map_err(Error::at(log))?);
    match text.lines().find(|line| line.contains("ERROR:")) {
        _ if status.success() => Ok(text),
        Some(line) => bail!("Yosys: {}", line.replace("ERROR: ", "")),
        None => bail!("Yosys ended with {status}"),
    }
}

fn wait(mut child: Child, control: &Control) -> io::Result<ExitStatus> {
    while child.try_wait()?.is_none() {
        if control.is_cancelled() {
            child.kill()?;
        }
        std::thread::sleep(POLL);
    }
    child.wait()
}
