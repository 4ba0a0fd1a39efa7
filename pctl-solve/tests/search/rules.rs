//! Each rule that counts states, on formulas where its count is the true minimum. A rule that
//! claims one state more, or one fewer, or gives way to another, fails here.

use pctl_analysis::rules::{Argument, AtLeast};
use pctl_solve::Technique;

use crate::support::{Setting, analyse, parse};

const BOUND: usize = 8;

/// The arguments of the rules that count at least one state.
pub fn arguments(bound: &AtLeast) -> Vec<&Argument> {
    match &bound.because {
        Argument::Sum(parts) => parts.iter().flat_map(arguments).collect(),
        other => Vec::from_iter((bound.states > 0).then_some(other)),
    }
}

/// The minimum is confirmed by a search that counts nothing but exclusive conditions.
#[track_caller]
fn assert_tight(is_the_rule: fn(&Argument) -> bool, cases: &[(&str, usize)]) {
    let plain = Setting::new("without counting tosses", BOUND, 120_000, |options| {
        options.without = vec![Technique::Denominators, Technique::Branching];
    });
    for &(text, minimum) in cases {
        let formula = parse(text);
        let analysis = analyse(&formula, &[], BOUND);
        let bounds = analysis.cases().iter().map(|case| &case.size);
        let bound = bounds.min_by_key(|bound| bound.states).unwrap();
        assert_eq!(bound.states, minimum, "{text}: {bound:?}");
        assert!(
            arguments(bound).into_iter().any(is_the_rule),
            "{text}: {bound:?}"
        );
        let outcome = plain.solve(&formula).unwrap();
        assert_eq!(
            (outcome.size(), outcome.minimal),
            (Some(minimum), true),
            "{text}"
        );
    }
}

#[test]
fn exclusive_conditions_need_a_state_each() {
    let cases = [
        ("P>0 [F x=0] & P>0 [F x=1] & P>0 [F x=2]", 3),
        ("a & P>0 [X !a]", 2),
    ];
    assert_tight(|rule| matches!(rule, Argument::Exclusion(_)), &cases);
}

#[test]
fn a_distant_goal_needs_a_state_for_each_step() {
    let cases = [
        ("P>=1 [G<=2 !a] & P>0 [F a]", 4),
        ("P>=1 [x=0 U[3,5] x=1]", 4),
        ("P<=0 [a U<=2 b] & P>0 [a U b]", 4),
        ("P>=1 [G<=2 !a] & P=1/2 [F a]", 5),
        ("P>=1 [G a => P>=1 [G[1,3] !a]] & P>=1 [G P>0 [F a]]", 4),
    ];
    assert_tight(|rule| matches!(rule, Argument::Distance(..)), &cases);
}

#[test]
fn the_states_of_a_lasso_need_successors_of_their_own() {
    let spaced = "P>=1 [G x>0 => P>=1 [X x=0]]";
    let due = [1, 2, 3].map(|x| format!("P>=1 [F<=9 x={x}]")).join(" & ");
    let cycle = format!("{spaced} & P>=1 [G {due}]");
    let once = format!("{spaced} & {due} & x=1");
    let cases = [(&*cycle, 6), (&*once, 5)];
    assert_tight(|rule| matches!(rule, Argument::Successors(_)), &cases);
}

#[test]
fn the_outcomes_of_a_step_need_forks() {
    let cases = [
        ("P>0 [X x=0] & P>0 [X x=1] & P>0 [X x=2]", 4),
        ("P>0 [X x=0] & P>0 [X x=1] & P>0 [X x=2] & P>0 [X x=3]", 6),
    ];
    assert_tight(|rule| matches!(rule, Argument::Forks(_)), &cases);
}

#[test]
fn a_denominator_needs_hidden_states() {
    let cases = [
        ("P=1/4 [X a]", 3),
        ("P=1/3 [X a]", 4),
        ("P=3/8 [X a]", 4),
        ("P=1/5 [X a]", 5),
        ("P>0.3 [X a] & P<0.4 [X a]", 4),
        ("!a & P=5/9 [F<=2 a]", 4),
    ];
    assert_tight(|rule| matches!(rule, Argument::Denominator(_)), &cases);
}

#[test]
fn steps_to_different_states_need_hidden_states_of_their_own() {
    let steps = |first: &str, second: &str| {
        format!(
            "x=0 & P>=1 [G (x=0 => P={first} [X x=1] & P>=1 [X x=0 | x=1])
                         & (x=1 => P={second} [X x=2] & P>=1 [X x=1 | x=2])]"
        )
    };
    let cases = [(&*steps("1/4", "3/4"), 5), (&*steps("1/4", "3/8"), 6)];
    assert_tight(|rule| matches!(rule, Argument::SeparateTosses(_)), &cases);
}

#[test]
fn an_unbounded_until_needs_undecided_states() {
    let cases = [
        ("P=1/3 [F a]", 4),
        ("P=1/4 [F a]", 4),
        ("P=2/5 [G a]", 5),
        ("P=1/3 [F a] & P>0 [F a & b] & P>0 [F a & !b]", 5),
    ];
    assert_tight(|rule| matches!(rule, Argument::Undecided(..)), &cases);
}

#[test]
fn a_rare_goal_lies_behind_many_tosses_or_many_steps() {
    let cases = [
        ("P>0 [F a] & P<=1/4 [F<=2 a]", 3),
        ("P>0 [F a] & P<=1/5 [F<=3 a]", 4),
        ("P>0 [F a] & P<=1/8 [F<=3 a]", 4),
        ("P>0 [F a] & P<=1/100 [F<=2 a]", 4),
    ];
    assert_tight(|rule| matches!(rule, Argument::Rarity(..)), &cases);
}

#[test]
fn outcomes_that_last_need_forks_and_maybe_a_cycle() {
    let outcomes = |first: &str| {
        let lasts = |x| format!("P>0 [F x={x}] & P>=1 [G x={x} => P>=1 [X x={x}]]");
        format!("P{first} [F x=0] & {}", [0, 1, 2].map(lasts).join(" & "))
    };
    let cases = [
        (&*outcomes(">0"), 5),
        (&*outcomes("=1/2"), 5),
        (&*outcomes("=1/3"), 6),
    ];
    assert_tight(|rule| matches!(rule, Argument::Branching(..)), &cases);
}
