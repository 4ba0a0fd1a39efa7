use std::process::Stdio;
use std::time::{Duration, Instant};

use pctl_bench_harness::Verdict;

use crate::support::{BINARY, Folder};
use crate::{COUNTER, jobs, rows};

/// Solvers that report a version and then misbehave.
fn folder_with_mocks() -> Folder {
    let folder = Folder::new();
    folder.write("counter.toml", COUNTER);
    folder.write(
        "mock.sh",
        r#"while read -r line; do
  case $line in
    *get-info*) echo '(:version "1.0")' ;;
    *check-sat*) eval "$MOCK" ;;
    *echo*) echo pctl ;;
  esac
done"#,
    );
    folder.write(
        "solvers.toml",
        "[mock]\ncommand = 'sh'\nargs = ['mock.sh']\n[absent]\ncommand = './absent'\n",
    );
    folder
}

#[track_caller]
fn await_that(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed().as_secs() < 60, "waited in vain");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn solvers_are_compared_reported_and_gated() {
    let folder = folder_with_mocks();
    let bench = "pctl bench counter.toml --encoding lazy,paper --backend cadical,yices --jobs 2";
    let run = folder.shell(&format!("{bench} --out old.csv"));
    run.exits(0)
        .says("paper cannot run on cadical")
        .says("[6/6]")
        .prints("6 correct");
    for row in rows(&folder, "old.csv") {
        assert_eq!(
            (row.size, row.no_model_up_to + 1),
            (Some(row.bound), row.bound),
            "{row:#?}"
        );
        let measures = [row.wall, row.cpu, row.peak_memory];
        assert!(
            measures.iter().all(|measure| measure.unwrap() > 0.0),
            "{row:#?}"
        );
        assert!(row.encode.is_some() && row.solve.is_some() && row.encoding_size.is_some());
        assert!(
            [row.backend_version, row.version, row.host]
                .iter()
                .all(|text| !text.is_empty())
        );
    }
    folder
        .shell("pctl compare old.csv old.csv")
        .exits(0)
        .prints("No regression");
    folder
        .shell(&format!("{bench} --out new.csv --timeout 0.0001"))
        .exits(0)
        .prints("6 unknown");
    folder
        .shell("pctl compare old.csv new.csv")
        .exits(1)
        .prints("6 lost answers");

    folder
        .shell("pctl report old.csv --out r.html --out r.tex --out r.md --out r.csv")
        .exits(0);
    let page = folder.read("r.html");
    let scatters = page
        .split("<figcaption>")
        .filter(|figure| figure.contains(" is faster on "));
    assert_eq!(scatters.count(), 3);
    assert_eq!(
        folder.read("r.md"),
        folder.shell("pctl report old.csv old.csv").stdout
    );
    folder
        .shell("pctl report old.csv --out new.csv")
        .refuses("is a table of results");
    folder
        .shell("pctl report old.csv --out r.pdf")
        .refuses(".html");
    folder
        .shell("pctl compare old.csv r.csv")
        .refuses("not a table of results");
}

#[test]
fn an_added_encoding_is_asked_the_question_of_a_similar_one() {
    let folder = Folder::new();
    let run = folder.shell(
        "pctl bench baseline --set u=1 --set r=1 --timeout 0.5 --out r.csv \
         --encoding lazy,paper-unsimplified",
    );
    run.exits(0);
    let first = rows(&folder, "r.csv").into_iter().take(2);
    let names = Vec::from_iter(first.map(|row| row.configuration.to_string()));
    assert_eq!(names, ["lazy/cadical", "paper-unsimplified/yices any"]);
}

#[test]
fn a_wrong_expectation_fails_the_run() {
    let folder = Folder::new();
    folder.write(
        "off.toml",
        COUNTER.replace("minimum = \"n\"", "minimum = \"2\""),
    );
    let run = folder.shell("pctl bench off.toml --out r.csv");
    run.exits(1)
        .prints("wrong: counter n=3")
        .prints("1 correct, 1 wrong");
}

