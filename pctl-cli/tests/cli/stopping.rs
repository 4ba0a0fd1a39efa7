//! Timeouts, signals, the progress line, and output that cannot be written.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::support::{BINARY, Folder, QUARTER, Run};

/// A solver that never answers, and shows that it has started.
const STUCK: &str = r#"[stuck]
command = "sh"
args = ["-c", "touch started; exec sleep 600"]
"#;
const ON_STUCK: &str = "-e a --encoding paper --backends stuck.toml --backend stuck";

fn folder_with_stuck_solver() -> Folder {
    let folder = Folder::new();
    folder.write("stuck.toml", STUCK);
    folder
}

fn spawn(folder: &Folder, arguments: &str) -> Child {
    let mut command = folder.command(BINARY);
    command.args(arguments.split(' ')).stdin(Stdio::piped());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if condition() {
            return;
        }
        sleep(Duration::from_millis(10));
    }
    panic!("waited for 30 seconds in vain");
}

/// Waits with standard input still open and standard output unread.
fn finish(mut child: Child) -> Run {
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait_with_output().unwrap().into()
}

fn send(signal: &str, child: &Child) {
    Folder::new()
        .shell(&format!("kill -{signal} {}", child.id()))
        .exits(0);
}

#[track_caller]
fn assert_unknown(run: &Run, reason: &str) {
    let result = run.exits(3).json();
    assert_eq!(result["status"], "unknown");
    assert_eq!(result["reason"], reason);
}

#[test]
fn the_timeout_covers_input_that_never_comes() {
    let folder = Folder::new();
    for command in ["solve", "sanity", "check m.json"] {
        let child = spawn(&folder, &format!("{command} - --timeout 0.1 --json"));
        assert_unknown(&finish(child), "timeout");
    }
    finish(spawn(&folder, "encode - -b 2 --timeout 0.1"))
        .exits(3)
        .says("time limit");
}

#[test]
fn signals_end_the_reading() {
    let folder = Folder::new();
    for signal in ["INT", "TERM"] {
        let mut child = spawn(&folder, "solve - --timeout none --json");
        // More than a pipe holds, so the command is reading by the time this returns.
        let input = child.stdin.as_mut().unwrap();
        input.write_all(&vec![b' '; 1 << 21]).unwrap();
        send(signal, &child);
        assert_unknown(&finish(child), "interrupted");
    }
}

#[test]
fn signals_end_the_search_and_the_result_is_still_saved() {
    for signal in ["INT", "TERM"] {
        let folder = folder_with_stuck_solver();
        let child = spawn(
            &folder,
            &format!("solve {ON_STUCK} -t none --json -o r.json"),
        );
        wait_until(|| folder.path("started").exists());
        send(signal, &child);
        let run = finish(child);
        assert_unknown(&run, "interrupted");
        assert_eq!(folder.read("r.json"), run.stdout);
    }
}

#[test]
fn a_slow_save_after_a_signal_does_not_cost_the_printed_result() {
    let folder = folder_with_stuck_solver();
    folder.shell("mkfifo r.json").exits(0);
    let child = spawn(
        &folder,
        &format!("solve {ON_STUCK} -t none --json -o r.json"),
    );
    wait_until(|| folder.path("started").exists());
    send("INT", &child);
    sleep(Duration::from_secs(1));
    let saved = folder.read("r.json");
    let run = finish(child);
    assert_unknown(&run, "interrupted");
    assert_eq!(saved, run.stdout);
}

#[test]
fn memory_close_to_its_cap_is_a_limit_and_no_abort() {
    let folder = folder_with_stuck_solver();
    let child = spawn(&folder, &format!("solve {ON_STUCK} -t none --json"));
    wait_until(|| folder.path("started").exists());
    sleep(Duration::from_millis(200));
    let id = child.id();
    let used = format!("$(cut -d' ' -f1 /proc/{id}/statm) * $(getconf PAGESIZE)");
    folder
        .shell(&format!("prlimit --pid {id} --as=$(({used} * 11 / 10))"))
        .exits(0);
    assert_unknown(finish(child).prints("ulimit -v"), "limit");
}

#[test]
fn the_timeout_ends_a_command_whose_output_nobody_reads() {
    let child = spawn(
        &Folder::new(),
        "encode -e P>0[F(a)] --bound 100 --timeout 0.5",
    );
    finish(child).exits(3).says("time limit");
}

#[test]
fn an_expectation_does_not_pass_on_a_timeout() {
    let script = format!("pctl sanity {ON_STUCK} --timeout 0.2 --expect-at-least 3");
    folder_with_stuck_solver()
        .shell(&script)
        .exits(3)
        .prints("NOT ESTABLISHED");
}

#[test]
fn a_proved_expectation_passes_on_a_timeout() {
    let script = format!("pctl sanity {ON_STUCK} --timeout 0.2 --expect-at-least 1 --json");
    let result = folder_with_stuck_solver().shell(&script).exits(0).json();
    assert_eq!(result["status"], "unknown");
    assert_eq!(result["expectation"]["met"], true);
}

#[test]
fn the_verdict_is_printed_while_the_search_goes_on() {
    let folder = folder_with_stuck_solver();
    let mut child = spawn(&folder, &format!("sanity {ON_STUCK} -b 64 -t 30 -o r.html"));
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().starts_with("Consistent"));
    send("INT", &child);
    let rest: Vec<_> = lines.map(Result::unwrap).collect();
    finish(child).exits(3);
    assert!(rest.contains(&"Stopped: interrupted.".into()), "{rest:?}");
    assert!(folder.read("r.html").contains("Consistent"));
}

#[test]
fn progress_is_shown_on_a_terminal_only_and_is_erased() {
    let folder = folder_with_stuck_solver();
    let solve = format!("pctl solve {ON_STUCK} --timeout 1.5");
    assert_eq!(folder.shell(&solve).exits(3).stderr, "");
    let run = folder.shell(&format!("TERM=xterm script -qec '{solve}' /dev/null"));
    run.exits(3)
        .prints("trying 1 state")
        .prints("\r\x1b[KUnknown");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let script = "{ pctl encode -e 'P>0 [ F a ]' --bound 100; echo $? >&2; } | head -c 1";
    assert_eq!(Folder::new().shell(script).stderr, "0\n");
}

#[test]
fn a_full_standard_output_is_an_error() {
    for command in [
        "solve -e a",
        "encode -e a -b 2",
        "backends",
        "completions bash",
    ] {
        let run = Folder::new().shell(&format!("pctl {command} > /dev/full"));
        run.refuses("error: cannot write to standard output");
    }
    Folder::new()
        .shell("pctl solve -e '(' 2> /dev/full")
        .exits(2);
}

#[test]
fn a_full_disk_keeps_the_old_file_and_the_answer() {
    for name in ["m.json", "m.svg", "m.tra"] {
        let folder = Folder::new();
        folder.write(name, "old");
        let run = folder.shell(&format!("ulimit -f 0; pctl solve -e '{QUARTER}' -o {name}"));
        run.exits(2).says("cannot write").prints("Smallest model");
        assert_eq!(
            (folder.files(), folder.read(name)),
            (vec![name.into()], "old".into())
        );
    }
}
