//! Keeps a network whose proof did not end or that missed its bound, since it may have taken minutes to find.

use std::path::PathBuf;

use super::Shell;
use super::state::Current;
use crate::base::{Error, Result};
use crate::io::{self, Format};

/// `stem`, `stem_2` and so on.
fn names(stem: &str) -> impl Iterator<Item = String> {
    [stem.to_owned()].into_iter().chain((2..).map(move |number| format!("{stem}_{number}")))
}

impl Shell {
    pub(super) fn rescue(&mut self, unproven: Current) {
        let place = self.keep_apart("unproven", unproven);
        self.console.warn(format!("the network that was found is marked as unproven, and {place}"));
    }

    /// Puts the network where it outlives the command that is about to fail, and returns the end of a sentence that says where.
    pub(super) fn keep_apart(&mut self, stem: &str, found: Current) -> String {
        if self.ends_at_error {
            return match self.write_apart(stem, &found) {
                Ok(file) => format!("is in {0}; `read {0}` takes it", file.display()),
                Err(error) => format!("could not be kept: {error}"),
            };
        }
        let name = names(stem).find(|name| !self.state.saved.contains_key(name)).unwrap_or_default();
        self.rescued = Some((name.clone(), found));
        format!("is saved; `load {name}` takes it")
    }

    /// Writes a new file in this folder or, failing that, among the temporary files.
    fn write_apart(&self, stem: &str, found: &Current) -> Result<PathBuf> {
        let bytes =
            io::render(&found.design, Format::Th, &self.control)?.marked_if(found.is_unproven, Format::Th).bytes;
        let write_in = |folder: PathBuf| {
            // Making the file claims its name, which another run may be after too.
            for file in names(stem).map(|name| folder.join(name + ".th")) {
                match std::fs::File::create_new(&file) {
                    Ok(_) => return io::save(&file, &bytes).map(|()| file),
                    Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists => {}
                    Err(cause) => return Err(Error::at(&file)(cause)),
                }
            }
            Err("no name is free".into())
        };
        write_in(self.folder()).or_else(|_| write_in(std::env::temp_dir()))
    }
}
