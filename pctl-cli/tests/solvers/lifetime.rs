//! No solver or temporary file outlives `pctl`, however `pctl` ends.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// A wrapper script whose solver is a grandchild. Both are deaf to polite signals.
const STUBBORN: &str = r#"
[stubborn]
command = "/bin/sh"
args = ["-c", "trap '' HUP INT TERM; sleep 600 & wait"]

[stubborn-sat]
command = "/bin/sh"
args = ["-c", "trap '' HUP INT TERM; sleep 600 & wait"]
protocol = "dimacs"
"#;

/// Each process that works in `folder` was started by the `pctl` that works there.
fn processes_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir("/proc").expect("this test reads Linux's /proc");
    let processes = entries.flatten().map(|entry| entry.path());
    processes
        .filter(|process| fs::read_link(process.join("cwd")).is_ok_and(|cwd| cwd == folder))
        .filter_map(|process| fs::read_to_string(process.join("comm")).ok())
        .collect()
}

#[track_caller]
fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !condition() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Runs a search that cannot finish, ends it once `program` runs, and returns the exit code.
fn outlive(backend: &str, program: &str, timeout: &str, end: impl Fn(&Child)) -> Option<i32> {
    let temporary = tempfile::tempdir().unwrap();
    let folder = &temporary.path().canonicalize().unwrap();
    fs::write(folder.join("backends.toml"), STUBBORN).unwrap();
    // Only the solver may decide.
    let (formula, method) = if backend.ends_with("-sat") {
        (r#"P=1/3 [ X "a" ]"#, "--without=annealing,ordinary")
    } else {
        (r#"P=1/1000003 [ X "a" ]"#, "--encoding=paper")
    };
    let mut pctl = Command::new(env!("CARGO_BIN_EXE_pctl"))
        .args(["solve", "-e", formula, method, "--any", "--bound", "19"])
        .args(["--backend", backend, "--timeout", timeout])
        .env("PCTL_BACKENDS", "backends.toml")
        .env("TMPDIR", folder)
        .current_dir(folder)
        .process_group(0)
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let is_solver = |name: &String| name.trim() == program;
    wait_until("the solver runs", || {
        processes_in(folder).iter().any(is_solver)
    });
    end(&pctl);
    wait_until("pctl ends", || pctl.try_wait().unwrap().is_some());
    wait_until("the solver ends", || processes_in(folder).is_empty());
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1, "{backend}");
    pctl.wait().unwrap().code()
}

fn signal(name: &str, target: String) {
    let kill = ["-c", r#"kill -s "$0" -- "$1""#, name, &target];
    assert!(Command::new("sh").args(kill).status().unwrap().success());
}

const SOLVERS: [(&str, &str); 3] = [
    ("stubborn", "sleep"),
    ("stubborn-sat", "sleep"),
    ("yices", "yices-smt2"),
];
const UNKNOWN: Option<i32> = Some(3);

#[test]
fn after_a_timeout() {
    for (backend, program) in SOLVERS {
        assert_eq!(outlive(backend, program, "2", |_| ()), UNKNOWN);
    }
}

#[test]
fn after_a_signal_to_pctl() {
    for (backend, program) in SOLVERS {
        for (name, code) in [("INT", UNKNOWN), ("TERM", UNKNOWN), ("KILL", None)] {
            let end = |pctl: &Child| signal(name, pctl.id().to_string());
            assert_eq!(outlive(backend, program, "60", end), code, "{name}");
        }
    }
}

#[test]
fn after_a_signal_to_its_process_group() {
    for (backend, program) in SOLVERS {
        for (name, code) in [("INT", UNKNOWN), ("KILL", None)] {
            let end = |pctl: &Child| signal(name, format!("-{}", pctl.id()));
            assert_eq!(outlive(backend, program, "60", end), code, "{name}");
        }
    }
}
