//! A scatter plot of gates against levels.

use indexmap::IndexMap;

use super::{CRITICAL, INK, svg_start, xml};
use crate::io::push_line;

const SIZE: [f64; 2] = [640.0, 420.0];
/// Where each axis starts and ends.
const FRAME: [[f64; 2]; 2] = [[70.0, 600.0], [360.0, 50.0]];

/// Round ticks with room on both sides of the values: the first, the step and their number.
fn ticks(values: impl Iterator<Item = usize> + Clone) -> (usize, usize, usize) {
    let least = values.clone().min().unwrap_or(0);
    let most = values.max().unwrap_or(0);
    let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    let step = steps.find(|step| (most - least) / step < 7).unwrap_or(1);
    let first = least.saturating_sub(1) / step;
    (first * step, step, most / step + 2 - first)
}

/// Each point has a label, levels and gates. Those that no other beats on both are joined by a line.
pub fn plot(title: &str, points: &[(String, [usize; 2])]) -> String {
    let axes = [0, 1].map(|axis| ticks(points.iter().map(move |point| point.1[axis])));
    let place = |axis: usize, value: usize| {
        let (first, step, count) = axes[axis];
        let [start, end] = FRAME[axis];
        start + (end - start) * (value - first) as f64 / (step * (count - 1)) as f64
    };
    let [[left, right], [bottom, top]] = FRAME;
    let mut text = svg_start(title, SIZE[0], SIZE[1]);
    push_line!(text, "<text x=\"{left}\" y=\"28\" font-size=\"15\" font-weight=\"bold\">{}</text>", xml(title));
    let values = |(first, step, count): (usize, usize, usize)| (0..count).map(move |tick| first + tick * step);
    for (x, levels) in values(axes[0]).map(|levels| (place(0, levels), levels)) {
        push_line!(
            text,
            "<path d=\"M{x:.1} {top}V{bottom}\" stroke=\"#d8dee4\"/><text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{levels}</text>",
            bottom + 18.0
        );
    }
    for (y, gates) in values(axes[1]).map(|gates| (place(1, gates), gates)) {
        push_line!(
            text,
            "<path d=\"M{left} {y:.1}H{right}\" stroke=\"#d8dee4\"/><text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{gates}</text>",
            left - 8.0,
            y + 4.0
        );
    }
    push_line!(text, "<path d=\"M{left} {top}V{bottom}H{right}\" fill=\"none\" stroke=\"{INK}\"/>");
    push_line!(
        text,
        "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">levels</text>",
        (left + right) / 2.0,
        bottom + 42.0
    );
    push_line!(
        text,
        "<text transform=\"translate(18 {}) rotate(-90)\" text-anchor=\"middle\">gates</text>",
        (top + bottom) / 2.0
    );

    let mut labels: IndexMap<[usize; 2], Vec<&str>> = IndexMap::new();
    for (label, point) in points.iter() {
        labels.entry(*point).or_default().push(label);
    }
    labels.sort_keys();
    let is_best =
        |point: &[usize; 2]| !labels.keys().any(|other| other != point && other[0] <= point[0] && other[1] <= point[1]);
    let front: Vec<String> = labels
        .keys()
        .filter(|point| is_best(point))
        .map(|point| format!("{:.1},{:.1}", place(0, point[0]), place(1, point[1])))
        .collect();
    push_line!(
        text,
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{CRITICAL}\" stroke-width=\"1.5\"/>",
        front.join(" ")
    );
    let mut last_label = (usize::MAX, 0.0);
    for (point, names) in &labels {
        let x = place(0, point[0]);
        let y = place(1, point[1]);
        // Labels in one column are pushed upwards until they clear each other.
        last_label = (point[0], if last_label.0 == point[0] { (y - 6.0).min(last_label.1 - 13.0) } else { y - 6.0 });
        push_line!(
            text,
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4.5\" fill=\"{}\"/>",
            if is_best(point) { CRITICAL } else { "#6e7781" }
        );
        push_line!(text, "<text x=\"{:.1}\" y=\"{:.1}\">{}</text>", x + 7.0, last_label.1, xml(&names.join(", ")));
    }
    push_line!(
        text,
        "<text x=\"{left}\" y=\"{}\" fill=\"#6e7781\">Red: no other point is better in both.</text>",
        SIZE[1] - 4.0
    );
    text + "</svg>\n"
}
