//! Asks a SAT solver for its version. No standard says how, but most know `--version`.

use std::path::Path;

use pctl_ast::Stop;

use super::run::{Run, Source};
use super::scratch::Scratch;
use super::{PROBLEM, RESULT};
use crate::process::VERSION_TIMEOUT;
use crate::process::guard::Ending;
use crate::process::reply::excerpt;

/// The version comes early or not at all.
const MAX_LINES: usize = 20;

pub(super) fn ask(program: &Path, args: &[String]) -> Option<String> {
    let (input, result) = (&Scratch::new().ok()?, &Scratch::new().ok()?);
    let run = Run {
        name: "",
        input,
        result,
        values: 0,
    };
    // The other arguments stay, as they may name the script that an interpreter runs.
    let is_file = |arg: &&String| arg.contains(PROBLEM) || arg.contains(RESULT);
    let args = args.iter().filter(|arg| !is_file(arg)).cloned();
    let args = args.chain(["--version".into()]);
    let (stop, mut lines) = (Stop::new().child(Some(VERSION_TIMEOUT)), Vec::new());
    let finished = run.finish(program, args, &stop, |source, line| {
        if source == Source::Output && lines.len() < MAX_LINES && !line.trim_ascii().is_empty() {
            lines.push(excerpt(line));
        }
        Ok(())
    });
    // A wrapper that ignores its arguments solves the empty problem, after its solver's banner.
    let is_well = matches!(finished.ok()?.ending, Ending::Exit(0 | 10));
    find(&lines).filter(|_| is_well).map(Into::into)
}

/// The word after "version", or a line of a few words that stands alone, or a number such as
/// `2.6.5` behind the name that opens the first line.
fn find(lines: &[String]) -> Option<&str> {
    let is_numbered = |text: &&str| text.contains(|c: char| c.is_ascii_digit());
    let named = lines.iter().find_map(|line| {
        let is_label = |word: &str| word.trim_end_matches(':').eq_ignore_ascii_case("version");
        let mut words = line.split_whitespace().skip_while(|word| !is_label(word));
        words.nth(1).filter(is_numbered)
    });
    let is_dotted = |word: &&str| word.split('.').all(|part| part.parse::<u32>().is_ok());
    named.or(match lines {
        [only] if only.split_whitespace().count() <= 3 => Some(&**only).filter(is_numbered),
        [first, ..] => (first.split_whitespace().nth(1))
            .map(|word| word.trim_end_matches('.'))
            .filter(|word| word.contains('.') && is_dotted(word)),
        [] => None,
    })
}
