//! What a run records beyond the answer: its build, its expectations and the evidence of faults.

use std::fs;
use std::num::NonZero;
use std::path::Path;

use pctl_ast::Stop;
use pctl_bench_harness::{Event, Overrides, Runner, Suite, Table, Verdict, merge_into};
use pctl_solve::ChainKind;

use crate::runs::{Bench, answer, order};
use crate::support::{RESULTS, assert_holds, plan, table};

impl Bench {
    fn edit(&self, from: &str, to: &str) {
        let family = fs::read_to_string(self.path("f.toml")).unwrap();
        fs::write(self.path("f.toml"), family.replace(from, to)).unwrap();
    }

    fn faults(&self) -> Vec<String> {
        let files = fs::read_dir(self.path("out.csv.faults")).unwrap().flatten();
        let mut paths = Vec::from_iter(files.map(|file| file.path()));
        paths.sort();
        paths
            .iter()
            .map(|path| fs::read_to_string(path).unwrap())
            .collect()
    }
}

/// A program whose text ends in `edition`.
fn write_program(path: &Path, edition: &str) {
    let script = format!("#!/bin/sh\n{}\n# {edition}", answer("sat", Some(3), 2));
    // A file that this process has open for writing could not be run by another test's child.
    let status = std::process::Command::new("sh")
        .args([
            "-c",
            r#"printf %s "$1" >"$0.new"; chmod +x "$0.new"; mv "$0.new" "$0""#,
        ])
        .args([path.to_str().unwrap(), &script])
        .status();
    assert!(status.unwrap().success());
}

#[test]
fn each_build_and_label_continues_only_its_own_rows() {
    let bench = Bench::new("3", "[1, 2]");
    let plan = plan(
        Suite::load(bench.path("f.toml")).unwrap(),
        &Overrides::default(),
    )
    .unwrap();
    let (program, out) = (bench.path("pctl"), bench.path("out.csv"));
    let mut runner = Runner::new(&program, &[]);
    for (edition, label, rows) in [
        ("1", "", 2),
        ("1", "", 2),
        ("2", "", 4),
        ("2", "=x", 6),
        ("1", "", 6),
    ] {
        write_program(&program, edition);
        runner.label = label.into();
        let own = runner.run(&plan, &out, &Stop::new(), |_| {}).unwrap();
        assert_eq!((own.rows().len(), &*own.rows()[0].label), (2, label));
        assert_eq!(Table::read(&out).unwrap().rows().len(), rows);
    }
    let all = Table::read(&out).unwrap();
    let (first, third) = (&all.rows()[0], &all.rows()[2]);
    assert_ne!(first.build, third.build);
    assert_eq!(
        (first.work, first.threads_used, first.date.len()),
        (Some(99), Some(1), 20)
    );

    runner.overwrite = true;
    let rebuild = |event: Event| {
        if let Event::Recorded(_) = event {
            write_program(&program, "3");
        }
    };
    let error = runner.run(&plan, &out, &Stop::new(), rebuild).unwrap_err();
    assert_holds(&error.to_string(), &["has changed during the run"]);
}

#[test]
fn a_table_of_the_first_format_is_added_to_and_keeps_its_rows() {
    let (bench, old) = (Bench::new("3", "1"), table(RESULTS));
    fs::write(bench.path("out.csv"), RESULTS).unwrap();
    assert_eq!(
        order(&bench.run(&answer("sat", Some(3), 2)).unwrap()),
        "n=1#1 "
    );
    let grown = Table::read(bench.path("out.csv")).unwrap();
    assert_eq!(&grown.rows()[..old.rows().len()], old.rows());

    fs::write(bench.path("old.csv"), RESULTS).unwrap();
    assert_eq!(
        merge_into(&bench.path("old.csv"), vec![grown.clone()]).unwrap(),
        grown
    );
}

