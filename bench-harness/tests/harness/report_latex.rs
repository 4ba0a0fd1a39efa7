//! Reports in LaTeX, compiled by pdflatex.

use std::collections::HashSet;
use std::fs;
use std::process::Command;

use pctl_bench_harness::{Report, Table};

use crate::made_up::{TIMED_OUT, results};
use crate::support::{RESULTS, assert_holds, table};

/// Compiles a document with no package around the report. Gives the report and the log.
fn compile(table: &Table, after: &str) -> (String, String) {
    compile_with("", Report::new(table).unwrap().to_latex(), after)
}

fn compile_with(packages: &str, latex: String, after: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let document = format!(
        r"\documentclass{{article}}{packages}\begin{{document}}\input{{tables}}\clearpage {after}\end{{document}}"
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
    assert_holds(
        &latex,
        &[
            "paper/yices any & 4 & 2 & 1 & 20.50",
            "No answer was wrong",
            "never run",
        ],
    );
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
    assert_holds(&latex, &["f: median wall time in seconds (part 2 of"]);
    assert!(!log.contains("Overfull"), "{log}");
}

/// Eight configurations on a grid and on files with long names.
fn eight(encoding: &str) -> Table {
    let backends = "minisat cryptominisat cadical-dimacs yices z3 cvc5 z3-seeded cadical";
    let rows = (0..).zip(backends.split(' ')).flat_map(|(index, backend)| {
        (0..20).map(move |n| {
            let instance = match n {
                ..16 => format!("family=grid;parameters=u={} r={}", n / 4, n % 4),
                _ => format!("parameters=file=retransmission_n={n}_size=130.smt2"),
            };
            let outcome = match (n + index) % 12 {
                0 => TIMED_OUT,
                1 => "status=unknown;verdict=unknown;reason=skipped",
                2 => "solver_calls=0;wall_s=0.0012",
                _ => "wall_s=12.5",
            };
            let status = if n == 5 { "status=unsat" } else { "" };
            let configuration = format!("encoding={encoding};backend={backend};threads=1");
            format!("{instance};{configuration};{status};{outcome}")
        })
    });
    results(rows)
}

#[test]
fn eight_configurations_fit_the_page_with_one_caption_for_each_table() {
    for encoding in ["lazy", "paper-unsimplified", "WWWW_MMMM"] {
        let (latex, log) = compile(&eight(encoding), r"\ref{tab:pctl-time-summary-by-answer}");
        assert!(
            !log.contains("Overfull") && !latex.contains("threads=1"),
            "{log}"
        );
        let captions = Vec::from_iter(latex.lines().filter(|line| line.starts_with(r"\caption")));
        assert_eq!(
            (captions.len(), HashSet::<_>::from_iter(&captions).len()),
            (4, 4)
        );
    }
}

#[test]
fn every_plot_compiles_as_a_figure_that_fits_the_page() {
    let odd = r"a,b=]}%\x_ 模";
    let rows = (0..18).map(|index| {
        let (n, backend, build) = (index % 3, ["b", odd][index / 3 % 2], index / 6);
        let time = if build == 2 { 9 } else { 1 };
        let outcome = if (n, backend) == (2, odd) {
            TIMED_OUT
        } else {
            ""
        };
        format!("parameters=n={n};backend={backend};label={odd}{build};wall_s={time};{outcome}")
    });
    let table = results(rows);
    let mut report = Report::new(&table).unwrap();
    report
        .add_pair(&format!("{odd}0"), &format!("{odd}2"))
        .unwrap();
    let figures = report.to_latex_figures();
    let kinds = Vec::from_iter(figures.iter().map(|it| it.0.split('-').next().unwrap()));
    assert_eq!(kinds, ["trend", "scatter", "scatter", "cactus", "scaling"]);
    let all = figures.into_iter().map(|it| it.1).collect();
    let (_, log) = compile_with(r"\usepackage{pgfplots}", all, r"\ref{fig:pctl-cactus-time}");
    assert!(!log.contains("Overfull"), "{log}");
}
