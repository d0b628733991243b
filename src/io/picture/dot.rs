//! A picture for Graphviz.

use super::{CRITICAL, Kind, Picture};
use crate::io::naming::on_one_line;
use crate::io::push_line;

/// Graphviz reads backslash escapes and HTML entities even in a quoted label.
fn escaped(name: &str) -> String {
    on_one_line(name).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl Picture {
    /// Nodes are numbered, and names appear only in labels.
    pub fn dot(&self) -> String {
        let mut text = format!(
            "digraph \"{}\" {{\n  rankdir=LR;\n  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];\n",
            escaped(&self.title)
        );
        let color =
            |critical: bool| if critical { format!(", color=\"{CRITICAL}\", penwidth=2") } else { String::new() };
        for (number, item) in self.items.iter().enumerate() {
            let (shape, threshold) = match item.kind {
                Kind::Gate => ("box, style=rounded", format!("\\n{}", item.rule)),
                Kind::Repeater => ("cds", String::new()),
                Kind::Boundary => ("box, style=dashed", String::new()),
                Kind::Source | Kind::Output => ("plaintext", String::new()),
            };
            push_line!(
                text,
                "  n{number} [label=\"{}{threshold}\", shape={shape}{}];",
                escaped(&item.name),
                color(item.critical)
            );
            for edge in &item.edges {
                let label = edge.weight.map(|weight| format!(", label=\"{weight}\"")).unwrap_or_default();
                push_line!(
                    text,
                    "  n{} -> n{number} [arrowhead={}{label}{}];",
                    edge.from,
                    if edge.inverted { "odot" } else { "normal" },
                    color(edge.critical)
                );
            }
        }
        text + "}\n"
    }
}
