//! The exact checker of controllers.
//!
//! A machine and chance together are a finite Markov chain: chance picks among the allowed inputs, and
//! the machine among its moves for them. Whether a probability is 0 or 1 then depends on the graph alone,
//! so the verdict holds however likely each input is. Any other bound is accepted only if the event is
//! sure, or sure on enough faces of the next die, or sure if the inputs stay `calm`.

mod events;
mod prophecies;

use std::collections::BTreeSet;

use events::Judge;
use itertools::Itertools;
use prophecies::Walk;

use crate::{Board, Halt, Latch, Meter, Set, Stepper};

#[derive(Clone)]
pub struct Machine {
    pub board: Board,
    pub memory: Vec<Latch>,
    /// The inputs and outputs that can come with each value of the memory and the history.
    pub moves: Set,
    /// For each requirement, a superset of the moves that may be enough to meet it. It only saves work.
    pub promises: Vec<Set>,
    /// Whether the check has passed it on all paths, so that fewer answers to each input would do too.
    pub is_safe: bool,
}

impl Machine {
    /// Whether it answers just the inputs that the rules allow, at every step, and meets its task.
    pub fn check(&mut self, meter: &Meter) -> Result<bool, Halt> {
        let verdict = self.meets_task(meter);
        self.is_safe &= verdict && meter.check().is_ok();
        meter.check().map(|()| verdict)
    }

    fn meets_task(&mut self, meter: &Meter) -> bool {
        let board = &mut self.board;
        let (required, goal) = (board.task.required.clone(), board.task.goal);
        // No variable is new after this.
        for id in (board.task.formula).used_by(&[&required, goal.as_slice()].concat()) {
            if board.is_plain(id) {
                board.condition(id, meter);
            }
        }
        let allowed = board.allowed(meter);
        let latches = Vec::from_iter(self.memory.iter().chain(&board.history).cloned());
        let stepper = Stepper::new(&latches, meter);

        let answered = meter.exists(&self.moves, |it| board.is_output(it));
        let project = |set: &Set| meter.exists(set, |it| board.is_move(it));
        let wrong = meter.or(
            &project(&meter.iff(&answered, &allowed).not()),
            &project(&allowed).not(),
        );
        let doomed = meter.repeat(None, wrong, |set| {
            let steps = stepper.before(set, meter);
            meter.or(
                set,
                &meter.join(&self.moves, &steps, |it| board.is_move(it)),
            )
        });
        if doomed.contains(|_| false) {
            return false;
        }

        let (start, whole) = (stepper.start(), Walk::new(&self.moves, &stepper, true));
        let first = meter.and(&start, &self.moves);
        let promises = self
            .promises
            .iter()
            .cloned()
            .sorted_by_cached_key(Set::last);
        let are_kept = meter.is_within(&self.moves, &meter.all(promises));
        self.is_safe = goal.is_none();
        for (at, id) in required.into_iter().enumerate() {
            let is_smaller = |it: &&Set| are_kept && it.size() < self.moves.size();
            let promise = self.promises.get(at).filter(is_smaller);
            let own = promise.map(|it| Stepper::new(cone(it, id, &latches, board, meter), meter));
            let (steps, own) = (
                promise.unwrap_or(&self.moves),
                own.as_ref().unwrap_or(&stepper),
            );
            let holds = Judge::new(board, &Walk::new(steps, own, false), meter).holds((id, true));
            if meter.is_within(&meter.and(&own.start(), steps), &holds) {
                continue;
            }
            self.is_safe = false;
            if !meter.is_within(&first, &Judge::new(board, &whole, meter).holds((id, true))) {
                return false;
            }
        }
        let meets = |id| meter.and(&first, &Judge::new(board, &whole, meter).holds((id, true)));
        goal.map(meets).is_none_or(|it| !it.is_empty())
    }
}

/// The latches that a promise or its requirement depend on, now or later.
fn cone<'a>(
    promise: &Set,
    id: pctl_ast::NodeId,
    latches: &'a [Latch],
    board: &mut Board,
    meter: &Meter,
) -> Vec<&'a Latch> {
    let mut pending = promise.support();
    for id in board.task.formula.used_by(&[id]) {
        if board.is_plain(id) {
            pending.extend(board.condition(id, meter).support());
        }
    }
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    while let Some(var) = pending.pop_first() {
        if let Some(latch) = latches
            .iter()
            .find(|it| it.var == var)
            .filter(|_| seen.insert(var))
        {
            pending.extend(latch.next.support());
            found.push(latch);
        }
    }
    found
}
