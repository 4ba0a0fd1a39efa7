//! Builds large ordinary chains state by state, by column generation.
//!
//! | Step | What happens |
//! |---|---|
//! | Kinds | A state is its labels, and the bounds that it *claims* and does not settle. Unit propagation makes one to order, with few claims |
//! | Rows | A claim on `X` is a row of the state's linear program. A longer one is strengthened to such a row: with its probability, the successor *promises* the rest of the path for certain. A promise counts down, and is kept at the first chance |
//! | Columns | These are the successors: states in use first, so that the chain stays small, and then new ones that the prices ask for. A state whose program has no solution is forbidden by a clause |
//! | Goals | The initial state's uncertain claims, and those whose promises fail, are optimised by policy iteration. A step bound is a discount there. Goals that stay unmet gain weight |
//! | Exploration | Where that stalls, untried states are taken to be worth all, and the neighbours of successors are added |
//!
//! Probabilities are exact. Floats only say when the goals seem met, so a chain is still a guess.
//! The policy has no memory but its promises, so a goal that needs a count of steps is out of reach.

mod goals;
mod kinds;
mod pool;
mod program;
mod successors;

use std::collections::VecDeque;

use kinds::Filling;
use pctl_analysis::{MS, Work};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Stop, Stopped};
use pctl_chain::Chain;
use pool::{Pool, Reading};
use successors::Outlook;

/// The work of one turn, unless a single program takes more.
const SLICE: Work = MS;
/// The most states of an attempt, and the most words that they may fill.
const MAX_STATES: usize = 20_000;
const MAX_MEMORY: usize = 1 << 24;
/// The attempts that make goals of just the families whose promises have failed.
const MAX_RETREATS: usize = 3;
/// The rounds of policy iteration in a row. With several goals it need not converge.
const MAX_ROUNDS: usize = 12;
/// How often the unmet goals gain weight, and by what factor.
const MAX_RAISES: usize = 40;
const RAISE: f64 = 4.0;

/// What a round does with each state, in the order in which they are tried when nothing changes.
const STAGES: [(Task, Scope); 7] = [
    (Task::Solve(Outlook::Sober), Scope::Solved),
    (Task::Solve(Outlook::Hopeful), Scope::Reachable),
    (Task::Widen, Scope::Reachable),
    (Task::Solve(Outlook::Hopeful), Scope::Reachable),
    (Task::Solve(Outlook::Hopeful), Scope::Solved),
    (Task::Widen, Scope::Solved),
    (Task::Solve(Outlook::Hopeful), Scope::Solved),
];

#[derive(Clone, Copy)]
enum Task {
    Solve(Outlook),
    Widen,
}

#[derive(Clone, Copy)]
enum Scope {
    Reachable,
    Solved,
}

/// The result of a turn.
pub enum Built {
    /// It wants another turn.
    Pending,
    /// A chain that seems to be a model. Further turns look for another.
    Guess(Chain),
    /// It has nothing left to try.
    Finished,
}

/// A search for one ordinary chain, however large.
pub struct ChainBuilder<'a> {
    normal: &'a NormalForm,
    stop: Stop,
    plans: VecDeque<Plan>,
    attempt: Option<Attempt>,
}

#[derive(Clone)]
struct Plan {
    reading: Reading,
    retreats: usize,
    max_states: usize,
}

struct Attempt {
    plan: Plan,
    pool: Pool,
    /// The states that this round has yet to visit.
    agenda: Vec<usize>,
    stage: usize,
    has_changed: bool,
    has_chain: bool,
    rounds: usize,
    raises: usize,
}

impl<'a> ChainBuilder<'a> {
    /// It does nothing before its first turn.
    pub fn new(normal: &'a NormalForm, stop: &Stop) -> Self {
        let plan = Plan {
            reading: Reading::default(),
            retreats: 0,
            max_states: MAX_STATES.min(256 + normal.term_ids().len()),
        };
        Self {
            normal,
            stop: stop.clone(),
            plans: [plan].into(),
            attempt: None,
        }
    }

