//! Flattens models that hold instances of each other.

use rustc_hash::FxHashSet;

use super::cells::library_cell;
use super::{CellUse, Draft, DraftRegister, Driver};
use crate::base::names::{brief_list, suggest};
use crate::base::{BlackBox, Error, Init, Join, NodeId, Parameter, Result, Signal, bounds, sort};
use crate::io::Source;

pub struct Instance {
    pub model: usize,
    pub name: String,
    pub line: usize,
    /// A port of the model, and the net that it is joined to.
    pub joins: Vec<(NodeId, NodeId)>,
    /// They matter only if the model is a black box.
    pub parameters: Vec<Parameter>,
    /// That of the model's register, unless it has its own.
    pub init: Init,
    /// It is marked `keep`.
    pub is_kept: bool,
}

pub struct Model {
    pub draft: Draft,
    pub instances: Vec<Instance>,
}

impl Model {
    /// It has outputs, and says nothing about any of them.
    fn is_hollow(&self) -> bool {
        let Draft { nets, outputs, .. } = &self.draft;
        self.instances.is_empty()
            && !outputs.is_empty()
            && outputs.iter().all(|&net| nets[net].driver == Driver::Nothing)
    }

    /// Published AQFP netlists declare `buffer` and `inverter` with no body.
    fn fill_known_stub(&mut self, source: &Source) -> Result<()> {
        match (self.draft.name.as_str(), &self.draft.inputs[..], &self.draft.outputs[..]) {
            (name @ ("buffer" | "inverter"), &[input], &[output]) if self.is_hollow() => {
                let value = input.signal() ^ (name == "inverter");
                self.draft.nets[output].is_repeater = true;
                self.draft.drive(output, value, source)
            }
            _ => Ok(()),
        }
    }
}

/// Which model is the circuit.
#[derive(Clone, Copy)]
pub enum Top<'a> {
    Named(&'a str),
    First,
    /// The largest that no other model uses.
    Outermost,
}

/// Sizes and depths are checked before anything is copied.
pub fn flatten(mut models: Vec<Model>, top: Top<'_>, source: &mut Source) -> Result<Draft> {
    if models.is_empty() {
        return Err(source.without_circuit());
    }
    let is_black_box = |model: &Model| model.draft.boxes.first().is_some_and(|own| own.name.is_empty());
    let stubs: Vec<bool> = models.iter().map(|model| model.is_hollow() || is_black_box(model)).collect();
    models.iter_mut().try_for_each(|model| model.fill_known_stub(source))?;
    let uses = |model: usize| models[model].instances.iter().map(|instance| instance.model);
    let order = sort(models.len(), 0..models.len(), uses).map_err(|cycle| {
        let inner = models[cycle[cycle.len() - 1]].instances.iter().find(|instance| instance.model == cycle[0]);
        source.at(inner.map_or(0, |instance| instance.line), format!("{} contains itself", models[cycle[0]].draft.name))
    })?;
    let mut sizes = vec![0usize; models.len()];
    let mut depths = vec![0usize; models.len()];
    let mut is_used = vec![false; models.len()];
    for model in order {
        sizes[model] = models[model].draft.nets.len();
        for instance in &models[model].instances {
            sizes[model] += sizes[instance.model];
            depths[model] = depths[model].max(depths[instance.model] + 1);
            is_used[instance.model] = true;
            if sizes[model] > bounds::NODES {
                return Err(source.at(
                    instance.line,
                    format!("once flattened, the circuit has more than the limit of {} nodes", bounds::NODES),
                ));
            }
            if depths[model] > bounds::HIERARCHY_DEPTH {
                return Err(source.at(
                    instance.line,
                    format!("the hierarchy is deeper than the limit of {}", bounds::HIERARCHY_DEPTH),
                ));
            }
        }
    }
    let name = |model: usize| models[model].draft.name.as_str();
    // By name, since a module has one model for each set of its parameters.
    let used: FxHashSet<&str> = (0..models.len()).filter(|&model| is_used[model]).map(name).collect();
    let mut outermost: Vec<usize> = (0..models.len()).filter(|&model| !used.contains(name(model))).collect();
    if outermost.iter().any(|&model| !stubs[model]) {
        outermost.retain(|&model| !stubs[model]);
    }
    let top = match top {
        Top::Named(wanted) => (0..models.len()).find(|&model| name(model) == wanted).ok_or_else(|| {
            source.whole(format!(
                "there is no model or module named {wanted}{}",
                suggest(wanted, (0..models.len()).map(name))
            ))
        })?,
        Top::First if !is_used[0] => 0,
        Top::First | Top::Outermost => {
            let largest = outermost.iter().copied().max_by_key(|&model| (depths[model], sizes[model])).unwrap_or(0);
            if outermost.len() > 1 {
                let all: Vec<&str> = outermost.iter().map(|&model| name(model)).collect();
                source.warn(
                    0,
                    format!(
                        "any of {} could be the top; none was chosen, so {} is read",
                        brief_list(&all),
                        name(largest)
                    ),
                );
            }
            largest
        }
    };
    let mut flat = std::mem::replace(&mut models[top].draft, Draft::new(""));
    for model in models.iter_mut().filter(|model| model.instances.is_empty()) {
        model.draft.note_library_cell(source);
    }
    let same: Vec<NodeId> = (0..flat.nets.len()).map(NodeId::new).collect();
    for instance in &models[top].instances {
        copy(&mut flat, &models, instance, &same, "", source)?;
    }
    Ok(flat)
}

