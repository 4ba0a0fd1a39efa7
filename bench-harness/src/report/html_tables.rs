//! The tables of the page. `report.js` sorts by the headings that have a `data-column`.

use maud::{Markup, html};

use super::Cell;
use super::pivot::Pivot;

/// The rows of `foot` stay in place when the others are sorted.
pub(super) fn plain_table(
    headings: &[impl AsRef<str>],
    body: &[impl AsRef<[String]>],
    foot: &[Vec<String>],
) -> Markup {
    let row = |cells: &[String]| html! { tr { @for cell in cells { td { (cell) } } } };
    html! {
        .scroll { table {
            thead { tr {
                @for (column, heading) in headings.iter().enumerate() {
                    th data-column=(column) { (heading.as_ref()) }
                }
            } }
            tbody { @for cells in body { (row(cells.as_ref())) } }
            @if !foot.is_empty() { tfoot { @for cells in foot { (row(cells)) } } }
        } }
    }
}

pub(super) fn pivot_table(pivot: &Pivot) -> Markup {
    let (side, width) = (pivot.side.len(), pivot.width());
    let subheadings = pivot.subheadings();
    html! {
        .scroll { table {
            thead {
                tr {
                    @for (column, name) in pivot.side.iter().enumerate() { th data-column=(column) { (name) } }
                    @for (index, solver) in pivot.solvers.iter().enumerate() {
                        @match subheadings {
                            Some(_) => th.solver colspan=(width) { (breakable(solver)) },
                            None => th data-column=(side + index) { (breakable(solver)) },
                        }
                    }
                }
                @if let Some(subheadings) = &subheadings {
                    tr {
                        @for (column, heading) in subheadings.iter().enumerate() {
                            th data-column=[(column >= side).then_some(column)] { (heading) }
                        }
                    }
                }
            }
            tbody {
                @for (values, cells) in &pivot.rows {
                    tr {
                        @for value in values { th { (value) } }
                        @for (index, cell) in cells.iter().enumerate() {
                            td class=[classes(pivot, cells, index)] {
                                @if let Some(cell) = cell { (cell.marked_text(pivot.measure)) }
                            }
                        }
                    }
                }
            }
        } @if let Some(note) = pivot.note() { p.hint { (note) } } }
    }
}

/// Browsers do not break a line after a slash.
fn breakable(name: &str) -> Markup {
    html! { @for part in name.split_inclusive('/') { (part) @if part.ends_with('/') { wbr; } } }
}

fn classes(pivot: &Pivot, cells: &[Option<Cell>], index: usize) -> Option<String> {
    let width = pivot.width();
    let value = |index: usize| cells[index]?.value(pivot.measure);
    // The cells of one instance are `width` apart.
    let mut rivals = (index % width..cells.len()).step_by(width);
    // A rival that solved it and has no value may be the best.
    let is_beaten_by = |own: f64, rival: usize| match value(rival) {
        Some(other) => other < own,
        None => cells[rival].is_some_and(Cell::is_solved),
    };
    let is_best = cells.len() > width
        && value(index).is_some_and(|own| !rivals.any(|it| is_beaten_by(own, it)));
    let unsolved = cells[index].filter(|cell| !cell.is_solved());
    let classes = [
        unsolved.map(|cell| cell.verdict().to_string()),
        (width > 1 && index.is_multiple_of(width)).then(|| "first".into()),
        is_best.then(|| "best".into()),
    ];
    classes.into_iter().flatten().reduce(|a, b| a + " " + &b)
}
