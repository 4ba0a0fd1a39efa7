//! All rules but `table`.

use pctl_proof::format::{Literal, Step, Threshold};

use crate::support::{Proof, weighted};

const TRUE: Literal = Literal::TRUE;

#[test]
fn a_clause_must_follow_by_propagation() {
    let mut proof = Proof::given("(a | b) & (a | !b) & (!a | c | d) & (!a | c | !d)");
    let [a, b, c] = proof.states(["a", "b", "c"]);
    proof.rejects(Step::Clause(vec![c]), "does not follow");
    proof.gains(Step::Clause(vec![a]), &[&[c]]);
    proof.rejects(Step::Clause(vec![b]), "does not follow");
    proof.rejects(Step::Clause(vec![]), "does not follow");
    proof.rejects(Step::Clause(vec![Literal::at(999)]), "no term 1000");
}

#[test]
fn only_facts_are_shifted() {
    let mut proof = Proof::given("a => b");
    let [a, b] = proof.states(["a", "b"]);
    let [next_a, next_b] = [a, b].map(|state| proof.0.next(state));
    proof.gains(Step::Shift(vec![!a, b]), &[&[!next_a, next_b]]);
    proof.rejects(Step::Shift(vec![a, !b]), "does not follow");
}

#[test]
fn an_until_unfolds_by_its_range() {
    let mut proof = Proof::given("true");
    let sides @ [a, b] = proof.states(["a", "b"]);
    let [last, early, late] = [(0, 0), (0, 1), (1, 2)].map(|r| proof.until(sides, r.0, Some(r.1)));
    let [then_last, then_early] = [last, early].map(|until| proof.0.next(until));
    proof.gains(Step::Unfold(last), &[&[!last, b], &[last, !b]]);
    let facts: [&[_]; 4] = [
        &[early, !b],
        &[early, !a, !then_last],
        &[!early, b, a],
        &[!early, b, then_last],
    ];
    proof.gains(Step::Unfold(early), &facts);
    proof.lacks(&[!early, b]);
    proof.gains(Step::Unfold(late), &[&[!late, a], &[!late, then_early]]);
    proof.lacks(&[late, !b]);
    proof.rejects(Step::Unfold(a), "no until");
    proof.rejects(Step::Unfold(!late), "no until");
}

#[test]
fn an_until_is_within_a_weaker_one() {
    let mut proof = Proof::given("b => c");
    let [a, b, c] = proof.states(["a", "b", "c"]);
    let narrow = proof.until([a, b], 2, Some(5));
    let wide = proof.until([TRUE, c], 2, None);
    proof.gains(Step::Within(narrow, wide), &[&[!narrow, wide]]);
    for (sides, first, last, cause) in [
        ([a, b], 3, 5, "range"),
        ([a, b], 2, 4, "range"),
        ([b, b], 2, 5, "left side"),
        ([a, a], 2, 5, "goal"),
    ] {
        let other = proof.until(sides, first, Some(last));
        proof.rejects(Step::Within(narrow, other), cause);
    }
    let longest = proof.until([TRUE, c], 2, Some(u32::MAX));
    proof.rejects(Step::Within(wide, longest), "range");
    proof.rejects(Step::Within(!narrow, !wide), "no until");
}

#[test]
fn induction_needs_an_invariant_that_lasts_and_excludes_the_goal() {
    let mut proof = Proof::given("(a & b => P>=1 [X a]) & !(a & c)");
    let [invariant, b, c] = proof.states(["a", "b", "c"]);
    let [until, unheld, reached] = [[b, c], [TRUE, c], [b, b]].map(|s| proof.until(s, 0, None));
    let induct = |until| Step::Induct { invariant, until };
    proof.gains(induct(until), &[&[!invariant, !until]]);
    proof.rejects(induct(unheld), "lasts");
    proof.rejects(induct(reached), "excludes the goal");
}

#[test]
fn an_until_is_kept_by_an_invariant_with_both_sides() {
    let mut proof = Proof::given("a => b & P>=1 [X a]");
    let [a, b, c] = proof.states(["a", "b", "c"]);
    let keep = |invariant, until| Step::Keep { invariant, until };
    let until = proof.until([b, b], 1000, None);
    proof.gains(keep(a, until), &[&[!a, until]]);
    proof.rejects(keep(b, until), "lasts");
    for sides in [[b, c], [c, b]] {
        let until = proof.until(sides, 1000, None);
        proof.rejects(keep(a, until), "both sides");
    }
}

