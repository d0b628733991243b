//! A picture as SVG, flowing from left to right.

use super::layout::{Layout, PIN_SPACING};
use super::{CRITICAL, Edge, INK, Item, Kind, Picture, svg_start, text_width, xml};
use crate::io::push_line;

const MARGIN: f64 = 16.0;
const BUBBLE: f64 = 4.0;
const WIRE: &str = "#6e7781";
const LEGEND: &str = "A gate is 1 when its weighted inputs reach the threshold. ○ inverts. Red is a longest path.";

fn stroke(critical: bool, color: &str) -> String {
    if critical {
        format!("stroke=\"{CRITICAL}\" stroke-width=\"2.2\"")
    } else {
        format!("stroke=\"{color}\" stroke-width=\"1.1\"")
    }
}

struct Canvas<'a> {
    picture: &'a Picture,
    layout: Layout,
    /// For each column: where wires start to run level, and its left and right sides.
    sides: Vec<[f64; 3]>,
    wires: String,
    shapes: String,
}

impl Picture {
    pub fn svg(&self) -> String {
        let mut canvas = Canvas {
            picture: self,
            layout: Layout::of(self),
            sides: Vec::new(),
            wires: String::new(),
            shapes: String::new(),
        };
        let mut right = 0.0;
        for (column, slots) in canvas.layout.columns.iter().enumerate() {
            let own = slots.iter().filter(|&&slot| canvas.layout.tracks[canvas.layout.slots[slot].item][0] == slot);
            let items = own.map(|&slot| &self.items[canvas.layout.slots[slot].item]);
            let width = items.clone().map(|item| {
                text_width(&caption(&item.name, &item.kind)).max(if item.kind == Kind::Gate {
                    text_width(&format!("{} ", item.rule))
                } else {
                    0.0
                })
            });
            let weights = items
                .flat_map(|item| &item.edges)
                .filter_map(|edge| edge.weight)
                .max()
                .map_or(0.0, |weight| text_width(&weight.to_string()));
            let level = if column == 0 { MARGIN } else { right + (40.0 + 3.0 * slots.len() as f64).min(220.0) };
            let left = if column == 0 { level } else { level + weights + 16.0 };
            right = left + width.fold(0.0, f64::max) + 12.0;
            canvas.sides.push([level, left, right]);
        }
        for item in 0..self.items.len() {
            canvas.draw(item);
        }
        let legend = self.netlist.map_or(LEGEND.into(), |figures| {
            format!(
                "Area {}, delay {}. ○ inverts, and ▷ is a buffer or an inverter. Red is the slowest path.",
                figures.area, figures.delay
            )
        });
        canvas.number_stages();
        let width = right.max(MARGIN + 0.75 * text_width(&legend)) + MARGIN;
        let height = canvas.layout.height + 2.0 * MARGIN + 20.0;
        let mut text = svg_start(&self.title, width, height);
        push_line!(
            text,
            "<g transform=\"translate(0 {MARGIN})\">\n<g fill=\"none\">\n{}</g>\n{}</g>",
            canvas.wires,
            canvas.shapes
        );
        push_line!(
            text,
            "<text x=\"{MARGIN}\" y=\"{:.1}\" font-size=\"10.5\" fill=\"{WIRE}\">{legend}</text>\n</svg>",
            height - MARGIN / 2.0
        );
        text
    }
}

