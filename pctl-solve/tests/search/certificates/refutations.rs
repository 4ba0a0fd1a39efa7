//! Whatever the elimination or the analysis refutes has a certificate.

use pctl_ast::{Formula, Stop};
use pctl_refute::{Decision, EliminationLimits};
use pctl_solve::{Certificate, Reason, Status};

use crate::formulas::Generator;
use crate::refutation::{CONTRADICTIONS, eliminate};
use crate::specifications::conjuncts;
use crate::support::{Failures, Setting, analyse, parse, seeds};

fn verify_as_read(certificate: &Certificate, formula: &Formula) -> Result<(), String> {
    let read = Certificate::from_json(&certificate.to_json()).map_err(|e| e.to_string())?;
    assert_eq!(&read, certificate);
    (read.verify(formula, &Stop::new())).map_err(|cause| cause.to_string())
}

/// The elimination's certificate, if it refutes the formula.
pub fn eliminated(formula: &Formula, horizon: u32) -> Result<Option<Certificate>, String> {
    let (stop, mut limits) = (Stop::new(), EliminationLimits::default());
    limits.first_horizon = horizon;
    let Some(Decision::Refuted(refuted)) = eliminate(formula, limits, 200_000_000) else {
        return Ok(None);
    };
    let certificate = (refuted.certify(formula, &stop)).map_err(|fault| fault.to_string())?;
    verify_as_read(&certificate, formula)?;
    Ok(Some(certificate))
}

/// The certificate that the search gives. The answer must be `unsat`.
pub fn solved(formula: &Formula) -> Result<Certificate, String> {
    let outcome = Setting::new("certified", 64, 60_000, |o| o.certificate = true).solve(formula)?;
    let cause = || format!("{:?}, {:?}", outcome.status, outcome.uncertified);
    let certificate = outcome.certificate.clone().ok_or_else(cause)?;
    verify_as_read(&certificate, formula).map(|()| certificate)
}

/// Returns whether the elimination, and whether the analysis, refutes them.
fn certify(conjuncts: &[String], horizon: u32) -> Result<[bool; 2], String> {
    let formula = parse(&conjuncts.join(" & "));
    let is_propagated = analyse(&formula, &[], 64).contradiction().is_some();
    if is_propagated {
        solved(&formula)?;
    }
    Ok([eliminated(&formula, horizon)?.is_some(), is_propagated])
}

/// Invariants over two atoms, which are refuted only after many steps, if at all.
fn tangle(generator: &mut Generator) -> Vec<String> {
    generator.atoms.truncate(2);
    let mut conjuncts = vec![generator.operator(1), generator.operator(0)];
    for _ in 0..generator.rng.usize(2..=5) {
        let (premise, demand) = (generator.state(1), generator.operator(0));
        conjuncts.push(format!("P>=1 [ G {premise} => {demand} ]"));
    }
    conjuncts
}

/// With step bounds beyond those that the engines count down at first.
fn stretched(text: &str) -> String {
    let changes = [("=2 ", "=12 "), ("=3 ", "=1000 "), ("<3 ", "<40 ")];
    (changes.iter()).fold(text.into(), |text, (old, new)| text.replace(old, new))
}

#[test]
fn random_contradictions_have_certificates() {
    let (mut failures, mut refuted) = (Failures::default(), [0; 2]);
    for seed in seeds(300) {
        let conjuncts = match seed % 3 {
            0 => tangle(&mut Generator::new(seed)),
            _ => conjuncts(seed),
        };
        let conjuncts: Vec<_> = match seed % 4 {
            0 => conjuncts.iter().map(|text| stretched(text)).collect(),
            _ => conjuncts,
        };
        let horizon = if seed % 5 < 2 { 1 } else { 4 };
        match certify(&conjuncts, horizon) {
            Ok(by) => (0..2).for_each(|engine| refuted[engine] += usize::from(by[engine])),
            Err(fault) => failures.report(seed, conjuncts, fault, |fewer| {
                certify(fewer, horizon).map(drop)
            }),
        }
    }
    eprintln!("the elimination and the analysis refute {refuted:?}");
    failures.assert_none();
    assert!(refuted[0] > refuted[1] && refuted[1] > 0);
}

