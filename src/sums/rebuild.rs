//! Puts the best network for each sum that is found in the place of the logic that computed it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::build::{Terms, Yard};
use super::find::{self, Sought};
use super::lower::{lower_wide_gates, within_limits};
use super::recount::recounted;
use super::sum::{Reading, Sum};
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::logic::word;
use crate::network::Network;
use crate::tech::Prices;
use crate::threshold::Gate;
use crate::trail::{Excerpt, Hint, Part, Trail};
use crate::verify::{Meter, Proving, compare};

/// Each sum that is tried copies the network, so their number times its gates is bounded.
const MAX_COPIED_GATES: usize = 2_000_000;
const MAX_SUMS: usize = 200;
/// A proof that fails can take its whole budget, so with wide gates the search ends after this many.
const MAX_FAILURES: usize = 3;

const SIMULATED_WORDS: usize = 4;

/// The most steps for guessing.
const FINDING_STEPS: usize = 2_000_000;
/// The steps that planning a sum's network is worth, for each addend. Wide gates have far more counters to try, and take
/// the second figure for each addend and each digit.
const PLANNING_STEPS: usize = 100;
const WIDE_PLANNING_STEPS: usize = 500;

/// A multiplier's diagrams grow exponentially, so one with more partial products than this is not tried.
const PROVABLE_PRODUCTS: usize = 100;

/// A guess is dropped if its proof takes more.
const CONFLICTS: usize = 40_000;
const LISTING_CONFLICTS: usize = 8000;
const CERTIFIED_CONFLICTS: usize = 3000;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub prices: Prices<'a>,
    /// Every sum is wanted, also where its network is no better.
    pub takes_all: bool,
    pub only_counts: bool,
    /// For all guesses and their proofs together, in steps of a decision diagram.
    pub steps: usize,
}

pub struct Rebuilt {
    pub network: Network,
    /// Those that were proven and used, on the signals of the old network.
    pub sums: Vec<Sum>,
}

/// A network with one cone replaced. All other gates are still there.
struct Replaced {
    network: Network,
    images: Vec<Signal>,
}

/// The network must be tidy.
pub fn rebuild_sums(network: &Network, goal: Goal<'_>, control: &Control) -> Result<Rebuilt> {
    let technology = goal.prices.technology;
    let has_wide_gates = technology.max_fanin() > word::VARIABLES;
    let conflicts = match has_wide_gates {
        true if goal.takes_all => LISTING_CONFLICTS,
        true => CONFLICTS,
        false => CERTIFIED_CONFLICTS,
    };
    let mut current = network.clone();
    let mut images = network.identity();
    let mut is_replaced = vec![false; network.node_count()];
    let mut sums = Vec::new();
    let mut failures = 0;
    let sought = match has_wide_gates {
        _ if goal.only_counts => Sought::Counts,
        true => Sought::All,
        false => Sought::Words,
    };
    let guesses = find::sums(network, sought, (goal.steps / 2).min(FINDING_STEPS), control)?;
    let mut steps_left = goal.steps;
    control.begin("proving sums", guesses.len());
    for guess in guesses.into_iter().take(MAX_SUMS.min(MAX_COPIED_GATES / network.node_count())) {
        control.advance(1)?;
        let sum = guess.map(|signal| signal.through(&images));
        let is_live = current.cone_of(&current.roots);
        if guess.outputs.iter().any(|output| is_replaced[output.node()])
            || !sum.outputs.iter().any(|output| is_live[output.node()])
            || is_large_multiplier(&sum)
        {
            continue;
        }
        let Some([before, cone]) = cones(&current, &sum) else { continue };
        let Some(old) = current.excerpt(&cone) else { continue };
        let on_cone = sum.map(|signal| {
            Signal::input(cone.inputs.partition_point(|&input| input < signal.node())) ^ signal.is_complemented()
        });
        if !seems_right(&on_cone, &old) {
            continue;
        }
        let planning_steps = if has_wide_gates { WIDE_PLANNING_STEPS * sum.outputs.len() } else { PLANNING_STEPS };
        let Some(left) = steps_left.checked_sub(planning_steps * sum.addends.len()) else { continue };
        steps_left = left;
        let Some(mut new) = network_of(&on_cone, old.inputs, goal.prices, control)? else { continue };
        for (root, output) in new.roots.iter_mut().zip(&sum.outputs) {
            *root = *root ^ output.is_complemented();
        }
        let mut replaced = replace(&current, &before, &cone, &new);
        if !(goal.takes_all || is_better(&replaced, &current, &cone.roots, goal.prices, control)?) {
            continue;
        }
        new.trail = trail_to(&new, &old, control)?;
        // No one guess may take all. Narrow gates gain too little from a sum to give up the certificate for it.
        let meter = Meter::new(steps_left / 4 * 3);
        let proving = Proving { conflicts, meter: meter.clone(), is_certified: !has_wide_gates };
        let is_equal = compare(&new, &old, proving, control)?;
        steps_left = steps_left.saturating_sub(meter.spent());
        match is_equal {
            Some(true) => {}
            Some(false) => continue,
            None if has_wide_gates && failures + 1 == MAX_FAILURES => break,
            None => {
                failures += 1;
                continue;
            }
        }
        let unchanged = current.excerpt(&before).map(|own| Part {
            result: Arc::new(own.sketch()),
            excerpt: before,
            trail: Trail::default(),
        });
        let changed = Part { excerpt: cone, result: Arc::new(new.sketch()), trail: new.trail };
        replaced.network.trail = current.trail_on(Hint::Parts(unchanged.into_iter().chain([changed]).collect()));
        for image in &mut images {
            *image = image.through(&replaced.images);
        }
        for output in &guess.outputs {
            is_replaced[output.node()] = true;
        }
        current = replaced.network;
        sums.push(guess);
    }
    let tidy = within_limits(&current, technology);
    Ok(Rebuilt { network: lower_wide_gates(&tidy, technology, technology, control)?.unwrap_or(tidy), sums })
}