impl Canvas<'_> {
    /// Under a balanced technology the cells of one column share a stage.
    fn number_stages(&mut self) {
        let mut stages = std::collections::BTreeMap::new();
        for (item, track) in self.picture.items.iter().zip(&self.layout.tracks) {
            stages.extend(item.stage.map(|stage| (self.layout.slots[track[0]].column, stage)));
        }
        for (column, stage) in stages {
            let label = match self.picture.rank_columns {
                Some(width) if stage > 0 && stage % width == 0 => format!("rank {}", stage / width),
                Some(_) => continue,
                None => format!("stage {stage}"),
            };
            let [_, left, right] = self.sides[column];
            let centre = (left + right) / 2.0;
            push_line!(
                self.shapes,
                "<text x=\"{centre:.1}\" y=\"-5\" text-anchor=\"middle\" fill=\"{WIRE}\">{label}</text>"
            );
        }
    }

    fn wire(&mut self, from: usize, [x, y]: [f64; 2], critical: bool) {
        let from = &self.layout.slots[from];
        let start = self.sides[from.column][2];
        let level = self.sides[from.column + 1][0];
        let middle = (start + level) / 2.0;
        push_line!(
            self.wires,
            "<path d=\"M{start:.1} {0:.1}C{middle:.1} {0:.1} {middle:.1} {y:.1} {level:.1} {y:.1}H{x:.1}\" {1}/>",
            from.y,
            stroke(critical, WIRE)
        );
    }

    fn draw(&mut self, number: usize) {
        let Item { name, kind, rule, edges, critical, .. } = &self.picture.items[number];
        let track = self.layout.tracks[number].clone();
        let column = self.layout.slots[track[0]].column;
        let y = self.layout.slots[track[0]].y;
        let [_, left, right] = self.sides[column];
        let name = xml(&caption(name, kind));
        let centre = (left + right) / 2.0;
        let mut frame = |height: f64, style: &str| {
            push_line!(
                self.shapes,
                "<rect x=\"{left:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{height}\" rx=\"7\" {style} {}/>",
                y - height / 2.0,
                right - left,
                stroke(*critical, INK)
            );
        };
        let mut baseline = y + 4.0;
        match kind {
            Kind::Gate => {
                let height = edges.len() as f64 * PIN_SPACING + 6.0;
                frame(height, "fill=\"#ddf4ff\"");
                push_line!(
                    self.shapes,
                    "<text x=\"{centre:.1}\" y=\"{baseline:.1}\" text-anchor=\"middle\" font-weight=\"bold\">{rule}</text>"
                );
                baseline = y - height / 2.0 - 4.0;
            }
            Kind::Repeater => {
                let tip = format!("M{left:.1} {:.1}v18L{:.1} {y:.1}z", y - 9.0, left + 16.0);
                push_line!(
                    self.shapes,
                    "<path d=\"{tip}m16 9H{right:.1}\" fill=\"#fff8c5\" {}/>",
                    stroke(*critical, INK)
                );
                baseline = y - 11.0;
            }
            Kind::Boundary => frame(20.0, "fill=\"white\" stroke-dasharray=\"3 2\""),
            Kind::Source | Kind::Output => frame(20.0, "fill=\"#f6f8fa\""),
        }
        push_line!(self.shapes, "<text x=\"{centre:.1}\" y=\"{baseline:.1}\" text-anchor=\"middle\">{name}</text>");

        // Pins go in the order of where their wires come from, so that those do not cross.
        let mut pins: Vec<(usize, &Edge)> =
            edges.iter().map(|edge| (self.layout.feeding(edge.from, column), edge)).collect();
        pins.sort_by(|first, second| self.layout.slots[first.0].y.total_cmp(&self.layout.slots[second.0].y));
        for (place, (from, edge)) in pins.into_iter().enumerate() {
            let pin = y + (place as f64 - (edges.len() - 1) as f64 / 2.0) * PIN_SPACING;
            self.wire(from, [left, pin], edge.critical);
            if let Some(weight) = edge.weight {
                push_line!(
                    self.shapes,
                    "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"end\" font-size=\"11\" fill=\"#0550ae\">{weight}</text>",
                    left - 11.0,
                    pin - 3.0
                );
            }
            if edge.inverted {
                push_line!(
                    self.shapes,
                    "<circle cx=\"{:.1}\" cy=\"{pin:.1}\" r=\"{BUBBLE}\" fill=\"white\" stroke=\"{INK}\"/>",
                    left - BUBBLE
                );
            }
            let passed = self.layout.tracks[edge.from].iter().position(|&slot| slot == from).filter(|_| edge.critical);
            self.draw_track(edge.from, passed.unwrap_or(0), true);
        }
        self.draw_track(number, track.len() - 1, false);
    }

    fn draw_track(&mut self, item: usize, length: usize, critical: bool) {
        for step in 0..length {
            let [from, to] = [step, step + 1].map(|step| self.layout.tracks[item][step]);
            self.wire(from, [self.sides[self.layout.slots[to].column][2], self.layout.slots[to].y], critical);
        }
    }
}

/// Tools give gates names of any length, which differ at their ends.
fn caption(name: &str, kind: &Kind) -> String {
    const MAX_LETTERS: usize = 16;
    let letters = name.chars().count();
    if letters <= MAX_LETTERS || !matches!(kind, Kind::Gate) {
        return name.into();
    }
    std::iter::once('…').chain(name.chars().skip(letters + 1 - MAX_LETTERS)).collect()
}
