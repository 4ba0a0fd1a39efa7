//! The chain whose states are pairs: a state of the given chain, and what runs from there must meet.
//!
//! A run meets a term exactly if its residual ever becomes `true`. Pairs are made as they are reached.
//! An obligation that has probability 0 or 1 in a state is replaced there by that truth, which is found
//! by a smaller search of the same kind. So only what chance still decides is ever combined.

use indexmap::IndexSet;
use pctl_ast::Stop;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::deeper;
use super::explored::Explored;
use super::residuals::{Obligation, Residual, Residuals};
use super::terms::{Chance, Term, TermId, Terms};
use crate::CheckError;
use crate::checker::{Graph, StateSet};
use crate::limits::{MAX_PROGRESSIONS, require_memory};

/// What one entry of a table of pairs takes, with the table's room to grow.
const BYTES_PER_PAIR: usize = 64;

type Pair = (u32, Residual);
type Checked<T = Residual> = Result<T, CheckError>;

pub(super) struct Product<'a> {
    pub terms: Terms<'a>,
    pub stop: &'a Stop,
    residuals: Residuals<'a>,
    /// By junction and state.
    entered: FxHashMap<(TermId, u32), Residual>,
    chances: FxHashMap<Pair, Chance>,
    /// The terms whose chances are being searched for. Those of their operands are known on request.
    sought: FxHashSet<TermId>,
    polls: usize,
    progressions: usize,
}

/// A transition, and what it is known to make of residuals and obligations.
#[derive(Default)]
struct Step {
    from: usize,
    to: usize,
    residuals: FxHashMap<Residual, Residual>,
    obligations: FxHashMap<Obligation, Residual>,
}

impl<'a> Product<'a> {
    pub fn new(graph: &'a Graph<'a>, stop: &'a Stop) -> Self {
        Self {
            terms: Terms::new(graph),
            stop,
            residuals: Residuals::new(stop),
            entered: FxHashMap::default(),
            chances: FxHashMap::default(),
            sought: FxHashSet::default(),
            polls: 0,
            progressions: 0,
        }
    }

    pub fn poll(&mut self) -> Checked<()> {
        self.poll_with(0)
    }

    fn poll_with(&mut self, more_bytes: usize) -> Checked<()> {
        self.polls += 1;
        if self.polls.is_multiple_of(64) {
            self.stop.check()?;
        }
        let pairs = self.entered.len() + self.chances.len();
        let bytes = self.terms.bytes + pairs * BYTES_PER_PAIR + more_bytes;
        require_memory(bytes, super::PAIRS)
    }

    /// Those of `states` in which `term` has almost surely this `truth`.
    pub fn certain_of(
        &mut self,
        term: TermId,
        truth: bool,
        states: &StateSet,
    ) -> Checked<StateSet> {
        let mut certain = self.terms.graph.uniform(false);
        let wanted = if truth { Chance::One } else { Chance::Zero };
        for state in states.ones() {
            self.poll()?;
            let residual = self.enter(term, state)?;
            // Each obligation that is left may be met and may be unmet.
            let is_refuted = (self.residuals.branch(residual)).is_some_and(|top| match truth {
                true => top.unmet == Residual::FALSE,
                false => top.met == Residual::TRUE,
            });
            certain.set(
                state,
                !is_refuted && self.chance((state as u32, residual))? == wanted,
            );
        }
        Ok(certain)
    }

    /// All that decides the probability of `term` in `states`, whose pairs come first.
    pub fn explore_from(&mut self, term: TermId, states: &StateSet) -> Checked<Explored> {
        self.sought.insert(term);
        let start = |state| Ok((state as u32, self.enter(term, state)?));
        let starts = states.ones().map(start).collect::<Checked<_>>()?;
        Ok(self.explore(starts, true)?.0)
    }

    fn known(&self, pair: Pair) -> Option<Chance> {
        match pair.1 {
            Residual::FALSE => Some(Chance::Zero),
            Residual::TRUE => Some(Chance::One),
            _ => self.chances.get(&pair).copied(),
        }
    }

    fn chance(&mut self, pair: Pair) -> Checked<Chance> {
        if let Some(chance) = self.known(pair) {
            return Ok(chance);
        }
        let (explored, pairs) = self.explore(IndexSet::from_iter([pair]), false)?;
        (self.chances).extend(pairs.into_iter().zip(explored.chances.iter().copied()));
        Ok(explored.chances[0])
    }

