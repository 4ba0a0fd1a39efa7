//! Seeds, settings and failure reports shared by the seeded tests.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use pctl_analysis::problem::Problem;
use pctl_analysis::{Analysis, Cost, Limits};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};
use pctl_refute::EliminationLimits;
use pctl_solve::{Options, Outcome, Status, Technique, solve};

pub fn from_environment(name: &str, default: u64) -> u64 {
    let parse = |text: String| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} is no number"))
    };
    std::env::var(name).map_or(default, parse)
}

pub fn seeds(default_count: u64) -> Range<u64> {
    let first = from_environment("PCTL_TEST_SEED", 0);
    first..first + from_environment("PCTL_TEST_CASES", default_count)
}

pub fn parse(text: &str) -> Formula {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub fn analyse(formula: &Formula, without: &[Technique], bound: usize) -> Analysis {
    let stop = Stop::new();
    let normal = NormalForm::new(formula, &stop).unwrap();
    let problem = Problem::new(normal, bound, without, &Limits::default());
    Analysis::new(problem.into(), bound, 1, &stop, &mut 0)
}

/// Lets the engines that leave models out go first, which small formulas never see otherwise.
pub fn hurry_the_finders(options: &mut Options) {
    let tuning = &mut options.tuning;
    (tuning.first_head_start, tuning.finder_head_start) = (0, 0);
    tuning.annealing_slice /= 20;
}

/// Makes the elimination pause, weaken, give up a search and renew its solver all the time.
pub fn starve_the_elimination(limits: &mut EliminationLimits) {
    limits.first_horizon = 1;
    (limits.max_weighed, limits.compared_bounds) = (2, 1);
    (limits.first_slice, limits.horizon_patience) = (1_000, 50_000);
    (limits.first_steps, limits.failed_drops) = (0, 1);
    (limits.renewal, limits.least_conflicts) = ((2, 0), 1);
}

/// Limits that small formulas run into, as large ones do with the default.
fn starve(options: &mut Options) {
    let tuning = &mut options.tuning;
    tuning.analysis = Limits {
        budget: Cost(10_000, 0),
        max_splits: 1,
        max_conditions: 3,
        max_step_nodes: 2,
        max_parts: 1,
        cover_tries: 2,
        determinants_tried: 1,
        max_event_lemmas: 1,
        max_events: 2,
        max_hidden_groups: (1, 1),
        unrolled_steps: (1, 2),
        exclusion_members: (3, 4),
    };
    starve_the_elimination(&mut tuning.elimination);
    let encoding = &mut tuning.encoding;
    encoding.max_pairwise = 1;
    (encoding.max_explanations, encoding.shrinking_budget) = (1, 1);
    tuning.patience = [1, 2, 3];
    tuning.prover_clauses.0 = 10;
}

/// A named way to search.
pub struct Setting {
    pub name: String,
    pub options: Options,
}

impl Setting {
    /// One thread and all techniques, before `change`.
    pub fn new(
        name: &str,
        bound: usize,
        default_timeout_ms: u64,
        change: impl FnOnce(&mut Options),
    ) -> Self {
        let timeout = from_environment("PCTL_TEST_TIMEOUT_MS", default_timeout_ms);
        let mut options = Options::default();
        options.bound = bound;
        options.threads = 1;
        // Many small formulas have no model and no refutation, and each would use up the default.
        options.tuning.consistency_budget = (Cost(5_000_000, 0), 0);
        options.timeout = Some(Duration::from_millis(timeout));
        change(&mut options);
        Self {
            name: name.into(),
            options,
        }
    }

    /// The plain setting, then each of [`Technique::ALL`] off, then the others.
    pub fn all(bound: usize, default_timeout_ms: u64) -> Vec<Self> {
        let new = |name: &str, change: &dyn Fn(&mut Options)| {
            Self::new(name, bound, default_timeout_ms, change)
        };
        let mut settings = vec![new("one thread", &|_| ())];
        for &technique in Technique::ALL {
            settings.push(new(&format!("without {technique}"), &|o| {
                o.without = vec![technique]
            }));
        }
        settings.push(new("without any technique", &|o| {
            o.without = Technique::ALL.into()
        }));
        settings.push(new("two threads", &|o| o.threads = 2));
        settings.push(new("finders first", &hurry_the_finders));
        settings.push(new("low limits", &starve));
        settings.push(new("any model", &|o| o.any = true));
        settings
    }

    /// Searches, and checks that the outcome is consistent in itself.
    pub fn solve(&self, formula: &Formula) -> Result<Outcome, String> {
        let name = &self.name;
        let outcome = catch_unwind(AssertUnwindSafe(|| solve(formula, &self.options)))
            .map_err(|_| format!("{name}: panicked"))?
            .map_err(|error| format!("{name}: {error}"))?;
        let (bound, refuted) = (self.options.bound, outcome.no_model_up_to);
        let finished = outcome.reason.is_none();
        let stop = Stop::new();
        let simple = outcome
            .model
            .iter()
            .map(|model| model.satisfies(formula, &stop));
        let ordinary = outcome
            .ordinary
            .iter()
            .map(|chain| chain.satisfies(formula, &stop));
        let are_models = simple.chain(ordinary).all(|verdict| verdict == Ok(true));
        let consistent = are_models
            && match (outcome.status, outcome.size()) {
                (Status::Sat, Some(size)) => {
                    (refuted + 1..=bound).contains(&size)
                        && outcome.minimal == (refuted + 1 == size)
                        && (outcome.minimal || self.options.any || !finished)
                }
                (Status::NoModel, None) => refuted == bound && finished,
                (Status::Unsat, None) => refuted <= bound && finished && outcome.ordinary.is_none(),
                (Status::Unknown, None) => refuted < bound && !finished,
                _ => false,
            };
        match consistent {
            true => Ok(outcome),
            false => Err(format!("{name}: inconsistent {outcome:?}")),
        }
    }
}

/// The size up to which an outcome rules models out.
pub fn refuted_up_to(outcome: &Outcome) -> usize {
    match outcome.status {
        Status::Unsat => usize::MAX,
        _ => outcome.no_model_up_to,
    }
}

/// Tests the conjuncts of each seed, fails on any fault, and returns how often the test said yes.
pub fn count_confirmed(
    seeds: Range<u64>,
    conjuncts_of: impl Fn(u64) -> Vec<String>,
    mut test: impl FnMut(u64, &[String]) -> Result<bool, String>,
) -> usize {
    let (mut failures, mut confirmed) = (Failures::default(), 0);
    for seed in seeds {
        let conjuncts = conjuncts_of(seed);
        match test(seed, &conjuncts) {
            Ok(found) => confirmed += usize::from(found),
            Err(fault) => {
                failures.report(seed, conjuncts, fault, |fewer| test(seed, fewer).map(drop))
            }
        }
    }
    failures.assert_none();
    confirmed
}

/// Collects the seeds that fail, so that one run shows several faults.
#[derive(Default)]
pub struct Failures(Vec<u64>);

impl Failures {
    /// Prints a failure, after dropping every conjunct that it does not need.
    pub fn report(
        &mut self,
        seed: u64,
        mut conjuncts: Vec<String>,
        mut fault: String,
        mut test: impl FnMut(&[String]) -> Result<(), String>,
    ) {
        for index in (0..conjuncts.len()).rev() {
            let mut fewer = conjuncts.clone();
            fewer.remove(index);
            if !fewer.is_empty()
                && let Err(same) = test(&fewer)
            {
                (conjuncts, fault) = (fewer, same);
            }
        }
        eprintln!("seed {seed}: {fault}\n  {}", conjuncts.join(" & "));
        self.0.push(seed);
        if self.0.len() == 10 {
            self.assert_none();
        }
    }

    pub fn assert_none(&self) {
        assert!(self.0.is_empty(), "these seeds fail: {:?}", self.0);
    }
}