/// Many guesses hold only for the values that their terms really take, and a simulation is far quicker than planning a network.
fn seems_right(sum: &Sum, cone: &Network) -> bool {
    let mut random = Random::new(1);
    (0..SIMULATED_WORDS).all(|style| {
        let values = cone.simulate(|_| random.skewed_word(style));
        let word = |signal: Signal| values[signal.node()] ^ signal.mask();
        let given = cone.roots.iter().zip(&sum.outputs).map(|(&root, output)| word(root) ^ output.mask());
        given.eq(sum.simulate(word))
    })
}

/// Its products share their factors, unlike those of a dot product.
fn is_large_multiplier(sum: &Sum) -> bool {
    let products = || sum.addends.iter().filter(|addend| addend.factors.len() > 1);
    let factors: FxHashSet<NodeId> = products().flat_map(|addend| &addend.factors).map(|own| own.node()).collect();
    products().count() > PROVABLE_PRODUCTS.max(2 * factors.len())
}

/// The way to prove that a sum's network equals the cone that it replaces.
fn trail_to(new: &Network, old: &Network, control: &Control) -> Result<Trail> {
    let count = match &new.gates[..] {
        [gate] if gate.fanin() >= find::MIN_COUNTED && gate.max_weight() == 1 && new.roots.len() == 1 => {
            Some(if new.roots[0].is_complemented() { gate.complement() } else { gate.clone() })
        }
        _ => None,
    };
    let recounted = count.map(|gate| recounted(old, &gate, control)).transpose()?.flatten();
    Ok(recounted.as_ref().unwrap_or(old).trail_on(Hint::None))
}

/// The logic before the sum's inputs, and that between them and its outputs. `None` if an input depends on an output.
fn cones(network: &Network, sum: &Sum) -> Option<[Excerpt; 2]> {
    let leaves: Vec<Signal> = sum.addends.iter().flat_map(|addend| addend.factors.clone()).collect();
    let mut is_before = network.cone_of(&leaves);
    is_before[1..=network.inputs].fill(true);
    let mut is_needed = vec![false; network.node_count()];
    for signal in sum.outputs.iter().chain(&leaves) {
        is_needed[signal.node()] = true;
    }
    for (node, gate) in network.iter().rev().filter(|&(node, _)| !is_before[node]) {
        for fanin in gate.nodes().filter(|_| is_needed[node]).collect::<Vec<NodeId>>() {
            is_needed[fanin] = true;
        }
    }
    let nodes = |is_wanted: &dyn Fn(NodeId) -> bool| {
        (1..network.node_count()).map(NodeId::new).filter(|&node| is_wanted(node)).collect()
    };
    let before = Excerpt {
        inputs: nodes(&|node| !network.is_gate(node)),
        gates: nodes(&|node| network.is_gate(node) && is_before[node]),
        roots: Vec::new(),
    };
    let cone = Excerpt {
        inputs: nodes(&|node| is_needed[node] && is_before[node]),
        gates: nodes(&|node| is_needed[node] && !is_before[node]),
        roots: sum.outputs.iter().map(|output| output.node()).collect(),
    };
    let is_plain = leaves.iter().all(|leaf| !leaf.is_constant())
        && cone.roots.iter().all(|&root| network.is_gate(root) && !is_before[root]);
    is_plain.then_some([before, cone])
}

