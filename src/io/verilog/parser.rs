//! Parses Verilog modules.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::parameters::{self, Overrides, Variants};
use super::syntax::{Cell, Constant, Declaration, Direction, Expression, Module, Part};
use crate::base::{Error, Parameter, ParameterValue, Result, bounds};
use crate::io::Source;

const NET_TYPES: [&str; 4] = ["wire", "tri", "logic", "uwire"];
const NOT_STRUCTURAL: &str = "always always_comb always_ff always_latch initial reg integer real function task generate genvar for if \
    case defparam inout wand wor tri0 tri1 trireg bufif0 bufif1 notif0 notif1 nmos pmos cmos tran pullup pulldown primitive";

/// A module with one set of parameters. A fault counts only if the design needs it with those.
struct Parsed<'a> {
    name: &'a str,
    variant: usize,
    module: Result<Option<Module<'a>>>,
}

/// Each module with no parameters, and each other with every set of them that the design needs.
pub fn modules<'a>(tokens: &[Token<'a>], top: Option<&str>, source: &Source) -> Result<Vec<Module<'a>>> {
    let mut cursor = Cursor::new(tokens, source);
    let mut variants = Variants::of(tokens);
    let mut parsed = Vec::new();
    while cursor.peek().kind != Kind::End {
        refuse_behaviour(&cursor)?;
        let start = cursor.tokens;
        let module = module(&mut cursor, &mut variants, 0, Overrides::default());
        let name = start[1].text;
        if module.is_err() {
            cursor.tokens = start;
            cursor.constant_depth = 0;
            if !variants.has_parameters(name) || cursor.skip_past("endmodule").is_err() {
                return module.map(|_| Vec::new());
            }
            if cursor.take(":") {
                cursor.advance();
            }
        }
        parsed.push(Parsed { name, variant: 0, module });
    }
    let mut variant = 1;
    while let Some((start, overrides)) = variants.get(variant) {
        cursor.tokens = &tokens[start..];
        cursor.constant_depth = 0;
        parsed.push(Parsed {
            name: tokens[start + 1].text,
            variant,
            module: module(&mut cursor, &mut variants, variant, overrides),
        });
        cursor.work += 8 * (tokens.len() - start - cursor.tokens.len());
        cursor.check_work()?;
        variant += 1;
    }
    let needed = needed(&parsed, &variants, top);
    parsed.into_iter().zip(needed).filter_map(|(own, is_needed)| own.module.transpose().filter(|_| is_needed)).collect()
}

fn needed(parsed: &[Parsed<'_>], variants: &Variants<'_>, top: Option<&str>) -> Vec<bool> {
    let cells = |place: usize| parsed[place].module.iter().flatten().flat_map(|module| &module.cells);
    let instantiated: FxHashSet<&str> = (0..parsed.len()).flat_map(cells).map(|cell| cell.kind.text).collect();
    let is_root = |own: &Parsed<'_>| {
        own.variant == 0
            && (!variants.has_parameters(own.name) || !instantiated.contains(own.name) || top == Some(own.name))
    };
    let mut open: Vec<usize> = (0..parsed.len()).filter(|&place| is_root(&parsed[place])).collect();
    // Modules that only hold each other are an error, which is found later.
    let mut is_needed = vec![open.is_empty(); parsed.len()];
    let mut places: FxHashMap<(&str, usize), Vec<usize>> = FxHashMap::default();
    for (place, own) in parsed.iter().enumerate() {
        places.entry((own.name, own.variant)).or_default().push(place);
    }
    while let Some(place) = open.pop() {
        is_needed[place] = true;
        open.extend(cells(place).filter_map(|cell| places.remove(&(cell.kind.text, cell.variant))).flatten());
    }
    is_needed
}

/// `None` for one of our own latches.
fn module<'a>(
    cursor: &mut Cursor<'a, '_>,
    variants: &mut Variants<'a>,
    variant: usize,
    mut overrides: Overrides<'a>,
) -> Result<Option<Module<'a>>> {
    let line = cursor.peek().line;
    cursor.expect("module")?;
    let name = cursor.name()?;
    if super::registers::trigger_of(name).is_some() {
        return cursor.skip_past("endmodule").map(|()| None);
    }
    cursor.parameters.clear();
    let mut module = Module {
        name,
        variant,
        line,
        ports: Vec::new(),
        declarations: IndexMap::new(),
        assignments: Vec::new(),
        cells: Vec::new(),
    };
    if cursor.take("#") {
        cursor.expect("(")?;
        if !cursor.take(")") {
            parameters::declare(cursor, &mut overrides, ")")?;
        }
    }
    parameters::declare_ahead(cursor, &mut overrides)?;
    module.header(cursor)?;
    while !cursor.take("endmodule") {
        cursor.source.control.check()?;
        if ["parameter", "localparam"].contains(&cursor.ahead()) {
            cursor.skip_past(";")?;
        } else {
            module.item(cursor, variants)?;
        }
    }
    if cursor.take(":") {
        cursor.name()?;
    }
    overrides.check_all_used(name, cursor.source).map(|()| Some(module))
}

