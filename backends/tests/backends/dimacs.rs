//! SAT solvers in each convention, and mocks that go wrong in every way.

use std::time::Duration;

use pctl_ast::Stopped;
use pctl_backends::{Answer, BackendError};
use pctl_constraints::{Assignment, Logic};

use crate::support::{AMPLE, assert_works, check, described, script, session};

/// The answer of a solver that does well on pctl's trial, and runs `fault` on our problem.
fn answer_within(timeout: Duration, honest: &str, fault: &str) -> Result<Answer, BackendError> {
    let text = format!("if grep -q '^p cnf 2 ' \"$1\"; then exec {honest} \"$@\"; fi; {fault}");
    check(&mut *session(&*script("dimacs", &text), timeout), &[])
}

fn answer(fault: &str) -> Result<Answer, BackendError> {
    answer_within(AMPLE, "picosat", fault)
}

#[track_caller]
fn assert_failed<T: std::fmt::Debug>(result: Result<T, BackendError>, cause: &str) {
    let is_it = |text: &str| text.contains("mock") && text.contains(cause);
    let fails = matches!(&result, Err(BackendError::Failed(text)) if is_it(text));
    assert!(fails, "expected `{cause}`, got {result:?}");
}

const SAT: &str = "echo s SATISFIABLE";
const UNSAT: &str = "echo s UNSATISFIABLE";

#[test]
fn wrappers_need_no_description() {
    for text in [
        r#"exec minisat -verb=0 "$@""#,
        r#"set -u; minisat "$1" "$2" >/dev/null; exit 0"#,
        r#"minisat "$1" /dev/stdout | cat"#,
        r#"cryptominisat5 "$@" & wait $!"#,
        r#"cadical "$1" | sed 's/$/\r/'"#,
        r#"[ $# = 0 ] && exec picosat"#,
        // Python closes the files that it has inherited.
        r#"exec python3 -c 'import subprocess, sys; subprocess.run(["minisat", *sys.argv[1:]])' "$@""#,
        // A second file would be taken for a proof.
        r#"[ $# = 1 ] || kill -s KILL 0; exec cadical "$1""#,
    ] {
        assert_works(&*script("dimacs", text), text);
    }
}

#[test]
fn yices_answers_in_lower_case_and_gives_a_model_only_when_asked() {
    for args in ["[]", "['--model']"] {
        let backend = described(&format!(
            "protocol = 'dimacs'\ncommand = 'yices-sat'\nargs = {args}"
        ));
        assert_works(&*backend, args);
        assert_eq!(backend.version().unwrap(), "2.6.5");
    }
}

#[test]
fn placeholders_put_the_files_anywhere() {
    let table = "protocol = 'dimacs'\ncommand = 'sh'\nargs = ['-c', \
                 'minisat \"$1\" \"${0#out=}\"', 'out={result}', '{problem}']";
    let backend = described(table);
    assert_works(&*backend, table);
    assert!(!backend.supports(Logic::Arithmetic));
}

#[test]
fn hanging_is_a_timeout_even_after_a_verdict() {
    for start in ["trap '' TERM INT", UNSAT, "exec >&- 2>&-", "printf 'v 1'"] {
        let fault = format!("{start}; sleep 600");
        let answer = answer_within(Duration::from_millis(400), "picosat", &fault);
        assert_eq!(answer, Err(Stopped::Timeout.into()), "{start}");
    }
}

#[test]
fn a_crash_or_a_contradiction_is_an_error() {
    for (fault, cause) in [
        (
            "echo no memory >&2; exit 7",
            "7 before it answered: no memory",
        ),
        ("exit 20", "status 20 before it answered"),
        ("echo c s UNSATISFIABLE; exit 20", "before it answered"),
        ("echo s UNSATISFIABLE >&2; exit 20", "before it answered"),
        ("echo s UNSATISFIED; exit 20", "instead of a verdict"),
        ("echo s UNKNOWN; exit 20", "but exited with status 20"),
    ] {
        assert_failed(answer(fault), cause);
    }
    for (fault, cause) in [
        ("kill -s KILL $$", "but was killed by signal 9"),
        ("exit 1", "but exited with status 1"),
        ("exit 10", "but exited with status 10"),
        ("exit 0", "but exited with status 0"),
        ("echo s SATISFIABLE; exit 20", "both"),
        ("echo v 1 3 0; exit 20", "gave a model"),
        ("echo '(error \"bad\")' >&2; exit 20", "bad"),
        ("echo 'PARSE ERROR! bad'; exit 20", "bad"),
    ] {
        assert_failed(answer(&format!("{UNSAT}; {fault}")), cause);
    }
    let fault = format!("{SAT}; echo v 1 2 3 0; exit 20");
    assert_failed(answer(&fault), "but exited with status 20");
    let fault = r#"echo UNSATISFIABLE; echo SAT >"$2"; exit 20"#;
    assert_failed(answer_within(AMPLE, "minisat", fault), "both");
}

#[test]
fn a_model_must_satisfy_each_clause_with_the_values_it_gives() {
    let with = |model| answer(&format!("{SAT}; printf '{model}'; exit 10"));
    for (model, cause) in [
        ("", "gave no model"),
        ("v 1 2 3", "partial model"),
        ("v 2 0", "partial model"),
        ("v 1 2 -3 0", "wrong model"),
        ("v 1 -1 2 3 0", "follows its negation"),
        ("v 1 2 3 4 0", "not in the problem"),
        ("v -2147483648 0", "not in the problem"),
        ("v 1 2 \\377 0", "no literal"),
    ] {
        assert_failed(with(model), cause);
    }
    let expected = Answer::Sat(Assignment::new(vec![true, false, true]));
    assert_eq!(with("v 1\\nc note\\nv 3 0"), Ok(expected));
}

#[test]
fn a_flood_is_an_error() {
    assert_failed(answer("yes c comment"), "flooded its standard output");
    assert_failed(answer("cat /dev/zero"), "flooded its standard output");
    assert_failed(answer("yes comment >&2"), "flooded its standard error");
    let endless = answer_within(AMPLE, "minisat", r#"yes >"$2""#);
    assert_failed(endless, "flooded its result file");
}

#[test]
fn giving_up_is_passed_on() {
    for fault in [
        "echo s UNKNOWN",
        "echo INDETERMINATE",
        "echo s INDETERMINATE; exit 15",
    ] {
        assert!(matches!(answer(fault), Ok(Answer::Unknown(_))), "{fault}");
    }
}

#[test]
fn a_solver_with_one_answer_fails_the_self_test() {
    let pessimist = script("dimacs", &format!("{UNSAT}; exit 20"));
    assert_failed(pessimist.self_test(), "refuted a satisfiable problem");
    assert_failed(check(&mut *session(&*pessimist, AMPLE), &[]), "refuted");
    let optimist = script("dimacs", &format!("{SAT}; echo v -1 2 0; exit 10"));
    assert_failed(optimist.self_test(), "trivial unsatisfiable problem");
    let smt = described("protocol = 'dimacs'\ncommand = 'yices-smt2'");
    assert_failed(smt.self_test(), "remove `protocol`");
}
