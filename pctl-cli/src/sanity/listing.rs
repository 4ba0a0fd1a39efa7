//! The source of a specification on a page, with the findings marked.

use std::collections::BTreeMap;

use maud::{Markup, html};
use pctl_ast::Specification;

use super::section::{Kind, Row, Section};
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
            Self::HiddenAssumption(_) => ("open", "hidden assumption"),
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

/// The targets of the links between findings and the listing.
#[derive(Clone, Copy)]
pub struct Anchors<'a> {
    pub specification: &'a Specification,
    /// It tells the components of one page apart.
    pub prefix: &'a str,
}

impl Anchors<'_> {
    /// The row of the listing that a finding is about: a line, or a requirement of FRET.
    pub fn key(self, row: &Row) -> usize {
        let requirement = self.specification.component().and(row.property);
        requirement.map_or(row.line, |index| index + 1)
    }

    pub fn place(self, key: usize) -> String {
        let kind = (self.specification.component()).map_or("line", |_| "requirement");
        format!("{}{kind}-{key}", self.prefix)
    }

    pub fn finding(self, section: usize) -> String {
        format!("{}finding-{section}", self.prefix)
    }
}

pub fn listing(sections: &[Section], anchors: Anchors) -> Markup {
    let specification = anchors.specification;
    let (source, properties) = (specification.source(), specification.properties());
    // By row, and then by section. By its first byte, each marked property's end and gravest class.
    let (mut tags, mut marks) = (BTreeMap::new(), BTreeMap::new());
    for (number, section) in sections.iter().enumerate() {
        let Some((class, words)) = section.kind.mark() else {
            continue;
        };
        for row in &section.rows {
            tags.insert((anchors.key(row), number), (class, words.clone()));
            if let Some(place) = row.property.map(|it| properties[it].location.bytes()) {
                marks.entry(place.start).or_insert((place.end, class));
            }
        }
    }
    let tags = |key: usize| {
        html! {
            @for ((_, section), (class, words)) in tags.range((key, 0)..(key + 1, 0)) {
                a .tag .(class) href={ "#" (anchors.finding(*section)) } { (words) } " "
            }
        }
    };
    if specification.component().is_some() {
        return requirements(anchors, tags);
    }
    let mut start = 0;
    let lines = source.text().split_inclusive('\n').map(|line| {
        start += line.len();
        (start - line.len(), line.trim_end_matches(['\n', '\r']))
    });
    html! {
        table .source {
            @for ((start, line), number) in lines.zip(1..) {
                tr id=(anchors.place(number)) {
                    td { (number) }
                    td { code { (marked(line, start, &marks)) } }
                    td { (tags(number)) }
                }
            }
        }
    }
}

/// Nobody wants to read the JSON of a FRET export.
fn requirements(anchors: Anchors, tags: impl Fn(usize) -> Markup) -> Markup {
    let specification = anchors.specification;
    let text = |text: Option<&str>| one_line(text.unwrap_or_default());
    let english = |name: &Option<String>| text(specification.english(name.as_deref()));
    html! {
        table .source .requirements {
            @for (it, key) in specification.properties().iter().zip(1..) {
                tr id=(anchors.place(key)) {
                    td { (text(it.name.as_deref())) }
                    td { (english(&it.name)) details { summary { "formula" } code { (it.text) } } }
                    td { (tags(key)) }
                }
            }
            @for it in specification.skipped() {
                tr {
                    td { (text(it.name.as_deref())) }
                    td { (english(&it.name)) }
                    td { span .tag .open { "skipped" } }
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
