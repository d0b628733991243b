//! The values of SDC, and the arguments of a command.

use indexmap::IndexSet;
use wildmatch::WildMatch;

use crate::io::excerpt;

#[derive(Clone)]
pub enum Value {
    Text(String),
    Ports(Vec<String>),
    Clocks(Vec<String>),
}

impl Value {
    pub fn text(&self) -> Result<&str, String> {
        if let Value::Text(text) = self { Ok(text) } else { Err("ports or clocks stand where text is needed".into()) }
    }

    pub fn number(&self) -> Result<f64, String> {
        const LARGEST: f64 = 1e9;
        let text = self.text()?;
        let number = text.trim().parse::<f64>().ok().filter(|number| number.abs() <= LARGEST);
        number.ok_or_else(|| format!("{} is no number up to {LARGEST}", excerpt(text)))
    }

    pub fn size(&self) -> Result<f64, String> {
        Some(self.number()?).filter(|&number| number >= 0.0).ok_or_else(|| "the number must not be negative".into())
    }
}

/// The names that a list of patterns matches. That of a bus matches its bits.
pub fn matching<'a>(
    patterns: &str,
    names: impl Iterator<Item = &'a String> + Clone,
    kind: &str,
) -> Result<Vec<String>, String> {
    let mut found: IndexSet<&String> = IndexSet::new();
    for pattern in patterns.replace(['\\', '{', '}'], "").split_whitespace() {
        let [whole, bits] = [pattern, &format!("{pattern}[*]")].map(WildMatch::new);
        let mut own = names.clone().filter(|name| whole.matches(name) || bits.matches(name)).peekable();
        own.peek().ok_or_else(|| format!("there is no {kind} {}", excerpt(pattern)))?;
        found.extend(own);
    }
    Ok(found.into_iter().cloned().collect())
}

pub struct Flag {
    pub name: String,
    pub value: Option<Value>,
}

#[derive(Default)]
pub struct Arguments {
    pub flags: Vec<Flag>,
    pub plain: Vec<Value>,
}

impl Arguments {
    /// `allowed` lists the command's flags, with `=` after each that takes a value.
    pub fn of(command: &str, values: Vec<Value>, allowed: &str) -> Result<Arguments, String> {
        let is_flag = |text: &&str| text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        let mut arguments = Arguments::default();
        let mut values = values.into_iter();
        while let Some(value) = values.next() {
            let Some(name) = value.text().ok().filter(is_flag) else {
                arguments.plain.push(value);
                continue;
            };
            let Some(form) = allowed.split(' ').find(|form| form.trim_end_matches('=') == name) else {
                return Err(format!("the flag {} of {command} is not handled", excerpt(name)));
            };
            if name != "-group" && arguments.flags.iter().any(|flag| flag.name == name) {
                return Err(format!("{name} is given twice"));
            }
            let value = form.ends_with('=').then(|| values.next().ok_or_else(|| format!("{name} needs a value")));
            arguments.flags.push(Flag { name: name.into(), value: value.transpose()? });
        }
        Ok(arguments)
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Value> {
        self.flags.iter().filter(move |flag| flag.name == name).flat_map(|flag| &flag.value)
    }

    pub fn get(&self, name: &'static str) -> Option<&Value> {
        self.all(name).next()
    }

    pub fn needed(&self, name: &'static str) -> Result<&Value, String> {
        self.get(name).ok_or_else(|| format!("this needs {name}"))
    }
}
