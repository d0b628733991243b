//! The start-up files. One can redefine any command, `verify` too, so it runs only if it is the user's own.

use std::fs::Metadata;
use std::path::Path;

use super::Shell;
use crate::base::Result;

const NAME: &str = ".tlsynrc";

pub fn run(shell: &mut Shell) -> Result<()> {
    let at_home = std::env::home_dir().map(|home| home.join(NAME));
    let here = Path::new(NAME).canonicalize().ok();
    let is_home = here == at_home.as_ref().and_then(|file| file.canonicalize().ok());
    if let Some(file) = at_home.filter(|file| is_trusted(shell, file)) {
        shell.run_script(&file, &[])?;
    }
    if !is_home && is_trusted(shell, Path::new(NAME)) {
        shell.console.note(format!("running ./{NAME}; -s skips it"));
        shell.run_script(Path::new(NAME), &[])?;
    }
    Ok(())
}

fn is_trusted(shell: &mut Shell, file: &Path) -> bool {
    let Some(metadata) = file.metadata().ok().filter(Metadata::is_file) else { return false };
    let Some(doubt) = doubt(&metadata) else { return true };
    shell.console.warn(format!("{} is skipped, since {doubt}", file.display()));
    false
}

#[cfg(unix)]
fn doubt(metadata: &Metadata) -> Option<&'static str> {
    use std::os::unix::fs::MetadataExt;
    const WRITABLE_BY_ALL: u32 = 0o002;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        return Some("it belongs to another user");
    }
    (metadata.mode() & WRITABLE_BY_ALL != 0).then_some("anyone can write it")
}

#[cfg(not(unix))]
fn doubt(_: &Metadata) -> Option<&'static str> {
    None
}
