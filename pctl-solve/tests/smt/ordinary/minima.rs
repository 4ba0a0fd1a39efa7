//! Formulas whose smallest ordinary model is known.

use super::{CVC5, YICES, Z3, assert_verdict, script};
use crate::parse;

#[test]
fn psi0_has_an_irrational_model_of_four_states_and_none_of_three() {
    let formula = parse(include_str!("../../cases/families/psi0.pctl"));
    for solver in [Z3, YICES, CVC5] {
        assert_verdict(solver, &script(&formula, 3), false, "three states");
    }
    let four = script(&formula, 4);
    for solver in [Z3, YICES] {
        assert_verdict(solver, &four, true, "four states");
    }
    let no_root = "(assert (distinct (* 2 prob_0_1 prob_0_1) 1))
        (assert (distinct (* 2 prob_0_2 prob_0_2) 1)) (check-sat)";
    let without_root = four.replace("(check-sat)", no_root);
    assert_verdict(
        Z3,
        &without_root,
        false,
        "four states, none entered with √½",
    );
}

#[test]
fn each_operator_is_satisfiable_from_its_minimum_on() {
    for (text, minimum) in [
        ("true", 1),
        ("P=1/1000003 [ X a ]", 2),
        ("P=1/3 [ X a & b ] & P=1/3 [ X a & !b ]", 3),
        ("!a & P>=1 [ X !a & P>=1 [ X a ] ]", 3),
        // Unbounded operators. A probability strictly between 0 and 1 needs a trap.
        ("!a & P>=1 [ F a ]", 2),
        ("P=1/3 [ F a ]", 3),
        ("P=1/3 [ G a ]", 3),
        ("P=1/3 [ a U b ]", 3),
        ("P=1/3 [ a W b ]", 3),
        ("P=1/3 [ a R b ]", 3),
        ("P>0 [ F a ] & P<1 [ F a ]", 3),
        ("P>=1 [ a W b ] & P<=0 [ a U b ]", 1),
        ("P>=1 [ F a ] & P<1 [ F<=1000000 a ]", 2),
        // Step bounds. In the first, the only probability is irrational.
        ("P=1/2 [ F<=2 a ]", 2),
        ("P=1/2 [ F<=1 a ] & P=3/4 [ F<=2 a ]", 2),
        ("P=1/2 [ F<=1 a ] & P=2/3 [ F<=2 a ]", 3),
        ("P=1/4 [ G<=2 a ]", 2),
        ("P<=0 [ F<=2 a ] & P>0 [ F<=3 a ]", 4),
        ("!a & P>=1 [ F<=2 a ] & P<1 [ F<=1 a ]", 3),
        // Ranges.
        ("b & P<=0 [ F>=1 b ]", 2),
        ("a & P>=1 [ F=2 a ] & P>=1 [ F=3 !a ]", 2),
        ("b & P=1/2 [ a U[1,2] b ]", 2),
        ("P>=1 [ G>=2 a ] & P>=1 [ G[0,1] !a ]", 3),
        ("a & P=1/2 [ F>=1 a ]", 2),
        // Filters see the reachable states, and only those.
        ("a & filter(exists, !a)", 2),
        ("filter(exists, a & b) & filter(exists, a & !b) & !a", 3),
        (
            "(filter(forall, a) | filter(forall, b)) & P>0 [ F !a ] & a",
            2,
        ),
        // Atoms.
        (r#"P>=1 [ G "init" ]"#, 1),
        (
            r#"P>=1 [ X !"init" & P>=1 [ X !"init" & P>=1 [ X "init" ] ] ]"#,
            3,
        ),
        (r#""deadlock" & "init""#, 1),
        (
            r#"a & P>0 [ X !a & "deadlock" ] & P>0 [ X !a & P>0 [ X a ] ]"#,
            3,
        ),
        ("x=0 & P>0 [ X x=1 ] & P>0 [ X x>1 ]", 3),
        ("t>0.0 & t<1.0 & P>0 [ X t=1.0 ]", 2),
    ] {
        let formula = parse(text);
        for bound in (minimum - 1).max(1)..=minimum + 1 {
            let (script, context) = (script(&formula, bound), format!("{text} at {bound}"));
            for solver in [Z3, YICES] {
                assert_verdict(solver, &script, bound >= minimum, &context);
            }
        }
    }
}

#[test]
fn contradictions_have_no_model() {
    for text in [
        "false",
        // A cycle that never meets the goal solves the equations of an until with any value.
        "P>=1/2 [ F a ] & P>=1 [ G !a ]",
        "P>0 [ a U b ] & P>=1 [ G a & !b ]",
        "P>=1 [ a U b ] & P>0 [ G !b ]",
        "P<=1/2 [ G a ] & filter(forall, a)",
        "P>1/2 [ X a ] & P>=1/2 [ X !a ]",
        "P>1/2 [ F<=1 a ] & P<=1/2 [ F<=1 a | b ]",
        "!a & P>0 [ a U[1,2] b ]",
        "filter(exists, a) & P<=0 [ F a ]",
        r#"!"init""#,
        r#""deadlock" & a & P>0 [ X !a ]"#,
        "P>0 [ F x>0 & x<1 ]",
        "P>0 [ X t>1.5 & t<=1.5 ]",
    ] {
        for solver in [Z3, YICES, CVC5] {
            assert_verdict(solver, &script(&parse(text), 3), false, text);
        }
    }
}
