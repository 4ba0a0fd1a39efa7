//! Scores that set like against like, and the names that they go by.

use pctl_bench_harness::{Measure, Report, Table};

use crate::made_up::{TIMED_OUT, markdown, results};
use crate::support::assert_holds;

const SKIPPED: &str = "status=unknown;verdict=unknown;reason=skipped;wall_s=";

fn by(measure: Measure, table: &Table) -> Report<'_> {
    let mut report = Report::new(table).unwrap();
    report.set_measure(measure).unwrap();
    report
}

#[test]
fn a_run_that_was_never_made_is_neither_solved_nor_unsolved() {
    let table = results([
        "backend=a".into(),
        "backend=b;wall_s=3".into(),
        "backend=a;parameters=n=2".into(),
        format!("backend=b;parameters=n=2;{TIMED_OUT}"),
        format!("backend=b;parameters=n=2;repeat=2;{SKIPPED}"),
        "backend=a;parameters=n=3;wall_s=7".into(),
        format!("backend=b;parameters=n=3;{SKIPPED}"),
    ]);
    assert_holds(
        &markdown(&table),
        &[
            "--skip-larger=false",
            "| PAR-2 (s) | Unique | Skipped |",
            "| lazy/a | 3 | 3 | 0 | 0 | 1.000 | 1 | 0 |",
            "| lazy/b | 2 | 1 | 0 | 0 | 61.50 | 0 | 1 |",
            "| 2 | 1.000 | >60 |\n| 3 | 7.000 | skipped |",
        ],
    );
    let page = Report::new(&table).unwrap().to_html();
    assert_holds(
        &page,
        &["on 2 of 2", "1 skipped and left out", "may end early"],
    );
}

#[test]
fn medians_are_over_the_instances_that_all_solved() {
    let table = results([
        "backend=good;peak_memory_mib=10".into(),
        "backend=poor;peak_memory_mib=20".into(),
        format!("backend=broken;{TIMED_OUT}"),
        "backend=good;parameters=n=2;peak_memory_mib=90".into(),
        format!("backend=poor;parameters=n=2;{TIMED_OUT}"),
        "family=apart;chain=ordinary;peak_memory_mib=5".into(),
    ]);
    assert_holds(
        &by(Measure::Memory, &table).to_markdown(),
        &[
            "| lazy/good | 2 | 2 | 0 | 0 | 1.000 | 1 | 10.0 |",
            "| lazy/poor | 2 | 1 | 0 | 0 | 60.50 | 0 | 20.0 |",
            "| lazy/broken | 1 | 0 | 0 | 0 | 120.0 | 0 | n/a |",
            "| lazy/cadical ordinary | 1 | 1 | 0 | 0 | 1.000 |  | 5.0 |",
            "over the 2 common instances",
        ],
    );
}

#[test]
fn work_ranks_no_external_solver_and_still_makes_its_trend() {
    let table = results(["work=900", "backend=z3;work=100"]);
    let report = by(Measure::Work, &table);
    assert_holds(&report.to_markdown(), &["| 900 | n/a |", "does not rank"]);
    let files = report.to_svg_files();
    assert!(!files.iter().any(|(name, _)| name.starts_with("scatter")));
    assert!(!report.to_svg().contains("z3"));
    assert!(!report.to_html().contains("best\">900"));

    let history = results([
        "backend=z3;label=a;work=100",
        "backend=z3;label=b;work=200",
        "backend=yices;label=b;work=1",
    ]);
    assert_holds(&markdown(&history), &["work up 2.00×"]);
}

#[test]
fn an_answer_without_the_solver_is_marked_for_readers() {
    let table = results(["solver_calls=0", "parameters=n=2;solver_calls=3"]);
    let report = Report::new(&table).unwrap();
    assert_holds(
        &report.to_markdown(),
        &[
            "| Not asked |",
            "| 1 | †1.000 |\n| 2 | 1.000 |\n\n† The solver was never asked.",
        ],
    );
    assert_holds(&report.to_html(), &["†1.000"]);
    assert_holds(&report.to_latex(), &[r"\dag}1.000"]);
    assert_holds(&report.to_csv(), &["f,1,1.000\n"]);
}

