//! Formulas that are true of an ordinary chain drawn first.

use std::time::Duration;

use fastrand::Rng;
use pctl_ast::{Rational, Stop};
use pctl_model::Chain;
use pctl_solve::{ChainKind, Technique};

use super::ordinary;
use crate::formulas::Generator;
use crate::planted::Planter;
use crate::support::{Failures, Setting, parse, refuted_up_to, seeds};

/// Probabilities from 0.0001 up, in rows of up to four. All states are reachable.
pub fn random_chain(rng: &mut Rng, size: usize) -> Chain {
    let parents: Vec<usize> = (1..size)
        .map(|state| rng.usize(state.saturating_sub(3)..state))
        .collect();
    let row = |state: usize| {
        let mut targets: Vec<usize> = (1..size)
            .filter(|&child| parents[child - 1] == state)
            .collect();
        match rng.usize(..4) {
            0 if targets.is_empty() => targets.push(state),
            count => {
                targets.extend((0..count.clamp(1, 4 - targets.len())).map(|_| rng.usize(..size)))
            }
        }
        rng.shuffle(&mut targets);
        let mut shares: Vec<u32> = (1..targets.len())
            .map(|_| rng.u32(1..=3) * 10u32.pow(rng.u32(..5).min(3)))
            .collect();
        shares.push(10_000 - shares.iter().sum::<u32>());
        let probabilities = shares
            .into_iter()
            .map(|share| Rational::from(share) / Rational::from(10_000));
        targets.into_iter().zip(probabilities).collect()
    };
    let mut chain = Chain::new(0, (0..size).map(row).collect()).unwrap();
    for state in 0..size {
        for label in ["a", "b", "c"].into_iter().filter(|_| rng.bool()) {
            chain.add_label(state, label);
        }
        if chain.successors(state) == [(state, Rational::ONE)] && rng.bool() {
            chain.add_label(state, "deadlock");
        }
        chain.add_label(state, &format!("s{state}"));
        chain.set_value(state, "x", rng.i64(-1..=3));
        chain.set_value(state, "at", state as i64);
    }
    chain
}

/// A size, and conjuncts that have a model of it.
pub fn plant(seed: u64, largest: usize, digits: Option<isize>) -> (usize, Vec<String>) {
    let mut generator = Generator::new(seed);
    let size = generator.rng.usize(2..=largest);
    let chain = random_chain(&mut generator.rng, size);
    let mut planter = Planter::ordinary(generator, chain.clone());
    planter.digits = digits;
    let conjuncts = match seed % 3 {
        0 => planter.loose(),
        1 => planter.tight(),
        _ => [planter.tight(), planter.loose()].concat(),
    };
    let formula = parse(&conjuncts.join(" & "));
    assert_eq!(chain.satisfies(&formula, &Stop::new()), Ok(true));
    (size, conjuncts)
}

/// The thresholds are the chain's exact values, where a bound that is too bold would show.
#[test]
fn no_lower_bound_passes_the_planted_size() {
    let (mut failures, mut searches, mut as_large) = (Failures::default(), 0, 0);
    for seed in seeds(120) {
        let (size, conjuncts) = plant(seed, 8, None);
        let off = Technique::ALL[seed as usize % Technique::ALL.len()];
        let setting = ordinary(size, |options| {
            options.without.extend((seed % 2 == 1).then_some(off));
            options.timeout = Some(Duration::from_millis(400));
            options.tuning.first_head_start = 0;
        });
        let ruled_out = |conjuncts: &[String]| match setting.solve(&parse(&conjuncts.join(" & "))) {
            Ok(outcome) if refuted_up_to(&outcome) >= size => Err(format!("{size} is ruled out")),
            outcome => outcome.map(|outcome| outcome.no_model_up_to),
        };
        searches += 1;
        match ruled_out(&conjuncts) {
            Ok(up_to) => as_large += usize::from(up_to + 1 == size),
            Err(fault) => {
                failures.report(seed, conjuncts, fault, |fewer| ruled_out(fewer).map(drop))
            }
        }
    }
    failures.assert_none();
    eprintln!("{as_large} of {searches} searches ruled out all sizes below the planted one");
    assert!(
        searches < 100 || 5 * as_large >= searches,
        "too few bounds are tight"
    );
}

#[test]
fn rounded_requirements_get_a_model_of_either_kind() {
    for seed in seeds(60) {
        let text = plant(seed, 8, Some(2)).1.join(" & ");
        for chain in ChainKind::ALL {
            let setting = Setting::new(chain.name(), 4096, 120_000, |options| {
                (options.chain, options.any) = (*chain, true);
            });
            let outcome = setting.solve(&parse(&text)).unwrap();
            assert!(
                outcome.size().is_some(),
                "seed {seed}, {chain}: {text}\n{outcome:?}"
            );
        }
    }
}
