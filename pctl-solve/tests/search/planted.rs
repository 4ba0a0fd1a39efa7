//! Formulas that are true of a chain drawn first, so that a model of its size is known to exist.

use std::ops::RangeInclusive;

use fastrand::Rng;
use pctl_ast::{Rational, Stop};
use pctl_model::{Chain, SimpleChain, State, check};
use pctl_solve::Outcome;

use crate::enumeration::reachable;
use crate::formulas::Generator;
use crate::specifications::{always, implication};
use crate::support::{Failures, Setting, parse, refuted_up_to, seeds};

/// A chain whose states are all reachable. Each real state has the labels `a` to `c` and the value
/// of `x` at random, and is the only one with its label `s0`, `s1`, … and its value of `at`.
pub fn random_chain(rng: &mut Rng, size: usize) -> SimpleChain {
    let hidden_in_ten = rng.usize(..5);
    loop {
        let state = |index: usize| {
            let ahead = rng.usize(index + 1..=index + 2) % size;
            let (left, right) = match rng.usize(..8) {
                0 => (index, index),
                1 | 2 => (ahead, ahead),
                3 => (rng.usize(..size), rng.usize(..size)),
                _ => (ahead, rng.usize(..size)),
            };
            if index > 0 && rng.usize(..10) < hidden_in_ten {
                return State::hidden(left, right);
            }
            let mut state = State::real(left, right);
            state.labels.extend(
                ["a", "b", "c"]
                    .into_iter()
                    .filter(|_| rng.bool())
                    .map(String::from),
            );
            state.labels.insert(format!("s{index}"));
            if (left, right) == (index, index) && rng.bool() {
                state.labels.insert("deadlock".into());
            }
            state
                .values
                .extend([("x".into(), rng.i64(-1..=3)), ("at".into(), index as i64)]);
            state
        };
        if let Ok(chain) = SimpleChain::new(0, (0..size).map(state).collect())
            && reachable(&chain).len() == size
        {
            return chain;
        }
    }
}

pub struct Planter {
    generator: Generator,
    chain: Chain,
    /// For each real state, a condition that holds there only.
    names: Vec<String>,
    /// Rounds thresholds outwards to so many significant digits, unless they are on the next step.
    pub digits: Option<isize>,
}

impl Planter {
    pub fn new(generator: Generator, model: &SimpleChain) -> Self {
        Self::ordinary(generator, model.real_chain(&Stop::new()).unwrap())
    }

    /// The states must be labelled as those of [`random_chain`] are.
    pub fn ordinary(mut generator: Generator, chain: Chain) -> Self {
        let numeric = generator.rng.usize(..3) == 0;
        let name = |state| match (numeric, chain.number(state)) {
            (true, number) => format!("(at={number})"),
            (false, number) => format!("\"s{number}\""),
        };
        Self {
            names: (0..chain.size()).map(name).collect(),
            generator,
            chain,
            digits: None,
        }
    }

    /// `formula` or its negation, whichever holds in `state`.
    fn truthful(&self, text: &str, state: usize) -> String {
        let formula = parse(text);
        let evaluation = check(&self.chain, &formula, &[formula.root()], &Stop::new()).unwrap();
        let sign = if evaluation.holds(formula.root(), state) {
            ""
        } else {
            "!"
        };
        format!("{sign}({text})")
    }

    /// A bound on `path` that holds in `state`, most often a tight one.
    fn measured(&mut self, path: &str, state: usize) -> String {
        let formula = parse(&format!("P>=1/2 [ {path} ]"));
        let evaluation = check(&self.chain, &formula, &[formula.root()], &Stop::new()).unwrap();
        // The parser splits some LTL into several bounds.
        let Some(exact) = evaluation.probability(formula.root(), state).unwrap() else {
            return self.truthful(&formula.to_string(), state);
        };
        if let Some(digits) = self
            .digits
            .filter(|_| !path.starts_with('X') && !exact.is_int())
        {
            let rarer = exact.clone().min(Rational::ONE - &exact).to_f64().value();
            let unit = Rational::from(10).pow(rarer.log10().floor() as isize + 1 - digits);
            let units = &exact / &unit;
            let low = format!("P>={} [ {path} ]", &unit * units.floor());
            let high = format!("P<={} [ {path} ]", &unit * units.ceil());
            return self
                .generator
                .pick(&[format!("({low} & {high})"), low, high]);
        }
        let nudge = Rational::ONE / Rational::from(self.generator.pick(&[2, 16, 100]));
        let bound = match self.generator.rng.usize(..10) {
            0 | 1 => format!(">={exact}"),
            2 => format!("<={exact}"),
            3 if !exact.is_zero() => ">0".into(),
            4 if !exact.is_zero() => format!(">{}", &exact - &exact * nudge),
            5 if !exact.is_one() => format!("<{}", &exact + (Rational::ONE - &exact) * nudge),
            _ => format!("={exact}"),
        };
        format!("P{bound} [ {path} ]")
    }

