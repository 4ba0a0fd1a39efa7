//! Reports in LaTeX, compiled by pdflatex.

use std::fs;
use std::process::Command;

use pctl_bench_harness::{Report, Table};

use crate::made_up::results;
use crate::support::{RESULTS, assert_holds, table};

/// Compiles a document with no package around the report. Gives the report and the log.
fn compile(table: &Table, after: &str) -> (String, String) {
    let latex = Report::new(table).unwrap().to_latex();
    let folder = tempfile::tempdir().unwrap();
    let document = format!(
        r"\documentclass{{article}}\begin{{document}}\input{{tables}}\clearpage {after}\end{{document}}"
    );
    fs::write(folder.path().join("paper.tex"), document).unwrap();
    fs::write(folder.path().join("tables.tex"), &latex).unwrap();
    // The second pass reads back the captions and the labels.
    let [_, log] = [(); 2].map(|()| {
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args([
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "paper.tex",
        ]);
        let output = pdflatex
            .current_dir(&folder)
            .output()
            .expect("pdflatex is missing; run scripts/test");
        let log = fs::read(folder.path().join("paper.log")).unwrap();
        let log = String::from_utf8_lossy(&log).into_owned();
        assert!(output.status.success(), "{log}");
        log
    });
    for complaint in ["LaTeX Warning", "Missing character"] {
        assert!(!log.contains(complaint), "{log}");
    }
    (latex, log)
}

#[test]
fn the_tables_have_labels_and_fit_the_page() {
    let (latex, log) = compile(
        &table(RESULTS),
        r"\ref{tab:pctl-time-summary} \ref{tab:pctl-time-broken}",
    );
    assert_holds(&latex, &["paper/yices any & 5 & 2 & 0 & 1 & 24.40"]);
    assert!(!log.contains("Overfull"), "{log}");
}

#[test]
fn no_name_breaks_the_build() {
    let names = [
        "ψ0 Ωμέγα",
        "Gödel łódź Dvor\u{30c}ák",
        "模型",
        "🎲👩‍🔬",
        "Марков",
        "summary",
        r"[*\end{table}%#&$^_~---",
    ];
    // All of ASCII, Latin, Greek and general punctuation.
    let alphabets = ('!'..='\u{3ff}')
        .chain('\u{1e00}'..='\u{206f}')
        .filter(|c| *c != ';');
    let alphabets: Vec<_> = alphabets.collect();
    let letters = alphabets
        .chunks(8)
        .map(|it| format!("backend=x{}", String::from_iter(it)));
    let named = names.map(|name| format!("family={name};backend={name};parameters=p='{name}'"));
    let (latex, _) = compile(&results(letters.chain(named)), r"\listoftables");
    assert_holds(
        &latex,
        &[
            r"\ensuremath{\mathrm{\psi}}0",
            r#"G\"{o}del \l{}\'{o}d\'{z} Dvo\v{r}\'{a}k"#,
            r"\pctlchar{6A21}{模}",
        ],
    );
}

#[test]
fn long_tables_go_on_over_pages_and_lose_no_row() {
    let files = (0..1600).map(|i| {
        format!(
            "parameters=file=a_long_name_of_a_budget_{}.pctl;backend=solver{}",
            i / 4,
            i % 4
        )
    });
    let families = (0..80).map(|family| format!("family=g{family}"));
    let (latex, log) = compile(&results(files.chain(families)), r"\ref{tab:pctl-time-f-12}");
    assert_eq!(latex.matches("& 1.000").count(), 1600 + 6);
    assert_holds(&latex, &["f: median time in seconds (continued)"]);
    assert!(!log.contains("Overfull"), "{log}");
}
