//! Runs every command of the README, of `docs/` and of `transcripts.txt`, and follows the links.
//!
//! In a `console` fence, a line that starts with `$ ` is a command and the lines after it are its
//! output, where `...` stands for any lines and `[..]` for any text. If none follow, any output
//! will do. A command must exit with 0 unless the next one is `echo $?`. A fence marked
//! `file=NAME` is saved under that name. Each page has a folder of its own with a copy of `specs/`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, repository};

/// Sends the README's `cargo run --release -- …` to the binary under test.
const PRELUDE: &str = r#"exec 2>&1
cargo() { [ "$1 $2 $3" = "run --release --" ] && shift 3 && pctl "$@"; }"#;

enum Step {
    Save { name: String, content: String },
    Run(Example),
}

struct Example {
    command: String,
    output: Vec<String>,
    exit: i32,
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap();
    let mut pages: Vec<_> = docs.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.extend(["README.md", "CONTRIBUTING.md"].map(|name| repository().join(name)));
    pages
}

fn read_steps(page: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        let Some(info) = line.trim_start().strip_prefix("```") else {
            continue;
        };
        let indent = &line[..line.len() - line.trim_start().len()];
        let body = lines.by_ref().take_while(|line| line.trim() != "```");
        let body = body.map(|line| line.strip_prefix(indent).unwrap_or(line));
        let body: Vec<_> = body.collect();
        if let Some((_, name)) = info.split_once("file=") {
            let (name, content) = (name.trim().to_owned(), body.join("\n") + "\n");
            steps.push(Step::Save { name, content });
        } else if info == "console" {
            steps.extend(read_examples(&body).into_iter().map(Step::Run));
        } else if let Some(line) = body.iter().find(|line| is_command(line)) {
            panic!("{line:?} stands outside a console fence, where no test runs it");
        }
    }
    steps
}

fn is_command(line: &str) -> bool {
    line.starts_with("$ ") || line.starts_with("pctl ")
}

fn read_examples(fence: &[&str]) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let mut lines = fence.iter();
    while let Some(&line) = lines.next() {
        match (line.strip_prefix("$ "), examples.last_mut()) {
            (Some("echo $?"), Some(last)) => last.exit = lines.next().unwrap().parse().unwrap(),
            (Some(command), _) => examples.push(Example {
                command: command.to_owned(),
                output: Vec::new(),
                exit: 0,
            }),
            (None, Some(last)) if last.command.ends_with('\\') => {
                last.command += &format!("\n{line}");
            }
            (None, Some(last)) => last.output.push(line.to_owned()),
            (None, None) => panic!("a console fence starts with {line:?}, which is no command"),
        }
    }
    examples
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else {
        return pattern.trim_end() == line.trim_end();
    };
    line.strip_prefix(start).is_some_and(|line| {
        let mut tails = (0..=line.len()).filter_map(|at| line.get(at..));
        tails.any(|tail| line_matches(rest, tail))
    })
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        ([], _) => lines.is_empty(),
        (["...", rest @ ..], _) => (0..=lines.len()).any(|at| lines_match(rest, &lines[at..])),
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            line_matches(pattern, line) && lines_match(patterns, lines)
        }
        (_, []) => false,
    }
}

/// What went wrong with the example, if anything.
fn fault(folder: &Folder, example: &Example) -> Option<String> {
    let run = folder.shell(&format!("{PRELUDE}\n{}", example.command));
    let expected = example.output.join("\n");
    let [patterns, lines] =
        [&expected, &run.stdout].map(|text| Vec::from_iter(text.trim_end().lines()));
    let same_output = patterns.is_empty() || lines_match(&patterns, &lines);
    (run.code != Some(example.exit) || !same_output).then(|| {
        format!(
            "$ {}\n--- expected, with exit {}:\n{expected}\n--- got, with exit {:?}:\n{}",
            example.command, example.exit, run.code, run.stdout
        )
    })
}

/// Runs the commands of the pages, and fails unless each does what is shown.
fn run_pages(pages: &[PathBuf]) {
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages {
        let folder = Folder::new();
        let mut copy = folder.command("cp");
        copy.arg("-RL").arg(repository().join("specs")).arg("specs");
        assert!(copy.status().unwrap().success());
        for step in read_steps(&fs::read_to_string(page).unwrap()) {
            match step {
                Step::Save { name, content } => folder.write(&name, content),
                Step::Run(example) => {
                    commands += 1;
                    let fault = fault(&folder, &example);
                    faults.extend(fault.map(|fault| format!("{}\n{fault}", page.display())));
                }
            }
        }
    }
    assert!(commands > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let prose = text.split("```").step_by(2).flat_map(str::lines);
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        let words = words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
        words.replace(' ', "-")
    };
    (prose.filter(|line| line.starts_with('#')).map(anchor)).collect()
}

/// `PCTL_PAGE=repair.md` runs one page.
#[test]
fn every_command_in_the_manual_does_what_the_manual_shows() {
    let mut pages = pages();
    if let Ok(name) = std::env::var("PCTL_PAGE") {
        pages.retain(|page| page.ends_with(&name));
    }
    run_pages(&pages);
}

#[test]
fn every_transcript_can_be_repeated() {
    run_pages(&[repository().join("pctl-cli/tests/cli/transcripts.txt")]);
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_its_heading() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // Code stands between backticks, whether one or three.
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1);
        let links = links.map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let exists = target.exists()
                && (anchor.is_empty() || anchors(&target).iter().any(|each| each == anchor));
            assert!(exists, "{} links to {link}", page.display());
        }
    }
}

#[test]
fn elisions_do_not_hide_a_wrong_line() {
    assert!(lines_match(&["a", "...", "d [..] s"], &["a", "b", "d 1 s"]));
    assert!(!lines_match(&["a", "...", "d [..] s"], &["a", "d 1 ms"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
    assert!(!lines_match(&["...", "b", "a"], &["a", "b"]));
}

#[test]
fn every_technique_has_its_row() {
    let page = fs::read_to_string(repository().join("docs/techniques.md")).unwrap();
    for technique in pctl_solve::Technique::ALL {
        assert!(page.contains(&format!("| `{technique}` |")), "{technique}");
    }
}
