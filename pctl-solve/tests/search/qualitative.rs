//! With the thresholds 0 and 1 alone, the elimination ends with a checked model or a checked proof.

use pctl_analysis::Work;
use pctl_ast::{Formula, Stop};
use pctl_refute::{Decision, EliminationLimits};
use pctl_solve::{ChainKind, Status};

use crate::enumeration::Enumeration;
use crate::formulas::Generator;
use crate::refutation::eliminate;
use crate::support::{Setting, count_confirmed, parse, seeds, starve_the_elimination};

const AMPLE_WORK: Work = 2_000_000_000;

/// Whether there is a model, as the checker of models or that of certificates has confirmed.
fn decide(formula: &Formula, limits: EliminationLimits, work: Work) -> Result<bool, String> {
    let stop = Stop::new();
    match eliminate(formula, limits, work) {
        Some(Decision::Model(chain)) => match chain.satisfies(formula, &stop) {
            Ok(true) => Ok(true),
            other => Err(format!("its model is none: {other:?}")),
        },
        Some(Decision::Refuted(refuted)) => {
            let certificate = refuted.certify(formula, &stop);
            let checked = certificate.and_then(|proof| proof.verify(formula, &stop));
            checked.map(|()| false).map_err(|cause| cause.to_string())
        }
        other => Err(format!("undecided: {other:?}")),
    }
}

fn has_model(text: &str, work: Work) -> bool {
    decide(&parse(text), EliminationLimits::default(), work)
        .unwrap_or_else(|fault| panic!("{fault}: {text}"))
}

/// Operators nest four deep. Half the seeds have four labels, and the others any kind of atom.
fn conjuncts(seed: u64) -> Vec<String> {
    let mut generator = Generator::new(seed);
    generator.is_qualitative = true;
    if seed.is_multiple_of(2) {
        generator.atoms = ["a", "b", "c", "d"].map(String::from).into();
    }
    let count = generator.rng.usize(1..=6);
    let conjunct = |_| match generator.rng.usize(..4) {
        0 => generator.state(4),
        1 => generator.operator(3),
        _ => format!("P>=1 [ G {} ]", generator.state(3)),
    };
    (0..count).map(conjunct).collect()
}

/// Goals that last once they hold, in a few atoms.
fn promises(seed: u64) -> Vec<String> {
    let mut generator = Generator::new(seed);
    generator.is_qualitative = true;
    let conjunct = |index| {
        let [first, second] = [0, 1].map(|depth| format!("P>=1 [ G {} ]", generator.state(depth)));
        let (hold, premise) = (generator.literal(), generator.literal());
        match index + generator.rng.usize(..3) {
            0..=2 => format!("P>=1 [ F {second} ]"),
            3 => format!("P>=1 [ {hold} U {first} | P>=1 [ F {second} ] ]"),
            4 => format!("P>=1 [ G {premise} => P>=1 [ F {first} & {second} ] ]"),
            _ => generator.operator(1),
        }
    };
    (0..4).map(conjunct).collect()
}

#[test]
fn random_formulas_are_decided_within_any_limits() {
    let (seeds, mut starved) = (seeds(1500), EliminationLimits::default());
    starve_the_elimination(&mut starved);
    let satisfiable = count_confirmed(seeds.clone(), conjuncts, |_, conjuncts| {
        let formula = parse(&conjuncts.join(" & "));
        decide(&formula, starved, AMPLE_WORK)?;
        decide(&formula, EliminationLimits::default(), AMPLE_WORK)
    });
    let count = seeds.count();
    eprintln!("{satisfiable} of {count} have a model");
    assert!((count / 5..=count * 4 / 5).contains(&satisfiable));
}

#[test]
fn the_search_answers_each_with_a_model_or_a_certificate() {
    let settings = [ChainKind::Simple, ChainKind::Ordinary].map(|chain| {
        Setting::new(chain.into(), 1024, 60_000, |options| {
            (options.chain, options.any, options.certificate) = (chain, true, true);
        })
    });
    let refuted = count_confirmed(seeds(200), conjuncts, |seed, conjuncts| {
        let formula = parse(&conjuncts.join(" & "));
        let outcome = settings[seed as usize / 2 % 2].solve(&formula)?;
        let proof = outcome.certificate.as_ref();
        match (
            outcome.status,
            proof.map(|it| it.verify(&formula, &Stop::new())),
        ) {
            (Status::Sat, None) => Ok(false),
            (Status::Unsat, Some(Ok(()))) => Ok(true),
            other => Err(format!("{other:?}")),
        }
    });
    assert!(refuted > 0);
}