#[test]
fn scores_are_split_by_answer() {
    let table = results([
        "backend=a".into(),
        "backend=b;wall_s=2".into(),
        "backend=a;parameters=n=2;status=no-model;wall_s=4".into(),
        format!("backend=b;parameters=n=2;{TIMED_OUT}"),
        format!("backend=a;parameters=n=3;minimum=2;{TIMED_OUT}"),
        format!("backend=a;parameters=n=4;{TIMED_OUT}"),
    ]);
    assert_holds(
        &markdown(&table),
        &[
            "| sat: Instances | sat: Solved | sat: PAR-2 (s) | unsat: Instances |",
            "| lazy/a | 2 | 1 | 60.50 | 1 | 1 | 4.000 |",
            "| lazy/b | 1 | 1 | 2.000 | 1 | 0 | 120.0 |",
        ],
    );
    assert!(!markdown(&results([""])).contains("By answer"));
}

#[test]
fn under_a_limit_on_cpu_time_par2_counts_that() {
    let table = results([
        "cpu_limit_s=5;cpu_s=2;processor=Abacus 3",
        "cpu_limit_s=5;parameters=n=2;status=unknown;verdict=unknown;reason=cpu-limit",
    ]);
    let report = by(Measure::Cpu, &table);
    assert_eq!(report.scores()[0].par2, Some(6.0));
    for text in [report.to_markdown(), report.to_html(), report.to_latex()] {
        assert_holds(&text, &["mean CPU time", "CPU time limit", "Abacus 3"]);
    }
    assert_holds(&report.to_csv(), &["f,2,>5\n"]);
    assert_holds(&report.warnings()[0], &["the processor changed"]);
}

#[test]
fn labels_leave_out_the_threads_that_all_share_and_programs_keep_them() {
    let table = results(["backend=a;threads=1", "backend=b;threads=1"]);
    let mut report = Report::new(&table).unwrap();
    for text in [report.to_markdown(), report.to_html(), report.to_svg()] {
        assert!(!text.contains("threads=1"));
    }
    assert_holds(&report.to_markdown(), &["Threads: 1."]);
    assert_eq!(report.scores()[0].solver, "lazy/a threads=1");
    assert_holds(&report.to_csv(), &["lazy/a threads=1,lazy/b threads=1"]);
    report.add_pair("lazy/a threads=1", "lazy/b").unwrap();
    let scatter = "scatter-time-lazy-a-threads-1-vs-lazy-b-threads-1.svg";
    assert_eq!(report.to_svg_files()[0].0, scatter);
    let mixed = results(["threads=1", "threads=2"]);
    assert_holds(
        &markdown(&mixed),
        &["| lazy/cadical threads=1 | lazy/cadical threads=2 |"],
    );
}

#[test]
fn no_two_solvers_share_a_name_or_their_runs() {
    let table = results([
        "backend=a;name=Ours",
        "backend=b;name=Twin",
        "backend=c;name=Twin",
        "backend=d;backend_command=d --fast",
        "backend=d;backend_command=d --slow",
    ]);
    let mut report = Report::new(&table).unwrap();
    let names = "| Ours | Twin (lazy/b) | Twin (lazy/c) | lazy/d (d --fast) | lazy/d (d --slow) |";
    assert_holds(&report.to_markdown(), &[names]);
    let posing = results(["backend=a;name=lazy/b", "backend=b"]);
    assert_holds(&markdown(&posing), &["| lazy/b (lazy/a) | lazy/b |"]);
    report.rename("lazy/d (d --fast)", "Fast").unwrap();
    assert_holds(&report.to_csv(), &[",Fast,lazy/d (d --slow)"]);
    for (old, new, cause) in [
        ("Fast", "Ours", "has the new name"),
        ("lazy/d", "D", "several configurations"),
        ("Fast", " ", "empty"),
    ] {
        assert_holds(&report.rename(old, new).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn the_page_draws_its_scatter_plot_from_times_that_a_table_would_round_alike() {
    let table = results(["backend=a;wall_s=0.014101", "backend=b;wall_s=0.014102"]);
    let page = Report::new(&table).unwrap().to_html();
    assert_holds(
        &page,
        &["data-cells=\"0.014101;0.014102\"", "faster on 1 of 1"],
    );
}
