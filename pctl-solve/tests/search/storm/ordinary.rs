//! Ordinary chains, whose probabilities are awkward fractions and long decimals.

use std::path::Path;

use fastrand::Rng;
use pctl_ast::{Formula, Rational, Stop};
use pctl_model::{Chain, Format, export_chain};

use super::{Hearing, syntax};
use crate::formulas::Generator;
use crate::support::parse;

/// Some are beyond 32 bits, 64 bits and the digits of a float.
const DENOMINATORS: [u128; 7] = [
    3,
    21,
    9973,
    10_000,
    (1 << 32) + 15,
    10u128.pow(25),
    3u128.pow(60),
];

/// Every state is reachable, and has the labels `a` to `c` and the value of `x` at random.
fn random_chain(rng: &mut Rng, size: usize) -> Chain {
    let row = |state: usize| {
        if state + 1 == size && rng.bool() {
            return vec![(state, Rational::ONE)];
        }
        let denominator = DENOMINATORS[rng.usize(..DENOMINATORS.len())];
        let (mut row, mut left) = (Vec::new(), denominator);
        let share = |weight| Rational::from(weight) / Rational::from(denominator);
        for _ in 0..rng.usize(1..=3) {
            let weight = rng.u128(..left) >> (10 * rng.u32(..2));
            row.push((rng.usize(..size), share(weight)));
            left -= weight;
        }
        row.push(((state + 1) % size, share(left)));
        row
    };
    let mut chain = Chain::new(0, (0..size).map(row).collect()).unwrap();
    for state in 0..size {
        for label in ["a", "b", "c"].into_iter().filter(|_| rng.bool()) {
            chain.add_label(state, label);
        }
        chain.set_value(state, "x", rng.i64(-1..=3));
    }
    chain
}

/// The answers come from the chain's coin tosses and the files from the chain itself, so that Storm
/// judges the compilation too.
fn ask_all(hearing: &mut Hearing, chain: &Chain, formula: &Formula) {
    let first = hearing.requests.len();
    hearing.ask_all(&chain.to_simple(usize::MAX).unwrap(), formula);
    let verdict = chain.satisfies(formula, &Stop::new()).unwrap();
    assert_eq!(hearing.expected[first][0], verdict.to_string());
    for request in &hearing.requests[first..] {
        let path = Path::new(request["file"].as_str().unwrap());
        let export = export_chain(chain, formula, Format::from_path(path).unwrap());
        export.unwrap().write(path).unwrap();
    }
}

#[test]
fn storm_agrees_on_ordinary_chains() {
    let mut hearing = Hearing::new();
    for seed in 0..100 {
        let mut generator = Generator::new(seed);
        let formula = parse(&generator.arbitrary().join(" & "));
        let size = generator.rng.usize(1..=10);
        if syntax::is_expressible(&formula) {
            ask_all(
                &mut hearing,
                &random_chain(&mut generator.rng, size),
                &formula,
            );
        }
    }
    assert!(hearing.requests.len() >= 100);
    hearing.hold();
}
