//! The rules for LTL, the past and names that a proof makes up.

use pctl_ast::{Formula, Stop};
use pctl_proof::format::{Checker, Follower, Literal, Step, Term, Threshold};

use crate::support::Proof;

const TRUE: Literal = Literal::TRUE;

fn supposing(text: &str, is_unfolded: bool) -> (Proof, Literal) {
    let (formula, mut checker) = (text.parse::<Formula>().unwrap(), Checker::new(&Stop::new()));
    checker.is_unfolded = is_unfolded;
    let root = checker.suppose(&formula).unwrap()[formula.root().index()];
    (Proof(checker), root)
}

fn label(proof: &mut Proof, name: &str) -> Literal {
    proof.0.declare(Term::Label(name.into()))
}

#[test]
fn only_a_new_name_gets_a_meaning() {
    let (mut proof, _) = supposing("a", false);
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| label(&mut proof, name));
    let next = proof.0.next(a);
    proof.rejects(Step::Define(a, b), "meaning already");
    proof.rejects(Step::Define(d, !d), "meaning already");
    proof.rejects(Step::Define(c, next), "no state term");
    proof.gains(Step::Define(c, !b), &[&[c, b], &[!c, !b]]);
    proof.rejects(Step::Define(c, b), "meaning already");
    proof.rejects(Step::Define(b, c), "meaning already");
}

#[test]
fn a_memory_needs_the_unfolded_chain_and_one_value_for_each_state() {
    let memory = |variable: &str, first| Step::Memory {
        variable: variable.into(),
        first,
        rows: vec![vec![(Vec::new(), 1)]],
    };
    let (mut plain, a) = supposing("a", false);
    plain.rejects(memory("m", vec![(vec![a], 0)]), "not unfolded");
    plain.rejects(Step::Unfolded, "first step");

    let (mut proof, _) = supposing("a & x=0", true);
    let a = label(&mut proof, "a");
    proof.rejects(memory("x", vec![(vec![a], 0)]), "meaning already");
    proof.rejects(memory("m", vec![(vec![a], 0), (Vec::new(), 1)]), "overlap");
    let [zero, one] = [0, 1].map(|value| proof.0.has_values("n", value..=value));
    let (initial, then) = (proof.0.declare(Term::Initial), proof.0.next(one));
    let facts: [&[_]; 2] = [&[!initial, zero], &[!zero, then]];
    proof.gains(memory("n", vec![(vec![a], 0), (vec![!a], 1)]), &facts);
}

#[test]
fn the_past_counts_in_the_unfolded_chain_alone() {
    let (mut proof, before) = supposing("preBool(false, a)", true);
    assert!(!proof.0.is_done());
    proof.0.apply(&Step::Past(before)).unwrap();
    assert!(proof.0.is_done());

    let (mut plain, _) = supposing("b & !preBool(false, a)", false);
    let (initial, b) = (plain.0.declare(Term::Initial), label(&mut plain, "b"));
    assert!(plain.0.follows(&[!initial, b]) && !plain.0.is_done());
}

#[test]
fn a_residual_must_follow_by_one_unfolding() {
    let mut proof = Proof::given("true");
    let [a, b] = proof.states(["a", "b"]);
    let [early, now, late] = [2, 3, 4].map(|last| proof.until([a, b], 0, Some(last)));
    let step = |from, cube, to| Step::Progress {
        from: vec![vec![from]],
        cube,
        to: vec![vec![to]],
    };
    proof.rejects(step(now, Vec::new(), early), "does not follow");
    proof.rejects(step(late, vec![!b], early), "does not follow");
    proof.rejects(step(!now, vec![a], !late), "does not follow");
    let then = proof.0.next(early);
    proof.gains(step(now, vec![!b], early), &[&[!now, b, then]]);
    proof.gains(step(!now, vec![a], !early), &[&[now, !a, !then]]);
}

#[test]
fn only_what_must_end_is_followed_to_an_until() {
    let mut proof = Proof::given("true");
    let [a, b] = proof.states(["a", "b"]);
    let (always, reaches) = (!proof.0.eventually(!a), proof.0.eventually(b));
    let follow = |event, residual, edges| Step::Follow {
        event,
        states: vec![Follower {
            mark: TRUE,
            residual: vec![vec![residual]],
            edges,
        }],
    };
    let waits = || vec![(vec![!b], Some(0)), (vec![b], None)];
    proof.rejects(follow(reaches, always, waits()), "endless");
    let until = proof.until([a, b], 0, None);
    proof.rejects(follow(reaches, until, waits()[..1].into()), "cover");
    proof.rejects(follow(reaches, until, vec![(Vec::new(), None)]), "cover");
    proof.gains(follow(reaches, until, waits()), &[&[!until, reaches]]);
}

#[test]
fn only_what_lasts_is_settled() {
    let mut proof = Proof::given("true");
    let [a] = proof.states(["a"]);
    let (ever, always) = (proof.0.eventually(a), !proof.0.eventually(!a));
    for until in [ever, !always] {
        proof.0.apply(&Step::Unfold(until)).unwrap();
    }
    proof.rejects(Step::Settle(ever), "lasts");
    let certain = proof.0.probability(always, Threshold::CERTAIN);
    let clause = [!proof.0.eventually(always), proof.0.eventually(certain)];
    proof.gains(Step::Settle(always), &[&clause]);
}

#[test]
fn a_lasso_serves_only_what_one_run_can_meet() {
    for (text, needs_one_run) in [
        ("P>=1 [ G F a ] & P>0.5 [ (F b) & (G c) ]", true),
        ("P>0 [ a U P>0 [ X b ] ] | P>0 [ G c ]", true),
        ("P>0 [ X a ] & P>0 [ X !a ]", false),
        ("P=0.5 [ X a ]", false),
        ("P>=1 [ G P>0 [ X a ] ]", false),
        ("P>0 [ (G !a) & (F P>0 [ X a ]) ]", false),
        ("P>0 [ P>0 [ X a ] U !a ]", false),
        ("P>=1 [ F \"init\" ]", false),
        ("!filter(forall, a)", false),
    ] {
        let (mut proof, root) = supposing(text, false);
        let is_accepted = proof.0.apply(&Step::Lasso(root)).is_ok();
        assert_eq!(is_accepted, needs_one_run, "{text}");
    }
}

#[test]
fn nothing_but_its_formula_is_known_of_a_lasso() {
    let (mut proof, _) = supposing("P>0 [ X a ] & P>0 [ X !a ]", false);
    let [a, b] = ["a", "b"].map(|name| label(&mut proof, name));
    let (initial, next) = (proof.0.declare(Term::Initial), proof.0.next(a));
    let [one, other] = [next, !next].map(|it| proof.0.probability(it, Threshold::POSITIVE));
    proof.rejects(Step::Single(one), "no lasso");
    proof.rejects(Step::Lasso(b), "does not follow");
    let formula = proof.0.any([one, b]);
    proof.0.apply(&Step::Lasso(formula)).unwrap();
    proof.lacks(&[!initial, other]);
    proof.rejects(Step::Define(b, Literal::FALSE), "meaning already");
    proof.gains(Step::Single(one), &[&[!one, next]]);
}
