//! The size-independent refutation: what it must refute, and that it never refutes a model.

use pctl_analysis::Work;
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop, Stopped};
use pctl_refute::{Decision, Elimination, EliminationLimits};
use pctl_solve::{Outcome, Status, Technique};

use crate::enumeration::Enumeration;
use crate::formulas::Generator;
use crate::planted::{Planter, random_chain};
use crate::specifications::{self, specification};
use crate::support::{Failures, Setting, count_confirmed, parse, seeds};

const AMPLE_WORK: Work = 100_000_000;

/// A contradiction, and the change of one part that gives it a model.
pub const CONTRADICTIONS: &[(&str, &str, &str)] = &[
    (
        "P>=1 [G (r => P>=1 [F g])]; P>0 [F r]; P>=1 [G !g]",
        "P>0",
        "P>=0",
    ),
    ("P>0.5 [X a] & P>=0.5 [X !a]", "P>0.5", "P>=0.5"),
    ("s>1 & P>0 [F s>2 & s<4 & s!=3]", "s<4", "s<5"),
    // These have infinite models.
    ("P>0 [G (!a & P>0 [X a])]", "G", "G<=3"),
    ("P>=1 [G P>0 [F a]] & P<1 [F a]", "P<1 [F", "P<1 [F<=2"),
    (
        "P>=1 [G (!a => P>0 [X a])] & P>0 [b W false] & P>=1 [G !(a & b)]",
        "false",
        "a",
    ),
    // Eventualities that are put off for ever.
    (
        "a & P>=1 [G (a => P>=1 [X b]) & (b => P>=1 [X a]) & (c => !a & !b)] & P>0 [F c]",
        "P>=1 [X a]",
        "P>0 [X a]",
    ),
    ("P>=1 [a U b] & P>0 [G !b]", "U", "W"),
    (
        "P>=1 [F P>=1 [G a]] & P>0 [F P>=1 [G !a]]",
        "P>=1 [F",
        "P>0 [F",
    ),
    // Sums of probabilities.
    (
        "P>=0.4 [X s=1] & P>=0.4 [X s=2] & P>0.2 [X s=3]",
        "P>0.2",
        "P>=0.2",
    ),
    ("P>=0.6 [X a] & P>=0.6 [X b] & P<0.2 [X a & b]", "P<", "P<="),
    (
        "P<=0.5 [X a] & P<=0.5 [X b] & P>=0.25 [X a & b] & P>0.75 [X a | b]",
        "P>0.75",
        "P>=0.75",
    ),
    (
        "P>=1 [G (won => P>=1 [X won]) & (lost => P>=1 [X lost]) & !(won & lost)] & P>0.5 [F won] & P>=0.5 [F lost]",
        "P>=1 [X won]",
        "true",
    ),
    (
        "P>=0.9 [F ok] & P>=1 [G (fail => P>=1 [G !ok])] & P>0.1 [!ok U fail]",
        "P>0.1",
        "P>=0.1",
    ),
    (
        "P>0 [F r] & P>=1 [G (r => P>0.5 [F a & b])] & P>=1 [G (r => P>=0.5 [G !a])]",
        "P>0.5",
        "P>=0.5",
    ),
    // Step bounds.
    ("P>=0.9 [F<=1000 a] & P<0.9 [F a]", "P<", "P<="),
    ("P>=0.9 [F<=1000 a] & P<0.5 [F<=2000 a]", "2000", "999"),
    ("P>0 [F[500,1000] a & b] & P>=1 [G !a]", "G", "G<=999"),
    ("P>0.5 [F<=3 a & b] & P>=0.5 [G<=3 !a]", "G<=3", "G<=2"),
    ("P>0.5 [X a] & P<=0.5 [F<=2 a]", "F<=2", "F=2"),
    (
        "s=0 & P>=1 [G (s=0 => P>=1 [X s=1]) & (s=1 => P>=1 [X s=2])] & P>0 [F<=2 s=3]",
        "<=2",
        "<=3",
    ),
    (
        "!a & P>0.5 [F a] & P>=1 [X P<=0.5 [F a]]",
        "P>0.5",
        "P>=0.5",
    ),
    // Filters and built-in labels.
    ("filter(exists, a) & P>=1 [G !a]", "exists, a", "exists, b"),
    (
        "!a & P>0 [X filter(forall, a)]",
        "filter(forall, a)",
        "P>=1 [G a]",
    ),
    ("a & P>0 [F \"init\" & !a]", "\"init\"", "b"),
    ("P>0 [F \"deadlock\" & a & P>0 [X !a]]", "\"deadlock\"", "b"),
];

/// What the elimination ends with, unless that takes more work.
pub fn eliminate(formula: &Formula, limits: EliminationLimits, most: Work) -> Option<Decision> {
    let (stop, mut work) = (Stop::new(), 0);
    let normal = NormalForm::new(formula, &stop).unwrap();
    let mut elimination = Elimination::new(&normal, limits, &stop);
    while work < most {
        if let Some(verdict) = elimination.step(&mut work).unwrap() {
            return Some(verdict);
        }
    }
    None
}

pub fn is_refuted(formula: &Formula, work: Work) -> bool {
    matches!(
        eliminate(formula, EliminationLimits::default(), work),
        Some(Decision::Refuted(_))
    )
}

fn search_alone(formula: &Formula, bound: usize) -> Result<Outcome, String> {
    let setting = Setting::new("without refutation", bound, 500, |options| {
        options.without = vec![Technique::Refutation];
    });
    setting.solve(formula)
}

