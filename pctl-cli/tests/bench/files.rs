//! `bench` on the files that users have, and on families of requirements.

use pctl_bench_harness::Verdict;

use crate::support::Folder;
use crate::{jobs, rows};

#[test]
fn property_files_run_as_solve_reads_them() {
    let folder = Folder::new();
    folder.shell("mkdir sub").exits(0);
    folder.write("a.pctl", "const double p; P=p [ X \"hot\" ] & s*s=i");
    folder.write("sub/a.pctl", "const double p; \"hot\" & t=0");
    folder.write("sub/b.props", "const double p; R=? [ F t=1 ]; t=1");
    folder.write(
        "m.prism",
        "dtmc module m t: [0..1]; endmodule label \"hot\" = t=1;",
    );
    let bench =
        "pctl bench a.pctl sub/a.pctl sub/b.props --declarations m.prism --out r.csv --const";
    let run = folder.shell(&format!("{bench} p=1/4"));
    run.exits(0)
        .says("warning: files file=a.pctl: line 1: `s*s=i` is an opaque atom")
        .says("warning: files file=b.props: ")
        .says("files file=a.pctl on lazy/cadical: 3 states")
        .says("files file=sub/a.pctl on lazy/cadical: unsat");
    folder
        .shell(&format!("{bench} p=1/3"))
        .refuses("another formula");
    folder
        .shell("pctl bench absent.pctl --out r.csv")
        .refuses("cannot read absent.pctl");
}

#[test]
fn a_suite_asks_for_a_chain_and_expects_answers() {
    let folder = Folder::new();
    folder.write("third.pctl", "P=1/3 [ X a ]");
    folder.write("list.tsv", "file\texpected\nthird.pctl\tsat\n");
    folder.write(
        "suite.toml",
        "chain = 'ordinary'
         [[families]]
         family = 'list.tsv'
         [[families]]
         family = 'third.pctl'
         chain = 'simple'
         expected = 'unsat'
         bound = 9",
    );
    let run = folder.shell("pctl bench suite.toml --out r.csv");
    run.exits(1).says("r.csv.faults");
    assert_eq!(
        jobs(&folder, "r.csv"),
        [
            "files file=third.pctl on lazy/cadical any #1",
            "list file=third.pctl on lazy/cadical ordinary any #1"
        ]
    );
    let verdicts = Vec::from_iter(rows(&folder, "r.csv").iter().map(|row| row.verdict));
    assert_eq!(verdicts, [Verdict::Correct, Verdict::Wrong]);
    let again = "cd r.csv.faults; grep -q 'found a model' *.log && pctl check *.json *.pctl && \
                 eval \"$(grep '^pctl solve' *.log)\"";
    folder.shell(again).exits(0);
    folder
        .shell("touch r.csv.faults/mine.log; pctl bench list.tsv --overwrite --out r.csv")
        .exits(0);
    assert_eq!(folder.shell("ls r.csv.faults").stdout, "mine.log\n");
    let paper = "pctl bench wear --encoding paper --backend yices --out w.csv";
    folder.shell(paper).refuses("simple chains only");
}

#[test]
fn the_suite_of_requirements_is_answered_as_expected() {
    let folder = Folder::new();
    let run = folder.shell("pctl bench requirements --timeout 120 --out r.csv");
    run.exits(0).prints("0 wrong, 0 unknown, 0 error");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn work_on_one_thread_repeats_and_is_gated() {
    let folder = Folder::new();
    let bench = "pctl bench psi0 --threads 1 --repeat 2 --label";
    folder
        .shell(&format!("{bench} a --out a.csv; {bench} b --out b.csv"))
        .exits(0);
    let [a, b] = ["a.csv", "b.csv"].map(|name| rows(&folder, name));
    assert!(
        a.iter()
            .chain(&b)
            .all(|row| (row.work, row.threads_used) == (a[0].work, Some(1)))
    );
    let work = a[0].work.unwrap();
    let more = folder
        .read("b.csv")
        .replace(&format!(",{work},"), &format!(",{},", work * 6 / 5));
    folder.write("more.csv", more);
    let compare = |new| folder.pctl(&["compare", "a.csv", new, "--gate", "work,size", "--json"]);
    assert_eq!(compare("b.csv").exits(0).json()["passes"], true);
    assert_eq!(
        compare("more.csv").exits(1).json()["findings"][0]["kind"],
        "more_work"
    );

    folder
        .shell("pctl bench psi0 counter --set n=2 --threads 8 --out two.csv")
        .exits(0);
    let used = Vec::from_iter(rows(&folder, "two.csv").iter().map(|row| row.threads_used));
    assert_eq!(used, [Some(2), Some(1)]);
}

#[test]
fn a_chain_that_the_checker_rejects_is_kept() {
    let folder = Folder::new();
    folder.write("third.pctl", "P=1/3 [ X a ]");
    folder.write(
        "solvers.toml",
        "[careless]\ncommand = 'sh'\nargs = ['-c', 'sed -u \"/^(assert.*sat_/d\" | yices-smt2']",
    );
    let run = folder.shell(
        "pctl bench third.pctl --encoding paper --backend careless --backends solvers.toml --out r.csv",
    );
    run.exits(1).prints("the exact checker rejects it");
    folder
        .shell("pctl check r.csv.faults/*.json third.pctl")
        .exits(1);
}

#[test]
fn the_verdict_alone_is_settled_by_a_model_beyond_the_bound() {
    let folder = Folder::new();
    folder.write("rare.pctl", "P=1e-30 [ X a ] & P=1/3 [ X b ]");
    let bench = |expected: &str| {
        folder.write(
            "list.tsv",
            format!("file\texpected\nrare.pctl\t{expected}\n"),
        );
        let run = folder.shell(&format!(
            "pctl bench list.tsv --question verdict --out {expected}.csv"
        ));
        let row = rows(&folder, &format!("{expected}.csv")).remove(0);
        (
            run.code,
            row.status.map(|it| it.name()),
            row.verdict,
            row.size,
        )
    };
    assert_eq!(bench("sat"), (Some(0), Some("sat"), Verdict::Correct, None));
    assert_eq!(bench("unsat"), (Some(1), Some("sat"), Verdict::Wrong, None));
}
