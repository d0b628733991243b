//! Maps by cuts to a library's cells, each in its least size and under a typical load.

use std::sync::Arc;

use crate::aig::Choices;
use crate::base::{Control, Ports, Result, Signal};
use crate::logic::{Cube, Truth, primes, word};
use crate::map::{Chosen, Matcher, Read, Variant, cover};
use crate::netlist::editor::add_cell;
use crate::netlist::{Assembled, Assembler, Netlist, fault};
use crate::tech::Price;
use crate::tech::cells::{CellCatalog, Demand, Fit, LOGIC, Offer, Shape};
use crate::trail::Hint;

pub enum Plan {
    /// A constant, or a literal of the one leaf.
    Wire(Signal),
    Cell(Fit, Arc<Shape>),
}

impl CellCatalog {
    fn pin_delay(&self, shape: &Shape, variable: usize) -> f64 {
        let typical = self.device.typical();
        let arcs = shape.cell.outputs[0].arcs.iter().filter(|arc| arc.pin == shape.pins[variable]);
        let delay = |edge: usize| {
            arcs.clone()
                .flat_map(|arc| &arc.delays[edge])
                .map(|table| table.at(typical.slew, typical.load))
                .fold(0.0, f64::max)
        };
        // Edges alternate along a path, so a slow rise costs only half.
        (delay(0) + delay(1)) / 2.0
    }
}

/// The cells that a mapping may use.
#[derive(Clone, Copy)]
pub struct CellMatcher<'a> {
    pub catalog: &'a CellCatalog,
    /// A multiplexer has two forms, of which one is known to a simulator for two zeros under an unknown select, and the other
    /// for two ones. With this, it keeps the form that it has.
    pub keeps_knowns: bool,
}

/// Whether a simulator knows that a cell gives its function's 1 from the literals of this cube alone.
fn is_decided_by(cube: Cube, fit: &Fit, shape: &Shape) -> bool {
    let holds = |literal: Signal| cube.has(Cube::of(fit.reads[literal.position()] ^ literal.is_complemented()));
    match fit.is_complemented {
        false => shape.cubes.iter().any(|product| product.iter().all(|&literal| holds(literal))),
        true => shape.cubes.iter().all(|product| product.iter().any(|&literal| holds(!literal))),
    }
}

impl Matcher for CellMatcher<'_> {
    type Plan = Plan;

    fn inverter(&self) -> Price {
        let inverter = self.catalog.inverter();
        Price { area: inverter.area, delay: self.catalog.pin_delay(inverter, 0) }
    }

    fn max_leaves(&self) -> usize {
        self.catalog.max_width
    }

    /// No half of a wide multiplexer is a cell.
    fn kept_unmatched(&self) -> usize {
        12
    }

    fn might_match(&self, _: u64, _: usize) -> bool {
        true
    }

    fn variants(&self, function: u64, leaves: usize) -> Vec<Variant<Plan>> {
        if leaves < 2 {
            let passed = if leaves == 0 {
                Signal::FALSE ^ (function != 0)
            } else {
                Signal::input(0) ^ (function != word::VARIABLE[0])
            };
            let passing = |is_complemented: bool| {
                let literal = passed ^ is_complemented;
                Variant {
                    is_complemented,
                    area: 0.0,
                    reads: (0..leaves).map(|_| Read { literal, delay: 0.0 }).collect(),
                    plan: Plan::Wire(literal),
                }
            };
            return vec![passing(false), passing(true)];
        }
        let catalog = self.catalog;
        let variant = |Offer { fit, .. }| {
            let shape = catalog.shape(&fit);
            let read = |variable: usize| Read {
                literal: fit.reads[variable],
                delay: catalog.pin_delay(&shape, variable) as f32,
            };
            let reads = (0..shape.pins.len()).map(read).collect();
            Variant {
                is_complemented: fit.is_complemented,
                area: shape.area as f32,
                reads,
                plan: Plan::Cell(fit, shape),
            }
        };
        let mut offers = catalog.meeting(LOGIC, leaves, Demand::exactly(function));
        if self.keeps_knowns && !offers.is_empty() && !word::is_unate(function) {
            // The node is an AND, and an AND of ORs is known wherever its function is sure to be 1.
            let primes = primes(&Truth::from_words(leaves, [function]), usize::MAX).unwrap_or_default();
            offers.retain(|Offer { fit, .. }| primes.iter().all(|&cube| is_decided_by(cube, fit, &catalog.shape(fit))));
        }
        offers.into_iter().map(variant).collect()
    }
}

/// The netlist with generic registers and the least area within `max_delay`, or within the least delay if that is more.
pub fn map(
    choices: &Choices<'_>,
    ports: &Arc<Ports>,
    matcher: CellMatcher<'_>,
    max_delay: Option<f64>,
    control: &Control,
) -> Result<Netlist> {
    let catalog = matcher.catalog;
    let mut assembler = Assembler::new(ports, &catalog.device);
    let mut nets: Vec<Option<Signal>> = vec![None; 2 * choices.alternatives.len()];
    for source in Signal::identity(choices.inputs + 1) {
        nets[source.code()] = Some(source);
    }
    let net_of = |literal: Signal, nets: &mut [Option<Signal>], assembler: &mut Assembler| {
        let other = nets[(!literal).code()].unwrap_or(Signal::TRUE);
        *nets[literal.code()].get_or_insert_with(|| {
            if other.is_constant() {
                return !other;
            }
            add_cell(catalog.inverter(), [other].into_iter(), assembler)
        })
    };
    for Chosen { literal, leaves, plan } in cover(choices, &matcher, max_delay, control)?.chosen() {
        let mut leaf =
            |read: Signal| net_of(leaves[read.position()].signal() ^ read.is_complemented(), &mut nets, &mut assembler);
        nets[literal.code()] = Some(match plan {
            Plan::Wire(read) if read.is_constant() => *read,
            Plan::Wire(read) => leaf(*read),
            Plan::Cell(fit, shape) => {
                let variables: Vec<Signal> = fit.reads[..shape.pins.len()].iter().map(|&read| leaf(read)).collect();
                add_cell(shape, variables.into_iter(), &mut assembler)
            }
        });
    }
    let roots: Vec<Signal> = choices.roots.iter().map(|&root| net_of(root, &mut nets, &mut assembler)).collect();
    let Assembled { mut netlist, images } = assembler.finish_at_roots(&roots).map_err(fault)?;
    let image = |literal: Signal| nets[literal.code()].map(|net| net.through(&images));
    let twins = choices.places.iter().map(|&place| image(place?).or(image(!place?).map(|other| !other))).collect();
    netlist.logic.trail = choices.source.trail_on(Hint::Twins(twins));
    Ok(netlist)
}
