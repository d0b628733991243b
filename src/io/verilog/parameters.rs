//! Parameters. They are constants while a module is parsed, so a module is parsed again for each set of them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::ranges;
use super::syntax::Constant;
use crate::base::{Result, bounds};
use crate::io::Source;

/// The values that an instance gives, by position or by name.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Values<'a> {
    in_order: Vec<Constant>,
    named: Vec<(&'a str, Constant)>,
}

#[derive(Default)]
pub struct Overrides<'a> {
    in_order: std::vec::IntoIter<Constant>,
    named: IndexMap<&'a str, Constant>,
    /// Of the first instance that gives them.
    line: usize,
}

impl Overrides<'_> {
    pub fn check_all_used(&self, module: &str, source: &Source) -> Result<()> {
        match self.named.first() {
            Some((name, _)) => Err(source.at(self.line, format!("{module} has no parameter {name}"))),
            None if self.in_order.len() > 0 => {
                Err(source.at(self.line, format!("{module} has fewer parameters than this")))
            }
            None => Ok(()),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Variant<'a> {
    /// The module's first token.
    start: usize,
    values: Values<'a>,
}

/// The sets of parameters that instances have given so far, numbered from 1.
pub struct Variants<'a> {
    /// The first token of each module that has parameters.
    starts: FxHashMap<&'a str, usize>,
    /// With the line of the first instance.
    known: IndexMap<Variant<'a>, usize>,
}

impl<'a> Variants<'a> {
    pub fn of(tokens: &[Token<'a>]) -> Variants<'a> {
        let mut starts = FxHashMap::default();
        let mut start = 0;
        for (place, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
            let is_header_list = token.text == "module" && tokens.get(place + 2).is_some_and(|next| next.text == "#");
            if token.text == "module" {
                start = place;
            }
            if is_header_list || token.text == "parameter" {
                starts.insert(tokens[start + 1].text, start);
            }
        }
        starts.retain(|name, _| super::registers::trigger_of(name).is_none());
        Variants { starts, known: IndexMap::new() }
    }

    pub fn has_parameters(&self, module: &str) -> bool {
        self.starts.contains_key(module)
    }

    /// Where to parse a variant from, and with what.
    pub fn get(&self, variant: usize) -> Option<(usize, Overrides<'a>)> {
        let (Variant { start, values }, &line) = self.known.get_index(variant - 1)?;
        let Values { in_order, named } = values.clone();
        Some((*start, Overrides { in_order: in_order.into_iter(), named: named.into_iter().collect(), line }))
    }

    /// Reads an instance's `#(…)`, if its module has parameters. Anywhere else that is a delay.
    pub fn of_instance(&mut self, module: &str, cursor: &mut Cursor<'a, '_>) -> Result<usize> {
        let line = cursor.peek().line;
        let Some(&start) = self.starts.get(module).filter(|_| cursor.take("#")) else { return Ok(0) };
        let mut values = Values::default();
        cursor.expect("(")?;
        if cursor.take(")") {
            return Ok(0);
        }
        cursor.list(")", |cursor| {
            if !cursor.take(".") {
                values.in_order.push(cursor.constant(0)?);
                return Ok(());
            }
            let name = cursor.name()?;
            cursor.expect("(")?;
            if cursor.ahead() != ")" {
                values.named.push((name, cursor.constant(0)?));
            }
            cursor.expect(")")
        })?;
        if self.known.len() == bounds::MODULE_VARIANTS {
            return cursor.fault(format!(
                "instances give more than the limit of {} sets of parameters",
                bounds::MODULE_VARIANTS
            ));
        }
        let entry = self.known.entry(Variant { start, values });
        let variant = entry.index() + 1;
        entry.or_insert(line);
        Ok(variant)
    }
}

/// What a declaration says of its parameters' type.
#[derive(Clone, Copy, Default)]
struct Type {
    is_local: bool,
    is_signed: bool,
    width: Option<usize>,
}

fn declared_type(cursor: &mut Cursor<'_, '_>) -> Result<Option<Type>> {
    let is_local = cursor.take("localparam");
    if !is_local && !cursor.take("parameter") {
        return Ok(None);
    }
    if cursor.take("integer") || cursor.take("int") {
        return Ok(Some(Type { is_local, is_signed: true, width: Some(32) }));
    }
    let is_signed = cursor.take("signed");
    let width = cursor.range(false)?.map(|range| ranges::width(Some(range)));
    if width > Some(bounds::FANIN) {
        return cursor.fault(format!("a parameter is wider than the limit of {} bits", bounds::FANIN));
    }
    Ok(Some(Type { is_local, is_signed, width }))
}

/// Reads the parameters in a module's body ahead of all else in it, which may use them before they are declared.
pub fn declare_ahead<'a>(cursor: &mut Cursor<'a, '_>, overrides: &mut Overrides<'a>) -> Result<()> {
    let start = cursor.tokens;
    while cursor.peek().kind != Kind::End && !["endmodule", "module"].contains(&cursor.ahead()) {
        if ["parameter", "localparam"].contains(&cursor.ahead()) {
            declare(cursor, overrides, ";")?;
        } else {
            cursor.advance();
        }
    }
    cursor.tokens = start;
    Ok(())
}

/// Reads a list of parameters, up to `end`.
pub fn declare<'a>(cursor: &mut Cursor<'a, '_>, overrides: &mut Overrides<'a>, end: &str) -> Result<()> {
    let mut kind = Type::default();
    cursor.list(end, |cursor| {
        kind = declared_type(cursor)?.unwrap_or(kind);
        let name = cursor.name()?;
        cursor.expect("=")?;
        let mut value = cursor.constant(kind.width.unwrap_or(0))?;
        if !kind.is_local {
            value = overrides.in_order.next().or_else(|| overrides.named.swap_remove(name)).unwrap_or(value);
        }
        value = match kind.width {
            Some(width) => value.resized(width, kind.is_signed),
            None => Constant { is_signed: value.is_signed || kind.is_signed, ..value },
        };
        match cursor.parameters.insert(name, value) {
            Some(_) => cursor.fault(format!("the parameter {name} is declared again")),
            None => Ok(()),
        }
    })?;
    Ok(())
}