#[test]
fn an_answer_with_no_size_is_held_to_what_is_expected() {
    let consistent =
        answer("no-model", None, 5).replace("\"is_consistent\":false", "\"is_consistent\":true");
    for (expected, script, verdict, reason) in [
        ("sat", answer("sat", Some(4), 0), Verdict::Correct, ""),
        ("sat", answer("unsat", None, 5), Verdict::Wrong, ""),
        (
            "sat",
            answer("no-model", None, 5),
            Verdict::Unknown,
            "bound",
        ),
        ("sat", consistent.clone(), Verdict::Correct, ""),
        ("unsat", answer("unsat", None, 5), Verdict::Correct, ""),
        ("unsat", answer("sat", Some(4), 0), Verdict::Wrong, ""),
        (
            "unsat",
            answer("no-model", None, 5),
            Verdict::Unknown,
            "bound",
        ),
        ("unsat", consistent, Verdict::Wrong, ""),
    ] {
        let bench = Bench::new(expected, "1");
        bench.edit("minimum", "expected");
        let row = bench.only_row(&script);
        assert_eq!((row.verdict, &*row.reason), (verdict, reason), "{row:#?}");
    }
}

#[test]
fn sizes_of_one_kind_of_chain_say_nothing_of_the_other() {
    for (status, size, verdict) in [
        ("sat", Some(2), Verdict::Correct),
        ("unsat", None, Verdict::Wrong),
    ] {
        for minimum in ["4", "unknown"] {
            let mut bench = Bench::new(minimum, "1");
            bench.run(&answer("sat", Some(4), 3)).unwrap();
            bench.overrides.chain = Some(ChainKind::Ordinary);
            let table = bench.run(&answer(status, size, 1)).unwrap();
            let verdicts = Vec::from_iter(table.rows().iter().map(|row| row.verdict));
            assert_eq!(verdicts, [Verdict::Correct, verdict], "{table:#?}");
        }
    }
}

#[test]
fn no_model_within_a_bound_is_not_expected_of_a_larger_one() {
    let mut bench = Bench::new("none", "1");
    bench.overrides.bound = NonZero::new(9);
    assert_eq!(
        bench.only_row(&answer("sat", Some(7), 6)).verdict,
        Verdict::Correct
    );
}

#[test]
fn a_fault_leaves_its_log_and_a_dispute_both_sides() {
    let bench = Bench::new("unknown", "[1, 2]");
    let good = answer("sat", Some(3), 2);
    bench.run(&good).unwrap();
    assert!(!bench.path("out.csv.faults").exists());
    fs::remove_file(bench.path("out.csv")).unwrap();
    bench
        .run(&format!(
            "echo on $formula >&2; [ $formula = '\"1\"' ] && {good}"
        ))
        .unwrap();
    let [log, formula] = &bench.faults()[..] else {
        panic!("{:?}", bench.faults());
    };
    assert_holds(
        log,
        &[
            "f n=2 on lazy/cadical",
            "pctl solve ",
            "--bound 5",
            "on \"2\"",
        ],
    );
    assert_eq!(formula, "\"2\"\n");

    let mut bench = Bench::new("unknown", "1");
    bench.overrides.repeat = NonZero::new(2);
    let denial = answer("no-model", None, 5);
    let script = format!(
        "if mkdir once 2>&-; then echo denied >&2; {denial}; else echo 'model {{}}'; {good}; fi"
    );
    bench.run(&script).unwrap();
    let kept = bench.faults();
    assert_holds(&kept[0], &["contradicted by", "denied"]);
    assert_eq!((kept.len(), &*kept[2]), (5, "{}"));
}

#[test]
fn a_seed_is_no_size() {
    for (name, template) in [("seed", "{{ seed }}"), ("s", "{{ random(s + 1)(1) + s }}")] {
        let mut bench = Bench::new("3", &format!("[1, 2]\nparameters.{name} = [1, 2]"));
        bench.edit("{{ n }}", &format!("{{{{ n }}}}{template}"));
        bench.overrides.skip_larger = Some(true);
        let good = answer("sat", Some(3), 2);
        let greedy = good.replace("\"peak_bytes\":0", "\"peak_bytes\":9000000000");
        let script = format!("if [ $formula = '\"11\"' ]; then {greedy}; else {good}; fi");
        let table = bench.run(&script).unwrap();
        let reasons = Vec::from_iter(table.rows().iter().map(|row| &*row.reason));
        assert_eq!(reasons, ["memory", "", "skipped", ""]);
    }
}
