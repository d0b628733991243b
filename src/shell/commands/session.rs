//! The shell's own commands.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use clap::Args;
use indexmap::IndexMap;

use super::reports::brief;
use crate::base::names::suggest;
use crate::base::{Result, bail};
use crate::shell::script::{is_name, parse_line, quote};
use crate::shell::table::{Group, NoArguments};
use crate::shell::{Command, Shell};

#[derive(Args)]
struct Echo {
    #[arg(value_name = "WORD", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

#[derive(Args)]
struct Define {
    /// [default: list them all]
    name: Option<String>,
    /// [default: show what NAME is]
    #[arg(value_name = "TEXT", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

#[derive(Args)]
struct Forget {
    name: String,
}

#[derive(Args)]
struct RunScript {
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The script's $1, $2 and so on
    #[arg(value_name = "ARGUMENT", trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

#[derive(Args)]
struct Time {
    /// [default: the time since the last `time`, or since the start]
    #[arg(value_name = "COMMAND", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

#[derive(Args)]
struct History {
    /// Save the commands that succeeded, as a script that replays them
    #[arg(short = 'o', value_name = "FILE")]
    file: Option<PathBuf>,
}

#[derive(Args)]
struct Saved {
    /// [default: list the saved networks]
    #[arg(value_name = "SAVED")]
    name: Option<String>,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "source",
            Group::Shell,
            "Run a script",
            "source scripts/demo.tls benchmarks/adder4.blif",
            |shell, RunScript { file, arguments }| shell.run_script(&file, &arguments),
        ),
        Command::new("echo", Group::Shell, "Print words", "echo \"two  spaces\"", |shell, Echo { words }| {
            shell.console.say(words.join(" "));
            Ok(())
        }),
        Command::new(
            "set",
            Group::Shell,
            "Define a variable, for use as $NAME\nIts value is always one word; an alias can hold several.",
            "set fanin 4; tl_limits -K $fanin",
            set,
        ),
        Command::new(
            "alias",
            Group::Shell,
            "Define a command\nIts arguments go after the last command of its text.",
            "alias small \"optimize; tl_map\"; read_truth e8; small -K 2",
            alias,
        ),
        Command::new(
            "unset",
            Group::Shell,
            "Forget a variable",
            "set fanin 4; unset fanin",
            |shell, Forget { name }| forget(Arc::make_mut(&mut shell.state.variables), &name),
        ),
        Command::new(
            "unalias",
            Group::Shell,
            "Forget an alias",
            "alias go tl_synth; unalias go",
            |shell, Forget { name }| forget(Arc::make_mut(&mut shell.state.aliases), &name),
        ),
        Command::new(
            "undo",
            Group::Shell,
            "Take back the last change of the network\nThe reference comes back too; the limits do not.",
            "read_truth e8; tl_map; undo",
            undo,
        ),
        Command::new(
            "save",
            Group::Shell,
            "Keep the network under a name, until the shell ends",
            "read_truth e8; tl_map; save direct; tl_combine; save combined; save",
            save,
        ),
        Command::new(
            "load",
            Group::Shell,
            "Bring back a saved network and its reference",
            "read_truth e8; save first; tl_map; verify first; load first",
            load,
        ),
        Command::new(
            "history",
            Group::Shell,
            "List the commands so far, with variables and aliases expanded",
            "read_truth e8; tl_map; history -o replay.tls",
            history,
        ),
        Command::new(
            "time",
            Group::Shell,
            "Run a command and print how long it took",
            "read benchmarks/alu4.blif; time optimize",
            time,
        ),
        Command::new("quit", Group::Shell, "Leave the shell", "quit", |shell, NoArguments {}| {
            shell.quitting = true;
            Ok(())
        }),
    ]
}

fn list_definitions(shell: &mut Shell, command: &str, name: Option<String>) -> Result<()> {
    let all = if command == "set" { &shell.state.variables } else { &shell.state.aliases };
    if let Some(name) = name.as_ref().filter(|&name| !all.contains_key(name)) {
        bail!("{name} is not defined{}", suggest(name, all.keys().map(String::as_str)));
    }
    for (own, text) in all.iter().filter(|(own, _)| name.as_ref().is_none_or(|name| name == *own)) {
        shell.console.say(format!("{command} {own} {}", quote(text)));
    }
    Ok(())
}

fn set(shell: &mut Shell, Define { name, words }: Define) -> Result<()> {
    let Some(name) = name.clone().filter(|_| !words.is_empty()) else { return list_definitions(shell, "set", name) };
    if !is_name(&name) || name == "SCRIPT_DIR" {
        bail!("a variable's name has letters, digits and _, starts with no digit, and is not SCRIPT_DIR");
    }
    Arc::make_mut(&mut shell.state.variables).insert(name, words.join(" "));
    Ok(())
}

fn alias(shell: &mut Shell, Define { name, words }: Define) -> Result<()> {
    let Some(name) = name.clone().filter(|_| !words.is_empty()) else { return list_definitions(shell, "alias", name) };
    let text = if let [text] = words.as_slice() { text.clone() } else { spelled(&words) };
    if quote(&name) != name || name == "alias" || parse_line(&text)?.is_empty() {
        bail!("an alias needs a plain name other than `alias`, and a command to stand for");
    }
    Arc::make_mut(&mut shell.state.aliases).insert(name, text);
    Ok(())
}

fn forget(definitions: &mut IndexMap<String, String>, name: &str) -> Result<()> {
    if definitions.shift_remove(name).is_none() {
        bail!("{name} is not defined{}", suggest(name, definitions.keys().map(String::as_str)));
    }
    Ok(())
}

fn spelled(words: &[String]) -> String {
    words.iter().map(|word| quote(word)).collect::<Vec<String>>().join(" ")
}

fn undo(shell: &mut Shell, _: NoArguments) -> Result<()> {
    shell.state.undo()?;
    shell.console.say(shell.design().map_or("no network".into(), brief));
    Ok(())
}

fn list_saved(shell: &mut Shell) -> Result<()> {
    let width = shell.state.saved.keys().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
    for (name, saved) in &shell.state.saved {
        let mark = if saved.is_unproven { ", unproven" } else { "" };
        shell.console.say(format!("{name:<width$}  {}{mark}", brief(&saved.design)));
    }
    Ok(())
}

fn save(shell: &mut Shell, Saved { name }: Saved) -> Result<()> {
    let Some(name) = name else { return list_saved(shell) };
    if crate::io::Format::of(name.as_ref()).is_some() {
        bail!("this keeps a network in memory only; `write {name}` writes a file");
    }
    shell.state.saved.insert(name, shell.state.current()?.clone());
    Ok(())
}

fn load(shell: &mut Shell, Saved { name }: Saved) -> Result<()> {
    let Some(name) = name else { return list_saved(shell) };
    let Some(saved) = shell.state.saved.get(&name).cloned() else {
        bail!(
            "no network is saved as {name} (`read` reads a file){}",
            suggest(&name, shell.state.saved.keys().map(String::as_str))
        )
    };
    shell.console.say(brief(&saved.design));
    if saved.is_unproven {
        shell.console.warn(crate::io::UNPROVEN_NOTICE);
    }
    shell.state.replace(saved);
    Ok(())
}

fn history(shell: &mut Shell, History { file }: History) -> Result<()> {
    let Some(file) = file else {
        for (number, record) in (1..).zip(&shell.history) {
            shell.console.say(format!(
                "{number:>4}  {}{}",
                spelled(&record.words),
                if record.succeeded { "" } else { "  # failed" }
            ));
        }
        return Ok(());
    };
    let line = |words: &[String]| match words {
        // Aliases are recorded expanded, so in the replay one that hides a command must stand for just that command.
        [first, name, _, ..] if first == "alias" && shell.commands.contains_key(name) => {
            format!("alias {name} {name}\n")
        }
        [first, ..] if first == "history" || first == "quit" => String::new(),
        _ => spelled(words) + "\n",
    };
    let replayed = shell.history.iter().filter(|record| record.succeeded);
    crate::io::save(&file, replayed.map(|record| line(&record.words)).collect::<String>().as_bytes())
}

fn time(shell: &mut Shell, Time { words }: Time) -> Result<()> {
    let start = if words.is_empty() { shell.last_timed } else { Instant::now() };
    shell.run_words(&words)?;
    shell.last_timed = Instant::now();
    shell.console.say(format!("time {:.3} s", start.elapsed().as_secs_f64()));
    Ok(())
}