/// Skips `(strong0, weak1)`. With one driver a net, only an open drain changes a value.
fn strengths(cursor: &mut Cursor<'_, '_>) -> Result<()> {
    let is_strength = |token: &Token<'_>| {
        let kind = token.text.strip_suffix(['0', '1']).unwrap_or_default();
        token.kind == Kind::Word && ["supply", "strong", "pull", "weak", "highz"].contains(&kind)
    };
    if cursor.ahead() != "(" || !cursor.tokens.get(1).is_some_and(is_strength) {
        return Ok(());
    }
    cursor.advance();
    if cursor.list(")", Cursor::name)?.iter().any(|strength| strength.starts_with("highz")) {
        return cursor.fault("a driver that lets its net float has no Boolean value");
    }
    Ok(())
}

fn refuse_behaviour(cursor: &Cursor<'_, '_>) -> Result<()> {
    if cursor.peek().kind == Kind::Word && NOT_STRUCTURAL.split_whitespace().any(|keyword| keyword == cursor.ahead()) {
        return cursor.fault(Error::NeedsYosys(format!(
            "`{}` is behavioural or otherwise beyond plain structural Verilog",
            cursor.ahead()
        )));
    }
    Ok(())
}

/// `[input | output] [wire] [signed] [range]`, if the next word starts one.
fn declaration(cursor: &mut Cursor<'_, '_>) -> Result<Option<Declaration>> {
    let line = cursor.peek().line;
    let direction =
        [("input", Direction::Input), ("output", Direction::Output)].into_iter().find(|(word, _)| cursor.take(word));
    let is_net = NET_TYPES.iter().any(|word| cursor.take(word));
    refuse_behaviour(cursor)?;
    if direction.is_none() && !is_net {
        return Ok(None);
    }
    strengths(cursor)?;
    let is_signed = cursor.take("signed");
    let direction = direction.map(|(_, direction)| direction);
    let declaration = Declaration { direction, is_signed, range: cursor.range(false)?, line };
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
    let mut open = 1;
    while open > 0 {
        match cursor.advance() {
            Token { kind: Kind::End, .. } => return cursor.expected("`)`"),
            Token { kind: Kind::Symbol, text: "(", .. } => open += 1,
            Token { kind: Kind::Symbol, text: ")", .. } => open -= 1,
            _ => {}
        }
    }
    Ok((first.kind == Kind::Number).then_some(first.text))
}

impl<'a> Module<'a> {
    fn header(&mut self, cursor: &mut Cursor<'a, '_>) -> Result<()> {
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
        known.is_signed |= new.is_signed;
        Ok(())
    }

    fn item(&mut self, cursor: &mut Cursor<'a, '_>, variants: &mut Variants<'a>) -> Result<()> {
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
            strengths(cursor)?;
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
            strengths(cursor)?;
            let variant = variants.of_instance(kind.text, cursor)?;
            let parameters = named_parameters(cursor)?;
            let parameter = delay(cursor)?;
            let shared = Cell { kind, name: None, parameter, parameters, variant, array: None, line, pins: Vec::new() };
            self.cells.extend(cursor.list(";", |cursor| cell(cursor, &shared))?);
        }
        Ok(())
    }
}

/// `#(.NAME(LITERAL), …)`, if that is next.
fn named_parameters(cursor: &mut Cursor<'_, '_>) -> Result<Vec<Parameter>> {
    if !matches!(cursor.tokens, [hash, _, dot, ..] if hash.text == "#" && dot.text == "." && cursor.tokens[1].text == "(")
    {
        return Ok(Vec::new());
    }
    cursor.advance();
    cursor.advance();
    cursor.list(")", |cursor| {
        cursor.expect(".")?;
        let name = cursor.name()?.to_owned();
        cursor.expect("(")?;
        let length = cursor.tokens.iter().take_while(|token| token.text != ")" && token.kind != Kind::End).count();
        let written: String = (0..length).map(|_| cursor.advance().text).collect();
        match ParameterValue::parse(&written).filter(|_| cursor.take(")")) {
            Some(value) => Ok(Parameter { name, value: value.to_string() }),
            None => cursor.fault(Error::NeedsYosys(format!("no module in this file has the parameter {name}"))),
        }
    })
}

/// `shared` has what all instances of one statement have.
fn cell<'a>(cursor: &mut Cursor<'a, '_>, shared: &Cell<'a>) -> Result<Cell<'a>> {
    let line = cursor.peek().line;
    let name = if cursor.ahead() == "(" { None } else { Some(cursor.name()?) };
    let array = cursor.range(false)?;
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
    Ok(Cell { name, array, line, pins, parameters: shared.parameters.clone(), ..*shared })
}
