//! Conditions on one state, against Z3.

use std::io::Write;
use std::process::{Command, Stdio};

use pctl_ast::Stop;
use pctl_solve::{Certificate, Status};
use serde_json::Value;

use super::conditions::{Generator, Written};
use crate::support::{Setting, seeds};

fn case(seed: u64) -> (Generator, Vec<Written<bool>>) {
    let (variables, clauses, depth) =
        [(2, 4, 2), (3, 6, 2), (5, 12, 1), (4, 5, 3)][seed as usize % 4];
    let mut generator = Generator::new(seed, variables);
    let clauses = (0..clauses).map(|_| generator.clause(depth)).collect();
    (generator, clauses)
}

/// For each seed, whether its clauses can hold together.
fn verdicts(seeds: impl Iterator<Item = u64>) -> Vec<bool> {
    let mut script = String::new();
    for (generator, clauses) in seeds.map(case) {
        for (at, &is_real) in generator.is_real.iter().enumerate() {
            script += &format!(
                "(declare-const v{at} {})",
                if is_real { "Real" } else { "Int" }
            );
        }
        script.extend(clauses.iter().map(|it| format!("(assert {})", it.smt)));
        script += "(check-sat)(reset)\n";
    }
    let all = answers(&script).into_iter();
    all.map(|it| it.expect("z3 decides them")).collect()
}

/// For each `check-sat` of the script, whether Z3 finds values.
pub fn answers(script: &str) -> Vec<Option<bool>> {
    let mut z3 = Command::new("z3");
    let z3 = z3.arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut z3 = z3.spawn().expect("z3 is missing; use scripts/test");
    (z3.stdin.take().unwrap().write_all(script.as_bytes())).unwrap();
    let output = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    let verdict = |line| match line {
        "sat" | "unsat" => Some(line == "sat"),
        "unknown" => None,
        other => panic!("z3 says {other}"),
    };
    output.lines().map(verdict).collect()
}

/// The certificate with one weight of a `farkas` step doubled, if it has such a step.
fn damaged(certificate: &Certificate, seed: u64) -> Option<Certificate> {
    let mut json: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    let steps = json["steps"].as_array_mut().unwrap().iter_mut();
    let lists = steps.filter_map(|step| step.get_mut("farkas")?.as_array_mut());
    let pair = fastrand::Rng::with_seed(seed).choice(Vec::from_iter(lists.flatten()))?;
    let weight = pctl_ast::parse_rational(pair[0].as_str().unwrap()).unwrap();
    pair[0] = (&weight + &weight).to_string().into();
    Some(Certificate::from_json(&json.to_string()).unwrap())
}

#[test]
fn conditions_have_values_exactly_if_z3_finds_some() {
    let setting = Setting::new("certified", 1, 120_000, |it| it.certificate = true);
    let (expected, stop, mut counts) = (verdicts(seeds(240)), Stop::new(), [0; 3]);
    assert_eq!(expected.len(), seeds(240).count());
    for (seed, is_satisfiable) in seeds(240).zip(expected) {
        let (generator, clauses) = case(seed);
        let texts = Vec::from_iter(clauses.iter().map(|it| it.text.clone()));
        let specification = generator.specification(&texts);
        let formula = specification.formula();
        let outcome = setting.solve(formula).unwrap();
        let status = [Status::Unsat, Status::Sat][usize::from(is_satisfiable)];
        assert_eq!(outcome.status, status, "seed {seed}: {texts:?}");
        counts[usize::from(is_satisfiable)] += 1;
        if let Some(chain) = outcome.witness() {
            let value = |at| chain.value(&format!("v{at}"), 0).unwrap_or_default();
            let values = Vec::from_iter((0..generator.is_real.len()).map(value));
            let are_typed =
                (values.iter().zip(&generator.is_real)).all(|it| *it.1 || it.0.is_int());
            assert!(are_typed, "seed {seed}");
            assert!(clauses.iter().all(|it| (it.value)(&values)), "seed {seed}");
            continue;
        }
        let certificate = Certificate::from_json(&outcome.certificate.unwrap().to_json()).unwrap();
        assert_eq!(certificate.verify(formula, &stop), Ok(()), "seed {seed}");
        if let Some(damaged) = damaged(&certificate, seed) {
            assert!(damaged.verify(formula, &stop).is_err(), "seed {seed}");
            counts[2] += 1;
        }
    }
    assert!(counts.iter().all(|count| *count >= 50), "{counts:?}");
}
