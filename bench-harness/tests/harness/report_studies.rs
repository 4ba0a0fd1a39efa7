//! What a report says of rival solvers, and its plots as files.

use std::collections::HashSet;

use pctl_bench_harness::{Measure, Report, Table};

use crate::made_up::{TIMED_OUT, markdown, results};
use crate::support::assert_holds;

fn study() -> Table {
    results([
        "backend=a;wall_s=1;cpu_s=2;peak_memory_mib=30".into(),
        "backend=b;wall_s=3;cpu_s=1;peak_memory_mib=10".into(),
        format!("parameters=n=2;backend=a;{TIMED_OUT}"),
        "parameters=n=2;backend=b;wall_s=5;cpu_s=5;peak_memory_mib=20".into(),
        "parameters=n=2;backend=a;question=any;wall_s=0.1".into(),
        "parameters=n=2;backend=a;chain=ordinary;wall_s=0.1".into(),
        "parameters=n=3;backend=a;wall_s=3".into(),
    ])
}

#[test]
fn the_virtual_best_and_unique_solves_set_like_against_like() {
    let table = study();
    let summary = "| lazy/a | 3 | 2 | 0 | 0 | 41.33 | 0 |\n\
        | lazy/b | 2 | 2 | 0 | 0 | 4.000 | 1 |\n\
        | lazy/a any | 1 | 1 | 0 | 0 | 0.100 |  |\n\
        | lazy/a ordinary | 1 | 1 | 0 | 0 | 0.100 |  |\n\
        | virtual best (simple, smallest) | 3 | 3 | 0 | 0 | 3.000 |  |\n\n";
    assert_holds(&markdown(&table), &[summary]);
    let report = Report::new(&table).unwrap();
    assert_eq!(report.scores().len(), 4);
    assert_holds(
        &report.to_svg(),
        &["virtual best (simple, smallest)", "timeout 60 s"],
    );
}

#[test]
fn every_format_shows_the_chosen_measure() {
    let table = study();
    let mut report = Report::new(&table).unwrap();
    report.set_measure(Measure::Memory).unwrap();
    assert_holds(
        &report.to_csv(),
        &["f,1,30.0,10.0,,\n", "f,2,timeout,20.0,n/a,n/a\n"],
    );
    assert_holds(
        &report.to_markdown(),
        &["Median peak memory (MiB)", "| 1 | 30.0 | 10.0 |"],
    );
    assert_holds(
        &report.to_latex(),
        &["f: median peak memory in MiB", "tab:pctl-memory-f"],
    );
    assert_holds(&report.to_svg(), &["peak memory (MiB)"]);
    assert_holds(
        &report.to_html(),
        &[
            "id=\"memory\" checked",
            "CPU time (s)",
            "lazy/a takes less memory on 0 of 2",
        ],
    );
    let error = report.set_measure(Measure::Work).unwrap_err().to_string();
    assert_eq!(
        error,
        "no run records work; the results have time, cpu, memory"
    );
}

fn scatters(report: &Report) -> Vec<String> {
    let names = report.to_svg_files().into_iter().map(|(name, _)| name);
    names.filter(|name| name.starts_with("scatter")).collect()
}

#[test]
fn a_pair_is_two_configurations_or_two_builds() {
    let table = study();
    let mut report = Report::new(&table).unwrap();
    report.add_pair("lazy/b", "lazy/a any").unwrap();
    assert_eq!(scatters(&report), ["scatter-time-lazy-b-vs-lazy-a-any.svg"]);
    assert_holds(
        &report.to_html(),
        &["where both solve; their tasks differ</figcaption>"],
    );
    for (other, cause) in [
        ("z3", "the results have `lazy/a`, `lazy/b`"),
        ("lazy/b", "the same"),
    ] {
        assert_holds(
            &report.add_pair("lazy/b", other).unwrap_err().to_string(),
            &[cause],
        );
    }

    let table = results([
        "label=x;backend=a",
        "label=x;backend=b",
        "label=y;backend=a",
        "label=y;backend=b",
        "label=z;backend=a;family=g",
    ]);
    let mut report = Report::new(&table).unwrap();
    report.add_pair("x", "y").unwrap();
    assert_eq!(
        scatters(&report),
        [
            "scatter-time-lazy-a-x-vs-lazy-a-y.svg",
            "scatter-time-lazy-b-x-vs-lazy-b-y.svg"
        ]
    );
    assert_holds(
        &report.add_pair("x", "z").unwrap_err().to_string(),
        &["no case in common"],
    );
}

#[test]
fn plots_are_well_formed_files_with_safe_names_whatever_the_results_are_called() {
    let long = "x".repeat(400);
    let names = [
        "../up",
        "A",
        "a",
        "中",
        "文",
        "</svg><script>&\u{1}\u{ffff}\"",
        &long,
    ];
    let rows = names.iter().flat_map(|name| {
        (0..4).map(move |i| {
            format!(
                "family={name};backend={name};parameters=n={};label={name}{}",
                i % 2,
                i / 2
            )
        })
    });
    let table = results(rows);
    let files = Report::new(&table).unwrap().to_svg_files();
    let distinct: HashSet<_> = files.iter().map(|(name, _)| name.to_lowercase()).collect();
    assert_eq!(distinct.len(), files.len());
    assert!(distinct.contains("trend-time-up.svg") && distinct.contains("scaling-time-a-n-2.svg"));
    for (name, text) in &files {
        let stem = name.strip_suffix(".svg").unwrap();
        assert!(stem.len() < 200 && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'));
        let svg = roxmltree::Document::parse(text).unwrap();
        let has = |tag| {
            svg.descendants()
                .any(|node| node.has_tag_name(("http://www.w3.org/2000/svg", tag)))
        };
        assert!(has("title") && has("style") && !has("script"), "{name}");
        assert!(!text.contains("NaN"), "{name}");
    }
}

#[test]
fn twenty_configurations_on_four_hundred_files_make_a_small_page() {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..8000).map(|index| {
        let (file, backend, time) = (index / 20, index % 20, 0.01 + 9.0 * random.f64());
        let stalled = if file == 7 { "status=unknown;verdict=unknown;reason=stalled" } else { "" };
        let family = ["requirements", "others"][usize::from(file >= 390)];
        format!("family={family};parameters=file=budget_{file}.pctl;backend=s{backend};wall_s={time};cpu_s={time};peak_memory_mib={time};{stalled}")
    });
    let table = results(rows);
    let page = Report::new(&table).unwrap().to_html();
    assert!(page.len() < 1_500_000, "{}", page.len());
    assert_holds(
        &page,
        &["requirements: lower and further right", ">stalled</td>"],
    );
    assert!(!page.contains("by file"));
}