/// An instance of a library's cell as a black box, which the logic does not look through.
fn kept_cell(instance: &Instance, cell: &Draft, name: String, outer: &[NodeId], source: &Source) -> BlackBox<NodeId> {
    let supplies = library_cell(&cell.name, source).map(|own| own.supplies.clone()).unwrap_or_default();
    let join = |&(port, net): &(NodeId, NodeId)| Join {
        port: cell.name_of(port).into(),
        is_output: cell.outputs.contains(&port),
        nets: vec![outer[net]],
    };
    let joins = instance.joins.iter().map(join).filter(|join| !supplies.contains(&join.port)).collect();
    BlackBox { name, module: cell.name.clone(), parameters: Vec::new(), joins, is_kept: true }
}

/// The name of the instance that a register is, once its model is the instance `name`.
fn register_instance(register: &DraftRegister, model: &Draft, name: &str) -> Option<String> {
    let bit = model.cells.iter().find(|used| used.holds.is_some_and(|held| held.node() == register.output));
    let suffix = bit.map(|used| used.instance.as_str()).or((model.registers.len() == 1).then_some(""))?;
    Some(format!("{name}{suffix}"))
}

/// `outer` maps the nets of the instance's parent to those of `flat`. The recursion is as deep as the hierarchy.
fn copy(
    flat: &mut Draft,
    models: &[Model],
    instance: &Instance,
    outer: &[NodeId],
    path: &str,
    source: &Source,
) -> Result<()> {
    let inner = &models[instance.model].draft;
    if models[instance.model].is_hollow() {
        return Err(source.at(instance.line, Error::EmptyModule(inner.name.clone())));
    }
    let own_name = format!("{path}{}", instance.name);
    if instance.is_kept && inner.boxes.is_empty() && library_cell(&inner.name, source).is_some() {
        flat.line = instance.line;
        return flat.add_box(kept_cell(instance, inner, own_name, outer, source), source);
    }
    let path = format!("{own_name}/");
    let mut images = vec![NodeId::CONSTANT; inner.nets.len()];
    for &(port, net) in instance.joins.iter() {
        images[port] = outer[net.index()];
    }
    // A clock that nothing drives or joins is global.
    for clock in inner.registers.iter().filter_map(|latch| latch.clock).chain(inner.clocks.iter().copied()) {
        if images[clock] == NodeId::CONSTANT && inner.nets[clock].driver == Driver::Nothing {
            images[clock] = flat.net(inner.name_of(clock));
            flat.clocks.extend(inner.clocks.contains(&clock).then_some(images[clock]));
        }
    }
    let first_own = flat.nets.len();
    flat.line = instance.line;
    for (image, net) in images.iter_mut().zip(&inner.nets).skip(1).filter(|(image, _)| **image == NodeId::CONSTANT) {
        *image = flat.fresh(net.name.as_ref().map(|name| format!("{path}{name}").into()));
        flat.nets[*image].is_declared = net.is_declared;
    }
    for (&image, net) in images.iter().zip(&inner.nets) {
        flat.line = if image.index() < first_own { instance.line } else { net.line };
        if let Driver::And(fanins) = net.driver {
            let fanins = fanins.map(|fanin: Signal| images[fanin.node()].signal() ^ fanin.is_complemented());
            flat.set_driver(image, Driver::And(fanins), source)?;
            flat.nets[image].is_repeater = net.is_repeater;
        }
    }
    flat.line = instance.line;
    let through = |signal: Signal| images[signal.node()].signal() ^ signal.is_complemented();
    for register in &inner.registers {
        let copied = DraftRegister {
            input: images[register.input],
            output: images[register.output],
            clock: register.clock.map(|clock| images[clock]),
            set: register.set.map(through),
            reset: register.reset.map(through),
            init: if register.init == Init::Unknown { instance.init } else { register.init },
            instance: register_instance(register, inner, &own_name),
            ..register.clone()
        };
        flat.add_register(copied, source)?;
    }
    for own in &inner.boxes {
        let mut copied: BlackBox<NodeId> = own.map(|&net| images[net]);
        if own.name.is_empty() {
            // The model is the box itself. A port that is left open stays so.
            copied.joins.retain(|join| join.nets.iter().any(|net| net.index() < first_own));
            copied.parameters = instance.parameters.clone();
            copied.is_kept = instance.is_kept;
        }
        copied.name = if own.name.is_empty() { own_name.clone() } else { format!("{path}{}", own.name) };
        flat.add_box(copied, source)?;
    }
    for used in &inner.cells {
        let nets = |nets: &[NodeId]| nets.iter().map(|&net| images[net]).collect();
        let (inputs, outputs) = (nets(&used.inputs), nets(&used.outputs));
        flat.cells.push(CellUse {
            cell: used.cell.clone(),
            instance: format!("{own_name}{}", used.instance),
            inputs,
            outputs,
            holds: used.holds.map(through),
        });
    }
    flat.redefines_cells |= inner.redefines_cells;
    models[instance.model].instances.iter().try_for_each(|nested| copy(flat, models, nested, &images, &path, source))
}
