//! The nets of one module, and the values of expressions over them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::{self, Bits};
use super::ranges;
use super::registers::GLOBAL_CLOCK;
use super::sizing::{self, Shape};
use super::syntax::{Constant, Declaration, Direction, Expression, Module, Part};
use crate::base::{Error, NodeId, Result, Signal, bounds};
use crate::io::Source;
use crate::io::draft::Draft;

/// A declared name and its nets, lowest bit first.
#[derive(Clone)]
pub struct Bus {
    pub declaration: Declaration,
    pub nets: Vec<NodeId>,
}

pub struct Scope<'a, 'b> {
    pub draft: Draft,
    pub buses: FxHashMap<&'a str, Bus>,
    pub source: &'b mut Source,
    /// Bits computed so far, since constants fold away without making nodes.
    pub work: usize,
}

/// The value of an expression that may name no net. `work` counts the bits computed.
pub fn fold(expression: &Expression<'_>, width: usize, work: &mut usize, source: &Source) -> Result<Constant> {
    if let Some(Part::Net(name, _)) = expression.parts.iter().find(|part| matches!(part, Part::Net(..))) {
        return Err(source
            .at(expression.line, Error::NeedsYosys(format!("a constant is needed here, and {name} is no parameter"))));
    }
    let mut scope =
        Scope { draft: Draft::new(""), buses: FxHashMap::default(), source: &mut Source::typed(), work: *work };
    let placed = |error: Error| source.at(expression.line, error.to_string());
    let is_signed = scope.is_signed(expression).map_err(placed)?;
    let bits = scope.value(expression, width).map_err(placed)?;
    *work = scope.work;
    let has_unknowns =
        expression.parts.iter().any(|part| matches!(part, Part::Constant(Constant { has_unknowns: true, .. })));
    let value = operators::constant(&bits, is_signed).filter(|value| value.width > 0);
    value
        .map(|value| Constant { has_unknowns, ..value })
        .ok_or_else(|| source.at(expression.line, "this constant has no bits"))
}

