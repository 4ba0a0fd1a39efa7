//! Random formulas, where enumeration and the search say whether a refutation can be right.

use pctl_analysis::Tuning;
use pctl_solve::{ChainKind, Technique};

use super::refute_with;
use crate::enumeration::Enumeration;
use crate::formulas::Generator;
use crate::specifications::specification;
use crate::support::{Failures, Setting, parse, seeds};

/// Limits that small formulas run into, as large ones do with the default.
fn starved() -> Tuning {
    let mut tuning = Tuning::default();
    let numeric = &mut tuning.numeric;
    (numeric.horizon.1, numeric.max_followed, numeric.cuts) = (1, 1, (2, 0));
    (numeric.budgets.0, numeric.exact_rounds, numeric.margins) = (50_000, 1, [1e-3; 3]);
    tuning
}

#[test]
fn nothing_with_a_model_is_refuted() {
    let (mut oracle, mut failures, mut refuted) = (Enumeration::new(), Failures::default(), 0);
    let search = Setting::new("the search alone", 4, 200, |options| {
        (options.chain, options.any) = (ChainKind::Ordinary, true);
        options.without = vec![Technique::Refutation];
        options.timeout = Some(std::time::Duration::from_millis(20));
    });
    for seed in seeds(300) {
        let tuning = if seed % 3 == 0 {
            starved()
        } else {
            Tuning::default()
        };
        let mut test = |conjuncts: &[String]| {
            let formula = parse(&conjuncts.join(" & "));
            if refute_with(&formula, &tuning, 20_000_000).is_none() {
                return Ok(false);
            }
            match oracle.minimum(&formula).or(search.solve(&formula)?.size()) {
                Some(size) => Err(format!("refuted, with a model of {size} states")),
                None => Ok(true),
            }
        };
        let mut generator = Generator::new(seed);
        let conjuncts = match seed % 2 {
            0 => generator.arbitrary(),
            _ => specification(&mut generator),
        };
        match test(&conjuncts) {
            Ok(found) => refuted += usize::from(found),
            Err(fault) => failures.report(seed, conjuncts, fault, |fewer| test(fewer).map(drop)),
        }
    }
    eprintln!("{refuted} formulas are refuted");
    failures.assert_none();
    assert!(refuted > 0);
}
