//! Which engine gets which turns, on which backend, and what that is said to cost.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use pctl_ast::Stop;
use pctl_backends::{Answer, Backend, BackendError, Cadical, Query, Registry, Session};
use pctl_constraints::{Constraints, Logic};
use pctl_solve::{
    Options, Outcome, Question, Reason, SolveError, Solver, Status, Technique, solve,
};

use crate::known::family;
use crate::refutation::CONTRADICTIONS;
use crate::support::{Setting, hurry_the_finders, parse};

/// The analysis finds nothing against it, and the refutation does.
const OVERFULL: &str = "P>=0.6 [X a] & P>=0.6 [X b] & P<0.2 [X a & b]";

fn options(bound: usize, change: impl FnOnce(&mut Options)) -> Options {
    Setting::new("", bound, 120_000, change).options
}

fn work(outcome: &Outcome) -> Vec<(&'static str, u64)> {
    let engines = outcome.statistics.engines.iter();
    engines.map(|engine| (engine.name, engine.work)).collect()
}

/// CaDiCaL, but with this reply to each check under assumptions. Only `numbers` makes any.
#[derive(Clone)]
struct Unwilling(Result<Answer, BackendError>);

struct UnwillingSession(Unwilling, Box<dyn Session>);

impl Backend for Unwilling {
    fn name(&self) -> &str {
        "unwilling"
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok("1".into())
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == Logic::Propositional
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        let inner = Cadical::default().start(logic, stop)?;
        Ok(Box::new(UnwillingSession(self.clone(), inner)))
    }
}

impl Session for UnwillingSession {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        self.1.add(constraints)
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        match query.assumptions.is_empty() {
            true => self.1.check(query),
            false => self.0.0.clone(),
        }
    }
}

#[test]
fn the_refutation_asks_the_chosen_backend_and_takes_no_failure_for_a_proof() {
    let status = |reply| {
        let options = options(2, |options| options.backend = Arc::new(Unwilling(reply)));
        let too_long = "up; P>=1 [G up => P>=0.001 [X !up]]; P>=0.95 [G<=100 up]";
        solve(&parse(too_long), &options).map(|outcome| outcome.status)
    };
    let failure = BackendError::Failed("no assumptions, please".into());
    assert_eq!(
        status(Err(failure.clone())),
        Err(SolveError::Backend(failure))
    );
    assert_eq!(
        status(Ok(Answer::Unknown("too hard".into()))),
        Ok(Status::NoModel)
    );
    assert_eq!(status(Ok(Answer::Paused)), Ok(Status::NoModel));
}

#[test]
fn an_smt_solver_refutes_what_cadical_does() {
    for name in ["cadical", "yices"] {
        let options = options(2, |options| {
            options.backend = Registry::builtin().get(name).unwrap();
            options.without = vec![Technique::Pinning];
        });
        for (text, ..) in CONTRADICTIONS {
            let outcome = solve(&parse(text), &options).unwrap();
            assert_eq!(outcome.status, Status::Unsat, "{name}: {text}");
        }
    }
}

#[test]
fn the_refutation_has_a_last_try_once_the_bound_is_exhausted() {
    let status = |last| {
        let options = options(2, |options| {
            options.tuning.elimination.first_slice = 1;
            options.tuning.refutation_budgets = [last, u64::MAX];
            options.tuning.refutation_weight = 1 << 36;
            options.without = vec![Technique::Numbers];
        });
        solve(&parse(OVERFULL), &options).unwrap().status
    };
    assert_eq!(status(1), Status::NoModel);
    assert_eq!(status(100_000_000), Status::Unsat);
}

#[test]
fn one_thread_does_the_same_work_in_every_run() {
    let options = options(64, hurry_the_finders);
    let [first, second] = [0, 1].map(|_| solve(&family("psi0"), &options).unwrap());
    assert_eq!(work(&first), work(&second));
    assert_eq!(first.model, second.model);
    let mut names: Vec<_> = work(&first).iter().map(|engine| engine.0).collect();
    names.sort_unstable();
    assert_eq!(
        names,
        [
            "analysis",
            "annealing",
            "builder",
            "finder",
            "numbers",
            "ordinary",
            "prover",
            "refutation"
        ]
    );
    assert!(work(&first).iter().all(|engine| engine.1 > 0));
    let sum: u64 = work(&first).iter().map(|engine| engine.1).sum();
    assert_eq!(first.statistics.work, sum);
}

/// Each lemma counts as a clause, and this takes thousands.
#[test]
fn the_prover_gives_up_only_at_its_last_limit_on_clauses() {
    let formula = parse(r#"P<=1/2 [ F !"a" ] & P>=5/6 [ F>1 P>1/9 [ X P<0.99 [ F<=0 "a" ] ] ]"#);
    let outcome = |limits| {
        let options = options(4, |options| {
            options.tuning.prover_clauses = limits;
            options.tuning.finder_clauses = (1, 10, 1);
            options.without = vec![Technique::Annealing, Technique::Ordinary];
        });
        solve(&formula, &options).unwrap()
    };
    let stopped = outcome((1, 10));
    assert_eq!(stopped.status, Status::Unknown);
    assert!(matches!(stopped.reason, Some(Reason::Limit(_))));
    assert_eq!(outcome((1, 1_000_000)).status, Status::NoModel);
}

#[test]
fn the_other_engines_go_on_when_the_prover_gives_up() {
    for threads in [1, 2] {
        let options = options(64, |options| {
            (options.any, options.threads) = (true, threads);
            options.tuning.prover_clauses = (1, 10);
        });
        let outcome = solve(&family("die_6"), &options).unwrap();
        assert_eq!((outcome.status, outcome.reason), (Status::Sat, None));
    }
}

#[test]
fn a_panic_on_a_worker_reaches_the_caller() {
    let options = options(8, |options| {
        options.progress = Some(Arc::new(|progress| {
            assert!(progress.best.is_none(), "mine")
        }));
    });
    let panic = catch_unwind(AssertUnwindSafe(|| solve(&parse("a"), &options))).unwrap_err();
    assert_eq!(panic.downcast_ref::<&str>(), Some(&"mine"));
}

#[test]
fn annealing_finds_a_small_model_in_a_narrow_window() {
    let window = parse("P>=0.41 [F<=20 a] & P<=0.411 [F<=20 a] & P>=1 [F a]");
    let size = |without: &[Technique]| {
        let options = options(8, |options| options.without = without.into());
        let mut solver = Solver::of_formula(&window, &options).unwrap();
        let mut query = solver.query(&[0], &[]).asking(Question::Within(8));
        solver
            .step(&mut query, 1_000_000_000, &Stop::new())
            .unwrap();
        query.outcome().unwrap().size()
    };
    assert!(size(&[]).is_some());
    assert_eq!(size(&[Technique::Annealing]), None);
}
