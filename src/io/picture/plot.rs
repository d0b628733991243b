//! A scatter plot of size against speed.

use super::{CRITICAL, INK, svg_start, text_width, xml};
use crate::io::push_line;

const HEIGHT: f64 = 420.0;
const LEFT: f64 = 80.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 360.0;
const GRID: &str = "#d8dee4";
const FAINT: &str = "#6e7781";

pub struct Point {
    pub label: String,
    pub speed: f64,
    pub size: f64,
}

/// The points that no other beats on both counts are joined by a line.
pub struct Plot<'a> {
    pub circuit: &'a str,
    /// The names of the axes.
    pub speed: &'a str,
    pub size: &'a str,
    pub points: Vec<Point>,
}

/// Round ticks, with room on both sides of the values.
struct Scale {
    ticks: Vec<f64>,
    /// Where the first and the last one are drawn.
    ends: [f64; 2],
}

impl Scale {
    fn new(values: impl Iterator<Item = f64> + Clone, ends: [f64; 2]) -> Scale {
        let least = values.clone().fold(f64::INFINITY, f64::min);
        let most = values.clone().fold(0.0, f64::max);
        let is_whole = values.clone().all(|value| value.fract() == 0.0);
        let finest = if is_whole { 0 } else { most.log10().floor() as i32 - 2 };
        let tick = |multiple: f64, power: i32| format!("{multiple}e{power}").parse().unwrap_or(0.0);
        let mut steps = (finest..finest + 40).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| (digit, power)));
        let (digit, power) =
            steps.find(|&(digit, power)| (most - least) / tick(digit, power) < 7.0).unwrap_or((1.0, 0));
        let step: f64 = tick(digit, power);
        let multiples = ((least / step).ceil() as i64 - 1).max(0)..=(most / step) as i64 + 1;
        Scale { ticks: multiples.map(|multiple| tick(multiple as f64 * digit, power)).collect(), ends }
    }

    fn place(&self, value: f64) -> f64 {
        let span = self.ticks[self.ticks.len() - 1] - self.ticks[0];
        self.ends[0] + (self.ends[1] - self.ends[0]) * (value - self.ticks[0]) / span
    }
}

impl Plot<'_> {
    pub fn svg(mut self) -> String {
        self.join_equal_points();
        let across = Scale::new(self.points.iter().map(|point| point.speed), [LEFT, RIGHT]);
        let up = Scale::new(self.points.iter().map(|point| point.size), [BOTTOM, TOP]);
        let title = format!("{}: {} against {}", self.circuit, self.size, self.speed);
        let label_ends = self.points.iter().map(|point| across.place(point.speed) + 7.0 + text_width(&point.label));
        let width = label_ends.fold(RIGHT.max(LEFT + 1.3 * text_width(&title)), f64::max) + 40.0;
        let mut text = svg_start(&title, width, HEIGHT);
        push_line!(text, "<text x=\"{LEFT}\" y=\"28\" font-size=\"15\" font-weight=\"bold\">{}</text>", xml(&title));
        self.draw_axes(&mut text, &across, &up);

        let beats = |other: &Point, point: &Point| {
            !std::ptr::eq(other, point) && other.speed <= point.speed && other.size <= point.size
        };
        let is_best = |point: &&Point| !self.points.iter().any(|other| beats(other, point));
        let corner = |point: &Point| format!("{:.1},{:.1}", across.place(point.speed), up.place(point.size));
        let front: Vec<String> = self.points.iter().filter(is_best).map(corner).collect();
        push_line!(
            text,
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{CRITICAL}\" stroke-width=\"1.5\"/>",
            front.join(" ")
        );
        for column in self.points.chunk_by(|first, second| first.speed == second.speed) {
            // Labels in one column are pushed upwards until they clear each other.
            let mut baseline = f64::INFINITY;
            for point in column {
                let x = across.place(point.speed);
                let y = up.place(point.size);
                baseline = (y - 6.0).min(baseline - 13.0);
                let fill = if is_best(&point) { CRITICAL } else { FAINT };
                push_line!(text, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4.5\" fill=\"{fill}\"/>");
                push_line!(text, "<text x=\"{:.1}\" y=\"{baseline:.1}\">{}</text>", x + 7.0, xml(&point.label));
            }
        }
        push_line!(
            text,
            "<text x=\"{LEFT}\" y=\"{}\" fill=\"{FAINT}\">Red: no other point is better in both.</text>",
            HEIGHT - 4.0
        );
        text + "</svg>\n"
    }

    /// It also sorts them.
    fn join_equal_points(&mut self) {
        self.points
            .sort_by(|first, second| first.speed.total_cmp(&second.speed).then(first.size.total_cmp(&second.size)));
        self.points.dedup_by(|later, kept| {
            let is_equal = later.speed == kept.speed && later.size == kept.size;
            if is_equal {
                kept.label = format!("{}, {}", kept.label, later.label);
            }
            is_equal
        });
    }

    fn draw_axes(&self, text: &mut String, across: &Scale, up: &Scale) {
        for &tick in &across.ticks {
            let x = across.place(tick);
            push_line!(text, "<path d=\"M{x:.1} {TOP}V{BOTTOM}\" stroke=\"{GRID}\"/>");
            push_line!(text, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{tick}</text>", BOTTOM + 18.0);
        }
        for &tick in &up.ticks {
            let y = up.place(tick);
            push_line!(text, "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"{GRID}\"/>");
            push_line!(text, "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{tick}</text>", LEFT - 8.0, y + 4.0);
        }
        push_line!(text, "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"{INK}\"/>");
        let middle = (LEFT + RIGHT) / 2.0;
        push_line!(text, "<text x=\"{middle}\" y=\"{}\" text-anchor=\"middle\">{}</text>", BOTTOM + 42.0, self.speed);
        let middle = (TOP + BOTTOM) / 2.0;
        push_line!(
            text,
            "<text transform=\"translate(16 {middle}) rotate(-90)\" text-anchor=\"middle\">{}</text>",
            self.size
        );
    }
}
