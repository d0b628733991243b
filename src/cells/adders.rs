//! A library's full and half adders, and the netlist that has them in the places where they were cut out.

use std::sync::Arc;

use crate::aig::{AdderKind, Aig, Opened};
use crate::base::{NodeId, Ports, Result, Signal, sort};
use crate::logic::word;
use crate::netlist::{Assembled, Assembler, Netlist, fault};
use crate::tech::cells::{CellCatalog, Demand, LOGIC};
use crate::tech::{Cell, Technology};
use crate::trail::{Hint, Twins};

pub struct AdderCell {
    cell: Arc<Cell>,
    pub kind: AdderKind,
    /// The outputs that are the sum and the carry.
    outputs: [usize; 2],
}

/// The sum and the carry of two or three variables.
fn functions(width: usize) -> [u64; 2] {
    let [a, b, c] = [0, 1, 2].map(|variable| if variable < width { word::VARIABLE[variable] } else { 0 });
    [a ^ b ^ c, a & b | c & (a | b)]
}

fn as_adder(cell: &Arc<Cell>, width: usize) -> Option<AdderCell> {
    (cell.inputs.len() == width && cell.outputs.len() == 2 && cell.storage.is_none() && cell.can_be_chosen())
        .then_some(())?;
    let tables = [0, 1].map(|output| word::repeat(cell.truth(output).words()[0], width));
    let wanted = functions(width);
    let [sum, carry] = wanted.map(|own| tables.iter().position(|&table| table == own || table == !own));
    let outputs = [sum?, carry?];
    let inverts = [0, 1].map(|place| tables[outputs[place]] != wanted[place]);
    Some(AdderCell { cell: Arc::clone(cell), kind: AdderKind { width, inverts }, outputs })
}

/// The smallest full adder and the smallest half adder, each if it is smaller than the cells for its two outputs.
pub fn adder_cells(catalog: &CellCatalog, technology: &Technology) -> Vec<AdderCell> {
    let least = |width: usize, table: u64| {
        let offers = catalog.meeting(LOGIC, width, Demand::exactly(table));
        offers.iter().map(|offer| catalog.outline(&offer.fit).area).fold(f64::INFINITY, f64::min)
    };
    let [xor, and] = functions(2).map(|table| least(2, table));
    let best = |width: usize| {
        let apart = if width == 2 { xor + and } else { 2.0 * xor + least(3, functions(3)[1]).min(3.0 * and) };
        let cells = catalog
            .device
            .allowed()
            .iter()
            .filter(|cell| cell.area < apart && technology.broken_by_cell(cell).is_none());
        cells
            .filter_map(|cell| as_adder(cell, width))
            .min_by(|first, second| first.cell.area.total_cmp(&second.cell.area))
    };
    [3, 2].into_iter().filter_map(best).collect()
}

/// `between` is a netlist of the opened graph, and `source` the graph that was opened. The result has generic registers.
pub fn with_adders(
    between: &Netlist,
    opened: &Opened,
    cells: &[AdderCell],
    source: &Aig,
    ports: &Arc<Ports>,
) -> Result<Netlist> {
    let mut terminals = between.terminals.values().map(|terminal| terminal.signal);
    let roots: Vec<Signal> = terminals.by_ref().take(source.roots().len()).collect();
    let adder_pins: Vec<Vec<Signal>> =
        opened.adders.iter().map(|adder| terminals.by_ref().take(cells[adder.kind].kind.width).collect()).collect();
    let first = 1 + source.input_count();
    let adder_of = |net: usize| net.checked_sub(first).map(|place| place / 2).filter(|&adder| adder < adder_pins.len());
    let pins_of = |net: usize| match adder_of(net) {
        Some(adder) => &adder_pins[adder][..],
        None => between.driver(NodeId::new(net)).map_or(&[][..], |instance| &instance.inputs),
    };
    let order = sort(between.net_count(), roots.iter().map(|root| root.node().index()), |net| {
        pins_of(net).iter().map(|pin| pin.node().index())
    });

    let mut assembler = Assembler::new(ports, &between.device);
    let mut nets: Vec<Option<Signal>> = Signal::identity(first).into_iter().map(Some).collect();
    nets.resize(between.net_count(), None);
    for net in order.map_err(|_| fault("its adders close a loop".into()))? {
        if nets[net].is_some() {
            continue;
        }
        let inputs: Vec<Signal> = pins_of(net).iter().filter_map(|pin| pin.through_some(&nets)).collect();
        if let Some(adder) = adder_of(net) {
            let own = &cells[opened.adders[adder].kind];
            let added = assembler.add(&own.cell, &inputs).index();
            (0..2).for_each(|place| {
                nets[first + 2 * adder + place] = Some(NodeId::new(added + own.outputs[place]).signal())
            });
        } else if let Some(instance) = between.driver(NodeId::new(net)) {
            let cell = between.cell(instance);
            let output = net - instance.first_output.index();
            let tie = inputs.is_empty().then(|| Signal::FALSE ^ cell.truth(output).get(0));
            nets[net] = Some(tie.unwrap_or_else(|| assembler.add(cell, &inputs).signal()));
        }
    }
    let roots: Vec<Signal> = roots.iter().filter_map(|root| root.through_some(&nets)).collect();
    let Assembled { mut netlist, images } = assembler.finish_at_roots(&roots).map_err(fault)?;
    let mut twins: Twins = nets[..first].to_vec();
    twins.resize(source.node_count(), None);
    for (net, old) in nets[first..].iter().zip(opened.adders.iter().flat_map(|adder| adder.outputs)) {
        twins[old.node()] = net.map(|net| net.through(&images) ^ old.is_complemented());
    }
    netlist.logic.trail = source.trail_on(Hint::Twins(twins));
    Ok(netlist)
}
