//! Drawings of a network, and plots.

mod cells;
mod dot;
mod layout;
#[cfg(feature = "shell")]
mod plot;
mod svg;

#[cfg(feature = "shell")]
pub use plot::{Plot, Point};

use cells::DrawnCells;

use crate::base::{NodeId, Result, Signal};
use crate::design::Design;
use crate::netlist::NetlistFigures;
use crate::network::Network;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// An input, a latch or a constant.
    Source,
    /// A gate whose own inputs are not drawn.
    Boundary,
    Gate,
    /// A device's buffer or inverter.
    Repeater,
    Output,
}

struct Edge {
    from: usize,
    /// `None` on the way to an output.
    weight: Option<i64>,
    inverted: bool,
    critical: bool,
}

struct Item {
    name: String,
    kind: Kind,
    /// What a gate does with its sum.
    rule: String,
    edges: Vec<Edge>,
    critical: bool,
    /// Of a cell, under a balanced technology.
    stage: Option<u32>,
}

/// What is to be drawn. Each item comes after those that it reads.
pub struct Picture {
    title: String,
    items: Vec<Item>,
    /// Of a pipeline: the stages from one rank to the next.
    rank_columns: Option<u32>,
    /// If the cells of a device are drawn.
    netlist: Option<NetlistFigures>,
}

impl Picture {
    /// A drawing of more is not made.
    pub const MAX_GATES: usize = 3000;

    /// The whole design or the cone of one signal, down to `depth` gates from the top. A netlist is drawn with
    /// all its cells.
    pub fn of(design: &Design, focus: Option<&str>, depth: Option<usize>) -> Result<Picture> {
        let (pipeline, rank_columns) = DrawnCells::of_pipeline(design).unzip();
        let netlist = design.netlist().filter(|_| pipeline.is_none());
        let cells = pipeline.or_else(|| netlist.map(DrawnCells::of));
        let design = cells.as_ref().map_or_else(|| design.as_gates(), |cells| cells.design.clone());
        let mut names: Vec<String> =
            focus.map_or_else(|| design.ports.roots().map(String::from).collect(), |name| vec![name.into()]);
        let stored = names.iter_mut().skip(design.ports.outputs.len()).filter(|_| focus.is_none());
        for (name, latch) in stored.zip(&design.ports.registers) {
            *name += &format!(" → {}", latch.output);
        }
        let roots =
            focus.map_or_else(|| Ok(design.roots().to_vec()), |name| design.find(name).map(|signal| vec![signal]))?;
        let network = Network { roots, ..design.mapped()?.clone() };
        let network = if cells.is_some() { network } else { network.without_wiring() };

        let mut distances = vec![usize::MAX; network.node_count()];
        for root in network.roots.iter() {
            distances[root.node()] = 0;
        }
        let is_drawn = |distance: usize| distance < depth.unwrap_or(usize::MAX);
        for (node, gate) in network.iter().rev() {
            if is_drawn(distances[node]) {
                for fanin in gate.nodes() {
                    distances[fanin] = distances[fanin].min(distances[node] + 1);
                }
            }
        }

        // One longest path, followed back from the deepest root.
        let levels = || network.levels().into_iter().map(f64::from).collect();
        let times: Vec<f64> = cells.as_ref().map_or_else(levels, |cells| cells.arrivals.clone());
        let latest = |signals: &mut dyn Iterator<Item = Signal>| {
            signals.map(Signal::node).min_by(|&first, &second| times[second].total_cmp(&times[first]))
        };
        let last = latest(&mut network.roots.iter().copied());
        let before = |node: NodeId| network.is_gate(node).then(|| latest(&mut network.gate(node).signals())).flatten();
        let mut on_path = vec![false; network.node_count()];
        for node in std::iter::successors(last, |&node| before(node)) {
            on_path[node] = true;
        }

        let mut items = Vec::new();
        let mut places = vec![0; network.node_count()];
        for node in (0..network.node_count()).map(NodeId::new).filter(|&node| distances[node] != usize::MAX) {
            let own_rule = cells.as_ref().and_then(|cells| cells.rules.get(node.index())).cloned();
            let (name, kind, edges) = if !network.is_gate(node) {
                (design.node_name(node), Kind::Source, Vec::new())
            } else {
                let name = network.names[network.place(node)].as_deref().unwrap_or_default();
                let gate = network.gate(node);
                let is_repeater = gate.is_wiring() && own_rule.is_none();
                let edge = |(signal, weight): (Signal, i64)| Edge {
                    from: places[signal.node()],
                    weight: (!is_repeater).then_some(weight),
                    inverted: signal.is_complemented(),
                    critical: on_path[node] && before(node) == Some(signal.node()),
                };
                if is_drawn(distances[node]) {
                    (name, if is_repeater { Kind::Repeater } else { Kind::Gate }, gate.inputs().map(edge).collect())
                } else {
                    (name, Kind::Boundary, Vec::new())
                }
            };
            let is_latch =
                (1..=design.ports.registers.len()).contains(&node.index().saturating_sub(design.ports.inputs.len()));
            places[node] = items.len();
            items.push(Item {
                name: format!("{name}{}", if is_latch { " (latch)" } else { "" }),
                kind,
                rule: if kind == Kind::Gate {
                    own_rule.unwrap_or_else(|| format!("≥ {}", network.gate(node).threshold))
                } else {
                    String::new()
                },
                edges,
                critical: on_path[node],
                stage: cells.as_ref().and_then(|cells| cells.stages[node]).filter(|_| kind != Kind::Boundary),
            });
        }
        for (name, root) in names.into_iter().zip(&network.roots) {
            let critical = Some(root.node()) == last;
            let edges =
                vec![Edge { from: places[root.node()], weight: None, inverted: root.is_complemented(), critical }];
            items.push(Item { name, kind: Kind::Output, rule: String::new(), edges, critical, stage: None });
        }
        Ok(Picture {
            title: design.name().into(),
            items,
            rank_columns,
            netlist: netlist.map(|netlist| netlist.figures),
        })
    }

    pub fn gate_count(&self) -> usize {
        self.items.iter().filter(|item| matches!(item.kind, Kind::Gate | Kind::Repeater)).count()
    }

    /// A gate to suggest when the whole is too large: the last one on the longest path.
    #[cfg(feature = "shell")]
    pub fn deepest_gate(&self) -> Option<&str> {
        self.items.iter().rfind(|item| item.critical && matches!(item.kind, Kind::Gate)).map(|item| item.name.as_str())
    }
}

const INK: &str = "#24292f";
const CRITICAL: &str = "#cf222e";

fn text_width(text: &str) -> f64 {
    const LETTER: f64 = 7.4;
    text.chars().map(|letter| if letter < '\u{1100}' { LETTER } else { 2.0 * LETTER }).sum()
}

/// Text for XML, which has no way to hold most control characters.
fn xml(text: &str) -> String {
    let text =
        text.replace(|letter: char| letter.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&letter), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn svg_start(title: &str, width: f64, height: f64) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"{INK}\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        xml(title)
    )
}