impl<'a> Scope<'a, '_> {
    pub fn fault<T>(&self, cause: impl Into<Error>) -> Result<T> {
        Err(self.source.at(self.draft.line, cause))
    }

    pub fn spend(&mut self, bits: usize) -> Result<()> {
        self.work = self.work.saturating_add(bits);
        if self.work > 2 * bounds::NODES {
            return self.fault(format!("the circuit has more than the limit of {} nodes", bounds::NODES));
        }
        self.draft.check_size(self.source)
    }

    pub fn declare(&mut self, module: &Module<'a>) -> Result<indexmap::IndexMap<&'a str, Bus>> {
        self.draft.line = module.line;
        self.spend(2 * module.declarations.values().map(Declaration::width).sum::<usize>())?;
        let listed: FxHashSet<&str> = module.ports.iter().copied().collect();
        for (&name, &declaration) in &module.declarations {
            self.draft.line = declaration.line;
            if declaration.direction.is_some() && !listed.contains(name) {
                return self.fault(format!("{name} has a direction but is not among the module's ports"));
            }
            let bit_name = |bit: i64| ranges::member_name(name, declaration.range, bit);
            let nets =
                (0..declaration.width() as i64).map(|bit| self.draft.fresh(Some(bit_name(bit).into()))).collect();
            self.buses.insert(name, Bus { declaration, nets });
        }

        let mut ports = indexmap::IndexMap::new();
        for &name in &module.ports {
            self.draft.line = module.line;
            let Some(bus) = self.buses.get(name).filter(|bus| bus.declaration.direction.is_some()).cloned() else {
                return self.fault(format!("the port {name} is declared neither input nor output"));
            };
            if ports.insert(name, bus.clone()).is_some() {
                return self.fault(format!("the port {name} is listed twice"));
            }
            self.draft.line = bus.declaration.line;
            match bus.declaration.direction {
                Some(Direction::Input) if name == GLOBAL_CLOCK => {}
                Some(Direction::Input) => {
                    bus.nets.iter().try_for_each(|&net| self.draft.add_input(net, self.source))?
                }
                _ => self.draft.outputs.extend(&bus.nets),
            }
        }
        Ok(ports)
    }

    /// A name that was never declared is one wire.
    fn nets(&mut self, name: &'a str, selected: Option<(i64, i64)>) -> Result<&[NodeId]> {
        let declaration = Declaration { direction: None, range: None, is_signed: false, line: self.draft.line };
        let bus = self.buses.entry(name).or_insert_with(|| Bus { declaration, nets: vec![self.draft.net(name)] });
        let Some((high, low)) = selected else { return Ok(&bus.nets) };
        let (left, right) = bus.declaration.range.unwrap_or((0, 0));
        let place = |index: i64| usize::try_from(if left >= right { index - right } else { right - index }).ok();
        let nets = place(low)
            .zip(place(high))
            .filter(|(low, high)| low <= high)
            .and_then(|(low, high)| bus.nets.get(low..=high));
        nets.ok_or_else(|| {
            self.source.at(declaration.line, format!("[{high}:{low}] is not within {name}[{left}:{right}]"))
        })
    }

    /// The nets that an expression names, for driving them.
    pub fn target(&mut self, expression: &Expression<'a>) -> Result<Vec<NodeId>> {
        self.draft.line = expression.line;
        let mut nets = Vec::new();
        for part in expression.parts.iter().rev() {
            match *part {
                Part::Net(name, selected) => nets.extend(self.nets(name, selected)?),
                Part::Concatenation(_, 1) => {}
                _ => return self.fault("only nets, their bits and concatenations of them can be driven"),
            }
            self.spend(nets.len().saturating_sub(bounds::FANIN))?;
        }
        Ok(nets)
    }

    fn shapes(&mut self, parts: &[Part<'a>], width: usize) -> Result<Vec<Shape>> {
        let mut shapes = Vec::new();
        for part in parts {
            let mut of_net = Shape::unsigned(0);
            if let Part::Net(name, selected) = *part {
                of_net.width = self.nets(name, selected)?.len();
                of_net.is_signed = selected.is_none() && self.buses[name].declaration.is_signed;
            }
            let own = Shape::of(part, &shapes, of_net);
            if own.width > bounds::FANIN {
                return self.fault(format!("a value is wider than the limit of {} bits", bounds::FANIN));
            }
            shapes.push(own);
        }
        sizing::spread(parts, &mut shapes, width);
        self.spend(shapes.iter().map(|shape| shape.width).sum()).map(|()| shapes)
    }

    pub fn is_signed(&mut self, expression: &Expression<'a>) -> Result<bool> {
        Ok(self.shapes(&expression.parts, 0)?.last().is_some_and(|whole| whole.is_signed))
    }

    /// An expression's bits, of which there are at least `width`.
    pub fn value(&mut self, expression: &Expression<'a>, width: usize) -> Result<Bits> {
        self.draft.line = expression.line;
        let mut values: Vec<Bits> = Vec::new();
        let shapes = self.shapes(&expression.parts, width)?;
        let unknowns = Unknowns::of(&expression.parts);
        let has_unknowns = |place: usize| unknowns[place] != Unknowns::None;
        // No signal is ever x, and a choice that leads to x leaves the value free.
        let mut is_harmless = vec![false; expression.parts.len()];
        for (place, part) in expression.parts.iter().enumerate().rev() {
            match *part {
                Part::Binary("===" | "!==", first, second) | Part::Choice(_, first, second) => {
                    is_harmless[first] = true;
                    is_harmless[second] = true;
                }
                Part::Concatenation(ref items, _) if is_harmless[place] => {
                    items.iter().for_each(|&item| is_harmless[item] = true);
                }
                _ => {}
            }
        }
        for ((part, &Shape { width, is_signed }), is_harmless) in expression.parts.iter().zip(&shapes).zip(is_harmless)
        {
            let mut take = |place: usize| std::mem::take(&mut values[place]);
            let mut bits = match *part {
                Part::Net(name, selected) => self.nets(name, selected)?.iter().map(|net| net.signal()).collect(),
                Part::Constant(ref constant) => {
                    if constant.has_unknowns && !is_harmless {
                        self.source.warn(expression.line, "x and z bits are taken as 0");
                    }
                    (0..constant.width).map(|bit| Signal::FALSE ^ (constant.bits.get(bit) == Some(&true))).collect()
                }
                Part::Unary(operator, operand) => operators::unary(&mut self.draft, operator, take(operand)),
                Part::Cast { operand, .. } => take(operand),
                Part::Binary(operator @ ("===" | "!=="), left, right) if has_unknowns(left) || has_unknowns(right) => {
                    let is_decided = has_unknowns(left) != has_unknowns(right)
                        && ![unknowns[left], unknowns[right]].contains(&Unknowns::Perhaps);
                    if !is_decided {
                        return self.fault(Error::NeedsYosys(format!(
                            "{operator} is read only where one side always has an x or a z, and the other never"
                        )));
                    }
                    vec![Signal::FALSE ^ (operator == "!==")]
                }
                Part::Binary(operator, left, right) if operators::ONLY_FOR_CONSTANTS.contains(&operator) => {
                    let [left, right] =
                        [left, right].map(|place| operators::constant(&take(place), shapes[place].is_signed));
                    match left.zip(right).and_then(|(left, right)| operators::on_constants(operator, &left, &right)) {
                        Some(bits) => bits,
                        None => {
                            return self.fault(Error::NeedsYosys(format!(
                                "{operator} is read only between constants that give a number"
                            )));
                        }
                    }
                }
                Part::Binary(operator, left, right) => {
                    let apply = if shapes[left].is_signed { operators::signed } else { operators::binary };
                    let left = take(left);
                    let right = take(right);
                    self.spend(4 * left.len() * operators::rows(operator, &right).saturating_sub(1))?;
                    apply(&mut self.draft, operator, left, right)
                }
                Part::Choice(condition, high, low) => {
                    let select = self.draft.any(take(condition));
                    operators::choose(&mut self.draft, select, &take(high), &take(low))
                }
                Part::Concatenation(ref items, count) => {
                    items.iter().rev().flat_map(|&item| take(item)).collect::<Bits>().repeat(count.min(width))
                }
            };
            operators::resize(&mut bits, width, is_signed);
            values.push(bits);
        }
        Ok(values.pop().unwrap_or_default())
    }
}

/// Whether a value has x or z bits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unknowns {
    None,
    Perhaps,
    Always,
}

impl Unknowns {
    /// For each part.
    fn of(parts: &[Part<'_>]) -> Vec<Unknowns> {
        let mut found: Vec<Unknowns> = Vec::new();
        for part in parts {
            let most = |places: &[usize]| places.iter().map(|&place| found[place]).max().unwrap_or(Unknowns::None);
            let own = match *part {
                Part::Constant(Constant { has_unknowns: true, .. }) => Unknowns::Always,
                Part::Constant(_) | Part::Net(..) | Part::Binary("===" | "!==", ..) | Part::Concatenation(_, 0) => {
                    Unknowns::None
                }
                Part::Concatenation(ref items, _) => most(items),
                Part::Cast { operand, .. } => found[operand],
                Part::Unary(_, operand) => found[operand].min(Unknowns::Perhaps),
                Part::Binary(_, left, right) => most(&[left, right]).min(Unknowns::Perhaps),
                Part::Choice(condition, high, low) => most(&[condition, high, low]).min(Unknowns::Perhaps),
            };
            found.push(own);
        }
        found
    }
}
