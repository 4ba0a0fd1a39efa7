//! LTL as it is read and checked, against the probability that Storm gives it.

use fastrand::Rng;
use pctl_ast::{Rational, Stop, parse_rational};
use pctl_model::{Format, SimpleChain, State, check, check_initial, export};
use serde_json::json;

use super::{JUDGE, consult};
use crate::planted::random_chain;
use crate::support::{parse, seeds};

/// A path formula in our spelling and in Storm's, whose LTL has only `!`, `&`, `|`, `X`, `F`, `G`
/// and `U`, with no bounds.
#[derive(Clone)]
struct Ltl(String, String);

/// The start of a property, and the probabilities of the path formula that meet it.
type Bound<'a> = (String, &'a dyn Fn(&Rational) -> bool);

/// One for each rewrite, in prefix notation. `a` is that label, `s` a state formula, and `p` any form
/// of this list. `f`, `g` and `u` are `F`, `G` and `U` within two steps.
const ALMOST_SURE: [&str; 18] = [
    "&pp", "Gp", "Xp", "gp", "|sp", ">sp", "=sXs", "GFs", "FGs", "GF&sXs", "FG>sFs", "G&Fsp",
    "Ups", "ups", "Wps", "Rsp", "|UasGa", "|XsXp",
];
const ANY_THRESHOLD: [&str; 8] = [
    "&XsXs",
    "|XsXs",
    ">sXs",
    "=XsXs",
    "|&sXs&sXs",
    "&sUss",
    "|FsFs",
    "!|sfs",
];
/// Requirements within a scope, where `a` is the mode, `<` the step before it starts and `.` its last
/// step. `P` is a bound on a probability, and `t` a timing.
const SCOPED: [&str; 6] = [
    "&G><XR.>sPt>aR.>sPt",
    "&G><XPR.s>aPR.s",
    "|U!.&.XG>&!sXsXPtG!.",
    "|aR<>sPt",
    "&G>.XR<Pt>!aR<Pt",
    "G><XR.t",
];
const TIMINGS: [&str; 7] = [
    "U!.s", "|.&Xs!.", "|fsf.", "|gsR.s", "R|s.!s", "&g!adXa", "Wss",
];
/// What `?` stands for. `d`, `h` and `v` are `F`, `G` and `U` in steps 1 and 2, and `l` is `U>=1`.
const ANY_LTL: [&str; 22] = [
    "s", "!?", "X?", "F?", "G?", "f?", "g?", "&??", "|??", ">??", "=??", "U??", "u??", "W??",
    "R??", "d?", "h?", "v??", "l??", "P?", "GF?", "FG?",
];

fn state(rng: &mut Rng) -> Ltl {
    let [a, b] = [(); 2].map(|()| rng.choice(["\"a\"", "\"b\"", "\"c\""]).unwrap());
    let text = match rng.usize(..5) {
        0 => format!("(!{a})"),
        1 => format!("({a} | {b})"),
        2 => format!("({a} | (!{b}))"),
        _ => a.into(),
    };
    Ltl(text.clone(), text)
}

fn build(pattern: &mut impl Iterator<Item = char>, rng: &mut Rng, depth: usize) -> Ltl {
    let symbol = pattern.next().unwrap();
    let inner = match symbol {
        's' => return state(rng),
        'a' => return Ltl("\"a\"".into(), "\"a\"".into()),
        'p' if depth == 0 => rng.choice(["Xs", "Fs", "Gs", "Uss", "fs"]).unwrap(),
        'p' => rng.choice(ALMOST_SURE).unwrap(),
        '<' => "&!aXa",
        '.' => "&aX!a",
        't' => rng.choice(TIMINGS).unwrap(),
        '?' if depth == 0 => "s",
        '?' => rng.choice(ANY_LTL).unwrap(),
        _ => "",
    };
    if !inner.is_empty() {
        return build(&mut inner.chars(), rng, depth.saturating_sub(1));
    }
    let Ltl(a, x) = build(pattern, rng, depth);
    let within = |stay: &str, goal: &str| {
        format!("{goal} | ({stay} & (X ({goal} | ({stay} & (X {goal})))))")
    };
    let (ours, storms) = match symbol {
        '!' | 'X' | 'F' | 'G' => (format!("{symbol} {a}"), format!("{symbol} {x}")),
        'f' => (format!("F<=2 {a}"), format!("{x} | (X ({x} | (X {x})))")),
        'g' => (format!("G<=2 {a}"), format!("{x} & (X ({x} & (X {x})))")),
        'd' => (format!("F[1,2] {a}"), format!("X ({x} | (X {x}))")),
        'h' => (format!("G[1,2] {a}"), format!("X ({x} & (X {x}))")),
        'P' => {
            let bound = rng.choice(["P>=1", "P>0", "P>=1/2", "P<1/3"]).unwrap();
            (format!("{bound} [ {a} ]"), format!("{bound} [ {x} ]"))
        }
        _ => {
            let Ltl(b, y) = build(pattern, rng, depth);
            let (operator, storms) = match symbol {
                '>' => ("=>".into(), format!("(!{x}) | {y}")),
                '=' => ("<=>".into(), format!("({x} & {y}) | ((!{x}) & (!{y}))")),
                'u' => ("U<=2".into(), within(&x, &y)),
                'v' => (
                    "U[1,2]".into(),
                    format!("{x} & (X ({y} | ({x} & (X {y}))))"),
                ),
                'l' => ("U>=1".into(), format!("{x} & (X ({x} U {y}))")),
                'W' => ("W".into(), format!("({x} U {y}) | (G {x})")),
                'R' => ("R".into(), format!("!((!{x}) U (!{y}))")),
                _ => (symbol.to_string(), format!("{x} {symbol} {y}")),
            };
            (format!("{a} {operator} {b}"), storms)
        }
    };
    Ltl(format!("({ours})"), format!("({storms})"))
}

