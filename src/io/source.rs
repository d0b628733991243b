//! A file being read: its text however it was saved, and messages that name it.

use std::path::Path;

use crate::base::{BlackBox, Control, Error, Result};
use crate::tech::Device;

pub const MAX_WARNINGS: usize = 20;

/// How to read a circuit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The model or module to read, where a file has several.
    pub top: Option<String>,
    /// The technology whose cells the file may use.
    pub device: Option<Device>,
    /// A signal that is neither declared nor driven is 0, and no error.
    pub takes_undriven_as_zero: bool,
    /// Every register starts unknown, whatever the file says.
    pub forgets_initial_values: bool,
    /// Stops the work from another thread.
    pub control: Control,
    /// They tell the ports of modules that the file does not define.
    pub(crate) known_boxes: Vec<BlackBox>,
}

pub struct Source {
    /// `None` for what was typed.
    name: Option<String>,
    /// The name without folders and extensions, for a circuit that has none of its own.
    pub stem: String,
    bytes: Vec<u8>,
    warnings: Vec<String>,
    pub control: Control,
    pub options: ReadOptions,
    /// The file has the mark of a network whose proof did not end.
    pub is_unproven: bool,
}

impl Source {
    pub fn open(path: &Path, control: &Control) -> Result<Source> {
        control.begin("reading", 0);
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = file_name.split('.').find(|part| !part.is_empty()).unwrap_or("top").to_owned();
        Ok(Source {
            name: Some(path.display().to_string()),
            stem,
            bytes: super::file::load(path)?,
            warnings: Vec::new(),
            control: control.clone(),
            options: ReadOptions::default(),
            is_unproven: false,
        })
    }

    /// For what is typed rather than read.
    pub fn typed() -> Source {
        Source {
            name: None,
            stem: String::new(),
            bytes: Vec::new(),
            warnings: Vec::new(),
            control: Control::default(),
            options: ReadOptions::default(),
            is_unproven: false,
        }
    }

    /// For what another program has made of a file.
    pub(crate) fn named(name: String) -> Source {
        Source { name: Some(name), ..Source::typed() }
    }

    /// For bytes that come from no file.
    pub(crate) fn of_bytes(bytes: &[u8]) -> Source {
        Source { bytes: bytes.to_vec(), ..Source::typed() }
    }

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    pub fn take_bytes(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// The text, with `\n` for every kind of line end.
    pub fn take_text(&mut self) -> Result<String> {
        let text = decode(&self.take_bytes());
        if let Some(at) = text.find('\0') {
            return Err(self.at(text[..at].matches('\n').count() + 1, "this is binary data, not text"));
        }
        self.note_mark(&text);
        Ok(text)
    }

    pub fn note_mark(&mut self, text: &str) {
        self.is_unproven |= super::mark::is_marked(text);
    }

    pub fn at(&self, line: usize, cause: impl Into<Error>) -> Error {
        match &self.name {
            Some(name) => {
                Error::InFile { file: name.clone(), line: (line > 0).then_some(line), cause: Box::new(cause.into()) }
            }
            None => cause.into(),
        }
    }

    pub fn whole(&self, cause: impl Into<Error>) -> Error {
        self.at(0, cause)
    }

    pub fn warn(&mut self, line: usize, message: impl Into<String>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(self.at(line, message.into()).to_string());
        } else if self.warnings.len() == MAX_WARNINGS {
            self.warnings.push(self.whole("further warnings are left out").to_string());
        }
    }

    /// Refuses a name, or any other text outside a comment, that had bytes which are not UTF-8.
    pub fn check_decoded(&self, line: usize, text: &str) -> Result<()> {
        match text.split_whitespace().find(|word| word.contains(char::REPLACEMENT_CHARACTER)) {
            Some(word) => {
                Err(self.at(line, format!("{} has bytes that are not UTF-8; save the file as UTF-8", excerpt(word))))
            }
            None => Ok(()),
        }
    }

    pub fn without_circuit(&self) -> Error {
        self.whole("there is no circuit in this file: it has no inputs, outputs or registers")
    }

    pub fn adopt_warnings(&mut self, other: Source) {
        self.warnings.extend(other.warnings);
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// UTF-8, or what a byte-order mark says, with `\n` for every kind of line end. Other bytes become U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    let text = encoding_rs::UTF_8.decode(bytes).0.into_owned();
    // DOS editors end a file with Ctrl-Z.
    let ended = text.trim_end().strip_suffix('\u{1a}').unwrap_or(&text);
    let body = ended.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    match (body.contains('\r'), body.len() == text.len()) {
        (false, true) => text,
        _ => body.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
    }
}

/// A word from a file, short enough for a message.
pub fn excerpt(word: &str) -> String {
    let shown: String = word
        .chars()
        .take(40)
        .flat_map(|letter| if letter.is_control() { letter.escape_default().collect() } else { vec![letter] })
        .collect();
    format!("`{shown}{}`", if word.chars().nth(40).is_some() { "…" } else { "" })
}
