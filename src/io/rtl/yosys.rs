//! Runs Yosys's preprocessor and its parser, on copies of the user's files so that no name of theirs is taken for a
//! pattern or an option. Its only pass is `hierarchy`, which gives each module its parameters.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use tempfile::TempDir;

use super::options::RtlOptions;
use super::place::Place;
use super::text::{FILE_END, FILE_START, Prepared, WRAPPER, definition};
use crate::base::{Control, Error, Result, bail};
use crate::io::source::MAX_WARNINGS;
use crate::io::{Source, decode, excerpt, extension};

/// What stands around the preprocessor's result in the log.
const DUMP_START: &str = "-- Verilog code after preprocessor --\n";
const DUMP_END: &str = "-- END OF DUMP --";

/// Yosys warns of these, and tlsyn deals with them or is not concerned.
const HANDLED: [&str; 5] =
    ["tri-state", "implicitly declared", "System task", "with list of registers", "floating point parameter"];
const POLL: Duration = Duration::from_millis(5);

pub struct Yosys<'a> {
    folder: TempDir,
    /// The command that reads a file of the design's language.
    reading: &'static str,
    control: &'a Control,
}

pub struct Parsed {
    pub rtlil: String,
    /// The nets that the source uses without declaring them.
    pub implicit: IndexMap<String, Place>,
    pub warnings: Vec<String>,
}

/// How a run has ended.
struct Ended {
    status: ExitStatus,
    /// Its warnings and its error.
    messages: String,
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
    pub fn new(files: &[&Path], control: &'a Control) -> Result<Yosys<'a>> {
        let folder = tempfile::tempdir().map_err(Error::at(&std::env::temp_dir()))?;
        let is_system = files.iter().filter_map(|file| extension(file)).any(|own| own == "sv" || own == "svh");
        let reading = if is_system { "read_verilog -icells -sv" } else { "read_verilog -icells" };
        Ok(Yosys { folder, reading, control })
    }

    /// All files as one text, with the included ones and with no macros.
    pub fn preprocess(&self, files: &[&Path], options: &RtlOptions) -> Result<String> {
        let mut command = format!("{} -defer -ppdump", self.reading);
        for (place, include) in options.include_folders.iter().enumerate() {
            command += &include_option(include, self.folder.path().join(format!("include{place}")))?;
        }
        let mut whole: String = options.defines.iter().map(|define| definition(define)).collect::<Result<_>>()?;
        for file in files {
            let text = Source::open(file, self.control)?.take_text()?;
            // With this directive Yosys takes the copy for the original, in its messages and for the files beside it.
            whole += &format!("{FILE_START} {}\n{text}\n{FILE_END}\n", quoted(file)?);
        }
        // The parser runs too, and may well refuse text that is yet to be mended.
        let ended = self.run(&format!("{command} {}", self.saved("source.v", &whole)?))?;
        let log = self.written("log")?;
        match log.split_once(DUMP_START).and_then(|(_, rest)| rest.rsplit_once(DUMP_END)) {
            Some((dump, _)) => Ok(dump.replace('\u{feff}', "")),
            None => Err(ended.error()),
        }
    }

    pub fn parse(&self, prepared: &Prepared) -> Result<Parsed> {
        let reading = self.reading;
        let ended = self.run(&format!(
            "{reading} -nopp {}\n{reading} -nopp -defer -noblackbox {}\nhierarchy -top {WRAPPER}\nwrite_rtlil {}",
            self.saved("declarations.v", &prepared.declarations)?,
            self.saved("bodies.v", &prepared.bodies)?,
            quoted(&self.folder.path().join("design.il"))?
        ))?;
        if !ended.status.success() {
            return Err(ended.error());
        }
        let mut implicit = IndexMap::new();
        let mut warnings = IndexSet::new();
        for (place, warning) in ended.messages.lines().filter_map(|line| line.split_once("Warning: ")) {
            let name =
                warning.strip_prefix("Identifier `\\").and_then(|rest| rest.strip_suffix("' is implicitly declared."));
            implicit.extend(name.map(str::to_owned).zip(Place::parse(place.trim_end_matches([':', ' ']))));
            if !HANDLED.iter().any(|known| warning.contains(known)) && warnings.len() < MAX_WARNINGS {
                warnings.insert(format!("Yosys: {place}{warning}"));
            }
        }
        Ok(Parsed { rtlil: self.written("design.il")?, implicit, warnings: warnings.into_iter().collect() })
    }

    /// Returns the file's path as a word of a command.
    fn saved(&self, name: &str, text: &str) -> Result<String> {
        let path = self.folder.path().join(name);
        fs::write(&path, text).map_err(Error::at(&path))?;
        quoted(&path)
    }

    fn written(&self, name: &str) -> Result<String> {
        let path = self.folder.path().join(name);
        Ok(decode(&fs::read(&path).map_err(Error::at(&path))?))
    }

    fn run(&self, commands: &str) -> Result<Ended> {
        self.control.begin("running Yosys", 0);
        let [script, log, messages] = ["script.ys", "log", "messages"].map(|name| self.folder.path().join(name));
        fs::write(&script, format!("{commands}\n")).map_err(Error::at(&script))?;
        let file = File::create(&messages).map_err(Error::at(&messages))?;
        let mut command = Command::new("yosys");
        command.args(["-q", "-l"]).arg(&log).arg("-s").arg(&script).stdin(Stdio::null());
        command.stdout(file.try_clone().map_err(Error::at(&messages))?).stderr(file);
        let status = match command.spawn().and_then(|child| wait(child, self.control)) {
            Ok(status) => status,
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                bail!("yosys is not on the PATH; install it, as with `apt install yosys` or `brew install yosys`")
            }
            Err(cause) => bail!("yosys did not run: {cause}"),
        };
        self.control.check()?;
        Ok(Ended { status, messages: self.written("messages")? })
    }
}

impl Ended {
    fn error(&self) -> Error {
        let Some((place, cause)) = self.messages.lines().find_map(|line| line.split_once("ERROR: ")) else {
            return format!("Yosys ended with {}", self.status).into();
        };
        Place::parse(place.trim_end_matches([':', ' '])).unwrap_or_default().error(format!("Yosys: {cause}"))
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
