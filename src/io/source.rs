//! A file being read: its text however it was saved, and messages that name it.

use std::path::Path;

use crate::base::{Control, Error, Result};

const MAX_WARNINGS: usize = 20;

pub struct Source {
    name: String,
    /// The name without folders and extensions, for a circuit that has none of its own.
    pub stem: String,
    bytes: Vec<u8>,
    warnings: Vec<String>,
    pub control: Control,
}

impl Source {
    pub fn open(path: &Path, control: &Control) -> Result<Source> {
        control.begin("reading", 0);
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = file_name.split('.').find(|part| !part.is_empty()).unwrap_or("top").to_owned();
        Ok(Source {
            name: path.display().to_string(),
            stem,
            bytes: super::file::load(path)?,
            warnings: Vec::new(),
            control: control.clone(),
        })
    }

    /// For what is typed rather than read.
    pub fn typed(name: &str) -> Source {
        Source {
            name: name.into(),
            stem: name.into(),
            bytes: Vec::new(),
            warnings: Vec::new(),
            control: Control::default(),
        }
    }

    pub fn take_bytes(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// The text, with `\n` for every kind of line end.
    pub fn take_text(&mut self) -> Result<String> {
        let text = decode(self.take_bytes());
        if let Some(at) = text.find('\0') {
            return Err(self.at(text[..at].matches('\n').count() + 1, "this is binary data, not text"));
        }
        Ok(text)
    }

    pub fn at(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::InFile { file: self.name.clone(), line: (line > 0).then_some(line), cause: cause.into() }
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

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// UTF-16 with a byte-order mark, or else UTF-8 with Latin-1 for any bytes that are not.
pub fn decode(bytes: Vec<u8>) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let chunks = error.as_bytes().utf8_chunks();
            chunks
                .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
                .collect()
        }),
    };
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
