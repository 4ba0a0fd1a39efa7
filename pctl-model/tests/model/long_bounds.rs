//! Bounds by squaring against plain steps in fractions, closed forms at a billion steps, and ties.

use fastrand::Rng;
use pctl_ast::{Rational, Stop};
use pctl_chain::check_roots;
use pctl_model::{Chain, CheckError, check};

use crate::{formula, holds, number, ordinary, random_ordinary};

const ALL_THREE: [&str; 3] = [">", "=", "<"];

/// `up U[first,last] alarm` in each state, by the textbook.
fn stepped(chain: &Chain, first: u32, last: u32) -> Vec<Rational> {
    let (states, text) = (0..chain.size(), formula("up | alarm"));
    let truths = check(chain, &text, &[text.root()], &Stop::new()).unwrap();
    let [up, alarm] = [0, 1].map(|at| text.node(text.root()).operands().nth(at).unwrap());
    let mut values = vec![Rational::ZERO; chain.size()];
    for time in (0..=last).rev() {
        let value = |state| match (truths.holds(up, state), truths.holds(alarm, state)) {
            (_, true) if time >= first => Rational::ONE,
            (false, _) => Rational::ZERO,
            _ => (chain.successors(state).iter())
                .fold(Rational::ZERO, |sum, (to, p)| sum + p * &values[*to]),
        };
        values = states.clone().map(value).collect();
    }
    values
}

fn labelled(rows: &[&str], labels: &[(usize, &str)]) -> Chain {
    let mut chain = ordinary(rows);
    (labels.iter()).for_each(|(state, label)| chain.add_label(*state, label));
    chain
}

/// The relations in which the probability of `path` stands to `threshold`.
fn relations(chain: &Chain, path: &str, threshold: &str) -> String {
    let is_met = |it: &&str| holds(chain, &format!("P{it}{threshold} [ {path} ]")).unwrap();
    ALL_THREE.into_iter().filter(is_met).collect()
}

#[test]
fn bounds_and_verdicts_agree_with_plain_steps() {
    let mut between = 0;
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let (size, denominator) = (rng.usize(2..7), [4, 1000, 10u128.pow(15)][rng.usize(..3)]);
        let mut chain = random_ordinary(&mut rng, size, denominator);
        (0..size).for_each(|state| chain.add_label(state.min(size - 2), "up"));
        let first = [0, 0, rng.u32(1..70)][rng.usize(..3)];
        let last = first + [0, rng.u32(1..32), rng.u32(32..90)][rng.usize(..3)];
        let (path, values) = (
            format!("up U[{first},{last}] alarm"),
            stepped(&chain, first, last),
        );
        let query = formula(&format!("P>=0 [ {path} ]"));
        let checked = check(&chain, &query, &[query.root()], &Stop::new()).unwrap();
        for (state, value) in values.iter().enumerate() {
            if let Some(bounds) = checked.bounds(query.root(), state).unwrap() {
                assert!(bounds.contains(value), "seed {seed}");
                assert!(
                    bounds.end() - bounds.start() < number("1e-12"),
                    "seed {seed}"
                );
            }
            let exact = checked.probability(query.root(), state).unwrap();
            assert_eq!(exact.as_ref(), Some(value), "seed {seed}");
        }
        let value = &values[chain.initial()];
        assert_eq!(
            relations(&chain, &path, &value.to_string()),
            "=",
            "seed {seed}"
        );
        let distance = (Rational::ONE - value).min(value.clone());
        between += usize::from(!distance.is_zero());
        for digits in [9, 17, 19, 36, 38, 200]
            .into_iter()
            .filter(|_| !distance.is_zero())
        {
            let gap = &distance * number(&format!("1e-{digits}"));
            for (threshold, expected) in [(value - &gap, ">"), (value + &gap, "<")] {
                let found = relations(&chain, &path, &threshold.to_string());
                assert_eq!(found, expected, "seed {seed}, {digits} digits");
            }
        }
    }
    assert!(between > 30, "only {between} values lie between 0 and 1");
}

