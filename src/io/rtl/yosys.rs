//! Runs Yosys on copies of the user's files, so that no name of theirs is taken for a pattern or an option.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use tempfile::TempDir;

use super::RtlOptions;
use super::json::{Place, Written};
use super::priorities::with_priorities;
use super::settings::{WRAPPER, wrapper};
use super::simulation_only::without_simulation;
use crate::base::{Control, Error, Result, bail};
use crate::io::source::MAX_WARNINGS;
use crate::io::{Source, decode, excerpt, extension};

/// Up to the design as it was written. `insbuf` makes each assignment a cell, so that two on one net stay apart.
const FLATTEN: &str =
    "proc -noopt; flatten; insbuf; chformal -remove; delete t:$print t:$check t:$scopeinfo t:$specify* t:$specrule";
/// From there to one-bit cells. Instances stay even if nothing reads them, and registers are marked by their own names.
const LOWER: &str = "setattr -set tlsyn_register 1 t:$*dff* t:$*latch* %u %co:+[Q] w:* %i; setattr -set keep 1 t:* t:$* %d; \
opt_expr; opt_clean; opt_muxtree; opt_reduce; wreduce t:$*dff* t:$*latch* %u t:$mem* %u %n; memory_collect; memory_map; \
setattr -set tlsyn_register 1 t:$dff %co:+[Q] w:* %i a:src %d; opt_expr -mux_undef; opt_clean; alumacc; \
techmap t:$eqx t:$nex %u %n; opt_expr -mux_undef; opt_clean";
/// Up to where each process lists its asynchronous sets and resets, in the order of their priority.
const FIND_RESETS: &str = "proc_clean; proc_rmdead; proc_prune; proc_init; proc_arst";

/// The warning of a version that forgets that order.
const SEVERAL_RESETS: &str = "Complex async reset";

/// Yosys warns of these, and tlsyn deals with them or is not concerned.
const HANDLED: [&str; 9] = [
    "Latch inferred",
    "tri-state",
    "implicitly declared",
    "System task",
    "with list of registers",
    "Async reset value",
    SEVERAL_RESETS,
    "translate_off",
    "did not match any",
];
const POLL: Duration = Duration::from_millis(10);

pub struct Yosys<'a> {
    folder: TempDir,
    /// The command that reads the copies.
    reading: String,
    control: &'a Control,
}

pub struct Elaborated {
    pub as_written: Written,
    pub in_bits: Written,
    /// The nets that the source uses without declaring them.
    pub implicit: IndexMap<String, Place>,
    pub warnings: Vec<String>,
}

fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$".contains(letter))
}

fn quoted(path: &Path) -> Result<String> {
    match path.to_str().filter(|text| !text.contains(['"', '\n', '\r'])) {
        Some(text) => Ok(format!("\"{text}\"")),
        None => bail!("Yosys cannot take the path {}", excerpt(&path.to_string_lossy())),
    }
}

/// Yosys's option has no quotes, so a folder with an awkward name is reached by a link.
fn include_option(folder: &Path, link: PathBuf) -> Result<String> {
    fs::read_dir(folder).map_err(Error::at(folder))?;
    let is_word = |path: &&Path| {
        path.to_str()
            .is_some_and(|text| !text.contains(|letter: char| letter.is_whitespace() || ";#\"".contains(letter)))
    };
    #[cfg(unix)]
    std::path::absolute(folder)
        .and_then(|target| std::os::unix::fs::symlink(target, &link))
        .map_err(Error::at(folder))?;
    match [folder, &link].into_iter().find(|path| is_word(path) && path.exists()) {
        Some(path) => Ok(format!(" -I{}", path.display())),
        None => bail!("Yosys cannot take the folder {}; give it a name with no space", folder.display()),
    }
}

