//! The report as one page, with nothing to fetch. Its script only sorts, and plots a chosen pair.

use indexmap::IndexSet;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::chart::{HEIGHT, Plot, STYLES, WIDTH, sign};
use super::html_tables::{pivot_table, plain_table};
use super::pivot::Audience;
use super::summary::Summary;
use super::trend::STEP_HEADINGS;
use super::{Measure, Report};

/// With more solvers than this, only the first view has plots of scaling, to keep the page small.
const MOST_FOR_ALL_SCALING: usize = 12;

impl Report<'_> {
    /// A self-contained page: trends, scores, cactus plot, scatter plots, and each family's scaling.
    pub fn to_html(&self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "pctl benchmark report" }
                    style { (PreEscaped(include_str!("report.css"))) (PreEscaped(STYLES)) }
                }
                body {
                    h1 { "pctl benchmark report" }
                    dl { @for (term, description) in self.conditions() { dt { (term) } dd { (description) } } }
                    @for warning in self.warnings() { p.warning { strong { "Warning:" } " " (warning) "." } }
                    (self.faults())
                    (self.history())
                    (self.scores_section())
                    main { (self.views()) }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        };
        page.into_string() + "\n"
    }

    fn faults(&self) -> Markup {
        let mut faults = IndexSet::new();
        for build in &self.builds {
            for row in build.rows.iter().filter(|row| row.is_fault()) {
                faults.insert((row.verdict, row.to_string(), &build.name, &row.note));
            }
        }
        html! {
            @if !faults.is_empty() {
                h2 { "Wrong answers and errors" }
                ul.scroll {
                    @for (verdict, case, build, note) in &faults {
                        li {
                            span class=(verdict) { (verdict) } ": " (case)
                            @if self.builds.len() > 1 { " (" (build) ")" }
                            ": " (note)
                        }
                    }
                }
            }
        }
    }

    fn history(&self) -> Markup {
        let (steps, plots) = (self.steps_in_words(), self.trend_plots());
        html! {
            @if !self.trends().is_empty() {
                h2 { "Changes from build to build" }
                p { (self.history_in_words(steps.len())) }
                @if !steps.is_empty() {
                    .steps { (plain_table(&STEP_HEADINGS, &steps, &[])) }
                }
                p.hint {
                    "Each line is a geometric mean, in which an instance is only set against itself. "
                    "A red line marks the first build after a change."
                }
                (legend(&plots))
                .panels.trends { @for plot in &plots { (figure(plot)) } }
            }
        }
    }

    fn scores_section(&self) -> Markup {
        let table = |summary: &Summary| {
            html! {
                .scores { (plain_table(&summary.headings, &summary.solvers, &summary.virtual_best)) }
                p.hint { (summary.note) }
            }
        };
        html! {
            h2 { "Solved instances and PAR-2" }
            (table(&self.summary(&self.measures())))
            @if self.solvers.iter().any(|it| it.name.contains(" any")) {
                p.hint {
                    "A configuration marked “any” may stop at any model within the bound; "
                    "the others also prove that none is smaller."
                }
            }
            @if let Some(summary) = self.summary_by_answer() { h3 { "By answer" } (table(&summary)) }
            @if let Some(note) = self.note_on_hidden_builds() { p { (note) } }
        }
    }

    /// All that depends on the measure. The styles hide what is not of the chosen one.
    fn views(&self) -> Markup {
        let (measures, scatters) = (self.measures(), self.scatters());
        html! {
            p #views {
                "Show"
                @for measure in &measures {
                    label {
                        input type="radio" name="view" id=(measure) checked[*measure == self.measure];
                        (measure.noun())
                    }
                }
            }
            h2 { "Cactus plot" }
            @for measure in &measures {
                @let plots = [self.cactus(None, *measure)];
                .panels.cactus.(measure) { (figure(&plots[0])) (legend(&plots)) }
            }
            h2 { "Scatter plots" }
            (self.scatter_chooser())
            @if !scatters.is_empty() {
                p.hint { "Each mark is an instance. Above the diagonal, the horizontal configuration is better." }
                details #pairs open {
                    summary { "Pairs side by side, by " (self.measure.noun()) }
                    .panels { @for scatter in &scatters { (figure(scatter)) } }
                }
            }
            h2 { "Scaling per family" }
            @for measure in &measures {
                p.hint.(measure) {
                    "The tables give the " (measure.description()) ", with the best in bold. "
                    "A hollow mark is an unsolved instance, and a word in a table says why."
                }
            }
            @let pivots = Vec::from_iter(self.pivots(&self.shown, Audience::Reader));
            nav {
                @for (index, pivot) in pivots.iter().enumerate() { a href={ "#family-" (index) } { (pivot.family) } }
            }
            @for (index, pivot) in pivots.iter().enumerate() {
                h3 id={ "family-" (index) } { (pivot.title) }
                @for measure in &measures { (self.family_view(pivot.family, *measure)) }
            }
        }
    }

    fn family_view(&self, family: &str, measure: Measure) -> Markup {
        let has_plots = measure == self.measure || self.shown.len() <= MOST_FOR_ALL_SCALING;
        let plots = has_plots.then(|| self.scaling(family, measure));
        let plots = plots.unwrap_or_default();
        html! {
            div class=(measure) {
                (legend(&plots))
                .panels {
                    @for plot in &plots { (figure(plot)) }
                    (pivot_table(&self.pivot(family, &self.shown, measure, Audience::Reader)))
                }
            }
        }
    }
}

pub(super) fn figure(plot: &Plot) -> Markup {
    html! {
        figure {
            figcaption { (plot.caption) }
            svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(plot.caption) { (plot.drawing()) }
        }
    }
}

fn legend(plots: &[Plot]) -> Markup {
    let curves = plots.iter().flat_map(|plot| &plot.curves);
    let entries: IndexSet<_> = curves.map(|curve| (curve.style, &curve.name)).collect();
    html! {
        @if !entries.is_empty() {
            p.legend {
                @for (style, name) in entries { span { svg viewBox="0 0 12 12" { (sign(style)) } (name) } }
            }
        }
    }
}
