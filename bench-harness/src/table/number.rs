//! Numbers as spreadsheets write them: `0,25`, `1.234,5`, `1 234`, `2.5E-03`.

const MARKS: [char; 2] = ['.', ','];

/// The decimal mark that `text` shows beyond doubt. In `1,234` the comma may group digits.
pub(super) fn evident_mark(text: &str) -> Option<char> {
    let text = without_spacing(text);
    let mark = text.chars().rfind(|character| MARKS.contains(character))?;
    (!is_grouped(&text, mark)).then_some(mark)
}

/// Reads a number that is not negative. `mark` is the file's decimal mark, for doubtful cases.
pub(super) fn read(text: &str, mark: char) -> Option<f64> {
    let mark = evident_mark(text).unwrap_or(mark);
    let grouping = if mark == '.' { ',' } else { '.' };
    let text = without_spacing(text);
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    if whole.contains(grouping) && !is_grouped(whole, grouping) {
        return None;
    }
    // A number with no fraction may end in an exponent.
    let point = if fraction.is_empty() { "" } else { "." };
    let number = (whole.replace(grouping, "") + point + fraction).parse();
    number.ok().filter(|it: &f64| it.is_finite() && *it >= 0.0)
}

fn without_spacing(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c == '\'' || c == '’', "")
}

fn is_grouped(text: &str, separator: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = text.split(separator);
    let leads = |first: &str| (1..=3).contains(&first.len()) && !first.starts_with('0');
    groups.next().is_some_and(|it| leads(it) && digits(it))
        && groups.all(|group| group.len() == 3 && digits(group))
}

#[cfg(test)]
mod tests {
    use super::read;

    #[test]
    fn reads_every_spelling() {
        for (text, mark, value) in [
            ("0.25", ',', Some(0.25)),
            ("0,250", '.', Some(0.25)),
            ("1,234", '.', Some(1234.0)),
            ("1,234", ',', Some(1.234)),
            ("1.234,5", '.', Some(1234.5)),
            ("1,234,567.5", ',', Some(1_234_567.5)),
            ("1\u{a0}234", '.', Some(1234.0)),
            ("2,5E-03", '.', Some(0.0025)),
            ("1E-03", '.', Some(0.001)),
            ("1.2.3", '.', None),
            ("-1", '.', None),
            ("NaN", '.', None),
        ] {
            assert_eq!(read(text, mark), value, "{text}");
        }
    }
}
