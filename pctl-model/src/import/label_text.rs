//! Storm prints a condition in a way of its own, which would be misread as a property.

/// Finding the `mod`s of a label takes quadratic time in the worst case.
const MAX_BYTES_WITH_MOD: usize = 1 << 14;

/// The condition that names a label, as a property, unless its meaning is in doubt.
pub(super) fn as_property(label: &str) -> Option<String> {
    // Storm puts spaces around every operator, so this is a user's text.
    if !label.contains(' ') {
        return Some(label.into());
    }
    let text = Vec::from_iter(label.split(' ').map(with_fraction_enclosed)).join(" ");
    if !text.contains('%') {
        return Some(text);
    }
    let restored = (text.len() <= MAX_BYTES_WITH_MOD).then(|| with_mod_restored(&text));
    restored.filter(|text| !text.contains('%'))
}

/// A fraction has no spaces: `(x / 3/10)` divides by 3/10.
fn with_fraction_enclosed(word: &str) -> String {
    let number = word.trim_matches(|c: char| !c.is_ascii_alphanumeric());
    let parts = number.split_once('/').map(<[_; 2]>::from);
    match parts.is_some_and(|parts| parts.concat().bytes().all(|byte| byte.is_ascii_digit())) {
        true => word.replacen(number, &format!("({number})"), 1),
        false => word.into(),
    }
}

/// In a label, `%` is C's remainder, from which Storm builds each `mod` and `%` of a property.
fn with_mod_restored(label: &str) -> String {
    let (mut text, mut openings) = (String::new(), Vec::new());
    for character in label.chars() {
        if character == '(' {
            openings.push(text.len());
        }
        text.push(character);
        if character == ')'
            && let Some(start) = openings.pop()
            && let Some(call) = as_mod(&text[start..])
        {
            text.replace_range(start.., &call);
        }
    }
    text
}

fn as_mod(group: &str) -> Option<String> {
    let inside = group.strip_prefix("((")?;
    inside.match_indices(" >= 0) ? (").find_map(|(end, test)| {
        let (a, rest) = (&inside[..end], &inside[end + test.len()..]);
        let (b, _) = rest
            .strip_prefix(a)?
            .strip_prefix(" % ")?
            .split_once(") : ((")?;
        (rest == format!("{a} % {b}) : (({a} % {b}) + {b}))")).then(|| format!("mod({a}, {b})"))
    })
}
