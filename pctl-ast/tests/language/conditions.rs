//! FRET's functions of other steps. The tests of `pctl-model` hold their meaning to single runs.

use pctl_ast::ParseOptions;
use pctl_ast::limits::MAX_PAST_STEPS;

use crate::{assert_mentions, printed, read, read_with};

#[test]
fn each_is_read_as_its_definition() {
    for (call, definition) in [
        ("preBool(TRUE, a)", "!preBool(false, !a)"),
        ("persisted(0, a)", "a"),
        ("persisted(1, a)", "a & preBool(false, a)"),
        ("occurred(1+1, a)", "a | preBool(false, occurred(1, a))"),
        ("occurred(1, 2, a)", "preBool(false, occurred(1, a))"),
        ("prevOcc(a, b)", "!preBool(false, since(!a, a & !b))"),
        ("persists(2, a)", "G<=2 a"),
        ("occurs(1, 2, persists(3, a))", "F[1,2] G<=3 a"),
        ("nextOcc(a, b)", "X (a R (a => b))"),
    ] {
        let [call, definition] = [call, definition].map(|it| printed(&format!("P>0.5 [ {it} ]")));
        assert_eq!(call, printed(&call));
        assert_eq!(call, printed(&definition));
    }
}

#[test]
fn what_cannot_be_read_is_skipped_with_the_reason() {
    for (text, reason) in [
        ("preReal(0.0, x) < x", "`preReal` relates numbers"),
        ("preBool(a)", "`preBool` takes two arguments"),
        ("persisted(n, a)", "the duration must be a whole constant"),
        ("occurred(3, 2, a)", "two that ascend"),
        ("occurred(10001, a)", "the limit of 10000"),
        ("P>0 [ preBool(false, X a) ]", "an operand of the past"),
        ("occurred(2, !P>0 [ X a ])", "an operand of the past"),
        ("persists(2, a)", "must stand inside `P"),
    ] {
        assert_mentions(&read(&format!("a; {text}")).skipped()[0], reason);
    }
}

#[test]
fn they_are_unknown_to_pctl_and_remain_names() {
    let mut options = ParseOptions::default();
    options.pctl_only = true;
    let specification = read_with("a; P>=1 [ G preBool(false, a) ]", &options).unwrap();
    assert_mentions(&specification.skipped()[0], "unknown function `preBool`");
    assert_eq!(printed("occurs & since"), r#""occurs" & "since""#);
}

#[test]
fn the_longest_window_is_linear_and_prints() {
    let specification = read(&format!("persisted({MAX_PAST_STEPS}, a)"));
    let nodes = specification.formula().node_count();
    assert!(nodes < 2 * MAX_PAST_STEPS as usize + 10);
    let again = read(&specification.formula().to_string());
    assert_eq!(
        again.formula().to_string(),
        specification.formula().to_string()
    );
}
