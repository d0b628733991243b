//! Parses Verilog modules.

use indexmap::IndexMap;

use super::expression::{Constant, Expression, Part};
use super::lexer::{Cursor, Kind, Token};
use super::{CONVERT, LATCH_MODULES};
use crate::base::{Result, bounds};
use crate::io::Source;

const PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];
const NET_TYPES: [&str; 4] = ["wire", "tri", "logic", "uwire"];
const NOT_STRUCTURAL: &str = "always always_comb always_ff always_latch initial reg integer real function task generate genvar for if \
    case parameter localparam defparam signed inout wand wor tri0 tri1 trireg bufif0 bufif1 notif0 notif1 nmos pmos cmos tran pullup pulldown primitive";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub direction: Option<Direction>,
    pub range: Option<(i64, i64)>,
    pub line: usize,
}

impl Declaration {
    pub fn width(&self) -> usize {
        self.range.map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
    }
}

/// A gate primitive, or an instance of a module.
pub struct Cell<'a> {
    pub kind: Token<'a>,
    pub name: Option<&'a str>,
    /// What follows `#`, if that is a single number in brackets.
    pub parameter: Option<&'a str>,
    pub line: usize,
    /// The port's name, unless it is joined by position, and what it is joined to.
    pub pins: Vec<(Option<&'a str>, Option<Expression<'a>>)>,
}

impl Cell<'_> {
    pub fn is_primitive(&self) -> bool {
        self.kind.kind == Kind::Word && PRIMITIVES.contains(&self.kind.text)
    }
}

pub struct Module<'a> {
    pub name: &'a str,
    pub line: usize,
    pub ports: Vec<&'a str>,
    pub declarations: IndexMap<&'a str, Declaration>,
    pub assignments: Vec<(Expression<'a>, Expression<'a>)>,
    pub cells: Vec<Cell<'a>>,
}

pub fn modules<'a>(tokens: &[Token<'a>], source: &Source) -> Result<Vec<Module<'a>>> {
    let mut cursor = Cursor { tokens, source };
    let mut modules = Vec::new();
    while cursor.peek().kind != Kind::End {
        refuse_behaviour(&cursor)?;
        let line = cursor.peek().line;
        cursor.expect("module")?;
        let name = cursor.name()?;
        if LATCH_MODULES.iter().any(|latch| latch.0 == name) {
            cursor.skip_past("endmodule")?;
            continue;
        }
        let mut module = Module {
            name,
            line,
            ports: Vec::new(),
            declarations: IndexMap::new(),
            assignments: Vec::new(),
            cells: Vec::new(),
        };
        module.header(&mut cursor)?;
        while !cursor.take("endmodule") {
            source.control.check()?;
            module.item(&mut cursor)?;
        }
        if cursor.take(":") {
            cursor.name()?;
        }
        modules.push(module);
    }
    Ok(modules)
}

fn refuse_behaviour(cursor: &Cursor<'_, '_>) -> Result<()> {
    if cursor.peek().kind == Kind::Word && NOT_STRUCTURAL.split_whitespace().any(|keyword| keyword == cursor.ahead()) {
        return cursor.fault(format!(
            "`{}` is behavioural or otherwise beyond plain structural Verilog; {CONVERT}",
            cursor.ahead()
        ));
    }
    Ok(())
}

/// `[input | output] [wire] [range]`, if the next word starts one.
fn declaration(cursor: &mut Cursor<'_, '_>) -> Result<Option<Declaration>> {
    let line = cursor.peek().line;
    let direction =
        [("input", Direction::Input), ("output", Direction::Output)].into_iter().find(|(word, _)| cursor.take(word));
    let is_net = NET_TYPES.iter().any(|word| cursor.take(word));
    refuse_behaviour(cursor)?;
    if direction.is_none() && !is_net {
        return Ok(None);
    }
    let declaration =
        Declaration { direction: direction.map(|(_, direction)| direction), range: cursor.range(false)?, line };
    if declaration.width() > bounds::FANIN {
        return cursor.fault(format!("a bus is wider than the limit of {} bits", bounds::FANIN));
    }
    delay(cursor).map(|_| Some(declaration))
}

