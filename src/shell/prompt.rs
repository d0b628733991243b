//! The interactive prompt.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::Shell;
use super::completion::Completion;
use crate::base::{Error, Result};

const HISTORY_LINES: usize = 5000;

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".tlsyn_history"))
}

pub fn run(shell: &mut Shell) -> Result<()> {
    let broken = |cause: ReadlineError| Error::Refused(format!("the terminal failed: {cause}"));
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(HISTORY_LINES)
        .map_err(broken)?
        .build();
    let mut editor: Editor<Completion, FileHistory> = Editor::with_config(config).map_err(broken)?;
    let mut history = history_file();
    if let Some(file) = history.as_ref().filter(|file| file.exists())
        && let Err(cause) = editor.load_history(file)
    {
        shell.console.warn(format!("{}: {cause}", file.display()));
    }
    shell.interactive = true;
    shell
        .console
        .say(format!("tlsyn {}. `help` lists the commands, and Tab completes them.", env!("CARGO_PKG_VERSION")));
    while !shell.quitting {
        editor.set_helper(Some(Completion::of(shell)));
        let name = shell
            .design()
            .map(|design| format!(" {}", design.name().replace(char::is_control, " ")))
            .unwrap_or_default();
        let line = match editor.readline(&format!("tlsyn{name}> ")) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            // A resize just after Ctrl-V comes out as an error.
            #[cfg(unix)]
            Err(ReadlineError::Signal(_)) => continue,
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                shell.console.error("the line is not UTF-8");
                continue;
            }
            Err(cause) => return Err(broken(cause)),
        };
        if editor.add_history_entry(&line).map_err(broken)?
            && let Some(Err(cause)) = history.as_ref().map(|file| editor.append_history(file))
        {
            shell.console.warn(format!("the history is not saved: {cause}"));
            history = None;
        }
        shell.control.resume();
        if let Err(error) = shell.watched(|shell| guarded(shell, &line)) {
            shell.console.error(error);
        }
    }
    Ok(())
}

/// Even a bug must not cost the user an unsaved network.
fn guarded(shell: &mut Shell, line: &str) -> Result<()> {
    let before = shell.state.clone();
    let recorded = shell.history.len();
    catch_unwind(AssertUnwindSafe(|| shell.run_text(line, None, 1))).unwrap_or_else(|_| {
        shell.state = before;
        shell.history.truncate(recorded);
        shell.forget_nesting();
        Err(Error::Refused("internal fault; the network is as it was. Please report this".into()))
    })
}
