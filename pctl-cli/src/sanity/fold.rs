//! Shortens long lists whose entries differ in their numbers alone.

use itertools::Itertools;

use super::section::{Kind, Row, Section};

/// From this many like entries on, most are left out.
const LONG: usize = 5;
/// The like rows that are then still shown.
const SHOWN: usize = 2;

/// Rows to show, and those that are like them.
pub struct Group<'a> {
    pub shown: Vec<&'a Row>,
    pub folded: Vec<&'a Row>,
}

/// In the order of the section, but that a long list stands together at its first row.
pub fn groups(section: &Section) -> Vec<Group<'_>> {
    let shape = |row: &Row| row.cells.iter().map(|it| shape(it.text())).collect_vec();
    let lists = section.rows.iter().into_group_map_by(|row| shape(row));
    // Each member of a conflict has to be read.
    let may_fold = !matches!(section.kind, Kind::Conflict(_));
    // So has each sentence of FRET.
    let may_fold = may_fold && section.rows.iter().all(|row| row.english.is_none());
    let group = |row| {
        let list = &lists[&shape(row)];
        let (shown, folded) = match may_fold && list.len() >= LONG {
            true if std::ptr::eq(list[0], row) => (list[..SHOWN].to_vec(), list[SHOWN..].to_vec()),
            true => return None,
            false => (vec![row], Vec::new()),
        };
        Some(Group { shown, folded })
    };
    section.rows.iter().filter_map(group).collect()
}

impl Group<'_> {
    /// What stands for the folded rows.
    pub fn summary(&self) -> Option<String> {
        let lines = self.folded.iter().map(|row| row.line);
        let place = match lines.minmax().into_option()? {
            (first, last) if first == last => format!("on line {first}"),
            (first, last) => format!("within lines {first} to {last}"),
        };
        let count = self.folded.len();
        Some(format!("and {count} more like these, {place}"))
    }
}

/// `text` with each number as one mark.
fn shape(text: &str) -> String {
    let parts = text.split(|c: char| c.is_ascii_digit() || c == '.');
    parts.filter(|part| !part.is_empty()).join("#")
}

/// `names`, with a long run such as `a1`, `a2`, …, `a9` as `a1 to a9`, whatever stands in between.
pub fn runs(names: &[String]) -> Vec<String> {
    fn numbered(name: &str) -> Option<(&str, u64)> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, name[stem.len()..].parse().ok()?))
    }
    let mut sorted: Vec<_> = (names.iter().enumerate())
        .filter_map(|(position, name)| Some((numbered(name)?, position)))
        .collect();
    sorted.sort_unstable();
    let all = sorted.chunk_by(|((stem, number), _), (next, _)| {
        number.checked_add(1).is_some_and(|it| (*stem, it) == *next)
    });
    let mut written: Vec<_> = names.iter().cloned().map(Some).collect();
    for run in all.filter(|run| run.len() >= LONG) {
        run.iter().for_each(|(_, at)| written[*at] = None);
        let (first, last) = (run[0].1, run[run.len() - 1].1);
        written[first] = Some(format!("{} to {}", names[first], names[last]));
    }
    written.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_long_unbroken_runs_are_shortened() {
        let names = "up a8 a9 a10 x=1 a11 x=2 a12 a14 b1 b2 x=3 x=4 x=5";
        let names: Vec<_> = names.split(' ').map(String::from).collect();
        let expected = ["up", "a8 to a12", "x=1 to x=5", "a14", "b1", "b2"];
        assert_eq!(super::runs(&names), expected);
    }
}
