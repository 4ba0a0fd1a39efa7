//! The lower bounds on ordinary chains, against enumeration and against known minima.

use pctl_solve::{Status, Technique};

use super::ordinary;
use crate::enumeration::{Enumeration, LARGEST};
use crate::known::family;
use crate::specifications::conjuncts;
use crate::support::{Failures, analyse, parse, refuted_up_to, seeds};

/// Enumeration tries every graph, which is every chain as far as thresholds of 0 and 1 can tell.
#[test]
fn each_transferred_bound_agrees_with_enumeration_on_and_off() {
    let (mut oracle, mut failures) = (Enumeration::ordinary(), Failures::default());
    // By rule: chains that do not branch, graphs, and single states.
    let mut fired = [0; 3];
    for seed in seeds(400) {
        let mut compare = |conjuncts: &[String]| {
            let formula = parse(&conjuncts.join(" & "));
            let minimum = oracle.minimum(&formula).unwrap_or(usize::MAX);
            let bound_with = |without: &[Technique]| {
                let setting = ordinary(LARGEST, |options| {
                    options.without = without.into();
                    options.timeout = Some(std::time::Duration::from_millis(100));
                    options.patience /= 4;
                    options.tuning.first_head_start = 0;
                });
                match refuted_up_to(&setting.solve(&formula)?) {
                    up_to if up_to >= minimum && minimum <= LARGEST => {
                        Err(format!("{minimum} is ruled out without {without:?}"))
                    }
                    up_to => Ok(up_to),
                }
            };
            bound_with(&[Technique::Tosses, Technique::Refutation])?;
            let alone = [Technique::Pinning, Technique::Refutation];
            if bound_with(&alone)? > 0 {
                let analysis = analyse(&formula, &alone, LARGEST);
                let rule = match analysis.cases()[0].is_lasso {
                    true => 0,
                    false => 1 + usize::from(analysis.problem.is_quantitative),
                };
                fired[rule] += 1;
            }
            Ok(())
        };
        if let Err(fault) = compare(&conjuncts(seed)) {
            failures.report(seed, conjuncts(seed), fault, compare);
        }
    }
    failures.assert_none();
    assert!(
        seeds(400).count() < 400 || fired.iter().all(|&count| count >= 3),
        "{fired:?}"
    );
}

/// One state more from any rule would rule these minima out.
#[test]
fn each_rule_proves_a_minimum_and_no_more() {
    let every_step = "P>=1 [ G P>0 [ X a & b ] & P>0 [ X a & !b ] & P>0 [ X !a ] ]";
    for (text, minimum, without) in [
        ("P=0.001 [ X a ]", 2, Some(Technique::Pinning)),
        (
            "P>=1 [ G P>0 [ X a ] & P>0 [ X !a ] ]",
            2,
            Some(Technique::Pinning),
        ),
        (every_step, 3, Some(Technique::Pinning)),
        (
            "P>=1 [ G<=2 !a ] & P>=1 [ F<=3 a ]",
            4,
            Some(Technique::Pinning),
        ),
        (
            "x=0 & P=0.001 [ X x=1 ] & P=0.3 [ X x=2 ] & P=1/7 [ X x=3 ]",
            4,
            Some(Technique::Tosses),
        ),
    ] {
        let setting = ordinary(64, |options| {
            options.without.extend(without);
            options.patience = u64::MAX;
        });
        let outcome = setting.solve(&parse(text)).unwrap();
        assert_eq!(
            (outcome.size(), outcome.minimal),
            (Some(minimum), true),
            "{text}"
        );
    }
}

/// Its only model of four states has the probability √½.
#[test]
fn an_irrational_model_is_neither_reported_nor_ruled_out() {
    let outcome = ordinary(4, |_| ()).solve(&family("psi0")).unwrap();
    assert_eq!(
        (outcome.status, outcome.consistent()),
        (Status::Unknown, Some(true))
    );
    assert!(outcome.no_model_up_to < 4);

    let outcome = ordinary(64, |_| ()).solve(&family("psi0")).unwrap();
    assert!(outcome.size() > Some(4) && outcome.no_model_up_to < 4 && !outcome.minimal);
}
