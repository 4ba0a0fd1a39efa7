//! A sanity report as one page that loads nothing and runs nothing.

use std::iter::zip;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use pctl_model::{Format, export, export_chain};

use super::listing::{Anchors, listing};
use super::section::{Cell, Kind, Row, Section};
use super::{Report, findings, fold, verdict};
use crate::components::{self, Verdict};
use crate::describe;
use crate::output::{counted, one_line};
use crate::proviso::Proviso;

const STYLE: &str = include_str!("page.css");

/// A picture of more states cannot be read, and is slow to lay out. Nor are more parts drawn.
const MOST_DRAWN: usize = 128;

/// What a page says of a property file, or of one component.
pub struct Chapter {
    verdict: (&'static str, String),
    findings: Markup,
}

/// The page, unless no component has a chapter, since the analysis had not begun.
pub fn render(all: &[Verdict], chapters: Vec<Option<Chapter>>) -> Option<String> {
    let first = chapters.iter().flatten().next()?;
    let name = one_line(all.first()?.0.source().name());
    let whole = match all {
        [_] => first.verdict.clone(),
        _ => components::verdict(all),
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (whole.0) @if let Some(proviso) = Proviso::of_all(all).words() { " (" (proviso) ")" } ": " (name) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { "Sanity report on " code { (name) } }
                (banner(all, &whole))
                @for (own, chapter) in zip(all, &chapters) {
                    @if all.len() > 1 {
                        h1 { "Component " code { (one_line(components::name(own.0))) } }
                        @let unreached = ("Not decided", "the analysis had not begun.".into());
                        (banner(&[*own], chapter.as_ref().map_or(&unreached, |it| &it.verdict)))
                    }
                    @if let Some(chapter) = chapter { (chapter.findings) }
                }
                footer { "Made by pctl " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    Some(page.into_string() + "\n")
}

fn banner(all: &[Verdict], (word, rest): &(&str, String)) -> Markup {
    let has = |verdict| all.iter().any(|it| it.1 == verdict);
    let mood = match (has(Some(false)), has(None), Proviso::of_all(all).words()) {
        (true, ..) => "bad",
        (_, false, None) => "good",
        _ => "open",
    };
    html! { p .verdict .(mood) { strong { (word) ":" } " " (rest) } }
}

/// `caveat` is what the result rests on, besides the properties. Anchors start with `prefix`.
pub(super) fn chapter(
    report: &Report,
    caveat: Option<&str>,
    prefix: &str,
) -> anyhow::Result<Chapter> {
    let (specification, sections) = (report.names.0, findings::sections(report));
    let anchors = Anchors {
        specification,
        prefix,
    };
    let findings = html! {
        @if let Some(caveat) = caveat { p { (one_line(caveat)) } }
        @for (number, found) in sections.iter().enumerate() { (section(found, number, anchors)) }
        @if specification.all_warnings().next().is_some() {
            section {
                h2 { "Notes on the input" }
                @for note in specification.all_warnings() { p { (one_line(&note)) } }
            }
        }
        h2 { "The specification" }
        (listing(&sections, anchors))
        @for (caption, picture) in pictures(report)? {
            h2 { (caption) }
            // The exporter has escaped the users' text.
            figure { (PreEscaped(picture)) }
        }
    };
    let verdict = verdict::verdict(report);
    Ok(Chapter { verdict, findings })
}

fn section(section: &Section, number: usize, anchors: Anchors) -> Markup {
    html! {
        section id=(anchors.finding(number)) class=[section.kind.mark().map(|(class, _)| class)] {
            @if !section.heading.is_empty() { h2 { (section.heading.trim_end_matches(':')) } }
            @if !section.rows.is_empty() {
                table {
                    @if !section.columns.is_empty() { tr { @for title in section.columns { th { (title) } } } }
                    @for group in fold::groups(section) {
                        @for shown in &group.shown { (row(shown, anchors)) }
                        @if let Some(summary) = group.summary() {
                            tr { td colspan="3" { details {
                                summary { (summary) }
                                table { @for folded in &group.folded { (row(folded, anchors)) } }
                            } } }
                        }
                    }
                }
            }
            @if section.kind == Kind::NeverTrue {
                p { code { (one_line(&section.remarks.join(" "))) } }
            } @else if section.kind == Kind::Trace {
                @for step in &section.remarks { p { code { (one_line(step)) } } }
            } @else {
                @for remark in &section.remarks { p { (one_line(remark)) } }
            }
        }
    }
}

fn row(row: &Row, anchors: Anchors) -> Markup {
    html! {
        tr {
            td { a href={ "#" (anchors.place(anchors.key(row))) } { (one_line(&row.place)) } }
            @for cell in &row.cells {
                @match cell {
                    Cell::Formula(text) => td { code { (one_line(text)) } },
                    Cell::Words(text) => td { (one_line(text)) },
                }
            }
        }
        @if let Some(english) = &row.english { tr { td {} td colspan="2" { q { (english) } } } }
    }
}

/// The model, or for each conflict the chain that shows its first repair. Each has its caption.
fn pictures(report: &Report) -> anyhow::Result<Vec<(String, String)>> {
    let (outcome, formula) = (&report.found.outcome, report.names.0.formula());
    let laziness = report.found.laziness.as_ref();
    let title = laziness.map_or("A model", |_| "The laziest model");
    let caption = |size| format!("{title}, of {}", counted(size, "state"));
    let mut chains = match (&outcome.model, &outcome.ordinary) {
        (Some(model), _) if model.size() <= MOST_DRAWN => {
            let picture = export(model, formula, Format::Svg)?.text;
            return Ok(vec![(caption(model.size()), picture)]);
        }
        (_, Some(chain)) if outcome.controller.is_some() && !describe::is_readable(chain) => {
            Vec::new()
        }
        (None, Some(chain)) => vec![(caption(chain.size()), chain)],
        _ => Vec::new(),
    };
    if let Some(parts) = &outcome.parts {
        let (count, all) = (parts.chains().len(), parts.chains().iter().enumerate());
        chains.extend(all.take(MOST_DRAWN).map(|(number, chain)| {
            let states = counted(chain.size(), "state");
            (
                format!("Part {number} of a model in {count} independent parts, of {states}"),
                chain,
            )
        }));
    }
    for conflict in report.found.conflicts() {
        let thresholds = conflict.margins.iter().filter_map(|margin| {
            let repair = margin.repair.as_ref()?;
            Some((&margin.property, &repair.operator, &repair.model))
        });
        let steps =
            (conflict.step_repairs.iter()).map(|it| (&it.property, &it.operator, &it.model));
        chains.extend(
            thresholds
                .chain(steps)
                .next()
                .map(|(property, operator, model)| {
                    let change = format!(
                        "{} in {}",
                        describe::abridged(operator),
                        report.names.of(property)
                    );
                    (
                        format!("A model of the conflict's properties, with {change}"),
                        model,
                    )
                }),
        );
    }
    chains.retain(|(_, chain)| chain.size() <= MOST_DRAWN);
    let draw = |(caption, chain)| Ok((caption, export_chain(chain, formula, Format::Svg)?.text));
    chains.into_iter().map(draw).collect()
}