    /// Follows `pairs` up to those whose chance is known, or for the sake of numbers is 0 or 1.
    fn explore(
        &mut self,
        mut pairs: IndexSet<Pair, FxBuildHasher>,
        for_numbers: bool,
    ) -> Checked<(Explored, IndexSet<Pair, FxBuildHasher>)> {
        let (mut explored, mut step) = (Explored::default(), Step::default());
        while let Some(&(state, residual)) = pairs.get_index(explored.chances.len()) {
            self.poll_with(pairs.len() * BYTES_PER_PAIR + explored.bytes())?;
            let known = self.known((state, residual));
            let known = known.filter(|chance| !for_numbers || *chance != Chance::Between);
            let successors = self.terms.graph.walked().successors(state as usize);
            for &(target, _) in successors.iter().filter(|_| known.is_none()) {
                (step.from, step.to) = (state as usize, target);
                step.residuals.clear();
                step.obligations.clear();
                let pair = (target as u32, self.progress(residual, &mut step)?);
                explored.add_target(pairs.insert_full(pair).0);
            }
            explored.finish_pair(state, known);
        }
        explored.settle();
        Ok((explored, pairs))
    }

    /// What `term` asks of the runs from `state`.
    fn enter(&mut self, term: TermId, state: usize) -> Checked {
        if let Some(obligation) = self.terms.obligation(term) {
            return self.oblige(obligation, state);
        }
        let is_and = match self.terms.get(term) {
            Term::States(states) => return Ok(Residual::constant(states.contains(state))),
            _ if let Some(known) = self.entered.get(&(term, state as u32)) => return Ok(*known),
            junction => matches!(junction, Term::Junction(true, _)),
        };
        let (mut joined, mut position) = (Residual::constant(is_and), 0);
        while let Term::Junction(_, operands) = self.terms.get(term)
            && let Some(&operand) = operands.get(position)
            && joined != Residual::constant(!is_and)
        {
            let next = deeper(|| self.enter(operand, state))?;
            joined = self.residuals.join(is_and, joined, next)?;
            position += 1;
        }
        self.entered.insert((term, state as u32), joined);
        Ok(joined)
    }

    /// The obligation, or its truth where that is almost sure.
    fn oblige(&mut self, obligation: Obligation, state: usize) -> Checked {
        let mut chance = match self.terms.get(obligation.term) {
            Term::Window(window) => window.chance(state, obligation.steps),
            _ => None,
        };
        if chance.is_none() && self.sought.insert(obligation.term) {
            let pair = (state as u32, self.residuals.single(obligation)?);
            chance = Some(deeper(|| self.chance(pair))?);
            self.sought.remove(&obligation.term);
        }
        match chance {
            Some(Chance::Zero) => Ok(Residual::FALSE),
            Some(Chance::One) => Ok(Residual::TRUE),
            Some(Chance::Between) | None => self.residuals.single(obligation),
        }
    }

    /// What is left of `residual` after `step`.
    fn progress(&mut self, residual: Residual, step: &mut Step) -> Checked {
        let Some(top) = self.residuals.branch(residual) else {
            return Ok(residual);
        };
        if let Some(known) = step.residuals.get(&residual) {
            return Ok(*known);
        }
        self.progressions += 1;
        if self.progressions > MAX_PROGRESSIONS {
            return Err(CheckError::Limit(format!(
                "following the open obligations of an LTL formula takes more than the checker's \
                 limit of {MAX_PROGRESSIONS} steps"
            )));
        }
        let left = deeper(|| {
            let test = self.advance(top.test, step)?;
            let met = self.join_progress(true, test, top.met, step)?;
            self.join_progress(false, met, top.unmet, step)
        })?;
        step.residuals.insert(residual, left);
        Ok(left)
    }

    /// Joins `first` with what is left of `second`, which is looked at only if it matters.
    fn join_progress(
        &mut self,
        is_and: bool,
        first: Residual,
        second: Residual,
        step: &mut Step,
    ) -> Checked {
        if first == Residual::constant(!is_and) {
            return Ok(first);
        }
        let second = self.progress(second, step)?;
        self.residuals.join(is_and, first, second)
    }

    /// `a U b` is `b | (a & X (a U b))`, and `a R b` is `b & (a | X (a R b))`.
    fn advance(&mut self, obligation: Obligation, step: &mut Step) -> Checked {
        if let Some(known) = step.obligations.get(&obligation) {
            return Ok(*known);
        }
        let shorter = Obligation {
            steps: obligation.steps.saturating_sub(1),
            ..obligation
        };
        let left = match self.terms.get(obligation.term) {
            Term::Later(operand, _) if shorter.steps == 0 => self.enter(*operand, step.to)?,
            Term::Window(window) => {
                let (is_until, a, b) = (window.is_until, window.left, window.right);
                let mut waiting = Residual::constant(!is_until);
                let ends = window.steps.is_some() && obligation.steps == 0;
                let now = self.enter(b, step.from)?;
                if !ends && now != Residual::constant(is_until) {
                    let (a, again) = (self.enter(a, step.from)?, self.oblige(shorter, step.to)?);
                    waiting = self.join_progress(is_until, again, a, step)?;
                }
                self.join_progress(!is_until, waiting, now, step)?
            }
            _ => self.oblige(shorter, step.to)?,
        };
        step.obligations.insert(obligation, left);
        Ok(left)
    }
}
