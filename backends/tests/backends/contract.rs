//! What a search may expect of any backend.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use pctl_ast::{Stop, Stopped};
use pctl_backends::{Answer, Backend, BackendError, Registry, Session};
use pctl_constraints::{Clauses, Constraints, Literal, Logic};

use crate::support::check;

/// All that are compiled in, and Debian's SAT solvers. A solver that is not installed fails the test.
fn backends() -> Vec<Arc<dyn Backend>> {
    let mut names = vec!["cadical", "yices", "z3", "cvc5"];
    names.extend(cfg!(feature = "z3-ffi").then_some("z3-ffi"));
    names.extend(cfg!(feature = "cvc5-ffi").then_some("cvc5-ffi"));
    names.extend(["minisat", "cms", "cadical-program", "picosat"]);
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/backends/sat-solvers.toml");
    let registry = Registry::load(Some(&file)).unwrap();
    let backends = names.iter().map(|name| registry.get(name).unwrap());
    backends.collect()
}

fn start(backend: &dyn Backend, stop: &Stop) -> Box<dyn Session> {
    let session = backend.start(Logic::Propositional, stop);
    session.unwrap_or_else(|error| panic!("{error}\nrun the tests with scripts/test"))
}

fn random_literals(rng: &mut fastrand::Rng, count: usize, variables: usize) -> Vec<Literal> {
    let literal = |_| {
        let positive = Literal::positive(rng.usize(1..=variables));
        if rng.bool() { positive } else { !positive }
    };
    (0..count).map(literal).collect()
}

fn has_solution(clauses: &[Vec<Literal>], variables: usize) -> bool {
    (0..1u32 << variables).any(|bits| {
        let holds = |l: &Literal| (bits >> (l.variable() - 1) & 1 == 1) == (l.dimacs() > 0);
        clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

#[test]
fn incremental_checks_agree_with_enumeration() {
    for backend in backends() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut session = start(&*backend, &Stop::new());
        let (mut batch, mut all) = (Clauses::default(), Vec::new());
        let mut verdicts = Vec::new();
        for _ in 0..40 {
            if batch.variables() < 10 {
                (0..5).for_each(|_| _ = batch.new_variable());
            }
            let variables = batch.variables();
            for _ in 0..2 {
                all.push(random_literals(&mut rng, 3, variables));
                batch.add(all.last().unwrap().clone());
            }
            session
                .add(&Constraints::Clauses(batch.take_batch()))
                .unwrap();

            let count = rng.usize(0..4);
            let assumptions = random_literals(&mut rng, count, variables);
            let mut required = all.clone();
            required.extend(assumptions.iter().map(|&literal| vec![literal]));
            verdicts.push(has_solution(&required, variables));
            match check(&mut *session, &assumptions).unwrap() {
                Answer::Sat(solution) => {
                    let holds = |clause: &Vec<_>| clause.iter().any(|&l| solution.holds(l));
                    assert!(required.iter().all(holds), "{}", backend.name());
                }
                other => {
                    let expected = (&Answer::Unsat, Some(&false));
                    assert_eq!((&other, verdicts.last()), expected, "{}", backend.name());
                }
            }
        }
        assert!(verdicts.windows(2).any(|pair| pair == [false, true]));
        assert!(!has_solution(&all, 10), "the clauses end unsatisfiable");
    }
}

#[test]
fn no_clause_is_satisfiable_and_the_empty_clause_is_not() {
    for backend in backends() {
        let mut session = start(&*backend, &Stop::new());
        assert!(matches!(check(&mut *session, &[]), Ok(Answer::Sat(_))));
        let mut clauses = Clauses::default();
        clauses.add([]);
        session.add(&Constraints::Clauses(clauses)).unwrap();
        assert_eq!(check(&mut *session, &[]), Ok(Answer::Unsat));
    }
}

/// One pigeon too many, which no solver here refutes in a day.
fn pigeonhole(holes: usize) -> Clauses {
    let mut clauses = Clauses::default();
    let mut pigeons: Vec<Vec<Literal>> = Vec::new();
    for _ in 0..=holes {
        let sits: Vec<_> = (0..holes).map(|_| clauses.new_variable()).collect();
        clauses.add(sits.clone());
        for other in &pigeons {
            (0..holes).for_each(|hole| clauses.add([!sits[hole], !other[hole]]));
        }
        pigeons.push(sits);
    }
    clauses
}

#[test]
fn a_hard_check_ends_as_a_timeout_and_never_as_a_verdict() {
    for backend in backends() {
        let stop = Stop::new().child(Some(Duration::from_millis(500)));
        let mut session = start(&*backend, &stop);
        let added = session.add(&Constraints::Clauses(pigeonhole(20)));
        let timeout = Err(BackendError::Stopped(Stopped::Timeout));
        let answer = added.and_then(|()| check(&mut *session, &[]));
        assert_eq!(answer, timeout, "{}", backend.name());
        assert_eq!(check(&mut *session, &[]), timeout, "{}", backend.name());
    }
}

#[test]
fn every_backend_passes_its_self_test_and_tells_its_version() {
    for backend in backends() {
        assert_eq!(backend.self_test(), Ok(()));
        let version = backend.version().unwrap();
        let is_right = match backend.name() {
            "minisat" => version == "unknown",
            // Debian 12 has `sc2021`.
            "cadical-program" => version.ends_with(|c: char| c.is_ascii_digit()),
            _ => version.starts_with(|c: char| c.is_ascii_digit()),
        };
        assert!(is_right, "{}: {version}", backend.name());
    }
}
