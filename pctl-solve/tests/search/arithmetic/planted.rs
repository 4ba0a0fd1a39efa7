//! Properties that are true of a chain whose values were drawn first.

use pctl_ast::{Rational, Stop};
use pctl_model::{Chain, check};
use pctl_solve::{ChainKind, sanity};

use super::conditions::Generator;
use crate::ordinary::planted::random_chain;
use crate::support::{Setting, parse, refuted_up_to, seeds};

const VARIABLES: usize = 4;
const CONDITIONS: usize = 8;

/// Each fourth seed has LTL. The thresholds are the chain's exact values. Its labels `c0`, `c1` … mark where the conditions hold.
fn plant(seed: u64) -> (Generator, Chain, Vec<String>) {
    let mut generator = Generator::new(seed, VARIABLES);
    let size = generator.rng.usize(2..=3 + seed as usize % 3);
    let mut chain = random_chain(&mut generator.rng, size);
    let conditions = Vec::from_iter((0..CONDITIONS).map(|at| generator.clause(1 + at % 2)));
    for state in 0..size {
        let mut values = Vec::new();
        for (at, &is_real) in generator.is_real.iter().enumerate() {
            let unit = Rational::from(1 + u8::from(is_real));
            values.push(Rational::from(generator.rng.i64(-4..=4)) / unit);
            chain.set_real(state, &format!("v{at}"), values[at].clone());
        }
        for at in (0..CONDITIONS).filter(|&at| (conditions[at].value)(&values)) {
            chain.add_label(state, &format!("c{at}"));
        }
    }
    let property = |_| {
        let rng = &mut generator.rng;
        let shapes = [
            "X A",
            "F<=2 A & !B",
            "A U B",
            "G A | B",
            "F A & P>0 [ X !B ]",
            "G<=3 A => B",
            "G F A",
            "(F A) & (G B)",
            "A U (X B)",
        ];
        let shapes = &shapes[..if seed.is_multiple_of(4) { 9 } else { 6 }];
        let (shape, pair) = (
            rng.choice(shapes).unwrap(),
            [(); 2].map(|()| rng.usize(..CONDITIONS)),
        );
        let path = |[a, b]: [String; 2]| shape.replace('A', &a).replace('B', &b);
        let query = parse(&format!(
            "P>=0.5 [ {} ]",
            path(pair.map(|at| format!("c{at}")))
        ));
        let checked = check(&chain, &query, &[query.root()], &Stop::new()).unwrap();
        let value = checked.probability(query.root(), 0).unwrap().unwrap();
        let relation = rng.choice([">=", "<=", "="]).unwrap();
        format!(
            "P{relation}{value} [ {} ]",
            path(pair.map(|at| conditions[at].text.clone()))
        )
    };
    let properties = (0..12).map(property).collect();
    (generator, chain, properties)
}

#[test]
fn no_lower_bound_passes_the_planted_size() {
    let (mut models, mut tight) = (0, 0);
    for seed in seeds(60) {
        let (generator, chain, properties) = plant(seed);
        let specification = generator.specification(&properties);
        let formula = specification.formula();
        assert_eq!(
            chain.satisfies(formula, &Stop::new()),
            Ok(true),
            "seed {seed}"
        );
        let setting = Setting::new("ordinary", chain.size(), 1000, |options| {
            (options.chain, options.threads) = (ChainKind::Ordinary, 1 + seed as usize % 2);
            options.patience = 20_000_000;
        });
        let outcome = setting.solve(formula).unwrap();
        assert!(
            refuted_up_to(&outcome) < chain.size(),
            "seed {seed}: {properties:?}"
        );
        models += usize::from(outcome.size().is_some());
        tight += usize::from(outcome.no_model_up_to + 1 == chain.size());
    }
    assert!(
        models >= 20 && tight >= 5,
        "{models} models, {tight} tight bounds"
    );
}

/// The solver renames and merges variables, and checks each model that it makes from parts.
#[test]
fn sanity_finds_no_conflict() {
    for seed in seeds(12) {
        let (generator, _, properties) = plant(seed);
        let options = Setting::new("sanity", 64, 1000, |_| ()).options;
        let report = sanity(&generator.specification(&properties), &options).unwrap();
        assert_ne!(report.outcome.consistent(), Some(false), "seed {seed}");
    }
}
