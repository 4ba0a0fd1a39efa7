//! SMT-LIB solvers that acknowledge every command, or lack some.

use pctl_backends::Answer;
use pctl_constraints::{Clauses, Constraints, Literal};

use crate::support::{AMPLE, assert_works, check, described, script, session};

/// What a solver may do on a command that it lacks.
const REFUSALS: [&str; 4] = [
    "echo unsupported",
    r#"echo '(error "no such command")'"#,
    r#"echo '(error "no such command")' >&2; exit 1"#,
    "exit 0",
];

/// Z3, except that the commands that match `pattern` run `instead`.
fn z3_with(pattern: &str, instead: &str) -> String {
    format!(
        r#"exec 3>&1; while read -r line; do case $line in
            {pattern}) {{ {instead}; }} >&3 ;; *) printf '%s\n' "$line" ;;
        esac; done | z3 -in"#
    )
}

#[test]
fn acknowledgements_are_no_flood() {
    let backend = described("base = 'z3'\nargs = ['smtlib2_compliant=true']");
    let (mut session, mut clauses) = (session(&*backend, 5 * AMPLE), Clauses::default());
    let first = clauses.new_variable();
    // Each `success` has eight bytes, and the limit is 4 MiB.
    (0..540_000).for_each(|_| clauses.add([first]));
    session.add(&Constraints::Clauses(clauses)).unwrap();
    assert_eq!(check(&mut *session, &[!first]), Ok(Answer::Unsat));
}

#[test]
fn assumptions_need_no_command_of_their_own() {
    for pattern in ["*check-sat-assuming*", "*check-sat-assuming*|*push*|*pop*"] {
        for refusal in REFUSALS {
            let text = z3_with(pattern, refusal);
            assert_works(&*script("smtlib", &text), &text);
        }
    }
}

#[test]
fn a_scope_that_is_silently_ignored_is_not_relied_on() {
    let text = z3_with("*push*|*pop*) ;; *check-sat-assuming*", REFUSALS[0]);
    assert_works(&*script("smtlib", &text), &text);
}

#[test]
fn a_fault_under_assumptions_is_not_taken_for_a_missing_command() {
    let backend = script("smtlib", &z3_with("*assuming*v3*", "echo nonsense"));
    let error = check(&mut *session(&*backend, AMPLE), &[Literal::positive(3)]).unwrap_err();
    assert!(error.to_string().contains("`nonsense`"), "{error}");
}

#[test]
fn get_info_is_optional() {
    for refusal in REFUSALS.into_iter().chain([":"]) {
        let text = z3_with("*assuming*) echo unknown >&3 ;; *get-info*", refusal);
        let backend = script("smtlib", &text);
        assert_eq!(backend.version().as_deref(), Ok("unknown"), "{refusal}");
        let mut session = session(&*backend, AMPLE);
        let answer = check(&mut *session, &[Literal::positive(1)]);
        assert!(matches!(answer, Ok(Answer::Unknown(_))), "{answer:?}");
        let answer = check(&mut *session, &[]);
        assert!(matches!(answer, Ok(Answer::Sat(_))), "{answer:?}");
    }
}
