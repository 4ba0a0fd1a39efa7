//! The facts that a certificate starts with.

use pctl_ast::Stop;
use pctl_ast::normal::{NormalForm, Term, Threshold};
use pctl_proof::format::{self, Literal};
use pctl_refute::Writer;
use pctl_solve::Rejected;

use crate::formulas::Generator;
use crate::specifications::specification;
use crate::support::{Failures, parse, seeds};

/// Returns whether the facts are consistent, without which anything follows.
fn has_the_promised_facts(conjuncts: &[String]) -> Result<bool, String> {
    let (formula, stop) = (parse(&conjuncts.join(" & ")), Stop::new());
    let mut normal = NormalForm::new(&formula, &stop).unwrap();
    let mut writer = Writer::new(&formula, &stop).map_err(|fault| fault.to_string())?;
    let (split, mut promised) = (normal.split(&[normal.root()]), Vec::new());
    for &id in split.invariants.iter().chain(&split.absorbed) {
        promised.push(vec![writer.state(&normal, id)]);
    }
    let initial = writer.checker.declare(format::Term::Initial);
    for &id in &split.initial {
        promised.push(vec![!initial, writer.state(&normal, id)]);
    }
    for id in normal.term_ids() {
        let Term::Bound(path, threshold) = normal.term(id).clone() else {
            continue;
        };
        (writer.unfold_bound(&mut normal, id)).map_err(|fault| fault.to_string())?;
        let step = normal.step(path);
        let [bound, required, settled, meanwhile] =
            [id, step.required, step.settled, step.meanwhile].map(|id| writer.state(&normal, id));
        let postponed = writer.postponed(&normal, step.rest, &threshold);
        promised.push(vec![!bound, required]);
        promised.push(vec![!bound, settled, meanwhile]);
        promised.push(vec![!bound, settled, postponed]);
        if threshold == Threshold::CERTAIN {
            let rest = normal.add_path(step.rest);
            let rest = normal.bound(rest, threshold);
            let rest = writer.state(&normal, rest);
            promised.push(vec![!postponed, writer.checker.next(rest)]);
        }
    }
    match promised.iter().find(|fact| !writer.checker.follows(fact)) {
        Some(fact) => Err(format!("{fact:?} does not follow")),
        None => Ok(!writer.checker.follows(&[])),
    }
}

#[test]
fn every_formula_is_linked_to_its_normal_form() {
    let (mut failures, mut consistent) = (Failures::default(), 0);
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        if seed % 5 == 0 {
            let reals = ["(y>0.5)", "(y<=1.5)", "(y=0.5)", "true", "false"];
            generator.atoms.extend(reals.map(String::from));
        }
        let conjuncts = match seed % 3 {
            0 => generator.arbitrary(),
            1 => vec![generator.state(5)],
            _ => specification(&mut generator),
        };
        match has_the_promised_facts(&conjuncts) {
            Ok(is_consistent) => consistent += usize::from(is_consistent),
            Err(fault) => failures.report(seed, conjuncts, fault, |fewer| {
                has_the_promised_facts(fewer).map(drop)
            }),
        }
    }
    failures.assert_none();
    assert!(2 * consistent > seeds(600).count());
}

#[test]
fn what_does_not_follow_is_a_fault_and_the_writer_goes_on() {
    let formula = parse("(a | b) & (a | !b) & (!a | c) & (!a | !c)");
    let mut writer = Writer::new(&formula, &Stop::new()).unwrap();
    let a = writer.checker.declare(format::Term::Label("a".into()));
    for clause in [a, !a, Literal::FALSE] {
        assert!(matches!(
            writer.derive(&[clause]),
            Err(Rejected::NoProof(_))
        ));
    }
    let certificate = writer.finish().unwrap();
    assert_eq!(certificate.verify(&formula, &Stop::new()), Ok(()));
}
