//! The runner against scripted workers, which answer, hang or fail on demand.

use std::fs;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use pctl_ast::Stop;
use pctl_bench_harness::{Error, Event, Overrides, Question, Row, Runner, Suite, Table, Verdict};
use serde_json::json;
use tempfile::TempDir;

use crate::support::{assert_holds, plan};

/// A family whose member n has the bound 5 and the formula `"n"`.
pub struct Bench {
    folder: TempDir,
    pub overrides: Overrides,
}

/// The shell command by which a worker answers.
pub fn answer(status: &str, size: Option<usize>, no_model_up_to: usize) -> String {
    let answer = json!({
        "status": status, "size": size, "minimal": size == Some(no_model_up_to + 1),
        "no_model_up_to": no_model_up_to, "reason": null,
        "encode_seconds": 0.5, "solve_seconds": 0.25, "constraints": 7, "refinements": 0,
        "work": 99, "threads": 1, "is_consistent": size.is_some(),
    });
    let reply = json!({"result": {"Ok": answer}, "usage": {"cpu_seconds": 1.0, "peak_bytes": 0}});
    format!("echo '{reply}'")
}

impl Bench {
    pub fn new(minimum: &str, members: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let family = format!(
            "name = 'f'\nbound = 5\nminimum = '{minimum}'\ntemplate = '\"{{{{ n }}}}\"'\n\
             parameters.n = {members}"
        );
        fs::write(folder.path().join("f.toml"), family).unwrap();
        Self {
            folder,
            overrides: Overrides::default(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn run(&self, script: &str) -> Result<Table, Error> {
        self.watch(script, &Stop::new(), |_| {})
    }

    fn watch(&self, script: &str, stop: &Stop, observe: impl FnMut(Event)) -> Result<Table, Error> {
        let plan = plan(Suite::load(self.path("f.toml"))?, &self.overrides)?;
        let script = format!("cd \"$0\"; read -r request; read -r formula; {script}");
        let runner = Runner::new("sh", &["-c", &script, self.folder.path().to_str().unwrap()]);
        runner.run(&plan, &self.path("out.csv"), stop, observe)
    }

    pub fn only_row(&self, script: &str) -> Row {
        let table = self.run(script).unwrap();
        assert_eq!(table.rows().len(), 1);
        table.rows()[0].clone()
    }

    fn text(&self) -> String {
        fs::read_to_string(self.path("out.csv")).unwrap()
    }
}

pub fn order(table: &Table) -> String {
    let name = |row: &Row| format!("{}#{}{} ", row.parameters, row.repeat, row.reason);
    table.rows().iter().map(name).collect()
}

#[test]
fn each_answer_gets_its_verdict() {
    use Question::{Any, Smallest};
    use Verdict::{Correct, Unknown, Wrong};
    for (minimum, question, (status, size, none_up_to), verdict) in [
        ("3", Smallest, ("sat", Some(3), 2), Correct),
        ("3", Smallest, ("sat", Some(3), 1), Unknown),
        ("3", Smallest, ("sat", Some(4), 3), Wrong),
        ("3", Smallest, ("sat", Some(2), 1), Wrong),
        ("3", Smallest, ("no-model", None, 5), Wrong),
        ("3", Smallest, ("unknown", None, 2), Unknown),
        ("3", Smallest, ("unknown", None, 3), Wrong),
        ("3", Any, ("sat", Some(5), 0), Correct),
        ("3", Any, ("sat", Some(6), 0), Wrong),
        ("6", Smallest, ("no-model", None, 5), Correct),
        ("6", Smallest, ("unsat", None, 5), Wrong),
        ("none", Smallest, ("no-model", None, 5), Correct),
        ("none", Smallest, ("unsat", None, 0), Correct),
        ("none", Any, ("sat", Some(5), 0), Wrong),
        ("unknown", Smallest, ("sat", Some(4), 3), Correct),
    ] {
        let mut bench = Bench::new(minimum, "1");
        bench.overrides.question = Some(question);
        let row = bench.only_row(&answer(status, size, none_up_to));
        assert_eq!(row.verdict, verdict, "{row:#?}");
        assert_eq!(
            (row.encode, row.solve, row.encoding_size),
            (Some(0.5), Some(0.25), Some(7))
        );
    }
}

#[test]
fn a_crash_is_an_error_with_its_last_words() {
    let row = Bench::new("3", "1").only_row("echo 'out of luck' >&2; kill -KILL $$");
    assert_eq!((row.status, row.verdict), (None, Verdict::Error));
    assert_holds(&row.note, &["SIGKILL", "out of luck"]);
}

#[test]
fn a_job_that_hangs_is_killed_with_all_that_it_started() {
    let mut bench = Bench::new("3", "1");
    bench.overrides.timeout = Some(Some(Duration::from_millis(100)));
    let row = bench.only_row("sleep 99 & echo $! >pids; setsid sleep 99 & echo $! >>pids; wait");
    assert_eq!((row.verdict, &*row.reason), (Verdict::Unknown, "timeout"));
    let pids = fs::read_to_string(bench.path("pids")).unwrap();
    assert_eq!(pids.lines().count(), 2);
    for pid in pids.lines() {
        let is_running =
            || fs::read(format!("/proc/{pid}/cmdline")).is_ok_and(|name| !name.is_empty());
        let mut patience = (0..500).inspect(|_| std::thread::sleep(Duration::from_millis(10)));
        assert!(patience.any(|_| !is_running()), "{pid} outlived its job");
    }
}

#[test]
fn the_memory_of_a_solver_counts_against_the_limit() {
    let mut bench = Bench::new("3", "1");
    bench.overrides.memory = NonZero::new(20);
    // `tail` holds the whole of a line, and this one does not end while `sleep` lives.
    let row = bench.only_row("(head -c 40000000 /dev/zero; sleep 99) | tail");
    assert_eq!((row.verdict, &*row.reason), (Verdict::Unknown, "memory"));
    assert!(row.peak_memory.unwrap() > 20.0);
}

#[test]
fn the_processor_time_of_a_solver_counts_against_its_limit() {
    let mut bench = Bench::new("3", "1");
    bench.overrides.cpu_limit = Some(Some(Duration::from_millis(100)));
    let row = bench.only_row("while :; do :; done & wait");
    assert_eq!((row.verdict, &*row.reason), (Verdict::Unknown, "cpu-limit"));
    assert_eq!((row.cpu_limit, row.timeout), (Some(0.1), Some(60.0)));

    let mut bench = Bench::new("3", "1");
    bench.overrides.cpu_limit = Some(Some(Duration::from_secs(100)));
    let row = bench.only_row(&answer("sat", Some(3), 2));
    assert_eq!((row.verdict, row.timeout), (Verdict::Correct, Some(200.0)));
}

#[test]
fn a_later_model_refutes_an_earlier_answer_in_the_file() {
    let mut bench = Bench::new("unknown", "1");
    assert_eq!(
        bench.only_row(&answer("no-model", None, 5)).verdict,
        Verdict::Correct
    );
    bench.overrides.threads = NonZero::new(1);
    let table = bench.run(&answer("sat", Some(4), 3)).unwrap();
    assert_eq!(
        [0, 1].map(|row| table.rows()[row].verdict),
        [Verdict::Wrong, Verdict::Correct]
    );
    assert_holds(
        &bench.text(),
        &["no-model,wrong", "contradicted by lazy/cadical threads=1"],
    );
}

#[test]
fn repeats_are_interleaved_and_each_row_is_in_the_file_at_once() {
    let mut bench = Bench::new("3", "[1, 2]");
    bench.overrides.repeat = NonZero::new(2);
    let mut lines = Vec::new();
    let table = bench.watch(&answer("sat", Some(3), 2), &Stop::new(), |event| {
        if let Event::Recorded(_) = event {
            lines.push(bench.text().lines().count());
        }
    });
    assert_eq!(order(&table.unwrap()), "n=1#1 n=2#1 n=1#2 n=2#2 ");
    assert_eq!(lines, [2, 3, 4, 5]);
}

#[test]
fn a_run_resumes_after_an_interrupt_and_after_a_torn_row() {
    let (bench, stop) = (Bench::new("3", "[1, 2, 3]"), Stop::new());
    let good = answer("sat", Some(3), 2);
    let interrupt = |event: Event| {
        if matches!(event, Event::Started(instance, _) if instance.to_string() == "f n=2") {
            stop.interrupt();
        }
    };
    assert!(matches!(
        bench.watch(&good, &stop, interrupt),
        Err(Error::Stopped(_))
    ));
    let kept = bench.text();
    assert_eq!(kept.lines().count(), 2);
    fs::write(bench.path("out.csv"), kept.clone() + "f,n=2,5,3,la").unwrap();
    assert_eq!(order(&bench.run(&good).unwrap()), "n=1#1 n=2#1 n=3#1 ");
    let complete = bench.text();
    assert!(complete.starts_with(&kept) && complete.lines().count() == 4);
    bench.run("exit 1").unwrap();
    assert_eq!(bench.text(), complete);
}

#[test]
fn a_file_that_cannot_be_continued_is_left_alone() {
    let mut bench = Bench::new("3", "1");
    let good = answer("sat", Some(3), 2);
    let meddle = |event: Event| {
        if let Event::Started(..) = event {
            assert_holds(&bench.run(&good).unwrap_err().to_string(), &["another run"]);
        }
    };
    bench.watch(&good, &Stop::new(), meddle).unwrap();
    bench.overrides.timeout = Some(None);
    for (text, cause) in [
        (bench.text(), "another time limit"),
        ("my,notes".into(), "--overwrite"),
    ] {
        fs::write(bench.path("out.csv"), &text).unwrap();
        assert_holds(
            &bench.run(&good).unwrap_err().to_string(),
            &["out.csv", cause],
        );
        assert_eq!(bench.text(), text);
    }
}

#[test]
fn larger_members_are_skipped_after_one_reaches_a_limit() {
    let mut bench = Bench::new("3", "[1, 3, 2, 4]");
    bench.overrides.skip_larger = Some(true);
    let good = answer("sat", Some(3), 2);
    let greedy = good.replace("\"peak_bytes\":0", "\"peak_bytes\":9000000000");
    let script = format!("if [ $formula = '\"3\"' ]; then {greedy}; else {good}; fi");
    assert_eq!(
        order(&bench.run(&script).unwrap()),
        "n=1#1 n=3#1memory n=2#1 n=4#1skipped "
    );
    let skipping = Table::read(bench.path("out.csv")).unwrap();
    bench.overrides.skip_larger = Some(false);
    let whole = "n=1#1 n=3#1memory n=2#1 n=4#1 ";
    assert_eq!(order(&bench.run(&script).unwrap()), whole);
    let complete = Table::read(bench.path("out.csv")).unwrap();
    assert_eq!(order(&Table::merge([skipping, complete])), whole);
}
