//! A chain as a Graphviz graph.

use itertools::Itertools;

use super::picture::{Chance, Picture};

const PREAMBLE: &str = r##"digraph model {
  node [fontname="Helvetica", shape=box, style="rounded,filled", fillcolor="#dbeafe"];
  edge [fontname="Helvetica"];
"##;
const HIDDEN: &str = r##", shape=circle, style="dashed,filled", fillcolor="#fef3c7""##;

/// Graphviz reads backslash escapes and HTML entities within a quoted label.
fn escape(text: &str) -> String {
    text.replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

pub(super) fn write(picture: &Picture) -> String {
    format!("{PREAMBLE}{}}}\n", body(picture, ""))
}

/// Each part is a cluster, whose states have their own numbers.
pub(super) fn write_parts(parts: &[Picture]) -> String {
    let cluster = |(number, part)| {
        let body = body(part, &format!("part{number}_"));
        format!("subgraph cluster_{number} {{\n  label=\"part {number}\";\n{body}}}\n")
    };
    let clusters = String::from_iter(parts.iter().enumerate().map(cluster));
    format!("{PREAMBLE}{clusters}}}\n")
}

/// The name of each node starts with `prefix`.
fn body(picture: &Picture, prefix: &str) -> String {
    let mut text = format!("  {prefix}start [shape=point, fillcolor=black];\n");
    let start = |state| format!("  {prefix}start -> {prefix}{state};\n");
    text.extend(picture.initial.iter().map(start));
    for (index, state) in picture.states.iter().enumerate() {
        let line = |caption: &String| format!("\\n{}", escape(caption));
        let lines: String = state.captions.iter().map(line).collect();
        let style = if state.real { "" } else { HIDDEN };
        text += &format!("  {prefix}{index} [label=\"{index}{lines}\"{style}];\n");
        for (target, Chance { text: label, exact }) in &state.arrows {
            let tooltip = exact.as_deref().map_or(String::new(), tooltip);
            text +=
                &format!("  {prefix}{index} -> {prefix}{target} [label=\"{label}\"{tooltip}];\n");
        }
    }
    text
}

/// Graphviz refuses a string of more than 16 KiB, but joins shorter ones.
fn tooltip(exact: &str) -> String {
    let mut pieces = exact.as_bytes().chunks(8192).map(String::from_utf8_lossy);
    format!(", labeltooltip=\"{}\"", pieces.join("\" + \""))
}
