//! Each correction to the paper, with a formula that the printed constraint gets wrong.

use pctl_encode::internal::{Misprint, with_misprint};
use pctl_encode::paper::Style;
use pctl_solve::ast::Stop;
use pctl_solve::backends::{Answer, Query, Registry};
use pctl_solve::constraints::{Constraints, Logic};

use crate::parse;

/// Whether the constraints at `size` have a solution, and if so whether it really is a model.
fn solution(text: &str, size: usize, style: Style, misprint: Option<Misprint>) -> Option<bool> {
    let (formula, stop) = (parse(text), Stop::new());
    let reduction = with_misprint(&formula, size, style, misprint, &stop).unwrap();
    let yices = Registry::builtin().get("yices").unwrap();
    let mut session = yices.start(Logic::Arithmetic, &stop).unwrap();
    let constraints = Constraints::Assertions(reduction.assertions().clone());
    session.add(&constraints).unwrap();
    match session.check(&Query::default()).unwrap() {
        Answer::Sat(values) => {
            let chain = reduction.decode(&values).unwrap();
            Some(chain.satisfies(&formula, &stop).unwrap())
        }
        Answer::Unsat => None,
        other => panic!("{other:?}"),
    }
}

const MODEL: Option<bool> = Some(true);
const FALSE_MODEL: Option<bool> = Some(false);
const NONE: Option<bool> = None;

#[track_caller]
fn compare(
    text: &str,
    size: usize,
    misprint: Misprint,
    corrected: Option<bool>,
    printed: Option<bool>,
) {
    for style in [Style::Inlined, Style::Unsimplified] {
        assert_eq!(solution(text, size, style, None), corrected);
        assert_eq!(solution(text, size, style, Some(misprint)), printed);
    }
}

#[test]
fn correction_1_an_unreachable_goal_has_probability_zero() {
    let text = "P>0 [ F false ]";
    compare(text, 1, Misprint::DistanceGuard, NONE, FALSE_MODEL);
}

#[test]
fn correction_1_a_goal_state_need_not_get_closer_to_a_goal() {
    let text = r#"!"a" & "b" & P>=1 [ "a" U "b" ]"#;
    compare(text, 1, Misprint::DistanceGuard, MODEL, NONE);
}

#[test]
fn correction_2_a_hidden_state_may_meet_the_bound() {
    let text = r#"P=1/4 [ X "a" ] & P>=1 [ G P>=1 [ F "a" ] ]"#;
    compare(text, 3, Misprint::HiddenSat, MODEL, NONE);
}

#[test]
fn correction_3_a_hidden_state_is_no_step() {
    let text = r#"!"a" & P=1/4 [ F<=1 "a" ]"#;
    compare(text, 3, Misprint::LevelZero, MODEL, NONE);
}
