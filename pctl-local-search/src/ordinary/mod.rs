//! Looks for ordinary chains: labels and edges first, then numbers, and exact fractions last.
//!
//! A `sketch` is a chain whose states have `types`, each of which makes `claims` on probabilities.
//! Annealing makes `moves` on the types and edges. After each, `rows` restores the claims on the
//! next step and a `descent` goes after the others. Claims that stay false gain weight, as in
//! Morris's breakout method (1993). Once none is false, `polish` makes the chain exact.

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| std::env::var($name).map_or($default, |v| v.parse().unwrap()));
        *V
    }};
}

mod assessment;
mod claims;
mod descent;
mod exact;
mod moves;
mod polish;
mod rows;
mod simplex;
mod sketch;
mod step;
mod types;
mod values;

use assessment::Assessed;
pub use exact::Numerals;
use fastrand::Rng;
use pctl_analysis::{Tuning, Work};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};
use pctl_model::Chain;
use sketch::Sketch;
use types::Types;

/// A series of annealing runs, each of which looks for a smaller chain than the last one found.
pub struct ChainSearch<'a> {
    workshop: Workshop<'a>,
    numerals: Numerals,
    runs: u64,
    run: Option<Run>,
    /// The last sketch that became a model.
    success: Option<Sketch>,
}

/// What all parts of the search work with.
struct Workshop<'a> {
    formula: &'a Formula,
    normal: &'a NormalForm,
    tuning: &'a Tuning,
    stop: &'a Stop,
    types: Types<'a>,
    random: Rng,
    /// By term, how much it counts that a claim is false.
    weights: Vec<f64>,
    /// Whether a state that a row needs starts with no labels, or with those of a neighbour.
    starts_blank: bool,
    work: Work,
    last: moves::Move,
}

struct Run {
    current: Assessed,
    most: usize,
    /// The moves since the last gain, and how many may go by without a new record.
    idle: u64,
    since_record: u64,
    patience: u64,
    record: f64,
}

impl<'a> ChainSearch<'a> {
    /// `normal` is the normal form of `formula`. Equal seeds give equal searches.
    pub fn new(
        (formula, normal): (&'a Formula, &'a NormalForm),
        numerals: Numerals,
        seed: u64,
        tuning: &'a Tuning,
        stop: &'a Stop,
    ) -> Self {
        let workshop = Workshop {
            formula,
            normal,
            tuning,
            stop,
            types: Types::new(normal),
            random: Rng::with_seed(seed),
            weights: vec![1.0; normal.term_ids().len()],
            starts_blank: true,
            work: tuning.translation_cost.of(normal.term_ids().len()),
            last: moves::Move::Cut,
        };
        Self {
            workshop,
            numerals,
            runs: 0,
            run: None,
            success: None,
        }
    }

    /// Works for a while on chains of at most `most` states. Returns a chain that the exact checker
    /// accepted, if it found one, and the work done.
    pub fn advance(&mut self, most: usize) -> (Option<Chain>, Work) {
        let mut found = None;
        while found.is_none() && self.workshop.work() < self.workshop.tuning.annealing_slice {
            let run = self.run.take().filter(|run| run.most <= most && run.since_record < run.patience);
            match run {
                None => self.run = self.start(most),
                Some(run) if run.current.misses.is_empty() => found = self.conclude(run.current),
                Some(mut run) => {
                    self.workshop.anneal(&mut run);
                    self.run = Some(run);
                }
            }
        }
        let work = self.workshop.work();
        (self.workshop.work, self.workshop.types.solver.steps) = (0, 0);
        (found, work)
    }

    fn conclude(&mut self, solved: Assessed) -> Option<Chain> {
        let simple = self.workshop.simplify(solved);
        let chain = self.workshop.finish(&simple, self.numerals);
        tracing::debug!(size = simple.sketch.size(), is_exact = chain.is_some(), "solved");
        if knob!("LOG", 0.0) > 0.0 { eprintln!("solved {} {}", simple.sketch.size(), chain.is_some()); }
        self.success = chain.as_ref().map(|_| simple.sketch).or(self.success.take());
        chain
    }