#[test]
fn finiteness_is_for_unbounded_untils_of_states() {
    let mut proof = Proof::given("true");
    let [a, b, open] = proof.states(["a", "b", "a & P>0 [a U b]"]);
    let (until, ends) = (proof.until([a, b], 0, None), proof.0.eventually(!open));
    proof.gains(Step::Finite(until), &[&[until, ends]]);
    for (sides, first, last, cause) in [
        ([a, b], 1, None, "step bound"),
        ([a, b], 0, Some(9), "step bound"),
        ([until, b], 0, None, "no state term"),
        ([a, until], 0, None, "no state term"),
    ] {
        let other = proof.until(sides, first, last);
        proof.rejects(Step::Finite(other), cause);
    }
}

#[test]
fn only_what_is_certain_is_sure() {
    let mut proof = Proof::given("true");
    let [b, certain, likely] = proof.states(["b", "P>=1 [F b]", "P>0.99 [F b]"]);
    let event = proof.0.eventually(b);
    proof.gains(Step::Sure(event), &[&[!certain, event]]);
    proof.lacks(&[!likely, event]);
    proof.lacks(&[certain, !event]);
}

#[test]
fn some_successor_reaches_a_mean_and_all_reach_1() {
    let mut proof = Proof::given("true");
    let [b, half, certain] = proof.states(["b", "P>=0.5 [G b]", "P>=1 [G b]"]);
    for (there, is_certain) in [(half, false), (certain, true)] {
        let (event, threshold) = proof.0.claim(there).unwrap();
        let [later, next] = [event, there].map(|of| proof.0.next(of));
        let claim = proof.0.probability(later, threshold);
        let possible = proof.0.probability(next, Threshold::POSITIVE);
        proof.gains(Step::Mean(claim), &[&[!claim, possible]]);
        assert_eq!(proof.0.follows(&[!claim, next]), is_certain);
    }
    proof.rejects(Step::Mean(half), "not about the next step");
    proof.rejects(Step::Mean(b), "no probability");
}

#[test]
fn what_holds_only_at_first_is_no_invariant() {
    let mut proof = Proof::given("b & (\"init\" => a)");
    let [a, b, initial] = proof.states(["a", "b", "\"init\""]);
    assert!(proof.0.follows(&[b]) && proof.0.follows(&[!initial, a]));
    proof.rejects(Step::Reach(a), "for ever");
}

#[test]
fn bounds_on_one_variable_are_ordered() {
    let mut proof = Proof::given("true");
    let [high, same, low, other] = proof.states(["x>2", "x>=3", "x>=1", "y>=1"]);
    assert_eq!(high, same);
    proof.gains(Step::Order(high, low), &[&[!high, low]]);
    let [above, from] = proof.states(["z>0.5", "z>=0.5"]);
    proof.gains(Step::Order(above, from), &[&[!above, from]]);
    for (a, b) in [
        (low, high),
        (from, above),
        (high, other),
        (!high, low),
        (high, !low),
    ] {
        proof.rejects(Step::Order(a, b), "no falling bounds");
    }
}

#[test]
fn the_initial_state_is_the_same_at_each_return() {
    let mut proof = Proof::given("true");
    let [b, initial, other] = proof.states(["b", "\"init\"", "\"init\" & !b"]);
    let differs = proof.0.eventually(other);
    proof.gains(Step::Unique(b), &[&[!initial, !b, !differs]]);
    proof.lacks(&[!b, !differs]);
    // Two runs from the same state may differ.
    let next = proof.0.next(b);
    proof.rejects(Step::Unique(next), "no state term");
}

#[test]
fn only_a_deadlock_stays_as_it_is() {
    let mut proof = Proof::given("true");
    let [b, deadlock] = proof.states(["b", "\"deadlock\""]);
    let next = proof.0.next(b);
    let facts: [&[_]; 2] = [&[!deadlock, !b, next], &[!deadlock, b, !next]];
    proof.gains(Step::Deadlock(b), &facts);
    proof.lacks(&[!b, next]);
}

#[test]
fn a_filter_is_constant_and_fails_within_reach_of_the_start() {
    let mut proof = Proof::given("true");
    let texts = ["b", "filter(forall, b)", "\"init\"", "P>0 [F !b]"];
    let [b, filter, initial, may_fail] = proof.states(texts);
    let next = proof.0.next(filter);
    let facts: [&[_]; 4] = [
        &[!filter, b],
        &[!filter, next],
        &[filter, !next],
        &[filter, !initial, may_fail],
    ];
    proof.gains(Step::Filter(filter), &facts);
    proof.lacks(&[filter, may_fail]);
    proof.rejects(Step::Filter(!filter), "no filter");
    proof.rejects(Step::Filter(b), "no filter");
}