/// Skips `#1`, `#1.5` or `#(…)`. Returns the number of `#(3)`.
fn delay<'a>(cursor: &mut Cursor<'a, '_>) -> Result<Option<&'a str>> {
    if !cursor.take("#") {
        return Ok(None);
    }
    if !cursor.take("(") {
        cursor.advance();
        if cursor.take(".") {
            cursor.advance();
        }
        return Ok(None);
    }
    let first = cursor.peek();
    if first.text == "." {
        return cursor.fault(format!("parameters are not read; {CONVERT}"));
    }
    cursor.skip_past(")").map(|()| (first.kind == Kind::Number).then_some(first.text))
}

impl<'a> Module<'a> {
    fn header(&mut self, cursor: &mut Cursor<'a, '_>) -> Result<()> {
        if cursor.ahead() == "#" {
            return cursor.fault(format!("parameters are not read; {CONVERT}"));
        }
        if cursor.take("(") && !cursor.take(")") {
            let mut current = None;
            self.ports = cursor.list(")", |cursor| {
                current = declaration(cursor)?.or(current);
                let name = cursor.name()?;
                current.map_or(Ok(()), |declaration| self.declare(name, declaration, cursor)).map(|()| name)
            })?;
        }
        cursor.expect(";")
    }

    /// A port may be declared again as a wire.
    fn declare(&mut self, name: &'a str, new: Declaration, cursor: &Cursor<'a, '_>) -> Result<()> {
        let known = self.declarations.entry(name).or_insert(Declaration { direction: None, ..new });
        if known.direction.is_some() && new.direction.is_some() || known.range != new.range {
            return Err(cursor
                .source
                .at(new.line, format!("{name} is declared again, unlike or as in line {}", known.line)));
        }
        known.direction = known.direction.or(new.direction);
        Ok(())
    }

    fn item(&mut self, cursor: &mut Cursor<'a, '_>) -> Result<()> {
        let line = cursor.peek().line;
        let whole = |part: Part<'a>| Expression { parts: vec![part], line };
        if let Some(declaration) = declaration(cursor)? {
            cursor.list(";", |cursor| {
                let name = cursor.name()?;
                if cursor.take("=") {
                    self.assignments.push((whole(Part::Net(name, None)), Expression::parse(cursor)?));
                }
                self.declare(name, declaration, cursor)
            })?;
        } else if let supply @ ("supply0" | "supply1") = cursor.ahead() {
            cursor.advance();
            for name in cursor.list(";", Cursor::name)? {
                let level = Constant { bits: vec![supply == "supply1"], width: 1, ..Constant::default() };
                self.assignments.push((whole(Part::Net(name, None)), whole(Part::Constant(level))));
            }
        } else if cursor.take("assign") {
            delay(cursor)?;
            self.assignments.extend(cursor.list(";", |cursor| {
                let target = Expression::parse(cursor)?;
                cursor.expect("=")?;
                Ok((target, Expression::parse(cursor)?))
            })?);
        } else if cursor.take("specify") {
            cursor.skip_past("endspecify")?;
        } else if !cursor.take(";") {
            let kind = cursor.peek();
            if cursor.ahead() == "module" || cursor.name().is_err() {
                return cursor.expected("a declaration, an assignment, an instance or `endmodule`");
            }
            let parameter = delay(cursor)?;
            self.cells.extend(cursor.list(";", |cursor| cell(cursor, kind, parameter))?);
        }
        Ok(())
    }
}

fn cell<'a>(cursor: &mut Cursor<'a, '_>, kind: Token<'a>, parameter: Option<&'a str>) -> Result<Cell<'a>> {
    let line = cursor.peek().line;
    let name = if cursor.ahead() == "(" { None } else { Some(cursor.name()?) };
    if cursor.ahead() == "[" {
        return cursor.fault(format!("arrays of instances are not read; {CONVERT}"));
    }
    cursor.expect("(")?;
    let joined = |cursor: &mut Cursor<'a, '_>| {
        (![",", ")"].contains(&cursor.ahead())).then(|| Expression::parse(cursor)).transpose()
    };
    let pins = cursor.list(")", |cursor| {
        if !cursor.take(".") {
            return Ok((None, joined(cursor)?));
        }
        let port = cursor.name()?;
        cursor.expect("(")?;
        let expression = joined(cursor)?;
        cursor.expect(")").map(|()| (Some(port), expression))
    })?;
    Ok(Cell { kind, name, parameter, line, pins })
}