    /// Takes a turn, and adds its cost to `work`.
    pub fn advance(&mut self, work: &mut Work) -> Result<Built, Stopped> {
        let start = |plan: Plan| Attempt {
            pool: Pool::new(self.normal, plan.reading.clone(), &self.stop),
            plan,
            agenda: Vec::new(),
            stage: 0,
            has_changed: true,
            has_chain: false,
            rounds: 0,
            raises: 0,
        };
        let attempt = self.attempt.take();
        let Some(mut attempt) = attempt.or_else(|| self.plans.pop_front().map(start)) else {
            return Ok(Built::Finished);
        };
        let mut built = Built::Pending;
        while matches!(built, Built::Pending) && attempt.pool.kinds.work < SLICE {
            self.stop.check()?;
            built = attempt.step()?;
        }
        *work += std::mem::take(&mut attempt.pool.kinds.work);
        if let Built::Finished = built {
            self.follow_up(attempt);
            return Ok(Built::Pending);
        }
        self.attempt = Some(attempt);
        Ok(built)
    }

    /// Plans what to try after an attempt that has failed.
    fn follow_up(&mut self, Attempt { plan, pool, .. }: Attempt) {
        let (states, goals) = (pool.states.len(), pool.goals.len());
        tracing::debug!("builder: no model among {states} states, with {goals} goals");
        let (mut next, reading) = (plan.clone(), &plan.reading);
        next.retreats += 1;
        if plan.retreats == usize::MAX - 1 || reading.has_only_promises {
        } else if !pool.has_promised {
            next.reading = Reading::default();
            next.reading.has_only_promises = true;
            self.plans.extend((goals > 0).then_some(next));
        } else {
            next.reading.has_only_goals = pool.broken.is_empty() || plan.retreats >= MAX_RETREATS;
            next.reading.families.extend(pool.broken);
            self.plans.push_back(next);
        }
        if states > plan.max_states && plan.max_states < MAX_STATES {
            self.plans.push_back(Plan {
                max_states: MAX_STATES.min(4 * plan.max_states),
                retreats: usize::MAX - 1,
                ..plan
            });
        }
    }
}

impl Attempt {
    fn step(&mut self) -> Result<Built, Stopped> {
        let pool = &mut self.pool;
        let is_full = pool.states.len() > self.plan.max_states || pool.memory > MAX_MEMORY;
        if is_full || pool.first.or_else(|| pool.start(Filling::Low)).is_none() {
            return Ok(Built::Finished);
        }
        if let Some(state) = pool.unsolved.pop() {
            if pool.states[state].is_overdue {
                let claims: Vec<_> = pool.known[state].claims.iter().map(|it| it.1).collect();
                pool.bury(state, &claims);
                // Before there is any chain, no goal has chosen the delay, so it is likely forced.
                if !self.has_chain {
                    return Ok(Built::Finished);
                }
            }
            self.has_changed |= pool.solve(state, Outlook::Neutral)?;
        } else if let Some(state) = self.agenda.pop() {
            match STAGES[self.stage].0 {
                Task::Solve(outlook) => self.has_changed |= pool.solve(state, outlook)?,
                Task::Widen => _ = pool.widen(state),
            }
        } else {
            return self.next_round();
        }
        Ok(Built::Pending)
    }

    fn next_round(&mut self) -> Result<Built, Stopped> {
        let (pool, mut built) = (&mut self.pool, Built::Pending);
        let (reachable, solved, stop) = (pool.reachable(), pool.solved(), pool.stop.clone());
        pool.kinds.work += 30 * pool.states.len() as Work;
        if std::mem::take(&mut self.has_changed) {
            pool.for_each_goal(&reachable, |goal, policy| Ok(goal.judge(policy)))?;
            if pool.goals.values().all(|goal| goal.is_met) {
                built = pool.chain(&reachable).map_or(Built::Pending, Built::Guess);
            }
            pool.for_each_goal(&solved, |goal, policy| goal.evaluate(policy, &stop))?;
            self.has_chain = true;
            self.rounds = if self.stage == 0 { self.rounds + 1 } else { 0 };
            self.stage = usize::from(self.rounds > MAX_ROUNDS);
        } else if self.stage == 1 && pool.goals.len() > 1 && self.raises < MAX_RAISES {
            let unmet = pool.goals.values_mut().filter(|goal| !goal.is_met);
            unmet.for_each(|goal| goal.weight *= RAISE);
            (self.stage, self.raises) = (0, self.raises + 1);
        } else {
            self.stage += 1;
        }
        self.agenda = match STAGES.get(self.stage) {
            Some((_, Scope::Reachable)) => reachable,
            Some((_, Scope::Solved)) => solved,
            None => return Ok(Built::Finished),
        };
        Ok(built)
    }
}
