//! A line of the user's source.

use std::rc::Rc;

use crate::base::Error;

#[derive(Clone, Default)]
pub struct Place {
    pub file: Rc<str>,
    pub line: Option<usize>,
}

impl Place {
    /// Of `FILE:LINE`, which may go on with columns.
    pub fn parse(text: &str) -> Option<Place> {
        let (file, position) = text.rsplit_once(':')?;
        let line: usize = position.split(['.', '-']).next()?.parse().ok()?;
        Some(Place { file: file.into(), line: (line > 0).then_some(line) })
    }

    /// This place or, if it has no line, one around it.
    pub fn or<'a>(&'a self, outer: &'a Place) -> &'a Place {
        if self.line.is_some() { self } else { outer }
    }

    pub fn error(&self, cause: impl Into<Error>) -> Error {
        if self.file.is_empty() {
            return cause.into();
        }
        Error::InFile { file: self.file.to_string(), line: self.line, cause: Box::new(cause.into()) }
    }
}
