//! Tab completion, from the command table and the current network.

use std::path::Path;

use clap::Arg;
use indexmap::IndexMap;
use rustyline::completion::{Completer, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

use super::script::{is_name, quote};
use super::short_forms::SHORT_FORMS;
use super::state::State;
use super::{Command, Shell};

#[derive(Helper, Hinter, Highlighter, Validator)]
pub struct Completion {
    commands: IndexMap<String, Command>,
    state: State,
}

/// The words of the command being typed, unquoted, and where the last one starts. That one may be empty or unclosed.
fn split(line: &str) -> (Vec<String>, usize) {
    let mut words = vec![String::new()];
    let mut start = 0;
    let mut open_quote = None;
    for (at, letter) in line.char_indices() {
        match (open_quote, letter) {
            (Some(quote), _) if quote == letter => open_quote = None,
            (None, '"' | '\'') => open_quote = Some(letter),
            (None, ';') => (words, start) = (vec![String::new()], at + 1),
            (None, _) if letter.is_whitespace() => {
                if start < at {
                    words.push(String::new());
                }
                start = at + letter.len_utf8();
            }
            _ => {
                if let Some(word) = words.last_mut() {
                    word.push(letter);
                }
            }
        }
    }
    (words, start)
}

fn paths(typed: &str) -> Vec<String> {
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let from_home = folder.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    let entries = from_home.unwrap_or_else(|| Path::new(".").join(folder)).read_dir().into_iter().flatten().flatten();
    let named = entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir())));
    let shown = named.filter(|(own, _)| !own.starts_with('.') || name.starts_with('.'));
    shown.map(|(own, is_folder)| format!("{folder}{own}{}", if is_folder { "/" } else { "" })).collect()
}

impl Completion {
    pub fn of(shell: &Shell) -> Completion {
        Completion { commands: shell.commands.clone(), state: shell.state.clone() }
    }

    fn command_names(&self) -> Vec<String> {
        self.commands.keys().chain(self.state.aliases.keys()).cloned().collect()
    }

    fn candidates(&self, before: &[String], typed: &str) -> Vec<String> {
        let before = &before[before.iter().take_while(|&word| word == "time").count()..];
        let Some((name, arguments)) = before.split_first() else { return self.command_names() };
        let meaning = self
            .state
            .aliases
            .get(name)
            .map(String::as_str)
            .or(SHORT_FORMS.iter().find(|form| form.0 == name).map(|form| form.1));
        let Some(command) = self.commands.get(meaning.and_then(|text| text.split_whitespace().next()).unwrap_or(name))
        else {
            return paths(typed);
        };
        let mut grammar = command.grammar();
        grammar.build();
        let spellings = |flag: &Arg| {
            flag.get_short()
                .map(|short| format!("-{short}"))
                .into_iter()
                .chain(flag.get_long().map(|long| format!("--{long}")))
        };
        let taking_value = |word: &String| {
            grammar.get_opts().find(|flag| spellings(flag).any(|own| own == *word) && flag.get_action().takes_values())
        };
        if let Some((flag, value)) = typed.split_once('=')
            && let Some(argument) = taking_value(&flag.into())
        {
            return self.values(argument, value).iter().map(|value| format!("{flag}={value}")).collect();
        }
        if typed.starts_with('-') {
            return grammar.get_arguments().flat_map(spellings).chain(["--help".into()]).collect();
        }
        let is_positional = |&place: &usize| {
            !arguments[place].starts_with('-') && (place == 0 || taking_value(&arguments[place - 1]).is_none())
        };
        let position = (0..arguments.len()).filter(is_positional).count();
        let argument =
            arguments.last().and_then(taking_value).or_else(|| grammar.get_positionals().take(position + 1).last());
        argument.map_or_else(Vec::new, |argument| self.values(argument, typed))
    }

    fn values(&self, argument: &Arg, typed: &str) -> Vec<String> {
        let design = self.state.current.as_ref().map(|current| &current.design);
        let saved = || self.state.saved.keys().cloned();
        match argument.get_value_names().and_then(|names| names.first()).map_or("", |name| name.as_str()) {
            "FILE" | "ARGUMENT" => paths(typed),
            "NAME|FILE" => {
                paths(typed).into_iter().chain(crate::io::BUILT_IN.iter().map(|entry| entry.0.into())).collect()
            }
            "NETWORK" => paths(typed).into_iter().chain(saved()).collect(),
            "SAVED" => saved().collect(),
            "COMMAND" => self.command_names(),
            "CONDITION" => crate::design::statistics::KEYS.map(String::from).into(),
            "OUTPUT" => design.into_iter().flat_map(|design| design.ports.roots()).map(String::from).collect(),
            "GATE" | "INPUT" | "SIGNAL" => {
                design.into_iter().flat_map(|design| design.signals()).map(|(name, _)| name.into()).collect()
            }
            _ => argument.get_possible_values().iter().map(|value| value.get_name().into()).collect(),
        }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if let Some((before, typed)) = line[..position].rsplit_once('$')
            && (typed.is_empty() || is_name(typed))
        {
            let names = self.state.variables.keys().filter(|name| name.starts_with(typed));
            let pairs = names.map(|name| Pair { display: name.clone(), replacement: name.clone() });
            return Ok((before.len() + 1, pairs.collect()));
        }
        let (mut words, start) = split(&line[..position]);
        let typed = words.pop().unwrap_or_default();
        let mut found = self.candidates(&words, &typed);
        found.retain(|candidate| candidate.starts_with(&typed));
        found.sort_unstable();
        found.dedup();
        let pair = |candidate: &String| {
            let spelled =
                candidate.strip_prefix("~/").map_or_else(|| quote(candidate), |rest| format!("~/{}", quote(rest)));
            let is_complete = found.len() == 1 && !candidate.ends_with('/');
            Pair { display: candidate.clone(), replacement: spelled + if is_complete { " " } else { "" } }
        };
        Ok((start, found.iter().map(pair).collect()))
    }
}
