//! Random formulas, where enumeration and the search say whether a refutation can be right.

use pctl_refute::NumericLimits;
use pctl_solve::{ChainKind, Technique};

use super::refute_with;
use crate::enumeration::Enumeration;
use crate::specifications;
use crate::support::{Setting, count_confirmed, parse, seeds};

/// Limits that small formulas run into, as large ones do with the default.
fn starved() -> NumericLimits {
    NumericLimits {
        first_budget: 50_000,
        max_horizon: 1,
        max_followed: 1,
        cuts: (2, 0),
        exact_rounds: 1,
        margins: [1e-3; 4],
        ..NumericLimits::default()
    }
}

#[test]
fn nothing_with_a_model_is_refuted() {
    let mut oracle = Enumeration::new();
    let search = Setting::new("the search alone", 4, 20, |options| {
        (options.chain, options.any) = (ChainKind::Ordinary, true);
        options.without = vec![Technique::Refutation];
    });
    let test = |seed: u64, conjuncts: &[String]| {
        let limits = match seed % 3 {
            0 => starved(),
            _ => NumericLimits::default(),
        };
        let formula = parse(&conjuncts.join(" & "));
        if refute_with(&formula, limits, 20_000_000).is_none() {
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
