//! The working folder.

use std::path::PathBuf;

use clap::Args;

use crate::base::{Error, Result, bail};
use crate::shell::script::quote;
use crate::shell::table::{Group, NoArguments};
use crate::shell::{Command, Shell};

#[derive(Args)]
struct Change {
    /// [default: the home folder]
    #[arg(value_name = "FILE")]
    folder: Option<PathBuf>,
}

#[derive(Args)]
struct List {
    #[arg(value_name = "FILE", default_value = ".")]
    path: PathBuf,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new("cd", Group::Shell, "Change the working folder", "cd benchmarks; read adder4.blif; cd ..", change),
        Command::new("ls", Group::Shell, "List a folder, without its hidden files", "ls scripts", list),
        Command::new("pwd", Group::Shell, "Print the working folder", "pwd", |shell, NoArguments {}| {
            let folder = shell.folder().join(".");
            shell.console.say(folder.canonicalize().map_err(Error::at(&folder))?.display());
            Ok(())
        }),
    ]
}

fn change(shell: &mut Shell, Change { folder }: Change) -> Result<()> {
    let Some(folder) = folder.or_else(std::env::home_dir) else { bail!("there is no home folder") };
    shell.anchor_scripts();
    let Some(own) = &mut shell.folder else { return std::env::set_current_dir(&folder).map_err(Error::at(&folder)) };
    *own = folder.read_dir().and_then(|_| folder.canonicalize()).map_err(Error::at(&folder))?;
    Ok(())
}

fn list(shell: &mut Shell, List { path }: List) -> Result<()> {
    if path.is_file() {
        shell.console.say(quote(&path.to_string_lossy()));
        return Ok(());
    }
    let mut names = Vec::new();
    for entry in path.read_dir().map_err(Error::at(&path))? {
        let entry = entry.map_err(Error::at(&path))?;
        names.push(format!("{}{}", entry.file_name().to_string_lossy(), if entry.path().is_dir() { "/" } else { "" }));
    }
    names.sort_unstable();
    for name in names.iter().filter(|name| !name.starts_with('.')) {
        shell.console.say(quote(name));
    }
    Ok(())
}
