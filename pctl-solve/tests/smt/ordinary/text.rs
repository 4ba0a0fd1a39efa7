//! The form of a script, and when there is none.

use pctl_solve::ast::{Atom, Formula, Stop};
use pctl_solve::{Reason, WriteError, write_ordinary_smtlib};

use super::{CVC5, YICES, Z3, assert_verdict, script};
use crate::parse;

#[test]
fn all_three_solvers_accept_a_script_unchanged() {
    let text = r#"P=1/4 [ X "and" ] & P>=1 [ G P>0 [ F<=2 "é|;" | x>3 ] ] & "a_1" & !"a""#;
    for bound in 1..=3 {
        let script = script(&parse(text), bound);
        assert!(script.starts_with("(set-info :smt-lib-version 2.6)\n(set-logic QF_NRA)\n"));
        assert!(script.ends_with("(check-sat)\n(exit)\n") && script.is_ascii());
        for solver in [Z3, YICES, CVC5] {
            assert_verdict(solver, &script, bound > 1, text);
        }
    }
}

#[test]
fn a_label_cannot_leave_its_comment() {
    let mut formula = Formula::default();
    let atom = formula.add_atom(Atom::Label("a\n(assert false)\r(assert false)".into()));
    formula.set_root(atom);
    for solver in [Z3, YICES, CVC5] {
        assert_verdict(solver, &script(&formula, 1), true, "a label of three lines");
    }
}

#[test]
fn only_the_longest_step_bound_of_an_until_adds_unknowns() {
    let unknowns = |text| {
        script(&parse(text), 2)
            .matches("(declare-fun value")
            .count()
    };
    assert_eq!(
        unknowns("P>0.1 [ F<=3 a ] & P=0.5 [ F<=7 a ] & P>0.2 [ G<=5 !a ]"),
        2 * 7
    );
    assert_eq!(
        unknowns("P>0 [ F<=3 a ] & P<1 [ a U b ] & P>=1 [ G[2,4] b ]"),
        0
    );
}

fn refusal(text: &str, bound: usize, stop: &Stop) -> WriteError {
    let mut written = Vec::new();
    let error = write_ordinary_smtlib(&parse(text), bound, stop, &mut written).unwrap_err();
    assert!(written.is_empty());
    error
}

#[test]
fn refusals_name_their_cause() {
    for (text, bound, cause) in [
        ("true", 0, "from 1"),
        ("true", 4097, "limit of 4096"),
        ("true", 4096, "limit of 64 MiB"),
        ("P>0.5 [ F<=1000000 a ]", 1, "limit of 64 MiB"),
        ("P>0 [ F>=1000000 a ]", 2, "limit of 64 MiB"),
        // The estimate lets this one pass, and the text outgrows the limit.
        ("P>0.5 [ F<=1000 a ]", 50, "limit of 64 MiB"),
    ] {
        let error = refusal(text, bound, &Stop::new());
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_fired_signal_ends_the_encoding() {
    let stop = Stop::new();
    stop.interrupt();
    let error = refusal("a", 2, &stop);
    assert!(matches!(error, WriteError::Limit(Reason::Interrupted)));
}
