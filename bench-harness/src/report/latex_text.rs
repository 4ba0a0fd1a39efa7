//! Users' text as LaTeX that compiles with no package, whatever its characters.

use unicode_normalization::UnicodeNormalization;

use crate::escape::one_line;

/// The command for a character that LaTeX's own fonts lack. It takes the code and the character.
const FALLBACK: &str = r"\pctlchar";

/// XeTeX and LuaTeX, which have `\Umathchar`, take any character. A document may define its own.
const FALLBACK_DEFINITION: &str = "\\providecommand{\\pctlchar}[2]{\\ifdefined\\Umathchar#2\\else{\\scriptsize[U+#1]}\\penalty0\\relax\\fi}\n";

/// From α to ω.
const SMALL_GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa
    \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";

/// From Α to Ω. Unicode leaves a gap for the final sigma.
const CAPITAL_GREEK: &str = r"A B \Gamma \Delta E Z H \Theta I K
    \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";

pub(super) fn latex(text: &str) -> String {
    let spelled = |character: char| {
        let fallback = || format!("{FALLBACK}{{{:04X}}}{{{character}}}", u32::from(character));
        native(character).unwrap_or_else(fallback)
    };
    // Two or three hyphens would join into a dash.
    let spelled = String::from_iter(one_line(text).nfc().map(spelled));
    spelled.replace("--", "-{}-").replace("--", "-{}-")
}

/// About how many points wide the text is in `\footnotesize`, and rather more than less.
pub(super) fn width(text: &str) -> f64 {
    let points = |character: char| match character {
        'f' | 'i' | 'j' | 'l' | 'r' | 's' | 't' | ' ' | '.' | ',' | ':' | '-' | '(' | ')' => 3.4,
        'M' | 'W' => 8.8,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '/' | '_' | '†' => 4.3,
        'a'..='z' if !['m', 'w'].contains(&character) => 4.8,
        _ if native(character).is_some() => 7.1,
        _ => 38.0,
    };
    text.nfc().map(points).sum()
}

/// What must stand before this LaTeX for it to compile.
pub(super) fn preamble(latex: &str) -> &'static str {
    match latex.contains(FALLBACK) {
        true => FALLBACK_DEFINITION,
        false => "",
    }
}

/// How LaTeX's own fonts give the character.
fn native(character: char) -> Option<String> {
    plain(character).or_else(|| accented(character))
}

fn plain(character: char) -> Option<String> {
    let greek = |names: &str, first: char| {
        let index = character as usize - first as usize;
        let name = names.split_whitespace().nth(index)?;
        Some(format!(r"\ensuremath{{\mathrm{{{name}}}}}"))
    };
    let command = match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => return Some(format!("\\{character}")),
        // At the start of a row these would belong to the `\\` before them.
        '[' | '*' => return Some(format!("{{{character}}}")),
        'α'..='ω' => return greek(SMALL_GREEK, 'α'),
        'Α'..='Ω' => return greek(CAPITAL_GREEK, 'Α'),
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '"' => r"\texttt{\char34}",
        _ if character.is_ascii() => return Some(character.into()),
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'Œ' => r"\OE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        'ı' => r"\i{}",
        '–' => r"\textendash{}",
        '—' => r"\textemdash{}",
        '†' => r"\textsuperscript{\dag}",
        '…' => r"\dots{}",
        '‘' => r"\textquoteleft{}",
        '’' => r"\textquoteright{}",
        '“' => r"\textquotedblleft{}",
        '”' => r"\textquotedblright{}",
        'µ' => r"\ensuremath{\mu}",
        '×' => r"\ensuremath{\times}",
        '≤' => r"\ensuremath{\leq}",
        '≥' => r"\ensuremath{\geq}",
        '→' => r"\ensuremath{\rightarrow}",
        _ => return None,
    };
    Some(command.into())
}

fn accented(character: char) -> Option<String> {
    let [letter, mark] = Vec::from_iter([character].into_iter().nfd())[..] else {
        return None;
    };
    let accent = match mark {
        '\u{301}' if ('Α'..='ω').contains(&letter) => {
            return Some(format!(r"\ensuremath{{\acute{{{}}}}}", plain(letter)?));
        }
        _ if !letter.is_ascii_alphabetic() => return None,
        '\u{300}' => '`',
        '\u{301}' => '\'',
        '\u{302}' => '^',
        '\u{303}' => '~',
        '\u{304}' => '=',
        '\u{306}' => 'u',
        '\u{307}' => '.',
        '\u{308}' => '"',
        '\u{30a}' => 'r',
        '\u{30b}' => 'H',
        '\u{30c}' => 'v',
        '\u{323}' => 'd',
        '\u{327}' => 'c',
        _ => return None,
    };
    Some(format!("\\{accent}{{{letter}}}"))
}