impl<'a> Yosys<'a> {
    pub fn new(files: &[&Path], options: &RtlOptions, control: &'a Control) -> Result<Yosys<'a>> {
        let folder = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let is_system = files.iter().filter_map(|file| extension(file)).any(|own| own == "sv" || own == "svh");
        let mut reading = format!("read_verilog -icells{}", if is_system { " -sv" } else { "" });
        for (place, include) in options.include_folders.iter().enumerate() {
            reading += &include_option(include, folder.path().join(format!("include{place}")))?;
        }
        let mut preamble = String::new();
        for define in &options.defines {
            let (name, text) = define.split_once('=').unwrap_or((define, "1"));
            if !is_plain(name) || text.contains(char::is_control) {
                bail!("a macro is given as NAME or NAME=TEXT, not as {}", excerpt(define));
            }
            preamble += &format!("`define {name} {text}\n");
        }
        for (place, file) in files.iter().enumerate() {
            let text = without_simulation(&Source::open(file, control)?.take_text()?);
            // With this directive Yosys takes the copy for the original, in its messages and for the files beside it.
            let copy = format!("{}`file_push {}\n{text}\n`file_pop\n", std::mem::take(&mut preamble), quoted(file)?);
            let path = folder.path().join(format!("source{place}.v"));
            fs::write(&path, copy).map_err(Error::at(&path))?;
            reading += &format!(" {}", quoted(&path)?);
        }
        Ok(Yosys { folder, reading, control })
    }

    /// Every module, with its instances.
    pub fn modules(&self) -> Result<Written> {
        self.run(&format!("{}\ndelete */p:*; {}", self.reading, self.writing("modules.json")?))?;
        self.written("modules.json")
    }

    pub fn elaborate(&self, top: &str, parameters: &[String]) -> Result<Elaborated> {
        if !is_plain(top) {
            bail!("the top module needs a plain name, not {}", excerpt(top));
        }
        let mut opening = format!("{}\nhierarchy -top {top}", self.reading);
        if !parameters.is_empty() {
            let wrapper = self.saved("wrapper.v", &wrapper(top, self.modules()?.top(top)?, parameters)?)?;
            opening = format!(
                "{}\nread_verilog {wrapper}; hierarchy -top {WRAPPER}; delete {WRAPPER}; hierarchy -auto-top",
                self.reading
            );
        }
        opening += &format!("; rename -top {top}");
        let [first, second] = [self.writing("written.json")?, self.writing("bits.json")?];
        let closing = format!("{FLATTEN}; {first}; {LOWER}; {second}");
        let log = self.run(&format!("{opening}; {closing}"))?;
        if log.contains(SEVERAL_RESETS) {
            let path = self.folder.path().join("processes.il");
            self.run(&format!("{opening}; {FIND_RESETS}; write_rtlil {}", quoted(&path)?))?;
            let ordered = with_priorities(&decode(&fs::read(&path).map_err(Error::at(&path))?));
            self.run(&format!("read_rtlil {}; {closing}", self.saved("ordered.il", &ordered)?))?;
        }
        let mut implicit = IndexMap::new();
        let mut warnings = IndexSet::new();
        for (place, warning) in log.lines().filter_map(|line| line.split_once("Warning: ")) {
            let name =
                warning.strip_prefix("Identifier `\\").and_then(|rest| rest.strip_suffix("' is implicitly declared."));
            implicit.extend(name.map(str::to_owned).zip(Place::parse(place.trim_end_matches([':', ' ']))));
            if !HANDLED.iter().any(|known| warning.contains(known)) && warnings.len() < MAX_WARNINGS {
                warnings.insert(format!("Yosys: {place}{warning}"));
            }
        }
        Ok(Elaborated {
            as_written: self.written("written.json")?,
            in_bits: self.written("bits.json")?,
            implicit,
            warnings: warnings.into_iter().collect(),
        })
    }

    /// Returns the file's path as a word of a command.
    fn saved(&self, name: &str, text: &str) -> Result<String> {
        let path = self.folder.path().join(name);
        fs::write(&path, text).map_err(Error::at(&path))?;
        quoted(&path)
    }

    fn writing(&self, name: &str) -> Result<String> {
        Ok(format!("write_json {}", quoted(&self.folder.path().join(name))?))
    }

    fn written(&self, name: &str) -> Result<Written> {
        let path = self.folder.path().join(name);
        let bytes = fs::read(&path).map_err(Error::at(&path))?;
        serde_json::from_slice(&bytes)
            .map_err(|cause| Error::Refused(format!("Yosys's netlist cannot be read: {cause}; are all names UTF-8?")))
    }

    /// Runs the commands, and returns what Yosys printed.
    fn run(&self, commands: &str) -> Result<String> {
        self.control.begin("running Yosys", 0);
        let [script, log] = ["script.ys", "log"].map(|name| self.folder.path().join(name));
        fs::write(&script, format!("{commands}\n")).map_err(Error::at(&script))?;
        let file = File::create(&log).map_err(Error::at(&log))?;
        let mut command = Command::new("yosys");
        command.args(["-q", "-s"]).arg(&script).stdin(Stdio::null());
        command.stdout(file.try_clone().map_err(Error::at(&log))?).stderr(file);
        let status = match command.spawn().and_then(|child| wait(child, self.control)) {
            Ok(status) => status,
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                bail!("yosys is not on the PATH; install it, as with `apt install yosys` or `brew install yosys`")
            }
            Err(cause) => bail!("yosys did not run: {cause}"),
        };
        self.control.check()?;
        let text = decode(&fs::read(&log).map_err(Error::at(&log))?);
        match text.lines().find_map(|line| line.split_once("ERROR: ")) {
            _ if status.success() => Ok(text),
            Some((place, cause)) => {
                let cause = format!("Yosys: {cause}");
                Err(Place::parse(place.trim_end_matches([':', ' ']))
                    .map_or_else(|| Error::Refused(cause.clone()), |place| place.error(cause.clone())))
            }
            None => bail!("Yosys ended with {status}"),
        }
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
