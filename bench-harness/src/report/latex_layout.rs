//! Fits a table to a page of LaTeX's `article`, with no package to measure or to scale it.
//!
//! A table that is too wide first has its headings broken into lines, and then continues in blocks
//! below itself. One that is too long continues on further pages.

use std::ops::Range;

use itertools::{Itertools, chain, zip_eq};

use super::latex_text::{latex, width};

/// In points.
const PAGE_WIDTH: f64 = 340.0;
const PADDING: f64 = 6.4;

/// Wider names are always broken into lines, and only wider words are broken within.
const WIDEST_NAME: f64 = 200.0;
const WIDEST_WORD: f64 = 110.0;

/// These are tried in turn on a table that is too wide. If none helps, the first is kept.
const NARROWER_NAMES: [f64; 3] = [110.0, 80.0, 60.0];

/// The lines of `\footnotesize` that a page has room for, beside the title in a caption.
const PAGE_LINES: usize = 48;

/// The bytes of a caption that take the room of one such line.
const CAPTION_BYTES: usize = 55;

pub(super) struct Grid {
    /// The headings of the columns that every block repeats.
    pub side: Vec<String>,
    /// The headings of the other columns, or of groups of them.
    pub groups: Vec<String>,
    /// The headings within each group, if it has several columns.
    pub across: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The index of a row to set off.
    pub rule_above: Option<usize>,
}

/// The widths to break text at.
struct Widths {
    side: Vec<f64>,
    groups: Vec<f64>,
}

/// LaTeX, and the lines of text that it is high.
struct Lines(String, usize);

impl Grid {
    /// The `tabular`s of each page. The first leaves room for a note of this length.
    pub fn pages(&self, note_bytes: usize) -> Vec<String> {
        let narrow = || self.widths(NARROWER_NAMES[0]);
        let widths = self.fitting().unwrap_or_else(narrow);
        let (mut pages, mut page) = (Vec::new(), String::new());
        let mut free = PAGE_LINES.saturating_sub(note_bytes.div_ceil(CAPTION_BYTES));
        for block in self.blocks(&widths) {
            let Lines(head, head_lines) = self.head(&block, &widths);
            let rows = Vec::from_iter((0..self.rows.len()).map(|it| self.row(it, &block, &widths)));
            let mut rest = &rows[..];
            while !rest.is_empty() {
                let heights = rest.iter().scan(head_lines, |height, row| {
                    *height += row.1;
                    Some(*height)
                });
                let heights = Vec::from_iter(heights.take_while(|height| *height <= free));
                // A block is not split for the sake of the rest of a page.
                if !page.is_empty() && heights.len() < rest.len() {
                    pages.push(std::mem::take(&mut page));
                    free = PAGE_LINES;
                    continue;
                }
                free = heights.last().map_or(0, |height| free - height);
                let taken = rest.split_off(..heights.len().max(1)).unwrap_or_default();
                if !page.is_empty() {
                    page += "\\par\\medskip\n";
                }
                let body = String::from_iter(taken.iter().map(|row| &*row.0));
                page += &format!("{head}{body}\\hline\n\\end{{tabular}}\n");
            }
        }
        pages.push(page);
        pages
    }

    /// Whether all columns can stand side by side.
    pub fn fits(&self) -> bool {
        self.fitting().is_some()
    }

    /// Removes the column with this heading if it holds only this text, and says whether it did.
    pub fn drop_constant(&mut self, heading: &str, text: &str) -> bool {
        let side = self.side.len();
        let is_constant = |group: &usize| self.rows.iter().all(|row| row[side + group] == text);
        let group = self.groups.iter().position(|it| it == heading);
        let Some(group) = group.filter(is_constant) else {
            return false;
        };
        self.groups.remove(group);
        for row in &mut self.rows {
            row.remove(side + group);
        }
        true
    }

    fn fitting(&self) -> Option<Widths> {
        let mut choices = chain([WIDEST_NAME], NARROWER_NAMES).map(|it| self.widths(it));
        choices.find(|it| self.blocks(it).len() == 1)
    }

    /// The columns of one group.
    fn span(&self) -> usize {
        self.across.len().max(1)
    }

    fn widths(&self, widest: f64) -> Widths {
        let column = |index: usize, heading: Option<&String>| {
            let texts = self.rows.iter().map(|row| &row[index]).chain(heading);
            texts.map(|text| width(text)).fold(0.0, f64::max)
        };
        let longest_word = |text: &str| words(text).map(width).fold(0.0, f64::max).min(WIDEST_WORD);
        let group = |(index, heading): (usize, &String)| {
            let first = self.side.len() + index * self.span();
            let columns =
                (0..self.span()).map(|it| column(first + it, self.across.get(it)) + PADDING);
            let heading = match widest < WIDEST_NAME {
                true => longest_word(heading),
                false => width(heading).min(widest),
            };
            (columns.sum::<f64>() - PADDING).max(heading)
        };
        let side = |(index, heading): (usize, &String)| {
            let least = self.rows.iter().map(|row| longest_word(&row[index]));
            least.fold(column(index, Some(heading)).min(widest), f64::max)
        };
        Widths {
            side: self.side.iter().enumerate().map(side).collect(),
            groups: self.groups.iter().enumerate().map(group).collect(),
        }
    }

