//! Random formulas, where enumeration and the search say whether a refutation can be right.

use pctl_analysis::Tuning;
use pctl_solve::{ChainKind, Technique};

use super::refute_with;
use crate::enumeration::Enumeration;
use crate::specifications;
use crate::support::{Setting, count_confirmed, parse, seeds};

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
    let mut oracle = Enumeration::new();
    let search = Setting::new("the search alone", 4, 20, |options| {
        (options.chain, options.any) = (ChainKind::Ordinary, true);
        options.without = vec![Technique::Refutation];
    });
    let test = |seed: u64, conjuncts: &[String]| {
        let tuning = match seed % 3 {
            0 => starved(),
            _ => Tuning::default(),
        };
        let formula = parse(&conjuncts.join(" & "));
        if refute_with(&formula, &tuning, 20_000_000).is_none() {
            return Ok(false);
        }
        match oracle.minimum(&formula).or(search.solve(&formula)?.size()) {
            Some(size) => Err(format!("refuted, with a model of {size} states")),
            None => Ok(true),
        }
    };
    let refuted = count_confirmed(seeds(300), specifications::conjuncts, test);
    eprintln!("{refuted} formulas are refuted");
    assert!(refuted > 0);
}