/// Some states that lead into two or three bottom components, each with a period of up to 3.
fn chain_with_bottoms(rng: &mut Rng) -> SimpleChain {
    let transient = rng.usize(1..=3);
    let (mut states, mut entries) = (vec![State::real(0, 0); transient], Vec::new());
    for _ in 0..rng.usize(2..=3) {
        let (first, period, width) = (states.len(), rng.usize(1..=3), rng.usize(1..=2));
        entries.push(first);
        for index in 0..period * width {
            let layer = first + (index / width + 1) % period * width;
            states.push(State::real(layer, layer + width - 1));
        }
    }
    for index in 0..transient {
        let onwards = if index + 1 < transient {
            index + 1
        } else {
            entries[entries.len() - 1]
        };
        let aside = if rng.usize(..4) == 0 {
            rng.usize(..transient)
        } else {
            entries[index % 2]
        };
        states[index] = State::real(onwards, aside);
    }
    for state in &mut states {
        let labels = ["a", "b", "c"].into_iter().filter(|_| rng.bool());
        state.labels.extend(labels.map(String::from));
    }
    SimpleChain::new(0, states).unwrap()
}

/// Compares bounds, among them the exact value, in every state of random chains. Returns for each pattern how
/// often the bound `counted` came out false, and how often true.
fn compare(patterns: &[&str], depth: usize, chains: u64, counted: &str) -> Vec<[usize; 2]> {
    let folder = tempfile::tempdir().unwrap();
    let (mut cases, mut requests) = (Vec::new(), Vec::new());
    for seed in seeds(chains) {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(2..=9);
        let model = match seed % 2 {
            0 => random_chain(rng, size),
            _ => chain_with_bottoms(rng),
        };
        let path = folder.path().join(format!("{seed}.drn"));
        let file = export(&model, &parse("true"), Format::Drn).unwrap();
        file.write(&path).unwrap();
        let formulas = patterns
            .iter()
            .map(|pattern| build(&mut pattern.chars(), rng, depth));
        let formulas: Vec<_> = formulas.collect();
        let queries = Vec::from_iter(formulas.iter().map(|ltl| format!("P=? [ {} ]", ltl.1)));
        requests.push(json!({
            "file": path, "properties": queries, "labels": ["a", "b", "c"], "in_every_state": true,
        }));
        cases.push((seed, model.real_chain(&Stop::new()).unwrap(), formulas));
    }
    let mut counts = vec![[0; 2]; patterns.len()];
    for ((seed, chain, formulas), values) in
        cases.iter().zip(consult::<Vec<String>>(JUDGE, &requests))
    {
        for ((ltl, values), count) in formulas
            .iter()
            .zip(values.chunks(chain.size()))
            .zip(&mut counts)
        {
            let values = Vec::from_iter(values.iter().map(|text| parse_rational(text).unwrap()));
            let (half, own) = (Rational::ONE / Rational::from(2), &values[0]);
            let bounds: [Bound; 7] = [
                ("P>=1 [".into(), &Rational::is_one),
                ("P<=0 [ !".into(), &Rational::is_one),
                ("P<1 [".into(), &|value| !value.is_one()),
                ("P>0 [".into(), &|value| !value.is_zero()),
                ("P>=1/2 [".into(), &|value| *value >= half),
                ("P<=1/2 [".into(), &|value| *value <= half),
                (format!("P={own} ["), &|value| value == own),
            ];
            for (bound, meets) in bounds {
                let text = format!("{bound} {} ]", ltl.0);
                let formula = parse(&text);
                let root = formula.root();
                let evaluation = check(chain, &formula, &[root], &Stop::new()).unwrap();
                for (state, value) in values.iter().enumerate() {
                    let context = format!("seed {seed}, state {state}: {text} as {formula}");
                    assert_eq!(evaluation.holds(root, state), meets(value), "{context}");
                    count[usize::from(meets(value))] += usize::from(bound == counted);
                }
                let (initial, stop) = (chain.initial(), &Stop::new());
                let alone = check_initial(chain, &formula, &[root], stop).unwrap();
                assert_eq!(
                    alone.holds(root, initial),
                    meets(&values[initial]),
                    "seed {seed}: {text}"
                );
            }
        }
    }
    counts
}

#[track_caller]
fn assert_both_verdicts(counts: Vec<[usize; 2]>) {
    assert!(
        counts.iter().flatten().all(|count| *count >= 5),
        "{counts:?}"
    );
}

#[test]
fn each_rewrite_of_an_almost_sure_formula_is_exact() {
    assert_both_verdicts(compare(&ALMOST_SURE, 1, 30, "P>=1 ["));
}

#[test]
fn each_rewrite_at_any_threshold_is_exact() {
    assert_both_verdicts(compare(&ANY_THRESHOLD, 0, 80, "P>=1/2 ["));
}

#[test]
fn any_ltl_is_checked_exactly() {
    assert_both_verdicts(compare(&["?"; 10], 3, 100, "P>=1 ["));
}

#[test]
fn scoped_requirements_are_checked_exactly() {
    assert_both_verdicts(compare(&SCOPED, 0, 40, "P>=1 ["));
}