    /// Deals the groups to as few blocks as fit the page.
    fn blocks(&self, widths: &Widths) -> Vec<Range<usize>> {
        let side: f64 = widths.side.iter().map(|it| it + PADDING).sum();
        let (mut blocks, mut start, mut used) = (Vec::new(), 0, side);
        for (index, group) in widths.groups.iter().enumerate() {
            if index > start && used + group + PADDING > PAGE_WIDTH {
                blocks.push(start..index);
                (start, used) = (index, side);
            }
            used += group + PADDING;
        }
        blocks.push(start..self.groups.len());
        blocks
    }

    fn head(&self, block: &Range<usize>, widths: &Widths) -> Lines {
        let is_numeric =
            |column: usize| self.rows.iter().all(|it| it[column].parse::<f64>().is_ok());
        let side = (0..self.side.len()).map(|column| if is_numeric(column) { "r|" } else { "l|" });
        let (span, is_grouped) = (self.span(), !self.across.is_empty());
        let groups = vec!["r".repeat(span); block.len()].join(if is_grouped { "|" } else { "" });
        let group = |index: usize| {
            let (name, width) = (&self.groups[index], widths.groups[index]);
            if !is_grouped {
                return stacked(name, width, 'r');
            }
            let Lines(text, lines) = stacked(name, width, 'c');
            Lines(format!("\\multicolumn{{{span}}}{{c}}{{{text}}}"), lines)
        };
        let Lines(mut text, lines) = line(&self.side, widths, block.clone().map(group));
        if is_grouped {
            let blanks = vec![String::new(); self.side.len()];
            let across = block.clone().flat_map(|_| &self.across);
            text += &line(&blanks, widths, across.map(|it| Lines(latex(it), 1))).0;
        }
        let columns = String::from_iter(side) + &groups;
        let text = format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\\noalign{{\\smallskip}}\n{text}\\hline\n"
        );
        // The rules and the gaps take about two lines.
        Lines(text, lines + usize::from(is_grouped) + 2)
    }

    fn row(&self, index: usize, block: &Range<usize>, widths: &Widths) -> Lines {
        let (side, cells) = self.rows[index].split_at(self.side.len());
        let cells = &cells[block.start * self.span()..block.end * self.span()];
        let mut row = line(side, widths, cells.iter().map(|it| Lines(latex(it), 1)));
        if self.rule_above == Some(index) {
            row.0.insert_str(0, "\\hline\n");
        }
        row
    }
}

/// The side's texts, broken to their widths, and then the cells.
fn line(side: &[String], widths: &Widths, cells: impl Iterator<Item = Lines>) -> Lines {
    let side = zip_eq(side, &widths.side).map(|(text, width)| stacked(text, *width, 'l'));
    let (texts, heights): (Vec<_>, Vec<_>) = side.chain(cells).map(|it| (it.0, it.1)).unzip();
    let height = heights.into_iter().max().unwrap_or(1);
    Lines(texts.join(" & ") + " \\\\\n", height)
}

/// The pieces between which a line may break.
fn words(text: &str) -> impl Iterator<Item = &str> {
    // A hyphen in capitals belongs to a name such as PAR-2.
    let mut previous = ' ';
    text.split_inclusive(move |character: char| {
        let is_after_small = std::mem::replace(&mut previous, character).is_lowercase();
        [' ', '/', '_', ','].contains(&character) || character == '-' && is_after_small
    })
}

/// The text in lines of at most this width. A word that is wider still is broken anywhere.
fn stacked(text: &str, widest: f64, alignment: char) -> Lines {
    // Sums of the same widths in another order differ a little.
    let fits = |text: &str| width(text.trim_end()) <= widest + 0.01;
    let pieces = words(text).flat_map(|word| {
        let is_whole = fits(word);
        word.split_inclusive(move |_| !is_whole)
    });
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if fits(&format!("{line}{piece}")) => *line += piece,
            _ => lines.push(piece.into()),
        }
    }
    if lines.len() < 2 {
        return Lines(latex(text), 1);
    }
    let stack = lines.iter().map(|line| latex(line)).join("\\\\");
    let text = format!("\\begin{{tabular}}[b]{{@{{}}{alignment}@{{}}}}{stack}\\end{{tabular}}");
    Lines(text, lines.len())
}