    fn start(&mut self, most: usize) -> Option<Run> {
        let workshop = &mut self.workshop;
        self.runs += 1;
        workshop.weights.fill(1.0);
        workshop.work += workshop.tuning.move_cost.of(0);
        workshop.starts_blank = self.runs % 4 < 3;
        let mut sketch = match self.success.clone().filter(|_| workshop.random.f64() < knob!("REUSE", 0.7)) {
            Some(sketch) => sketch,
            None => {
                let initial = workshop.types.near(None, &[], true, &mut workshop.random)?;
                let mut sketch = Sketch { states: Vec::new() };
                sketch.add(initial);
                if self.runs % 2 == 1 {
                    workshop.unfold(&mut sketch, most);
                }
                sketch
            }
        };
        workshop.shrink(&mut sketch, most)?;
        workshop.mend(&mut sketch, most);
        let current = workshop.assess(sketch, None);
        let current = workshop.descend(current, f64::INFINITY);
        let patience = knob!("PAT", 300.0) as u64 * luby(self.runs);
        if knob!("LOG", 0.0) > 0.0 { eprintln!("run {} size {} cost {}", self.runs, current.sketch.size(), workshop.cost(&current.misses)); }
        tracing::debug!(size = current.sketch.size(), most, patience, "new run");
        Some(Run {
            current,
            most,
            idle: 0,
            since_record: 0,
            patience,
            record: f64::INFINITY,
        })
    }
}

impl Workshop<'_> {
    /// Tries one move.
    fn anneal(&mut self, run: &mut Run) {
        let (size, cost) = (run.current.sketch.size(), self.cost(&run.current.misses));
        let scale = cost.min(1.0);
        let allowed = cost - knob!("TEMP", 0.1) * scale * self.random.f64().ln();
        let allowance = |sketch: &Sketch| {
            let grown = sketch.size() as f64 - size as f64;
            let linked = sketch.edge_count() as f64 - run.current.sketch.edge_count() as f64;
            allowed - scale * (knob!("SIZE", 0.1) * grown + knob!("EDGE", 0.02) * linked)
        };
        let mut next: Option<Assessed> = None;
        let mut accepted = None;
        loop {
            let from = next.as_ref().unwrap_or(&run.current);
            let Some(sketch) = self.change(from, run.most) else { break };
            let aim = allowance(&sketch);
            let assessed = self.assess(sketch, Some(from));
            let assessed = self.descend(assessed, aim);
            if assessed.misses.is_empty() || self.cost(&assessed.misses) <= aim {
                accepted = Some(assessed);
                break;
            }
            if self.random.f64() >= knob!("CHAIN", 0.3) {
                break;
            }
            next = Some(assessed);
        }
        run.idle += 1;
        run.since_record += 1;
        if let Some(accepted) = accepted {
            if self.cost(&accepted.misses) < cost - 0.02 * scale {
                run.idle = 0;
            }
            let plain: f64 = accepted.misses.iter().map(|miss| miss.distance.sqrt()).sum();
            if plain < run.record - 0.02 * plain.min(1.0) {
                (run.record, run.since_record) = (plain, 0);
                if knob!("LOG", 0.0) > 1.0 { eprintln!("  {:?} size {} edges {} plain {plain:.4} {:?}", self.last, accepted.sketch.size(), accepted.sketch.edge_count(), accepted.misses.iter().take(3).map(|m| format!("{}:{} {:.3}", m.state, self.normal.show(&[m.term]), m.distance)).collect::<Vec<_>>()); }
            }
            run.current = accepted;
        }
        if run.idle > knob!("IDLE", 20.0) as u64 {
            run.idle = 0;
            let decay = knob!("DECAY", 0.95);
            self.weights.iter_mut().for_each(|weight| *weight = 1.0 + (*weight - 1.0) * decay);
            let mut terms: Vec<_> = run.current.misses.iter().map(|miss| miss.term).collect();
            terms.sort_unstable();
            terms.dedup();
            terms.iter().for_each(|term| self.weights[term.index()] += knob!("BUMP", 0.5));
        }
    }

    fn work(&self) -> Work {
        self.work + self.tuning.type_cost * self.types.solver.steps
    }

    fn is_stopped(&self) -> bool {
        self.stop.check().is_err()
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on: the restarts of Luby, Sinclair and Zuckerman (1993).
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
