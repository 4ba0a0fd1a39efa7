//! FRET's functions, against their definitions on every single run of a small chain.

use std::rc::Rc;

use fastrand::Rng;
use pctl_ast::Rational;
use pctl_model::Chain;

use crate::{holds, number, ordinary, probability, random_ordinary};

/// Whether a formula holds at a step of a run, which is long enough.
type Truth = Rc<dyn Fn(&Chain, &[usize], usize) -> bool>;

/// A formula's text, the steps that it looks ahead, and its meaning.
struct Sample(String, usize, Truth);

fn sample(
    text: String,
    ahead: usize,
    truth: impl Fn(&Chain, &[usize], usize) -> bool + 'static,
) -> Sample {
    Sample(text, ahead, Rc::new(truth))
}

/// The probability that the formula holds at step `now` of a run that starts with `run`.
fn measure(of: &Sample, chain: &Chain, run: &[usize], now: usize) -> Rational {
    if run.len() > now + of.1 {
        return u8::from(of.2(chain, run, now)).into();
    }
    let successors = chain.successors(run[run.len() - 1]).iter();
    successors.fold(Rational::ZERO, |sum, (next, chance)| {
        sum + chance * measure(of, chain, &[run, &[*next]].concat(), now)
    })
}

fn past(rng: &mut Rng, depth: usize) -> Sample {
    if depth == 0 {
        return match rng.choice(["up", "alarm", "up", "alarm", "true", "false"]) {
            Some(truth @ ("true" | "false")) => {
                sample(truth.into(), 0, move |_, _, _| truth == "true")
            }
            label => sample(label.unwrap().into(), 0, move |chain, run, now| {
                chain.labels(run[now]).any(|it| Some(it) == label)
            }),
        };
    }
    let depths = [rng.usize(..depth), depth - 1];
    let [Sample(x, _, a), Sample(y, _, b)] = depths.map(|depth| past(rng, depth));
    let (first, last) = rng
        .choice([(0, 0), (0, 1), (0, 2), (0, 3), (1, 2), (2, 2)])
        .unwrap();
    let range = if first == 0 {
        format!("{last}")
    } else {
        format!("{first}, {last}")
    };
    match rng.usize(..7) {
        0 => sample(format!("!({x} & {y})"), 0, move |c, r, now| {
            !(a(c, r, now) && b(c, r, now))
        }),
        1 => sample(format!("({x} <=> {y})"), 0, move |c, r, now| {
            a(c, r, now) == b(c, r, now)
        }),
        2 => sample(
            format!("preBool({x}, {y})"),
            0,
            move |c, r, now| match now {
                0 => a(c, r, 0),
                _ => b(c, r, now - 1),
            },
        ),
        3 => sample(format!("persisted({range}, {y})"), 0, move |c, r, now| {
            (first..=last).all(|ago| ago <= now && b(c, r, now - ago))
        }),
        4 => sample(format!("occurred({range}, {y})"), 0, move |c, r, now| {
            (first..=last).any(|ago| ago <= now && b(c, r, now - ago))
        }),
        5 => sample(format!("prevOcc({x}, {y})"), 0, move |c, r, now| {
            (0..now)
                .rfind(|then| a(c, r, *then))
                .is_none_or(|then| b(c, r, then))
        }),
        _ => sample(format!("since({x}, {y})"), 0, move |c, r, now| {
            (0..=now).any(|then| b(c, r, then) && (then + 1..=now).all(|at| a(c, r, at)))
        }),
    }
}

fn future(rng: &mut Rng, depth: usize) -> Sample {
    if depth == 0 {
        return past(rng, 2);
    }
    let (inner, steps) = (future(rng, depth - 1), rng.usize(1..=2));
    let (y, ahead, b) = (&inner.0, inner.1 + steps, inner.2.clone());
    match rng.usize(..4) {
        0 => sample(
            format!("persists({steps}, {y})"),
            ahead,
            move |c, r, now| (now..=now + steps).all(|at| b(c, r, at)),
        ),
        1 => sample(
            format!("occurs(1, {steps}, {y})"),
            ahead,
            move |c, r, now| (now + 1..=now + steps).any(|at| b(c, r, at)),
        ),
        2 => {
            let Sample(x, _, a) = past(rng, 1);
            sample(
                format!("({x} <=> (F={steps} {y}))"),
                ahead,
                move |c, r, now| a(c, r, now) == b(c, r, now + steps),
            )
        }
        _ => sample(format!("P>=1/2 [ {y} ]"), 0, move |c, r, now| {
            measure(&inner, c, &r[..=now], now) >= number("1/2")
        }),
    }
}

#[test]
fn probabilities_are_those_of_the_runs_that_meet_the_definitions() {
    let mut between = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(3..=5);
        let chain = random_ordinary(rng, size, 600);
        let formula = future(rng, 1 + seed as usize % 3);
        let value = measure(&formula, &chain, &[chain.initial()], 0);
        let exactly = format!("P={value} [ {} ]", formula.0);
        assert_eq!(holds(&chain, &exactly), Ok(true), "seed {seed}: {exactly}");
        between += usize::from(!value.is_int());
    }
    assert!(between >= 200, "{between}");
}

#[test]
fn endless_runs_remember_and_look_ahead() {
    let mut coin = ordinary(&["1:1/2 2:1/2", "1:1/2 2:1/2", "1:1/2 2:1/2"]);
    coin.add_label(1, "head");
    coin.add_label(2, "tail");
    for (path, value) in [
        // Three heads in a row come before two tails.
        ("!persisted(1, tail) U persisted(2, head)", "3/10"),
        ("!tail U (tail & prevOcc(head, \"init\"))", "1/2"),
        ("G F persisted(20, head)", "1"),
        ("F G occurred(20, head)", "0"),
        ("(X X tail) & nextOcc(tail, preBool(false, head))", "1/4"),
        ("(X head) & nextOcc(false, false)", "1/2"),
    ] {
        let exactly = format!("P={value} [ {path} ]");
        assert_eq!(holds(&coin, &exactly), Ok(true), "{exactly}");
    }
    let long = probability(&coin, "!tail U persisted(999, head)");
    assert_eq!(long, Ok(number("1/2").pow(1000)));
}

#[test]
fn too_many_histories_are_refused() {
    let mut coin = ordinary(&["0:1/2 1:1/2", "0:1/2 1:1/2"]);
    coin.add_label(1, "head");
    let refusal = holds(&coin, "P>0 [ F occurred(30, 30, head) ]").unwrap_err();
    assert!(refusal.to_string().contains("limit of 2000000 transitions"));
}