    fn fact(&mut self, state: usize) -> String {
        let depth = self.generator.rng.usize(..2);
        if self.generator.rng.usize(..4) == 0 {
            let formula = self.generator.state(depth + 1);
            return self.truthful(&formula, state);
        }
        let path = self.generator.path(depth);
        self.measured(&path, state)
    }

    /// Facts about the initial state only.
    pub fn loose(&mut self) -> Vec<String> {
        (0..self.generator.rng.usize(3..=7))
            .map(|_| self.fact(0))
            .collect()
    }

    /// A description state by state, which leaves little room for a smaller model.
    pub fn tight(&mut self) -> Vec<String> {
        let names = self.names.clone();
        let mut conjuncts = vec![names[0].clone()];
        let mut invariants = Vec::new();
        let detail = self.generator.pick(&[3, 8, 10]);
        let outcome_steps = self.generator.pick(&["", "", "<=4"]);
        for (state, name) in names.iter().enumerate() {
            let others = names[..state].iter().filter(|_| name.starts_with('"'));
            invariants.extend(others.map(|other| format!("!({name} & {other})")));
            let mut conclusions = Vec::new();
            for (target, _) in self.chain.successors(state).to_vec() {
                if self.generator.rng.usize(..10) < detail {
                    conclusions.push(self.measured(&format!("X {}", names[target]), state));
                }
            }
            if self.generator.rng.usize(..4) == 0 {
                conclusions.push(self.fact(state));
            }
            for conclusion in conclusions {
                invariants.push(implication(&mut self.generator, name, &conclusion));
            }
            if self.generator.rng.usize(..10) >= detail - 1 {
                conjuncts.push(self.measured(&format!("F{outcome_steps} {name}"), 0));
            }
        }
        conjuncts.extend(
            invariants
                .iter()
                .map(|body| always(&mut self.generator, body)),
        );
        self.generator.rng.shuffle(&mut conjuncts);
        conjuncts
    }
}

fn search(conjuncts: &[String], model: &SimpleChain, setting: &Setting) -> Result<Outcome, String> {
    let formula = parse(&conjuncts.join(" & "));
    assert_eq!(
        model.satisfies(&formula, &Stop::new()),
        Ok(true),
        "{formula}"
    );
    let outcome = setting.solve(&formula)?;
    if refuted_up_to(&outcome) >= model.size() {
        let edges = |state: &State| (state.real, state.left, state.right);
        let states: Vec<_> = model.states().iter().map(edges).collect();
        return Err(format!(
            "`{}` rules out the planted model {states:?}",
            setting.name
        ));
    }
    Ok(outcome)
}

/// Each seed runs with all techniques and in one other setting. Of these searches, the two shares
/// must find a model, and must rule out every size below the planted one.
fn never_misses(
    sizes: RangeInclusive<usize>,
    default_count: u64,
    timeout_ms: u64,
    percent: [usize; 2],
    has_ltl: bool,
) {
    let mut failures = Failures::default();
    let (mut searches, mut found, mut as_large) = (0, 0, 0);
    for seed in seeds(default_count) {
        let mut generator = Generator::new(seed);
        generator.has_ltl = has_ltl;
        let sums = ["(x+at<=2)", "(abs(x-at)=1)"].map(String::from);
        (generator.atoms).extend(sums.into_iter().filter(|_| has_ltl && seed % 2 == 0));
        let size = generator.rng.usize(sizes.clone());
        let model = random_chain(&mut generator.rng, size);
        let mut settings = Setting::all(size, timeout_ms);
        if has_ltl {
            (settings.iter_mut()).for_each(|it| it.options.patience = 50_000_000);
        }
        let other = generator.rng.usize(1..settings.len());
        let mut planter = Planter::new(generator, &model);
        let mut conjuncts = if seed % 3 == 0 {
            planter.loose()
        } else {
            planter.tight()
        };
        // A fact about the past of a state was measured as if the run began there.
        conjuncts.retain(|it| !has_ltl || model.satisfies(&parse(it), &Stop::new()) == Ok(true));
        for setting in [&settings[0], &settings[other]] {
            searches += 1;
            match search(&conjuncts, &model, setting) {
                Ok(outcome) => {
                    found += usize::from(outcome.model.is_some());
                    as_large += usize::from(outcome.no_model_up_to + 1 == size);
                }
                Err(fault) => failures.report(seed, conjuncts.clone(), fault, |fewer| {
                    search(fewer, &model, setting).map(drop)
                }),
            }
        }
    }
    eprintln!(
        "{searches} searches: {found} found a model, {as_large} ruled out all sizes below the planted one"
    );
    failures.assert_none();
    assert!(
        searches < 20
            || (100 * found >= percent[0] * searches && 100 * as_large >= percent[1] * searches),
        "the searches decided too little"
    );
}

#[test]
fn small_planted_models_are_never_missed() {
    never_misses(2..=4, 100, 60_000, [100, 35], false);
}

#[test]
fn large_planted_models_are_never_missed() {
    never_misses(5..=12, 30, 1000, [90, 3], false);
}

#[test]
fn planted_models_of_ltl_are_never_ruled_out() {
    never_misses(2..=6, 60, 1000, [60, 10], true);
}