#[test]
fn seeking_the_bottom_changes_no_verdict() {
    let (mut oracle, mut without) = (Enumeration::ordinary(), EliminationLimits::default());
    without.seeks_bottom = false;
    let refuted = count_confirmed(seeds(200), promises, |_, conjuncts| {
        let formula = parse(&conjuncts.join(" & "));
        let has_model = decide(&formula, EliminationLimits::default(), AMPLE_WORK)?;
        if has_model != decide(&formula, without, AMPLE_WORK)? {
            return Err("the verdicts differ".into());
        }
        match (!has_model).then(|| oracle.minimum(&formula)).flatten() {
            Some(size) => Err(format!("refuted, with a model of {size} states")),
            None => Ok(!has_model),
        }
    });
    assert!(refuted > 0);
}

#[test]
fn lasting_goals_that_clash_at_a_glance_have_certificates() {
    for text in [
        "P>=1 [F P>=1 [G a]]; P>=1 [F P>=1 [G !a]]; P>0.5 [X b]",
        "P>=1 [b U<=40 P>=1 [G a]]; P>=1 [X P>=1 [G c]]; P>=1 [G !a | !c]",
        "P>=1 [G P>=1 [F[2,9] b & P>=1 [G P>0.3 [X a]]]]; P>=1 [F P>=1 [G P<=0.3 [X a]]]",
    ] {
        assert!(!has_model(text, 1), "{text}");
    }
}

#[test]
fn lasting_goals_are_not_tried_in_each_order() {
    let links = (1..60).map(|i| format!("P>=1 [F P>=1 [G a{} <=> a{i}]];", i - 1));
    let text = links.collect::<String>() + "P>=1 [F P>=1 [G a59 <=> !a0]]";
    assert!(!has_model(&text, 50_000_000));
    assert!(has_model(&text.replace("!a0", "a0"), 50_000_000));
    // No glance sees this one.
    let delayed = text.replace("a59 <=> !a0", "P>=1 [X a59 <=> !a0]");
    assert!(!has_model(&delayed, 50_000_000));
}

#[test]
fn a_chain_of_untils_is_refuted_in_either_order() {
    let link = |i| format!("P>=1 [G s{i} => P>=1 [X P>=1 [!s{i} U s{}]]];", i + 1);
    let mut links: Vec<_> = (0..40).map(link).collect();
    for _ in 0..2 {
        let text = format!("P>=1 [F s0]; P>0 [G !s40]; {}", links.concat());
        assert!(!has_model(&text, 100_000_000));
        assert!(has_model(&text.replace("G !s40", "G !s41"), 100_000_000));
        links.reverse();
    }
}

#[test]
fn a_run_may_be_exponentially_long() {
    let bit = |i| {
        let carry: String = (0..i).map(|j| format!(" & b{j}")).collect();
        let next = format!("(b{i} <=> true{carry}) ? P>=1 [X !b{i}] : P>=1 [X b{i}]");
        format!("!b{i}; P>=1 [G {next}];")
    };
    let counter: String = (0..7).map(bit).collect();
    let full = "b0 & b1 & b2 & b3 & b4 & b5 & b6";
    assert!(has_model(&format!("{counter} P>0 [F {full}]"), 100_000_000));
    assert!(!has_model(
        &format!("{counter} P>0 [G !({full})]"),
        100_000_000
    ));
}

#[test]
fn only_one_state_is_the_initial_one() {
    for (text, expected) in [
        ("P>0 [X \"init\" & a] & P>0 [X \"init\" & !a]", false),
        (
            "P>0 [X \"init\" & P>=1 [X a]] & P>0 [F \"init\" & P>0 [X !a]]",
            false,
        ),
        (
            "P>0 [X \"init\" & P>0 [X a]] & P>0 [F \"init\" & P>0 [X !a]]",
            true,
        ),
    ] {
        assert_eq!(has_model(text, AMPLE_WORK), expected, "{text}");
    }
}
