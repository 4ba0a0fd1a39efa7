//! One run of simulated annealing.

use pctl_analysis::MS;
use pctl_chain::Chain;

use super::assessment::Assessed;
use super::chain::FloatChain;
use super::{LocalSearch, MOVE_COST, TYPE_COST};

/// The share of bad moves that get a further one to make up for them.
const CHAINED_SHARE: f64 = 0.3;
/// The mean cost that a move may add.
const TEMPERATURE: f64 = 0.1;
/// A fall of the cost by less is no gain.
const LEAST_GAIN: f64 = 0.02;

pub struct Run {
    pub current: Assessed,
    /// The most states that its chains have.
    pub most: usize,
    /// The moves since the cost last fell.
    idle: u64,
    /// The lowest unweighted cost so far, the moves since then, and how many may go by.
    record: f64,
    since_record: u64,
    patience: u64,
}

/// How a run goes about it. Each suits some formulas, so they take turns.
#[derive(Clone, Copy)]
pub struct Style {
    /// It starts from a state for each goal, heeds bans, and pays dearly for missing states. Else one
    /// false claim can be cheaper than all the states that would follow from a true one.
    pub is_strict: bool,
    /// It takes the unrolled requirements, unless it starts from a model.
    unrolls: bool,
    /// Its first chain gets a state for the runs that must miss a goal.
    pub has_sink: bool,
    /// A state that a row needs starts with no labels, and not with those of a neighbour.
    pub starts_blank: bool,
}

impl Style {
    pub fn of_run(number: u64) -> Self {
        let turn = number % 8;
        Self {
            is_strict: turn % 2 == 1,
            unrolls: matches!(turn, 3 | 7),
            has_sink: matches!(turn, 1 | 3),
            starts_blank: !matches!(turn, 4 | 5),
        }
    }
}

impl Run {
    pub fn is_spent(&self) -> bool {
        self.since_record >= self.patience
    }
}

impl LocalSearch<'_> {
    /// The next run: from `success`, which is too large, from `hint`, or from the initial state alone.
    pub fn start(
        &mut self,
        success: Option<&FloatChain>,
        hint: Option<&Chain>,
        most: usize,
    ) -> Option<Run> {
        self.runs += 1;
        self.weights.clear();
        self.work += MOVE_COST.of(0);
        self.style = Style::of_run(self.runs);
        let is_reused = self.random.f64() < 0.7;
        let success = success.filter(|chain| is_reused && chain.size() > most);
        // The second run rotates it, and every third meets each style in time.
        let hint = hint.filter(|_| success.is_none() && (self.runs == 2 || self.runs % 3 == 1));
        self.unroll(success.is_none() && hint.is_none() && self.style.unrolls);
        let mut chain = match success {
            Some(chain) => chain.loosened(),
            None => {
                let mut chain = FloatChain { states: Vec::new() };
                match hint {
                    Some(hint) => chain = self.imitate(hint)?,
                    None => _ = chain.add(self.types.near(None, &[], true, &mut self.random)?),
                }
                if hint.is_some() && self.runs == 2 {
                    chain = self.rotate(&chain).unwrap_or(chain);
                    self.budget = self.budget.max(self.work() + 30 * MS);
                } else if self.style.is_strict {
                    self.unfold(&mut chain, most);
                }
                chain
            }
        };
        self.shrink(&mut chain, most)?;
        self.mend(&mut chain, most);
        if self.is_spent() {
            // The same style is tried again, on a budget that has grown by then.
            self.runs -= u64::from(hint.is_none() || self.runs > 1);
            return None;
        }
        let current = self.assess(chain, None);
        let current = self.descend(current, f64::INFINITY);
        let size = current.chain.size();
        let patience = (300 + 10 * size as u64) * luby(self.runs);
        tracing::debug!(size, most, patience, "new run");
        Some(Run {
            current,
            most,
            idle: 0,
            record: f64::INFINITY,
            since_record: 0,
            patience,
        })
    }

    fn unroll(&mut self, is_wanted: bool) {
        if let Some(other) = self
            .other_types
            .as_mut()
            .filter(|_| is_wanted != self.is_unrolled)
        {
            std::mem::swap(&mut self.types, other);
            self.work += TYPE_COST * std::mem::take(&mut other.solver.steps);
            self.is_unrolled = is_wanted;
        }
    }

    /// The run with types for the requirements as they were, whose states merge more easily.
    pub fn roll_up(&mut self, mut run: Run) -> Option<Run> {
        self.unroll(false);
        let mut chain = run.current.chain;
        for (number, state) in chain.states.iter_mut().enumerate() {
            let mut base = (*state.kind).clone();
            for (term, image) in self.unrolled.images() {
                base.holds.set(term.index(), state.kind.holds(image));
            }
            state.kind = self
                .types
                .near(Some(&base), &[], number == 0, &mut self.random)?;
        }
        run.current = self.assess(chain, None);
        Some(run)
    }

    /// Tries one move, or a few in a row.
    pub fn anneal(&mut self, run: &mut Run) {
        let cost = self.cost(&run.current.misses);
        let gain = LEAST_GAIN * cost.min(1.0);
        run.idle += 1;
        run.since_record += 1;
        let accepted = self.neighbour(run, cost);
        self.repeats = accepted
            .as_ref()
            .is_some_and(|next| self.cost(&next.misses) < cost - gain);
        if let Some(accepted) = accepted {
            if self.repeats {
                run.idle = 0;
            }
            let plain: f64 = accepted.misses.iter().map(|miss| miss.cost).sum();
            if plain < run.record - LEAST_GAIN * plain.min(1.0) {
                (run.record, run.since_record) = (plain, 0);
            }
            run.current = accepted;
        }
        if run.idle > 12 {
            run.idle = 0;
            self.reweigh(&run.current);
        }
    }

    /// A chain that Metropolis's rule accepts. Each state and edge counts a little against it.
    fn neighbour(&mut self, run: &Run, cost: f64) -> Option<Assessed> {
        let (state, edge) = (0.1, 0.02);
        let bulk =
            |chain: &FloatChain| state * chain.size() as f64 + edge * chain.edge_count() as f64;
        let allowed = bulk(&run.current.chain) - TEMPERATURE * self.random.f64().ln();
        let mut last = None;
        loop {
            let from = last.as_ref().unwrap_or(&run.current);
            let chain = self.change(from, run.most)?;
            let aim = cost + cost.min(1.0) * (allowed - bulk(&chain));
            let next = self.assess(chain, Some(from));
            let next = self.descend(next, aim);
            if next.misses.is_empty() || self.cost(&next.misses) <= aim {
                return Some(next);
            }
            if self.random.f64() >= CHAINED_SHARE {
                return None;
            }
            last = Some(next);
        }
    }

    /// Claims that stay false gain weight, as in Morris's breakout method (1993).
    fn reweigh(&mut self, stuck: &Assessed) {
        for weight in self.weights.values_mut() {
            *weight *= 0.95;
        }
        let mut terms: Vec<_> = stuck.misses.iter().map(|miss| miss.term).collect();
        terms.sort_unstable();
        terms.dedup();
        for term in terms {
            *self.weights.entry(term).or_default() += 0.5;
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on: the restarts of Luby, Sinclair and Zuckerman (1993).
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
