//! Every setting of the search against enumeration, the paper encoding and each other.

use std::collections::BTreeMap;

use pctl_ast::Formula;
use pctl_solve::{Encoding, Outcome, Technique};

use crate::enumeration::{Enumeration, LARGEST};
use crate::specifications::conjuncts;
use crate::support::{Failures, Setting, analyse, from_environment, parse, refuted_up_to, seeds};

/// Above enumeration's reach, so that the settings also judge each other.
const BOUND: usize = LARGEST + 1;
const TIMEOUT_MS: u64 = 5000;

pub fn paper_on_yices() -> Setting {
    let yices = pctl_backends::Registry::builtin()
        .get("yices")
        .expect("yices is built in");
    Setting::new("the paper encoding", LARGEST, TIMEOUT_MS, |options| {
        options.encoding = Encoding::Paper;
        options.backend = yices;
        options.without = Technique::ALL.into();
    })
}

/// The outcomes of all settings, unless one finds a model at a size that another rules out.
pub fn compare(
    conjuncts: &[String],
    settings: &[Setting],
    oracle: &mut Enumeration,
) -> Result<Vec<Outcome>, String> {
    let formula = parse(&conjuncts.join(" & "));
    let minimum = oracle.minimum(&formula);
    let mut claims = vec![(
        "enumeration",
        minimum.map_or(LARGEST, |size| size - 1),
        minimum,
    )];
    let mut outcomes = Vec::new();
    for setting in settings {
        let outcome = setting.solve(&formula)?;
        claims.push((&setting.name, refuted_up_to(&outcome), outcome.size()));
        outcomes.push(outcome);
    }
    for (finder, _, size) in &claims {
        let denies = |(_, refuted, _): &&(_, usize, _)| size.is_some_and(|size| size <= *refuted);
        if let (Some(size), Some((denier, ..))) = (size, claims.iter().find(denies)) {
            return Err(format!(
                "`{finder}` has a model of {size} states, which `{denier}` rules out"
            ));
        }
    }
    Ok(outcomes)
}

/// Whether switching a technique off changes a lower bound, the verdict's kind or the clauses.
fn fires(technique: Technique, formula: &Formula, outcomes: [&Outcome; 2]) -> bool {
    let [with, without] = outcomes.map(|outcome| (outcome.status, outcome.statistics.constraints));
    let least = |without: &[Technique]| analyse(formula, without, BOUND).least_sizes();
    with != without || least(&[]) != least(&[technique])
}

#[test]
fn rounded_claims_of_certainty_do_not_support_each_other() {
    let settings = Setting::all(BOUND, 120_000);
    for formula in [
        r#"P<=1/2 [ F !"a" ] & P>=5/6 [ F>1 P>1/9 [ X P<0.99 [ F<=0 "a" ] ] ]"#,
        r#"P>=1/4 [ X (!"b" & "a") ] & P>2/3 [ F>=1 P<1/4 [ F "b" ] ] & P=1 [ X P>=0.99 [ G>=3 "b" ] ]"#,
    ] {
        let outcomes = compare(&[formula.into()], &settings, &mut Enumeration::new()).unwrap();
        for (setting, outcome) in settings.iter().zip(outcomes) {
            assert!(
                refuted_up_to(&outcome) >= BOUND,
                "{}: {outcome:?}",
                setting.name
            );
        }
    }
}

#[test]
fn each_rule_agrees_with_enumeration_where_it_fires() {
    let (mut oracle, mut failures) = (Enumeration::new(), Failures::default());
    // These rule out no simple chain, and small formulas are settled before their turn.
    let is_rule = |technique: &&Technique| {
        !matches!(
            technique,
            Technique::Grids
                | Technique::Layouts
                | Technique::Annealing
                | Technique::Ordinary
                | Technique::Tosses
                | Technique::Builder
        )
    };
    for &technique in Technique::ALL.iter().filter(is_rule) {
        let settings = [vec![], vec![technique]].map(|without| {
            Setting::new(
                &format!("without {without:?}"),
                BOUND,
                TIMEOUT_MS,
                |options| {
                    options.without = without;
                    // Or else the elimination would settle most formulas first.
                    if technique == Technique::Numbers {
                        options.tuning.elimination.first_slice = 1;
                        options.tuning.refutation_budgets = [0; 2];
                    }
                },
            )
        });
        let fired = |seed: &u64| {
            let formula = parse(&conjuncts(*seed).join(" & "));
            let [with, without] = settings.each_ref().map(|s| s.solve(&formula).unwrap());
            fires(technique, &formula, [&with, &without])
        };
        let chosen: Vec<u64> = (1..4000).step_by(2).filter(fired).take(3).collect();
        assert_eq!(chosen.len(), 3, "{technique} fires too rarely");
        for seed in chosen {
            if let Err(fault) = compare(&conjuncts(seed), &settings, &mut oracle) {
                failures.report(seed, conjuncts(seed), fault, |fewer| {
                    compare(fewer, &settings, &mut oracle).map(drop)
                });
            }
        }
    }
    failures.assert_none();
}

#[test]
fn all_settings_agree_with_enumeration() {
    let paper_every = from_environment("PCTL_TEST_PAPER", 3);
    let mut settings = Setting::all(
        from_environment("PCTL_TEST_BOUND", BOUND as u64) as usize,
        TIMEOUT_MS,
    );
    let lazy_count = settings.len();
    settings.extend((paper_every > 0).then(paper_on_yices));
    let mut oracle = Enumeration::new();
    let mut failures = Failures::default();
    let mut answers = BTreeMap::<_, usize>::new();
    let mut effects = vec![0; Technique::ALL.len()];
    let (mut searches, mut unfinished) = (0, 0);

    for seed in seeds(240) {
        let conjuncts = conjuncts(seed);
        let with_paper = seed.checked_rem(paper_every) == Some(0);
        let settings = if with_paper {
            &settings
        } else {
            &settings[..lazy_count]
        };
        match compare(&conjuncts, settings, &mut oracle) {
            Err(fault) => failures.report(seed, conjuncts, fault, |fewer| {
                compare(fewer, settings, &mut oracle).map(drop)
            }),
            Ok(outcomes) => {
                *answers
                    .entry((outcomes[0].status.name(), outcomes[0].size()))
                    .or_default() += 1;
                let formula = parse(&conjuncts.join(" & "));
                for (index, &technique) in Technique::ALL.iter().enumerate() {
                    let pair = [&outcomes[0], &outcomes[1 + index]];
                    effects[index] += usize::from(fires(technique, &formula, pair));
                }
                searches += outcomes.len();
                for (setting, _) in settings
                    .iter()
                    .zip(&outcomes)
                    .filter(|(_, outcome)| outcome.reason.is_some())
                {
                    eprintln!("seed {seed}: `{}` did not finish", setting.name);
                    unfinished += 1;
                }
            }
        }
    }

    let effects: Vec<_> = Technique::ALL.iter().zip(effects).collect();
    eprintln!("{searches} searches, {unfinished} unfinished\nanswers: {answers:?}");
    eprintln!("formulas on which a technique had an effect: {effects:?}");
    failures.assert_none();
    assert!(
        unfinished * 50 <= searches,
        "too many searches did not finish"
    );
    if seeds(240).count() >= 240 {
        assert!((1..=BOUND).all(|size| answers.contains_key(&("sat", Some(size)))));
        assert!(answers.contains_key(&("no-model", None)));
    }
}