fn spare(conjuncts: &[String]) -> Result<(), String> {
    match is_refuted(&parse(&conjuncts.join(" & ")), AMPLE_WORK) {
        true => Err("refuted".into()),
        false => Ok(()),
    }
}

#[test]
fn usual_contradictions_are_refuted_at_once_and_their_repairs_never() {
    for (text, part, repair) in CONTRADICTIONS {
        assert!(is_refuted(&parse(text), 1), "{text}");
        let repaired = text.replacen(part, repair, 1);
        assert!(!is_refuted(&parse(&repaired), AMPLE_WORK), "{repaired}");
    }
}

#[test]
fn a_contradiction_is_found_among_many_consistent_requirements() {
    let responses = (0..30).map(|i| format!("P>=1 [G (r{i} => P>=1 [F g{i}])]; P>0.1 [F r{i}];"));
    let responses: String = responses.collect();
    for (text, ..) in CONTRADICTIONS {
        let formula = parse(&format!("{responses} {text}"));
        assert!(is_refuted(&formula, AMPLE_WORK), "{text}");
    }
}

#[test]
fn a_contradiction_is_found_far_from_the_start() {
    let steps = (0..250).map(|i| format!("P>=1 [G (s={i} => P>0 [X s={}])];", i + 1));
    let text = steps.collect::<String>() + "s=0; P>=1 [G s<250 | P>0 [G !a & P>0 [X a]]]";
    assert!(is_refuted(&parse(&text), u64::MAX));
}

#[test]
fn limits_end_it_without_a_verdict() {
    let (formula, mut limits, stop) = (
        parse(CONTRADICTIONS[0].0),
        EliminationLimits::default(),
        Stop::new(),
    );
    limits.first_slice = 1;
    assert!(eliminate(&formula, limits, 1).is_none());
    let normal = NormalForm::new(&formula, &stop).unwrap();
    stop.interrupt();
    let stopped = Elimination::new(&normal, EliminationLimits::default(), &stop).step(&mut 0);
    assert_eq!(stopped.err(), Some(Stopped::Interrupted));
    let with_numbers = eliminate(&parse("P>0.5 [X a]"), limits, AMPLE_WORK);
    assert!(matches!(with_numbers, Some(Decision::Inconclusive)));
}

#[test]
fn only_listed_cases_without_a_model_are_refuted() {
    let (mut without_model, mut refuted) = (0, 0);
    for row in include_str!("../cases/minimum-sizes.tsv").lines().skip(1) {
        let fields: Vec<_> = row.split('\t').collect();
        without_model += usize::from(fields[1] == "none");
        if is_refuted(&parse(fields[2]), AMPLE_WORK) {
            assert_eq!(fields[1], "none", "{row}");
            refuted += 1;
        }
    }
    eprintln!("{refuted} of {without_model} cases without a model within the bound are refuted");
    assert!(refuted >= 89, "fewer than before");
}

#[test]
fn nothing_that_enumeration_satisfies_is_refuted() {
    let mut oracle = Enumeration::new();
    let test = |_, conjuncts: &[String]| {
        let formula = parse(&conjuncts.join(" & "));
        if !is_refuted(&formula, AMPLE_WORK) {
            return Ok(false);
        }
        match oracle.minimum(&formula) {
            Some(size) => Err(format!("refuted, with a model of {size} states")),
            None => Ok(true),
        }
    };
    let specified = |seed| specification(&mut Generator::new(seed));
    let refuted = count_confirmed(seeds(400), specified, test);
    eprintln!("{refuted} formulas are refuted");
    assert!(refuted > 0);
}

/// The search reaches sizes that enumeration cannot.
#[test]
fn nothing_that_the_search_satisfies_is_refuted() {
    let test = |_, conjuncts: &[String]| {
        let formula = parse(&conjuncts.join(" & "));
        if !is_refuted(&formula, AMPLE_WORK) {
            return Ok(false);
        }
        let outcome = search_alone(&formula, 6)?;
        match outcome.size() {
            Some(size) => Err(format!("refuted, with a model of {size} states")),
            None => Ok(outcome.no_model_up_to > 3),
        }
    };
    let confirmed = count_confirmed(seeds(200), specifications::conjuncts, test);
    eprintln!("the search confirms {confirmed} refutations beyond 3 states");
    assert!(confirmed > 0);
}

#[test]
fn a_plain_contradiction_ends_before_any_size_is_tried() {
    for text in [CONTRADICTIONS[0].0, "P>0.5 [X a] & P>0.5 [X !a]"] {
        let formula = parse(text);
        let outcome = Setting::new("default", 64, 60_000, |_| ()).solve(&formula);
        let outcome = outcome.unwrap();
        assert_eq!(outcome.status, Status::Unsat, "{text}");
        assert_eq!(outcome.statistics.constraints, 0, "{text}");
        assert_eq!(search_alone(&formula, 3).unwrap().size(), None, "{text}");
    }
}

#[test]
fn no_planted_model_is_refuted() {
    let mut failures = Failures::default();
    for seed in seeds(100) {
        let mut generator = Generator::new(seed);
        let size = generator.rng.usize(2..=12);
        let model = random_chain(&mut generator.rng, size);
        let mut planter = Planter::new(generator, &model);
        let mut conjuncts = planter.loose();
        conjuncts.extend(if seed % 2 == 0 {
            planter.loose()
        } else {
            planter.tight()
        });
        if let Err(fault) = spare(&conjuncts) {
            failures.report(seed, conjuncts, fault, spare);
        }
    }
    failures.assert_none();
}
