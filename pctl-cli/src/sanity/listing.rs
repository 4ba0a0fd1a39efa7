//! The source of a specification on a page, with the findings marked.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::Report;
use super::section::{Kind, Section};
use crate::output::one_line;

impl Kind {
    /// The class and the words with which its rows are marked in the source.
    pub fn mark(self) -> Option<(&'static str, String)> {
        let (class, words) = match self {
            Self::Conflict(1) => ("bad", "conflict"),
            Self::Conflict(number) => return Some(("bad", format!("conflict {number}"))),
            Self::Clash => ("bad", "clash"),
            Self::Impossible => ("bad", "can never trigger"),
            Self::Repair => ("good", "repair"),
            Self::Misspelt => ("open", "misspelt?"),
            Self::Redundant => ("open", "redundant"),
            Self::BeyondBound => ("mild", "beyond the bound"),
            Self::NeverTriggered => ("mild", "not triggered"),
            Self::Trace | Self::Size | Self::NeverTrue | Self::Undecided | Self::Remark => {
                return None;
            }
        };
        Some((class, words.into()))
    }
}

pub fn listing(report: &Report, sections: &[Section]) -> Markup {
    let (source, properties) = (report.names.0.source(), report.names.0.properties());
    // By line, and then by section. By its first byte, each marked property's end and gravest class.
    let (mut tags, mut marks) = (BTreeMap::new(), BTreeMap::new());
    for (number, section) in sections.iter().enumerate() {
        let Some((class, words)) = section.kind.mark() else {
            continue;
        };
        for row in &section.rows {
            tags.insert((row.line, number), (class, words.clone()));
            if let Some(place) = row.property.map(|it| properties[it].location.bytes()) {
                marks.entry(place.start).or_insert((place.end, class));
            }
        }
    }
    let mut start = 0;
    let lines = source.text().split_inclusive('\n').map(|line| {
        start += line.len();
        (start - line.len(), line.trim_end_matches(['\n', '\r']))
    });
    html! {
        table .source {
            @for ((start, line), number) in lines.zip(1..) {
                tr id={ "line-" (number) } {
                    td { (number) }
                    td { code { (marked(line, start, &marks)) } }
                    td {
                        @for ((_, section), (class, words)) in tags.range((number, 0)..(number + 1, 0)) {
                            a .tag .(class) href={ "#finding-" (section) } { (words) } " "
                        }
                    }
                }
            }
        }
    }
}

/// `line` starts at the byte `start` of the source.
fn marked(line: &str, start: usize, marks: &BTreeMap<usize, (usize, &str)>) -> Markup {
    let end = start + line.len();
    let before = marks.range(..start).next_back();
    let (mut pieces, mut done) = (Vec::new(), start);
    for (&from, &(to, class)) in before.into_iter().chain(marks.range(start..end)) {
        let (from, to) = (from.max(done), to.min(end));
        if from < to {
            pieces.extend([(done..from, None), (from..to, Some(class))]);
            done = to;
        }
    }
    pieces.push((done..end, None));
    html! {
        @for (bytes, class) in pieces {
            @let parts = line[bytes.start - start..bytes.end - start].split('\t');
            @let text = parts.map(one_line).collect::<Vec<_>>().join("\t");
            @if let Some(class) = class { mark .(class) { (text) } } @else { (text) }
        }
    }
}