#[test]
fn usual_contradictions_have_certificates_that_their_repairs_reject() {
    for (text, part, repair) in CONTRADICTIONS {
        let (formula, repaired) = (parse(text), parse(&text.replacen(part, repair, 1)));
        let certificate = eliminated(&formula, 4).expect(text).expect(text);
        assert!(certificate.verify(&repaired, &Stop::new()).is_err());
        solved(&formula).expect(text);
    }
}

#[test]
fn listed_contradictions_have_certificates() {
    let rows = include_str!("../../cases/minimum-sizes.tsv").lines();
    let texts = rows.filter_map(|row| row.split_once("\tnone\t")?.1.split('\t').next());
    let is_refuted = |text: &&str| certify(&[text.to_string()], 4).expect(text)[0];
    assert!(texts.filter(is_refuted).count() >= 89);
}

#[test]
fn the_limits_of_the_elimination_do_not_keep_it_from_retracing_the_analysis() {
    let steps = (0..20).map(|i| format!("P>=1 [G s={i} => P>0 [X s={}]];", i + 1));
    let setting = Setting::new("low limits", 64, 60_000, |options| {
        options.certificate = true;
        options.tuning.elimination.max_weighed = 2;
    });
    for text in [
        steps.collect::<String>() + "s=0; P>=1 [G s!=20]",
        "P>=0.4 [X s=1] & P>=0.4 [X s=2] & P>0.2 [X s=3]".into(),
    ] {
        let formula = parse(&text);
        assert!(analyse(&formula, &[], 64).contradiction().is_some());
        assert!(setting.solve(&formula).unwrap().certificate.is_some());
    }
}

#[test]
fn a_late_range_is_not_unfolded_step_by_step() {
    for text in [
        "P<1 [F>=1000000 true]",
        "\"deadlock\" & a & P<1 [a U[999999,1000000] a]",
    ] {
        assert!(pctl_proof::format::steps(&solved(&parse(text)).expect(text)).len() < 100);
    }
}

#[test]
fn a_certificate_holds_for_more_requirements_in_another_order() {
    let [a, b, c] = ["P>=1 [G r => P>=1 [F g]]", "P>0 [F r]", "P>=1 [G !g]"];
    let certificate = solved(&parse(&format!("{a}; {b}; {c}"))).unwrap();
    let more = parse(&format!("{c}; P>0.5 [X other]; {b}; {a}"));
    assert_eq!(certificate.verify(&more, &Stop::new()), Ok(()));
}

#[test]
fn there_is_a_certificate_only_on_request_and_for_unsat() {
    for (text, is_wanted) in [("P>0 [X a]", true), ("P>0 [X a] & P>=1 [X !a]", false)] {
        let setting = Setting::new("", 8, 60_000, |o| o.certificate = is_wanted);
        let outcome = setting.solve(&parse(text)).unwrap();
        assert_eq!((outcome.certificate, outcome.uncertified), (None, None));
    }
}

#[test]
fn an_unfinished_proof_leaves_the_answer_and_names_the_limit() {
    let setting = Setting::new("", 8, 60_000, |options| {
        let stop = options.stop.clone();
        options.certificate = true;
        // This is announced once the refutation is recorded.
        options.progress = Some(std::sync::Arc::new(move |progress| {
            if progress.no_model_up_to == 8 {
                stop.interrupt();
            }
        }));
    });
    let outcome = setting.solve(&parse(CONTRADICTIONS[0].0)).unwrap();
    assert_eq!((outcome.status, outcome.certificate), (Status::Unsat, None));
    assert_eq!(outcome.uncertified, Some(Reason::Interrupted));
}