/// With one root for each output. A threshold is left as one gate, since its counters have a proof of their own.
fn network_of(sum: &Sum, inputs: usize, prices: Prices<'_>, control: &Control) -> Result<Option<Network>> {
    let mut yard = Yard::new(inputs, prices.technology, control);
    let mut terms = Terms::new();
    for addend in &sum.addends {
        let product =
            if let [literal] = addend.factors[..] { literal } else { yard.add(Gate::and(&addend.factors), None) };
        terms.push((product ^ addend.is_complemented, addend.weight));
    }
    let roots = match &sum.reading {
        Reading::Ranges(ranges) => match &ranges[..] {
            [only] if *only.end() == sum.total() => Some(vec![yard.add(Gate::new(terms, *only.start()), None)]),
            _ => yard.in_two_levels(&terms, ranges).map(|root| vec![root]),
        },
        &Reading::Digits { offset } => {
            let digits = sum.outputs.len() as u32;
            let shallow = prices
                .objective
                .is_timed()
                .then(|| (0..digits).map(|digit| yard.digit_in_two_levels(&terms, offset, digit)).collect());
            if let Some(Some(roots)) = shallow { Some(roots) } else { yard.digits(terms, offset, digits)? }
        }
    };
    Ok(roots.map(|roots| Network {
        trail: Trail::default(),
        ..within_limits(&Network { roots, ..yard.network }, prices.technology)
    }))
}

fn replace(network: &Network, before: &Excerpt, cone: &Excerpt, new: &Network) -> Replaced {
    let mut replaced = Replaced { network: Network::new(network.inputs), images: network.identity() };
    let mut is_placed = vec![false; network.node_count()];
    let mut copy = |replaced: &mut Replaced, node: NodeId, image: Option<Signal>| {
        if !std::mem::replace(&mut is_placed[node], true) {
            let gate = || network.gate(node).map(|signal| signal.through(&replaced.images));
            replaced.images[node] =
                image.unwrap_or_else(|| replaced.network.push(gate(), network.names[network.place(node)].clone()));
        }
    };
    for &node in &before.gates {
        copy(&mut replaced, node, None);
    }
    let inputs: Vec<Signal> = cone.inputs.iter().map(|&input| replaced.images[input]).collect();
    for (&root, image) in cone.roots.iter().zip(new.roots_through(&replaced.network.splice(new, &inputs))) {
        copy(&mut replaced, root, Some(image));
    }
    for (node, _) in network.iter() {
        copy(&mut replaced, node, None);
    }
    replaced.network.roots = network.roots_through(&replaced.images);
    replaced
}

fn is_better(
    replaced: &Replaced,
    old: &Network,
    outputs: &[NodeId],
    prices: Prices<'_>,
    control: &Control,
) -> Result<bool> {
    let measure = |network: &Network, outputs: Vec<Signal>| -> Result<(u32, i64)> {
        let outputs_first =
            Network { roots: [&outputs[..], &network.roots].concat(), trail: Trail::default(), ..network.clone() };
        let live = outputs_first.tidied(prices.technology);
        let built = lower_wide_gates(&live, prices.technology, prices.technology, &control.silent())?.unwrap_or(live);
        let levels = built.levels();
        let depth = built.roots[..outputs.len()].iter().map(|root| levels[root.node()]).max().unwrap_or(0);
        let area =
            if built.violations(prices.technology).is_some() { i64::MAX } else { prices.total_area(&built.gates) };
        Ok((if prices.objective.is_timed() && area < i64::MAX { depth } else { u32::MAX }, area))
    };
    let new = measure(&replaced.network, outputs.iter().map(|&output| replaced.images[output]).collect())?;
    Ok(new < measure(old, outputs.iter().map(|output| output.signal()).collect())?)
}