#[test]
fn a_solver_that_denies_a_certified_model_is_flagged() {
    let folder = folder_with_mocks();
    folder.write("counter.toml", COUNTER.replace("minimum = \"n\"", ""));
    let run = folder.shell(
        "MOCK='echo unsat' pctl bench counter.toml --encoding paper --backend mock,yices \
         --backends solvers.toml --out r.csv",
    );
    run.exits(1)
        .prints("on paper/mock: contradicted by paper/yices")
        .prints("2 correct, 2 wrong");
}

#[test]
fn nothing_is_written_if_a_solver_is_missing_or_a_family_is_bad() {
    let folder = folder_with_mocks();
    folder.write(
        "bad.toml",
        COUNTER.replace("x=1", "{{ 'x=1' if n == 2 else '&' }}"),
    );
    let files = folder.files();
    let absent =
        "pctl bench counter.toml --backend cadical,absent --backends solvers.toml --out r.csv";
    folder
        .shell(absent)
        .refuses("a solver is missing")
        .says("absent");
    folder
        .shell("pctl bench bad.toml --out r.csv")
        .refuses("bad.toml")
        .says("n=3");
    assert_eq!(folder.files(), files);
}

#[test]
fn a_killed_run_leaves_no_process_and_resumes() {
    for signal in ["KILL", "INT"] {
        let folder = folder_with_mocks();
        let command = "bench counter.toml --encoding paper --backend yices,mock --question any \
                       --backends solvers.toml --out r.csv";
        let mut bench = folder.command(BINARY);
        bench
            .args(command.split(' '))
            .env("MOCK", "echo $$ $PPID >tmp; mv tmp pids; exec sleep 99");
        let mut bench = bench.stderr(Stdio::null()).spawn().unwrap();
        await_that(|| folder.path("pids").exists());
        folder
            .shell(&format!("kill -{signal} {}", bench.id()))
            .exits(0);
        assert_eq!(bench.wait().unwrap().code(), (signal == "INT").then_some(3));
        for pid in folder.read("pids").split_whitespace() {
            await_that(|| {
                std::fs::read(format!("/proc/{pid}/cmdline"))
                    .unwrap_or_default()
                    .is_empty()
            });
        }

        let before = folder.read("r.csv");
        let run = folder.shell(&format!("MOCK='echo unknown' pctl {command}"));
        run.exits(0)
            .says("holds 1 of 4 runs already")
            .prints("2 correct, 0 wrong, 2 unknown");
        assert!(folder.read("r.csv").starts_with(&before));
        let run = folder.shell(&format!("MOCK='exit 1' pctl {command} --overwrite"));
        run.exits(2)
            .prints("4 runs in r.csv: 2 correct, 0 wrong, 0 unknown, 2 error");
    }
}

#[test]
fn a_full_disk_leaves_only_whole_rows() {
    let folder = folder_with_mocks();
    let bench = "pctl bench counter.toml --repeat 4 --out r.csv";
    let run = folder.shell(&format!("trap '' XFSZ; ulimit -f 2; {bench}"));
    run.refuses("cannot write r.csv");
    assert!(folder.read("r.csv").ends_with('\n') && !rows(&folder, "r.csv").is_empty());
    folder
        .shell(bench)
        .exits(0)
        .prints("8 runs in r.csv: 8 correct");
}

#[test]
fn shards_merge_into_the_whole_run() {
    let folder = folder_with_mocks();
    let bench =
        "pctl bench counter.toml bias --set p=1/4,1/3 --repeat 2 --threads 1 --without refutation";
    let script = format!(
        "set -e; {bench} --out whole.csv; for i in 1 2 3; do {bench} --shard $i/3 --out $i.csv; done
         pctl merge 1.csv 2.csv --out all.csv; pctl merge 2.csv 3.csv --out all.csv"
    );
    folder
        .shell(&script)
        .exits(0)
        .prints("lazy/cadical threads=1 without=refutation");
    assert_eq!(jobs(&folder, "all.csv"), jobs(&folder, "whole.csv"));
    let verdicts = Vec::from_iter(rows(&folder, "all.csv").iter().map(|row| row.verdict));
    assert_eq!(verdicts, [Verdict::Correct; 8]);
}
