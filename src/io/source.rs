//! A file being read: its text however it was saved, and messages that name it.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::base::{Control, Error, Result};
use crate::device::Device;

pub const MAX_WARNINGS: usize = 20;
/// Tells the detector to expect Latin-1 where a few accents leave it in doubt.
const WESTERN: &[u8] = b"fr";

pub struct Source {
    /// `None` for what was typed.
    name: Option<String>,
    /// The name without folders and extensions, for a circuit that has none of its own.
    pub stem: String,
    bytes: Vec<u8>,
    warnings: Vec<String>,
    pub control: Control,
    /// The library whose cells a mapped file may use.
    pub device: Option<Device>,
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
            device: None,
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
            device: None,
        }
    }

    /// For a file whose own name would tell the user nothing.
    pub(crate) fn rename(&mut self, name: String) {
        self.name = Some(name);
    }

    /// For bytes that come from no file.
    pub(crate) fn of_bytes(bytes: &[u8]) -> Source {
        Source { bytes: bytes.to_vec(), ..Source::typed() }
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
        Ok(text)
    }

    pub fn at(&self, line: usize, cause: impl Into<String>) -> Error {
        match &self.name {
            Some(name) => Error::InFile { file: name.clone(), line: (line > 0).then_some(line), cause: cause.into() },
            None => Error::Refused(cause.into()),
        }
    }

    pub fn whole(&self, cause: impl Into<String>) -> Error {
        self.at(0, cause)
    }

    pub fn warn(&mut self, line: usize, message: impl Into<String>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(self.at(line, message).to_string());
        } else if self.warnings.len() == MAX_WARNINGS {
            self.warnings.push(self.whole("further warnings are left out").to_string());
        }
    }

    pub fn without_circuit(&self) -> Error {
        self.whole("there is no circuit in this file: it has no inputs, outputs or latches")
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// Text in whatever encoding it was saved, with `\n` for every kind of line end.
pub fn decode(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let text = detector.guess(Some(WESTERN), Utf8Detection::Allow).decode(bytes).0.into_owned();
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