#[test]
fn claims_must_outweigh_every_cell() {
    let mut proof = Proof::given("true");
    let texts = ["b", "P>0.5 [X b]", "P>=0.5 [X b]", "P>=0.5 [X !b]"];
    let [b, most, half, rest] = proof.states(texts);
    let next = proof.0.next(b);
    let weigh = |guard: &[_], weights: &[_], cells: &[Literal]| Step::Weigh {
        guard: guard.into(),
        weights: weighted(weights),
        cells: cells.iter().map(|&cell| vec![cell]).collect(),
    };
    let [fourth] = proof.states(["P>0.25 [X !b]"]);
    let [much] = proof.states(["P>0.75 [X b]"]);
    let (guard, both) = ([much, fourth], [next, !next]);
    let even = [("1", much), ("1", fourth)];
    for (step, cause) in [
        (
            weigh(&[half, rest], &[("1", half), ("1", rest)], &both),
            "weighs as much",
        ),
        (
            weigh(&guard, &[("1", much), ("2", fourth)], &both),
            "weighs as much",
        ),
        (weigh(&guard, &even, &[next, TRUE]), "weighs as much"),
        (weigh(&guard, &[], &both), "weighs as much"),
        (weigh(&guard, &even, &[next]), "cover"),
        (weigh(&[much], &even, &both), "not in the guard"),
        (weigh(&[most], &[("-1", most)], &both), "not positive"),
        (weigh(&[most], &[("0", most)], &both), "not positive"),
        (weigh(&[b], &[("1", b)], &both), "no probability"),
        (
            weigh(&[most, !next], &[("1", most)], &[!next]),
            "no state term",
        ),
    ] {
        proof.rejects(step, cause);
    }
    proof.gains(weigh(&guard, &even, &both), &[&[!much, !fourth]]);
}

#[test]
fn a_sum_of_too_many_digits_is_refused() {
    let mut proof = Proof::given("true");
    let [claim] = proof.states(["P>0.5 [X b]"]);
    let long = (1..20).map(|last| format!("1/1{last:09000}"));
    let long: Vec<_> = long.collect();
    let weights: Vec<_> = long.iter().map(|text| (text.as_str(), claim)).collect();
    let step = Step::Weigh {
        guard: vec![claim],
        weights: weighted(&weights),
        cells: vec![vec![]],
    };
    proof.rejects(step, "too many digits");
}

#[test]
fn farkas_needs_bounds_that_add_up_to_a_contradiction() {
    let mut proof = Proof::given("true");
    let [sum, x, y, wide, a] = proof.states(["x+y>=3", "x<=1", "y<=1", "y<=2", "a"]);
    let [real_sum, u, v] = proof.states(["u+v>=3.0", "u<2.0", "v<2.0"]);
    let [real_x, meets] = proof.states(["x<=1.0", "v<=1.0"]);
    let farkas = |literals: [_; 3]| Step::Farkas(weighted(&literals.map(|it| ("1", it))));
    proof.rejects(farkas([sum, x, wide]), "a truth");
    proof.rejects(farkas([real_sum, u, v]), "a truth");
    proof.rejects(farkas([sum, real_x, y]), "do not cancel");
    proof.rejects(farkas([sum, x, !y]), "do not cancel");
    proof.rejects(farkas([sum, x, a]), "no comparison");
    proof.rejects(Step::Farkas(Vec::new()), "a truth");
    let negative = weighted(&[("-1", !sum), ("-1", !x), ("-1", !y)]);
    proof.rejects(Step::Farkas(negative), "not positive");
    proof.gains(farkas([sum, x, y]), &[&[!sum, !x, !y]]);
    proof.gains(farkas([real_sum, u, meets]), &[&[!real_sum, !u, !meets]]);
}

#[test]
fn only_an_until_with_a_last_step_is_spoilt_by_lingering() {
    let mut proof = Proof::given("(k => !b & P>0 [X k]) & (c => !b)");
    let [k, b, c] = proof.states(["k", "b", "c"]);
    let [until, endless] = [Some(9), None].map(|last| proof.until([Literal::TRUE, b], 0, last));
    let other = proof.until([Literal::TRUE, c], 0, Some(9));
    let linger = |invariant, until| Step::Linger { invariant, until };
    proof.rejects(linger(k, endless), "no last step");
    proof.rejects(linger(k, other), "excludes the goal");
    proof.rejects(linger(c, until), "may last");
    proof.rejects(linger(!until, until), "no state term");
    let [certain] = proof.states(["P>=1 [F<=9 b]"]);
    proof.gains(linger(k, until), &[&[!k, !certain]]);
}