/// `1 - (1 - e)^k` is `ke - k(k-1)e²/2`, and a little more.
#[test]
fn a_billion_steps_keep_their_digits_near_0_and_1() {
    let steps = number("1e9");
    for rate in ["1e-12", "1e-30", "1e-400"].map(number) {
        let first_row = format!("0:{} 1:{rate}", Rational::ONE - &rate);
        let chain = labelled(&[&first_row, "1:1"], &[(1, "lost")]);
        let mean = &steps * &rate;
        let below = &mean - &mean * (&mean - &rate) / Rational::from(2);
        for (threshold, lost, safe) in [(&below + mean.pow(3), "<", ">"), (below, ">", "<")] {
            let rest = (Rational::ONE - &threshold).to_string();
            assert_eq!(
                relations(&chain, "F<=1000000000 lost", &threshold.to_string()),
                lost
            );
            assert_eq!(relations(&chain, "G<=1000000000 !lost", &rest), safe);
        }
        let query = formula("P>=0 [ G<=1000000000 !lost ]");
        let checked = check_roots(&chain, &query, &[query.root()], &Stop::new()).unwrap();
        let bounds = checked.value_between(query.root(), 0).unwrap().unwrap();
        assert!(bounds.end() - bounds.start() < mean * number("1e-12"));
    }
}

#[test]
fn ties_over_billions_of_steps_are_decided() {
    let a = [(1, "a")];
    let acyclic = labelled(&["2:1", "1:1", "1:0.99 3:0.01", "3:1"], &a);
    assert_eq!(relations(&acyclic, "F<=4000000000 a", "0.99"), "=");
    assert_eq!(
        relations(&acyclic, "F[3999999999,4000000000] a", "0.99"),
        "="
    );
    // It falls short of 1/3 by a number with a billion digits.
    let looping = labelled(&["0:1/4 1:1/4 2:1/2", "1:1", "2:1"], &a);
    assert_eq!(relations(&looping, "F<=4000000000 a", "1/3"), "<");
    assert_eq!(relations(&looping, "G<=4000000000 !a", "2/3"), ">");
    assert_eq!(
        holds(
            &looping,
            "P>0 [ F=4000000000 a ] & P<1 [ F<=4000000000 !\"init\" ]"
        ),
        Ok(true)
    );
    let periodic = labelled(&["1:1/3 2:2/3", "3:1", "3:1", "0:1"], &a);
    assert_eq!(relations(&periodic, "F=1000000000 a", "1/3"), "=");
    assert_eq!(relations(&periodic, "F=1000000001 a", "0"), "=");
    assert_eq!(relations(&periodic, "F>=1000000001 a", "1"), "=");
}

#[test]
fn a_tie_that_no_method_settles_is_a_limit() {
    let mixing = labelled(&["0:2/3 1:1/3", "0:1/3 1:2/3"], &[(1, "a")]);
    let verdict = holds(&mixing, "P>=1/2 [ F=1000000000 a ]");
    assert!(matches!(verdict, Err(CheckError::Limit(_))), "{verdict:?}");
    // It is no obstacle where the premise fails.
    let guarded = formula("P>=1 [ G b => P>=1/2 [ F=1000000000 a ] ]");
    assert_eq!(mixing.satisfies(&guarded, &Stop::new()), Ok(true));
}

#[test]
fn skipping_states_that_cannot_matter_changes_no_verdict() {
    fn random_formula(rng: &mut Rng, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return ["up", "alarm", "!up", "x<0"][rng.usize(..4)].into();
        };
        let [a, b] = [(); 2].map(|()| {
            let depth = rng.usize(depth.saturating_sub(2)..=depth);
            random_formula(rng, depth)
        });
        let bound = [">=1", ">0", ">=1/2", "<1/4", "=1/2"][rng.usize(..5)];
        match rng.usize(..9) {
            kind @ ..4 => format!("({a} {} {b})", ["&", "|", "=>", "<=>"][kind]),
            4 => format!("!{a}"),
            5 => format!("P{bound} [ X {a} ]"),
            6 => format!("P{bound} [ {a} U<=40 {b} ]"),
            7 => format!("P{bound} [ G {a} ]"),
            _ => format!("P{bound} [ {a} & X X {b} ]"),
        }
    }
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let (chain, text) = (random_ordinary(&mut rng, 6, 4), random_formula(&mut rng, 5));
        let lazily = chain.satisfies(&formula(&text), &Stop::new());
        assert_eq!(lazily, holds(&chain, &text), "seed {seed}: {text}");
    }
}
